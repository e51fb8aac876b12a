"""The dipoles in NEC-2, a full-wave solver, and the curves that Chapter 19 stores.

``python -m tests.physics.nec`` writes them anew. PyNEC is GPL, so only tests import it.
"""

import json

import numpy as np
import PyNEC

import irslib
from irslib import Direction, Surface
from irslib._base.chapters import BOOK

STORED = BOOK / "data" / "nec_beams.json"
CELLS = 12
SPACINGS = (0.5, 0.5), (0.25, 0.5)
DIPOLE = {"length": 0.42, "radius": 0.005, "height": 0.2}
SEGMENTS = 7
FEED = SEGMENTS // 2 + 1
# (θ, φ) in degrees: head on, oblique in the plane of the cut, and skew to both axes.
INCIDENCES = (0, 0), (30, 180), (40, 55)
# Patterns as (first θ, step, count, step of φ, count): the x-z cut, and a half space.
CUT, HALF_SPACE = (-88, 2, 89, 0, 1), (2, 4, 22, 12, 30)


def directions(grid):
    first, step, count, turn, turns = grid
    theta = first + step * np.arange(count)
    return Direction.from_degrees(theta, turn * np.arange(turns)[:, None])


def wires(surface):
    context = PyNEC.nec_context()
    geometry, half = context.get_geometry(), DIPOLE["length"] / 2
    for tag, cell in enumerate(np.ndindex(surface.cells), 1):
        x, y = np.multiply(cell, surface.spacing)
        ends = x, y - half, DIPOLE["height"], x, y + half, DIPOLE["height"]
        geometry.wire(tag, SEGMENTS, *ends, DIPOLE["radius"], 1, 1)
    context.geometry_complete(0)
    context.gn_card(1, 0, 0, 0, 0, 0, 0, 0)  # a perfect ground
    context.fr_card(0, 1, 299.8, 0)  # in MHz: NEC's metre is then one wavelength
    return context


def lone_impedance():
    context = wires(Surface(1))
    context.ex_card(0, 1, FEED, 0, 1, 0, 0, 0, 0, 0)
    context.xq_card(0)
    return complex(context.get_input_parameters(0).get_impedance()[0])


def fields(surface, phases):
    """For each incidence, the wires' field on CUT and on HALF_SPACE, scaled like g.

    The loads follow from NEC's own impedance, and not from the library's.
    """
    z, context = lone_impedance(), wires(surface)
    for tag, wanted in enumerate(np.exp(1j * np.ravel(phases)), 1):
        is_open = abs(1 - wanted) < 1e-7
        x = 1e9 if is_open else ((z.conjugate() + wanted * z) / (1 - wanted)).imag
        context.ld_card(4, tag, FEED, FEED, 0, x, 0)
    patterns = []
    for theta, phi in INCIDENCES:
        along = _along_y(Direction.from_degrees(theta, phi))
        tilt = np.rad2deg(np.arctan2(along[1], along[0]))
        context.ex_card(1, 1, 1, 0, theta, phi, tilt, 0, 0, 0)
        for grid in CUT, HALF_SPACE:
            first, step, count, turn, turns = grid
            context.rp_card(0, count, turns, 0, 0, 0, 0, first, 0, step, turn, 0, 0)
            pattern = context.get_radiation_pattern(len(patterns))
            parts = [pattern.get_e_theta(), pattern.get_e_phi()]
            parts = np.reshape(parts, (2, turns, count)) * _along_y(directions(grid))
            patterns.append(4j * np.pi * parts.sum(axis=0))  # a plate's is g / 4jπ
    return patterns[::2], patterns[1::2]


def _along_y(direction):
    """The θ and φ parts of the polarisation that is nearest to y."""
    parts = np.cos(direction.theta) * np.sin(direction.phi), np.cos(direction.phi)
    return np.array(parts) / np.hypot(*parts)


def own_fields(surface, modes):
    """{name: (cuts, half spaces)}: the loaded wires' field, less the open wires'."""
    idle = fields(surface, np.zeros(surface.cells))
    return {
        name: tuple(map(np.subtract, fields(surface, phases), idle))
        for name, phases in modes.items()
    }


def formula_modes(surface):
    """Three of the book's beams, each centred on the cut."""
    linear = irslib.quadratic_mode(surface, start=(0.4, 0), width=0)
    quadratic = irslib.quadratic_mode(surface, start=(0.2, -0.2), width=0.4)
    modes = linear, quadratic, irslib.quantize(quadratic, 1)
    names = "linear", "quadratic", "1-bit"
    return {name: mode.phases[0] for name, mode in zip(names, modes, strict=True)}


def searched_mode(surface):
    """The mode of our 25 that lights the cut most."""
    codebook = irslib.optimized_codebook(surface, modes=25)
    cut = irslib.response_at(codebook, np.linspace(-0.5, 0.8, 131))
    best = (abs(cut) ** 2).sum(axis=0).argmax()
    return (codebook.phases[best] % (2 * np.pi)).round(4)


def entry(surface, name, phases, cuts):
    """One stored mode. Its cuts are for the incidences in their plane."""
    field = np.squeeze(cuts[:2])
    return {
        "name": name,
        "spacing": list(surface.spacing),
        "phases": np.round(phases, 9).tolist(),
        "real": field.real.round(2).tolist(),
        "imag": field.imag.round(2).tolist(),
    }


def header():
    return {
        "about": "NEC-2: the dipoles' own field. Made by python -m tests.physics.nec",
        "cells": CELLS,
        "dipole": DIPOLE,
        "segments": SEGMENTS,
        "incidence_deg": [0, -30],
        "reflection_deg": np.rad2deg(directions(CUT).theta[0]).round().tolist(),
    }


def main():
    beams = []
    for spacing in SPACINGS:
        surface = Surface(CELLS, spacing)
        modes = formula_modes(surface) | {"searched": searched_mode(surface)}
        for name, (cuts, _) in own_fields(surface, modes).items():
            beams.append(entry(surface, name, modes[name], cuts))
    STORED.parent.mkdir(exist_ok=True)
    STORED.write_text(json.dumps(header() | {"beams": beams}) + "\n", "utf-8")


if __name__ == "__main__":
    main()
