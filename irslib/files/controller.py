"""Commands for the controller of the OpenSourceRIS board. Untested on hardware."""

import numpy as np

from .._base import checks
from ..codebooks import Codebook
from . import disk

BOARD_CELLS = (16, 16)
BOARD_PITCH_MM = (20.0, 13.0)
"""Across and up, from the placement file of the board."""

_ROUNDING = 0.01  # radians: π may have been saved as 3.14


def controller_commands(codebook: Codebook) -> str:
    """One line for each mode of a 1-bit 16 × 16 codebook: ``!0x`` and 64 hex digits.

    Seen from the front (from +z), x runs to the right and y upwards. The top bit is
    the top-left cell, (n_x, n_y) = (0, 15), and the rest follow row by row. A set bit
    is a phase of π. This has not been tried on hardware.

    Parameters
    ----------
    codebook
        For 16 × 16 cells, with phases of 0 or π radians only.

    Returns
    -------
    str
        M lines, each with its line end.

    Examples
    --------
    >>> import numpy as np
    >>> from irslib import Codebook, Surface, controller_commands
    >>> left_half = np.zeros((1, 16, 16))
    >>> left_half[0, :8, :] = np.pi
    >>> controller_commands(Codebook.from_phases(Surface(16), left_half))[:15]
    '!0xFF00FF00FF00'
    """
    checks.instance("codebook", codebook, Codebook)
    if codebook.surface.cells != BOARD_CELLS:
        raise ValueError(
            f"codebook must be for {BOARD_CELLS} cells, got {codebook.surface.cells}"
        )
    half_turns = codebook.phases / np.pi
    states = np.rint(half_turns)
    if (error := np.abs(half_turns - states)).max() > _ROUNDING / np.pi:
        raise ValueError(
            "codebook must have phases of 0 or π only, got "
            f"{codebook.phases.flat[error.argmax()]:.4g}: design it with bits=1"
        )
    front = (states % 2 == 1).transpose(0, 2, 1)[:, ::-1]
    return "".join(
        f"!0x{np.packbits(mode).tobytes().hex().upper()}\n" for mode in front
    )


def save_controller_commands(codebook: Codebook, path: disk.PathLike) -> None:
    """Write the board's commands to a file, with Unix line ends on every system.

    Parameters
    ----------
    codebook
        For 16 × 16 cells, with phases of 0 or π radians only.
    path
        The file to write. An existing one is replaced once the new one is complete.
    """
    disk.write_text(disk.as_path(path), controller_commands(codebook))
