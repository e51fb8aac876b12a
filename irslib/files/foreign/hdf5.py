"""MATLAB's -v7.3 files and Octave's -hdf5 files, which are both HDF5."""

import io
import math
import zlib
from typing import Any

import numpy as np

from ..._base import extras, limits
from ..guards import DEEPEST_NESTING, IMPORTED_NUMBERS, MOST_VARIABLES, damaged
from ..variables import Numbers, Variable, gathered

_SIGNATURE = b"\x89HDF"
_MOST_CHUNKS = 2**17
_DEFLATE, _SHUFFLE, _CHECKSUM = 1, 2, 3


def is_hdf5(data: bytes) -> bool:
    return data.startswith((b"MATLAB 7.3", _SIGNATURE)) or data[512:516] == _SIGNATURE


def read(data: bytes) -> list[Variable]:
    extras.require("formats", "reading a MATLAB -v7.3 file", "h5py")
    import h5py

    visits = iter(range(MOST_VARIABLES))

    def walk(node: Any, name: str, depth: int) -> list[Variable]:
        if next(visits, None) is None or depth > DEEPEST_NESTING:
            raise ValueError("its arrays are too many, or nested too deeply")
        if isinstance(node, h5py.Group):
            if "MATLAB_sparse" in node.attrs:
                return [Variable.unread(name, "a sparse matrix: save full() of it")]
            # Other links may lead to other files.
            links = {key: node.get(key, getlink=True) for key in node if key[0] != "#"}
            keys = [key for key in links if isinstance(links[key], h5py.HardLink)]
            if keys == ["type", "value"]:  # Octave wraps each variable
                return _octave(node, walk(node["value"], name, depth), name)
            stem = f"{name}." if name else ""
            return [v for key in keys for v in walk(node[key], stem + key, depth + 1)]
        if not isinstance(node, h5py.Dataset) or node.is_virtual or node.external:
            return [Variable.unread(name, "a link, which is not followed")]
        if h5py.check_ref_dtype(node.dtype) and node.size <= MOST_VARIABLES:
            cells = [
                variable
                for k, reference in enumerate(_stored(node).ravel(), 1)
                for variable in walk(file[reference], f"{name}{{{k}}}", depth + 1)
            ]
            return gathered(name, cells) or cells
        return [_variable(node, name)]

    with damaged(".mat"):
        file = h5py.File(io.BytesIO(data), "r")
        return walk(file, "", 0)


def _octave(group: Any, found: list[Variable], name: str) -> list[Variable]:
    label = group["type"]
    kind = bytes(label[()]) if label.shape == () and label.dtype.itemsize < 64 else b""
    if kind == b"cell":
        cells = [variable for variable in found if variable.name != f"{name}.dims"]
        return gathered(name, cells) or cells
    if kind.endswith(b"string"):
        return [_as_text(variable) for variable in found]
    return found


def _variable(node: Any, name: str) -> Variable:
    kind = node.attrs.get("MATLAB_class", "")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    if node.shape is None or "MATLAB_empty" in node.attrs:
        return Variable.unread(name, "nothing")
    paired = node.dtype.names == ("real", "imag")
    parts = (node.dtype["real"], node.dtype["imag"]) if paired else (node.dtype,)
    are_numbers = all(part.kind in "biufc" for part in parts)
    if "MATLAB_object_decode" in node.attrs or not are_numbers:
        return Variable.unread(name, "objects, which are never read")

    def load() -> Numbers:
        with damaged(".mat"):
            values = _stored(node).T  # HDF5 lists the axes in the other order
        if paired:
            return values["real"] + 1j * values["imag"]
        return values != 0 if kind == "logical" else values

    numbers = Variable(name, node.shape[::-1], load)
    return _as_text(numbers) if kind == "char" else numbers


def _stored(node: Any) -> Numbers:
    """A dataset's content, unless the way it is stored would cost far more than it."""
    if node.size and not node.id.get_storage_size():
        raise ValueError("an array was declared but never written")
    if node.chunks:
        chunk = math.prod(node.chunks)
        count = math.prod(map(math.ceil, np.divide(node.shape, node.chunks)))
        limits.require_at_most("chunks", count, _MOST_CHUNKS)
        limits.require_at_most("numbers in chunks", count * chunk, 4 * IMPORTED_NUMBERS)
        _require_honest_chunks(node, chunk * node.dtype.itemsize)
    return np.asarray(node[()])


def _require_honest_chunks(node: Any, size: int) -> None:
    """HDF5 inflates a chunk to whatever length it has, and not to the declared one."""
    plist = node.id.get_create_plist()
    filters = tuple(plist.get_filter(k)[0] for k in range(plist.get_nfilters()))
    steps = tuple(step for step in filters if step != _CHECKSUM)
    if steps not in ((), (_SHUFFLE,), (_DEFLATE,), (_SHUFFLE, _DEFLATE)):
        raise ValueError("an array is compressed in a way that MATLAB never uses")
    for place in node.iter_chunks() if _DEFLATE in steps else ():
        try:
            packed = node.id.read_direct_chunk(tuple(axis.start for axis in place))[1]
            length = len(zlib.decompressobj().decompress(packed, size + 64))
        except (OSError, RuntimeError, zlib.error):  # never written, or stored as it is
            continue
        if length >= size + 64:
            raise ValueError("an array's data do not match its shape")


def _as_text(codes: Variable) -> Variable:
    def load() -> Numbers:
        with damaged(".mat"):
            return np.array("".join(chr(abs(int(c))) for c in codes.load().flat if c))

    return Variable(codes.name, codes.shape, load, "text")
