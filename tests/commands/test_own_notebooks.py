"""``irslib run`` on a notebook that is not the book's."""

import json
import shutil
from pathlib import Path

import nbformat
import pytest
from hypothesis import given, strategies as st
from nbformat.v4 import new_code_cell, new_notebook

from irslib._base.chapters import Chapter
from irslib.runs.own import OwnNotebook, find_notebook
from irslib.runs.values import resolve
from tests.commands.failures import content
from tests.commands.test_runs import record, summary

CELL = "cells = 4  # per axis\nspacing = 0.5"


def notebook_text(parameters, *cells):
    first = new_code_cell(parameters, metadata={"tags": ["parameters"]})
    rest = [new_code_cell(c) if isinstance(c, str) else c for c in cells]
    return nbformat.writes(new_notebook(cells=[first, *rest]))


def write(name, parameters=CELL, *cells):
    Path(name).write_text(notebook_text(parameters, *cells), "utf-8")


def own(parameters):
    return OwnNotebook(Path("mine.ipynb"), notebook_text(parameters))


@pytest.mark.slow
def test_a_sweep_of_any_notebook_keeps_each_points_files_apart(run, tmp_path):
    home = tmp_path / "it's {mine} ü"
    home.mkdir()
    (home / "helper.py").write_text("def square(x): return x * x")
    (home / "data.txt").write_text("100")
    (home / "out.txt").write_text("from Jupyter")
    write(
        home / "-my {copy}.ipynb",
        "%precision 3\nN_x: int = 2\nfile = 'data.txt'\nshape = (1, 2)\nbase = 10**3",
        "from helper import square\nfrom irslib.notebook import record",
        "assert shape == (1, 2)\nopen('out.txt', 'w').write(str(N_x))",
        "record(total=square(N_x) + int(open(file).read()) + base)",
        new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]}),
    )
    before = content(home)
    status, _, errors = run(f'run "{home}/-my {{copy}}.ipynb" --grid n-x 3,0.5 -o out')
    assert status == 0, errors
    rows = summary(tmp_path / "out")
    assert [(r["N_x"], r["total"]) for r in rows] == [("3", "1109"), ("0.5", "1100.25")]
    point = tmp_path / "out/N_x=3"
    assert record(point)["files"] == ["-my {copy}.ipynb", "out.txt"]
    assert (point / "out.txt").read_text() == "3" and record(point)["input"]
    assert "papermill-error" not in (point / "-my {copy}.ipynb").read_text("utf-8")
    assert {k: v for k, v in content(home).items() if "pycache" not in k} == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "cause"),
    [("open('data.txt')", "full path"), ("import os; os._exit(1)", "Kernel died")],
)
def test_a_failure_is_named_also_after_an_allowed_error(run, tmp_path, code, cause):
    allowed = new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    write("mine.ipynb", CELL, allowed, code)
    status, _, errors = run("run mine.ipynb -o out")
    assert status == 1 and cause in errors
    assert record(tmp_path / "out")["status"] == "failed"


@pytest.mark.slow
def test_an_edited_copy_of_a_chapter_goes_on_and_says_so(run, tmp_path, monkeypatch):
    monkeypatch.delenv("IRSLIB_STRICT")
    notebook = nbformat.read(Chapter("dft_design").path, 4)
    notebook.cells.append(new_code_cell("compare('One and two', 1, 2)\nrecord(end=1)"))
    nbformat.write(notebook, "my_copy.ipynb")
    status, _, errors = run("run my_copy.ipynb -f small -o out")
    assert status == 0 and "found a difference" in errors
    results = record(tmp_path / "out")["results"]
    assert results["has_notes"] and results["end"]
    executed = nbformat.read("out/my_copy.ipynb", 4)
    assert "One and two differ by 1" in json.dumps(executed.cells[-1].outputs)
    solutions = [c for c in executed.cells if "@check.solution" in c.source]
    assert solutions and all(c.metadata.jupyter.source_hidden for c in solutions)
    # The executed notebook is one more notebook, whose defaults are that run's values.
    assert resolve(find_notebook("out/my_copy.ipynb"), {})["cells"] == 8


def test_results_of_other_code_are_neither_reused_nor_mixed_in(
    run, tmp_path, papermill
):
    write("mine.ipynb", CELL, "a = 1")
    lines = "run mine.ipynb -o one", "run mine.ipynb --grid cells 2 -o many"
    assert [run(line)[0] for line in lines] == [0, 0]
    write("mine.ipynb", CELL, new_code_cell("a = 1", execution_count=7))
    assert "holds this run already" in run(lines[0])[1]
    assert run("run mine.ipynb -f one/run.json -o again")[0] == 0

    write("mine.ipynb", CELL, "a = 2")
    before = content(tmp_path)
    for line in *lines, "run mine.ipynb --grid cells 3 -o many":
        status, _, errors = run(line)
        assert status == 1 and "code" in errors and content(tmp_path) == before
    assert run("run mine.ipynb --grid cells 3 -o many --overwrite")[0] == 0
    assert [row["point"] for row in summary(tmp_path / "many")] == ["cells=3"]


def test_a_file_goes_before_the_chapter_of_its_name(run, tmp_path, papermill):
    assert run("run dft_design.ipynb -o book")[0] == 0
    write("dft_design.ipynb")
    assert run("run dft_design.ipynb -o mine")[0] == 0
    assert run("run dft_design -o named")[0] == 0
    cells = [record(tmp_path / n)["parameters"]["cells"] for n in ("book", "named")]
    assert cells == [20, 20] and record(tmp_path / "mine")["parameters"]["cells"] == 4
    assert "cells = 4 " in run("run dft_design.ipynb --list")[1]


@pytest.mark.parametrize("grid", ["", "--grid cells 2"])
def test_a_run_never_replaces_the_notebook_itself(run, tmp_path, papermill, grid):
    write("mine.ipynb")
    before = content(tmp_path)
    status, _, errors = run(f"run mine.ipynb {grid} -o . --overwrite")
    assert status == 1 and "itself" in errors and content(tmp_path) == before


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (None, "", "No such file"),
        ("", "", "empty"),
        (notebook_text(CELL)[:80], "", "cut short"),
        ("[1]", "", "no Jupyter notebook"),
        ('{"worksheets": []}', "", "no Jupyter notebook"),
        (notebook_text(CELL).replace('"parameters"', ""), "", "tag 'parameters'"),
        (notebook_text("x <- c(1; 2)"), "", "no Python"),
        (notebook_text(CELL), "-p cels 3", "did you mean 'cells'"),
        (notebook_text(CELL), f"-p cells {'[' * 999}{']' * 999}", "limit is 100"),
        (notebook_text("a = True"), "-p a maybe", "must be one of"),
        (notebook_text("n = 2\nm = 2 * n"), "-p n 3", "later cell"),
        (notebook_text("q = 2\nQ = 4"), "-p Q 3", "twice, case aside"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_fault_is_named_before_any_work(run, tmp_path, text, options, cause):
    if text is not None:
        Path("mine.ipynb").write_text(text)
    status, _, errors = run(f"run mine.ipynb {options} -o out")
    assert status == 1 and cause in errors and errors.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("line", "typed", "meant"),
    [
        ("spacing = 1", "0.5", 0.5),
        ("count = 100", "2e4", 20000),
        ("gain = 1.0", "2", 2.0),
        ("seed = 0", str(2**60 + 1), 2**60 + 1),
        ("trials = 10", "5e6", 5_000_000),
        ("angles = [10, 20]", "[1, 2, 3]", [1, 2, 3]),
        ("angles = [10, 20]", "30", [30]),
        ("modes = [5, 5]", "6", [6, 6]),
        ("label = None", "2x4 board_1_2", "2x4 board_1_2"),
        ("mixed = ['a', 1]", "[b, 2]", ["b", 2]),
        ("cells = 20", "8x6", [8, 6]),
        ("rows = [[1, 2]]", "[[3, 4], [5, 6]]", [[3, 4], [5, 6]]),
        ("label = 'a # b'", "12", "12"),
        ("label = None", "east", "east"),
        ("label = None", "false", False),
        ("limit = 3", "None", None),
        ("exact = True", "no", False),
        ("power = 10**2", "50", 50),
    ],
)
def test_a_value_follows_the_notebooks_own_default(line, typed, meant):
    name = line.split()[0]
    assert repr(resolve(own(line), {name: typed})[name]) == repr(meant)


_PLAIN = st.none() | st.booleans() | st.integers() | st.floats(-1e9, 1e9) | st.text()


@given(_PLAIN | st.lists(_PLAIN, max_size=3) | st.dictionaries(st.text(), _PLAIN))
def test_a_record_repeats_any_default(default):
    notebook = own(f"x = {default!r}  # a # b")
    assert notebook.parameters["x"].help == "a # b"
    stored = json.loads(json.dumps(resolve(notebook, {})))
    assert repr(resolve(notebook, stored)) == repr({"x": default})


def test_a_copy_of_a_chapter_keeps_the_chapters_rules(tmp_path):
    path = shutil.copy(Chapter("quadratic_design").path, tmp_path / "copy.ipynb")
    text = path.read_text("utf-8").replace("modes = [5, 5]", "modes = 6")
    path.write_text(text, "utf-8")
    copy = find_notebook(str(path))
    assert resolve(copy, {})["modes"] == [6, 6]
    assert resolve(copy, {"modes": "4"})["modes"] == [4, 4]
    with pytest.raises(ValueError, match="whole number"):
        resolve(copy, {"cells": "2.5"})
