"""What every chapter owes a reader who changes it, or takes it away."""

import ast
import json
import re
import subprocess
import sys

import nbformat
import numpy as np
import pytest
from nbconvert import ScriptExporter

from irslib import notebook
from irslib._base.chapters import NAMES, Chapter, source, tags
from irslib.runs import STRICT_VARIABLE
from irslib.runs.values import resolve
from tests.notebooks.reader import run_all
from tools.refresh import LANGUAGE, repository_url, setup_source

chapters = pytest.mark.parametrize("name", NAMES)
# As a reader types each in the first cell, and as it is given to `irslib run -p`.
TYPED = {
    "cells": ((8, 6), "8x6"),
    "spacing": (1, "1"),
    "modes": (6, "6"),
    "linear_modes": (np.int64(4), "4"),
    "samples": (2e4, "2e4"),
    "trials": (1e3, "1e3"),
    "seed": (3.0, "3"),
    "widths": (np.linspace(0, 1, 3), "[0, 0.5, 1]"),
    "scales": (2, "2"),
    "angles": ("solid angle", "solid_angle"),
    "conjugate": (1, "yes"),
}


def code_cells(name):
    return [c for c in Chapter(name).notebook()["cells"] if c["cell_type"] == "code"]


@chapters
def test_the_setup_cell_follows_the_parameters_and_is_current(name):
    first, second, *_ = code_cells(name)
    assert "parameters" in tags(first) and "setup" in tags(second)
    assert source(second) == setup_source(name, repository_url()), "make notebooks"
    assert Chapter(name).notebook()["metadata"]["language_info"] == LANGUAGE


@chapters
def test_parameters_mean_the_same_however_they_arrive(name):
    chapter = Chapter(name)
    known = [key for key in TYPED if key in chapter.parameters]
    expected = resolve(chapter, {key: TYPED[key][1] for key in known})
    for way in 0, 1:  # plain papermill hands over as text what it cannot type
        given = {key: TYPED[key][way] for key in known}
        found = run_all(name, until="take_parameters", **given).variables
        assert repr({key: found[key] for key in expected}) == repr(expected)
    if "per axis" in chapter.parameters.get("modes", (0, ""))[1]:
        assert found["modes"] == [6, 6]


def test_objects_that_a_chapter_takes_in_place_of_text_are_left_alone():
    variables = {"station": (-30, 10), "users": None, "modes": 7, "mine": 2e4}
    before = repr(variables)
    notebook.take_parameters(variables, "coverage_regions")
    assert repr(variables) == before


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"modes": 2.5}, "modes must be a whole number"),
        ({"modes": [2, 3, 4]}, "modes must be one number or a pair"),
        ({"trials": 1e12}, "limit is 1,000,000"),
    ],
)
def test_a_bad_parameter_is_named_in_the_first_cells(given, cause):
    with pytest.raises(ValueError, match=cause):
        run_all("twisted_design", until="take_parameters", **given)


@chapters
def test_no_check_stops_a_reader(name):
    for cell in code_cells(name):
        nodes = ast.walk(ast.parse(source(cell)))
        assert not any(isinstance(node, ast.Assert) for node in nodes)
        assert not re.search(r"\b(agree|assert_\w+)\(", source(cell))


def test_a_difference_is_a_note_for_a_reader_and_an_error_for_us():
    edit = {"by_lemma = ": "by_lemma = 2 * "}
    reading = run_all("dft_design", edit, cells=6)
    (note,) = reading.notes
    assert "Lemma 1 and the sum differ by" in note and reading.sentences[-1] != note
    with pytest.raises(AssertionError, match="Lemma 1 and the sum differ"):
        run_all("dft_design", edit, strict=True, cells=6)


@pytest.mark.parametrize(
    ("ours", "words"), [([1, 2, 3], "in shape"), ([1, np.nan], "by nan"), (3, "by 2")]
)
def test_compare_notes_what_agree_raises(ours, words, monkeypatch, capsys):
    with pytest.raises(AssertionError, match=words):  # the tests are strict
        notebook.compare("These", ours, [1, 1])
    monkeypatch.delenv(STRICT_VARIABLE)
    notebook.compare("Those", [1, 1 + 1e-12], [1, 1])
    notebook.compare("These", ours, [1, 1])
    (line,) = capsys.readouterr().out.splitlines()
    assert f"These differ {words}." in line
    with pytest.raises(AssertionError, match=f"These differ {words}"):
        notebook.agree("These", ours, [1, 1])


@chapters
def test_solutions_are_folded_and_leave_the_readers_answer(name):
    cells = code_cells(name)
    solutions = [cell for cell in cells if "solution" in tags(cell)]
    assert all(cell["metadata"]["jupyter"]["source_hidden"] for cell in solutions)
    starters = "\n".join(source(cell) for cell in cells if "starter" in tags(cell))
    for task in re.findall(r"^def (\w+)", starters, re.M):
        assert any(f"@check.solution\ndef {task}(" in source(c) for c in solutions)


def test_run_all_judges_a_wrong_answer():
    with pytest.raises(AssertionError, match="nearest_dft_mode.* should give"):
        run_all("dft_design", {"return ...": "return -1"}, cells=6)


@pytest.mark.parametrize(
    ("url", "command"),
    [
        ("", '%pip install "FOLDER[run]"'),
        (
            "https://example.org/b",
            '%pip install "irslib[run] @ git+https://example.org/b"',
        ),
    ],
)
def test_in_an_empty_environment_a_chapter_says_what_to_install(url, command):
    empty = [sys.executable, "-I", "-S", "-c", setup_source("figure_3", url)]
    errors = subprocess.run(empty, capture_output=True, text=True).stderr
    assert errors.splitlines()[-1] == command
    assert "needs the book's library" in errors.splitlines()[-2]


@pytest.mark.slow
def test_a_chapter_becomes_a_script_that_prints_text_and_saves_figures(tmp_path):
    text, resources = ScriptExporter().from_filename(Chapter("linear_design").path)
    assert resources["output_extension"] == ".py"
    (tmp_path / "chapter.py").write_text(text, "utf-8")
    line = [sys.executable, "-X", "utf8", "chapter.py"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    assert " dB" in done.stdout and not re.search(r"PNG|IPython|<\w", done.stdout)
    written = re.findall(r"^Wrote (.*)", done.stdout, re.M)
    assert written and all((tmp_path / name).stat().st_size for name in written)


@pytest.mark.slow
def test_our_kernel_and_a_pdf_with_primes_bring_no_warning(tmp_path):
    cell = nbformat.v4.new_code_cell(
        "import matplotlib.pyplot as plt\n"
        "from irslib import figures, notebook\n"
        "figures.use_style()\n"
        'plt.plot([0, 1])\nplt.title("$r\'$")\n'
        "notebook.show(plt.gcf(), 'primes')"
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "a.ipynb")
    program = (
        "import json, os, pathlib, nbclient, nbformat\n"
        "from irslib.runs.kernel import use_own_kernel\n"
        "os.environ['IRSLIB_RUN_FOLDER'] = '.'\n"
        "use_own_kernel(pathlib.Path.cwd())\n"
        "print(json.dumps(nbclient.execute(nbformat.read('a.ipynb', 4)).cells[0]))"
    )
    line = [sys.executable, "-c", program]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert [o["output_type"] for o in json.loads(done.stdout)["outputs"]] == [
        "display_data"
    ]
    assert b"Cmsy10" in (tmp_path / "figures/primes.pdf").read_bytes()
