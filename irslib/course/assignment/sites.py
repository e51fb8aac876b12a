"""A student's surface and site, and the answers that go with them.

Students can read this file. So each answer is drawn first, from the lecturer's seed,
and the data of its question follow from it. Nothing here works the other way.
"""

import hashlib
from typing import Any

import numpy as np

from ..._base.checks import Floats
from ...codebooks import Codebook
from ...designs import dft_codebook, quadratic_mode
from ...equations import quadratic_profile
from ...geometry import Surface
from ...optimize.recommendation import physical_surface
from ...physics.budget import LinkBudget
from ...regions import wall_direction
from ...responses import axis_efficiencies
from ...units import wavelength_mm

Values = dict[str, Any]
NEEDED_SNR_DB = 10
_SLACK_DB = 1.0
_GROUPS = ((3, 0.06, 0.10), (4, 0.28, 0.36), (5, 0.60, 0.75))  # users, and Δβ's range
_PAVEMENT = 0.75  # the users' a_x lies within ± this


def draw(seed: int, student_id: str) -> tuple[Values, Values]:
    """What a student is given, and the answers. Other students do not affect them."""
    digest = hashlib.sha256(f"{seed} {student_id}".encode()).digest()
    rng = np.random.default_rng(int.from_bytes(digest))
    frequency = round(rng.uniform(24.3, 29.5), 1)
    given: Values = {
        "frequency_ghz": frequency,
        "cells": rng.integers((24, 10), (33, 17)).tolist(),
        "pitch_mm": round(rng.uniform(0.44, 0.495) * wavelength_mm(frequency), 2),
        "station_deg": rng.integers((-45, 3), (46, 16)).tolist(),
        "pavement_deg": int(rng.integers(-25, -7)),
    }
    answers: Values = {}
    for question in _aim, _wide_beam, _sweep, _doorways:
        data, answer = question(given, rng)
        given |= data
        answers |= answer
    return given, answers


def surface_of(given: Values) -> Surface:
    return physical_surface(given["cells"], given["pitch_mm"], given["frequency_ghz"])


def doorway_efficiencies(given: Values, beams: Floats) -> Floats:
    """γ of x profiles with these (β, Δβ), of shape (beams, doorways)."""
    surface = surface_of(given)
    x = [quadratic_profile(surface.cells[0], surface.spacing[0], *b) for b in beams]
    codebook = Codebook.from_axes(surface, x, np.zeros((1, surface.cells[1])))
    a_x, _ = _sums(given, given["doorways_deg"], given["pavement_deg"])
    return axis_efficiencies(codebook, a_x).T


def margins_db(given: Values, beams: Floats) -> Floats:
    """Each doorway's SNR from its best beam, over the SNR that it needs."""
    link = LinkBudget(frequency_ghz=given["frequency_ghz"])
    gamma = doorway_efficiencies(given, beams).max(axis=0)
    received = link.received_dbm(surface_of(given), gamma, user_m=given["doorways_m"])
    return received - link.noise_dbm - NEEDED_SNR_DB


def _sums(given: Values, horizontal: Any, vertical: Any) -> tuple[Floats, Floats]:
    station = wall_direction(*given["station_deg"])
    user = wall_direction(horizontal, vertical)
    return station.a_x + user.a_x, station.a_y + user.a_y


def _stored(phases: Floats, rng: np.random.Generator) -> list[float]:
    """As a controller holds them: in degrees, wrapped, and from any starting phase."""
    return ((np.rad2deg(phases) + rng.uniform(0, 360)) % 360).round(2).tolist()


def _aim(given: Values, rng: np.random.Generator) -> tuple[Values, Values]:
    aim = rng.uniform((-50, -30), (50, -5)).round(1).tolist()
    start = [float(a) for a in _sums(given, *aim)]
    phases = quadratic_mode(surface_of(given), start=start, width=0).phases[0]
    stored = _stored(np.concatenate([phases[:, 0], phases[0]]), rng)
    data = {"ramp_x_deg": stored[: len(phases)], "ramp_y_deg": stored[len(phases) :]}
    return data, {"aim_deg": aim}


def _wide_beam(given: Values, rng: np.random.Generator) -> tuple[Values, Values]:
    start, width = rng.uniform((-0.9, 0.25), (0.3, 0.65)).round(2).tolist()
    mode = quadratic_mode(surface_of(given), start=start, width=width)
    return {"wide_deg": _stored(mode.phases[0, :, 0], rng)}, {"sweep": [start, width]}


def _sweep(given: Values, rng: np.random.Generator) -> tuple[Values, Values]:
    surface = surface_of(given)
    length = surface.size[0]
    near = _sums(given, rng.uniform(-45, 45), given["pavement_deg"])[0]
    offset = rng.choice([-1, 1]) * rng.uniform(0.2, 0.4)
    a_x = round(float((np.rint(near * length) + offset) / length), 4)
    distance = round(rng.uniform(10, 25), 1)
    link = LinkBudget(frequency_ghz=given["frequency_ghz"], user_m=distance)
    powers = link.received_dbm(surface, axis_efficiencies(dft_codebook(surface), a_x))
    answers = {"user_a_x": a_x, "user_m": distance}
    return {"measured_dbm": np.round(powers, 2).tolist()}, answers


def _doorways(given: Values, rng: np.random.Generator) -> tuple[Values, Values]:
    """Three beams, and users as far away as those beams can serve, less some slack."""
    counts, low, high = rng.permutation(_GROUPS).T
    widths = np.round(rng.uniform(low, high, len(counts)), 2)
    gaps = rng.dirichlet(np.ones(4))[:3] * (2 * _PAVEMENT - widths.sum())
    edges = np.cumsum(gaps + widths) - widths - _PAVEMENT
    groups = np.repeat(range(3), counts.astype(int))
    places = np.concatenate([np.linspace(0.18, 0.82, int(n)) for n in counts])
    places += rng.uniform(-0.04, 0.04, len(places))
    sines = (edges[groups] + places * widths[groups]) / np.cos(
        np.deg2rad(given["pavement_deg"])
    )
    data = {"doorways_deg": np.rad2deg(np.arcsin(sines)).round(1).tolist()}
    starts = edges + wall_direction(*given["station_deg"]).a_x
    beams = np.column_stack([starts.round(3), widths])
    at_one_metre = margins_db(given | data | {"doorways_m": 1.0}, beams)
    weakest = np.array([at_one_metre[groups == group].min() for group in groups])
    reach = 10 ** ((weakest - _SLACK_DB) / 20) * rng.uniform(0.9, 1, len(groups))
    data["doorways_m"] = (np.floor(10 * reach) / 10).tolist()
    return data, {"beams": beams.tolist()}
