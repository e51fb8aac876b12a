"""Real cells, whose states reflect less than all, and not at evenly spaced phases."""

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks, limits
from ._base.checks import Complexes, Floats, Ints
from .codebooks import Codebook


def with_states(codebook: Codebook, states: ArrayLike) -> Codebook:
    r"""The codebook as real cells reflect it, for every score to take.

    A cell has N states, and the phase 2πk/N commands state k. A codebook whose phases
    all lie on those N levels is taken as commands. In any other, a cell that should
    reflect at the phase ω gets the state that adds most along it:

    .. math:: k = \arg\max_k \operatorname{Re}\left(s_k e^{-j\omega}\right).

    Scores stay relative to a lossless, perfectly aimed surface. A saved file holds the
    commands and not the states, so call this again after loading.

    Parameters
    ----------
    codebook
        The phases that are wanted, or the commands.
    states
        The complex reflection coefficient s_k of each state: shape (N,). These are
        amplitudes of at most 1, so a data sheet's -3 dB at 120° is
        ``10 ** (-3 / 20) * np.exp(1j * np.deg2rad(120))``.

    Returns
    -------
    Codebook
        Its `phases` are the commands, and its `weights` what the cells reflect.

    Examples
    --------
    >>> from irslib import Surface, efficiency_at, linear_codebook, with_states
    >>> mirror = with_states(linear_codebook(Surface(4), (1, 1)), [0.9, -0.3 + 0.52j])
    >>> round(float(efficiency_at(mirror, 0.0)), 2)  # all cells in state 0
    0.81
    """
    checks.instance("codebook", codebook, Codebook)
    values, phases = checked_states(states), codebook.phases
    step = 2 * np.pi / len(values)
    chosen = np.rint(phases / step)
    # Commands that were saved to three decimals still count.
    if np.abs(phases - chosen * step).max() > min(1e-3, step / 50):
        chosen = best_states(phases, values)
    commands = checks.frozen(chosen % len(values) * step)
    return Codebook(
        codebook.surface,
        codebook.modes,
        "quantized",
        None,
        None,
        commands,
        states=values,
    )


def checked_states(states: ArrayLike) -> Complexes:
    """`states` as a read-only array of two or more passive reflection coefficients."""
    values = checks.finite_array("states", states, complex)
    if values.ndim != 1 or len(values) < 2:
        raise ValueError(
            "states must list two or more complex reflection coefficients, "
            f"got the shape {values.shape}"
        )
    limits.require_at_most("states", len(values), limits.STATES)
    sizes = np.abs(values)
    if sizes.max() > 1 + 1e-7:
        raise ValueError(
            f"states must not amplify, but state {sizes.argmax()} has the amplitude "
            f"{sizes.max():.8g} ({20 * np.log10(sizes.max()):+.2g} dB). Each is a "
            "complex reflection coefficient, of size 1 at most"
        )
    if not sizes.any():
        raise ValueError(f"states must reflect something, got {sizes.tolist()}")
    return values


def best_states(phases: Floats, states: Complexes) -> Ints:
    """The number of the state that projects furthest onto each of `phases`.

    A tie goes to the state at the higher phase, as in `quantize`.
    """
    cosine, sine = np.cos(phases + 1e-9), np.sin(phases + 1e-9)
    chosen, best = np.zeros(phases.shape, np.intp), np.full(phases.shape, -np.inf)
    for number, state in enumerate(states):
        projection = state.real * cosine + state.imag * sine
        chosen[projection > best] = number
        np.maximum(best, projection, out=best)
    return chosen
