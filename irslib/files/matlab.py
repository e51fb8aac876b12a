"""MATLAB's -v6 and -v7 files (the "level 5" format), and its -v4 files.

SciPy's reader allocates whatever a level 5 file declares, also deep in a struct, so
that a few bytes can ask for gigabytes. This one never takes more than is there.
"""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from . import disk
from .guards import DEEPEST_NESTING, IMPORTED_NUMBERS, MOST_VARIABLES, damaged
from .variables import Numbers, Variable, gathered

_FILE_HEADER, _ARRAY_HEADER = 128, 1024
_COMPRESSED, _UTF8 = 15, 16
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_TYPES |= {12: "i8", 13: "u8", 17: "u2", 18: "u4"}
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17
_LOGICAL, _COMPLEX = 0x200, 0x800
_Source = Callable[[int], tuple[memoryview, bool]]
"""`_Reader.inflated`, for one element."""


class _Element(NamedTuple):
    type: int
    body: memoryview


class _Array(NamedTuple):
    name: str
    flags: int
    shape: tuple[int, ...]
    content: Iterator[_Element]


def write_mat(path: Path, fields: dict[str, Any]) -> None:
    # MATLAB rounds any arithmetic that involves an integer type, so store doubles.
    doubles = {
        name: value if isinstance(value, str) else np.asarray(value, float)
        for name, value in fields.items()
    }
    with disk.atomic_write(path) as stream:
        scipy.io.savemat(stream, doubles, do_compression=True)


def is_level_5(data: bytes) -> bool:
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def read_level_5(data: bytes) -> list[Variable]:
    reader = _Reader("<" if data[126:128] == b"IM" else ">")
    found = []
    with damaged(".mat"):
        for element in reader.elements(memoryview(data)[_FILE_HEADER:]):
            found += reader.variables(partial(reader.inflated, element), "", 0)
    return [variable for variable in found if variable.name]


def read_level_4(data: bytes) -> list[Variable]:
    """These hold flat, uncompressed matrices, so the file's size bounds theirs."""

    def load(name: str) -> Numbers:
        with damaged(".mat"):
            return scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]

    with damaged(".mat"):
        listed = scipy.io.whosmat(io.BytesIO(data))
    return [
        Variable(name, shape, partial(load, name))
        for name, shape, kind in listed
        if kind == "double"
    ]


class _Reader:
    def __init__(self, order: str) -> None:
        self.order = order
        self.arrays_left, self.bytes_left = MOST_VARIABLES, 16 * IMPORTED_NUMBERS

    def elements(self, data: memoryview) -> Iterator[_Element]:
        while data:
            kind, size = struct.unpack_from(self.order + "II", data)
            if kind >> 16:  # up to four bytes share the tag's eight
                yield _Element(kind & 0xFFFF, data[4 : 4 + (kind >> 16)])
                size = 0
            elif 8 + size > len(data):
                raise ValueError("an array ends early")
            else:
                yield _Element(kind, data[8 : 8 + size])
            data = data[8 + size + (kind != _COMPRESSED) * (-size % 8) :]

    def inflated(self, element: _Element, most: int) -> tuple[memoryview, bool]:
        """Up to about `most` bytes of an array, and whether that is all of it."""
        if element.type != _COMPRESSED:
            return element.body, True
        inflater = zlib.decompressobj()
        return memoryview(inflater.decompress(element.body, most))[8:], inflater.eof

    def array(self, body: memoryview) -> _Array:
        parts = self.elements(body)
        (flags,) = struct.unpack_from(self.order + "I", next(parts).body)
        sizes = b"" if flags & 0xFF == _OPAQUE else next(parts).body[:_ARRAY_HEADER]
        shape = tuple(np.frombuffer(sizes, self.order + "u4").tolist())
        return _Array(_text(next(parts).body[:_ARRAY_HEADER]), flags, shape, parts)

    def variables(self, source: _Source, name: str, depth: int) -> list[Variable]:
        self.arrays_left -= 1
        if self.arrays_left < 0:
            raise ValueError(f"it has more than {MOST_VARIABLES:,} arrays")
        if not (head := source(_ARRAY_HEADER)[0]):
            return []
        own_name, flags, shape, _ = self.array(head)
        name, kind = name or own_name, flags & 0xFF
        if kind == _CHAR or kind in _NUMERIC:
            load = partial(self.load, source, 16 * math.prod(shape) + _ARRAY_HEADER)
            return [Variable(name, shape, load, "text" if kind == _CHAR else "numbers")]
        if kind == _SPARSE:
            return [Variable.unread(name, "a sparse matrix: save full() of it")]
        if kind not in (_CELL, _STRUCT) or depth == DEEPEST_NESTING:
            return [Variable.unread(name, "objects, which are never read")]
        body, whole = source(max(self.bytes_left, 1))
        self.bytes_left -= 0 if depth else len(body)
        if not whole or math.prod(shape) > self.arrays_left:
            return [
                Variable.unread(name, "too much to look into: save the array alone")
            ]
        return self.members(name, self.array(body), depth)

    def members(self, name: str, array: _Array, depth: int) -> list[Variable]:
        def member(label: str) -> list[Variable]:
            source = partial(self.inflated, next(array.content))
            return self.variables(source, label, depth + 1)

        count = math.prod(array.shape)
        if array.flags & 0xFF == _CELL:
            cells = [v for k in range(count) for v in member(f"{name}{{{k + 1}}}")]
            return gathered(name, cells) or cells
        (width,) = struct.unpack_from(self.order + "I", next(array.content).body)
        names = next(array.content).body[: width * MOST_VARIABLES]
        fields = [_text(names[k : k + width]) for k in range(0, len(names), width or 1)]
        if count == 1:
            return [v for field in fields for v in member(f"{name}.{field}")]
        columns: dict[str, list[Variable]] = {field: [] for field in fields}
        for k, field in product(range(count), fields):
            columns[field] += member(f"{name}({k + 1}).{field}")
        stacks = (gathered(f"{name}.{key}", c) or c for key, c in columns.items())
        return [variable for stack in stacks for variable in stack]

    def load(self, source: _Source, most: int) -> Numbers:
        with damaged(".mat"):
            body, whole = source(most)
            if not whole:
                raise ValueError("an array's data do not match its shape")
            _, flags, shape, content = self.array(body)
            first = next(content)
            if first.type == _UTF8:
                return np.array(_text(first.body))
            values = self.numbers(first)
            if flags & 0xFF == _CHAR:
                return np.array("".join(map(chr, values)))
            if flags & _COMPLEX:
                values = values + 1j * self.numbers(next(content))
            values = values.reshape(shape, order="F")
            return values != 0 if flags & _LOGICAL else values

    def numbers(self, element: _Element) -> Numbers:
        return np.frombuffer(element.body, self.order + _TYPES[element.type])


def _text(data: memoryview) -> str:
    return bytes(data).partition(b"\0")[0].decode(errors="replace")
