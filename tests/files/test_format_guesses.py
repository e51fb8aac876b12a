"""As `test_guesses`, for a file's format and spelling, and what its numbers mean."""

import json

import h5py
import numpy as np
import pytest
import scipy.io

import irslib
from tests.files.test_guesses import BEAMS, FREE, ONE, assert_read, column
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
    "data that are a number": (
        json.dumps({"columns": [5], "data": 2024, "w": MAP.tolist()}),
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
    "columns beside a nested list": (
        json.dumps({"x": X, "y": Y, "phase": PHASE, "corners": [[0, 0], [4, 2]]}),
        {},
        ONE,
    ),
    "a real part alone": (json.dumps({"re": DEGREES.tolist()}), {}, PHASES),
    "an imaginary part alone": (json.dumps({"im": DEGREES.tolist()}), {}, PHASES),
    "labels with commas, and spaces between the cells": (
        table([[f"b{k},7,1", *row[:2]] for k, row in enumerate(FLAT)], " "),
        {"layout": "m x", "values": "degrees", "cells": (2, 1)},
        PHASES.reshape(4, 15, 1)[:, :2],
    ),
    "labels with many numbers, and commas between the cells": (
        table([[f"beam {k} 30 0", row[0]] for k, row in enumerate(FLAT)]),
        {"layout": "x", "values": "degrees", "cells": (4, 1)},
        PHASES[None, :, 0, :1],
    ),
    "labels and decimal commas, with spaces between the cells": (
        table(labelled([], column("ABCD"), FLAT), " ").replace(".", ","),
        BEAMS,
        PHASES,
    ),
    "a title with commas above spaces": (
        "28 GHz, 5, 3, 4\n" + table(labelled([], column("ABCD"), FLAT), " "),
        BEAMS,
        PHASES,
    ),
    "digits of three bits in a long row": (
        table(column("".join(map(str, m.flat)) for m in STATES + 4)),
        DIGITS | {"bits": 3},
        QUARTERS / 2 + np.pi,
    ),
    "short rows of digits after their numbers": (
        table([[7 + y, "".join(map(str, row))] for y, row in enumerate(STATES[0].T)]),
        {"layout": "y x", "bits": 2, "cells": None},
        QUARTERS[:1],
    ),
    "groups of digits with a remark": (
        table([[w[:5], w[5:10], w[10:], "ok"] for w in WORDS], " "),
        DIGITS,
        QUARTERS,
    ),
    "degrees of four digits are no states": (
        table(column(1000 + WHOLE[0].ravel())),
        {"layout": "x", "values": "degrees", "cells": (15, 1)},
        np.deg2rad(1000 + WHOLE[0]).reshape(1, 15, 1),
    ),
    "degrees that look like three digits of states": (
        table(120 + 180 * (STATES[0] % 2)),
        {"layout": "x y", "values": "degrees", "cells": None},
        np.deg2rad(120 + 180 * (STATES[:1] % 2)),
    ),
    "degrees of three digits, and some of fewer": (
        table([[132, 131, 112], [138, 137, 118], [5, 5, 6], [154, 153, 135]]),
        {"layout": "x y", "values": "degrees", "cells": (4, 3)},
        np.deg2rad([[[132, 131, 112], [138, 137, 118], [5, 5, 6], [154, 153, 135]]]),
    ),
    "digits below a title with two numbers on each of many lines": (
        "".join(
            f"mode {k} at 28.5\nwidth {k}.5\n{word}\n" for k, word in enumerate(WORDS)
        ),
        DIGITS,
        QUARTERS,
    ),
    "two modes of states that could be a weight's parts": (
        np.array([STATES[0] % 2 + 1, 2 - STATES[0] % 2]),
        {"bits": 2},
        np.array([STATES[0] % 2 + 1, 2 - STATES[0] % 2]) * np.pi / 2,
    ),
    "two modes of radians that could be a weight's parts": (
        3 * np.array([WEIGHTS[0].real, WEIGHTS[0].imag]),
        {"values": "radians"},
        3 * np.array([WEIGHTS[0].real, WEIGHTS[0].imag]),
    ),
    "weights under a name with a unit": (
        json.dumps({"w_deg": WEIGHTS.astype(str).tolist()}),
        {},
        PHASES,
    ),
    "two columns with decimal commas, and spaces between them": (
        table(FLAT[:2].T, " ").replace(".", ","),
        {"layout": "(x y) m"},
        PHASES[:2],
    ),
    "a line of sizes with commas, above labels and spaces": (
        "4,5,3\n" + table(labelled([], column("ABCD"), FLAT), " "),
        BEAMS | {"drop_rows": 1},
        PHASES,
    ),
    "weights that NumPy pads, all below the real axis": (
        "[[1.  -1.j 0.  -1.41j]\n [0.  -1.41j 1.  -1.j]]",
        {"layout": "x y", "cells": 2},
        -np.pi / np.array([[[4, 2], [2, 4]]]),
    ),
    "one cell": (
        DEGREES[:, 0, 0],
        {"cells": 1, "values": "degrees"},
        PHASES[:, :1, :1],
    ),
    "pairs in brackets, in a sheet's cells": (
        [[f"({w.real},{w.imag})" for w in mode.flat] for mode in WEIGHTS],
        {"layout": "m (x y)", "suffix": ".xlsx"},
        PHASES,
    ),
    "a short checksum above a short table": (
        f"md5 {'abcdef' * 5}ab\n10.5,200.5",
        {"layout": "x", "values": "degrees", "cells": (2, 1)},
        np.deg2rad([[[10.5], [200.5]]]),
    ),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_as_meant(bring, name):
    assert_read(bring, *READ[name])


REFUSED = {
    "size is not known": (json.dumps(DEGREES.tolist()), FREE),
    "a bracket is never closed": ("w = [" + table(FLAT, " "), BEAMS),
    "only numbers among words": ("beam 1 of the board\nand 2 more\n", {}),
    "'radians' or 'degrees'$": (-STATES, {}),
    "from 0 to 0.75: 'radians' or 'degrees'$": (STATES / 4, {}),
    "from 0 to 600": (STATES * 200.0, {}),
    "signs must be": (0 * STATES, {"values": "signs"}),
    "from 90 to 90": (np.full((5, 3), 90), {}),
    "from 0 to 31": (100 * (STATES % 2), {"values": "states", "bits": 5}),
    "Give cells": (FLAT, {"layout": "m (x y)", "cells": None}),
    "no column '-'": ([["x", "y", "°"], *ROWS], {"columns": "-"}),
    "must be finite": (OCTAVE_MAP.replace(str(MAP[1, 1]), "NA"), {}),
    "save full": (octave("w", "diagonal matrix", "1\n2\n", rows=2, columns=2), {}),
    "is not valid JSON": (json.dumps({"w": FLAT.tolist()})[:-9], BEAMS),
    "line 2 has 2 cells": (
        json.dumps([{"x": x, "y": y, "phase": p if x else None} for x, y, p in ROWS]),
        {},
    ),
    "'w' \\(4 × 5 × 3\\). These layouts fit": (
        json.dumps({"w": DEGREES.tolist()}),
        {"layout": "(m x) y"},
    ),
    "line 2 has '": (
        table([[WORDS[0], "ok"], [WORDS[1][1:], "ok"], [WORDS[2], "ok"]]),
        DIGITS,
    ),
    "line 3 has '": (table(column(["01230", "12301", "2301", "30123"])), DIGITS),
    "in the layout 'm x': a layout must": (FLAT[:, :5], {"layout": "m x"}),
    r"\(4 × 15\)\. Give cells": (FLAT, {"layout": "(m x) y", "cells": None}),
    r"\(4 × 5 × 3\)\. Give cells": (DEGREES, {"layout": "x y", "cells": None}),
    r"in any layout\. The file holds 'array' \(2 × 7\)$": (FLAT[:2, :7], {}),
    r"'array' \(6 × 8\)$": (
        np.resize(FLAT, (6, 8)),
        {"values": "degrees", "layout": "y x"},
    ),
    r"leaves 3 × 5, which fits": (np.resize(FLAT, (4, 5)), {}),
    "no array of numbers": ('{"frequency": 28}', {}),
    "must name x and y once each": (FLAT, {"layout": "(m m) x y"}),
    "bits must be": (DEGREES, {"bits": 0}),
    "but others have 15 digits": (
        table(column(["7" * 15, "6" * 14, "5" * 15])),
        DIGITS | {"bits": 3},
    ),
    "nothing fits 5 × 2": (
        table(column([10, 30, 21, 33, 12])),
        {"cells": (5, 2), "bits": 2},
    ),
    "nothing fits 5 × 3 cells in the layout 'm x y'. The": (
        np.stack([WEIGHTS.real, WEIGHTS.imag], -1),
        {"layout": "m x y", "values": "radians"},
    ),
    "line 2 has a number of over": ("1,2\n" + "1" * 5000 + ",2.5\n3,4.5\n4,5.5", {}),
    "its last line has no end": (OCTAVE_MAP[:-2], {}),
    "s ends early": (octave("s", "cell", "", rows=1, columns=2) + OCTAVE_MAP, {}),
    r"'by' \(text\)": ('{"by": "me"}', {}),
    "cell 1 is '1_1'": (labelled([], column(["1_1", "1_2", "2_1"]), MAP), FREE),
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


@pytest.mark.parametrize("suffix", [".xlsx", ".npz"])
def test_a_cut_file_is_called_by_its_name(tmp_path, suffix):
    write_xlsx(path := tmp_path / f"w{suffix}", w=FLAT.tolist())
    path.write_bytes(path.read_bytes()[: 200 if suffix == ".xlsx" else 2])
    with pytest.raises(ValueError, match=f": .*{suffix} file"):
        read(path)


def test_a_sheet_of_notes_is_none_of_the_modes(tmp_path):
    sheets = {f"m{m}": DEGREES[m].tolist() for m in range(4)}
    write_xlsx(path := tmp_path / "w.xlsx", notes=[["by me"]], **sheets)
    assert_phases(read(path, variable="all_sheets").codebook, PHASES)


@pytest.mark.parametrize("storage", [{"fletcher32": True}, {"shuffle": True}])
def test_hdf5_is_read_beside_what_holds_no_numbers(tmp_path, storage):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_dataset("w", data=DEGREES.T, **storage)
        file["names"] = np.full(15, b"cell")
        file["none"] = h5py.Empty("f8")
        file["again"] = h5py.SoftLink("/w")
    assert_phases(read(path).codebook, PHASES)


def test_a_cell_array_of_one_matrix_is_that_matrix(tmp_path):
    write_v73(path := tmp_path / "a.mat", w=[DEGREES])
    assert_phases(read(path).codebook, PHASES)


def test_a_reading_says_what_it_took_and_what_it_inferred(bring):
    reading = bring(DEGREES[0])
    assert (
        str(reading) == "'array' as degrees, in the layout 'x y': 1 mode of 5 × 3 cells"
    )
    assert reading.inferred == ("layout", "values")
    named = json.dumps({"w": MAP.tolist(), "v": MAP.tolist()})
    assert bring(named, variable="w", **FREE).inferred == ()
    assert "spacing" in bring(MAP, **FREE, spacing=None).doubts[0]
    assert bring(HEX[0], **BOARD).variable == "commands"
    assert bring([[HEX[0]]], ".xlsx", **BOARD).variable == "beams"


def test_truth_values_in_place_of_our_phases_are_states(ours, tmp_path):
    with np.load(ours(phases=STATES % 2 == 1)) as saved:
        held = {k: str(v) if v.dtype.kind == "U" else v for k, v in saved.items()}
    write_v73(path := tmp_path / "ours.mat", **held)
    assert_phases(read(path).codebook, STATES * np.pi)
