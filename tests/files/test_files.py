import io
import json
import zipfile

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings

import irslib
from irslib import Codebook, Surface
from irslib._base import limits
from irslib._base.chapters import Chapter
from irslib.files import disk
from irslib.files.parameters import read_parameters
from irslib.runs.values import resolve
from tests.support import DATA, codebooks, random_codebook

SUFFIXES = [".npz", ".mat", ".csv"]
SAMPLE = irslib.quadratic_codebook(
    Surface((3, 2), (0.5, 0.3)), (2, 2), width=(0.7, 1.1)
)
CSV = (DATA / "codebook_v1.csv").read_text()


def assert_same(a, b):
    assert (a.surface, a.modes, a.design) == (b.surface, b.modes, b.design)
    np.testing.assert_array_equal(a.phases, b.phases)


def load(tmp_path, data, suffix=".csv"):
    path = tmp_path / f"file{suffix}"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return irslib.load_codebook(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=20)
@given(codebook=codebooks)
def test_round_trip(tmp_path_factory, suffix, codebook):
    path = tmp_path_factory.mktemp("files") / f"codebook{suffix.upper()}"
    irslib.save_codebook(codebook, str(path))
    assert_same(irslib.load_codebook(path), codebook)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_version_1_samples_open_whole(suffix):
    loaded = irslib.load_codebook(DATA / f"codebook_v1{suffix}")
    assert_same(loaded, SAMPLE)
    assert loaded.gradients[1].width == 1.1
    custom = irslib.load_codebook(DATA / f"custom_v1{suffix}")
    np.testing.assert_array_equal(
        custom.phases, np.arange(12).reshape(2, 3, 2) ** 2 / 8
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("cells", "modes"), [((12, 9), 7), ((40, 24), 24), (16, 16)])
def test_a_lattice_is_recognised_after_loading(tmp_path, suffix, cells, modes):
    twisted = irslib.twisted_codebook(Surface(cells), modes)
    irslib.save_codebook(twisted, path := tmp_path / f"twist{suffix}")
    assert_same(loaded := irslib.load_codebook(path), twisted)
    for again in loaded, irslib.import_codebook(path, twisted.surface):
        rebuilt = np.exp(1j * again.lattice.phases())
        np.testing.assert_allclose(rebuilt, twisted.weights, atol=1e-9)


@pytest.mark.parametrize(
    ("modes", "suffix", "advice"),
    [(20, ".npz", "prototype and shifts"), (8, ".csv", "Use .npz or .mat")],
)
def test_a_lattice_too_large_for_a_file(tmp_path, modes, suffix, advice):
    shifts = np.indices((modes, modes)).reshape(2, -1).T / modes
    huge = Codebook.from_lattice(Surface(1000), np.zeros((1000, 1000)), shifts)
    with pytest.raises(ValueError, match=f"{modes**2} modes of 1,000,000.*{advice}"):
        irslib.save_codebook(huge, tmp_path / f"huge{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_keeps_the_commands_and_says_that_the_states_are_lost(tmp_path, suffix):
    states = [0.9, -0.3 + 0.52j, -0.2 - 0.6j]
    real = irslib.with_states(random_codebook(SAMPLE.surface, 4), states)
    with pytest.warns(UserWarning, match="but not the 3 real states"):
        irslib.save_codebook(real, path := tmp_path / f"real{suffix}")
    assert_same(loaded := irslib.load_codebook(path), real)
    assert loaded.states is None
    restored = irslib.with_states(loaded, states)
    np.testing.assert_array_equal(restored.weights, real.weights)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_surfaces_frequency_survives(tmp_path, suffix):
    board, path = irslib.physical_surface(4, 30, 5), tmp_path / f"board{suffix}"
    irslib.save_codebook(irslib.quadratic_codebook(board, (2, 2)), path)
    bare = Surface(board.cells, board.spacing)
    for codebook in irslib.load_codebook(path), irslib.import_codebook(path, bare):
        assert codebook.surface.frequency_ghz == 5
    with pytest.warns(UserWarning, match="not the spacing given"):
        assert (
            irslib.import_codebook(path, Surface(4, 0.3)).surface.frequency_ghz is None
        )
    np.save(tmp_path / "bare.npy", np.ones((4, 4), complex))
    foreign = irslib.import_codebook(tmp_path / "bare.npy", board, "complex", "x y")
    assert foreign.surface.frequency_ghz == 5


def test_matlab_sees_mode_x_y_and_may_write_only_the_essentials(tmp_path):
    assert scipy.io.loadmat(DATA / "custom_v1.mat")["phases"][1, 2, 0] == 100 / 8
    fields = {
        "format_version": 1.0,
        "cells": [3.0, 1.0],
        "spacing": 0.5,
        "phases": np.ones((2, 3)),
    }
    scipy.io.savemat(tmp_path / "own.mat", fields)
    assert irslib.load_codebook(tmp_path / "own.mat").phases.shape == (2, 3, 1)


def test_edited_phases_win_over_the_design_name(tmp_path):
    edited = load(tmp_path, CSV.replace("\n0,0,0.0,", "\n0,0,1.5,"))
    assert edited.design == "custom" and edited.phases[0, 0, 0] == 1.5


HEADER, *ROWS = CSV.splitlines()
ENCODINGS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
}
CSV_VARIANTS = {name: change(CSV) for name, change in ENCODINGS.items()} | {
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "tabs": CSV.replace(",", "\t"),
    "exponents": CSV.replace(",0.5,", ",5E-01,"),
    "headers as typed": "\n".join(
        [HEADER.title().replace("_", " ").replace(",", " , "), *ROWS]
    ),
    "a title in a code page": ("Größe; mode, 1\n,,\n" + CSV).encode("cp1252"),
    "quotes": "\n".join(
        '"' + line.replace(",", '","') + '"' for line in [HEADER, *ROWS]
    ),
    "sorted rows": "\n".join([HEADER, *ROWS[::-1]]),
    "empty cells around": CSV.replace("\n", ",,\n") + ",,,\n",
}


@pytest.mark.parametrize("variant", CSV_VARIANTS)
def test_csv_as_people_save_it(tmp_path, variant):
    assert_same(load(tmp_path, CSV_VARIANTS[variant]), SAMPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace("\n0,0,0.0,", "\n0,0,,"), "line 2 has no phase_0"),
        (CSV.replace("\n0,0,0.0,", "\n0,0,"), "line 2 has no format_version"),
        (CSV.replace("\n0,0,0.0,", "\n0,0,0,0,"), "line 2 has 17 cells"),
        (CSV.replace("\n0,0,0.0,", "\n0,0,nan,"), "line 2: phase_0 is 'nan'"),
        (CSV.replace("\n0,1,", "\n0,0,"), "line 3 repeats mode 0"),
        (CSV.replace("\n0,1,", "\n9,1,"), "line 3: mode must be from 0 to 3"),
        ("\n".join([HEADER, *ROWS[1:]]), "expected 12 rows"),
        (CSV.replace(",0.5,", ",0.4,", 1), "spacing_x is '0.5', but line 2 has '0.4'"),
        (CSV.replace(",1\n", ",2\n"), "format_version is 2.*upgrade"),
        (
            CSV.replace("quadratic,3,", "quadratic,3000000000,"),
            "24,000,000,000 asked for",
        ),
        ("a,b\n1,2\n", "no header"),
    ],
)
def test_bad_csv_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"file.csv: .*{message}"):
        load(tmp_path, text)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_cut_at_any_byte_is_refused(tmp_path, suffix):
    data = (DATA / f"custom_v1{suffix}").read_bytes().removesuffix(b"\n")
    for length in range(len(data)):
        with pytest.raises(ValueError, match="file"):
            load(tmp_path, data[:length], suffix)


def test_loading_never_unpickles(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.savez(tmp_path / "trap.npz", phases=np.array([Trap()]))
    with pytest.raises(ValueError, match="never unpickled"):
        irslib.load_codebook(tmp_path / "trap.npz")
    assert not (tmp_path / "sprung").exists()


def test_oversized_files_are_refused_before_reading(tmp_path, monkeypatch):
    header, archive = io.BytesIO(), io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 1000, 1000)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile(archive, "w") as bomb:
        bomb.writestr("phases.npy", header.getvalue())
    with pytest.raises(ValueError, match="1,000,000,000,000 asked for"):
        load(tmp_path, archive.getvalue(), ".npz")
    monkeypatch.setattr(limits, "CODEBOOK_FILE_BYTES", 100)
    with pytest.raises(ValueError, match=f"file size in bytes: {len(CSV):,} asked for"):
        load(tmp_path, CSV)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(stream, **fields):
        stream.write(b"half")
        raise OSError("disk full")

    path = tmp_path / "codebook.npz"
    irslib.save_codebook(SAMPLE, path)
    monkeypatch.setattr(np, "savez_compressed", fail)
    with pytest.raises(OSError, match="disk full"):
        irslib.save_codebook(random_codebook(SAMPLE.surface, 2), path)
    assert_same(irslib.load_codebook(path), SAMPLE)
    assert list(tmp_path.iterdir()) == [path]


def test_text_in_a_table_cannot_become_a_formula(tmp_path):
    disk.write_table(tmp_path / "t.csv", ["a", "b", "c"], [["=1+1", -2.5, ""]])
    assert (tmp_path / "t.csv").read_text() == "a,b,c\n'=1+1,-2.5,\n"


@pytest.mark.parametrize(
    ("cells", "digits"),
    [
        (np.s_[:8, :], "FF00" * 16),  # the examples of the board's documentation
        (np.s_[:, 8:], "F" * 32 + "0" * 32),
        (np.s_[0, 15], "8" + "0" * 63),
        (np.s_[15, 0], "0" * 63 + "1"),
    ],
)
def test_controller_commands(tmp_path, cells, digits):
    phases = np.zeros((2, 16, 16))
    phases[0][cells] = -np.pi
    irslib.save_controller_commands(
        Codebook.from_phases(Surface(16), phases), tmp_path / "c"
    )
    assert (tmp_path / "c").read_bytes() == f"!0x{digits}\n!0x{'0' * 64}\n".encode()


def test_controller_refuses_other_codebooks():
    with pytest.raises(ValueError, match=r"for \(16, 16\) cells"):
        irslib.controller_commands(SAMPLE)
    with pytest.raises(ValueError, match="bits=1"):
        irslib.controller_commands(irslib.quadratic_codebook(Surface(16), (2, 2)))


YAML = "cells: [32, 16]\nspacing: 0.25\nsamples: 1e5\nseed: 010\nangles: solid_angle\n"
VALUES = {
    "cells": [32, 16],
    "spacing": 0.25,
    "samples": 100_000,
    "seed": 10,
    "angles": "solid_angle",
}
JSON = json.dumps(VALUES, indent=1).replace("100000", "1e5")


def parameters(tmp_path, data, suffix):
    path = tmp_path / f"values{suffix}"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return resolve(Chapter("figure_3"), read_parameters(path, "figure_3"))


@pytest.mark.parametrize(("text", "suffix"), [(YAML, ".yaml"), (JSON, ".json")])
@pytest.mark.parametrize("change", [str.encode, str.upper, *ENCODINGS.values()])
def test_parameter_files_as_people_save_them(tmp_path, text, suffix, change):
    assert json.dumps(parameters(tmp_path, change(text), suffix)) == json.dumps(VALUES)


@pytest.mark.parametrize(
    ("text", "suffix", "message"),
    [
        ("spacing: 0,5", ".yaml", "write decimals as 0.5"),
        ("cells: 8\nspacing:", ".yaml", "spacing has no value"),
        ("cells: [8, 1", ".yaml", "cut short"),
        ("cells: 8\nCells: 9", ".yaml", "given twice"),
        ("My surface\ncells: 8", ".yaml", "line 2.*A title needs"),
        ("cells: !!python/object/apply:os.getcwd []", ".yaml", "not allowed"),
        ("cells: 8.5", ".yaml", "cells must be a whole number"),
        ("# nothing", ".yaml", "expected names with values"),
        (JSON[:-5], ".json", "cut short"),
        ('{"cells": true}', ".json", "cells must be a whole number"),
        ('{"spacing": NaN}', ".json", "spacing must be finite"),
        ("[" * 5000, ".json", "nested too deeply"),
        ('{"cells": ' + "[" * 900 + "]" * 900 + "}", ".json", "nested too deeply"),
        ('{"angles": "\\"' + "[" * 20 + '"}', ".json", "angles must be one of"),
        ("cells = 8", ".toml", "suffix"),
    ],
    ids=lambda value: value[:20],  # Windows limits the length of a test's name
)
def test_bad_parameter_files_are_refused(tmp_path, text, suffix, message):
    with pytest.raises((ValueError, TypeError), match=message):
        parameters(tmp_path, text, suffix)


def test_a_version_1_record_is_a_parameter_file():
    values = resolve(
        Chapter("figure_3"), read_parameters(DATA / "run_v1.json", "figure_3")
    )
    assert values | {"cells": 6, "samples": 500, "seed": 3} == values
    with pytest.raises(ValueError, match="a run of figure_3, not figure_1"):
        read_parameters(DATA / "run_v1.json", "figure_1")
