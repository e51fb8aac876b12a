"""Power efficiency over random pairs of directions: its average and distribution."""

import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks, limits
from ._base.checks import Floats
from .codebooks import Codebook
from .efficiency import power_efficiency
from .exact.series import exact_average
from .regions import Region, checked_region, random_pairs

_BATCH = 2**17
_ENOUGH_SAMPLES = 2000  # of equal weight, for a standard error of 0.1 dB


def average_efficiency(
    codebook: Codebook,
    *,
    method: str = "monte_carlo",
    angles: str = "uniform",
    samples: int = 100_000,
    seed: int = 0,
    region: Region | None = None,
) -> float:
    r"""The paper's average of γ over random pairs of directions, as in its Fig. 3.

    A user who gets a tenth of the power needs ten times as much sent. So this is the
    harmonic mean, and poorly served users dominate it.

    .. math:: \bar\gamma = \frac{1}{\mathrm{E}[1/\gamma]}

    Parameters
    ----------
    codebook
        Any codebook.
    method
        "monte_carlo" averages over `samples` random pairs, as the paper does. It warns
        if a few of them dominate, as they do where all modes share a null.
        "exact" integrates, as in (10.2), to 0.01 dB. It gives 0 for a shared null.
    angles
        The law of the directions: "uniform" or "solid_angle", as in
        `random_directions`.
    samples, seed
        The number of pairs for Monte Carlo, and the seed that draws them.
    region
        Average over this `Region` and not over all directions. It has its own law,
        uniform in each angle, so `angles` must keep its default.

    Returns
    -------
    float
        A linear power from 0 to 1, where 1 is a perfectly aimed surface.

    Notes
    -----
    For the exact method a null is a γ below -180 dB (on one axis, for a separable
    codebook over all directions). Where rounding has lifted a shared null just off
    zero, as in a linear codebook saved in single precision, it is good to 0.02 dB and
    takes some seconds on 20 × 20 cells. Such an average is below -60 dB, and measures
    the rounding.

    Examples
    --------
    >>> from irslib import Surface, average_efficiency, quadratic_codebook, to_db
    >>> codebook = quadratic_codebook(Surface(20), (5, 5))
    >>> round(float(to_db(average_efficiency(codebook, method="exact"))), 2)
    -16.4
    """
    checks.instance("codebook", codebook, Codebook)
    checked_region(region, angles)
    if checks.choice("method", method, ("monte_carlo", "exact")) == "exact":
        return exact_average(codebook, angles, region)
    total = squares = 0.0
    for gamma in _batches(codebook, angles, samples, seed, region):
        if not gamma.all():
            return 0.0
        total += (1 / gamma).sum()
        squares += (1 / gamma**2).sum()
    effective = total**2 / squares  # so many samples of equal weight would do as well
    if effective < min(_ENOUGH_SAMPLES, samples / 10):
        warnings.warn(
            f"about {effective:.0f} of the {samples:,.0f} samples dominate this "
            "average, so it changes with the seed. That happens where all modes share "
            'a null, or nearly do. Use method="exact".',
            stacklevel=2,
        )
    return float(samples / total)


def sample_efficiency(
    codebook: Codebook,
    *,
    angles: str = "uniform",
    samples: int = 100_000,
    seed: int = 0,
    region: Region | None = None,
) -> Floats:
    """γ of (4) for each of many random users, for a histogram or a percentile.

    Parameters
    ----------
    codebook, angles, samples, seed, region
        As in `average_efficiency`, which draws the same pairs of directions.

    Returns
    -------
    ndarray
        Linear powers from 0 to 1: shape (samples,).
    """
    return np.concatenate(list(_batches(codebook, angles, samples, seed, region)))


def outage_probability(
    codebook: Codebook,
    threshold: ArrayLike,
    *,
    angles: str = "uniform",
    samples: int = 100_000,
    seed: int = 0,
    region: Region | None = None,
) -> Floats:
    r"""The share of random users whose γ is below a threshold, by Monte Carlo.

    .. math:: P_\mathrm{out} = \Pr(\gamma < \gamma_0)

    Parameters
    ----------
    codebook, angles, samples, seed, region
        As in `average_efficiency`.
    threshold
        γ₀ as a linear power, so -20 dB is 0.01. Any shape.

    Returns
    -------
    ndarray
        From 0 to 1, in the shape of `threshold`.
    """
    levels = checks.finite_array("threshold", threshold)
    if (levels < 0).any():
        raise ValueError(f"threshold is a linear power, not dB, got {levels.min()}")
    below = np.zeros(levels.shape)
    for gamma in _batches(codebook, angles, samples, seed, region):
        below += np.searchsorted(np.sort(gamma), levels)
    return below / samples


def _batches(
    codebook: Codebook, angles: str, samples: int, seed: int, region: Region | None
) -> Iterator[Floats]:
    samples = checks.integer("samples", samples)
    limits.require_at_most("samples", samples, limits.SAMPLES)
    rng = checks.generator(seed)
    for start in range(0, samples, _BATCH):
        count = min(_BATCH, samples - start)
        pairs = random_pairs(count, region=region, angles=angles, seed=rng)
        yield power_efficiency(codebook, *pairs)
