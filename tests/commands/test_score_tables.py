"""The options of ``irslib score`` that choose a table's columns and rows."""

import re
import shutil

import pytest

import irslib
from irslib.files import guards
from irslib.files.foreign import choice, headings, xlsx
from tests.files.test_importing import assert_phases
from tests.files.test_tables import ONE, SIX, TABLES
from tests.support import ROOT


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("beams_by_angle.csv", "--drop-columns theta phi --layout 'm (x y)'", SIX),
        ("beams_by_angle.csv", "--columns e0:e15,e16: --layout 'm (x y)'", SIX),
        ("angle_header.csv", "--drop-rows 1 --layout '(x y) m'", SIX),
        ("beams_by_angle.csv", "--drop-rows 2 6:7 --layout 'm (x y)'", SIX[1:4]),
        ("cell_list.dat", "--columns x=i y=-j 6 --values degrees", ONE[:, :, ::-1]),
        ("cell_list.csv", "--variable phase_deg", ONE),
    ],
)
def test_the_command_names_columns_and_rows(run, name, options, expected):
    shutil.copy(TABLES / name, ".")
    status, _, err = run(f"score {name} --cells 8 4 --spacing 0.5 {options} -o c.npz")
    assert status == 0 and "warning" not in err
    assert_phases(irslib.load_codebook("c.npz"), expected, within=2e-3)


def test_the_worst_case_of_a_rounded_null_is_not_above_the_average(run):
    shutil.copy(TABLES / "cell_list_amp_phase.csv", "c.csv")
    out = run("score c.csv --cells 8 4 --layout '(x y)'")[1]
    assert re.search(r"yours +1 +-inf +-inf ", out)


def manual(heading):
    text = (ROOT / "book/file_formats.md").read_text("utf-8")
    return text.partition(f"### {heading}\n")[2].partition("\n### ")[0]


def test_the_manuals_headings_have_the_roles_that_it_gives_them():
    rows = re.findall(r"^\|.*\| (`.*) \|$", manual("A row for each cell"), re.M)
    found = [{headings.role(h) for h in re.findall("`(.*?)`", row)} for row in rows]
    roles = (
        "mode, angle, x y z, ix iy, i j, cell counter, phase, re im, amplitude switch"
    )
    assert found == [set(each.split()) for each in roles.split(",")]
    assert all(f"`{role}`" in manual("Labels") for role in choice.ROLES)


def test_the_manual_states_the_limits_of_the_readers():
    stated = re.findall(r"\| ([\d,]+) \|", manual("Limits"))
    assert [int(number.replace(",", "")) for number in stated] == [
        guards.IMPORTED_NUMBERS,
        guards.TABLE_CELLS,
        xlsx.MOST_ROWS,
        xlsx.MOST_SHEETS,
        xlsx.CELL_BYTES,
        xlsx.OTHER_BYTES,
    ]
