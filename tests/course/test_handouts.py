"""The folder that `irslib notebooks` writes."""

import json
import os
import re
import shutil
import subprocess
import sys
from unittest import mock

import nbclient
import nbformat
import pytest
import yaml

from irslib._base.chapters import NAMES, Chapter, source, tags
from irslib.cli import main
from irslib.course import handouts
from irslib.course.handouts import INDEX, PARTS, student_notebook
from irslib.course.lab import LAB
from irslib.runs.kernel import own_kernel
from tests.support import DATA, ROOT


@pytest.fixture(scope="module", params=[["--student"], []], ids=["student", "whole"])
def folder(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("handout")
    assert main(["notebooks", str(path), *request.param]) == 0
    return path


def prose(path):
    cells = json.loads(path.read_bytes())["cells"]
    return "\n".join(source(c) for c in cells if c["cell_type"] == "markdown")


def links(path):
    return re.findall(r"\]\((?!\w+:|#)([^()\s]+)\)", prose(path))


def errors_of(notebook, folder):
    """What goes wrong under Run All, in a kernel."""
    with mock.patch.dict(os.environ, own_kernel(folder)):
        nbclient.execute(notebook, cwd=folder, allow_errors=True, timeout=300)
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    return [out.evalue for out in outputs if out.output_type == "error"]


def test_the_index_comes_first_and_lists_the_chapters_in_order(folder):
    files = [f"{name}.ipynb" for name in NAMES]
    assert sorted(p.name for p in folder.glob("*.ipynb")) == sorted(
        [INDEX, LAB, *files]
    )
    assert links(folder / INDEX)[: len(NAMES) + 1] == [*files, LAB]
    for number, name in enumerate(NAMES[1:], 1):
        title = f"{number}. {Chapter(name).title}"
        assert prose(folder / f"{name}.ipynb").startswith(f"# {title}\n")
        assert f"[{title}]({name}.ipynb)" in prose(folder / INDEX)


def test_the_parts_are_those_of_the_site():
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))["parts"]
    numbered = [part for part in parts if part.get("numbered")]
    assert {p["chapters"][0]["file"][5:]: p["caption"] for p in numbered} == PARTS


def test_every_notebook_is_valid_and_every_link_leads_to_a_file(folder):
    for path in folder.rglob("*.ipynb"):
        nbformat.validate(json.loads(path.read_bytes()))
        for target in links(path):
            assert (path.parent / target).is_file(), (path.name, target)
    assert "[Chapter 3](linear_design.ipynb)" in prose(
        folder / "quadratic_design.ipynb"
    )
    assert "[Chapter 1](system_model.ipynb)" in prose(folder / LAB)
    assert "reference/notation.ipynb" in links(folder / INDEX)
    assert not list(folder.rglob("teaching*"))  # it holds the lab's answers


@pytest.mark.parametrize(
    ("text", "copy"),
    [
        ("[a](running.md#b)", "[a](reference/running.ipynb)"),
        ("[the API](api.md)", "the API (see the web book)"),
        ("[Chapter 2](dft_design.ipynb)", None),
        ("[a](https://example.org/Chapter.md)", None),
        ("## Chapter 2\n`Chapter 2` $\\text{Chapter 2}$ Chapter 99", None),
    ],
)
def test_links_are_mended_and_other_text_is_left_alone(text, copy):
    assert handouts._linked(text, {"running": ""}) == (copy or text)


@pytest.mark.parametrize("name", NAMES)
def test_a_student_gets_room_to_answer_and_no_solution(name):
    cells = student_notebook(Chapter(name))["cells"]
    text = "\n".join(map(source, cells))
    assert not any(cell.get("outputs") for cell in cells)
    for cell in Chapter(name).notebook()["cells"]:
        assert (source(cell) in text) == ("solution" not in tags(cell))
    for cell, following in zip(cells, cells[1:], strict=False):
        if source(cell).startswith("**Exercise"):
            assert {"answer", "starter"} & set(tags(following)), source(cell)


def test_solutions_are_folded_and_the_set_up_follows_the_parameters(folder):
    for name in NAMES:
        cells = json.loads((folder / f"{name}.ipynb").read_bytes())["cells"]
        (place,) = (k for k, cell in enumerate(cells) if "parameters" in tags(cell))
        assert "setup" in tags(cells[place + 1]), name
        for cell in cells:
            if cell["cell_type"] == "code" and {"solution", "remove-cell"} & {
                *tags(cell)
            }:
                is_folded = cell["metadata"].get("jupyter", {}).get("source_hidden")
                assert is_folded or "parameters" in tags(cell), name
            elif "solution" in tags(cell):
                assert source(cell).startswith("<details>"), name


@pytest.mark.slow
def test_run_all_judges_the_readers_answer_and_leaves_it(folder, tmp_path):
    notebook = nbformat.read(folder / "linear_design.ipynb", 4)
    (starter,) = (cell for cell in notebook.cells if "starter" in tags(cell))
    starter.source = starter.source.replace("...", "0.5")
    errors = errors_of(notebook, tmp_path)
    assert len(errors) == 1 and "gave 0.5, but should give" in errors[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "name", "tasks"),
    [
        ("v1", "figure_1", 1),
        ("v1", "figure_2", 1),
        ("v2", "linear_design", 1),
        ("v2", "lab", 2),
    ],
)
def test_a_released_handout_runs_up_to_its_blanks(sample, name, tasks, tmp_path):
    shutil.unpack_archive(DATA / f"handout_{sample}.zip", tmp_path)
    errors = errors_of(nbformat.read(tmp_path / f"{name}.ipynb", 4), tmp_path)
    assert ["is still blank" in error for error in errors] == [True] * tasks, errors


@pytest.mark.parametrize("sample", ["v1", "v2"])
def test_a_released_handout_is_not_taken_for_edited(sample, tmp_path, capsys):
    shutil.unpack_archive(DATA / f"handout_{sample}.zip", tmp_path)
    assert main(["notebooks", str(tmp_path), "--student", "--overwrite"]) == 0
    assert "edited" not in capsys.readouterr().out


def test_no_cell_uses_a_name_that_was_taken_out(folder):
    line = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache"]
    done = subprocess.run([*line, "--select", "F821", folder], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
