"""The text files that Octave's ``save`` writes by default."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._base import limits
from ..guards import DEEPEST_NESTING, MOST_VARIABLES, TABLE_CELLS, damaged
from ..variables import Numbers, Variable, gathered

_START = re.compile(r"^# name: (.*)\n# type: (.*)\n((?:# (?!name: ).*\n){0,4})", re.M)
_NUMERIC = re.compile(
    r"(global )?((float|u?int\d+|bool|complex) )*(scalar|matrix|bool)"
)
_Block = list[str]
"""A variable's name, its type, its other header lines, and its content."""


def is_octave(text: str) -> bool:
    return _START.search(text[:4096]) is not None


def read(text: str) -> list[Variable]:
    _, *parts = _START.split(text, MOST_VARIABLES + 1)
    limits.require_at_most("variables", len(parts) // 4, MOST_VARIABLES)
    blocks = (parts[k : k + 4] for k in range(0, len(parts), 4))
    with damaged("Octave"):
        if not text.endswith("\n"):
            raise ValueError("its last line has no end")
        return [v for block in blocks for v in _variables(block, block[0], blocks, 0)]


def _variables(
    block: _Block, name: str, rest: Iterator[_Block], depth: int
) -> list[Variable]:
    name, kind, body = name.strip(), block[1].strip(), block[3]
    keys = dict(re.findall(r"# (\w{1,9}): (.*)", block[2]))
    if depth > DEEPEST_NESTING:
        raise ValueError("its arrays are nested too deeply")
    if kind.endswith("string"):
        words = body.strip()
        return [Variable(name, (len(words),), partial(np.array, words), "text")]
    shape: tuple[int, ...] = ()
    if "ndims" in keys:
        sizes, _, body = body.partition("\n")
        shape = tuple(map(int, sizes.split(maxsplit=64)))
    elif "rows" in keys:
        shape = int(keys["rows"]), int(keys["columns"])
    if min(shape, default=0) < 0:
        raise ValueError(f"the shape of {name} is {shape}")

    def inside(count: int, label: str) -> list[Variable]:
        found = []
        for k in range(count):
            if (inner := next(rest, None)) is None:
                raise ValueError(f"{name} ends early")
            place = name + label.format(field=inner[0], k=k + 1)
            found += _variables(inner, place, rest, depth + 1)
        return found

    if kind.endswith("struct"):
        return inside(int(body.partition("# length:")[2]), ".{field}")
    if kind.endswith("cell"):
        cells = inside(math.prod(shape), "{{{k}}}")
        return gathered(name, cells) or cells
    if not _NUMERIC.fullmatch(kind):
        return [Variable.unread(name, f"an Octave {kind[:40]}: save full() of it")]
    order = "F" if "ndims" in keys else "C"
    return [Variable(name, shape, partial(_numbers, body, kind, shape, order))]


def _numbers(body: str, kind: str, shape: tuple[int, ...], order: Any) -> Numbers:
    limits.require_at_most("numbers in a text file", math.prod(shape), TABLE_CELLS)
    with damaged("Octave"):
        words = re.sub("[(,)]", " ", body).split(maxsplit=2 * math.prod(shape))
        values = np.array([math.nan if word == "NA" else float(word) for word in words])
        values = values.view(complex) if "complex" in kind else values
        values = values.reshape(shape, order=order)
    return values != 0 if "bool" in kind else values
