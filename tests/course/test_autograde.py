"""A class with its slips, through nbgrader's own commands."""

import json
import re
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import nbformat
import openpyxl
import pytest
from hypothesis import given, strategies as st
from nbgrader.api import Gradebook

from irslib.cli import main
from irslib.course.assignment import autograde, marking, release
from irslib.course.assignment.repair import repaired
from irslib.course.assignment.submissions import handed_in, read_submission
from irslib.course.writing import code, markdown, notebook_text
from tests.commands.failures import content
from tests.course import students
from tests.course.students import (
    ESSAY,
    NOTEBOOK,
    answered,
    at,
    grades,
    hand_in,
    marked_by,
    name_of,
    nbgrader,
)
from tests.notebooks.prose import page

pytestmark = pytest.mark.slow
RELEASED = Path(__file__).parents[1] / "data/course_v1.zip"
CLASS = """id,name,email
007,"Li, Zoë",zoe@example.org
A_12,=1+1,
#3,Cy Chaos,cy@example.org
+4,Di Damaged,
=5,Ed Absent,ed@example.org
"""
ELSEWHERE = """
found, sweep = sweep, None
os.chdir('/content/drive')
from not_installed import drive
drive.mount()
raise NotImplementedError()
sweep = found
"""
STUBBORN = """
import time
while True:
    try:
        time.sleep(9)
    except BaseException:
        pass
"""


def outputs(course, student, name):
    cells = json.loads((course / "autograded" / student / NOTEBOOK).read_bytes())[
        "cells"
    ]
    return json.dumps(cells[at(cells, name)]["outputs"], ensure_ascii=False)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terms") / "100%41 term"
    folder.mkdir()
    (folder / "class.csv").write_text(CLASS, "utf-8")
    line = ["assignment", str(folder / "class.csv"), "-o", str(folder), "--seed", "1"]
    assert main(line) == 0
    return folder


@pytest.fixture(scope="module")
def mend(course, tmp_path_factory):
    with Gradebook(release.database_url(course)) as gradebook:
        parts = autograde._parts(gradebook.find_notebook("codebooks", "codebooks"))
    entries = json.loads((course / marking.KEY).read_bytes())["students"]
    scratch = tmp_path_factory.mktemp("mended")

    def mended(notebook):
        path = hand_in(scratch, "007", notebook)
        cells = read_submission(scratch / "submitted/007", [path]).cells
        return *repaired(cells, parts, "007", entries), entries["007"]

    return mended


@pytest.mark.parametrize("slip", students.SLIPS)
def test_right_answers_survive_a_slip(course, mend, slip):
    notebook = answered(course, "007")
    slip(notebook["cells"])
    cells, _, entry = mend(notebook)
    tests = [c["source"] for c in cells if (name_of(c) or "").endswith("-test")]
    work = {}
    for cell in cells:
        if cell["cell_type"] == "code" and cell["source"] not in tests:
            with suppress(NotImplementedError):
                exec(cell["source"], work)
    with marked_by(entry["given"], entry["answers"]):
        exec("\n".join(tests), work)
    names = list(filter(None, map(name_of, cells)))
    assert len(tests) == 6 and len(set(names)) == len(names)
    essay = cells[at(cells, "explain-answer")]
    assert essay["cell_type"] == "markdown"
    assert essay["source"] == ESSAY or "text in other cells" in essay["source"]
    assert json.dumps(cells).count(ESSAY) == 1


EDITS = ["paste", "move", "delete", "strip", "code", "markdown", "raw"]
PLACES = st.integers(0, 99)


@given(st.lists(st.tuples(st.sampled_from(EDITS), PLACES, PLACES), max_size=25))
def test_any_edits_leave_a_valid_notebook_with_each_test_and_all_work(
    course, mend, edits
):
    from nbgrader.nbgraderformat import MetadataValidator

    notebook = answered(course, "007")
    cells = notebook["cells"]
    work = [c["source"] for c in cells if (name_of(c) or "").endswith("-answer")]
    for edit, first, second in edits:
        first %= len(cells)
        if edit in ("paste", "move"):
            cells.insert(
                second, cells.pop(first) if edit == "move" else {**cells[first]}
            )
        elif edit == "delete" and len(cells) > 1:
            del cells[first]
        elif edit == "strip":
            cells[first]["metadata"] = {}
        elif edit != "delete":
            cells[first]["cell_type"] = edit
    mended = nbformat.reads(notebook_text(mend(notebook)[0]), 4)
    nbformat.validate(mended)
    MetadataValidator().validate_nb(mended)
    points = [c.metadata.get("nbgrader", {}).get("points", 0) for c in mended.cells]
    assert sum(points) == 20
    text = "".join(cell.source for cell in mended.cells)
    assert all(c["source"] in text for c in cells if c["source"] in work)


def test_a_question_in_an_earlier_wording_is_not_taken_for_an_answer(mend, tmp_path):
    zipfile.ZipFile(RELEASED).extractall(tmp_path)
    cells = mend(answered(tmp_path, "007"))[0]
    assert cells[at(cells, "explain-answer")]["source"] == ESSAY


def test_an_honest_notebook_keeps_its_cells_and_a_copy_is_named(course, mend):
    notebook = answered(course, "007")
    notebook["cells"][6:6] = markdown("A remark."), code("more = 1")
    cells, notes, _ = mend(notebook)
    assert list(map(name_of, cells)) == list(map(name_of, notebook["cells"]))
    assert not notes and cells[7]["source"] == "more = 1"
    copy = answered(course, "a-12")
    cells, (note,), _ = mend(copy)
    assert "THOSE OF a-12" in note and cells[1]["source"] == copy["cells"][1]["source"]


def test_the_notebook_is_found_or_the_reason_is_given(course, tmp_path):
    folder, notebook = tmp_path / "submitted/007", answered(course, "007")

    def add(name, encoding="utf-8"):
        path = hand_in(tmp_path, "007", notebook, name, encoding)
        return path, lambda: read_submission(folder, list(handed_in(folder, ())))

    _, read = add("codebooks/.ipynb_checkpoints/codebooks.ipynb")
    with pytest.raises(ValueError, match="holds only codebooks/.ipynb_checkpoints"):
        read()
    (pdf := folder / "codebooks/work.pdf").write_bytes(b"%PDF\0")
    with pytest.raises(ValueError, match="work.pdf is no notebook"):
        read()
    text, _ = add("mine (1).ipynb.txt", "utf-16")
    assert (read().path, read().others) == (text, [pdf])
    add("codebooks/final.ipynb")
    with pytest.raises(ValueError, match="several notebooks"):
        read()
    for name in "upload/codebooks.ipynb", NOTEBOOK:
        assert add(name)[0] == read().path


@pytest.fixture(scope="module")
def marked(course):
    """What the teaching page's commands print, after all have been run."""
    with (course / "nbgrader_config.py").open("a") as config:
        config.write(
            "c.Execute.timeout_func = lambda c: 1 if 'True:' in c.source else 99\n"
        )
    hand_in(course, "007", answered(course, "007"))
    slips = {"aim": "aim_deg = -aim_deg\n%precision 0", "wide": "sweep[1] /= 2"}
    partly = answered(course, "a-12", **slips)
    design = partly["cells"][at(partly["cells"], "design-answer")]
    design["source"] = "1 / 0" + design["source"]
    partly["cells"][-1]["source"] = "YOUR ANSWER HERE"
    hand_in(course, "a-12", partly)
    chaos = answered(
        course,
        "3",
        aim="import os; os.chdir('/'); exit()",
        wide=ELSEWHERE,
        find="while True: print('more')",
        design="sweep = ready = None",
    )
    chaos["cells"][3:3] = code("import os; os._exit(1)"), code(STUBBORN)
    students.answered_in_the_test_cell(chaos["cells"])
    students.lost_the_metadata(chaos["cells"][-6:])
    chaos["cells"].insert(9, chaos["cells"][at(chaos["cells"], "aim-answer")])
    hand_in(course, "3", chaos, "Copy of codebooks.ipynb")
    path = hand_in(course, "4", answered(course, "4"))
    path.write_bytes(path.read_bytes()[:3000])
    hand_in(course, "typo", answered(course, "007"))
    before = content(course / "submitted")
    commands = re.findall("^nbgrader (.*)", page("teaching"), re.M)
    runs = [nbgrader(course, *command.split()) for command in commands]
    assert [run.returncode for run in runs] == [1, 0, 0, 0], runs
    assert content(course / "submitted") == before
    return runs[0].stderr


def test_slips_cost_no_marks_and_the_unmarked_are_named(course, marked):
    scores = {student: row["score"] for student, row in grades(course).items()}
    assert scores == {
        "007": "16.0",
        "A_12": "5.5",
        "#3": "16.0",
        "+4": "",
        "'=5": "",
    }
    assert "Traceback" not in marked and "has changed" not in marked
    assert "Nothing handed in: Ed Absent (5)" in marked and "Look at Li" not in marked
    assert re.search(r"NOT MARKED: Di Damaged \(4\): .* is damaged", marked)
    assert "NOT MARKED: typo: codebooks_key.json has no such student" in marked
    assert "Look at =1+1 (a-12): design-answer ended in ZeroDivisionError" in marked
    assert re.search("Cy Chaos.*Copy of.*crashed.*find-answer ran out of time", marked)


def test_the_feedback_names_the_slip_and_ticks_only_full_marks(course, marked):
    assert "✓" not in outputs(course, "a-12", "aim_deg-test")
    assert "✓" not in outputs(course, "a-12", "sweep-test")
    html = (course / "feedback/a-12/codebooks/codebooks.html").read_text("utf-8")
    assert (
        "Score: 1.5 / 3.0" in html and "Δβ is half" in html and "mirror image" in html
    )


def test_the_grades_have_names_and_exact_ids_and_no_formula(course, marked):
    rows = grades(course)
    zoe = [
        rows["007"][column] for column in ("last_name", "first_name", "email", "note")
    ]
    assert zoe == [
        "Li",
        "Zoë",
        "zoe@example.org",
        "the written answer awaits its marks",
    ]
    assert rows["A_12"]["name"] == "'=1+1" and "awaits" not in rows["A_12"]["note"]
    assert rows["'=5"]["note"] == "nothing handed in, unless in submitted/typo"
    sheet = openpyxl.load_workbook(course / "grades.xlsx").active
    assert [cell.value for cell in sheet["D"][1:]] == ["007", "A_12", "#3", "+4", "=5"]
    assert {cell.data_type for cell in (*sheet["D"], *sheet["L"])} == {"s"}


def test_an_export_without_a_gradebook_keeps_the_earlier_grades(
    course, marked, tmp_path
):
    for name in marking.KEY, "nbgrader_config.py", "grades.csv":
        shutil.copy(course / name, tmp_path)
    assert "has no rows" in nbgrader(tmp_path, "export").stderr
    assert grades(tmp_path) == grades(course)


@pytest.fixture
def copy(course, marked, tmp_path):
    """The marked course, in which the lecturer has given 007 the last four marks."""
    shutil.copytree(course, tmp_path, dirs_exist_ok=True)
    with Gradebook(release.database_url(tmp_path)) as gradebook:
        grade = gradebook.find_grade("explain-answer", "codebooks", "codebooks", "007")
        grade.manual_score = 4
        gradebook.db.commit()
    return tmp_path


def exported(course, student):
    assert nbgrader(course, "export").returncode == 0
    return [grades(course)[student][name] for name in ("score", "max_score", "note")]


def test_marks_follow_a_change_in_a_questions_worth(copy):
    master = copy / "source" / NOTEBOOK
    master.write_bytes(master.read_bytes().replace(b'"points": 3', b'"points": 5'))
    line = ["assignment", str(copy / "class.csv"), "-o", str(copy), "--overwrite"]
    assert main(line) == 0
    score, _, note = exported(copy, "007")
    assert score == "" and "the tests have changed" in note
    nbgrader(copy, "autograde", "codebooks", "--student", "007")
    assert exported(copy, "007") == ["24.0", "24.0", ""]


def test_a_late_penalty_is_taken_off_but_not_below_zero(copy):
    with Gradebook(release.database_url(copy)) as gradebook:
        for student in "007", "a-12":
            work = gradebook.find_submission_notebook("codebooks", "codebooks", student)
            work.late_submission_penalty = 6
        gradebook.db.commit()
    assert exported(copy, "007")[0] == "14.0" and grades(copy)["A_12"]["score"] == "0.0"


def test_a_blank_handout_in_place_of_marked_work_is_listed(copy):
    shutil.copy(copy / "handouts/007" / NOTEBOOK, copy / "submitted/007" / NOTEBOOK)
    assert exported(copy, "007")[0] == ""
    log = nbgrader(copy, "autograde", "codebooks", "--student", "007").stderr
    score, _, note = exported(copy, "007")
    assert score == "4.0" and f"Look at Li, Zoë (007): {note}" in log
    assert "changed after you marked explain-answer" in note and "right file" in note


def test_a_released_folder_marks_as_it_is_and_upgrades_in_place(tmp_path):
    zipfile.ZipFile(RELEASED).extractall(tmp_path)
    more = {"aim": "import os; os.chdir('/')", "wide": "sweep[1] /= 2; exit()"}
    hand_in(tmp_path, "a-12", answered(tmp_path, "a-12", **more))
    assert nbgrader(tmp_path, "autograde", "codebooks").returncode == 0
    assert "✓" not in outputs(tmp_path, "a-12", "sweep-test")
    with Gradebook(release.database_url(tmp_path)) as gradebook:
        assert gradebook.find_submission("codebooks", "a-12").score == 14.5
        grade = gradebook.find_grade("explain-answer", "codebooks", "codebooks", "a-12")
        grade.manual_score = 3
        gradebook.db.commit()

    before = content(tmp_path)
    assert main(["assignment", str(tmp_path / "class.csv"), "-o", str(tmp_path)]) == 0
    after = content(tmp_path)
    changed = {name for name in after if after[name] != before.get(name)}
    assert changed == {"codebooks_key.json", "gradebook.db", "nbgrader_config.py"}
    assert after["nbgrader_config.py"].startswith(before["nbgrader_config.py"])

    notebook = answered(tmp_path, "a-12")
    students.pasted_every_cell(notebook["cells"])
    hand_in(tmp_path, "a-12", notebook)
    shutil.copy(tmp_path / "handouts/007" / NOTEBOOK, tmp_path / "submitted/007")
    key = json.loads(after[marking.KEY])  # version 1 could enrol one person twice
    key["students"]["zoe-li"] = key["students"]["007"]
    (tmp_path / marking.KEY).write_text(json.dumps(key))
    assert nbgrader(tmp_path, "autograde", "codebooks").returncode == 0
    assert "Zoë Li (zoe-li) shares an id" in nbgrader(tmp_path, "export").stderr
    rows = [(id, r["name"], r["score"]) for id, r in grades(tmp_path).items()]
    assert rows == [("007", "Zoë Li", "0.0"), ("A_12", "Bo Chen", "19.0")]
