"""E[1/γ] without sampling, by the Fourier series (10.2).

The series is summed in its dual form: the inverse transform of the characteristic
function gives each box of (A_x, A_y) a weight, and E[1/γ] is the weighted sum of the
boxes' means of 1/γ. The period is β̄_t. Below λ/4 spacing γ does not have that period,
but repeating its part on [-2, 2] changes nothing that a direction can reach.

A codebook that does not separate is integrated row by row against the same weights,
and a region against its own.
"""

from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _sums
from ._checks import Floats, Ints
from .codebooks import Codebook
from .exact import domains
from .exact.quadrature import integrate, mean_cost
from .geometry import ANGLE_LAWS
from .regions import Region
from .worst_case import (
    beamwidths,
    has_shared_null,
    per_axis,
    require_searchable,
    worst_case_efficiency,
)

_BOXES = 768, 4096  # the least and the most boxes on an axis


def characteristic_function(z: ArrayLike, *, angles: str = "uniform") -> Floats:
    """E[exp(j z A_x)] of (10.1), for a random pair of directions.

    >>> float(characteristic_function(0.0))
    1.0
    """
    z = checks.finite_array("z", z)
    if checks.choice("angles", angles, ANGLE_LAWS) == "uniform":
        return np.square(scipy.special.j0(z / 2) ** 2)
    return np.sinc(z / np.pi) ** 2


@lru_cache(maxsize=4)
def box_weights(
    spans: tuple[float, float], counts: tuple[int, int], angles: str
) -> Floats:
    """The weight of each box around `midpoints`, for even `counts`. They sum to 1."""
    z_x, z_y = (
        2 * np.pi * np.arange(count // 2) / span
        for span, count in zip(spans, counts, strict=True)
    )
    spectrum = characteristic_function(np.hypot(z_x[:, None], z_y), angles=angles)
    quadrant = scipy.fft.dctn(spectrum, type=3) / (counts[0] * counts[1])
    widths = [(count // 2, 0) for count in counts]
    return checks.frozen(np.pad(quadrant, widths, mode="symmetric"))


def exact_average(codebook: Codebook, angles: str, region: Region | None) -> float:
    """1/E[1/γ] over a region, or else over all directions under an angle law."""
    surface = codebook.surface
    spans = surface.gradient_range
    if codebook.axes is None:
        require_searchable(codebook)
    # A lone mode nearly always has nulls, and the worst case finds them sooner.
    if len(codebook) == 1 and worst_case_efficiency(codebook, region=region) == 0:
        return 0.0
    if region is not None:
        cost = mean_cost(codebook, domains.of_region(surface, region))
    elif codebook.axes is None:
        weights = box_weights(spans, (_BOXES[0], _BOXES[0]), angles)
        cost = mean_cost(codebook, domains.whole_period(surface, weights))
    elif has_shared_null(codebook):
        return 0.0
    else:
        n_x, n_y = (
            int(np.clip(32 * beamwidths(surface, t), *_BOXES)) for t in range(2)
        )
        weights = box_weights(spans, (n_x, n_y), angles)
        x, y = per_axis(codebook, lambda t: _axis_means(codebook, t, weights.shape[t]))
        cost = float(x @ weights @ y)
    return min(1.0, float(1 / cost))


def _axis_means(codebook: Codebook, axis: int, boxes: int) -> Floats:
    """The mean of one axis's 1/γ_t over each box."""
    assert codebook.axes is not None
    surface, profiles = codebook.surface, codebook.axes[axis]

    def sample(box: Ints, t: Floats) -> tuple[Floats, Floats]:
        a = ((box + t) / boxes - 0.5) * surface.gradient_range[axis]
        gamma = _sums.axis_efficiency(profiles, surface.spacing[axis], a)
        return np.sqrt(gamma), np.ones(len(a))

    return integrate(sample, boxes, max(4, 32 * beamwidths(surface, axis) // boxes))[0]
