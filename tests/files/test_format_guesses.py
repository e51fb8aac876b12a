"""As `test_guesses`, for a file's format and spelling, and what its numbers mean."""

import json

import h5py
import numpy as np
import pytest
import scipy.io

import irslib
from tests.files.test_guesses import BEAMS, FREE, ONE, column
from tests.files.test_importing import assert_phases, write_v73, write_xlsx
from tests.files.test_tables import (
    CELLS,
    DEGREES,
    FLAT,
    HEX,
    MAP,
    PHASES,
    ROWS,
    STATES,
    WEIGHTS,
    WORDS,
    bring as bring,
    labelled,
    read,
    table,
)

QUARTERS = STATES * np.pi / 2
DIGITS = {"layout": "m (x y)", "bits": 2}
BOARD = {"cells": 16}
BLANK = "0" * 64
X, Y, PHASE = np.transpose(ROWS).tolist()
WHOLE = 100 + DEGREES.astype(int) % 260
WHOLE_ROWS = WHOLE.reshape(4, -1).tolist()
BINARY = np.array([0, 1, 10, 11])[STATES]


def octave(name, kind, body, **keys):
    header = {"name": name, "type": kind} | keys
    return table([[f"# {key}: {value}"] for key, value in header.items()]) + body


OCTAVE_MAP = octave("w", "matrix", table(MAP, " "), rows=3, columns=5)

READ = {
    # JSON
    "one mode with three axes": (json.dumps([MAP.tolist()]), FREE, ONE),
    "three axes as pictures one below the other": (
        json.dumps(DEGREES.transpose(0, 2, 1).tolist()),
        {"layout": "(m y) x"},
        PHASES,
    ),
    "named, and with three axes": (
        json.dumps({"w": DEGREES.tolist()}),
        {"layout": "m x y"},
        PHASES,
    ),
    "a bare matrix": (json.dumps(FLAT.tolist()), BEAMS, PHASES),
    "scales beside a map": (
        json.dumps({"x": [*range(5)], "y": [0, 1, 2], "phase": PHASE}),
        {"layout": "(x y)"},
        ONE,
    ),
    "positions beside a matrix": (
        json.dumps({"x": X, "y": Y, "w": FLAT.tolist()}),
        BEAMS | {"variable": "w"},
        PHASES,
    ),
    "a list for each polarization": (
        json.dumps({"phase_h": PHASE, "phase_v": FLAT[1].tolist()}),
        BEAMS | {"variable": "all_keys"},
        PHASES[:2],
    ),
    "keys for the modes, beside the size and a name": (
        json.dumps(
            {"by": "me", "size": [5, 3]}
            | {f"beam {m}": FLAT[m].tolist() for m in range(4)}
        ),
        BEAMS | {"variable": "all_keys"},
        PHASES,
    ),
    "records of parts and their cell": (
        json.dumps(
            [
                {"x": x, "y": y, "re": w.real, "im": w.imag}
                for (x, y), w in np.ndenumerate(WEIGHTS[0])
            ]
        ),
        {},
        ONE,
    ),
    "records with null": (
        json.dumps([{"x": x, "y": y, "phase": p, "u": None} for x, y, p in ROWS]),
        {},
        ONE,
    ),
    "data that are no table": (
        json.dumps({"columns": 5, "data": MAP.tolist()}),
        {},
        ONE,
    ),
    "data that are an object": (
        json.dumps({"columns": [5], "data": {"w": MAP.tolist()}}),
        {},
        ONE,
    ),
    "a broken table beside an array": (
        json.dumps({"authors": ["Ann", "Bo"], "w": DEGREES.tolist()}),
        {},
        PHASES,
    ),
    "a single weight beside the parts": (
        json.dumps(
            {
                "feed": {"re": 1},
                "re": WEIGHTS.real.tolist(),
                "im": WEIGHTS.imag.tolist(),
            }
        ),
        {},
        PHASES,
    ),
    # Text
    "a line for each row in one bracket": (
        "w = [" + table(FLAT, " ") + "]",
        BEAMS,
        PHASES,
    ),
    "pairs in brackets with no space": (
        table([[f'"({w.real},{w.imag})"' for w in m.flat] for m in WEIGHTS], ";"),
        {"layout": "m (x y)"},
        PHASES,
    ),
    "labels that Python would take for numbers": (
        labelled([], column(["1_1", "1_2", "2_1", "2_2"]), FLAT),
        BEAMS | {"drop_columns": 1},
        PHASES,
    ),
    "a date after each row, with spaces between the cells": (
        table([[*row, "on", "May,", "12"] for row in FLAT], " "),
        BEAMS | {"drop_columns": "16:"},
        PHASES,
    ),
    "a remark with a comma after each row": (
        table([[*row, "good,", "kept"] for row in FLAT], " "),
        BEAMS,
        PHASES,
    ),
    "a label and a comma, and then spaces": (
        table([[f"{k},", *row] for k, row in enumerate(FLAT)], " "),
        BEAMS | {"drop_columns": 1},
        PHASES,
    ),
    "a range of columns from the first": (
        [[*row, 7.5] for row in FLAT],
        BEAMS | {"columns": ":15"},
        PHASES,
    ),
    "a heading that is a number beyond the columns": (
        [["beam", 20, 30], *zip(range(15), *FLAT[:2], strict=True)],
        {"layout": "(x y)", "columns": "30"},
        PHASES[1:2],
    ),
    "a heading that starts with a minus": (
        [["x", "y", "-45", "45"], *([*row, 0] for row in ROWS)],
        {"columns": "phase=-45"},
        ONE,
    ),
    # Digits and hex
    "whole degrees of three digits, with short labels": (
        labelled([], column([1, 2, 3, 4]), WHOLE.reshape(4, -1)),
        BEAMS,
        np.deg2rad(WHOLE),
    ),
    "a frequency before three phases": (
        table([[2000 + m, *row[:5]] for m, row in enumerate(WHOLE_ROWS)]),
        {"layout": "m x", "values": "degrees", "cells": (5, 1), "drop_columns": 1},
        np.deg2rad(WHOLE).reshape(4, 15, 1)[:, :5],
    ),
    "a serial number before two phases": (
        table([[230100001 + m, *FLAT[m, :2]] for m in range(4)]),
        {"layout": "m x", "values": "degrees", "cells": (2, 1)},
        PHASES.reshape(4, 15, 1)[:, :2],
    ),
    "digits below a title with numbers": (
        "board 2 of 28.5 GHz\n" + table(column(WORDS)),
        DIGITS,
        QUARTERS,
    ),
    "digits below a title that is one word": (
        "codebook_v2\n" + table(column(WORDS)),
        DIGITS,
        QUARTERS,
    ),
    "digits with a column to drop": (
        table([[word, 7.5] for word in WORDS]),
        DIGITS | {"drop_columns": 2},
        QUARTERS,
    ),
    "short rows of digits": (
        table(column("".join(map(str, row)) for row in STATES[0])),
        {"layout": "x y", "bits": 2},
        QUARTERS[:1],
    ),
    "commands and a remark": (f"done!\n!0x{BLANK}", BOARD, np.zeros((1, 16, 16))),
    "hex below a word of hex letters": (f"face\n{BLANK}", BOARD, np.zeros((1, 16, 16))),
    "hex above a count": (f"{BLANK}\n1 pattern", BOARD, np.zeros((1, 16, 16))),
    # Values
    "degrees on a grid of 15": (
        STATES * 60,
        {},
        STATES * np.pi / 3,
    ),
    "whole degrees beyond 255": (WHOLE, {}, np.deg2rad(WHOLE)),
    "whole degrees with a sign": (WHOLE - 180, {}, np.deg2rad(WHOLE - 180)),
    "degrees below 256 that are not whole": (DEGREES * 0.7, {}, PHASES * 0.7),
    "states that count from 1": (STATES + 1, {"bits": 2}, QUARTERS + np.pi / 2),
    "states that could be binary, but fit their bits": (
        BINARY,
        {"bits": 4},
        BINARY * np.pi / 8,
    ),
    "flat degrees": (np.zeros((5, 3)), {"values": "degrees"}, 0 * ONE),
    "signs that could be pairs of parts": (
        1 - 2 * (STATES % 2),
        {},
        STATES * np.pi,
    ),
    "a grid of modes": (DEGREES.reshape(2, 2, 5, 3), {}, PHASES),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_as_meant(bring, name):
    content, options, expected = READ[name]
    reading = bring(content, **options)
    assert_phases(reading.codebook, expected, within=1e-5)
    assert not reading.doubts


REFUSED = {
    "size is not known": (json.dumps(DEGREES.tolist()), FREE),
    "a bracket is never closed": ("w = [" + table(FLAT, " "), BEAMS),
    "only numbers among words": ("beam 1 of the board\nand 2 more\n", {}),
    "'radians' or 'degrees'$": (-STATES, {}),
    "from 0 to 0.75: 'radians' or 'degrees'$": (STATES / 4, {}),
    "from 0 to 600": (STATES * 200.0, {}),
    "signs must be": (0 * STATES, {"values": "signs"}),
    "from 0 to 31": (100 * (STATES % 2), {"values": "states", "bits": 5}),
    "a layout must name x and y": (FLAT[:, :5], {"layout": "m x"}),
    "Give cells": (FLAT, {"layout": "m (x y)", "cells": None}),
    "no column '-'": ([["x", "y", "°"], *ROWS], {"columns": "-"}),
    "must be finite": (OCTAVE_MAP.replace(str(MAP[1, 1]), "NA"), {}),
    "save full": (octave("w", "diagonal matrix", "1\n2\n", rows=2, columns=2), {}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_would_be_a_wild_guess_is_refused(bring, message):
    content, options = REFUSED[message]
    with pytest.raises(ValueError, match=message):
        bring(content, **options)


@pytest.mark.parametrize("option", [{"values": "degrees"}, {"bits": 2}])
def test_hex_tells_of_each_option_that_it_ignores(bring, option):
    assert "fix their own" in bring(HEX[0], **BOARD, **option).doubts[0]
    assert not bring(HEX[0], **BOARD, values="states", bits=1).doubts


@pytest.mark.parametrize(
    "write",
    [
        lambda path: write_xlsx(path, w=FLAT.tolist()),
        lambda path: path.write_text(table(FLAT)),
    ],
)
@pytest.mark.parametrize("name", ["w.xlsx", "w.mat"])
def test_a_wrong_suffix_misleads_no_reader(tmp_path, write, name):
    write(path := tmp_path / name)
    assert_phases(read(path, **BEAMS).codebook, PHASES)


def test_an_empty_or_sparse_matrix_is_not_taken_for_its_bookkeeping(tmp_path):
    write_v73(path := tmp_path / "a.mat", empty=np.array([0.0, 3.0]))
    with h5py.File(path, "r+") as file:
        file["empty"].attrs["MATLAB_empty"] = 1
        file.create_group("sparse").attrs["MATLAB_sparse"] = 5
        file["sparse/data"] = FLAT[0]
        file["string"] = np.arange(15, dtype="u4")
        file["string"].attrs["MATLAB_object_decode"] = 3
    with pytest.raises(ValueError, match=r"\(nothing\).*save full.*\(objects"):
        read(path)


@pytest.fixture
def ours(tmp_path):
    """A file that irslib saved, with some of its arrays changed."""

    def save(**changed):
        codebook = irslib.Codebook.from_phases(irslib.Surface(CELLS), PHASES)
        irslib.save_codebook(codebook, path := tmp_path / "ours.npz")
        with np.load(path) as saved:
            arrays = dict(saved) | changed
        np.savez(path, **arrays)
        return path

    return save


def test_our_own_file_may_hold_other_values_and_arrays(ours):
    assert_phases(read(ours(phases=WEIGHTS)).codebook, PHASES, within=1e-5)
    assert_phases(read(ours(phases=STATES), bits=2).codebook, QUARTERS)
    assert_phases(read(ours(w=DEGREES[:2]), variable="w").codebook, PHASES[:2])
    with pytest.raises(ValueError, match="no columns to choose"):
        read(ours(), drop_rows=1)


def test_a_matrix_loses_a_row_beside_a_text(tmp_path):
    held = {"w": np.r_[[FLAT[3]], FLAT], "by": "me", "none": np.zeros((0, 0))}
    scipy.io.savemat(path := tmp_path / "a.mat", held)
    assert_phases(read(path, drop_rows=1, **BEAMS).codebook, PHASES)
