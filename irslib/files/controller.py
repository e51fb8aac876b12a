"""Commands for the controller of the OpenSourceRIS board. Untested on hardware."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from ..codebooks import Codebook
from . import disk
from .sheets import Row

BOARD_CELLS = (16, 16)
BOARD_PITCH_MM = (20.0, 13.0)
"""Across and up, from the placement file of the board."""

_ROUNDING = 0.01  # radians: π may have been saved as 3.14
_COMMAND = re.compile(r"""^["']?!0x(\w*)|!0x([0-9a-f]{8}\w*)""", re.IGNORECASE)
_BARE = re.compile(r"(?<![\w.])(?:0x)?([0-9a-f]{32,})(?!\w)", re.IGNORECASE)
_MISTYPED = re.compile(r"(?<!\w)(?:0x)?(\w*[0-9a-fo]{12}\w*)", re.IGNORECASE)
_CUT_SHORT = re.compile(r"(?:0x)?([0-9a-f]+)", re.IGNORECASE)
_NUMBERED = re.compile(r"\d{1,9}[\s,;|](\w*)")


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


def read_patterns(rows: Sequence[Row], expected: bool) -> NDArray[np.bool_] | None:
    """The states (M, 16, 16) that a table sets with ``!0x`` lines or with bare hex.

    Digits with no letter among them are hex only if the board is `expected`.
    """
    lines = {line: " ".join(cells).strip() for line, cells in rows}
    patterns = _commands(lines) or _bare_hex(lines, expected)
    if not patterns:
        return None
    for number, digits in patterns:
        if not re.fullmatch("[0-9a-fA-F]{64}", digits):
            raise ValueError(
                f"line {number}: a pattern needs 64 hexadecimal digits, but has "
                f"{len(digits)} characters: {digits[:70]!r}"
            )
    packed = bytes.fromhex("".join(digits for _, digits in patterns))
    front = np.unpackbits(np.frombuffer(packed, np.uint8)).reshape(-1, *BOARD_CELLS)
    return front[:, ::-1].transpose(0, 2, 1).view(bool)


def _commands(lines: dict[int, str]) -> list[tuple[int, str]]:
    found, strays = [], []
    for number, line in lines.items():
        if "!" in line and (command := _COMMAND.search(line)):
            found.append((number, command[1] or command[2] or ""))
        elif line in ("!", "!0") or (len(line) < 1000 and _BARE.search(line)):
            strays.append(number)
    if found and strays:
        raise ValueError(f"line {strays[0]} looks like a pattern, but lacks its !0x")
    return found


def _bare_hex(lines: dict[int, str], expected: bool) -> list[tuple[int, str]]:
    """A checksum above a table is no pattern, so most lines must have one."""
    found = [(n, match) for n, line in lines.items() for match in _BARE.finditer(line)]
    whole = [match[0] for _, match in found if len(match[1]) == 64]
    if not whole or (not expected and "".join(whole).isdigit()):
        return []
    marked = {number for number, _ in found}
    others = {n: line for n, line in lines.items() if n not in marked}
    other_numbers = sum(len(re.findall(r"\d+", line)) for line in others.values())
    if other_numbers > 4 + 2 * len(found):
        return []
    are_numbered = all(_NUMBERED.match(lines[number]) for number in marked)
    damaged = []
    for number, line in others.items():
        word = _MISTYPED.search(line[:1000])
        if not word and number > found[0][0]:
            word = _CUT_SHORT.fullmatch(line)
            if are_numbered:
                word = word or _NUMBERED.match(line)
        if word:
            damaged.append((number, word[1]))
    return damaged + [(number, match[1]) for number, match in found]
