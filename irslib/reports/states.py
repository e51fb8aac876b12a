"""A cell's states as a data sheet gives them: a reflection in dB, and its phase."""

import re
import reprlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Complexes
from ..codebooks import Codebook
from ..files import disk
from ..states import checked_states, with_states
from ..units import to_db

if TYPE_CHECKING:
    from ..files.foreign.importing import Reading

_STATE = re.compile(
    rf"(?P<db>{disk.NUMBER.pattern}|-inf)(?:db)?[@∠/:,]"
    rf"(?P<degrees>{disk.NUMBER.pattern})(?:°|deg)?,?",
    re.IGNORECASE,
)
_LOOSE = re.compile(r"\s*(?:db)?\s*([@∠])\s*", re.IGNORECASE)
"""The spaces in "-0.9 dB @ 0", which would otherwise part one state from the next."""


def states_of(text: str | Sequence[str] | None) -> Complexes | None:
    """The complex reflections of a `text` of states as dB@degrees, state 0 first.

    >>> from irslib.reports.site import states_of
    >>> states_of("0@0 -6.02 dB @ 90°").round(3).tolist()
    [(1+0j), 0.5j]
    """
    words = disk.plain_signs(text if isinstance(text, str) else " ".join(text or ()))
    words = _LOOSE.sub(r"\1", words)
    reflections = []
    for word in words.split():
        if not (match := _STATE.fullmatch(word)):
            raise ValueError(
                "states must each be a reflection in dB and its phase in degrees, as "
                f"in -0.9@0 -4.4@120, got {reprlib.repr(word)}"
            )
        level, degrees = float(match["db"]), float(match["degrees"])
        if level > 0:
            raise ValueError(
                f"states must not amplify, but {word} reflects {level:+g} dB. A loss "
                f"of {level:g} dB is written {-level:g}@{degrees:g}"
            )
        if abs(degrees) > 720:
            raise ValueError(f"states must have phases within ±720°, got {word}")
        reflections.append(10 ** (level / 20) * np.exp(1j * np.deg2rad(degrees)))
    if len(reflections) == 1:
        raise ValueError(f"states must be two or more, got only {words.strip()}")
    return checked_states(reflections) if reflections else None


def describe(states: Complexes) -> str:
    """The states in words.

    >>> describe(states_of("-0.9@0 -4.4@240"))
    '2 states, -0.9 dB at 0°, -4.4 dB at 240°'
    """
    levels, degrees = _data_sheet(states)
    if len(states) > 4:
        return f"{len(states)} states, from {min(levels):g} to {max(levels):g} dB"
    each = (f"{x:g} dB at {y:g}°" for x, y in zip(levels, degrees, strict=True))
    return ", ".join([f"{len(states)} states", *each])


def as_data(states: Complexes) -> list[dict[str, float | str]]:
    """Plain data for JSON. As in ``run.json``, −∞ is "-Infinity"."""
    return [
        {"db": level if np.isfinite(level) else "-Infinity", "degrees": degrees}
        for level, degrees in zip(*_data_sheet(states), strict=True)
    ]


def _data_sheet(states: Complexes) -> tuple[list[float], list[float]]:
    levels = to_db(np.abs(states) ** 2).round(3) + 0.0
    return levels.tolist(), (np.angle(states, deg=True).round(3) % 360).tolist()


def on_real_cells(
    reading: "Reading", states: Complexes, conjugated: bool
) -> tuple[Codebook, list[str]]:
    """A file's codebook on cells with `states`, and what the user should know of that.

    A file of state numbers names its states, so they must be those that were given,
    and its `reading` must not have been `conjugated`.
    """
    codebook, count = reading.codebook, len(states)
    if reading.values == "states" and reading.bits is not None:
        if conjugated:
            raise ValueError(
                "--conjugate would renumber the file's states: leave it out, and "
                "negate the phases of --states"
            )
        levels = 2**reading.bits
        numbers = np.rint(codebook.phases * levels / (2 * np.pi)) % levels
        if numbers.max() >= count or levels < count:
            raise ValueError(
                f"the file was read as {reading.bits}-bit states, numbered up to "
                f"{numbers.max():.0f}, but --states lists {count}: list them all, and "
                "give their --bits"
            )
        commands = 2 * np.pi / count * numbers
        codebook = Codebook.from_phases(
            codebook.surface, commands, modes=codebook.modes
        )
    real = with_states(codebook, states)
    if np.allclose(np.exp(1j * real.phases), np.exp(1j * codebook.phases), atol=2e-3):
        return real, []
    return real, [
        f"its phases are not commands, multiples of {360 / count:g}°, so each cell "
        "got the state that serves its phase best"
    ]
