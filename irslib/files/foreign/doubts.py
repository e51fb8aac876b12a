"""Signs that a reading of a file, though it fits, is not the one that was meant."""

import numpy as np

from ...geometry import Surface
from ...units import wavelength_mm
from ..controller import BOARD_PITCH_MM
from ..variables import Edge, Numbers, Variable, described, dropping
from . import fits, headings, labels
from .choice import Choice
from .fits import Fit
from .layouts import Layout


def table(
    found: list[Fit],
    numbers: Numbers,
    named: list[Variable],
    order: Layout | None,
    choice: Choice,
) -> list[str]:
    """Whether labels are taken for phases, or the cells lie otherwise than `order`."""
    fit, chosen = found[0], found[0].variable
    doubts = list(chosen.doubts)
    for other in named:
        if (part := other.part) and part.whole == chosen.name:
            was_chosen = choice.variable == "table" and part.counts
            if fits.plain(other, order, choice.cells) and not was_chosen:
                doubts.append(_may_be_labels(chosen.edge(*part.cut)))
    if not choice.columns and not chosen.layouts and numbers.ndim == 2:
        doubts += coordinates(chosen, numbers) or _edges(chosen, numbers, order, choice)
    if order and fits.upright(fit) != fit.layout:
        meant = fits.layouts_of([fit])
        doubts.append(f"the labels run backwards, which is the layout {meant}")
    if order and order.cell_axes != fit.layout.cell_axes and chosen.layouts:
        doubts.append(f"the columns place each cell, so {str(order)!r} is not followed")
    others = [] if order or found[1:] else fits.rare(chosen, fit.cells)
    if others and others != found and "c" not in fit.layout.names:
        doubts.append(f"these layouts fit too: {fits.layouts_of(others)}")
    return doubts


def _edges(
    variable: Variable, numbers: Numbers, order: Layout | None, choice: Choice
) -> list[str]:
    """Labels at the end of a table, or at either end of a matrix that has no parts."""
    if np.isin(numbers, range(labels.FEW_LEVELS)).all():  # states may count up too
        return []
    doubts = []
    edges = ("line", variable.lines, numbers), ("column", variable.columns, numbers.T)
    for axis, (word, places, rows) in enumerate(edges):
        if not fits.plain(fits.without(variable, 1 - axis, axis), order, choice.cells):
            continue
        suspects = {places[-1] if places else len(rows): rows[::-1]}
        if not places:
            suspects[1] = rows
        doubts += [
            _may_be_labels({word: str(place)})
            for place, ordered in suspects.items()
            if labels.starts_with_labels(ordered) or labels.has_axes(ordered)
        ]
    return doubts


def _may_be_labels(edge: Edge) -> str:
    advice = f"Leave labels out with {dropping(edge)}"
    return f"{described(edge)} may hold labels, and not phases. {advice}"


def coordinates(variable: Variable, numbers: Numbers) -> list[str]:
    """A list of cells may have no headings, and so look like a matrix of modes."""
    suspicion = "look like the cells' coordinates, and not phases"
    if pair := labels.coordinates(numbers):
        columns = variable.columns or range(1, numbers.shape[1] + 1)
        x, y = (columns[place] for place in pair)
        last = max(set(columns) - {x, y})
        repeats = len(np.unique(numbers[:, pair], axis=0)) < len(numbers)
        mode = f"mode={x - 1}," if repeats and pair[0] and last != x - 1 else ""
        return [
            f"columns {x} and {y} {suspicion}. Say what is what with columns "
            f"(--columns {mode}x={x},y={y},phase={last})"
        ]
    if pair := labels.coordinates(numbers.T):
        lines = variable.lines or range(1, len(numbers) + 1)
        x, y = (lines[place] for place in pair)
        are_at_the_top = pair in ((0, 1), (1, 2))  # perhaps below a running number
        span = f"{lines[0]}:{y}" if are_at_the_top else f"{x},{y}"
        return [
            f"lines {x} and {y} {suspicion}. Leave them out with "
            f"{dropping({'line': span})}"
        ]
    return []


def stated_values(variable: Variable) -> str | None:
    """What the headings, or else the name, say that the numbers mean."""
    return variable.values or headings.unit(variable.name)


def unit(variable: Variable, values: str) -> list[str]:
    """Whether the file states another meaning than `values`."""
    stated = stated_values(variable)
    if stated in (None, values) or values == "complex":
        return []
    return [f"{variable} seems to hold {stated}, but is taken as {values}"]


def amplitudes(array: Numbers, values: str) -> list[str]:
    """Whether a column of amplitudes, beside one of phases, is taken for a mode."""
    if values not in ("degrees", "radians"):
        return []
    low, high = array.real.min(axis=(1, 2)), array.real.max(axis=(1, 2))
    if values == "degrees":  # also in dB, or one number for all that is no usual level
        small = (low > -10) & (high <= 1) & ((low != 0) | (high != 0))
        alike = small | ((low == high) & (low % 22.5 != 0))
    else:
        alike = (low == 1) & (high == 1)
    if 2 * alike.sum() != len(array) or array[0].size < 4:
        return []
    return [
        f"mode {alike.argmax()} looks like amplitudes, but is taken for phases. Leave "
        "them out with drop_columns (--drop-columns) or drop_rows (--drop-rows)"
    ]


def spacing(variable: Variable, surface: Surface | None) -> list[str]:
    """Whether the spacing is missing, or at odds with the positions in the file."""
    pitch = BOARD_PITCH_MM if variable.board else variable.pitch_mm
    if surface is None:
        doubt = "no spacing was given, so half a wavelength is assumed"
        if pitch:
            doubt += f". This surface has --pitch-mm {pitch[0]:g} {pitch[1]:g}"
        return [doubt]
    if not pitch or variable.board:
        return []
    wavelengths_mm = np.divide(pitch, surface.spacing)
    carrier = surface.frequency_ghz
    expected = wavelength_mm(carrier) if carrier else wavelengths_mm[0]
    if np.allclose(wavelengths_mm, expected, rtol=0.02):
        return []
    return [
        f"the file's cells are {pitch[0]:g} mm by {pitch[1]:g} mm apart, which does "
        "not match the spacing given"
    ]
