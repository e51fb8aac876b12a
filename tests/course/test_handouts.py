"""The folder that `irslib notebooks` writes."""

import json
import re
import subprocess
import sys

import nbformat
import pytest
import yaml

from irslib._base.chapters import NAMES, Chapter, source, tags
from irslib.cli import main
from irslib.course import handouts
from irslib.course.handouts import INDEX, PARTS, student_notebook
from irslib.course.lab import LAB
from irslib.course.writing import code
from tests.support import ROOT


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
    assert "[Chapter 3](linear_design.ipynb)" in prose(folder / LAB)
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
        if "remove-cell" not in tags(cell):
            assert (source(cell) in text) == ("solution" not in tags(cell))
    for cell, following in zip(cells, cells[1:], strict=False):
        if source(cell).startswith("**Exercise"):
            assert {"answer", "starter"} & set(tags(following)), source(cell)


def test_a_self_test_goes_unless_a_later_cell_needs_it():
    hidden = {"tags": ["remove-cell"]}
    cells = [
        code("a = 1", **hidden),
        code("b = a", **hidden),
        code("assert b", **hidden),
    ]
    kept = handouts._without_self_tests([*cells, code("print(b)")])
    assert list(map(source, kept)) == ["a = 1", "b = a", "print(b)"]


def test_no_cell_uses_a_name_that_was_taken_out(folder):
    line = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache"]
    done = subprocess.run([*line, "--select", "F821", folder], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
