"""Saving and loading codebooks. All formats hold the same named fields."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from ..codebooks import DESIGNS, Codebook
from ..designs import dft_codebook, linear_codebook, quadratic_codebook, quadratic_mode
from ..geometry import Surface
from . import codebook_csv, disk, matlab, numpy_arrays
from .variables import FOREIGN, Variable, squeezed

FORMAT_VERSION = 1
SUFFIXES = (".npz", ".mat", ".csv")
_REQUIRED = "format_version", "cells", "spacing"
_OPTIONAL = "modes", "design", "start", "width", "frequency_ghz"
_LONGEST_FIELD = 4096


def save_codebook(codebook: Codebook, path: disk.PathLike) -> None:
    """Write a codebook to a ``.npz``, ``.mat`` or ``.csv`` file, by its suffix.

    The file holds the geometry, the phases and a format version. An existing file
    is replaced, but only once the new one is complete.

    A lattice is written out in full, and recognised again on loading. Of a codebook
    with real states the file keeps the commands, and a warning says that it does not
    keep the states.

    Parameters
    ----------
    codebook
        With at most about 134 million phases, or 42 million for ``.csv``.
    path
        The file to write, in a folder that exists.
    """
    checks.instance("codebook", codebook, Codebook)
    path = disk.as_path(path)
    require_savable(codebook.surface, len(codebook), path)
    if codebook.states is not None:
        warnings.warn(
            f"the file keeps the commands, but not the {len(codebook.states)} real "
            "states: give them again when it is read (with_states, --states), or the "
            "cells count as ideal",
            stacklevel=2,
        )
    gradients = codebook.gradients or ()
    fields = {
        "format_version": FORMAT_VERSION,
        "design": codebook.design,
        "cells": codebook.surface.cells,
        "spacing": codebook.surface.spacing,
        "modes": codebook.modes,
        "start": tuple(float(axis.starts[0]) for axis in gradients) or (0.0, 0.0),
        "width": tuple(axis.width for axis in gradients) or (0.0, 0.0),
        "phases": codebook.phases,
    }
    if codebook.surface.frequency_ghz is not None:
        fields["frequency_ghz"] = codebook.surface.frequency_ghz
    writers = numpy_arrays.write_npz, matlab.write_mat, codebook_csv.write
    writers[SUFFIXES.index(disk.suffix(path, SUFFIXES))](path, fields)


def require_savable(surface: Surface, modes: int, path: Path) -> None:
    """Refuse a number of `modes` that `load_codebook` would not read from `path`."""
    count, rows = modes * surface.cell_count, modes * surface.cells[0]
    # A number takes up to 25 bytes as text, and each CSV row has up to 250 more.
    as_text, as_binary = 25 * count + 250 * rows, 8 * count + 2**16
    size = as_text if disk.suffix(path, SUFFIXES) == ".csv" else as_binary
    if size <= limits.CODEBOOK_FILE_BYTES:
        return
    advice = "Use .npz or .mat"
    if as_binary > limits.CODEBOOK_FILE_BYTES:
        advice = (
            "A file lists every phase. Keep the call that made the codebook, or save "
            "with np.savez the prototype and shifts of its lattice, or its axes, for "
            "Codebook.from_lattice or Codebook.from_axes"
        )
    raise ValueError(
        f"file size in bytes for {modes:,} modes of {surface.cell_count:,} cells: "
        f"{size:,} asked for, but the limit is {limits.CODEBOOK_FILE_BYTES:,}. {advice}"
    )


def load_codebook(path: disk.PathLike) -> Codebook:
    """Read a file that `save_codebook` wrote. Nothing in it is unpickled or run.

    A damaged or incomplete file raises ``ValueError`` with the cause. A design of the
    paper comes back with its closed form, unless its phases have been edited.
    It warns if the phases look like degrees or states, or the spacing like metres.

    Parameters
    ----------
    path
        A ``.npz``, ``.mat`` or ``.csv`` file.

    Returns
    -------
    Codebook
        With its surface, and for ideal cells: real states need `with_states` again.
    """
    path = disk.as_path(path)
    try:
        suffix = disk.suffix(path, SUFFIXES)
    except ValueError as error:
        raise ValueError(f"{error}. {FOREIGN}") from None
    with disk.naming(path):
        variables = {v.name: v for v in _variables(path, suffix)}
        fields, surface = read_fields(variables)
        return described(surface, _phases(variables["phases"], surface), fields)


def _variables(path: Path, suffix: str) -> list[Variable]:
    data = disk.read_bytes(path, limits.CODEBOOK_FILE_BYTES)
    if suffix == ".csv":
        return codebook_csv.variables(codebook_csv.rows_of(disk.decode(data)))
    if suffix == ".npz":
        return numpy_arrays.read_npz(data)
    if matlab.is_level_5(data):
        return matlab.read_level_5(data)
    from .foreign import opening  # MATLAB or Octave saved it again in another form

    return list(opening.read(path).values())


def is_ours(variables: dict[str, Variable]) -> bool:
    return "format_version" in variables and "cells" in variables


def read_fields(variables: dict[str, Variable]) -> tuple[dict[str, Any], Surface]:
    """Every field but the phases, and the surface that they are for."""
    if phases := variables.get("phases"):
        limits.require_array_fits("phases", phases.shape)
        if phases.holds != "numbers":
            raise ValueError(f"'phases' holds {phases.holds}")
    fields = {
        name: np.squeeze(variables[name].read(_LONGEST_FIELD)).tolist()
        for name in (*_REQUIRED, *_OPTIONAL)
        if name in variables and variables[name].holds in ("numbers", "text")
    }
    version = checks.integer("format_version", fields.get("format_version", 1))
    if version > FORMAT_VERSION:
        raise ValueError(
            f"format_version is {version}, but this irslib reads up to "
            f"{FORMAT_VERSION}: upgrade irslib"
        )
    for name in *_REQUIRED, "phases":
        if name not in (variables if name == "phases" else fields):
            raise ValueError(f"{name!r} is missing from the file. {FOREIGN}")
    surface = Surface(fields["cells"], fields["spacing"])
    with suppress(KeyError, ValueError, TypeError):  # it only describes the spacing
        surface = replace(surface, frequency_ghz=fields["frequency_ghz"])
    return fields, surface


def _phases(variable: Variable, surface: Surface) -> ArrayLike:
    shape = (variable.size // surface.cell_count, *surface.cells)
    # MATLAB drops axes of length 1.
    if squeezed(variable.shape) != squeezed(shape) or (
        len(variable.shape) == 3 and variable.shape != shape
    ):
        raise ValueError(
            f"phases must have shape (M, {shape[1]}, {shape[2]}), got "
            f"{variable.shape}. {FOREIGN}, which take any layout"
        )
    limits.require_at_most("modes", shape[0], limits.MODES)
    phases = variable.read(limits.ARRAY_ELEMENTS)
    if phases.dtype.kind in "bc":
        held = "1-bit states" if phases.dtype == bool else "complex weights"
        raise ValueError(f"'phases' holds {held}, and not radians. {FOREIGN}")
    return phases.reshape(shape)


def described(surface: Surface, phases: ArrayLike, fields: dict[str, Any]) -> Codebook:
    """A codebook of `phases`, with as much of its description as is true of them."""
    modes = None
    with suppress(KeyError, ValueError, TypeError):
        pair = checks.pair("modes", fields["modes"], checks.integer, single=False)
        modes = pair if pair[0] * pair[1] == np.shape(phases)[0] else None
    codebook = Codebook.from_phases(surface, phases, modes=modes)
    design = fields.get("design")
    if design not in ("dft", "linear", "quadratic"):
        return replace(codebook, design=design) if design in DESIGNS else codebook
    with suppress(ValueError, TypeError), np.errstate(all="ignore"):
        rebuilt = _rebuilt(codebook, design, fields)
        if rebuilt.modes == codebook.modes and np.allclose(
            rebuilt.phases, codebook.phases, rtol=1e-13, atol=1e-13
        ):
            return rebuilt
    return codebook


def _rebuilt(codebook: Codebook, design: str, fields: dict[str, Any]) -> Codebook:
    surface, width = codebook.surface, fields.get("width", 0)
    if design == "dft":
        return dft_codebook(surface) if codebook.modes == surface.cells else codebook
    if design == "linear":
        return linear_codebook(surface, codebook.modes)
    if len(codebook) == 1:
        return quadratic_mode(surface, start=fields.get("start", 0), width=width)
    return quadratic_codebook(surface, codebook.modes, width=width)
