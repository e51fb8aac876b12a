"""Small files that claim to be huge are refused before anything large is allocated."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io

import irslib
from tests.support import DATA

OURS = {
    "format_version": 1,
    "cells": [3, 2],
    "spacing": 0.5,
    "phases": np.ones((1, 3, 2)),
}
FILLING = bytes(2**24)


def npy(shape, kind="<f8"):
    stream = io.BytesIO()
    header = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue()


def archive(parts, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method, compresslevel=1) as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return stream.getvalue()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        return {name: file.read(name) for name in file.namelist()}


def our_npz(name, content):
    np.savez(stream := io.BytesIO(), **OURS)
    return archive(members(stream.getvalue()) | {f"{name}.npy": content})


def element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def matrix(name, kind, shape, content=b""):
    head = element(6, struct.pack("<II", kind, 0)) + element(
        5, struct.pack("<2I", *shape)
    )
    return element(14, head + element(1, name.encode()) + content)


def mat(array, **others):
    scipy.io.savemat(stream := io.BytesIO(), others)
    packed = zlib.compress(array, 1)
    return stream.getvalue() + struct.pack("<II", 15, len(packed)) + packed


def hdf5(fill):
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        fill(file)
    return stream.getvalue()


def dataset(first=1.0, **options):
    def fill(file):
        array = file.create_dataset("w", dtype="f8", compression="gzip", **options)
        if first is not None:
            packed = zlib.compress(FILLING if first == 0 else bytes(8))
            array.id.write_direct_chunk((0, 0), packed)

    return hdf5(fill)


def self_reference(file):
    cell = file.create_dataset("w", (2, 1), h5py.ref_dtype)
    cell[0, 0] = cell[1, 0] = cell.ref


def xlsx(rows="", prologue=""):
    openpyxl.Workbook().save(stream := io.BytesIO())
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    data = f"<sheetData>{rows}</sheetData>"
    sheet = f'{prologue}<worksheet xmlns="{space}">{data}</worksheet>'
    return archive(members(stream.getvalue()) | {"xl/worksheets/sheet1.xml": sheet})


def far_cells(column, rows):
    return xlsx(
        "".join(f'<row r="{r}"><c r="{column}1"><v>1</v></c></row>' for r in rows)
    )


def wide_csv():
    header, row = (DATA / "custom_v1.csv").read_text().splitlines()[:2]
    extra = "".join(f",c{k}" for k in range(5000))
    return f"{header}{extra}\n{row}\n" + "0\n" * 5000


LIMIT = "asked for, but the limit is"
OWN_FILES = {
    "cells.npz": (lambda: our_npz("cells", npy((2**27,), "|i1")), LIMIT),
    "design.npz": (lambda: our_npz("design", npy((2**22,), "<U64")), LIMIT),
    "long design.npz": (lambda: our_npz("design", npy((), "<U100000000")), LIMIT),
    "phases.npz": (lambda: our_npz("phases", npy((2**27,))), "must have shape"),
    "cells.mat": (lambda: mat(matrix("cells", 6, (1, 2**27))), LIMIT),
    "design.mat": (lambda: mat(matrix("design", 4, (1, 2**27)), **OURS), LIMIT),
    "filled.mat": (
        lambda: mat(matrix("cells", 6, (1, 2), element(9, FILLING)), **OURS),
        "do not match its shape",
    ),
    "wide.csv": (wide_csv, "line 3 has no"),
}
FOREIGN_FILES = {
    "shape.npy": (lambda: npy((10**8, 3, 2)), LIMIT),
    "header.npz": (
        lambda: archive({"w.npy": b"\x93NUMPY\2\0\xff\xff\xff\x7f" + FILLING}),
        "damaged",
    ),
    "bzip2.npz": (lambda: archive({"w.npy": b""}, zipfile.ZIP_BZIP2), "by deflate"),
    "shape.mat": (lambda: mat(matrix("w", 6, (10**8, 6))), LIMIT),
    "cell.mat": (lambda: mat(matrix("w", 1, (2**15, 2**15))), "too much to look into"),
    "nested.mat": (
        lambda: mat(matrix("w", 1, (1, 1), matrix("", 1, (2**31, 1)))),
        "too much to look into",
    ),
    "hdf5 shape.mat": (lambda: dataset(shape=(6, 10**9), chunks=(1, 1)), LIMIT),
    "hdf5 chunks.mat": (lambda: dataset(shape=(6, 10**6), chunks=(1, 1)), LIMIT),
    "hdf5 chunk.mat": (
        lambda: dataset(shape=(6, 4), maxshape=(6, None), chunks=(6, 2**26)),
        LIMIT,
    ),
    "hdf5 filled.mat": (lambda: dataset(0, shape=(6, 4)), "do not match its shape"),
    "hdf5 unwritten.mat": (lambda: dataset(None, shape=(6, 10**6)), "never written"),
    "hdf5 loop.mat": (lambda: hdf5(self_reference), "nested too deeply"),
    "hdf5 outside.mat": (
        lambda: hdf5(lambda f: f.create_dataset("w", (6, 4), "f8", external="other")),
        "not followed",
    ),
    "octave.mat": (
        lambda: "# name: w\n# type: matrix\n# rows: 2000000\n# columns: 6\n 1\n",
        LIMIT,
    ),
    "far row.xlsx": (lambda: far_cells("A", [10**12]), LIMIT),
    "far column.xlsx": (lambda: far_cells("XFD", range(1, 5000)), LIMIT),
    "filled.xlsx": (lambda: xlsx(" " * (2**27 + 1)), LIMIT),
    "entities.xlsx": (
        lambda: xlsx("&a;", '<!DOCTYPE x [<!ENTITY a "b">]>'),
        "entities",
    ),
    "digits.csv": (lambda: "1,2,3,4,5," + "9" * 100_000 + "x", "over 400 digits"),
    "commas.csv": (lambda: "0," * 2**22 + "0,0", LIMIT),
    "spaces.txt": (lambda: "1" + " " * 10**5 + "+" + " " * 10**5 + "x", "no rows"),
    "brackets.txt": (lambda: "[1," * 10**4, "never closed"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", OWN_FILES | FOREIGN_FILES)
def test_refused_within_little_memory(tmp_path, name):
    make, message = (OWN_FILES | FOREIGN_FILES)[name]
    data, path = make(), tmp_path / name
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    if not name.startswith("far"):  # tracing their million empty cells is slow
        tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            if name in OWN_FILES:
                irslib.load_codebook(path)
            else:
                irslib.import_codebook(path, irslib.Surface((3, 2)), "degrees")
        assert tracemalloc.get_traced_memory()[1] < 2**23 + 4 * len(data)
    finally:
        tracemalloc.stop()
