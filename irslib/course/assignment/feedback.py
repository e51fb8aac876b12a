"""What the marking tells a student: the usual slips, and the levels of their beams.

Students can read this file, so each slip is worked out from the key's answer.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._base.checks import Floats
from ...regions import wall_direction
from ...units import to_db
from .sites import Values, doorway_efficiencies, margins_db, surface_of

ADVICE = {
    "aim_deg": "A ramp's gradient is a sum: the base station's share and the user's.",
    "sweep": "In (11) the gradient starts at β, and grows by Δβ along the whole row.",
    "user_a_x": "Compare the strongest profile's power with that of its neighbours.",
    "user_m": "The power falls with the square of the distance, and depends on γ.",
    "margins_db": "Each doorway has its own distance, and takes its best mode.",
}


class Slip(NamedTuple):
    """The result of a usual slip, its hint, and the share of marks that it keeps."""

    result: Any
    hint: str
    share: float = 0.5


def slips(name: str, given: Values, answers: Values) -> list[Slip]:
    if name == "aim_deg":
        return _aim_slips(given, *answers[name])
    if name == "sweep":
        return _sweep_slips(given, *answers[name])
    length = surface_of(given).size[0]
    a_x = answers["user_a_x"]
    nearest = np.rint(a_x * length) / length
    if name == "user_a_x":
        station = wall_direction(*given["station_deg"]).a_x
        return [
            Slip(nearest, "That is the strongest beam's centre, not the user.", 0),
            Slip(2 * nearest - a_x, "The user is on the other side of that beam."),
            Slip(a_x - station, "That is the user's share: add the base station's."),
            Slip(-a_x, "Only the sign is wrong."),
        ]
    amplitude = np.sinc((a_x - nearest) * length)
    hint = "You took γ as 1, but the user is off the centre of the strongest beam."
    return [Slip(answers[name] / amplitude, hint)]


def _aim_slips(given: Values, h: float, v: float) -> list[Slip]:
    station, user = wall_direction(*given["station_deg"]), wall_direction(h, v)
    with np.errstate(invalid="ignore"):  # NaN agrees with no answer
        rise = np.arcsin(user.a_y + station.a_y)
        turn = np.arcsin((user.a_x + station.a_x) / np.cos(rise))
    flat = np.rad2deg(np.arcsin(user.a_x))
    return [
        Slip((v, h), "You swapped the two angles."),
        Slip(np.deg2rad((h, v)), "Those are radians: give degrees."),
        Slip((flat, v), "The horizontal share is cos v sin h: divide by cos v."),
        Slip(np.rad2deg((turn, rise)), "Take off the base station's share first."),
        Slip((-h, -v), "Both signs are wrong: that is the user's mirror image.", 0),
    ]


def _sweep_slips(given: Values, start: float, width: float) -> list[Slip]:
    half_step = width / (2 * given["cells"][0])
    return [
        Slip((start, width / 2), "Your Δβ is half the true one: (11) divides it by 2."),
        Slip((start, width * 2), "Your Δβ is twice the true one: see the 2 in (11)."),
        Slip((width, start), "You swapped β and Δβ."),
        Slip((-start, -width), "Both signs are wrong: (11) starts with a minus."),
        Slip(
            (start + width / 2, width), "β is where the sweep starts, not its middle."
        ),
        Slip((start + half_step, width), "A step of phase is the gradient at n + ½."),
    ]


def design_hint(given: Values, beams: Floats) -> str:
    """The usual slip that keeps these beams from serving all, or else advice."""
    starts, widths = beams.T
    station = wall_direction(*given["station_deg"]).a_x
    mended = {
        "β is where a beam starts, and not its middle.": starts - widths / 2,
        "You left out the base station's share of A_x.": starts + station,
    }
    for hint, moved in mended.items():
        if margins_db(given, np.column_stack([moved, widths])).min() >= 0:
            return hint
    return "Far doorways need a narrow beam, and near ones can share a wide one."


def levels(given: Values, beams: Floats) -> str:
    """A table of the numbers that the last question asks for, for these beams."""
    q_x, q_y = given["cells"]
    gamma = doorway_efficiencies(given, beams)
    doubled = doorway_efficiencies(given | {"cells": [2 * q_x, q_y]}, beams)
    floor = 1e-12  # a null has no level in dB
    found = to_db(gamma.clip(floor))
    change = to_db(2**2 * doubled.clip(floor)) - found
    lines = [
        "For question 5, in dB, over the doorways that each beam serves best:",
        f"{'Δβ':>6}{'predicted γ':>13}{'found γ':>18}{'SNR, twice the cells':>24}",
    ]
    for beam, width in enumerate(beams[:, 1]):
        predicted = to_db(1 / max(1, surface_of(given).size[0] * abs(width)))
        line = f"{width:6.2f}{predicted:13.1f}"
        users = gamma.argmax(axis=0) == beam
        if users.any():
            line += f"{_span(found[beam, users]):>18}{_span(change[beam, users]):>24}"
        lines.append(line)
    return "\n".join(lines)


def _span(values: Floats) -> str:
    return f"{values.min():+z.1f} to {values.max():+z.1f}"
