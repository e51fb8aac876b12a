"""The same phases at other frequencies: beam squint, and the efficiency of a band.

A `bandwidth` is a fraction of the centre frequency f0: 400 MHz at 28 GHz is 1/70. Each
cell is taken to keep its phase across the band, so all that changes is the wavelength.
"""

import math
import warnings
from dataclasses import replace
from functools import partial

import numpy as np

from .._base import checks, limits
from .._base.checks import Floats
from .._fast import sums
from ..codebooks import Codebook, Gradients
from ..geometry import REACH, Direction, Surface, direction_sum
from ..regions import Region
from . import _losses

MEASURES = ("weakest", "mean")
FREQUENCIES = 10_001
"""The most that `band_efficiency` takes across a band."""
_PER_BEAMWIDTH = 6


def at_frequency(codebook: Codebook, ratio: float) -> Codebook:
    r"""The same phases at another frequency, where the beams squint.

    In the new wavelength the cells lie f/f0 times as far apart, which is (18.1):

    .. math:: d_t \to \frac{f}{f_0}\, d_t

    Parameters
    ----------
    codebook
        The design for the carrier f0. Its cells keep their phases, or their states.
    ratio
        f/f0, a pure number: 1.05 for 29.4 GHz at a carrier of 28 GHz.

    Returns
    -------
    Codebook
        Every function takes it, the closed forms included. Its surface knows f if the
        old one knew f0. If not, give f to any `LinkBudget` that you use with it.

    Examples
    --------
    >>> from irslib import Surface, at_frequency, quadratic_mode
    >>> shifted = at_frequency(quadratic_mode(Surface(20), start=1, width=0.5), 1.25)
    >>> shifted.surface.spacing, shifted.gradients[0]
    ((0.625, 0.625), Gradients(starts=array([0.8]), width=0.4))
    """
    checks.instance("codebook", codebook, Codebook)
    ratio = checks.positive("ratio", ratio)
    spacing = [ratio * step for step in codebook.surface.spacing]
    if max(spacing) > limits.SPACING or min(spacing) < 1e-100:
        raise ValueError(
            f"ratio is f/f0, and must keep the spacing above 0 and within "
            f"{limits.SPACING:,} wavelengths, got {ratio:g}"
        )
    carrier = codebook.surface.frequency_ghz
    if ratio > 3 or (carrier is not None and ratio > 2):
        warnings.warn(
            f"ratio is f/f0, and {ratio:g} looks like a frequency in GHz: if it is "
            "one, divide it by the carrier",
            stacklevel=2,
        )
    frequency = None if carrier is None else ratio * carrier
    surface = Surface(codebook.surface.cells, spacing, frequency_ghz=frequency)
    shifted = replace(codebook, surface=surface)
    if codebook.gradients is None:
        return shifted
    x, y = (
        Gradients(checks.frozen(starts / ratio), width / ratio)
        for starts, width in codebook.gradients
    )
    return replace(shifted, gradients=(x, y))


def band_efficiency(
    codebook: Codebook,
    incident: Direction,
    reflected: Direction,
    bandwidth: float,
    *,
    measure: str = "weakest",
) -> Floats:
    r"""The efficiency of the best single mode for a whole band, (18.4).

    .. math::

        \gamma(\Delta f) = \max_m \min_{|f - f_0| \le \Delta f/2}
        \Big(\frac{|g_m(f)|}{\bar g Q}\Big)^2

    The band is sampled six times for each beamwidth of squint.

    Parameters
    ----------
    codebook
        The design for the carrier f0. Its cells keep their phases, or their states.
    incident, reflected
        The directions of the base station and the user. They broadcast to (...).
    bandwidth
        Δf/f0, a pure number below 2: 400 MHz at 28 GHz is 1/70.
    measure
        "weakest" judges a mode by its weakest frequency, as above. "mean" judges it by
        its mean power across the band.

    Returns
    -------
    ndarray
        γ as a linear power from 0 to 1, of shape (...).

    Examples
    --------
    >>> import irslib
    >>> from irslib import Direction, Surface
    >>> codebook = irslib.dft_codebook(Surface(20))
    >>> ends = Direction(0), Direction.from_degrees(30)
    >>> round(float(irslib.band_efficiency(codebook, *ends, 0.1)), 2)
    0.81
    """
    checks.instance("codebook", codebook, Codebook)
    checks.choice("measure", measure, MEASURES)
    a_x, a_y = direction_sum(incident, reflected)
    ratios, weights = band_samples(codebook.surface, bandwidth)
    gamma = np.empty(a_x.size)
    size = max(1, 2**17 // len(codebook))
    for start in range(0, a_x.size, size):
        x, y = (a.reshape(-1)[start : start + size] for a in (a_x, a_y))
        held = np.full((len(codebook), len(x)), np.inf if measure == "weakest" else 0.0)
        for ratio, weight in zip(ratios, weights, strict=True):
            powers = sums.mode_powers(codebook, ratio * x, ratio * y)
            if measure == "weakest":
                np.minimum(held, powers, out=held)
            else:
                held += weight * powers
        gamma[start : start + size] = held.max(axis=0)
    return np.minimum(gamma, 1).reshape(a_x.shape)[()]


def bandwidth_loss_db(
    codebook: Codebook,
    bandwidth: float,
    *,
    measure: str = "weakest",
    region: Region | None = None,
    samples: int = 10_000,
    seed: int = 0,
) -> float | None:
    r"""How far the average of `band_efficiency` lies below that at the carrier.

    .. math::

        10 \log_{10} \frac{\mathrm{E}[1/\gamma(\Delta f)]}{\mathrm{E}[1/\gamma]}

    Parameters
    ----------
    codebook, bandwidth, measure
        As in `band_efficiency`: the bandwidth is a fraction of the carrier.
    region
        The directions to serve, or None for all.
    samples, seed
        The number of random pairs of directions, and their seed.

    Returns
    -------
    float or None
        The loss in dB, or None if the average at the carrier is 0 to begin with.
    """
    efficiency = partial(
        band_efficiency, codebook, bandwidth=bandwidth, measure=measure
    )
    return _losses.loss_db(codebook, efficiency, region, samples, seed)


def band_samples(surface: Surface, bandwidth: float) -> tuple[Floats, Floats]:
    """Values of f/f0 from edge to edge, and the weights of Simpson's rule."""
    if checks.non_negative("bandwidth", bandwidth) >= 2:
        raise ValueError(
            "bandwidth is a fraction of the centre frequency, and must be below 2, "
            f"got {bandwidth}"
        )
    if bandwidth == 0:
        return np.ones(1), np.ones(1)
    beamwidths = bandwidth * REACH * max(surface.size)
    count = 1 + 2 * math.ceil(_PER_BEAMWIDTH * beamwidths / 2)
    limits.require_at_most("frequencies across the bandwidth", count, FREQUENCIES)
    weights = np.ones(count)
    weights[1:-1:2], weights[2:-1:2] = 4, 2
    return 1 + bandwidth * np.linspace(-0.5, 0.5, count), weights / weights.sum()
