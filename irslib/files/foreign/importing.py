"""Codebooks from other tools. No reading of a file is ever guessed in silence."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import checks
from ...codebooks import Codebook, phase_levels
from ...geometry import Surface
from .. import codebooks as ours, disk
from ..controller import BOARD_CELLS
from ..variables import Numbers, Variable, listed
from . import doubts as doubts_of, fits, opening, table_arrays
from .choice import Choice, Names, items
from .fits import Fit
from .layouts import Cells, Layout
from .values import VALUES, evident_values, to_radians

_OUR_LAYOUT = Layout.parse("m x y")


@dataclass(frozen=True, eq=False)
class Reading:
    """A codebook from a file, and how the file was read.

    Attributes
    ----------
    codebook
        The result.
    variable, layout, values, bits
        The options of `import_codebook`, as given or as inferred.
    inferred
        The names of the choices that were not given, but followed from the numbers.
    doubts
        A sentence for each thing that the user should check.
    about
        Which columns were taken or left out, in a few words.
    """

    codebook: Codebook
    variable: str
    layout: str
    values: str
    bits: int | None
    inferred: tuple[str, ...]
    doubts: tuple[str, ...]
    about: str = ""

    def __str__(self) -> str:
        source = repr(self.variable) + (f" ({self.about})" if self.about else "")
        values = f"{self.bits}-bit states" if self.values == "states" else self.values
        count, (q_x, q_y) = len(self.codebook), self.codebook.surface.cells
        modes = "1 mode" if count == 1 else f"{count} modes"
        return (
            f"{source} as {values}, in the layout {self.layout!r}: {modes} of "
            f"{q_x} × {q_y} cells"
        )


def import_codebook(
    path: disk.PathLike,
    surface: Surface,
    values: str | None = None,
    layout: str | None = None,
    variable: str | None = None,
    bits: int | None = None,
    conjugate: bool = False,
    *,
    columns: Names = None,
    drop_columns: Names = None,
    drop_rows: Names = None,
) -> Codebook:
    """Read a codebook that another tool wrote. Nothing in it is unpickled or run.

    An option that you leave out is inferred if the file allows one reading only, and a
    warning says which was taken. Otherwise ``ValueError`` lists the arrays, and the
    options that would settle it. A table with a row for each cell is read by its
    headings, such as mode, ix, iy, x_mm, y_mm, phase_deg, re and im.

    Parameters
    ----------
    path
        A .mat (any version), .npy, .npz, .json, .csv, .txt or .xlsx file. Text may also
        hold rows of digits, or the hex patterns of an OpenSourceRIS board.
    surface
        The surface that the patterns are for.
    values
        "radians", "degrees", "complex" (weights of any scale, whose phases are kept),
        "signs" (±1) or "states" (k means 2πk/2^bits).
    layout
        The array's axes as your tool shows them, such as "m x y", "y x m", "y x" (one
        mode) or "(x y) m" (flattened; the last name in brackets runs fastest). "-y"
        is an axis that runs from the top down, as in a picture, and "c" a real part
        followed by an imaginary one.
    variable
        The array, sheet or column to read. A field of a struct is "name.field".
    bits
        Of the states. With other values, the phases must lie on that many levels.
    conjugate
        Negate the phases, for a tool that writes waves with the other sign.
    columns
        The columns to take, by heading or by number from 1: a list, or a text such as
        "e0:e31". A column can be given its role, as in "mode=1,x=2,y=3,phase=4".
    drop_columns
        The columns to leave out, named in the same way.
    drop_rows
        The lines to leave out, by number from 1, such as "1:2".

    Returns
    -------
    Codebook
        With `phases` in radians, of shape (M, Q_x, Q_y).
    """
    checks.instance("surface", surface, Surface)
    reading = read_codebook(
        path,
        cells=surface.cells,
        spacing=surface.spacing,
        frequency_ghz=surface.frequency_ghz,
        values=values,
        layout=layout,
        variable=variable,
        bits=bits,
        conjugate=conjugate,
        columns=columns,
        drop_columns=drop_columns,
        drop_rows=drop_rows,
    )
    if reading.inferred:
        warnings.warn(f"{path}: read {reading}", stacklevel=2)
    for doubt in reading.doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return reading.codebook


def read_codebook(
    path: disk.PathLike,
    *,
    cells: int | Sequence[int] | None = None,
    spacing: float | Sequence[float] | None = None,
    frequency_ghz: float | None = None,
    values: str | None = None,
    layout: str | None = None,
    variable: str | None = None,
    bits: int | None = None,
    conjugate: bool = False,
    columns: Names = None,
    drop_columns: Names = None,
    drop_rows: Names = None,
) -> Reading:
    """`import_codebook`, with the geometry taken from the file where it is not given.

    Parameters
    ----------
    path, values, layout, variable, bits, conjugate, columns, drop_columns, drop_rows
        As for `import_codebook`.
    cells, spacing, frequency_ghz
        As for `Surface`, with the spacing in wavelengths.

    Returns
    -------
    Reading
        The codebook, and what `import_codebook` would warn of.
    """
    path = disk.as_path(path)
    given = Surface(1 if cells is None else cells, 0.5 if spacing is None else spacing)
    order = None if layout is None else Layout.parse(layout)
    _require_options(values, variable, bits, conjugate)
    bits = None if bits is None else int(bits)
    choice = Choice(
        variable,
        None if cells is None else given.cells,
        items("columns", columns),
        items("drop_columns", drop_columns),
        items("drop_rows", drop_rows),
    )
    with disk.naming(path):
        held, named = _variables(path, choice)
        size, doubts = choice.cells, []
        fields: dict[str, Any] = {}
        if ours.is_ours(held) and variable in (None, "phases"):
            if choice.cuts:
                raise ValueError("a file that irslib saved has no columns to choose")
            fields, own = ours.read_fields(held)
            named = [held["phases"]]
            order, size = order or _OUR_LAYOUT, size or own.cells
            if spacing is None:
                given = own
            if np.allclose(given.spacing, own.spacing, rtol=1e-3):
                frequency_ghz = frequency_ghz or own.frequency_ghz
            else:
                doubts.append(f"the file is for {own}, not the spacing given")
        elif {v.board for v in named if v.holds == "numbers"} == {True}:
            if layout or values not in (None, "states") or bits not in (None, 1):
                doubts.append("hex patterns fix their own layout, values and bits")
            size, order, values, bits = size or BOARD_CELLS, _OUR_LAYOUT, "states", 1

        found, numbers = _fitting(named, order, size, values)
        fit, chosen = found[0], found[0].variable
        array = fit.arrange(numbers)
        surface = Surface(array.shape[1:], given.spacing, frequency_ghz=frequency_ghz)
        inferred = []
        if order is None and len(chosen.layouts) != 1:
            inferred.append("layout")
        was_picked = len(named) > 1 and chosen.name not in (variable, "table")
        if was_picked or chosen.guessed:
            inferred.append("variable")
        if fields and not (values or bits) and chosen.load().dtype.kind in "iuf":
            values = "radians"
        elif values is None:
            values, stated_values = _meaning(array, surface, chosen, bits)
            if not stated_values:
                inferred.append("values")
        if not fields:
            doubts += doubts_of.table(found, numbers, named, order, choice)
        _require_settled(found, numbers, values, bits, doubts)
        if not fields:
            doubts += doubts_of.spacing(chosen, None if spacing is None else surface)
        assert values is not None
        phases, about_values = to_radians(array, values, bits)
        doubts += doubts_of.unit(chosen, values) + doubts_of.amplitudes(array, values)
        doubts += about_values
        if values == "states" and bits is None:
            bits, inferred = 1, [*inferred, "bits"]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            codebook = ours.described(surface, -phases if conjugate else phases, fields)
    doubts += [str(warning.message) for warning in caught]
    how = chosen.name, str(fit.layout), values, bits
    return Reading(codebook, *how, tuple(inferred), tuple(doubts), chosen.about)


def _require_options(values: Any, variable: Any, bits: Any, conjugate: Any) -> None:
    if values is not None:
        checks.choice("values", values, VALUES)
    if bits is not None:
        phase_levels(bits)
    if not isinstance(variable, str | None):
        raise TypeError(f"variable must be a name, got {variable!r}")
    if not isinstance(conjugate, bool | np.bool_):
        raise TypeError(f"conjugate must be True or False, got {conjugate!r}")


def _variables(
    path: Path, choice: Choice
) -> tuple[dict[str, Variable], list[Variable]]:
    """All that a file holds, and what is left of it by `choice`."""
    held = opening.read(path, choice)
    name = choice.variable
    if name in held:
        parts = [v for v in held.values() if v.part and v.part.whole == name]
        named = [replace(v, spare=v.name != name) for v in (held[name], *parts)]
    else:
        named = [v for v in held.values() if name is None or v.by_column]
    if not named and name is not None:
        others = listed(held.values())
        raise ValueError(f"there is no variable {name!r}. The file holds {others}")
    if choice.cuts:
        named = [part for v in named for part in table_arrays.cut(v, choice)]
    return held, named


def _fitting(
    named: list[Variable], order: Layout | None, cells: Cells | None, values: str | None
) -> tuple[list[Fit], Numbers]:
    """The readings of the one variable that has any, and its numbers."""
    arrays = [variable for variable in named if variable.holds == "numbers"]
    may_be_pairs = values in (None, "complex")
    usable = [found for v in arrays if (found := fits.plain(v, order, cells))]
    if not usable and may_be_pairs:
        usable = [found for v in arrays if (found := fits.paired(v, order, cells))]
    if not usable and values == "complex":
        every = (fits.paired(v, order, cells, evident=False) for v in arrays)
        usable = [found for found in every if found]
    if not usable:
        tables = [v for v in named if v.columns and len(v.shape) == 2 and not v.about]
        notes = [note for v in tables for note in doubts_of.coordinates(v, v.load())]
        problem = fits.why_none(named, order, cells)
        raise ValueError(". Note that ".join([problem, *notes[:1]]))
    found = fits.of_one_variable(usable)
    if may_be_pairs:
        found = fits.paired(found[0].variable, order, found[0].cells) or found
    if order is None:
        found = [fit._replace(layout=fits.upright(fit)) for fit in found]
    return found, fits.numbers_of(found[0].variable)


def _meaning(
    array: Numbers, surface: Surface, variable: Variable, bits: int | None
) -> tuple[str | None, bool]:
    """What the numbers mean, if that is clear, and whether the file says so itself."""
    evident = evident_values(array, surface, bits)
    stated = doubts_of.stated_values(variable)
    if evident == "complex":
        return evident, bool(variable.about and not variable.part)
    if stated and evident in (None, stated):
        return stated, True
    return (None if stated else evident), False


def _require_settled(
    found: list[Fit],
    numbers: Numbers,
    values: str | None,
    bits: int | None,
    doubts: list[str],
) -> None:
    questions = []
    array = found[0].arrange(numbers)
    if not all(np.array_equal(array, fit.arrange(numbers)) for fit in found[1:]):
        every = found
        if "c" not in found[0].layout.names:
            every = found + fits.rare(found[0].variable, found[0].cells)
        questions.append(f"give layout (--layout), one of {fits.layouts_of(every)}")
    if values is None:
        question = (
            f"give values (--values) for numbers from {array.min():g} to "
            f"{array.max():g}: 'radians' or 'degrees'"
        )
        if array.min() >= 0 and (array == np.rint(array)).all():
            question += ", or 'states' with bits (--bits)"
        questions.append(question)
    if questions:
        asked = "; and ".join(questions)
        problem = f"{found[0].variable} can be read in several ways: {asked}"
        raise ValueError(". Note that ".join([problem, *doubts]))
