"""Codebooks from other tools: every format, layout and kind of value."""

import io
import re
import warnings
from itertools import permutations
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings, strategies as st

import irslib
from irslib import Codebook, Surface
from irslib._base import extras
from irslib.files.foreign import opening
from irslib.files.foreign.importing import read_codebook
from tests.support import DATA, exact_db, seeds, surfaces

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BROUGHT = DATA / "brought"
SURFACE = Surface((3, 2))
DEGREES = np.random.default_rng(1).integers(0, 1440, (4, 3, 2)) / 4
PHASES = np.deg2rad(DEGREES)
FLAT = DEGREES.reshape(4, 6)
WEIGHTS = 0.03 * np.exp(1j * PHASES).reshape(4, 6)


def assert_phases(codebook, phases, within=1e-9):
    assert codebook.phases.shape == np.shape(phases)
    assert np.abs(np.exp(1j * codebook.phases) - np.exp(1j * phases)).max() < within


def write_v73(path, **arrays):
    """As MATLAB does: a text header, reversed axes, and pairs for complex numbers."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            if isinstance(value, str):
                data, kind = np.array([list(map(ord, value))], "u2").T, "char"
            elif isinstance(value, list):
                cells = [
                    file.create_dataset(f"#refs#/{k}", data=cell.T).ref
                    for k, cell in enumerate(value)
                ]
                data, kind = np.array([cells], h5py.ref_dtype).T, "cell"
            else:
                data, kind = np.atleast_2d(value).T.copy(), "double"
                if data.dtype == bool:
                    data, kind = data.astype("u1"), "logical"
                if data.dtype == complex:
                    data = data.view([("real", "f8"), ("imag", "f8")])
            stored = file.create_dataset(name, data=data, compression="gzip")
            stored.attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([str(x) if isinstance(x, complex) else x for x in row])
    book.save(path)


WRITERS = {
    "a.npy": np.save,
    "a.npz": lambda path, array: np.savez_compressed(path, w=array),
    "v7.mat": lambda path, a: scipy.io.savemat(path, {"w": a}, do_compression=True),
    "v6.mat": lambda path, array: scipy.io.savemat(path, {"w": array}),
    "v4.mat": lambda path, array: scipy.io.savemat(path, {"w": array}, format="4"),
    "v73.mat": lambda path, array: write_v73(path, w=array),
    "a.txt": np.savetxt,
    "a.csv": lambda path, array: np.savetxt(path, array, delimiter=","),
    "a.xlsx": lambda path, array: write_xlsx(path, w=array.tolist()),
}


@pytest.fixture
def bring(tmp_path):
    """Import an array or a text, which has the layout "m (x y)" unless it is given."""

    def call(content, values="degrees", layout="m (x y)", surface=SURFACE, **options):
        if isinstance(content, np.ndarray):
            np.save(path := tmp_path / "mine.npy", content)
        else:
            data = content.encode() if isinstance(content, str) else content
            (path := tmp_path / "mine.txt").write_bytes(data)
        return irslib.import_codebook(path, surface, values, layout, **options)

    return call


def text(rows, between=",", spell=str):
    return "".join(between.join(map(spell, row)) + "\n" for row in rows.tolist())


def test_complex_weights_need_their_cell_order():
    path, surface = BROUGHT / "complex_weights.mat", Surface((8, 4))
    for layout, expected in ("(y x) m", -2.72), ("(x y) m", -3.55):
        codebook = irslib.import_codebook(path, surface, "complex", layout)
        assert exact_db(codebook) == pytest.approx(expected, abs=0.015)
    listed = r"'F_CB' \(32 × 32\).*layout.*'\(x y\) m'.*'\(y x\) m'"
    with pytest.raises(ValueError, match=listed):
        irslib.import_codebook(path, surface)


def test_a_bare_map_in_degrees_is_one_mode():
    with pytest.warns(UserWarning, match="as degrees, in the layout 'x y': 1 mode"):
        codebook = irslib.import_codebook(BROUGHT / "bare_degrees.csv", Surface(8))
    assert_phases(codebook, irslib.quadratic_mode(Surface(8), width=2 / 3).phases)


@pytest.mark.parametrize(
    ("name", "options", "as_radians", "right"),
    [
        ("degrees.csv", {"values": "degrees"}, -17.22, -13.12),
        ("one_bit_states.npz", {"values": "states", "bits": 1}, -17.39, -11.55),
    ],
)
def test_our_format_with_other_values_warns(name, options, as_radians, right):
    with pytest.warns(UserWarning, match=f"--values {options['values']}"):
        loaded = irslib.load_codebook(BROUGHT / name)
    assert exact_db(loaded) == pytest.approx(as_radians, abs=0.015)
    imported = irslib.import_codebook(BROUGHT / name, Surface(8), **options)
    assert exact_db(imported) == pytest.approx(right, abs=0.015)


def test_a_logical_array_is_one_bit_states():
    path = BROUGHT / "logical.mat"
    with pytest.raises(ValueError, match="1-bit states.*import_codebook"):
        irslib.load_codebook(path)
    codebook = irslib.import_codebook(
        path, Surface((4, 3), (0.5, 0.4)), "states", bits=1
    )
    assert_phases(codebook, np.pi * scipy.io.loadmat(path)["phases"])


def test_a_shared_null_in_single_precision():
    assert exact_db(irslib.load_codebook(BROUGHT / "linear_single.mat")) <= -60


def test_rounded_pi_gives_the_same_commands():
    loaded = irslib.load_codebook(BROUGHT / "one_bit_4_decimals.csv")
    exact = Codebook.from_phases(loaded.surface, np.pi * (loaded.phases > 1))
    assert irslib.controller_commands(loaded) == irslib.controller_commands(exact)


@pytest.mark.parametrize(
    ("name", "shape", "design"),
    [
        ("squeezed_mode", (1, 4, 3), "quadratic"),
        ("squeezed_row", (3, 1, 4), "linear"),
        ("own_design_name", (4, 4, 3), "custom"),
        ("edited_width", (4, 4, 3), "custom"),
    ],
)
def test_files_edited_in_matlab_load(name, shape, design):
    loaded = irslib.load_codebook(path := BROUGHT / f"{name}.mat")
    assert_phases(loaded, scipy.io.loadmat(path)["phases"].reshape(shape))
    assert loaded.design == design


def test_octaves_default_save_loads():
    loaded = irslib.load_codebook(BROUGHT / "octave_text.mat")
    assert (loaded.design, loaded.modes) == ("quadratic", (2, 2))
    assert_phases(loaded, scipy.io.loadmat(BROUGHT / "own_design_name.mat")["phases"])


@pytest.mark.parametrize("form", ["text", "v7", "v6", "hdf5"])
def test_what_octave_writes(form):
    path = BROUGHT / f"octave_7_{form}.mat"
    k = np.arange(24).reshape(4, 3, 2)
    for variable, values, layout, bits, expected in [
        ("P", "degrees", "y x m", None, k * np.pi / 12),
        ("board.phases", "degrees", "y x m", None, k * np.pi / 12),
        ("maps", "degrees", "m y x", None, k * np.pi / 12),
        ("W", "complex", "y x m", None, k * np.pi / 12),
        ("F", "complex", "(x y) m", None, k * np.pi / 12),
        ("L", "states", "y x m", 1, np.pi * (k > 6)),
        ("K", "states", "y x m", 2, k * np.pi / 2),
    ]:
        codebook = irslib.import_codebook(path, SURFACE, values, layout, variable, bits)
        assert_phases(codebook, expected)
    with pytest.raises(ValueError, match=r"several arrays fit.*'W' \(2 × 3 × 4\)"):
        irslib.import_codebook(path, SURFACE, "degrees", "y x m")
    with pytest.raises(ValueError, match=r"no variable 'Q'.*'name' \(text\)"):
        irslib.import_codebook(path, SURFACE, variable="Q")


@pytest.mark.parametrize("name", ["octave_7_v4.mat", "octave_7.csv"])
def test_octaves_flat_files(name):
    codebook = irslib.import_codebook(BROUGHT / name, SURFACE, "complex", "(x y) m")
    assert_phases(codebook, np.arange(24).reshape(4, 3, 2) * np.pi / 12)


def test_files_that_matlab_itself_wrote():
    """SciPy ships them, from several releases and both byte orders."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    paths = [
        p for k in ("3dmatrix", "complex", "matrix") for p in folder.glob(f"test{k}_*")
    ]
    assert len(paths) > 10
    for path in paths:
        ((name, variable),) = opening.read(path).items()
        np.testing.assert_array_equal(variable.read(99), scipy.io.loadmat(path)[name])
    hdf5 = opening.read(folder / "testhdf5_7.4_GLNX86.mat")["testdouble"]
    np.testing.assert_allclose(hdf5.read(99), [np.arange(9) * np.pi / 4])


@pytest.mark.parametrize("name", WRITERS)
def test_every_format(tmp_path, name):
    for array, values in (FLAT.T, "degrees"), (WEIGHTS.T, "complex"):
        WRITERS[name](path := tmp_path / name, array)
        assert_phases(irslib.import_codebook(path, SURFACE, values, "(x y) m"), PHASES)


def test_version_7_3_with_three_axes_cells_and_our_own_fields(tmp_path):
    path = tmp_path / "a.mat"
    write_v73(path, on=DEGREES.T > 180, maps=list(DEGREES), note="mine")
    states = irslib.import_codebook(path, SURFACE, "states", "y x m", "on", 1)
    assert_phases(states, np.pi * (DEGREES > 180))
    assert_phases(
        irslib.import_codebook(path, SURFACE, "degrees", "m x y", "maps"), PHASES
    )
    fields = {"format_version": 1.0, "cells": np.array([3.0, 2]), "spacing": 0.5}
    write_v73(path, **fields, phases=PHASES, design="optimized")
    assert_phases(loaded := irslib.load_codebook(path), PHASES)
    assert loaded.design == "optimized"


def test_an_array_of_structs(tmp_path):
    beams = np.array([(mode, 1.0) for mode in DEGREES], [("map", "O"), ("gain", "O")])
    scipy.io.savemat(path := tmp_path / "a.mat", {"beam": beams}, do_compression=True)
    codebook = irslib.import_codebook(path, SURFACE, "degrees", "m x y", "beam.map")
    assert_phases(codebook, PHASES)


@pytest.mark.parametrize("name", ["v73.mat", "a.xlsx"])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, name):
    WRITERS[name](tmp_path / name, FLAT)
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match=r"irslib\[formats\]"):
        irslib.import_codebook(tmp_path / name, SURFACE)


@pytest.mark.parametrize(
    "name", ["a.npy", "a.npz", "v7.mat", "v6.mat", "v73.mat", "a.xlsx"]
)
def test_a_binary_file_cut_short_is_refused(tmp_path, name):
    WRITERS[name](path := tmp_path / name, FLAT)
    data = path.read_bytes()
    for length in range(1, len(data), len(data) // 40):
        path.write_bytes(data[:length])
        with pytest.raises(ValueError, match=re.escape(name)):
            irslib.import_codebook(path, SURFACE, "degrees", "m (x y)")


@pytest.mark.parametrize("form", ["{} {} {}", "({} {}) {}", "{} ({} {})", "({} {} {})"])
@pytest.mark.parametrize("order", list(map("".join, permutations("mxy"))))
def test_every_layout_against_index_arithmetic(bring, form, order):
    length = dict(zip("mxy", DEGREES.shape, strict=True))
    layout = form.format(*order)
    groups = [re.findall(r"\w", g) for g in re.findall(r"\(.*\)|\w", layout)]
    stored = np.empty([np.prod([length[n] for n in group]) for group in groups])
    for place in np.ndindex(DEGREES.shape):
        at, index = dict(zip("mxy", place, strict=True)), []
        for group in groups:
            index.append(0)
            for name in group:
                index[-1] = index[-1] * length[name] + at[name]
        stored[tuple(index)] = DEGREES[place]
    assert_phases(bring(stored, layout=layout), PHASES)


@pytest.mark.parametrize(
    ("stored", "layout", "expected"),
    [
        (DEGREES[0].T, "y x", PHASES[:1]),
        (DEGREES[0].T, "y x m", PHASES[:1]),
        (FLAT[:1], "(x y) m", PHASES[:1]),
        (FLAT[0], "(X Y)", PHASES[:1]),
        (DEGREES.T[::-1], "-y x m", PHASES),
        (DEGREES.reshape(2, 2, 3, 2), "m m x y", PHASES),
        (DEGREES[:, None], "m x y", PHASES),
    ],
)
def test_dropped_added_and_flipped_axes(bring, stored, layout, expected):
    assert_phases(bring(stored, layout=layout), expected)


def test_conjugate_mirrors_the_beam(bring):
    beam = irslib.quadratic_mode(SURFACE, start=(0.3, 0.1), width=0)
    mirrored = bring(beam.phases, "radians", "m x y", conjugate=True)
    assert irslib.efficiency_at(mirrored, -0.3, -0.1) == pytest.approx(1)


STATES = np.random.default_rng(2).integers(0, 4, (4, 3, 2))


@pytest.mark.parametrize(
    ("stored", "bits", "taken", "expected"),
    [
        (DEGREES, None, "degrees", PHASES),
        (DEGREES - 180, None, "degrees", PHASES - np.pi),
        (90 * STATES, None, "degrees", STATES * np.pi / 2),
        (PHASES, None, "radians", PHASES),
        (1e-200 * np.exp(1j * PHASES), None, "complex", PHASES),
        (STATES > 1, None, "1-bit states", np.pi * (STATES > 1)),
        (STATES % 2, None, "1-bit states", np.pi * STATES),
        ((-1) ** STATES, None, "signs", np.pi * STATES),
        ((-1) ** STATES / 8, None, "signs", np.pi * STATES),
        (STATES.astype("u1"), 2, "2-bit states", STATES * np.pi / 2),
        (STATES + 1, 2, "2-bit states", (STATES + 1) * np.pi / 2),
        ((STATES * np.pi / 2).round(2), 2, "radians", STATES * np.pi / 2),
    ],
)
def test_the_one_reading_is_taken_and_told(bring, stored, bits, taken, expected):
    with pytest.warns(UserWarning, match=f"as {taken}, in the layout 'y x m': 4 modes"):
        assert_phases(bring(stored.T, None, None, bits=bits), expected)


@pytest.mark.parametrize(
    ("stored", "options", "message"),
    [
        (STATES, {"values": None}, "from 0 to 3.*'states' with bits"),
        (PHASES + 40, {"values": None}, "give values"),
        (DEGREES / 360, {"values": None}, "give values"),
        (STATES, {"values": "states"}, "from 0 to 3: give bits"),
        (STATES, {"values": "states", "bits": 1}, "must be from 0 to 1"),
        (STATES - 1, {"values": "states", "bits": 2}, "must be from 0 to 3"),
        (PHASES, {"values": "states", "bits": 3}, "whole numbers"),
        (STATES % 2, {"values": "signs"}, "include 0.*'states'"),
        (DEGREES, {"bits": 2}, "not one of its levels"),
        (1j * DEGREES, {}, "are complex"),
        (0j * DEGREES, {"values": "complex"}, "mode 0 is all zeros"),
        (np.where(STATES, DEGREES, np.nan), {}, "must be finite"),
        (DEGREES.T, {}, r"'array' \(2 × 3 × 4\). These layouts fit: 'y x m'"),
        (DEGREES[:0], {}, "nothing fits"),
        (FLAT, {"layout": None}, r"'m \(x y\)', 'm \(y x\)'"),
        (np.ones((5, 5)), {"layout": None}, "nothing fits 3 × 2 cells, in any layout"),
        (np.array(["a", "b"]), {}, "no array of numbers"),
        (np.array([{}]), {}, "never unpickled"),
        (DEGREES, {"values": "deg"}, "values must be one of"),
        (DEGREES, {"bits": 0}, "bits must be at least 1"),
        (DEGREES, {"conjugate": "no"}, "conjugate must be True or False"),
        (DEGREES, {"variable": 3}, "variable must be a name"),
        *(
            (DEGREES, {"layout": x}, "layout must")
            for x in ("m x", "x x y", "(x y m", 3)
        ),
    ],
)
def test_what_is_open_or_wrong_is_refused(bring, stored, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bring(stored, **{"layout": "m x y"} | options)


def test_doubts(bring):
    with pytest.warns(UserWarning, match="amplitudes differ.*least is 0.5 of"):
        assert_phases(bring(WEIGHTS * [1, 1, 2, 2, 1, 1], "complex"), PHASES)
    assert_phases(bring(WEIGHTS * [[1], [2], [3], [4]], "complex"), PHASES)
    with pytest.warns(UserWarning, match="look like radians"):
        bring(PHASES, layout="m x y")
    with pytest.warns(UserWarning, match="look like degrees"):
        bring(FLAT, "radians")


CSV = text(FLAT)
LINES = CSV.splitlines(keepends=True)
TEXTS = {
    "tabs": text(FLAT, "\t"),
    "bars": text(FLAT, " | "),
    "aligned": text(FLAT, "", "{:9.2f}".format),
    "comma and space": text(FLAT, ", "),
    "decimal commas": text(FLAT, ";").replace(".", ","),
    "decimal commas and spaces": text(FLAT, " ").replace(".", ","),
    "quoted decimal commas": text(FLAT, ",", lambda x: f'"{x}"'.replace(".", ",")),
    "exponents": text(FLAT, ",", "{:+.6E}".format),
    "degree signs": text(FLAT, ",", "{}°".format),
    "UTF-16 and CRLF": CSV.replace("\n", "\r\n").encode("utf-16"),
    "a title in a code page": ("Größe 3 x 2, 28 GHz\n,,\n" + CSV).encode("cp1252"),
    "a title among spaces": "Codebook for 3 x 2 cells at 28 GHz\n" + text(FLAT, " "),
    "a header, twice": "".join(
        ["a,b,c,d,e,f\n", *LINES[:2], "a,b,c,d,e,f\n", *LINES[2:]]
    ),
    "comments": "# 1,2,3,4,5,6\n" + CSV.replace("\n", " % 7\n") + "the end\n",
    "remarks": CSV.replace("\n", ",,looks good\n", 2),
    "blank rows": CSV.replace("\n", "\n\n"),
    "margins": "".join(f",,{line.strip()},,\n" for line in LINES),
    "labels": "".join(f"beam {k},{line}" for k, line in enumerate(LINES)),
    "labels in a code page": "".join(f"佳耗,{line}" for line in LINES).encode("gbk"),
    "pandas": ",0,1,2,3,4,5\n" + "".join(f"{k},{x}" for k, x in enumerate(LINES)),
    "mat2str": "w = [" + text(FLAT, " ").strip().replace("\n", ";") + "];",
    "a list": str(FLAT.tolist()),
    "NumPy's repr, wrapped": np.array_repr(FLAT, max_line_width=30),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_as_people_save_it(bring, name):
    assert_phases(bring(TEXTS[name]), PHASES)


def matlab(z):
    return f"{z.real:10.6f} {'-' if z.imag < 0 else '+'} {abs(z.imag):.6f}i"


COMPLEX_TEXTS = {
    "MATLAB's display": "w =\n\n" + text(WEIGHTS, " ", matlab),
    "writematrix": text(WEIGHTS, ",", "{0.real}{0.imag:+}i".format),
    "Python": text(WEIGHTS, ", "),
    "NumPy's print": str(WEIGHTS),
    "NumPy's repr": repr(WEIGHTS.astype("c8")),
    "C++": text(WEIGHTS, " ", "({0.real:g},{0.imag:g})".format),
    "C++ with commas": text(WEIGHTS, ",", "({0.real:e}, {0.imag:e})".format),
    "a format with a space": text(WEIGHTS, " ", "{0.real:f} {0.imag:+f}j".format),
    "decimal commas": text(WEIGHTS, ";", matlab).replace(".", ","),
}


@pytest.mark.parametrize("name", COMPLEX_TEXTS)
def test_complex_numbers_as_tools_print_them(bring, name):
    assert_phases(bring(COMPLEX_TEXTS[name], "complex"), PHASES, 1e-4)


@pytest.mark.parametrize(
    "row", ["1 -i -1 i -1 -1j", str(np.array([1, -1j, -1, 1j, -1, -1j]))]
)
def test_real_and_imaginary_numbers_side_by_side(bring, row):
    assert_phases(
        bring(row, "complex"), np.pi / 2 * np.array([[[0, 3], [2, 1], [2, 3]]])
    )


@pytest.mark.parametrize("layout", ["m x y", "(m x) y"])
@pytest.mark.parametrize(
    "pages",
    [
        "\n".join(map(text, DEGREES)),
        "".join(f"mode {k} of 4\n{text(page)}" for k, page in enumerate(DEGREES)),
        str(DEGREES),
    ],
)
def test_a_block_for_each_mode(bring, pages, layout):
    assert_phases(bring(pages, layout=layout), PHASES)


def test_a_row_of_totals_is_no_mode(bring):
    labelled = TEXTS["labels"] + "Total," + text(FLAT.sum(axis=0)[None])
    with pytest.warns(UserWarning, match="line 5 is labelled 'Total', and was left"):
        assert_phases(bring(labelled), PHASES)


def test_columns_that_were_sorted_by_name_are_pointed_out(bring):
    assert_phases(bring("c7,c8,c9,c10,c11,c12\n" + CSV), PHASES)
    with pytest.warns(UserWarning, match="line 1 numbers the columns out of order"):
        assert_phases(bring("c10,c11,c12,c7,c8,c9\n" + CSV), PHASES)


def test_a_row_that_counts_is_never_taken_in_silence(bring):
    with pytest.raises(
        ValueError, match=r"several arrays fit.*'table\[1:\]' \(4 × 6, "
    ):
        bring("0,1,2,3,4,5\n" + CSV)
    assert_phases(bring("0,1,2,3,4,5\n" + CSV, variable="table[1:]"), PHASES)
    with pytest.warns(UserWarning, match=r"read 'table\[:,1:\]'"):
        assert_phases(
            bring("".join(f"{k},{x}" for k, x in enumerate(LINES, 1))), PHASES
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("9O" + CSV, "line 1, cell 1 is '9O"),
        (CSV + "1,2,,4,5,6", "line 5, cell 3 is empty"),
        (CSV + "1,2,nan,4,5,6", "line 5, cell 3 is nan"),
        (CSV + "1,2,1e999,4,5,6", "line 5, cell 3 is inf"),
        (CSV + "1,2,3,4,5,6%", "line 5, cell 6 is '6%'"),
        (CSV + "#N/A," * 6, "line 5, cell 1 is '#N/A'"),
        (CSV + "1,2,3", "line 5 has 3 numbers, but others have 6"),
        ("1\n2\nthree\n4\n5\n6\n7", "line 3, cell 1 is 'three'"),
        ("1,5;2;3;4;5;6\n1.000;2;3;4;5;6", "decimal point.*decimal comma"),
        ("   1.0e+02 *\n\n" + CSV, "line 1 is from a display"),
        (" Columns 1 through 6\n" + CSV, "line 1 is from a display"),
        (str(np.ones((600, 6))), "shortens"),
        (str(FLAT)[:-9], "cut short"),
        ("only words", "no rows of numbers"),
        (b"Octave-1-L\0", "save -v7"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    ],
)
def test_bad_text_is_refused_with_its_line(bring, content, message):
    with pytest.raises(ValueError, match=f"mine.txt: .*{message}"):
        bring(content)


def test_sheets(tmp_path):
    path = tmp_path / "book.xlsx"
    titled = [["My beams, 28 GHz"], [], *([None, *row] for row in FLAT.tolist())]
    write_xlsx(path, notes=[["by me"]], beams=titled)
    with pytest.warns(UserWarning, match="read 'beams'"):
        assert_phases(
            irslib.import_codebook(path, SURFACE, "degrees", "m (x y)"), PHASES
        )
    write_xlsx(path, **{f"mode{k}": page.tolist() for k, page in enumerate(DEGREES)})
    every = irslib.import_codebook(path, SURFACE, "degrees", "m x y", "all_sheets")
    assert_phases(every, PHASES)
    write_xlsx(path, beams=[[f"\N{MINUS SIGN}{x}" for x in row] for row in FLAT])
    assert_phases(irslib.import_codebook(path, SURFACE, "degrees", "m (x y)"), -PHASES)
    write_xlsx(path, beams=[[1, 2, "=A1", 4, 5, 6]])
    with pytest.raises(ValueError, match="line 1, cell 3 is empty"):
        irslib.import_codebook(path, SURFACE)
    ours = [row.split(",") for row in (DATA / "custom_v1.csv").read_text().splitlines()]
    write_xlsx(path, ours=ours)
    assert_phases(read_codebook(path).codebook, np.arange(12).reshape(2, 3, 2) ** 2 / 8)


def test_board_commands(bring):
    left, corner = "FF00" * 16, "8" + "0" * 63
    lines = (
        f"My beams\n!0x{left} left half\n# !0x{left}\n?Pattern\n2: !0X{corner};top\n"
    )
    expected = np.zeros((2, 16, 16))
    expected[0, :8] = expected[1, 0, 15] = np.pi
    for content in lines, lines.lower(), lines.encode("utf-16"):
        assert_phases(bring(content, None, None, Surface(16)), expected)
    for line, message in (f"!0x{left[1:]}", "63 characters"), (left, "lacks its !0x"):
        with pytest.raises(ValueError, match=f"line 6.*{message}"):
            bring(lines + line, None, None, Surface(16))
    with pytest.raises(ValueError, match="nothing fits 3 × 2 cells"):
        bring(lines, None, None)


@settings(max_examples=10)
@given(seed=seeds)
def test_board_commands_round_trip(tmp_path_factory, seed):
    phases = np.pi * np.random.default_rng(seed).integers(0, 2, (3, 16, 16))
    path = tmp_path_factory.mktemp("board") / "commands.txt"
    irslib.save_controller_commands(Codebook.from_phases(Surface(16), phases), path)
    assert_phases(irslib.import_codebook(path, Surface(16)), phases)


@settings(max_examples=60)
@given(
    st.sampled_from(["text", "v6", "v7", "v4"]),
    st.integers(0, 9999),
    st.binary(max_size=4),
)
def test_damage_anywhere_gives_a_value_error_or_a_codebook(
    tmp_path_factory, form, at, junk
):
    data = io.BytesIO((BROUGHT / f"octave_7_{form}.mat").read_bytes())
    data.seek(at % len(data.getvalue()))
    data.write(junk)
    (path := tmp_path_factory.getbasetemp() / "damaged.mat").write_bytes(
        data.getvalue()
    )
    try:
        reading = read_codebook(path, cells=(3, 2), layout="(x y) m", variable="F")
    except ValueError as error:
        assert "damaged.mat" in str(error)
    else:
        assert np.isfinite(reading.codebook.phases).all()


@given(surfaces, st.integers(1, 30), st.floats(0, 4), st.floats(-1e4, 1e4))
def test_unwrapped_radians_raise_no_warning(surface, modes, width, offset):
    surface = Surface(np.multiply(surface.cells, 5), np.maximum(surface.spacing, 0.1))
    phases = irslib.quadratic_codebook(surface, (modes, 2), width=width).phases
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for form in phases, offset + 0.1 - phases, phases % (2 * np.pi):
            Codebook.from_phases(surface, form.astype("f4"))
    assert not caught


QUADRATIC = irslib.quadratic_codebook(Surface(20), (5, 5)).phases


@pytest.mark.parametrize(
    ("phases", "spacing", "word"),
    [
        (np.rad2deg(QUADRATIC), 0.5, "degrees"),
        (np.rad2deg(QUADRATIC[:1]) % 360, 0.5, "degrees"),
        (np.angle(np.exp(1j * QUADRATIC), deg=True), 0.5, "degrees"),
        (180 * (QUADRATIC % 2 > 1), 0.5, "degrees"),
        (np.rint(QUADRATIC) % 8, 0.5, "state numbers"),
        (np.where(QUADRATIC % 2 > 1, 1, -1), 0.5, "signs"),
        (QUADRATIC, 0.00535, "metres"),
        (QUADRATIC, 0.061, "metres"),
    ],
)
def test_from_phases_warns_of_other_units(phases, spacing, word):
    with pytest.warns(UserWarning, match=f"like {word}"):
        Codebook.from_phases(Surface(20, spacing), phases)


@pytest.mark.parametrize(
    "name", ["bare_degrees.csv", "complex_weights.mat", "octave_7_hdf5.mat", "octave.m"]
)
def test_our_loader_points_to_the_importer(name):
    with pytest.raises(ValueError, match="import_codebook or irslib score"):
        irslib.load_codebook(BROUGHT / name)
