"""The assignment: its questions and its folder."""

import ast
import csv
import errno
import json
import re
import shutil
import sys

import nbformat
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from irslib._base.chapters import source
from irslib.cli import main
from irslib.course import NotYet
from irslib.course.assignment import marking, questions, sites
from tests.commands.failures import content, failing, posix, room_for
from tests.course.solver import WORKING
from tests.course.students import marked_by

NOTEBOOK = "codebooks/codebooks.ipynb"
CLASS = 'id,name\nright,Ann\nwrong,"=1+1\'"")#"\nblank,Cy\ncopied,../<b>$Di$\n'


def solved(seed, student="ann"):
    data, answers = sites.draw(seed, student)
    work = {}
    code = [questions.data_source("", data), questions._SET_UP, *WORKING.values()]
    exec("\n".join(code), work)
    return data, answers, work


@settings(max_examples=8)
@given(st.integers(0, 2**63))
def test_a_student_can_find_every_answer_and_equal_beams_fall_short(seed):
    data, answers, work = solved(seed)
    with marked_by(data, answers):
        for name in "aim_deg", "sweep", "user_a_x", "user_m":
            marking.mark(name, work[name])
        marking.mark_margins(work["beams"], work["margins_db"])
        marking.mark_design(work["beams"])
        with pytest.raises(NotYet):  # the nearest beam is not near enough
            marking.mark("user_a_x", work["m"] / work["surface"].size[0])
        with pytest.raises(NotYet, match="margins of your beams"):
            marking.mark_margins(work["beams"], work["margins_db"] + 0.3)
        low, high = work["a"][[0, -1]]
        for width in np.arange(0.2, 1, 0.1):
            centres = low + (high - low) * np.array([1, 3, 5]) / 6
            with pytest.raises(NotYet, match="short"):
                marking.mark_design([(c - width / 2, width) for c in centres])
    assert min(work["margins"](*beam).max() for beam in answers["beams"]) > 1
    assert min(data["doorways_m"]) > work["link"].far_field_m(work["surface"])


def test_the_numbers_depend_on_the_seed_and_the_student():
    assert sites.draw(1, "ann") == sites.draw(1, "ann")
    assert sites.draw(1, "bo")[0] != sites.draw(1, "ann")[0] != sites.draw(2, "ann")[0]


@pytest.mark.parametrize(
    "answer", [None, ..., "north", [1, 2, 3], [1, np.nan], [1, 2j]]
)
def test_an_answer_of_the_wrong_form_is_told_so(answer):
    with pytest.raises(NotYet, match=r"aim_deg should be finite numbers of shape \(2,"):
        marking.ready(aim_deg=answer)


@given(st.text())
def test_a_name_is_only_a_string_in_the_notebook(name):
    _, line = ast.parse(questions.data_source(name, {})).body
    assert line.value.value == name


def write(folder, text=CLASS, *options):
    (folder / "class.csv").write_text(text, "utf-8")
    line = ["assignment", folder / "class.csv", "-o", folder / "course", *options]
    return main(list(map(str, line)))


def contents(folder):
    files = [
        *folder.glob(f"course/handouts/*/{NOTEBOOK}"),
        *folder.glob("course/*_key.*"),
    ]
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a term")
    assert write(folder, CLASS, "--seed", "8675309") == 0
    return folder / "course"


@pytest.mark.slow
def test_a_handout_holds_no_answer_and_the_key_holds_no_formula(course):
    text = (course / "handouts/right" / NOTEBOOK).read_text("utf-8")
    nbformat.validate(json.loads(text))
    for secret in "HIDDEN", "marking.mark", "8675309", "model answer", "_key":
        assert secret not in text
    rows = list(csv.DictReader((course / "codebooks_key.csv").open(encoding="utf-8")))
    assert [row["name"] for row in rows] == ["Ann", "'=1+1'\")#", "Cy", "../<b>$Di$"]


@pytest.mark.slow
def test_the_lecturers_table_of_answers_earns_full_marks(
    course, tmp_path, monkeypatch, capsys
):
    with (course / "codebooks_key.csv").open(encoding="utf-8") as stream:
        row = next(csv.DictReader(stream))
    shutil.copy(course / marking.KEY, tmp_path)
    (here := tmp_path / "autograded" / row["id"] / "codebooks").mkdir(parents=True)
    monkeypatch.chdir(here)
    marking.mark("aim_deg", [row["aim_horizontal_deg"], row["aim_vertical_deg"]])
    marking.mark("sweep", [row["start"], row["width"]])
    marking.mark("user_a_x", row["user_a_x"])
    marking.mark("user_m", row["user_m"])
    marking.mark_design(
        [(row[f"beam_{n}_start"], row[f"beam_{n}_width"]) for n in "123"]
    )
    assert capsys.readouterr().out.count("✓") == 5


@pytest.mark.slow
def test_the_folder_decides_whose_answers_apply(course, tmp_path, monkeypatch):
    shutil.copy(course / marking.KEY, tmp_path)
    answer = sites.draw(8675309, "right")[1]["aim_deg"]
    for student, error in ("copied", NotYet), ("typo", LookupError):
        (here := tmp_path / "autograded" / student / "codebooks").mkdir(parents=True)
        monkeypatch.chdir(here)
        with pytest.raises(error):
            marking.mark("aim_deg", answer)


@pytest.mark.slow
def test_a_second_run_adds_students_and_loses_nothing(course, tmp_path, capsys):
    shutil.copytree(course, tmp_path / "course")
    before = contents(tmp_path)
    assert write(tmp_path, "name\nAnn\nFay") == 0
    after = contents(tmp_path)
    assert len(after) == len(before) + 1
    assert {p.stem for p in before if after[p] != before[p]} == {"codebooks_key"}
    assert write(tmp_path, "name\nAnn", "--seed", "1") == 1
    assert "another seed" in capsys.readouterr().err and contents(tmp_path) == after

    master = tmp_path / "course/source" / NOTEBOOK
    master.write_bytes(master.read_bytes().replace(b"200 words", b"300 words"))
    assert write(tmp_path, "name\nAnn") == 1 and contents(tmp_path) == after
    assert write(tmp_path, "name\nAnn", "--overwrite") == 0
    cells = json.loads((tmp_path / "course/handouts/blank" / NOTEBOOK).read_bytes())[
        "cells"
    ]
    assert "300 words" in "".join(map(source, cells))


@pytest.fixture
def copy(course, tmp_path):
    """A folder that holds the class list and its course."""
    shutil.copytree(course.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 7, 14, 18])
def test_a_failed_write_changes_nothing(copy, step, capsys):
    before = content(copy)
    with failing(step, OSError(errno.ENOSPC, "No space left on device")):
        assert write(copy, CLASS, "--seed", "2", "--overwrite") == 1
    assert content(copy) == before
    assert capsys.readouterr().err.endswith("No space left on device\n")


@posix
@pytest.mark.slow
@pytest.mark.parametrize("room", [1000, 50_000])
def test_a_first_run_on_a_full_disk_leaves_nothing_and_says_so_in_a_line(
    tmp_path, room, capsys
):
    with room_for(room):
        assert write(tmp_path) == 1
    assert list(content(tmp_path)) == ["class.csv"]
    _, error = capsys.readouterr().err.splitlines()
    assert error.startswith("irslib: error: ") and len(error) < 300


@posix
@pytest.mark.slow
def test_a_second_run_on_a_full_disk_changes_nothing_and_says_so(copy, capsys):
    before = content(copy)
    with room_for(1000):
        assert write(copy, CLASS, "--seed", "2", "--overwrite") == 1
    assert content(copy) == before
    assert capsys.readouterr().err.endswith(": File too large\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"points": 3', b'"points": 5', "add --overwrite"),
        (b"### END HIDDEN TESTS", b"", "cannot use .*codebooks.ipynb: No end"),
        (b'"student-data"', b'"other"', "one cell with the tag"),
        (b'"cells"', b"cells", "cannot use .*JSON"),
    ],
)
def test_a_refused_run_changes_nothing(copy, old, new, message, capsys):
    master = copy / "course/source" / NOTEBOOK
    master.write_bytes(master.read_bytes().replace(old, new))
    before = content(copy / "course")
    assert write(copy, CLASS + "late,Fay\n") == 1
    assert content(copy / "course") == before
    assert re.search(message, capsys.readouterr().err.splitlines()[1])


@pytest.mark.slow
def test_what_was_edited_and_the_key_of_another_seed_are_kept(copy, capsys):
    course = copy / "course"
    edited = [course / "codebooks_key.csv", course / "handouts/blank" / NOTEBOOK]
    for path in edited:
        path.write_bytes(path.read_bytes() + b" ")
    before = {path: path.read_bytes() for path in [*edited, course / marking.KEY]}
    assert write(copy, CLASS, "--seed", "2", "--overwrite") == 0
    copies = {path.with_stem(f"{path.stem}.edited-1"): path for path in before}
    assert set(course.rglob("*.edited-*")) == set(copies)
    assert all(kept.read_bytes() == before[path] for kept, path in copies.items())
    assert capsys.readouterr().err.count("is kept as") == 3
    given = sites.draw(2, "right")[0]
    key = json.loads((course / marking.KEY).read_bytes())
    handout = json.loads((course / "handouts/right" / NOTEBOOK).read_bytes())
    assert key["students"]["right"]["given"] == given
    assert source(handout["cells"][1]) == questions.data_source("Ann", given)


@pytest.mark.slow
def test_handouts_without_their_key_are_not_given_other_numbers(copy, capsys):
    key = (copy / "course" / marking.KEY).read_bytes()
    (copy / "course" / marking.KEY).unlink()
    assert write(copy) == 1 and "is missing" in capsys.readouterr().err
    assert write(copy, CLASS, "--seed", "8675309") == 0
    assert (copy / "course" / marking.KEY).read_bytes() == key
    (copy / "course" / marking.KEY).write_bytes(key[:99])
    assert write(copy, CLASS, "--overwrite") == 1
    assert "is damaged" in capsys.readouterr().err


def test_without_nbgrader_the_extra_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    assert write(tmp_path) == 1 and "irslib[course]" in capsys.readouterr().err
    assert not (tmp_path / "course").exists()
