"""One case for each smaller guess of the importer, which fails without that guess.

A guess that no such case needs should be deleted.
"""

import json

import numpy as np
import pytest
import scipy.io

from tests.files.test_importing import assert_phases, write_v73, write_xlsx
from tests.files.test_tables import (
    ANGLES,
    DEGREES,
    ELEMENTS,
    FLAT,
    GOOD,
    HEX,
    MAP,
    PHASES,
    PLACES,
    ROWS,
    STATES,
    WEIGHTS,
    WORDS,
    XS,
    YS,
    bring as bring,
    cell_list,
    labelled,
    read,
    table,
)

BEAMS = {"layout": "m (x y)", "values": "degrees"}
COLUMNS = {"layout": "(x y) m", "values": "degrees"}
FREE = {"layout": "y x", "values": "degrees", "cells": None}
ONE = PHASES[:1]
SCATTERED = [40, -30, 10, -60]


def column(labels):
    return [[label] for label in labels]


def listed(header, row, modes=4):
    return [header.split(","), *(row(m, *p) for m in range(modes) for p in PLACES)]


READ = {
    # Numbers that label rows or columns
    "signed labels beside phases that are not": (
        labelled([], column(SCATTERED), FLAT),
        BEAMS,
        PHASES,
    ),
    "labels too large for radians": (
        labelled([], column([40, 30, 10, 60]), PHASES.reshape(4, -1)),
        BEAMS | {"values": "radians"},
        PHASES,
    ),
    "labels too large for weights": (
        labelled([], column([40, 30, 10, 60]), WEIGHTS.reshape(4, -1)),
        BEAMS | {"values": "complex"},
        PHASES,
    ),
    "labels that count down among states": (
        labelled([], column([3, 2, 1, 0]), STATES.reshape(4, -1)),
        BEAMS | {"values": "states", "bits": 2},
        STATES * np.pi / 2,
    ),
    "even labels with many digits": ([np.arange(4) * 75 / 7, *FLAT.T], COLUMNS, PHASES),
    "a first row and column that count": (
        labelled([[0, 1, 2, 3, 4, 5]], column([1, 2, 3]), MAP),
        {"layout": "y x", "values": "degrees"},
        ONE,
    ),
    "a corner, with uneven axes": (
        labelled([["mm", 0, 1, 3, 7, 9]], column([2, 3, 8]), MAP),
        FREE,
        ONE,
    ),
    "a corner, with counts above one row": (
        [["n", *range(15)], [9, *FLAT[0]]],
        BEAMS,
        ONE,
    ),
    "a corner above words": (
        labelled([["", *range(15)]], column("ABCD"), FLAT),
        BEAMS,
        PHASES,
    ),
    "heights from the top, with that layout": (
        labelled([["y", "c1", "c2", "c3", "c4", "c5"]], column([3, 2, 1]), MAP[::-1]),
        {"layout": "-y x"},
        ONE,
    ),
    "numeric headings that fall": (
        labelled([["", *XS[::-1]]], column(YS), MAP[:, ::-1]),
        {},
        ONE,
    ),
    "more words than numbers in every row": (
        [["a b", "c d", phase] for phase in FLAT[0]],
        {"layout": "(x y)"},
        ONE,
    ),
    "a column of names after one of numbers": (
        labelled([], [[7, f"beam {k}"] for k in range(4)], FLAT),
        BEAMS,
        PHASES,
    ),
    "axes that count, around few cells": (
        labelled([[9, 1, 2]], column([1, 2]), MAP[:2, :2]),
        {"layout": "y x", "values": "degrees", "cells": 2},
        ONE[:, :2, :2],
    ),
    "small labels beside smaller weights": (
        labelled([], column([4, 3, 1, 6]), WEIGHTS.reshape(4, -1)),
        BEAMS | {"values": "complex"},
        PHASES,
    ),
    "a corner, with counts above a map of one row": (
        [["y/x", 1, 2, 3, 4, 5], [-7, *MAP[0]]],
        {"layout": "y x", "values": "degrees", "cells": (5, 1)},
        ONE[:, :, :1],
    ),
    "a gap in the corner, above words": (
        labelled([["", 40, 10, 30, 20, 50]], column("ABC"), MAP),
        FREE,
        ONE,
    ),
    "a word in the corner that names a place": (
        labelled([["row", 40, 10, 30, 20, 50]], column("ABC"), MAP),
        FREE,
        ONE,
    ),
    "any word in the corner, before counts": (
        labelled([["board", 1, 2, 3, 4, 5]], column("ABC"), MAP),
        FREE,
        ONE,
    ),
    "a place in the corner, above uneven labels": (
        labelled([["beam", *SCATTERED, *range(11)]], column([0, 1, 2, 3]), FLAT),
        BEAMS,
        PHASES,
    ),
    "a last column that is dropped, with gaps": (
        [[*row, *["7"] * (k % 2)] for k, row in enumerate(FLAT)],
        BEAMS | {"drop_columns": 16},
        PHASES,
    ),
    "a title in the corner, above numbers": (
        labelled([["phase", *XS]], column(YS), MAP),
        {},
        ONE,
    ),
    # Headings
    "a heading above an empty column": ([["x", "y", "phase", "note"], *ROWS], {}, ONE),
    "a column with no heading beside one of unknown meaning": (
        [["", "x", "y", "p_deg"], *([7, *row] for row in ROWS)],
        {},
        ONE,
    ),
    "m beside n_x and n_y": (
        cell_list("m,n_x,n_y,phase", lambda m, x, y: [m, x, y, DEGREES[m, x, y]], 4),
        {},
        PHASES,
    ),
    "the alphabet": ([list("abcdefghijklmno"), *FLAT], BEAMS, PHASES),
    "a sentence": (
        "phase of each x y\n" + table(MAP, " "),
        {"layout": "y x"},
        ONE,
    ),
    "a role that the user gives to another column": (
        listed("x,u,y,phase", lambda m, x, y: [4 - x, x, y, DEGREES[0, x, y]], 1),
        {"columns": "x=u"},
        ONE,
    ),
    "a heading that looks like a range or a role": (
        listed("x,y,a:b,t=0", lambda m, x, y: [x, y, *DEGREES[:2, x, y]], 1),
        {"columns": ["a:b", "t=0"]},
        PHASES[:2],
    ),
    "a column by its number": (
        [["x", "y", "u", "v"], *([*r[:2], 1, r[2]] for r in ROWS)],
        {"variable": "4"},
        ONE,
    ),
    "an angle that the user names": (
        listed("x,y,state,phi_deg", lambda m, x, y: [x, y, 0, DEGREES[0, x, y]], 1),
        {"variable": "phi_deg"},
        ONE,
    ),
    "a counter": (
        cell_list("index,phase", lambda m, x, y: [3 * x + y, DEGREES[0, x, y]]),
        {"layout": "(x y)"},
        ONE,
    ),
    "cells that count on through the modes": (
        cell_list(
            "mode,cell,phase",
            lambda m, x, y: [m, 15 * m + 3 * x + y, DEGREES[m, x, y]],
            4,
        ),
        BEAMS,
        PHASES,
    ),
    "modes whose cells come in order": (
        listed("mode,phase", lambda m, x, y: [m, DEGREES[m, x, y]]),
        BEAMS,
        PHASES,
    ),
    "modes that do not count keep their order": (
        listed(
            "mode,x,y,phase", lambda m, x, y: [SCATTERED[m], x, y, DEGREES[m, x, y]]
        ),
        {},
        PHASES,
    ),
    "an angle for each cell": (
        listed("x,y,theta,phase", lambda m, x, y: [x, y, x, DEGREES[0, x, y]], 1),
        {},
        ONE,
    ),
    "a unit in a label is not that of the phases": (
        [[f"{a} deg beam".replace("-", "m") for a in ANGLES], *PHASES.reshape(4, -1).T],
        {"layout": "(x y) m"},
        PHASES,
    ),
    "a row of units with a degree sign": (
        "x,y,phase\nmm,mm,°\n"
        + table([[x, y, p / 4] for x, y, p in ROWS]).replace(".0\n", "\n"),
        {},
        ONE / 4,
    ),
    "R's row names as words": (
        "x y phase\n" + table([[f"r{k}", *r] for k, r in enumerate(ROWS)], " "),
        {},
        ONE,
    ),
    # Spellings
    "a serial number above a table": ("id 20231130123\n" + table(FLAT), BEAMS, PHASES),
    "a time in each row": (
        labelled([["time", *ELEMENTS]], column([1700000000] * 4), FLAT),
        BEAMS,
        PHASES,
    ),
    "truth values": (
        np.where(STATES % 2, "TRUE", "FALSE").reshape(4, -1).tolist(),
        {"layout": "m (x y)"},
        STATES * np.pi,
    ),
    "whole numbers beside a year": (
        "made in 2023\n" + table(FLAT.astype(int)),
        BEAMS,
        np.deg2rad(DEGREES.astype(int)),
    ),
    "long numbers among short ones": (
        table([[1000, *range(14)]] * 2),
        BEAMS,
        np.deg2rad([[1000, *range(14)]] * 2).reshape(2, 5, 3),
    ),
    "a command inside a JSON text": (
        f'{{"sent": "!0x{"0" * 64}"}}',
        {"cells": 16, "spacing": 0.4},
        np.zeros((1, 16, 16)),
    ),
    "hex with no letter, for the board": (
        "0" * 64,
        {"cells": 16},
        np.zeros((1, 16, 16)),
    ),
    "states that could be pairs of parts": (
        np.tile([0, 1], 30).reshape(4, 15),
        {"layout": "(x y) m", "cells": (2, 2)},
        np.pi * np.tile([0, 1], 30).reshape(2, 2, 15).transpose(2, 0, 1),
    ),
}


def assert_read(bring, content, options, expected):
    reading = bring(content, **options)
    assert_phases(reading.codebook, expected, within=1e-5)
    assert not reading.doubts


@pytest.mark.parametrize("name", READ)
def test_it_is_read_as_meant(bring, name):
    assert_read(bring, *READ[name])


RAMPS = np.outer([10.123456, 100.1, 210.7, 130.3], np.arange(15)) % 360
QUIET = {
    "states that count down in the last row": (
        np.array([[0, 3, 1, 1], [2, 0, 0, 3], [3, 2, 1, 0]]),
        FREE | {"values": "states", "bits": 2},
    ),
    "two levels that make a small grid": (
        180 * np.array([[0, 1, 1, 0], [0, 0, 1, 1], [1, 1, 0, 0]]),
        FREE,
    ),
    "a ramp above ramps that wrap": (RAMPS, {"layout": "m x", "cells": None}),
    "a ramp above ramps that do not": (
        np.outer([10.123456, 3.1, 21.7, 13.345678], np.arange(15)),
        {"layout": "m x", "cells": None},
    ),
    "a ramp in whole degrees, which the next rows continue": (
        np.rint(
            np.add.outer(np.arange(4) * 50.4, np.arange(5) * 30)
            + np.outer([0, 0.3, 0, 0], range(5))
        ),
        FREE,
    ),
    "a ramp of the levels that the rest has too": (
        90 * np.array([[0, 1, 2, 3], [3, 1, 0, 0], [2, 2, 1, 3], [1, 0, 3, 3]]),
        FREE,
    ),
    "modes that steer along x and y, beside a flat one": (
        np.array([[0, 60 * x, 90 * y] for x, y in PLACES]),
        {"layout": "(x y) m"},
    ),
    "two modes whose levels make an uneven grid": (
        np.array([[[0, 20, 90, 100, 300][x], 90 * y, MAP[y, x]] for x, y in PLACES]),
        {"layout": "(x y) m"},
    ),
}


@pytest.mark.parametrize("name", QUIET)
def test_phases_raise_no_false_alarm(bring, name):
    numbers, options = QUIET[name]
    reading = bring(numbers.tolist(), **{"values": "degrees"} | options)
    assert reading.codebook.phases.size == numbers.size and not reading.doubts


TOLD = {
    "column 1 may hold labels": (np.c_[np.arange(15) ** 2, FLAT.T].tolist(), COLUMNS),
    "mode 0 looks like amplitudes": (
        [[1, phase] for phase in PHASES[0].flat],
        COLUMNS | {"values": "radians"},
    ),
    "hex patterns fix their own": (HEX[0], {"cells": 16, "layout": "y x"}),
    "--pitch-mm 20 13": (HEX[0], {"cells": 16, "spacing": None}),
    "even one of amplitude 0": (WEIGHTS * (STATES > 0), {}),
    "in 'amplitude' the least is 0.5": (
        listed(
            "x,y,amplitude,phase", lambda m, x, y: [x, y, 1 + (x > 0), MAP[y, x]], 1
        ),
        {},
    ),
    "these layouts fit too": (
        np.resize(DEGREES, (2, 5, 5, 3)) + np.arange(5)[:, None, None],
        {"values": "degrees"},
    ),
}


@pytest.mark.parametrize("doubt", TOLD)
def test_a_doubt_is_told(bring, doubt):
    content, options = TOLD[doubt]
    assert any(doubt in told for told in bring(content, **options).doubts)


REFUSED = {
    "could be in 'phase_deg' or 'phase_rad'": (
        [["phase_deg", "phase_rad"], *np.c_[FLAT[0], PHASES[0].ravel()]],
        COLUMNS,
    ),
    "'cell' is not evenly spaced": (
        [["cell", "phase"], *([k + (k > 7), p] for k, p in enumerate(FLAT[0]))],
        COLUMNS,
    ),
    "steps from 1 to 20": (
        listed("x,y,phase", lambda m, x, y: [[0, 1, 20, 21, 22][x], y, 1.5], 1),
        {},
    ),
    "no row for 'mode' = 'b'": (
        listed("mode,x,y,phase", lambda m, x, y: ["ab"[m], x, y, 1.5], 2)[:-1],
        {},
    ),
    "several arrays fit": ([["b1", *range(15)], ["b2", *FLAT[0]]], BEAMS),
    "'radians' or 'degrees', or 'states'": (np.resize([0, 7, 200, 31], (5, 3)), {}),
    "give values": (listed("x,y,phase_rad", lambda m, x, y: [x, y, MAP[y, x]], 1), {}),
    "all vary": (listed("x,y,z,phase", lambda m, x, y: [x, y, x * y, 1.5], 1), {}),
    "'amplitude' hold no phases": ([["amplitude"], *column(FLAT[0])], {}),
    "could be in 'tilt' to 'e14'": (
        labelled([["theta", "tilt", *ELEMENTS]], [[a, 2] for a in ANGLES], FLAT),
        BEAMS,
    ),
    "in pairs": (
        listed("x,y,re,im", lambda m, x, y: [x, y, 1, 0], 1),
        {"columns": "re"},
    ),
    "'x' must hold real numbers": ([["x", "y", "phase"], ["1j", 0, 5], *ROWS[1:]], {}),
    "line 3 has no 'mode'": ([*GOOD[:2], ["", *GOOD[2][1:]], *GOOD[3:]], {}),
    "line 3 has 5 cells": ([*GOOD[:2], [0, *GOOD[2]], *GOOD[3:]], {}),
    "no row for 'mode' = 3, its row = 15": (
        listed("mode,phase", lambda m, x, y: [m, DEGREES[m, x, y]])[:-1],
        BEAMS,
    ),
    "no row for 'mode' = 0, 'x' = 0, 'y' = 1": ([*GOOD[:2], *GOOD[3:]], {}),
    "the rows differ in length": (
        [["x", 0, 1, 2], ["y", 0, 1], ["phase", 1, 2, 3]],
        {},
    ),
    "line 2 has 30 digits, but others have 15": (
        "\n".join([WORDS[0], f"{WORDS[1]} {WORDS[1]}", *WORDS[2:]]),
        {"layout": "m (x y)", "bits": 2},
    ),
    "line 2 looks like a pattern": (f"!0x{HEX[0]}\n!0", {"cells": 16}),
    "names a column twice": (GOOD, {"columns": "phase_deg,4"}),
    "both headed 'p'": (
        [["x", "y", "p", "p"], *([*r, 1] for r in ROWS)],
        {"columns": "p"},
    ),
    "leaves no row": (GOOD, {"drop_rows": "1:"}),
    "3 axes, not two": (DEGREES, {"drop_rows": 1}),
    "size is not known": (FLAT, {"cells": None}),
    "must be from 0 to 3": (STATES + (STATES == 3), {"bits": 2, "values": "states"}),
    r"'w' \(words\)": (json.dumps({"w": [["a", 1], [2, 3]]}), {}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_would_be_a_wild_guess_is_refused(bring, message):
    content, options = REFUSED[message]
    with pytest.raises(ValueError, match=message):
        bring(content, **options)


def test_a_first_row_that_counts_can_be_kept(bring):
    rows = [[0, 1, 2, 3], [3, 1, 0, 2], [2, 2, 1, 0]]
    reading = bring(rows, cells=None, layout="x y", bits=2, variable="table")
    assert_phases(reading.codebook, np.pi / 2 * np.array([rows]))
    assert not reading.doubts


def test_heights_that_fall_put_a_minus_into_the_layout(bring):
    rows = labelled([["y", "c1", "c2", "c3", "c4", "c5"]], column([3, 2, 1]), MAP[::-1])
    assert_phases((reading := bring(rows)).codebook, ONE)
    assert reading.layout == "-y x"


def test_only_what_the_file_leaves_open_counts_as_inferred(bring):
    parts = WEIGHTS[0].real, WEIGHTS[0].imag
    stated = listed("x,y,re,im", lambda m, x, y: [x, y, *(p[x, y] for p in parts)], 1)
    assert bring(stated).inferred == bring(GOOD).inferred == ()
    beside = listed("x,y,phase,u", lambda m, x, y: [x, y, MAP[y, x], x], 1)
    reading = bring(beside)
    assert reading.inferred == ("variable", "values") and "without 'u'" in str(reading)


@pytest.mark.parametrize(
    "write",
    [
        lambda path: write_xlsx(path, w=FLAT.tolist()),
        lambda path: np.save(path.open("wb"), FLAT),
        lambda path: np.savez(path.open("wb"), w=FLAT),
        lambda path: write_v73(path, w=FLAT),
    ],
)
def test_the_content_decides_and_not_the_name(tmp_path, write):
    write(path := tmp_path / "download")
    assert_phases(read(path, **BEAMS).codebook, PHASES)


def test_parts_of_different_shapes_are_not_joined(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"re": DEGREES, "im": DEGREES[0, 0]})
    assert_phases(read(path).codebook, PHASES)
