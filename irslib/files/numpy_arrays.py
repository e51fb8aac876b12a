"""NumPy's .npy and .npz files."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from . import disk
from .guards import damaged, open_archive
from .variables import Numbers, Variable

_LONGEST_HEADER = 2**14


def write_npz(path: Path, fields: dict[str, Any]) -> None:
    with disk.atomic_write(path) as stream:
        np.savez_compressed(stream, **fields)


def read_npy(data: bytes) -> list[Variable]:
    return [_variable("array", partial(io.BytesIO, data), ".npy")]


def read_npz(data: bytes) -> list[Variable]:
    archive = open_archive(data, ".npz")
    return [
        _variable(name.removesuffix(".npy"), partial(archive.open, name), ".npz")
        for name in archive.namelist()
        if name.endswith(".npy")
    ]


def _variable(name: str, opener: Callable[[], IO[bytes]], suffix: str) -> Variable:
    with damaged(suffix), opener() as stream:
        head = io.BytesIO(stream.read(_LONGEST_HEADER))
        old = npy.read_magic(head) == (1, 0)
        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, _, dtype = header(head)
        if min(shape, default=0) < 0:
            raise ValueError(f"the shape is {shape}")

    def load() -> Numbers:
        with damaged(suffix), opener() as stream:
            return npy.read_array(stream, allow_pickle=False)

    if dtype.kind == "U":  # each character counts towards the size
        return Variable(name, (*shape, dtype.itemsize // 4), load, "text")
    if dtype.kind not in "biufc":
        return Variable.unread(name, "objects, which are never unpickled or read")
    return Variable(name, shape, load)
