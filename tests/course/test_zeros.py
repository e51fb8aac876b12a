"""A 0 means that a student's code ran in a sound kernel and failed, or is missing."""

import json
import shutil
import sys

import pytest
from nbgrader.api import Gradebook

from irslib.cli import main
from irslib.course.assignment.release import database_url
from irslib.course.writing import code, notebook_text
from tests.commands.failures import content
from tests.course.solver import WORKING
from tests.course.students import NOTEBOOK, answered, at, grades, hand_in, nbgrader
from tests.support import DATA

pytestmark = pytest.mark.slow
EXPECTED = {  # the score, and a part of the note
    "unzipped": ("16.0", "marked upload/week 4/mine.ipynb"),
    "CAPITALS_1": ("16.0", "marked ../CAPITALS_1/Codebooks/Codebooks.ipynb"),
    "failed": ("0.0", "aim-answer ended in ZeroDivisionError"),
    "colab": ("10.0", "No module named 'google"),
    "empty": ("0.0", "nothing handed in"),
    "elsewhere": ("0.0", "nothing handed in"),
    "checkpoint": ("", "holds only codebooks/.ipynb_checkpoints/"),
    "zipped": ("", "upload/work.zip is no notebook"),
    "linked": ("", "codebooks.ipynb is damaged"),
    "undated": ("", "timestamp.txt"),
    "two": ("", "did not mark codebooks/codebooks (1).ipynb"),
    "misfiled": ("", "THE NUMBERS IN IT ARE THOSE OF failed"),
    "shadowed": ("", "own cell set-up ended in ImportError"),
    "package": ("", "No module named 'only_at_home'"),
}


def new_course(folder, *students):
    (folder / "class.csv").write_text("\n".join(["id", *students]))
    line = ["assignment", str(folder / "class.csv"), "-o", str(folder), "--seed", "1"]
    assert main(line) == 0
    return folder


def with_answers(course, student, make):
    notebook = answered(course, student)
    for name, working in WORKING.items():
        notebook["cells"][at(notebook["cells"], name)]["source"] = make(working)
    return notebook


def exported(course):
    assert (run := nbgrader(course, "export")).returncode == 0, run.stderr
    return {id: (row["score"], row["note"]) for id, row in grades(course).items()}


def foreign_settings(folder):
    """A lecturer whose `python3` is another Python, and whose IPython has habits."""
    spec = folder / "kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    start = "from ipykernel import kernelapp; kernelapp.launch_new_instance()"
    argv = [sys.executable, "-c", f"import sys; sys.modules['irslib'] = None; {start}"]
    argv += ["-f", "{connection_file}"]
    spec.write_text(json.dumps({"argv": argv, "display_name": "", "language": ""}))
    (startup := folder / "profile_default/startup").mkdir(parents=True)
    (startup / "mine.py").write_text("from numpy import max, min")
    names = "JUPYTER_DATA_DIR", "JUPYTER_PATH", "IPYTHONDIR"
    return dict.fromkeys(names, str(folder)) | {"JUPYTER_PREFER_ENV_PATH": "0"}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """A course with a student for each case, and what marking it printed."""
    course = new_course(tmp_path_factory.mktemp("zeros"), *EXPECTED)
    submitted = course / "submitted"
    with Gradebook(database_url(course)) as gradebook:
        gradebook.add_assignment("week1")

    helped = answered(course, "unzipped")
    cell = helped["cells"][at(helped["cells"], "aim-answer")]
    cell["source"] = "import my_tools" + cell["source"].replace("360", "my_tools.TURN")
    path = hand_in(course, "unzipped", helped, "upload/week 4/mine.ipynb")
    path.with_name("my_tools.py").write_text("TURN = 360")
    name = "Codebooks/Codebooks.ipynb"
    hand_in(course, "CAPITALS_1", answered(course, "capitals-1"), name)
    hand_in(course, "failed", with_answers(course, "failed", "1 / 0{}".format))
    begun = answered(course, "colab", aim="from google.colab import drive; drive.mount")
    del begun["cells"][at(begun["cells"], "design-answer")]
    hand_in(course, "colab", begun)
    (submitted / "empty/.DS_Store").write_bytes(b"\0")
    hand_in(course, "elsewhere", {"cells": []}, "week1/week1.ipynb")
    name = "codebooks/.ipynb_checkpoints/codebooks-checkpoint.ipynb"
    hand_in(course, "checkpoint", answered(course, "checkpoint"), name)
    hand_in(course, "zipped", "PK", "upload/work.zip")
    (submitted / "linked" / NOTEBOOK).symlink_to("a disk that is not there")
    path = hand_in(course, "undated", answered(course, "undated"))
    path.with_name("timestamp.txt").write_text("last week")
    shutil.copy(course / "handouts/two" / NOTEBOOK, submitted / "two" / NOTEBOOK)
    hand_in(course, "two", answered(course, "two"), "codebooks/codebooks (1).ipynb")
    hand_in(course, "misfiled", answered(course, "failed"))
    path = hand_in(course, "shadowed", answered(course, "shadowed"))
    path.with_name("irslib.py").write_text("raise ImportError('my own irslib')")
    needy = with_answers(course, "package", lambda text: text.replace("np.", "mine."))
    needy["cells"].insert(3, code("from only_at_home import mine"))
    hand_in(course, "package", needy)

    settings = foreign_settings(tmp_path_factory.mktemp("home"))
    run = nbgrader(course, "autograde", "codebooks", **settings)
    assert run.returncode == 1
    exported(course)
    return course, run.stderr


@pytest.mark.parametrize("student", EXPECTED)
def test_each_case_is_marked_or_has_no_score_and_a_note(marked, student):
    course, log = marked
    row, (score, note) = grades(course)[student], EXPECTED[student]
    assert row["score"] == score and note in row["note"], row["note"]
    assert (f"NOT MARKED: {student} " in log) == (not score)


def test_marking_prints_no_warning_of_a_library(marked):
    for word in "SAWarning", "without encryption", "Traceback":
        assert word not in marked[1]


def test_marking_again_follows_once_the_causes_are_gone(marked, tmp_path):
    course = shutil.copytree(marked[0], tmp_path / "course", symlinks=True)
    (tmp_path / "only_at_home.py").write_text("import numpy as mine")
    (course / "submitted/shadowed/codebooks/irslib.py").unlink()
    (course / "submitted/two" / NOTEBOOK).unlink()
    with Gradebook(database_url(course)) as gradebook:
        work = gradebook.find_submission_notebook("codebooks", "codebooks", "misfiled")
        for grade in work.grades:
            grade.manual_score = 0
        gradebook.db.commit()
    log = nbgrader(course, "autograde", "codebooks", PYTHONPATH=str(tmp_path)).stderr
    rows = exported(course)
    assert [rows[student][0] for student in ("package", "shadowed", "two")] == [
        "16.0"
    ] * 3
    assert rows["misfiled"][0] == "0.0" and log.count("Autograding") == 4


@pytest.mark.parametrize("stray", ["emty/codebooks/codebooks.ipynb", "mine.ipynb", ""])
def test_an_empty_folder_is_no_zero_while_work_may_lie_elsewhere(stray, tmp_path):
    course = new_course(tmp_path, "empty")
    if stray:
        hand_in(course, "", answered(course, "empty"), stray)
    else:
        (course / "submitted").rename(course / "handed in")
    score, note = exported(course)["empty"]
    assert not score and f"unless in submitted/{stray[:4]}".rstrip("/") in note


def test_namesakes_with_the_longest_folder_names_are_told_apart(tmp_path):
    course = new_course(tmp_path, "a" * 38 + "_1", "a" * 38 + ".1")
    second = max(path.name for path in (course / "submitted").iterdir())
    hand_in(course, second, answered(course, second))
    notes = [note for _, note in exported(course).values()]
    assert notes == ["nothing handed in", "not marked: run nbgrader autograde"]


def test_marking_that_is_cut_off_leaves_no_score(tmp_path):
    course = new_course(tmp_path, "ann")
    hand_in(course, "ann", answered(course, "ann"))
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.Execute.timeout_func = lambda cell: exit(9)\n")
    assert nbgrader(course, "autograde", "codebooks").returncode == 9
    assert (course / "autograded/ann" / NOTEBOOK).exists()
    assert exported(course)["ann"] == ("", "not marked: run nbgrader autograde")


def test_a_fault_in_the_lecturers_test_costs_no_marks(tmp_path):
    course = new_course(tmp_path, "ann")
    master = course / "source" / NOTEBOOK
    text = master.read_text("utf-8").replace("mark_design(beams)", "mark_design(beam)")
    edited = json.loads(text)
    edited["metadata"]["kernelspec"]["name"] = "the-lecturers-own"
    master.write_text(notebook_text(edited["cells"], edited["metadata"]), "utf-8")
    line = ["assignment", str(course / "class.csv"), "-o", str(course), "--overwrite"]
    assert main(line) == 0
    hand_in(course, "ann", answered(course, "ann"))
    assert nbgrader(course, "autograde", "codebooks").returncode == 1
    score, note = exported(course)["ann"]
    assert not score and "own cell beams-test ended in NameError: name 'beam'" in note


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """A folder of fc3dd8a, as it marked it, and what it exports before marking again.

    007 has 19, A_12 met a kernel without irslib, and cy's deadline was moved after
    a penalty. Then di hands in, a day after the new deadline.
    """
    course = tmp_path_factory.mktemp("released")
    shutil.unpack_archive(DATA / "course_v2.zip", course)
    before = exported(course)
    path = hand_in(course, "di", answered(course, "di"))
    path.with_name("timestamp.txt").write_text("2026-12-06 10:00:00 UTC")
    assert (run := nbgrader(course, "autograde", "codebooks")).returncode == 0
    assert run.stderr.count("Autograding") == 3
    return course, before


def test_a_released_folder_keeps_its_marks_and_loses_its_unearned_zeros(released):
    course, before = released
    assert [score for score, _ in before.values()] == ["19.0", "", "", "0.0"]
    after = exported(course)
    assert [score for score, _ in after.values()] == ["19.0", "16.0", "16.0", "0.0"]
    assert "late: 16 marks taken off" in after["di"][1]


def test_a_released_folder_takes_a_late_student_and_changes_no_handout(
    released, tmp_path
):
    course = shutil.copytree(released[0], tmp_path / "course")
    before = content(course / "handouts"), (course / "nbgrader_config.py").read_bytes()
    with (course / "class.csv").open("a") as stream:
        stream.write("ed,Ed New,\n")
    assert main(["assignment", str(course / "class.csv"), "-o", str(course)]) == 0
    assert content(course / "handouts").items() > before[0].items()
    assert (course / "nbgrader_config.py").read_bytes() == before[1]
    hand_in(course, "ed", answered(course, "ed"))
    assert nbgrader(course, "autograde", "codebooks").returncode == 0
    rows = exported(course)
    assert (rows["007"][0], rows["ed"][0]) == ("19.0", "16.0")


@pytest.mark.parametrize("change", ["deadline", "extension", "timestamp", "rule"])
def test_a_penalty_does_not_outlive_its_cause(released, change, tmp_path):
    course = shutil.copytree(released[0], tmp_path / "course")
    with Gradebook(database_url(course)) as gradebook:
        if change == "deadline":
            gradebook.update_or_create_assignment("codebooks", duedate="2026-12-07")
        elif change == "extension":
            gradebook.grant_extension("codebooks", "di", days=2)
    if change == "timestamp":
        (course / "submitted/di/codebooks/timestamp.txt").unlink()
    elif change == "rule":
        config = course / "nbgrader_config.py"
        config.write_text(config.read_text().replace('"zero"', '"none"'))
    score, note = exported(course)["di"]
    assert not score and "run nbgrader autograde" in note
    if change in ("deadline", "timestamp"):
        log = nbgrader(course, "autograde", "codebooks").stderr
        assert exported(course)["di"][0] == "16.0" and log.count("Autograding") == 1
