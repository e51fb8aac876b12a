"""Telling when phases are not radians, or a spacing is not in wavelengths."""

import numpy as np

from .checks import Floats

_MODES_SAMPLED, _CELLS_SAMPLED = 64, 256


def likely_values(phases: Floats, spacing: tuple[float, float]) -> str:
    """What (M, Q_x, Q_y) numbers look like: radians, degrees, states or signs.

    Size alone cannot tell degrees from unwrapped radians, but the steps between
    neighbours can: a ramp that serves a real direction turns by a few radians a cell.

    >>> ramp = np.arange(100.0).reshape(1, 100, 1)
    >>> [likely_values(x, (0.5, 0.5)) for x in (2.9 * ramp, 166.1 * ramp % 360)]
    ['radians', 'degrees']
    """
    sample = phases[
        :: -(-len(phases) // _MODES_SAMPLED), :_CELLS_SAMPLED, :_CELLS_SAMPLED
    ]
    low, high = sample.min(), sample.max()
    if low == high:
        return "radians"
    if (np.abs(sample) == 1).all():
        return "signs"
    if (sample == np.rint(sample)).all():
        if high - low >= 90:
            return "degrees"
        return "states" if low >= 0 else "radians"
    if high - low < 90:
        return "radians"
    # Chirps of a high rate have large steps too, but are exact fractions of π.
    fractions = sample * (phases[0].size / np.pi)
    if np.abs(fractions - np.rint(fractions)).max() < 1e-6:
        return "radians"
    for axis, pitch in enumerate(spacing, 1):
        steps = np.abs(np.diff(sample, axis=axis))
        if not steps.size:
            continue
        steepest = 2 * np.pi * (1 + 8 * pitch)
        wraps = max(-low, high) <= 360 and steps.max() > max(179, steepest)
        if wraps or (steps > steepest).mean() > 0.25:
            return "degrees"
    return "radians"


def doubts(phases: Floats, spacing: tuple[float, float]) -> list[str]:
    """A sentence for each sign that the units are not those the library takes."""
    found = []
    if (values := likely_values(phases, spacing)) != "radians":
        looks, cure = {
            "degrees": ("degrees", "np.deg2rad"),
            "states": ("state numbers", "2π k / 2**bits"),
            "signs": ("signs", "np.angle"),
        }[values]
        found.append(
            f"the phases run from {phases.min():g} to {phases.max():g} and look like "
            f"{looks}, but are taken as radians. Convert them with {cure}, or read the "
            f"file with import_codebook(..., values={values!r}) or irslib score "
            f"--values {values}"
        )
    # Half a wavelength is under 0.07 m from 2.2 GHz up. λ/16 and λ/20 are honest.
    if (widest := max(spacing)) < 0.07 and widest not in (1 / 16, 1 / 20):
        found.append(
            f"a spacing of {widest:g} looks like metres, but is taken in wavelengths. "
            "physical_surface converts a pitch in mm"
        )
    return found
