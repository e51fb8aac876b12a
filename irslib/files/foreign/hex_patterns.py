"""Patterns of the OpenSourceRIS board, as its commands or as bare hex."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..controller import BOARD_CELLS
from ..csv_rows import Row
from ..variables import Variable
from .spreadsheets import TEXT_SHEET

_COMMAND = re.compile(r"""^["']?!0x(\w*)|!0x([0-9a-f]{8}\w*)""", re.IGNORECASE)
_BARE = re.compile(r"(?<![\w.])(?:0x)?([0-9a-f]{32,})(?!\w)", re.IGNORECASE)
_MISTYPED = re.compile(r"(?<!\w)(?:0x)?(\w*[0-9a-fo]{12}\w*)", re.IGNORECASE)
_CUT_SHORT = re.compile(r"(?:0x)?([0-9a-f]+)", re.IGNORECASE)
_NUMBERED = re.compile(r"\d{1,9}[\s,;|](\w*)")


def read(name: str, rows: Sequence[Row], expected: bool) -> Variable | None:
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
    states = front[:, ::-1].transpose(0, 2, 1).view(bool)
    found = Variable.of("commands" if name == TEXT_SHEET else name, states)
    return replace(found, board=True, lines=list(lines))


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
