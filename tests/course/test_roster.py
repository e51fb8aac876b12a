"""Class lists, as people save them."""

import csv
import io
import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, strategies as st

from irslib.course.assignment.enrolment import enrol
from irslib.course.assignment.roster import Columns, read_class_list

CLASSES = Path(__file__).parents[1] / "data/classes"
TWO = [("007", "Zoë O'Neil"), ("a12", "Bo Li")]


@pytest.fixture(scope="module")
def enrolled(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "class.csv"

    def entries(data, notes=None, earlier=None, columns=None):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        note = ([] if notes is None else notes).append
        return enrol(earlier or {}, read_class_list(path, note, columns), note)

    return entries


@pytest.fixture(scope="module")
def read(enrolled):
    def folders_and_names(*arguments, **options):
        entries = enrolled(*arguments, **options)
        return [(folder, entry["name"]) for folder, entry in entries.items()]

    return folders_and_names


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "id,name\n007,Zoë O'Neil\nA12,Bo Li",
        "sep=;\r\nName;Student ID;\r\n Zoë  O'Neil ;007;\r\n;;\r\nBo Li;A12;\r\n",
        "Students\n\nSurname\tFirst name\tID number\nO'Neil\tZoë\t007\nLi\tBo\tA12\n",
        'Student,ID,Email\n  Points Possible,,\n"Zoë O\'Neil",007,z@x\nBo Li,A12,b@x',
        "Name,Surname,Id\nZoë,O'Neil,007\nName,Surname,Id\nBo,Li,A12",
        "```csv\nid,name\n-------\n007,Zoë O'Neil\nA12,Bo Li\n```\n",
        "| id | name |\n|---|:--|\n| 007 | Zoë O'Neil |\n| A12 | Bo Li |\n",
    ],
)
def test_a_table_in_any_usual_form(read, text, encoding):
    notes = []
    assert read(text.encode(encoding), notes) == TWO
    assert ("Windows-1252" in notes[0]) == (encoding == "cp1252")


def test_a_workbook_whose_list_is_on_its_second_sheet(read):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Autumn term"])
    sheet = book.create_sheet()
    for row in ["ID", "Name"], TWO[0], [], [20260012, "Bo Li"]:
        sheet.append(row)
    book.save(stream)
    assert read(stream.getvalue()) == [TWO[0], ("20260012", "Bo Li")]


def test_a_bare_list_with_commas_namesakes_and_other_scripts(read):
    notes = []
    students = read('Li, Bo\n"Li, Bo"\n王伟\n王芳\nCon\n', notes)
    assert [name for _, name in students] == ["Li, Bo", "Li, Bo", "王伟", "王芳", "Con"]
    assert [folder for folder, _ in students[:2]] == ["li-bo", "li-bo-2"]
    assert students[4][0] != "con"  # Windows cannot make a folder of that name
    assert "no header" in notes[0] and "namesake" in notes[1] and len(notes) == 2


@given(st.lists(st.text(st.characters(categories="LNPS"), min_size=1), min_size=1))
def test_any_names_get_distinct_and_safe_ids(read, names):
    stream = io.StringIO()
    csv.writer(stream).writerows([["name", "year"], *([name, 1] for name in names)])
    ids = [folder for folder, _ in read(stream.getvalue())]
    assert len(set(ids)) == len(names)
    assert all(re.fullmatch("[a-z0-9][a-z0-9-]{0,45}", each) for each in ids)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("id,name\n", "no students"),
        ("\n \n", "no students"),
        ("id,name\n1,Ann\n1,Bo", "line 3 repeats the id '1'"),
        ("id,name\n2.02601E+11,Ann", "may have rounded"),
        ("id,name\n3006,Total", "no students"),
        ("name,year\n,2", "no students"),
        ("id,name\n1,Li, Bo", "line 2 has more columns"),
        ("Etunimi;Sukunimi\nBo;Li", "Head the columns.*--name-column"),
        ('name,id\n"Ann,1\nBo,2\n', "never closed"),
        ('id,name\n1,"Ann\n2,Bo"\n', "never closed"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
        (b"PK\x03\x04 cut short", "xlsx"),
        (b"\x89PNG\0\0", "not a text file"),
    ],
)
def test_a_list_that_cannot_be_trusted_is_refused(read, data, message):
    with pytest.raises(ValueError, match=f"class.csv: .*{message}"):
        read(data)


def test_an_id_that_was_saved_as_a_decimal_number_is_whole(read):
    assert read("name,id\nBo Li,1002.0") == [("1002", "Bo Li")]


ANNA_BEN = "Anna Aaa", "Ben Bbb"
EMAILS = "aaa@example.org", "bbb@example.org"


@pytest.mark.parametrize(
    ("name", "ids", "names", "taken", "skipped"),
    [
        ("blackboard_no_id", ("aaa1", "bbb2"), ANNA_BEN, "id from 'Username'", []),
        ("brightspace_orgid", ("#0001", "#0002"), ANNA_BEN, "'OrgDefinedId'", []),
        (
            "canvas_manual_posting",
            ("101", "102"),
            ("Aaa, Anna", "Bbb, Ben"),
            "id from 'ID'",
            ["Manual Posting", "Points Possible", "Student, Test"],
        ),
        ("github_classroom", ("aaa1", "bbb2"), ("Anna Aaa", "bbb2"), "identifier", []),
        ("google_classroom", EMAILS, ANNA_BEN, "'Email Address'", ["Date", "Points"]),
        (
            "list_de_name",
            ("1001", "1002", "1003"),
            ("Anna Aaa", "Ben Aaa", "Cara Ccc"),
            "name from 'Vorname' and 'Name'; the id from 'Matrikelnummer'",
            [],
        ),
        ("moodle_de", ("1001", "1002"), ANNA_BEN, "email from 'E-Mail-Adresse'", []),
    ],
)
def test_the_lists_of_learning_platforms(name, ids, names, taken, skipped):
    notes = []
    students = read_class_list(CLASSES / f"{name}.csv", notes.append)
    assert [(s.id, s.name) for s in students] == list(zip(ids, names, strict=True))
    assert taken in notes[0]
    for note, row in zip(notes[1:], skipped, strict=True):
        assert re.match(rf"skipped line \d, which is no student: '{row}", note)


def test_a_student_without_an_id_stays_and_a_total_or_a_repeat_goes(read):
    notes = []
    students = read("id,name\n1,Ann\n,Bo\n1,Ann\nA.1,Cy\nA_1,Di\n,Total: 4", notes)
    assert students == [("1", "Ann"), ("bo", "Bo"), ("a-1", "Cy"), ("a-1-2", "Di")]
    assert [re.search(r"line \d", note)[0][-1] for note in notes[1:]] == list("347")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Kurssi\nNro;Etu;Suku\n007;Zoë;O'Neil\nA12;Bo;Li", (["etu", "Suku"], "1")),
        ("007,Zoë,O'Neil\nA12,Bo,Li", (["2", "3"], "1")),
        ("ID,name,Card no.\n1,Zoë O'Neil,007\n2,Bo Li,A12", ([], "Card no.")),
        ("id,name,Known as\n007,Z,Zoë O'Neil\nA12,B,Bo Li", (["Known as"],)),
    ],
)
def test_the_lecturer_names_the_columns(read, text, columns):
    assert read(text, columns=Columns(*columns)) == TWO


@pytest.mark.parametrize("text", ["id;name\n1;Ann", "Nro;Nimi\n1;Ann"])
def test_a_column_that_is_not_there_is_refused_with_those_that_are(read, text):
    with pytest.raises(ValueError, match="no column 'Card'.*1 to 2"):
        read(text, columns=Columns(id="Card"))


def test_a_second_list_with_an_added_id_knows_the_same_people(enrolled):
    first = enrolled((CLASSES / "rerun_week1.csv").read_bytes())
    released = {folder: {"name": entry["name"]} for folder, entry in first.items()}
    for earlier in first, released:
        second = enrolled((CLASSES / "rerun_week2.csv").read_bytes(), earlier=earlier)
        assert list(second) == ["aaa-example-org", "bbb-example-org", "1003"]
        assert [entry["id"] for entry in second.values()] == ["1001", "1002", "1003"]


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "ids"),
    [
        (
            "Zoë Li\nBo Wu",
            'id,name\n2,"WU, Bo"\n1,Zoe Li',
            {"zoe-li": "1", "bo-wu": "2"},
        ),
        ("name,email\nBo,b@x.org", "id,name\n2,Bo", {"b-x-org": "2"}),
        ("id,name\n1,Bo Li", "id,name\n1,Bo Wu", {"1": "1"}),
        ("id,name\n1,Bo", "id,name\n2,Bo\n1,Bo", {"1": "1", "2": "2"}),
        ("id,name\n1,Bo", "id,name\n2,Bo", {"1": "1", "2": "2"}),
        (
            "name,email\nBo,b@x",
            "name,email\nBo,c.d@x",
            {"b-x": "b@x", "c-d-x": "c.d@x"},
        ),
        ("id,name\n1,Bo", "Bo", {"1": "1"}),
        ("B@x.org", "id,name,email\n2,Bo,b@x.org", {"b-x-org": "2"}),
        ("Bo\nBo", "id,name\n7,Bo\n8,Bo", {"bo": "7", "bo-2": "8"}),
        ("Li\nLi", "Name;Vorname;id\nLi;Al;7\nLi;Bo;8", {"li": "7", "li-2": "8"}),
        ("id,name,email\n1,Al,-\n2,Bo,-", "id,name,email\n3,Cy,-", {"3": "3"}),
    ],
)
def test_people_keep_their_folders_from_list_to_list(
    enrolled, first, second, ids, released
):
    entries = enrolled(first)
    folders = entries.keys() | ids.keys()
    if released:  # such a key knows only the folder and the name
        entries = {
            f: {"name": e["name"], "id": e.get("id")} for f, e in entries.items()
        }
    entries = enrolled(second, earlier=entries)
    assert entries.keys() == folders
    assert {folder: entries[folder]["id"] for folder in ids} == ids
    assert enrolled(second, earlier=entries) == entries
