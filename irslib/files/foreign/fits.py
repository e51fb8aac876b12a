"""Which of a file's arrays fit a surface, in which layouts, and why none does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ..._base import checks
from ..guards import IMPORTED_NUMBERS
from ..variables import FULL_RECTANGLES, Numbers, Variable, dropping, listed, squeezed
from . import layouts
from .layouts import Cells, Layout, Shape
from .values import keeps_its_size

_LABEL_CUTS = sorted(np.ndindex(4, 4), key=sum)


class Fit(NamedTuple):
    """One way to read a variable."""

    variable: Variable
    layout: Layout
    shape: Shape
    cells: Cells

    def arrange(self, numbers: Numbers) -> Numbers:
        return self.layout.arrange(numbers.reshape(self.shape), self.cells)


def numbers_of(variable: Variable) -> Numbers:
    """A variable's array, if it is finite."""
    stored = variable.read(IMPORTED_NUMBERS)
    if np.isnan(stored).any():
        raise ValueError(f"{variable} must be finite, got nan. {FULL_RECTANGLES}")
    kind = complex if stored.dtype.kind == "c" else float
    return checks.finite_array(variable.name, stored.astype(kind), kind)


def plain(variable: Variable, order: Layout | None, cells: Cells | None) -> list[Fit]:
    """The readings in the layout `order`, or else in the usual ones that fit."""
    if variable.layouts:
        return _placed(variable, order, cells)
    for shape in variable.shapes:
        size = cells
        if not size and order and variable.size > 1:
            size = order.cells(shape)
        if not size:
            continue
        if order:
            found = [order] if order.sizes(shape, size) else []
        else:
            found = layouts.fitting(layouts.usual(len(squeezed(shape))), shape, size)
        if found:
            return [Fit(variable, layout, shape, size) for layout in found]
    return [] if order else rare(variable, cells)


def rare(variable: Variable, cells: Cells | None) -> list[Fit]:
    """The readings with a grid of modes that are not among the usual ones."""
    shape, rank = variable.shape, len(squeezed(variable.shape))
    if not cells or variable.layouts or rank < 3:
        return []
    usual = layouts.fitting(layouts.usual(rank), shape, cells)
    found = layouts.fitting(layouts.gridded(rank), shape, cells)
    return [Fit(variable, x, shape, cells) for x in found if x not in usual]


def _placed(variable: Variable, order: Layout | None, cells: Cells | None) -> list[Fit]:
    """A list leaves a layout little to say: which of i and j is x, and the signs."""
    allowed = [Layout.parse(text) for text in variable.layouts]
    if order:
        alike = [
            layout
            for layout in allowed
            if (layout.cell_axes, layout.flattens) == (order.cell_axes, order.flattens)
        ]
        minus = [name[1:] for name in order.names if name.startswith("-")]
        allowed = [layout.flipped(minus) for layout in alike or allowed]
    free = replace(variable, layouts=())
    found = [fit for layout in allowed for fit in plain(free, layout, cells)]
    return [fit._replace(variable=variable) for fit in found]


def paired(
    variable: Variable, order: Layout | None, cells: Cells | None, evident: bool = True
) -> list[Fit]:
    """The readings as real and imaginary parts.

    They are `evident` if each mode's weights then have one size, as those of phase
    shifters do. Otherwise only parts that alternate, or have an axis, are considered.
    """
    if not cells or variable.layouts or (order and "c" in order.names):
        return []
    fits: list[Fit] = []
    for shape in variable.shapes:
        bases = [order] if order else layouts.usual(len(squeezed(shape)) - 1)
        tried = [layout for base in bases for layout in base.with_parts()]
        found = layouts.fitting(tried, shape, cells)
        fits = fits or [Fit(variable, layout, shape, cells) for layout in found]
    if not fits or (numbers := numbers_of(variable)).dtype.kind == "c":
        return []
    if not evident:
        return [fit for fit in fits if any(g[-1] == "c" for g in fit.layout.groups)]
    if numbers.min() >= 0 or np.ptp(np.abs(numbers)) == 0:  # states, or signs
        return []
    return [fit for fit in fits if keeps_its_size(fit.arrange(numbers))]


def upright(fit: Fit) -> Layout:
    """The layout, with a minus where the file's labels run backwards."""
    groups = fit.layout.groups
    falling = [axis for axis in fit.variable.falling if -axis <= len(groups)]
    return fit.layout.flipped({n for k in falling for n in groups[k]} & {"x", "y"})


def of_one_variable(usable: Sequence[list[Fit]]) -> list[Fit]:
    """The readings of the only variable that has any, spare ones aside."""
    usable = [fits for fits in usable if not fits[0].variable.spare] or usable
    if len(usable) == 1:
        return usable[0]
    each = (
        f"{fits[0].variable} as {' or '.join(repr(str(f.layout)) for f in fits[:4])}"
        for fits in usable
    )
    raise ValueError(
        f"several arrays fit: {listed(each)}. Choose with variable (--variable)"
    )


def layouts_of(fits: Sequence[Fit]) -> str:
    return listed(dict.fromkeys(repr(str(upright(fit))) for fit in fits))


def why_none(
    variables: list[Variable], order: Layout | None, cells: Cells | None
) -> str:
    """What the file holds, and what would make it fit."""
    held = f"The file holds {listed(variables) or 'no arrays'}"
    arrays = [v for v in variables if v.holds == "numbers" and squeezed(v.shape)]
    if not arrays:
        return f"there is no array of numbers to read. {held}"
    if cells is None:
        return (
            f"the surface's size is not known. {held}. Give cells (--cells), or a "
            "layout (--layout) with an axis each for x and y, such as 'y x m'"
        )
    problem = f"nothing fits {cells[0]} × {cells[1]} cells"
    problem += f" in the layout {str(order)!r}" if order else ", in any layout"
    if order and order.omits(cells):
        problem += ": a layout must name x and y, unless the cells form a line"
    others = [
        fit
        for v in arrays
        for fit in paired(v, None, cells) or plain(v, None, cells) + rare(v, cells)
    ]
    if others:
        return f"{problem}. {held}. These layouts fit: {layouts_of(others)}"
    hints = [*islice(_trimming(arrays, order, cells), 1)]
    signed = [variable for variable in arrays if variable.values != "states"]
    if any(paired(variable, order, cells, evident=False) for variable in signed):
        hints.append("For real and imaginary parts, give values (--values complex)")
    return ". ".join([problem, held, *hints])


def without(variable: Variable, lines: int, columns: int) -> Variable:
    """A matrix with that many fewer lines and columns, to try its shape."""
    shape = variable.shape[0] - lines, variable.shape[1] - columns
    return replace(variable, shape=shape, pages=1)


def _trimming(
    arrays: list[Variable], order: Layout | None, cells: Cells
) -> Iterator[str]:
    """How to drop the first lines or columns of a table that would then fit."""
    matrices = [v for v in arrays if len(v.shape) == 2 and not v.layouts]
    for variable, cut in product(matrices, _LABEL_CUTS):
        rest = without(variable, *cut)
        if min(rest.shape) < 1 or 2 * rest.size < variable.size:
            continue
        found = [fit.layout for fit in plain(rest, order, cells)]
        if any(layout.flattens or "m" not in layout.names for layout in found):
            yield (
                f"If it starts with labels, {dropping(variable.edge(*cut))} leaves "
                f"{rest.shape[0]} × {rest.shape[1]}, which fits. If it ends with them, "
                "drop those"
            )
