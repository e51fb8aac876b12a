"""Lemma 1, Proposition 1 and Theorem 11.1, in forms that are stable everywhere."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import equations
from ._base import checks
from ._base.checks import Complexes, Floats
from ._fast import sums
from .codebooks import Codebook
from .geometry import Direction, direction_sum
from .responses import checked_sums, empty_response


def closed_form_response(
    codebook: Codebook, incident: Direction, reflected: Direction
) -> Complexes:
    r"""The response of a design of the paper, by formula in place of the sum (6).

    A DFT or linear codebook gets (7), which is exact. A quadratic one gets (13),
    which treats the cells as a continuous sheet and is close inside a mode's beam:

    .. math::

        g_m = \bar g\, U_x U_y \quad\text{or}\quad g_m \approx 4\pi\, I_x I_y ,

    with :math:`U_t` from `dirichlet_sum` and :math:`I_t` from `chirp_integral`. Both
    differ from the printed formulas: in the phase of (7), in the sign of (14), and in
    that :math:`A_t` is first moved by whole periods towards the mode's interval.

    Parameters
    ----------
    codebook
        From `dft_codebook`, `linear_codebook` or `quadratic_codebook`. Any other
        raises ``ValueError``.
    incident, reflected
        Directions to the base station and to the user. They broadcast to (...).

    Returns
    -------
    ndarray
        Complex, of shape (..., M), on the scale of `response`.
    """
    return closed_form_response_at(codebook, *direction_sum(incident, reflected))


def closed_form_response_at(
    codebook: Codebook, a_x: ArrayLike, a_y: ArrayLike = 0.0
) -> Complexes:
    r"""`closed_form_response` at given direction sums.

    Parameters
    ----------
    codebook
        A DFT, linear or quadratic codebook.
    a_x, a_y
        The direction sums :math:`(A_x, A_y)` of (1.1). They broadcast to (...).

    Returns
    -------
    ndarray
        Complex, of shape (..., M), on the scale of `response`.
    """
    a_x, a_y = checked_sums(a_x, a_y)
    g = empty_response(codebook, a_x.shape)
    if codebook.gradients is None:
        raise ValueError(
            "codebook must be a DFT, linear or quadratic design to have a closed "
            f"form, got {codebook}: use response"
        )
    flat_x, flat_y = a_x.ravel(), a_y.ravel()
    for block in sums.blocks(len(g), len(codebook)):
        x = _axis_factor(codebook, 0, flat_x[block])
        y = _axis_factor(codebook, 1, flat_y[block])
        g[block] = 4 * np.pi * (x[:, :, None] * y[:, None, :]).reshape(len(x), -1)
    return g.reshape(*a_x.shape, len(codebook))


def _axis_factor(codebook: Codebook, axis: int, a: Floats) -> Complexes:
    """One axis of the closed form, in wavelengths: shape (points, M_t)."""
    assert codebook.gradients is not None
    starts, width = codebook.gradients[axis]
    cells, spacing = codebook.surface.cells[axis], codebook.surface.spacing[axis]
    if codebook.design != "quadratic":
        return spacing * dirichlet_sum(np.pi * spacing * (a[:, None] - starts), cells)
    offset = equations.nearest_offset(a[:, None], spacing, starts, width)
    return chirp_integral(offset, width, cells * spacing)


def dirichlet_sum(varpi: ArrayLike, cells: int) -> Complexes:
    r"""The sum of the phasors along one row of a ramp, which is one axis of (7).

    .. math::

        U = \sum_{n=0}^{Q_t-1} e^{2jn\varpi}
          = e^{j(Q_t-1)\varpi}\, \frac{\sin Q_t\varpi}{\sin\varpi}

    Parameters
    ----------
    varpi
        Half the turn from one phasor to the next, :math:`\pi d_t (A_t - \beta_t)`, in
        radians. Any shape.
    cells
        The number of cells in the row, :math:`Q_t`.

    Returns
    -------
    ndarray
        Complex, of the shape of `varpi`. A perfectly aimed row has the size `cells`.

    Examples
    --------
    >>> import numpy as np
    >>> from irslib import dirichlet_sum
    >>> complex(dirichlet_sum(np.pi, 20))  # a grating lobe, where (7) reads 0/0
    (20+0j)
    """
    cells = checks.integer("cells", cells)
    return equations.ramp_sum(cells, checks.finite_array("varpi", varpi))


def chirp_integral(offset: ArrayLike, width: float, length: float) -> Complexes:
    r"""The field of a continuous row with a quadratic phase, which is one axis of (12).

    .. math::

        I = \int_0^L e^{j2\pi [\delta x - \Delta\beta\, x^2 / (2L)]}\, dx

    It is computed by erfi, as in (13). Where that would lose digits, as when the width
    tends to 0, (5.6) takes over. Unlike a row of cells, it does not repeat in
    :math:`\delta`.

    Parameters
    ----------
    offset
        :math:`\delta = A_t - \beta_t`: the direction sum, counted from the start of
        the mode's interval. Any shape.
    width
        The width :math:`\Delta\beta` of that interval, 0 or more.
    length
        The length :math:`L` of the row, in wavelengths.

    Returns
    -------
    ndarray
        Complex, in wavelengths, of the shape of `offset`. A perfectly aimed row has
        the size `length`.

    Examples
    --------
    >>> from irslib import chirp_integral
    >>> complex(chirp_integral(0.0, width=0.0, length=10))
    (10+0j)
    """
    length = checks.positive("length", length)
    width = checks.non_negative("width", width)
    offset = checks.finite_array("offset", offset)
    # With x = length t the phase is b t - a t².
    a, b = np.pi * length * width, 2 * np.pi * length * offset
    # erfi turns by b²/4a, and loses as many digits as that has before the point.
    if a >= 1 and np.max(b * b, initial=0) < 4e3 * a:
        return equations.chirp_integral(offset, width, length)
    # Below this curvature the sinc limit is the more accurate form. Both are good to
    # about 1e-11 there.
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


def twist_integral(u: ArrayLike, v: ArrayLike, side: float) -> Complexes:
    r"""The field of a continuous sheet with a twisted phase, by Theorem 11.1.

    .. math::

        I = \int_{-1/2}^{1/2} \int_{-1/2}^{1/2} e^{j2\pi (ux + vy - Kxy)}\, dx\, dy

    It approximates the sum (6) for one mode of a twisted codebook. Inside the patch
    it is within about 0.15 dB if the patch is at most a fifth of a period across.

    Parameters
    ----------
    u, v
        The direction sums, counted in beamwidths from the middle of the patch:
        :math:`u = L_x (A_x - \beta_x)`, and likewise for :math:`v`. They broadcast
        to (...).
    side
        :math:`K`, the side of the patch in beamwidths, 0 or more. With no stretch it
        is :math:`\sqrt{Q/M}`.

    Returns
    -------
    ndarray
        Complex, of shape (...), relative to a perfectly aimed surface. The mode's
        efficiency is :math:`|I|^2`.

    Examples
    --------
    >>> from irslib import twist_integral
    >>> round(float(abs(twist_integral(0, 0, side=4))), 4)  # the plateau is 1/4
    0.2257
    """
    u, v = checks.finite_array("u", u), checks.finite_array("v", v)
    side = checks.non_negative("side", side)
    # Below this the corners cancel, and the flat sheet is the more accurate form.
    # Both are good to about 1e-7 there.
    if side < 1e-7:
        return np.sinc(u) * np.sinc(v) + 0j
    corners = sum(
        s * t * _corner(2 * np.pi * (s * side / 2 - v) * (t * side / 2 - u) / side)
        for s in (1, -1)
        for t in (1, -1)
    )
    return np.exp(2j * np.pi * u * v / side) * corners / (2j * np.pi * side)


def _corner(z: Floats) -> Complexes:
    """Cin z + j Si z, which is G(z) in (11.5)."""
    size = np.maximum(np.abs(z), 1e-300)
    si, ci = scipy.special.sici(size)
    cin = np.where(size < 1e-4, size**2 / 4, np.euler_gamma + np.log(size) - ci)
    return cin + 1j * np.sign(z) * si
