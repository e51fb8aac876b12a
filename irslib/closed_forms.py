"""Lemma 1 and Proposition 1, in forms that are correct and stable everywhere."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _sums
from ._checks import Complexes, Floats
from .codebooks import Codebook
from .geometry import Direction, direction_sum
from .responses import checked_sums, empty_response


def closed_form_response(
    codebook: Codebook, incident: Direction, reflected: Direction
) -> Complexes:
    """The closed form of `response` for a design of the paper: shape (..., M).

    A DFT or linear codebook gets (7), which is exact. A quadratic one gets (13),
    the value of the integral (12), which approximates the sum. Both are corrected:
    the phase of (7), the sign of (14), and A_t folded to the alias nearest to the
    mode's interval.
    """
    return closed_form_response_at(codebook, *direction_sum(incident, reflected))


def closed_form_response_at(
    codebook: Codebook, a_x: ArrayLike, a_y: ArrayLike = 0.0
) -> Complexes:
    """`closed_form_response` at given direction sums (A_x, A_y)."""
    a_x, a_y = checked_sums(a_x, a_y)
    g = empty_response(codebook, a_x.shape)
    if codebook.gradients is None:
        raise ValueError(
            "codebook must be a DFT, linear or quadratic design to have a closed "
            f"form, got {codebook}: use response"
        )
    flat_x, flat_y = a_x.ravel(), a_y.ravel()
    for block in _sums.blocks(len(g), len(codebook)):
        x = _axis_factor(codebook, 0, flat_x[block])
        y = _axis_factor(codebook, 1, flat_y[block])
        g[block] = 4 * np.pi * (x[:, :, None] * y[:, None, :]).reshape(len(x), -1)
    return g.reshape(*a_x.shape, len(codebook))


def _axis_factor(codebook: Codebook, axis: int, a: Floats) -> Complexes:
    """One axis of the closed form, in wavelengths: shape (points, M_t)."""
    assert codebook.gradients is not None
    starts, width = codebook.gradients[axis]
    cells, spacing = codebook.surface.cells[axis], codebook.surface.spacing[axis]
    offset = a[:, None] - starts
    if codebook.design != "quadratic":
        return spacing * dirichlet_sum(np.pi * spacing * offset, cells)
    offset -= np.rint((offset - width / 2) * spacing) / spacing
    return chirp_integral(offset, width, cells * spacing)


def dirichlet_sum(varpi: ArrayLike, cells: int) -> Complexes:
    """One axis of (7): the sum of exp(2j n ϖ) over n < `cells`.

    >>> complex(dirichlet_sum(np.pi, 20))  # a grating lobe, where (7) reads 0/0
    (20+0j)
    """
    cells = checks.integer("cells", cells)
    turns = checks.finite_array("varpi", varpi) / np.pi
    turns = turns - np.rint(turns)
    size = cells * np.sinc(cells * turns) / np.sinc(turns)
    return size * np.exp(1j * np.pi * (cells - 1) * turns)


def chirp_integral(offset: ArrayLike, width: float, length: float) -> Complexes:
    """One axis of (12), unfolded, in wavelengths.

    It is the integral of exp(j 2π (offset x - width x² / 2 length)) from 0 to
    `length`, where `offset` is A_t - β_t and `width` is Δβ. Written with the
    Faddeeva function, as in (5.6), no large terms cancel as `width` tends to 0.

    >>> complex(chirp_integral(0.0, width=0.0, length=10))
    (10+0j)
    """
    length = checks.positive("length", length)
    a = np.pi * length * checks.non_negative("width", width)
    b = 2 * np.pi * length * checks.finite_array("offset", offset)
    # With x = length t the phase is b t - a t². Below this curvature the sinc limit
    # is the more accurate form; both are good to about 1e-11 there.
    if a < 2e-10:
        return length * np.exp(1j * (b / 2 - a / 3)) * np.sinc((b - a) / (2 * np.pi))
    root, stationary = np.sqrt(1j * a), b / (2 * a)

    def edge(t: float) -> Complexes:
        side = np.where(t >= stationary, 1, -1)
        faddeeva = scipy.special.wofz(1j * root * np.abs(t - stationary))
        return side * np.exp(1j * (b * t - a * t * t)) * faddeeva

    lit = (stationary > 0) & (stationary <= 1)
    centre = 2 * lit * np.exp(1j * a * np.clip(stationary, 0, 1) ** 2)
    return length * np.sqrt(np.pi) / (2 * root) * (centre + edge(0) - edge(1))
