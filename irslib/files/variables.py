"""What every reader returns: named arrays, whose sizes are known before reading."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import limits

Numbers = NDArray[Any]
Edge = dict[str, str]
"""The numbers of some lines or columns, as in ``{"line": "1:2"}``."""
FOREIGN = "Read a file from another tool with irslib.import_codebook or irslib score"
FULL_RECTANGLES = "Only full rectangles of cells are modelled"
_MOST_LISTED = 12


def dropping(edge: Edge, word: str = "with") -> str:
    """The options that leave out an edge, for a message."""
    spans = {what.replace("line", "row"): span for what, span in edge.items()}
    return f" {word} ".join(f"drop_{w}s (--drop-{w}s {s})" for w, s in spans.items())


def described(edge: Edge) -> str:
    return " and ".join(f"{w} {span.replace(':', ' to ')}" for w, span in edge.items())


class Part(NamedTuple):
    """The table that a variable was cut from, and how many rows and columns it lost."""

    whole: str
    cut: tuple[int, int]
    counts: bool
    """Whether they count 0, 1, 2, …, as states may do too."""


@dataclass(frozen=True)
class Variable:
    """One array of a file, with its axes as the tool that wrote it shows them.

    Attributes
    ----------
    holds
        "numbers", "text", or else what it holds that is never read.
    pages
        Into how many equal blocks blank lines or captions divide a table's rows.
    doubts
        A sentence for each thing in a table that the user should check.
    about
        Which columns were taken or left out, in a few words.
    values
        What the headings say that the numbers mean.
    layouts
        The only layouts that a list allows, since its columns place its cells.
    pitch_mm
        The steps between a list's positions.
    falling
        The axes, counted from the end, along which a table's labels run backwards.
    lines, columns
        Where a table's rows and columns stand in the file, counted from 1.
    spare
        Whether it is read only if it is named, or if nothing else fits.
    guessed
        Whether columns of unknown meaning were left out.
    by_column
        Whether it is the column that the user gave as the variable.
    board
        Whether it holds patterns of the OpenSourceRIS board.
    """

    name: str
    shape: tuple[int, ...]
    load: Callable[[], NDArray[Any]]
    holds: str = "numbers"
    pages: int = 1
    doubts: tuple[str, ...] = ()
    about: str = ""
    values: str | None = None
    layouts: tuple[str, ...] = ()
    pitch_mm: tuple[float, float] | None = None
    falling: tuple[int, ...] = ()
    lines: Sequence[int] = ()
    columns: Sequence[int] = ()
    part: Part | None = None
    spare: bool = False
    guessed: bool = False
    by_column: bool = False
    board: bool = False

    @classmethod
    def of(cls, name: str, value: ArrayLike, pages: int = 1) -> Self:
        array = np.asarray(value)
        holds = "text" if array.dtype.kind == "U" else "numbers"
        return cls(name, array.shape, lambda: array, holds, pages)

    @classmethod
    def unread(cls, name: str, holds: str) -> Self:
        return cls(name, (), lambda: np.empty(0), holds)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        """A table in blocks is a stack of pages, or else one long table."""
        if self.pages == 1:
            return [self.shape]
        rows, columns = self.shape
        return [(self.pages, rows // self.pages, columns), self.shape]

    def edge(self, top: int, left: int) -> Edge:
        """The first `top` rows and `left` columns, by their numbers."""
        edges = {
            "line": self.lines[:top] or range(1, top + 1),
            "column": self.columns[:left] or range(1, left + 1),
        }
        return {
            what: f"{places[0]}:{places[-1]}" if places[1:] else str(places[0])
            for what, places in edges.items()
            if places
        }

    def read(self, limit: int) -> NDArray[Any]:
        """The array, if it has at most `limit` elements."""
        if self.holds not in ("numbers", "text"):
            raise ValueError(f"{self.name!r} holds {self.holds}")
        limits.require_at_most(f"elements in {self}", self.size, limit)
        return self.load()

    def __str__(self) -> str:
        size = " × ".join(map(str, self.shapes[0])) or "one number"
        content = size if self.holds == "numbers" else self.holds
        if self.about:
            content += f", {self.about}"
        return f"{self.name[:80]!r} ({content})"


def squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(size for size in shape if size != 1)


def listed(items: Iterable[object]) -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    more = f" and {len(every) - _MOST_LISTED} more" if every[_MOST_LISTED:] else ""
    return ", ".join(map(str, every[:_MOST_LISTED])) + more


def in_words(items: Sequence[str], word: str = "and") -> str:
    """As in "a, b and c". Of many, only the first and the last are named."""
    if len(items) > 6:
        return f"{items[0]} to {items[-1]}"
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def equal_blocks(lines: Sequence[int]) -> int:
    """Into how many equal blocks the gaps between these line numbers divide them."""
    jumps = np.flatnonzero(np.diff(lines) > 1) + 1
    heights = set(np.diff([0, *jumps, len(lines)]))
    return len(jumps) + 1 if len(heights) == 1 and heights != {1} else 1


def gathered(name: str, parts: Sequence[Variable]) -> list[Variable]:
    """The parts of a cell array or a workbook, as one array if they are all alike."""
    alike = {(part.shape, part.holds, part.layouts, part.values) for part in parts}
    if len(parts) < 2 or len(alike) > 1 or parts[0].holds != "numbers":
        return []
    first = parts[0]
    shape = (len(parts), *first.shape)
    if first.layouts:  # its first axis counts modes already
        shape = (len(parts) * first.shape[0], *first.shape[1:])
    doubts = tuple(dict.fromkeys(doubt for part in parts for doubt in part.doubts))
    if odd := [part for part in parts if set(part.falling) != set(first.falling)]:
        doubts += (
            f"the labels of {odd[0].name!r} run the other way than those of "
            f"{first.name!r}, but all are read in one layout",
        )

    def load() -> NDArray[Any]:
        return np.stack([part.load() for part in parts]).reshape(shape)

    return [replace(first, name=name, shape=shape, load=load, pages=1, doubts=doubts)]
