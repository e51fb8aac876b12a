"""Tables as users bring them: lists of cells, labelled maps, JSON, digits and hex."""

import json
import re
import zipfile
from itertools import permutations

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings, strategies as st

import irslib
from irslib import Surface
from irslib.files.foreign.importing import read_codebook
from tests.files.test_importing import assert_phases, write_xlsx
from tests.support import DATA, exact_db, seeds

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TABLES = DATA / "tables"
ONE = np.deg2rad(np.loadtxt(TABLES / "map_deg.csv", delimiter=","))[None]
SIX = np.deg2rad(json.loads((TABLES / "bare.json").read_text()))
CELLS = (5, 3)
DEGREES = np.random.default_rng(3).integers(0, 3600, (4, *CELLS)) / 10
PHASES, FLAT = np.deg2rad(DEGREES), DEGREES.reshape(4, -1)
WEIGHTS = np.exp(1j * PHASES).round(6)
PLACES = list(np.ndindex(CELLS))
MAP = DEGREES[0].T
ANGLES = [-45, -15, 15, 45]


def read(path, cells=CELLS, **options):
    return read_codebook(path, cells=cells, **{"spacing": 0.5} | options)


def table(rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def bring(tmp_path):
    """Read a text, an array, or rows in the form that `suffix` names."""

    def call(content, suffix=".csv", **options):
        path = tmp_path / f"mine{suffix}"
        if isinstance(content, np.ndarray):
            np.save(path := tmp_path / "mine.npy", content)
        elif isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        elif suffix == ".json":
            path.write_text(json.dumps(content, indent=1))
        elif suffix == ".xlsx":
            write_xlsx(
                path, beams=[[None if c == "" else c for c in r] for r in content]
            )
        else:
            between = {".csv": ",", ".tsv": "\t", ".ssv": ";"}[suffix]
            path.write_text(table(content, between), encoding="utf-8")
        return read(path, **options)

    return call


def offered(error):
    """The layouts that a refusal names."""
    return re.findall(r"'([-mxyc() ]+)'", str(error.value).partition("layout")[2])


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("map_deg.csv", {}, ONE),
        ("cell_list.csv", {}, ONE),
        ("cell_list.csv", {"variable": "phase_deg", "cells": None}, ONE),
        ("cell_list.csv", {"layout": "(x y) m", "values": "degrees"}, ONE),
        ("cell_list.dat", {"variable": "phase_h", "values": "degrees"}, ONE),
        ("cell_list_amp_phase.csv", {"layout": "(x y)"}, ONE),
        ("cell_list_re_im.csv", {"layout": "(x y) m"}, ONE),
        ("header_i_j.csv", {}, ONE),
        ("rows_top_down.xlsx", {}, ONE),
        ("rows_top_down.xlsx", {"layout": "-y x", "cells": None}, ONE),
        ("row_col_labels.xlsx", {}, ONE),
        ("angle_labels.xlsx", {"layout": "m (x y)"}, SIX),
        ("map_with_mm_axes0.csv", {"layout": "y x", "cells": None}, ONE),
        ("map_with_mm_axes0.csv", {}, ONE),
        ("map_with_mm_axes.csv", {"layout": "y x", "cells": None}, ONE),
        ("beams_by_angle.csv", {"layout": "m (x y)"}, SIX),
        ("beams_by_angle.csv", {"layout": "m (x y)", "columns": "e0:e31"}, SIX),
        ("beams_by_angle.csv", {"layout": "m (x y)", "drop_columns": "theta,phi"}, SIX),
        ("angle_header.csv", {"layout": "(x y) m"}, SIX),
        ("angle_header.csv", {"layout": "(x y) m", "drop_rows": 1}, SIX),
        ("re_im_pairs.csv", {"layout": "m (x y c)"}, SIX),
        ("re_im_pairs.csv", {"layout": "m (x y)", "values": "complex"}, SIX),
        ("named_indent.json", {}, SIX),
        ("bare.json", {"layout": "m x y", "cells": None}, SIX),
        ("grid_flat.mat", {"layout": "m m (x y)"}, SIX),
    ],
)
def test_the_files_that_users_bring(name, options, expected):
    reading = read(TABLES / name, **{"cells": (8, 4)} | options)
    assert_phases(reading.codebook, expected, within=2e-3)
    assert not reading.doubts


def test_the_scores_of_those_files():
    with pytest.warns(UserWarning, match="6 modes"):
        six = irslib.import_codebook(TABLES / "bare.json", Surface((8, 4)))
    assert exact_db(six) == pytest.approx(-19.33, abs=0.02)
    worst = irslib.to_db(irslib.worst_case_efficiency(six))
    assert worst == pytest.approx(-35.28, abs=0.05)


@pytest.mark.parametrize(("name", "modes"), [("hex_rows.csv", 4), ("hex_0x.txt", 3)])
def test_bare_hex_is_the_boards_pattern(name, modes):
    codebook = read(TABLES / name, cells=None).codebook
    written = re.findall("[0-9A-F]{64}", (TABLES / name).read_text().upper())
    assert len(written) == modes
    assert irslib.controller_commands(codebook).split() == [f"!0x{x}" for x in written]


def test_rows_of_digits_are_states():
    for name, bits, layout, shape in (
        ("digit_rows.txt", 2, "m (x y)", (6, 8, 4)),
        ("bit_picture.txt", None, None, (1, 4, 8)),
    ):
        digits = [int(c) for c in (TABLES / name).read_text() if c.isdigit()]
        phases = np.reshape(digits, shape) * np.pi / (bits or 1)
        reading = read(TABLES / name, (8, 4), bits=bits, layout=layout)
        assert_phases(reading.codebook, phases if bits else phases.transpose(0, 2, 1))


@pytest.mark.parametrize(
    ("name", "cells", "layouts"),
    [
        ("grid_flat.mat", (8, 4), ["m m (x y)", "m m (y x)"]),
        ("line_array.mat", (4, 1), ["m x", "x m"]),
        ("line_array.mat", (1, 4), ["m y", "y m"]),
        ("re_im_pairs.csv", (8, 4), ["m (x y c)", "m (y x c)"]),
        ("cell_list_amp_phase.csv", (8, 4), ["(x y)", "(y x)"]),
        ("angle_header.csv", (8, 4), ["(x y) m", "(y x) m"]),
    ],
)
def test_the_layouts_on_offer(name, cells, layouts):
    with pytest.raises(ValueError, match="give layout") as error:
        read(TABLES / name, cells)
    assert offered(error) == layouts
    first, second = (read(TABLES / name, cells, layout=x).codebook for x in layouts)
    assert len(first) == len(second) and not np.allclose(first.phases, second.phases)


@settings(max_examples=40)
@given(
    st.tuples(st.integers(1, 4), st.integers(1, 4)).filter(lambda c: c != (1, 1)),
    st.lists(st.integers(1, 4), min_size=1, max_size=2),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_the_right_layout_is_offered_and_none_twice(
    tmp_path_factory, cells, grid, flat, random
):
    phases = np.random.default_rng(4).uniform(0, 6, (*grid, *cells))
    stored = phases.reshape(*grid, -1) if flat else phases
    stored = stored.transpose(random.sample(range(stored.ndim), stored.ndim))
    np.save(path := tmp_path_factory.getbasetemp() / "layouts.npy", stored)
    try:
        reading = read(path, cells, values="radians")
        message = f"{reading.layout!r} {reading.doubts}"
    except ValueError as error:
        message = str(error).partition("one of")[2]

    def modes(array):
        return sorted(map(tuple, array.reshape(-1, cells[0] * cells[1])))

    layouts = re.findall(r"'([mxy() ]+)'", message)
    found = [read(path, cells, values="radians", layout=x).codebook for x in layouts]
    assert modes(phases) in [modes(codebook.phases) for codebook in found]
    assert len({codebook.phases.tobytes() for codebook in found}) == len(found)


def test_a_grid_of_modes_that_also_fits_is_named(bring):
    (doubt,) = bring(np.resize(DEGREES, (3, 5, 15)), values="degrees").doubts
    assert doubt == "these layouts fit too: 'm m (x y)', 'm m (y x)'"


def test_a_line_of_cells_needs_one_name(bring):
    reading = bring(FLAT.T, cells=None, layout="x m", values="degrees")
    assert_phases(reading.codebook, PHASES.reshape(4, 15, 1))
    with pytest.raises(ValueError, match="must name x and y, unless"):
        bring(FLAT.T, layout="x m")


@pytest.mark.parametrize("order", ["".join(names) for names in permutations("mxy")])
@pytest.mark.parametrize("minus", ["x", "y", "xy"])
def test_a_minus_reverses_its_own_axis(bring, order, minus):
    backwards = DEGREES[:, :: -1 if "x" in minus else 1, :: -1 if "y" in minus else 1]
    stored = np.einsum(f"mxy->{order}", backwards)
    names = [f"-{name}" if name in minus else name for name in order]
    for form, array in ("{} {} {}", stored), ("({} {} {})", stored.ravel()):
        reading = bring(array, layout=form.format(*names), values="degrees")
        assert_phases(reading.codebook, PHASES)


def cell_list(header, row, modes=1):
    """A row for each mode and cell, from ``row(m, x, y)``, in no order."""
    rows = [row(m, x, y) for m in range(modes) for x, y in PLACES]
    order = np.random.default_rng(5).permutation(len(rows))
    return [header.split(","), *(rows[k] for k in order)]


LISTS = {
    "indices": ("ix,iy,phase_deg", lambda m, x, y: [x, y, DEGREES[m, x, y]]),
    "y first": (
        "Phase (°),Y [mm],X [mm]",
        lambda m, x, y: [DEGREES[m, x, y], y, x - 2],
    ),
    "rounded positions": (
        "x_m,y_m,phase_rad",
        lambda m, x, y: [
            round(x * 0.005357, 4),
            round(y * 0.005357, 4),
            PHASES[m, x, y],
        ],
    ),
    "a wall in x and z": (
        "x,y,z,phase_deg",
        lambda m, x, y: [x / 2, 7, y / 2, DEGREES[m, x, y]],
    ),
    "names and remarks": (
        "Element,Row,Col,Type,Phase deg,Note",
        lambda m, x, y: [
            f"E {x}{y}",
            x + 1,
            y + 1,
            "big patch",
            DEGREES[m, x, y],
            "ok",
        ],
    ),
    "parts": (
        "im,re,n_x,n_y",
        lambda m, x, y: [WEIGHTS[m, x, y].imag, WEIGHTS[m, x, y].real, x, y],
    ),
    "a running number": (
        "cell,phase_deg",
        lambda m, x, y: [3 * x + y, DEGREES[m, x, y]],
    ),
}
MODE_LISTS = {
    "numbered": ("mode,ix,iy,phase_deg", lambda m, x, y: [m, x, y, DEGREES[m, x, y]]),
    "named": (
        "x,y,Beam,phase_deg",
        lambda m, x, y: [x, y, f"beam {m + 1}", DEGREES[m, x, y]],
    ),
    "flat": (
        "codeword,element,phase_deg",
        lambda m, x, y: [m + 1, 3 * x + y + 1, DEGREES[m, x, y]],
    ),
}


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".ssv", ".xlsx", ".json"])
@pytest.mark.parametrize("name", LISTS | MODE_LISTS)
def test_a_list_is_read_by_its_columns(bring, name, suffix):
    modes = 4 if name in MODE_LISTS else 1
    header, *rows = content = cell_list(*(LISTS | MODE_LISTS)[name], modes)
    if suffix == ".json":
        content = [dict(zip(header, row, strict=True)) for row in rows]
    layout = "m (x y)" if name in ("a running number", "flat") else None
    reading = bring(content, suffix, layout=layout)
    assert_phases(reading.codebook, PHASES[:modes], within=1e-5)
    assert not reading.doubts


def test_a_column_for_each_mode_beside_the_positions(bring):
    rows = cell_list("x,y,b1,b2,b3,b4", lambda m, x, y: [x, y, *DEGREES[:, x, y]])
    assert_phases(bring(rows).codebook, PHASES)
    assert_phases(bring(rows, variable="b3").codebook, PHASES[2:3])
    assert_phases(bring(rows, columns=["b4", 3]).codebook, PHASES[[3, 0]])
    assert_phases(bring(rows, drop_columns="b1:b2").codebook, PHASES[2:])
    with pytest.raises(ValueError, match="no variable 'b5'.*'b1', 'b2'"):
        bring(rows, variable="b5")


ROWS = [[x, y, DEGREES[0, x, y]] for x, y in PLACES]
SMALL = [[x, y, phase / 400] for x, y, phase in ROWS]
PRINTED_LISTS = {
    "R": (
        '"x" "y" "phase"\n'
        + table([[f'"{k}"', *r] for k, r in enumerate(ROWS, 1)], " "),
        1,
    ),
    "a comment": ("# X (mm)  Y (mm)  Phase (deg)\n" + table(SMALL, "  "), 400),
    "a row of units": ("x,y,phase\nmm,mm,deg\n" + table(SMALL), 400),
    "Markdown": (
        "|x|y|phase|\n|-|-|-|\n" + table([["", *r, ""] for r in ROWS], "|"),
        1,
    ),
    "on its side": (table(zip(["x", "y", "phase"], *ROWS, strict=True)), 1),
}


@pytest.mark.parametrize("name", PRINTED_LISTS)
def test_headings_as_tools_print_them(bring, name):
    text, scale = PRINTED_LISTS[name]
    assert_phases(bring(text).codebook, PHASES[:1] / scale)


def test_each_pass_over_the_cells_is_a_mode(bring):
    reading = bring([row[1:] for row in GOOD])
    assert_phases(reading.codebook, PHASES[:2])
    assert "each cell is listed 2 times" in reading.doubts[0]


def test_modes_that_angles_tell_apart(bring):
    rows = [["theta_deg", "ix", "iy", "phase_deg"]]
    rows += [[ANGLES[m], x, y, DEGREES[m, x, y]] for m in range(4) for x, y in PLACES]
    assert_phases(bring(rows).codebook, PHASES)


def test_i_and_j_may_run_along_either_axis(bring):
    rows = [["i", "j", "phase_deg"], *([x, y, MAP[y, x]] for x, y in PLACES if x < 3)]
    with pytest.raises(ValueError, match="'m x y', 'm y x'"):
        bring(rows, cells=3)
    assert_phases(bring(rows, cells=3, layout="x y").codebook, PHASES[:1, :3])
    assert_phases(
        bring(rows, cells=3, layout="-y x").codebook, PHASES[0, 2::-1].T[None]
    )


@pytest.mark.parametrize("form", [list, np.array])
def test_a_list_without_headings_is_pointed_out(bring, form):
    rows = form([[x * 5.0, y * 5.0, DEGREES[0, x, y]] for x, y in PLACES])
    advice = r"columns 1 and 2 look like.*--columns x=1,y=2,phase=3"
    with pytest.raises(ValueError, match=advice):
        bring(rows)
    assert re.search(advice, bring(rows, layout="(x y) m", values="degrees").doubts[0])
    assert_phases(bring(rows, columns="x=1,y=2,phase=3").codebook, PHASES[:1])
    turned = bring(rows, columns={"x": "-1", "y": 2, "phase": 3})
    assert_phases(turned.codebook, PHASES[:1, ::-1])


GOOD = [["mode", "x", "y", "phase_deg"]]
GOOD += [[m, x, y, DEGREES[m, x, y]] for m in range(2) for x, y in PLACES]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (GOOD[:-1], {}, "no row for 'mode' = 1, 'x' = 4, 'y' = 2.*full rectangles"),
        ([*GOOD, GOOD[3]], {}, "line 32 repeats the cell of line 4"),
        ([*GOOD[:5], [0, 1, 90.5], *GOOD[6:]], {}, "line 6 has 3 cells"),
        ([*GOOD[:5], [0, 1, 1, "9O"], *GOOD[6:]], {}, "line 6, cell 4 is '9O'"),
        ([r for r in GOOD if r[1] != 2], {}, "'x' is not evenly spaced"),
        ([["f_GHz", *GOOD[0][1:]], *GOOD[1:]], {}, "once for each value of 'f_GHz'"),
        ([row[:3] for row in GOOD], {}, "'mode', 'x' and 'y' hold no phases"),
        (GOOD, {"cells": (3, 5)}, r"nothing fits 3 × 5.*\(2 × 5 × 3"),
        (GOOD, {"variable": "x"}, "'x' holds no phases"),
        (GOOD, {"columns": "gain"}, "no column 'gain'.*'phase_deg'"),
        (GOOD, {"columns": "4:2"}, "run backwards"),
        (GOOD, {"columns": "tilt=1"}, "a role must be one of"),
        (GOOD, {"columns": [True]}, "columns must be headings or numbers"),
        (GOOD, {"drop_rows": "99"}, "no row"),
        (GOOD, {"drop_rows": "top"}, "drop_rows must be line numbers"),
        (GOOD, {"drop_columns": "1:4"}, "no column of numbers is left"),
    ],
)
def test_a_broken_list_is_refused(bring, rows, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bring(rows, **options)


@pytest.mark.parametrize(
    ("header", "extra", "options", "doubt"),
    [
        ("x,y,phase_deg,mag_dB", -6, {}, "in 'mag_dB' the least is 0.5 of"),
        ("x,y,phase_deg,used", 1, {}, "'used' is 0 in some rows"),
        ("x,y,phase_rad,gain", 1, {"values": "degrees"}, "seems to hold radians"),
        ("x,y,phase_deg,gain", 1, {"layout": "y x"}, "'y x' is not followed"),
        ("x_mm,y_mm,phase_deg,gain", 1, {}, "20 mm by 13 mm apart"),
        (
            "x_cm,y_cm,phase_deg,gain",
            1,
            {"spacing": (0.2, 0.13), "frequency_ghz": 3},
            "200 mm by 130 mm apart",
        ),
        ("x_m,y_m,phase_deg,gain", 1, {}, "20000 mm by 13000 mm apart"),
        ("x_mm,y_mm,phase_deg,gain", 1, {"spacing": None}, "has --pitch-mm 20 13"),
    ],
)
def test_what_a_list_says_and_we_leave_out_is_told(
    bring, header, extra, options, doubt
):
    rows = cell_list(
        header, lambda m, x, y: [20 * x, 13 * y, MAP[y, x], extra * (x > 0)]
    )
    reading = bring(rows, **options)
    assert_phases(reading.codebook, PHASES[:1])
    assert len(reading.doubts) == 1 and doubt in reading.doubts[0]


def test_the_column_with_the_phases_is_never_guessed():
    with pytest.raises(ValueError, match="'phase_h' or 'phase_v'.*--variable"):
        read(TABLES / "cell_list.dat", (8, 4))


def labelled(top, left, rows):
    return [
        *top,
        *([*label, *row] for label, row in zip(left, rows.tolist(), strict=True)),
    ]


XS, YS = [-10.7, -5.35, 0, 5.35, 10.7], [-5.35, 0, 5.35]
MAPS = {
    "words": labelled([["", *(f"Col {k}" for k in range(5))]], [["Row A"]] * 3, MAP),
    "rows from the top": labelled([], [[f"Row {k}"] for k in (3, 2, 1)], MAP[::-1]),
    "columns from the right": [
        [f"x{k}" for k in range(5, 0, -1)],
        *MAP[:, ::-1].tolist(),
    ],
    "positions": labelled([["y/x (mm)", *XS]], [[y] for y in YS], MAP),
    "positions from the top": labelled([["", *XS]], [[-y] for y in YS], MAP[::-1]),
    "positions and a zero": labelled([[0, *XS]], [[y] for y in YS], MAP),
    "lengths": labelled(
        [["", *(f"{x} mm" for x in XS)]], [[f"{y} mm"] for y in YS], MAP
    ),
    "positions and NaN": labelled([["NaN", *XS]], [[y] for y in YS], MAP),
    "both backwards": labelled([[0, *XS[::-1]]], [[-y] for y in YS], MAP[::-1, ::-1]),
    "a column of heights": labelled([["y", *"ABCDE"]], [[3], [2], [1]], MAP[::-1]),
    "indices": labelled([["n", 1, 2, 3, 4, 5]], [[1], [2], [3]], MAP),
}
ELEMENTS = [f"e{k}" for k in range(15)]
BEAMS = {
    "angles in words": labelled([], [[f"Beam {a} deg"] for a in ANGLES], FLAT),
    "angles with a unit": labelled([], [[f"{a} deg"] for a in ANGLES], FLAT),
    "bare angles": labelled([], [[a] for a in ANGLES], FLAT),
    "two angles": labelled([["az", "el", *ELEMENTS]], [[a, 5] for a in ANGLES], FLAT),
    "an unknown heading": labelled([["tilt", *ELEMENTS]], [[9], [2], [7], [4]], FLAT),
    "number and name": labelled([], [[k, f"beam {k}"] for k in range(4)], FLAT),
    "a gain behind": [[*ELEMENTS, "gain_dB"], *([*row, 12.5] for row in FLAT.tolist())],
}


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("name", MAPS | BEAMS)
def test_labels_are_no_phases(bring, name, suffix):
    layout = None if name in MAPS else "m (x y)"
    reading = bring((MAPS | BEAMS)[name], suffix, layout=layout)
    assert_phases(reading.codebook, PHASES[:1] if name in MAPS else PHASES)
    assert not reading.doubts


@pytest.mark.parametrize(
    ("rows", "options", "advice"),
    [
        ([np.arange(15) * 5.35 - 37.45, *FLAT], {}, "--drop-rows 1"),
        ([np.arange(15) * 10 + 100, *FLAT], {}, "--drop-rows 1"),
        ([np.repeat(XS, 3), np.tile(YS, 5), *FLAT], {}, "--drop-rows 1:2"),
        ([ANGLES, *FLAT.T], {"layout": "x m", "cells": None}, "--drop-rows 1"),
        (BEAMS["bare angles"], {"layout": "m x", "cells": None}, "--drop-columns 1"),
    ],
)
def test_labels_that_would_fit_as_phases_are_pointed_out(bring, rows, options, advice):
    options = {"layout": "m (x y)", "values": "degrees"} | options
    assert any(f"({advice})" in doubt for doubt in bring(rows, **options).doubts)
    flag, lines = advice.split()
    reading = bring(rows, **options, **{flag[2:].replace("-", "_"): lines})
    assert np.allclose(reading.codebook.phases.reshape(4, -1), np.deg2rad(FLAT))
    assert not reading.doubts


@pytest.mark.parametrize("form", [list, np.array])
def test_labels_that_look_like_phases_can_be_dropped(bring, form):
    rows = form(labelled([], [[200, 7], [31, 250], [140, 9], [77, 300]], FLAT))
    with pytest.raises(ValueError, match=r"--drop-columns 1:2\) leaves 4 × 15"):
        bring(rows)
    for option in {"drop_columns": "1:2"}, {"columns": "3:"}:
        assert_phases(bring(rows, layout="m (x y)", **option).codebook, PHASES)


@pytest.mark.parametrize("beside", [[], ["theta"]])
def test_columns_in_another_order_than_their_numbers(bring, beside):
    rows = labelled([beside + ELEMENTS], [[a] * len(beside) for a in ANGLES], FLAT)
    backwards = [row[::-1] for row in rows]
    assert "'m (-x -y)'" in bring(backwards, layout="m (x y)").doubts[0]
    assert_phases(bring(backwards, layout="m (-x -y)").codebook, PHASES)
    by_name = [[row[k] for k in np.argsort(rows[0])] for row in rows]
    assert "out of order" in bring(by_name, layout="m (x y)").doubts[0]
    assert_phases(bring(by_name, layout="m (x y)", columns=ELEMENTS).codebook, PHASES)


@pytest.mark.parametrize("corner", ["", "y/x"])
def test_a_labelled_picture_for_each_mode(bring, corner):
    pictures = [
        labelled([[corner, *XS]], [[-y] for y in YS], m.T[::-1]) for m in DEGREES
    ]
    reading = bring("\n".join(map(table, pictures)))
    assert_phases(reading.codebook, PHASES)
    assert reading.layout == "m -y x"


def test_amplitudes_and_modes_without_headings_are_pointed_out(bring):
    rows = [[0.9, phase] for phase in FLAT[0]]
    (doubt,) = bring(rows, layout="(x y) m").doubts
    assert "mode 0 looks like amplitudes" in doubt
    with pytest.raises(ValueError, match="--columns mode=1,x=2,y=3,phase=4"):
        bring(GOOD[1:], values="degrees")
    assert_phases(
        bring(GOOD[1:], columns="mode=1,x=2,y=3,phase=4").codebook, PHASES[:2]
    )


@pytest.mark.parametrize("form", [list, np.array])
@pytest.mark.parametrize("place", [0, 5])
@pytest.mark.parametrize("scale", [YS, [10, 20, 30], [-0.0075, 0, 0.0075]])
@pytest.mark.parametrize("option", ["rows", "columns"])
def test_a_scale_at_either_end_of_any_matrix_is_pointed_out(
    bring, form, place, scale, option
):
    rows = np.insert(DEGREES[0], place, scale, axis=0)
    stored, layout = (rows, "x y") if option == "rows" else (rows.T, "y x")
    options = {"layout": layout, "cells": None, "values": "degrees"}
    (doubt,) = bring(form(stored), **options).doubts
    assert f"(--drop-{option} {place + 1})" in doubt
    reading = bring(form(stored), **options, **{f"drop_{option}": place + 1})
    assert_phases(reading.codebook, PHASES[:1])
    assert not reading.doubts


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_advice_on_bare_coordinates_works_wherever_they_stand(bring, order):
    rows = np.array(ROWS)[:, order]
    with pytest.raises(ValueError, match="cells' coordinates") as error:
        bring(rows, values="degrees")
    advice = re.search(r"--columns (\S+)\)", str(error.value))[1]
    x_is_first = order.index(0) < order.index(1)
    expected = PHASES[:1] if x_is_first else PHASES[:1].transpose(0, 2, 1)
    assert_phases(bring(rows, cells=None, columns=advice).codebook, expected)


@pytest.mark.parametrize(
    ("header", "row", "doubt"),
    [
        ("x,y,voltage", lambda p: [p / 72], "no heading says phase, so 'voltage'"),
        ("x,y,phase_error,shift_deg", lambda p: [p / 72, p], "'shift_deg' could hold"),
        ("x,y,state,phi_deg", lambda p: [int(p > 180), p], "'phi_deg' could hold"),
    ],
)
def test_a_column_that_may_not_be_the_phases_is_told_until_it_is_named(
    bring, header, row, doubt
):
    rows = cell_list(header, lambda m, x, y: [x, y, *row(MAP[y, x])])
    (told,) = bring(rows).doubts
    assert doubt in told
    assert not bring(rows, variable=rows[0][2]).doubts


@pytest.mark.parametrize(("scale", "told"), [(180, True), (180 / np.pi, False)])
def test_multiples_of_pi_are_not_radians(bring, scale, told):
    rows = cell_list("x,y,phase (pi rad)", lambda m, x, y: [x, y, MAP[y, x] / scale])
    assert any("count in π" in doubt for doubt in bring(rows).doubts) == told


@pytest.mark.parametrize(
    ("header", "beside", "doubt"),
    [
        ([["dB(S11)", "ang_deg(S11)"]], lambda p: 40 + p / 9, "'dB(S11)' is taken for"),
        ([], lambda p: -p / 100, "mode 0 looks like amplitudes"),
        ([], lambda p: 28, "mode 0 looks like amplitudes"),
    ],
)
def test_another_quantity_beside_the_phases_is_told(bring, header, beside, doubt):
    rows = [*header, *([beside(phase), phase] for phase in FLAT[0])]
    options = {"layout": "(x y) m", "values": "degrees"}
    assert any(doubt in told for told in bring(rows, **options).doubts)


@pytest.mark.parametrize("level", [0, 45, 180])
def test_a_flat_mode_is_no_amplitude(bring, level):
    rows = [[level, phase] for phase in FLAT[0]]
    assert not bring(rows, layout="(x y) m", values="degrees").doubts


def test_in_phase_and_quadrature_are_the_parts(bring):
    parts = WEIGHTS[0].real, WEIGHTS[0].imag
    rows = cell_list("x,y,I,Q", lambda m, x, y: [x, y, *(p[x, y] for p in parts)])
    assert_phases(bring(rows).codebook, PHASES[:1], within=1e-5)


@pytest.mark.parametrize("header", [[], [["element", "phase_deg"]]])
def test_rows_sorted_by_name_are_pointed_out(bring, header):
    rows = list(zip(ELEMENTS, FLAT[0], strict=True))
    assert not bring(header + rows, layout="(x y)").doubts
    (doubt,) = bring(header + sorted(rows), layout="(x y)").doubts
    assert "numbers the rows out of order" in doubt


def test_a_remark_in_one_label_does_not_turn_the_picture(bring):
    rows = labelled([], [["Row 3 (top)"], ["Row 2"], ["Row 1"]], MAP[::-1])
    assert_phases(bring(rows).codebook, PHASES[:1])


def test_rows_of_statistics_are_no_modes(bring):
    names = [*([f"beam {k}"] for k in range(4)), ["Min"], ["Max"]]
    rows = labelled([], names, np.r_[FLAT, [FLAT.min(0), FLAT.max(0)]])
    reading = bring(rows, layout="m (x y)")
    assert_phases(reading.codebook, PHASES)
    assert len(reading.doubts) == 2


def test_sheets_whose_labels_disagree_are_pointed_out(tmp_path):
    rows = labelled([], [[f"Row {k}"] for k in (1, 2, 3)], MAP)
    write_xlsx(path := tmp_path / "two.xlsx", up=rows, down=rows[::-1])
    (doubt,) = read(path, variable="all_sheets").doubts
    assert "'down' run the other way" in doubt


def test_a_numbered_line_that_lost_its_hex_loses_no_mode(bring):
    rows = [[0, "f0" * 32], [1, "to do"], [2, "cc" * 32]]
    with pytest.raises(ValueError, match="line 2: a pattern needs 64"):
        bring(rows, cells=16)


def test_a_layout_against_the_labels_is_pointed_out():
    (doubt,) = read(TABLES / "rows_top_down.xlsx", None, layout="y x").doubts
    assert "'-y x'" in doubt


@settings(max_examples=40)
@given(st.integers(2, 8), st.integers(2, 8), st.sampled_from([1, 2, 3, 9]), seeds)
def test_ramps_are_not_taken_for_labels(tmp_path_factory, q_x, q_y, bits, seed):
    start, width = np.random.default_rng(seed).uniform(0, 1, (2, 2))
    beam = irslib.quadratic_mode(
        Surface((q_x, q_y)), start=start, width=width * (seed % 2)
    )
    degrees = np.rad2deg(irslib.quantize(beam, bits).phases).round(2)
    (path := tmp_path_factory.getbasetemp() / "ramp.csv").write_text(table(degrees[0]))
    reading = read(path, None, layout="x y", values="degrees")
    assert_phases(reading.codebook, np.deg2rad(degrees))


@pytest.mark.parametrize("gap", ["nan", "NaN", ""])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_round_aperture_is_refused(bring, gap, suffix):
    rows = (TABLES / "round_nan.csv").read_text().replace("nan", gap).splitlines()
    with pytest.raises(ValueError, match="line 1, cell 1.*Only full rectangles"):
        bring([row.split(",") for row in rows], suffix, cells=8)
    for content in np.genfromtxt(rows, delimiter=","), [[None, 1.5], [2.5, 3.5]]:
        with pytest.raises(ValueError, match="Only full rectangles"):
            bring(content, ".json", cells=None, layout="x y")


def test_a_workbooks_cell_is_never_split(bring):
    rows = [["0 deg; 5 deg\t7", *row] for row in FLAT.tolist()]
    assert_phases(bring(rows, ".xlsx", layout="m (x y)").codebook, PHASES)
    with pytest.raises(ValueError, match="each number a cell of its own"):
        bring([[line] for line in table(FLAT).split()], ".xlsx")
    for spelling in "({0.real}, {0.imag})", "{0.real} + {0.imag}i":
        rows = [[spelling.format(w) for w in row] for row in WEIGHTS[0]]
        assert_phases(bring(rows, ".xlsx").codebook, PHASES[:1], within=1e-5)


def test_a_sheet_for_each_mode_with_a_list_on_each(tmp_path):
    sheets = {
        f"beam{m}": [
            ["x", "y", "p_deg"],
            *([x, y, DEGREES[m, x, y]] for x, y in PLACES),
        ]
        for m in range(4)
    }
    write_xlsx(path := tmp_path / "a.xlsx", **sheets)
    assert_phases(read(path, variable="all_sheets").codebook, PHASES)
    assert_phases(read(path, variable="beam2", columns="p_deg").codebook, PHASES[2:3])


def test_the_chain_of_a_workbooks_formulas_does_not_count(tmp_path):
    """That of 256 × 1024 formulas is larger than the limit on parts without cells."""
    write_xlsx(path := tmp_path / "a.xlsx", beams=FLAT.tolist())
    chain = '<c r="AMJ256" i="1"/>' * (256 * 1024)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/calcChain.xml", f"<calcChain>{chain}</calcChain>")
    assert_phases(read(path, layout="m (x y)").codebook, PHASES)


PARTS = np.stack([WEIGHTS.real, WEIGHTS.imag], axis=-1)
RECORDS = [
    {"theta": a, "phases": p} for a, p in zip(ANGLES, DEGREES.tolist(), strict=True)
]
JSONS = {
    "nested": {
        "about": {"by": "me", "sha256": "ab" * 32},
        "a": {"b": DEGREES.tolist()},
    },
    "records": {"frequency": 28e9, "beams": RECORDS},
    "a key for each mode": {f"beam {m}": DEGREES[m].tolist() for m in range(4)},
    "numbered keys": dict(enumerate(DEGREES.tolist())),
    "pandas": {
        "columns": ["mode", "ix", "iy", "phase"],
        "data": [[*place, value] for place, value in np.ndenumerate(DEGREES)],
    },
    "pairs": PARTS.tolist(),
    "two arrays": {"real": WEIGHTS.real.tolist(), "imag": WEIGHTS.imag.tolist()},
    "objects": [
        [[{"re": a, "im": b} for a, b in r] for r in m] for m in PARTS.tolist()
    ],
    "texts": WEIGHTS.astype(str).tolist(),
    "columns": {
        **dict(
            zip(
                ["mode", "ix", "iy"],
                np.indices(DEGREES.shape).reshape(3, -1).tolist(),
                strict=True,
            )
        ),
        "phase_deg": DEGREES.ravel().tolist(),
    },
}


@pytest.mark.parametrize("name", JSONS)
def test_json(bring, name):
    variable = "all_keys" if name == "a key for each mode" else None
    reading = bring(JSONS[name], ".json", variable=variable)
    assert_phases(reading.codebook, PHASES, within=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(JSONS["records"], indent=1)[:-40], r"line \d+ is not valid JSON"),
        (json.dumps(DEGREES.tolist(), indent=1)[:-40], "cut short"),
        ("// by me\n" + json.dumps(JSONS["nested"], indent=1), "line 1 is not valid"),
        ('{"w": [[1, 2, 3], [4, 5]]}', "unequal lengths"),
        ('{"w": [1, 2], "w": [3, 4]}', "same key twice"),
        ('{"w": ' + "[" * 10**5, "nested too deeply"),
        ('{"w": [], "v": {}}', "nothing fits"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_json_is_refused(bring, text, message):
    with pytest.raises(ValueError, match=message):
        bring(text, ".json")


@pytest.mark.parametrize(
    ("stored", "layout"),
    [
        (PARTS, "m x y c"),
        (PARTS.transpose(3, 0, 1, 2), "c m x y"),
        (PARTS.reshape(4, 30), "m (x y c)"),
        (PARTS.transpose(0, 3, 1, 2).reshape(4, 30), "m (c x y)"),
        (PARTS.transpose(1, 2, 0, 3).reshape(15, 8), "(x y) (m c)"),
        (np.rint(32767 * PARTS).reshape(4, 30), "m (x y c)"),
    ],
)
def test_real_and_imaginary_parts_are_found(bring, stored, layout):
    without = layout.replace("(m c)", "m").replace("c", "")
    for options in {"layout": layout}, {"layout": without}:
        reading = bring(stored, **options)
        assert_phases(reading.codebook, PHASES, within=1e-4)
        assert (reading.layout, reading.values) == (layout, "complex")


def test_parts_of_unequal_weights_need_to_be_called_complex(bring, tmp_path):
    tapered = (PARTS * [[1], [2], [1]]).reshape(4, 30)
    with pytest.raises(ValueError, match=r"real and imaginary.*--values complex"):
        bring(tapered, layout="m (x y)")
    reading = bring(tapered, layout="m (x y)", values="complex")
    assert_phases(reading.codebook, PHASES, within=1e-5)
    assert "amplitudes differ" in reading.doubts[0]
    scipy.io.savemat(tmp_path / "a.mat", {"W_re": WEIGHTS.real, "W_im": WEIGHTS.imag})
    assert_phases(read(tmp_path / "a.mat").codebook, PHASES, within=1e-5)


STATES = np.random.default_rng(6).integers(0, 4, (4, *CELLS))
WORDS = ["".join(map(str, mode.ravel())) for mode in STATES]
PICTURES = [["".join(map(str, row)) for row in mode.T] for mode in STATES]
DIGITS = {
    "a title": ("28 GHz board, 2024\n" + "\n".join(WORDS), "m (x y)"),
    "labels": (
        table([["angle", "states"], *zip(ANGLES, WORDS, strict=True)]),
        "m (x y)",
    ),
    "groups": (table(PICTURES, " "), "m (y x)"),
    "pictures": ("\n\n".join(map("\n".join, PICTURES)), None),
    "captions": (
        table([[f"Beam {k}", *p] for k, p in enumerate(PICTURES)], "\n"),
        None,
    ),
    "literals": ("\n".join(f"0b{word}" for word in WORDS), "m (x y)"),
    "binary codes": (table([[f"{s:02b}" for s in m.flat] for m in STATES]), "m (x y)"),
    "JSON": (json.dumps({"patterns": WORDS}), "m (x y)"),
}


@pytest.mark.parametrize("name", DIGITS)
def test_digits(bring, name):
    text, layout = DIGITS[name]
    assert_phases(bring(text, layout=layout, bits=2).codebook, STATES * np.pi / 2)


def test_a_column_of_digits_can_be_named(bring):
    rows = [["h", "v"], *zip(WORDS, WORDS[::-1], strict=True)]
    for option in {"variable": "h"}, {"columns": 1}, {"drop_columns": "v"}:
        reading = bring(rows, layout="m (x y)", bits=2, **option)
        assert_phases(reading.codebook, STATES * np.pi / 2)


@pytest.mark.parametrize("side", [8, 32])
def test_a_long_row_of_digits_is_neither_hex_nor_one_number(bring, side):
    bits = np.random.default_rng(7).integers(0, 2, (2, side**2))
    reading = bring(table(bits, ""), cells=side, layout="m (x y)")
    assert_phases(reading.codebook, np.pi * bits.reshape(2, side, side))


@pytest.mark.parametrize("slip", [WORDS[1][1:], WORDS[1] + "0", "O" + WORDS[1][1:]])
def test_a_slip_among_digits_loses_no_mode(bring, slip):
    with pytest.raises(ValueError, match="line 2 has"):
        bring("\n".join([WORDS[0], slip, *WORDS[2:]]), layout="m (x y)", bits=2)


def test_numbers_of_three_digits_stay_numbers(bring):
    degrees = 90 * STATES[0]
    text = "".join(f"{value:03}\n" for value in degrees.ravel())
    assert_phases(bring(text, layout="(x y)").codebook, np.deg2rad(degrees)[None])


HEX = ["FF00" * 16, "8" + "0" * 63]


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        ([["index", "pattern", "angle"], [0, HEX[0], -30], [1, HEX[1], 30]], ".csv"),
        ([["left half", "0x" + HEX[0]], ["top left", "0x" + HEX[1]]], ".xlsx"),
        ([["!0x" + HEX[0]], ["!0x" + HEX[1]]], ".xlsx"),
        ({"board": "OpenSourceRIS", "patterns": HEX}, ".json"),
        ([{"angle": 10, "hex": pattern} for pattern in HEX], ".json"),
    ],
)
def test_hex(bring, content, suffix):
    expected = np.zeros((2, 16, 16))
    expected[0, :8] = expected[1, 0, 15] = np.pi
    assert_phases(bring(content, suffix, cells=None).codebook, expected)


@pytest.mark.parametrize("slip", [HEX[0][2:], HEX[0][:9], HEX[0].replace("0", "O")])
def test_a_slip_among_hex_loses_no_mode(bring, slip):
    with pytest.raises(ValueError, match="line 2: a pattern needs 64"):
        bring("\n".join([HEX[0], slip, HEX[1]]), cells=16)


def test_a_checksum_is_no_pattern(bring):
    rows = [["sha256", "c0ffee12" * 8], *FLAT.tolist()]
    assert_phases(bring(rows, layout="m (x y)").codebook, PHASES)


@pytest.mark.parametrize("suffix", [".npz", ".mat", ".csv"])
def test_a_files_own_spacing_counts_unless_another_is_given(suffix):
    path = DATA / f"codebook_v1{suffix}"
    reading = read_codebook(path)
    assert reading.codebook.surface == Surface((3, 2), (0.5, 0.3))
    assert not reading.doubts and not reading.inferred
    with pytest.warns(UserWarning, match="not the spacing given"):
        other = irslib.import_codebook(path, Surface((3, 2), 0.25))
    assert other.surface.spacing == (0.25, 0.25)
