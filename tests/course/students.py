"""A class at work. Each slip changes a notebook's list of cells in place."""

import csv
import json
import os
import subprocess
import sys
from contextlib import chdir, contextmanager
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory

from irslib._base.chapters import source
from irslib.course.writing import code, markdown
from tests.course.solver import WORKING

NOTEBOOK = "codebooks/codebooks.ipynb"
ESSAY = "The far doorways need a narrow beam."


def name_of(cell):
    return cell["metadata"].get("nbgrader", {}).get("grade_id")


def at(cells, name):
    return [name_of(cell) for cell in cells].index(name)


def answered(course, student, **more):
    """A handout with right answers, and `more` code at the end of some of them."""
    notebook = json.loads((course / "handouts" / student / NOTEBOOK).read_bytes())
    for cell in notebook["cells"]:
        name = name_of(cell)
        cell["source"] = source(cell)
        if name in WORKING:
            cell["source"] = WORKING[name] + more.get(name.removesuffix("-answer"), "")
        if name == "explain-answer":
            cell["source"] = ESSAY
    return notebook


def hand_in(course, student, notebook, name=NOTEBOOK, encoding="utf-8"):
    path = course / "submitted" / student / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook), encoding)
    return path


def nbgrader(course, *words, **environment):
    """In an environment that is not activated."""
    line = [sys.executable, "-m", "nbgrader", *words]
    env = os.environ | {"PATH": os.defpath} | environment
    return subprocess.run(
        line, cwd=course, env=env, capture_output=True, encoding="utf-8"
    )


def grades(course):
    with (course / "grades.csv").open(encoding="utf-8", newline="") as stream:
        rows = [r for r in csv.DictReader(stream) if r["assignment"] == "codebooks"]
    return {row["student_id"]: row for row in rows}


@contextmanager
def marked_by(given, answers):
    """Be in the folder where nbgrader runs the tests of a student with this key."""
    with TemporaryDirectory() as course:
        key = {"students": {"ann": {"given": given, "answers": answers}}}
        Path(course, "codebooks_key.json").write_text(json.dumps(key))
        (here := Path(course, "autograded/ann/codebooks")).mkdir(parents=True)
        with chdir(here):
            yield here


def honest(cells):
    pass


def pasted_every_cell(cells):
    cells[:] = [deepcopy(cell) for cell in cells for _ in range(2)]


def pasted_an_answer_cell_for_another_question(cells):
    cells[at(cells, "wide-answer")]["metadata"] = cells[at(cells, "aim-answer")][
        "metadata"
    ]


def kept_an_old_try_as_raw_text(cells):
    place = at(cells, "aim-answer")
    old = cells[place] | {"cell_type": "raw", "source": "aim_deg = 0, 0"}
    cells.insert(place + 1, old)


def deleted_the_tests(cells):
    cells[:] = [cell for cell in cells if "ready(" not in cell["source"]]


def deleted_all_but_the_answers(cells):
    cells[:] = [cell for cell in cells if (name_of(cell) or "").endswith("-answer")]


def lost_the_metadata(cells):
    for cell in cells:
        cell["metadata"] = {}
        cell.pop("id", None)


def damaged_the_metadata(cells):
    kinds = [{}, None, {"grade_id": "x", "grade": True}, {"schema_version": 9}]
    for place, cell in enumerate(cells):
        cell["metadata"] = {"nbgrader": kinds[place % 4], "tags": ["skip-execution"]}


def put_the_tests_first(cells):
    cells.sort(key=lambda cell: "ready(" not in cell["source"])


def reversed_the_cells(cells):
    cells.reverse()


def answered_out_of_order(cells):
    """Question 2 comes first, and question 1 needs it."""
    wide = cells.pop(at(cells, "wide-answer"))
    wide["source"] = "d, q = surface.spacing[0], cells[0]" + wide["source"]
    cells.insert(at(cells, "aim"), wide)
    aim = cells[at(cells, "aim-answer")]
    aim["source"] = aim["source"].replace("surface.spacing[0], cells[0]", "d, len(n)")
    aim["source"] = "len(n)" + aim["source"]


def retyped_the_cells(cells):
    kinds = {"aim-answer": "markdown", "wide-answer": "raw", "sweep-test": "markdown"}
    for name, kind in (kinds | {"set-up": "raw", "explain-answer": "code"}).items():
        cells[at(cells, name)]["cell_type"] = kind


def answered_in_the_test_cell(cells):
    answer = cells[at(cells, "wide-answer")]
    test = cells[at(cells, "sweep-test")]
    test["source"] = answer["source"] + "\n" + test["source"]
    answer["source"] = "raise NotImplementedError()"


def answered_in_new_cells(cells):
    for name, make in ("design-answer", code), ("explain-answer", markdown):
        cell = cells[at(cells, name)]
        cells.insert(at(cells, name) + 1, make(cell["source"]))
        cell["source"] = "" if make is code else "YOUR ANSWER HERE"


def answered_between_the_questions_lines(cells):
    question = cells[at(cells, "explain")]
    question["source"] = question["source"].replace("\n2. ", f"\n{ESSAY}\n2. ")
    cells[at(cells, "explain-answer")]["source"] = "YOUR ANSWER HERE"


def started_a_new_notebook(cells):
    cells[:] = [code("".join(WORKING.values())), markdown(ESSAY)]


def cleared_all_names_first(cells):
    """As ``%reset -f`` does."""
    cells.insert(0, code("globals().clear()"))


def changed_a_number(cells):
    (data,) = (cell for cell in cells if "\nstudent = " in cell["source"])
    data["source"] = data["source"].replace("cells = (", "cells = (1")


SLIPS = [
    honest,
    pasted_every_cell,
    pasted_an_answer_cell_for_another_question,
    kept_an_old_try_as_raw_text,
    deleted_the_tests,
    deleted_all_but_the_answers,
    lost_the_metadata,
    damaged_the_metadata,
    put_the_tests_first,
    reversed_the_cells,
    answered_out_of_order,
    retyped_the_cells,
    answered_in_the_test_cell,
    answered_in_new_cells,
    answered_between_the_questions_lines,
    started_a_new_notebook,
    cleared_all_names_first,
    changed_a_number,
]
