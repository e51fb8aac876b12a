"""Layouts such as "(y x) m": which axes of an array are the mode, x and y."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Self

import numpy as np

from ..variables import Numbers, squeezed

Shape = tuple[int, ...]
Cells = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    """The names on each axis of an array. In a group the last name runs fastest.

    The names are m for the modes, x and y for the cells, and c for a real part and
    then an imaginary one. A line of cells needs only x or y.

    >>> Layout.parse("(y x) m").arrange(np.arange(6).reshape(6, 1), cells=(3, 2))[0]
    array([[0, 3],
           [1, 4],
           [2, 5]])
    """

    groups: tuple[tuple[str, ...], ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        if not isinstance(text, str):
            raise TypeError(f"layout must be text such as 'y x m', got {text!r}")
        spelt = text.lower().replace(",", " ")
        parts = re.findall(r"\([^()]*\)|-?[mxy]|\S", spelt[:100])
        groups = tuple(tuple(re.findall(r"-[xy]|[^\s()]", part)) for part in parts)
        letters = "".join(sorted(name[-1] for group in groups for name in group))
        if not re.fullmatch("c?m*(x|y|xy)", letters) or not all(
            group and group.count("m") < 2 for group in groups
        ):
            raise ValueError(
                "layout must name x and y once each, and m for the modes, as in "
                f"'m x y', 'y x' or '(x y) m', got {text[:100]!r}"
            )
        return cls(groups)

    def __str__(self) -> str:
        return " ".join(
            g[0] if len(g) == 1 else f"({' '.join(g)})" for g in self.groups
        )

    @property
    def names(self) -> list[str]:
        return [name for group in self.groups for name in group]

    @property
    def cell_axes(self) -> str:
        """x and y in their order, without signs."""
        return "".join(name[-1] for name in self.names if name[-1] in "xy")

    @property
    def flattens(self) -> bool:
        """Whether x and y share an axis."""
        return any(len({"x", "y"} & {n[-1] for n in g}) == 2 for g in self.groups)

    def flipped(self, names: Collection[str]) -> "Layout":
        """With a minus before each of `names` that has none."""
        return Layout(
            tuple(tuple(f"-{n}" if n in names else n for n in g) for g in self.groups)
        )

    def cells(self, shape: Shape) -> Cells | None:
        """(Q_x, Q_y), if x and y each have an axis of their own."""
        sizes = {
            group[0][-1]: size
            for group, size in zip(self.groups, shape, strict=False)
            if len(group) == 1
        }
        if set(self.cell_axes) - sizes.keys() or len(shape) > len(self.groups):
            return None
        return sizes.get("x", 1), sizes.get("y", 1)

    def omits(self, cells: Cells) -> bool:
        """Whether it leaves out an axis that has several cells."""
        return not {"xy"[t] for t in (0, 1) if cells[t] > 1} <= set(self.cell_axes)

    def sizes(self, shape: Shape, cells: Cells) -> list[int] | None:
        """The length of each name, if the shape fits. Axes of length 1 do not count."""
        fixed = {"x": cells[0], "y": cells[1], "c": 2}
        groups = [math.prod(fixed.get(name[-1], 1) for name in g) for g in self.groups]
        lengths = shape if len(shape) == len(groups) else squeezed(shape)
        if self.names.count("m") > 1 and len(lengths) == len(groups):
            modes = [size // group for size, group in zip(lengths, groups, strict=True)]
        else:
            modes = [math.prod(shape) // math.prod(groups)] * len(groups)
        sizes = [
            [fixed.get(name[-1], count) for name in group]
            for group, count in zip(self.groups, modes, strict=True)
        ]
        filled = squeezed(tuple(map(math.prod, sizes)))
        if 0 in shape or filled != squeezed(shape) or self.omits(cells):
            return None
        return [size for group in sizes for size in group]

    def arrange(self, array: Numbers, cells: Cells) -> Numbers:
        """The array with the shape (M, Q_x, Q_y). Its own shape must fit."""
        sizes = self.sizes(array.shape, cells)
        assert sizes is not None
        names = self.names
        flipped = tuple(axis for axis, name in enumerate(names) if name[0] == "-")
        order = sorted(range(len(names)), key=lambda axis: names[axis][-1])
        ordered = np.flip(array.reshape(sizes), flipped).transpose(order)
        if "c" in names:
            ordered = ordered[0] + 1j * ordered[1]
        return ordered.reshape(-1, *cells)

    def with_parts(self) -> Iterator["Layout"]:
        """This layout with c in each place that it can have, the usual ones first."""
        for k, group in reversed(list(enumerate(self.groups))):
            before, after = self.groups[:k], self.groups[k + 1 :]
            yield Layout((*before, group, ("c",), *after))
            for place in range(len(group), -1, -1):
                yield Layout((*before, (*group[:place], "c", *group[place:]), *after))
        yield Layout((("c",), *self.groups))


def usual(rank: int) -> list[Layout]:
    """The layouts in which tools write an array of `rank` axes, plainest first."""
    if rank > 3:  # a grid of modes, before or after the cells
        grid = "m " * (rank - 2)
        texts = [f"{grid} x y", f"{grid} y x", f"x y {grid}", f"y x {grid}"]
    else:
        forms = "{} {} {}", "{} ({} {})", "({} {}) {}", "({} {} {})"
        texts = [form.format(*names) for form in forms for names in permutations("mxy")]
    return [Layout.parse(text) for text in texts]


def gridded(rank: int) -> list[Layout]:
    """Those in which every axis that holds no cells counts modes."""
    found = []
    for places in [*permutations(range(rank), 1), *permutations(range(rank), 2)]:
        flat = [[("x", "y")], [("y", "x")]]
        for parts in flat if len(places) == 1 else [[("x",), ("y",)]]:
            cells = dict(zip(places, parts, strict=True))
            found.append(Layout(tuple(cells.get(k, ("m",)) for k in range(rank))))
    return found


def fitting(layouts: Iterable[Layout], shape: Shape, cells: Cells) -> list[Layout]:
    """Those of `layouts` that fit a shape, once each and without names of length 1.

    >>> [str(layout) for layout in fitting(usual(2), (4, 4), cells=(4, 1))]
    ['m x', 'x m']
    """
    sized = ((layout, layout.sizes(shape, cells)) for layout in layouts)
    return list(dict.fromkeys(_shortened(x, sizes) for x, sizes in sized if sizes))


def _shortened(layout: Layout, sizes: list[int]) -> Layout:
    lengths = iter(sizes)
    groups = [tuple(n for n in group if next(lengths) > 1) for group in layout.groups]
    short = Layout(tuple(filter(None, groups)))
    return short if short.cell_axes else Layout((*short.groups, ("x",)))
