"""As `test_guesses`, for the conditions under which a guess about a table is made."""

import numpy as np
import pytest

from tests.files.test_guesses import (
    BEAMS,
    COLUMNS,
    FREE,
    ONE,
    assert_read,
    column,
    listed,
)
from tests.files.test_importing import assert_phases
from tests.files.test_tables import (
    ANGLES,
    DEGREES,
    ELEMENTS,
    FLAT,
    GOOD,
    MAP,
    PHASES,
    PLACES,
    ROWS,
    STATES,
    WEIGHTS,
    XS,
    YS,
    bring as bring,
    labelled,
    table,
)

LINE = {"cells": (15, 1)}
NAMES = ["left", "up", "down", "wide"]
METRES = [-0.01, -0.005, 1e-18, 0.005, 0.01]
ACROSS = ["c1", "c2", "c3", "c4", "c5"]
FALLING = np.sort(np.sort(MAP, axis=0), axis=1)[::-1, ::-1]
RAMP = np.add.outer(62 * np.arange(3), 39.9 * np.arange(5)).round(1)
SIX_STATES = np.array([[0, 2, 2, 2, 3, 1], [3, 3, 0, 2, 1, 0], [1, 3, 2, 0, 1, 1]])
QUARTER = [[x, y, round(p) // 4] for x, y, p in ROWS]


def beside(header, more):
    """The list of one mode, with more columns after x, y and the phase."""
    return listed(
        f"x,y,phase,{header}", lambda m, x, y: [x, y, MAP[y, x], *more(x, y)], 1
    )


def from_map(degrees):
    return np.deg2rad(np.transpose(degrees))[None]


READ = {
    # Lists of cells
    "a title that names no phases": (
        [["pattern"], *column(FLAT[0])],
        COLUMNS,
        ONE,
    ),
    "a list of modes in a layout that has them last": (
        listed("mode,phase", lambda m, x, y: [m, DEGREES[m, x, y]]),
        COLUMNS,
        PHASES,
    ),
    "angles that tell the modes of numbered cells apart": (
        listed(
            "theta,cell,phase", lambda m, x, y: [ANGLES[m], 3 * x + y, DEGREES[m, x, y]]
        ),
        BEAMS,
        PHASES,
    ),
    "rows that share an angle": (
        labelled([["theta", *ELEMENTS]], column([10, 10, 20, 30]), FLAT),
        BEAMS,
        PHASES,
    ),
    "an angle beside each phase": (
        [["theta", "phase"], *zip(np.arange(15.0) ** 2, FLAT[0], strict=True)],
        {"layout": "x m", "cells": None},
        ONE.reshape(1, 15, 1),
    ),
    "a map for each mode, with both in columns": (
        [["mode", "y", *ACROSS]]
        + [[m, y, *DEGREES[m, :, y]] for m in range(4) for y in range(3)],
        {"layout": "m y x", "cells": None},
        PHASES,
    ),
    "a row for each mode of a line": (
        labelled([["mode", *ELEMENTS]], column(range(4)), FLAT),
        {"layout": "m x", "cells": None},
        PHASES.reshape(4, 15, 1),
    ),
    "rows that a counter puts in order": (
        labelled([["index", *ELEMENTS]], column([3, 2, 1, 0]), FLAT[::-1]),
        BEAMS,
        PHASES,
    ),
    "a line that is listed from its end": (
        [["x", "phase"], *[*enumerate(FLAT[0])][::-1]],
        LINE | {"layout": "x"},
        ONE.reshape(1, 15, 1),
    ),
    "heights that rise": (labelled([["y", *ACROSS]], column(YS), MAP), FREE, ONE),
    "heights in any order, below a corner": (
        labelled([["y", *XS]], column([0, 5.35, -5.35]), MAP[[1, 2, 0]]),
        FREE,
        ONE,
    ),
    "a zero with a rounding error among the positions": (
        labelled([["y", *METRES]], column(YS), MAP),
        FREE,
        ONE,
    ),
    "such positions, falling": (
        labelled([["", *METRES[::-1]]], column(YS), MAP[:, ::-1]),
        {},
        ONE,
    ),
    "the board's number in each row": (
        [["id", "phase"], *([7, phase] for phase in FLAT[0])],
        COLUMNS,
        ONE,
    ),
    "a counter with a gap": (
        [["index", "phase"], *([k + 9 * (k > 7), p] for k, p in enumerate(FLAT[0]))],
        COLUMNS,
        ONE,
    ),
    "measured positions": (
        listed("x,y,phase", lambda m, x, y: [5350 * x + 2 * y, y, MAP[y, x]], 1),
        {},
        ONE,
    ),
    "modes with numbers, and one with a name": (
        listed(
            "mode,x,y,phase",
            lambda m, x, y: [[0, 1, 2, "wide"][m], x, y, DEGREES[m, x, y]],
        ),
        {},
        PHASES,
    ),
    "a line of cells with both positions": (
        [["x_mm", "y_mm", "phase"], *([5 * k, 0, p] for k, p in enumerate(FLAT[0]))],
        LINE,
        ONE.reshape(1, 15, 1),
    ),
    "modes with names": (
        labelled([["element", *NAMES]], column(range(15)), FLAT.T),
        COLUMNS,
        PHASES,
    ),
    "a mode whose name has another meaning too": (
        [["left", "mean", "down", "wide"], *FLAT.T],
        COLUMNS,
        PHASES,
    ),
    "positions between two modes": (
        listed("b1,x,y,b2", lambda m, x, y: [MAP[y, x], x, y, DEGREES[1, x, y]], 1),
        {},
        PHASES[:2],
    ),
    "one angle for all cells": (beside("theta_deg", lambda x, y: [30]), {}, ONE),
    "angles beside several modes": (
        listed("x,y,theta_deg,b1,b2", lambda m, x, y: [x, y, x, *DEGREES[:2, x, y]], 1),
        {},
        PHASES[:2],
    ),
    "an angle in degrees for each mode": (
        listed(
            "theta_deg,x,y,phase", lambda m, x, y: [ANGLES[m], x, y, DEGREES[m, x, y]]
        ),
        {},
        PHASES,
    ),
    "a few amplitudes": (beside("amplitude", lambda x, y: [1] * (x == 0)), {}, ONE),
    "amplitudes that were never set": (beside("amplitude", lambda x, y: [0]), {}, ONE),
    "a mask that numbers the tiles": (beside("mask", lambda x, y: [1 + x]), {}, ONE),
    "a column for the mode that is empty": (beside("mode", lambda x, y: []), {}, ONE),
    "columns that the user names from the last": (
        [ELEMENTS, *FLAT[:, ::-1]],
        BEAMS | {"columns": ELEMENTS[::-1]},
        PHASES,
    ),
    "a role for one column, and headings for the others": (
        listed(
            "u,y,re,im", lambda m, x, y: [x, y, (w := WEIGHTS[0, x, y]).real, w.imag], 1
        ),
        {"columns": "x=u,re,im"},
        ONE,
    ),
    "only the places are named": (GOOD, {"columns": "x,y"}, PHASES[:2]),
    "i as an index, beside a quality": (
        listed("i,j,q,phase", lambda m, x, y: [x, y, 9, MAP[y, x]], 1),
        {},
        ONE,
    ),
    # Tables that count by position
    "phases that fall, below counts": (
        [range(5), *np.c_[MAP[:, :4], FALLING[:, 0]]],
        {},
        from_map(np.c_[MAP[:, :4], FALLING[:, 0]]),
    ),
    "phases that fall, beside counts": (
        labelled([], column(range(3)), FALLING),
        {},
        from_map(FALLING),
    ),
    "a column of words between the numbers, dropped": (
        [[row[0], name, *row[1:]] for name, row in zip(NAMES, FLAT, strict=True)],
        BEAMS | {"drop_columns": 2},
        PHASES,
    ),
    "names of which only some have numbers": (
        labelled([], column(["b2", "b1", "b3", "wide"]), FLAT),
        BEAMS,
        PHASES,
    ),
    "a unit in every heading": (
        [[f"{name}_deg" for name in NAMES], *(FLAT.T // 4)],
        {"layout": "(x y) m"},
        np.deg2rad(DEGREES // 4),
    ),
    "uneven labels, one of them negative": (
        labelled([], column([-30, 0, 10, 60]), FLAT),
        BEAMS,
        PHASES,
    ),
    "one label for all rows": (labelled([], column(["row"] * 3), MAP), FREE, ONE),
    "a label for a single row": ([["beam", *FLAT[0]]], BEAMS, ONE),
    "a gap before every row": (labelled([], column([""] * 4), FLAT), BEAMS, PHASES),
    "a corner above the labels of several maps": (
        labelled([["y/x", *XS]], column(YS * 2), np.r_[MAP, DEGREES[1].T]),
        {"layout": "(m y) x"},
        PHASES[:2],
    ),
    "a corner above counts from 0, and two rows": (
        labelled([["", 0, 1, 2, 3, 4]], column([0, 1]), MAP[:2]),
        FREE,
        ONE[:, :, :2],
    ),
    "a title in the corner, above two rows": (
        labelled([["y/x", *XS]], column(YS[:2]), MAP[:2]),
        FREE,
        ONE[:, :, :2],
    ),
    "a comment between a corner and its rows": (
        table([["y/x", *XS[::-1]], ["# made by hand"]])
        + table(labelled([], column(YS), MAP[:, ::-1])),
        {},
        ONE,
    ),
    "a heading that could be a unit": (
        [["deg"], *column(FLAT[0] // 4)],
        {"layout": "(x y)"},
        np.deg2rad(DEGREES[:1] // 4),
    ),
    "units in brackets, in a row of their own": (
        table([["x", "y", "phase"], ["(mm)", "(mm)", "(deg)"], *QUARTER], " "),
        {"frequency_ghz": 149.9},
        np.deg2rad(DEGREES[:1].round() // 4),
    ),
    "a remark in brackets as a heading": (
        table([["x", "y", "(old)", "phase"], *([x, y, 0, p] for x, y, p in ROWS)], " "),
        {},
        ONE,
    ),
    "a title with more words than there are columns": (
        "my own board row col test run\n" + table(MAP, " "),
        FREE,
        ONE,
    ),
    "a title with one word less than there are columns": (
        "measured phase map today\n" + table(MAP, " "),
        FREE,
        ONE,
    ),
    "a title as wide as the numbers in it are few": (
        [["board", 2, 2024], *FLAT],
        BEAMS,
        PHASES,
    ),
    "a comment in a sheet's cells": (
        [["# by", 1, 2, 3, 4], *([*row, "# 1", 7] for row in MAP.tolist())],
        {"suffix": ".xlsx"},
        ONE,
    ),
    "phases beside a column of unknown meaning": (
        [["u", "phase"], *FLAT[1::-1].T],
        COLUMNS,
        ONE,
    ),
    "words beside a column for each mode": (
        listed("x,y,owner,b1,b2", lambda m, x, y: [x, y, "Ann", *DEGREES[:2, x, y]], 1),
        {},
        PHASES[:2],
    ),
    "phases with no heading, before the positions": (
        [["", "x", "y"], *([p, x, y] for x, y, p in ROWS)],
        {},
        ONE,
    ),
    "a heading as the user spells it": (GOOD, {"columns": "Phase (deg)"}, PHASES[:2]),
    "a part of a table with headings, by its name": (
        labelled([["theta", *ELEMENTS]], column(ANGLES), FLAT),
        BEAMS | {"variable": "table[:,1:]"},
        PHASES,
    ),
    "a part without both edges, by its name": (
        labelled([[0, *XS]], column(YS), MAP),
        FREE | {"variable": "table[1:,1:]"},
        ONE,
    ),
    "metres above states": (
        [np.arange(5) * 0.0053571, *STATES[0].T],
        {"layout": "y x", "values": "states", "bits": 2},
        STATES[:1] * np.pi / 2,
    ),
    "angles above a ramp, whose first column continues them": (
        [[-60, -30, 0, 30, 60], *RAMP],
        {"layout": "y x", "values": "degrees"},
        from_map(RAMP),
    ),
    "uneven angles above a ramp": (
        [[-53, -24, 0, 24, 53], *RAMP],
        {"layout": "y x", "values": "degrees"},
        from_map(RAMP),
    ),
    "a sorted first row beside a gap": (
        labelled([], column([""] * 3), FALLING),
        FREE | {"cells": (5, 3)},
        from_map(FALLING),
    ),
    "a name for the first beam only": (
        labelled([], column(["wide", "", "", ""]), FLAT),
        BEAMS,
        PHASES,
    ),
    "a unit for the phases only": (
        table([["x", "y", "phase"], ["-", "-", "deg"], *QUARTER]),
        {},
        np.deg2rad(DEGREES[:1].round() // 4),
    ),
    "a title with one word less than there are columns, above counts": (
        "row col x y z\n" + table(labelled([], column(range(3)), MAP), " "),
        {},
        ONE,
    ),
    "rows named x and y, and more than a list has": (
        labelled([], column("pqrstuvwxyzefgh"), FLAT.T),
        COLUMNS,
        PHASES,
    ),
    "a series of phases after a column of unknown meaning": (
        labelled([["u", *(f"phase{k}" for k in range(15))]], column([7] * 4), FLAT),
        BEAMS,
        PHASES,
    ),
    "a place as the label of merged cells": (
        labelled([], column(["beam", "", "", ""]), FLAT),
        BEAMS,
        PHASES,
    ),
    "headings of which two count down": (
        [["c2", "c1", "left", "up", "wide"], *MAP],
        {},
        ONE,
    ),
    "a last ramp that the size needs": (
        [*MAP[:2], [10, 20, 30, 40, 50]],
        {"layout": "y x"},
        from_map([*MAP[:2], [10, 20, 30, 40, 50]]),
    ),
    "a flat mode of very few cells": (
        [[30, 30, 30], FLAT[0, :3]],
        {"layout": "m x", "values": "degrees", "cells": (3, 1)},
        np.deg2rad([[30, 30, 30], FLAT[0, :3]])[..., None],
    ),
    "metres above other states": (
        [np.arange(6) * 0.0053571, *SIX_STATES],
        {"layout": "y x", "values": "states", "bits": 2, "cells": (6, 3)},
        from_map(90 * SIX_STATES),
    ),
    "labels that count down beside one column": (
        labelled([], column(ELEMENTS[::-1]), FLAT[:1].T),
        {"layout": "(x y)"},
        ONE,
    ),
    "a last column that is dropped, and a gap before it": (
        [[*row[:2], 7, *row[2:], "?"] for row in FLAT],
        BEAMS | {"drop_columns": "3,17"},
        PHASES,
    ),
    "a series of phases before a column of unknown meaning": (
        [[*(f"phase{k}" for k in range(15)), "u"], *([*row, 7] for row in FLAT)],
        BEAMS,
        PHASES,
    ),
    "a first column for the mode that is empty": (
        [GOOD[0], *(["", *row] for row in ROWS)],
        {},
        ONE,
    ),
    "rows that count down in words, below a known heading": (
        labelled([["row", *ACROSS]], column(["Row 3", "Row 2", "Row 1"]), MAP[::-1]),
        {},
        ONE,
    ),
    "i alone is an index": (
        labelled([["i", *ELEMENTS]], column(range(4)), FLAT),
        BEAMS,
        PHASES,
    ),
    "a remark after the first cell of a list": (
        [["x", "y", "phase"], [*ROWS[0], "feed"], *ROWS[1:]],
        {},
        ONE,
    ),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_as_meant(bring, name):
    assert_read(bring, *READ[name])


FLAT_WEIGHTS = WEIGHTS.reshape(4, -1)
RISING = np.sort(FLAT[:, :7])
CURVED = np.arange(6) * 10.123456 + np.outer(range(4), np.arange(6) ** 2) ** 1.1
LEVELS = np.array([[0, 90, 180, 0, 90, 180], [0, 0, 0, 90, 90, 90]])
QUIET = {
    "a first mode that is stronger": (FLAT_WEIGHTS * [[3], [1], [1], [1]], "complex"),
    "a flat mode that is stronger": (np.r_[[[3] * 15], FLAT_WEIGHTS], "complex"),
    "a first mode of signs": (np.r_[[[1, -1, -1] * 5], FLAT_WEIGHTS], "complex"),
    "three phases that count down": (
        np.array([[2, 1, 0], [0, 2, 1], [1, 0, 2], [2, 2, 0]]),
        "degrees",
    ),
    "two columns": (FLAT[:, :2], "degrees"),
    "a ramp above curves": (CURVED, "degrees"),
    "a few phases that happen to rise": (
        np.r_[[[5, 20, 99, 300]], FLAT[:, :4]],
        "degrees",
    ),
    "phases that rise in every row": (RISING, "degrees"),
    "phases with a sign": (FLAT - 180, "degrees"),
    "radians with two decimals": (np.deg2rad(FLAT).round(2), "radians"),
    "too few phases to tell": (np.array([[-20, -90, -5], [40, 10, 70]]), "degrees"),
    "ramps that grow steeper": (np.outer([70, 90, 110], range(5)) % 360, "degrees"),
    "a grid in two of many modes": (np.c_[np.tile(FLAT.T, 3), PLACES], "degrees"),
    "two modes that visit a grid twice": (
        np.c_[np.tile(LEVELS[0], 2), FLAT[0, :12], np.tile(LEVELS[1], 2)],
        "degrees",
    ),
    "two modes that leave out points of a grid": (
        np.c_[FLAT[0, :6], LEVELS[0], LEVELS[0] % 180],
        "degrees",
    ),
    "two modes that visit a grid unevenly": (
        np.c_[FLAT[0, :12], np.r_[LEVELS.T, np.zeros((6, 2))]],
        "degrees",
    ),
}


@pytest.mark.parametrize("name", QUIET)
def test_phases_raise_no_false_alarm(bring, name):
    numbers, values = QUIET[name]
    reading = bring(numbers.tolist(), layout="y x", cells=None, values=values)
    expected = {"complex": np.angle, "degrees": np.deg2rad, "radians": np.real}[values]
    assert_phases(reading.codebook, expected(numbers).T[None])
    assert not any("labels" in d or "coordinates" in d for d in reading.doubts)


TOLD = {
    "each cell is listed 2 times": (
        listed(
            "index,x,y,phase", lambda m, x, y: [15 * m + 3 * x + y, x, y, MAP[y, x]], 2
        ),
        {},
    ),
    "so each pass is taken as one": (
        listed("pol,x,y,phase", lambda m, x, y: [y % 2, x, y, MAP[y, x]], 2),
        {},
    ),
    "line 1 may hold labels": (
        np.r_[
            [[0, 30, 60, 90, 120]],
            np.arange(0, 300, 15).reshape(4, 5) * 7 % 300,
            [[7, 3, 50, 9, 1]],
        ].tolist(),
        FREE,
    ),
    "columns 4 and 5 look like": (np.c_[FLAT[:3].T, PLACES].tolist(), COLUMNS),
    "--columns x=2,y=3,phase=4": (
        [[1, *row] for row in ROWS],
        COLUMNS,
    ),
    "--drop-rows 3,4": (np.c_[FLAT[:2].T, PLACES].T.tolist(), BEAMS),
    "no heading says phase, so 's21'": ([["x", "y", "s21"], *ROWS], {}),
    "line 5 may hold labels": ("board\n" + table([*MAP, [10, 20, 30, 40, 50]]), FREE),
    "column 1 numbers the rows out of order": (
        sorted(zip(ELEMENTS, FLAT[0], strict=True)),
        COLUMNS,
    ),
    "line 1 may hold labels, and not": (np.array([[0, *XS], *np.c_[YS, MAP]]), FREE),
    "column 1 may hold labels": (
        labelled([], column(ANGLES), FLAT),
        {"layout": "m x", "values": "degrees", "cells": None, "variable": "table"},
    ),
}


@pytest.mark.parametrize("doubt", TOLD)
def test_a_doubt_is_told(bring, doubt):
    content, options = TOLD[doubt]
    assert any(doubt in told for told in bring(content, **options).doubts)


REFUSED = {
    "in pairs": (beside("im", lambda x, y: [1]), {"columns": "im"}),
    "no row for 'mode' = 0, 'x' = 4, 'y' = 2": (
        [*GOOD[:15], *GOOD[16:]],
        {"columns": "x=-x"},
    ),
    "line 18 repeats the cell of line 17": (
        listed("mode,cell,phase", lambda m, x, y: [m, max(3 * x + y, m), 1.5], 2),
        BEAMS,
    ),
    "line 17 repeats the cell of line 2": ([["x", "y", "phase"], *ROWS, ROWS[0]], {}),
    "line 3 repeats the cell of line 2": (
        [["x", "y", "phase"], *(row for row in ROWS for _ in range(2))],
        {},
    ),
    "cell 2 is 'NA'": ([[row[0], "NA", *row[2:]] for row in FLAT], BEAMS),
    "cell 2 is 'off'": (
        [
            [row[0], word, *row[2:]]
            for word, row in zip(["off", "", "", ""], FLAT, strict=True)
        ],
        BEAMS,
    ),
    "cell 6 is '1O'": ([[*row, "1O"] for row in MAP], FREE),
    "cell 1 is '1O'": ([["1O", *row] for row in MAP], FREE),
    "'x', not a number. If it is a label": (
        [FLAT[0], [*FLAT[1, :7], "x", *FLAT[1, 8:]], FLAT[2]],
        BEAMS,
    ),
    "nothing fits": (labelled([[9, 1, 2, 3, 4, 5]], column([70, 20, 40]), MAP), {}),
    "--columns x=1,y=2,phase=3": (ROWS * 2, {}),
    "--columns x=2,y=3,phase=1": ([[p, x, y] for x, y, p in ROWS] * 2, {}),
    "could be in 'b1', 'b2' or 'v3'": (
        listed("x,y,b1,b2,v3", lambda m, x, y: [x, y, *DEGREES[:3, x, y]], 1),
        {},
    ),
    "give values": (
        [["a_deg", "b_rad"], *(FLAT[:2].T // 4)],
        {"layout": "(x y) m", "columns": "1:2"},
    ),
    "cell 1 is '1.5V'": (
        labelled([["1.5V", 1, 2, 3, 4, 5]], column([1, 2, 3]), MAP),
        FREE,
    ),
    "cell 1 is 'y'": (
        [["y", *XS], [YS[0], *MAP[0]], [0], [YS[2], *MAP[2]]],
        FREE,
    ),
    "cell 1 is 'wide'": (labelled([], column(["wide", 0, 1, 2]), FLAT), BEAMS),
    "cell 1 is 'ramp'": (
        labelled([["ramp", *range(15)]], column([40, 10, 30]), FLAT[:3]),
        BEAMS,
    ),
    "line 1, cell 1 is empty": ([["", 20, 70], [30, 90, 10], [80, 40, 50]], FREE),
    "cell 8 is 'left'": (
        [[*row[:7], name, *row[7:]] for name, row in zip(NAMES, FLAT, strict=True)],
        FREE,
    ),
    "cell 1 is 'top'": (
        [["top", *FLAT[0, :2]], [10, *FLAT[1, :2]], [10, *FLAT[2, :2]]],
        FREE,
    ),
    "line 3 repeats the cell of line 2. If a column": (
        listed("m,x,phase", lambda m, x, y: [m, 3 * x + y, DEGREES[m, x, y]]),
        LINE,
    ),
    "line 3 repeats the cell of line 2. If a column tells": (
        listed("m,y,phase", lambda m, x, y: [m, 3 * x + y, DEGREES[m, x, y]]),
        LINE,
    ),
    "cell 1 is 'y/x'": (labelled([["y/x", *XS]], column([-5, 0, 0]), MAP), FREE),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_would_be_a_wild_guess_is_refused(bring, message):
    content, options = REFUSED[message]
    with pytest.raises(ValueError, match=message):
        bring(content, **options)


def test_a_column_that_is_named_or_holds_words_is_no_guess(bring):
    words = beside("owner", lambda x, y: ["Ann"])
    numbers = beside("u", lambda x, y: [x])
    assert bring(words, values="degrees").inferred == ()
    assert bring(numbers, values="degrees", columns="phase").inferred == ()


@pytest.mark.parametrize("values", ["degrees", "radians"])
def test_axes_that_stand_apart_are_left_out(bring, values):
    x, y = np.indices((5, 3))
    degrees = 10 + 40 * x + 45 * y
    unit = {"degrees": 1, "radians": np.pi / 180}[values]
    step = {"degrees": 2.3, "radians": 2}[values]
    scales = step * np.arange(5) + 100, step * np.arange(3) + 100
    rows = labelled([[0, *scales[0]]], column(scales[1]), unit * degrees.T)
    assert_phases(
        bring(rows, **FREE | {"values": values}).codebook, np.deg2rad([degrees])
    )


def test_columns_that_are_taken_are_not_said_to_be_left_out(bring):
    rows = listed("x,y,b1,b2", lambda m, x, y: [x, y, *DEGREES[:2, x, y]], 1)
    assert bring(rows).about == "from 'b1' and 'b2', placed by 'x' and 'y'"


def test_a_first_row_that_counts_is_told_unless_the_table_is_named(bring):
    rows = [[0, 1, 2, 3], [3, 1, 0, 2], [2, 2, 1, 0]]
    options = {"cells": (4, 1), "layout": "m x", "bits": 2}
    assert not bring(rows, **options, variable="table").doubts
    with pytest.raises(ValueError, match="several arrays fit"):
        bring(rows, **options)


def test_columns_that_the_user_names_are_not_doubted(bring):
    reading = bring([[x, y, p] for x, y, p in ROWS], **COLUMNS, columns="1:3")
    assert not any("coordinates" in doubt for doubt in reading.doubts)


@pytest.mark.parametrize(
    ("modes", "values"),
    [
        ([PHASES[0], PHASES[1] / 7], "radians"),
        ([np.ones((5, 3)), WEIGHTS[0]], "complex"),
        ([np.ones((5, 3)), STATES[0] % 2], "states"),
    ],
)
def test_a_gentle_or_flat_mode_is_no_amplitude(bring, modes, values):
    assert not bring(np.array(modes), values=values).doubts
