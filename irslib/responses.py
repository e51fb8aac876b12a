"""The response of a surface: the sum (6), the ground truth of the library."""

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks, limits
from ._base.checks import Complexes, Floats
from ._fast import sums
from .codebooks import Codebook, profiles
from .geometry import Direction, direction_sum

CELL_PATTERNS = ("isotropic", "cosine")


def response(
    codebook: Codebook,
    incident: Direction,
    reflected: Direction,
    *,
    cell_pattern: str = "isotropic",
) -> Complexes:
    r"""The field that each mode reflects from one direction to another: the sum (6).

    Each cell adds one phasor. Antenna books call this sum the array factor.

    .. math::

        g_m = \bar g \sum_{n_x=0}^{Q_x-1} \sum_{n_y=0}^{Q_y-1}
              e^{j 2\pi (d_x A_x n_x + d_y A_y n_y)} \, e^{j \omega_{m, n_x, n_y}},
        \qquad \bar g = 4\pi d_x d_y

    The spacings d are in wavelengths, and (A_x, A_y) is the `direction_sum`. With
    real states, what the cell reflects takes the place of exp(jω).

    Parameters
    ----------
    codebook
        Any codebook, with M modes.
    incident, reflected
        The `Direction` to the base station, and that to the user. They broadcast to a
        shape (...).
    cell_pattern
        "isotropic", as in the paper, or "cosine". That weights the power by
        cos θ_i cos θ_r, the cell's area as each end of the link sees it.

    Returns
    -------
    ndarray
        Complex, of shape (..., M). A perfectly aimed mode has the magnitude ḡ Q.

    Examples
    --------
    The library takes short cuts for speed. Here is the sum as it stands above:

    >>> import numpy as np
    >>> from irslib import Direction, Surface, direction_sum, quadratic_codebook
    >>> from irslib import response
    >>> codebook = quadratic_codebook(Surface((8, 6), spacing=0.5), (3, 2))
    >>> incident, reflected = Direction(0.3, 1.0), Direction(0.7, 2.5)
    >>> a_x, a_y = direction_sum(incident, reflected)
    >>> n_x, n_y = np.indices((8, 6))
    >>> path = 2 * np.pi * (0.5 * a_x * n_x + 0.5 * a_y * n_y)
    >>> phasors = np.exp(1j * (path + codebook.phases))
    >>> plain = 4 * np.pi * 0.5 * 0.5 * phasors.sum(axis=(1, 2))
    >>> np.allclose(response(codebook, incident, reflected), plain)
    True
    """
    checks.choice("cell_pattern", cell_pattern, CELL_PATTERNS)
    g = _response(codebook, *direction_sum(incident, reflected))
    if cell_pattern == "cosine":
        g *= np.sqrt(cosine_pattern(incident, reflected))[..., None]
    return g


def response_at(codebook: Codebook, a_x: ArrayLike, a_y: ArrayLike = 0.0) -> Complexes:
    """`response`, for directions that are given by their sums (A_x, A_y).

    Parameters
    ----------
    codebook
        Any codebook, with M modes.
    a_x, a_y
        As from `direction_sum`, without unit. They broadcast to a shape (...).

    Returns
    -------
    ndarray
        The complex g_m of (6): shape (..., M).
    """
    return _response(codebook, *checked_sums(a_x, a_y))


def axis_efficiencies(codebook: Codebook, a: ArrayLike, *, axis: int = 0) -> Floats:
    r"""The beams of a separable codebook along one axis t, one for each profile.

    .. math::

        \gamma_{m_t}(A_t) = \frac{1}{Q_t^2} \Big| \sum_{n=0}^{Q_t-1}
                            e^{j (2\pi d_t A_t n + \omega_{m_t, n})} \Big|^2

    γ of (4) is the largest of these along x times the largest along y.

    Parameters
    ----------
    codebook
        One whose modes are each an x profile plus a y profile.
    a
        Direction sums A_t, of any shape (...).
    axis
        0 for x, or 1 for y.

    Returns
    -------
    ndarray
        Linear powers from 0 to 1: shape (..., M_t).
    """
    checks.instance("codebook", codebook, Codebook)
    if checks.integer("axis", axis, minimum=0) > 1:
        raise ValueError(f"axis must be 0 (x) or 1 (y), got {axis}")
    phases, points = profiles(codebook)[axis], checks.finite_array("a", a)
    limits.require_array_fits("the result", (*points.shape, len(phases)))
    result = np.empty((points.size, len(phases)))
    spacing = codebook.surface.spacing[axis]
    for block, powers in sums.axis_powers(phases, spacing, points.ravel()):
        result[block] = powers.T
    return result.reshape(*points.shape, len(phases))


def cosine_pattern(incident: Direction, reflected: Direction) -> Floats:
    return np.abs(np.cos(incident.theta) * np.cos(reflected.theta))


def checked_sums(a_x: ArrayLike, a_y: ArrayLike) -> tuple[Floats, Floats]:
    x, y = checks.finite_array("a_x", a_x), checks.finite_array("a_y", a_y)
    shape = checks.broadcast(a_x=x.shape, a_y=y.shape)
    limits.require_array_fits("the direction sums", shape)
    return np.broadcast_to(x, shape), np.broadcast_to(y, shape)


def empty_response(codebook: Codebook, shape: tuple[int, ...]) -> Complexes:
    """Room for a response at points of `shape`, flattened to (points, M)."""
    checks.instance("codebook", codebook, Codebook)
    limits.require_array_fits("the response", (*shape, len(codebook)))
    return np.empty((*shape, len(codebook)), complex).reshape(-1, len(codebook))


def _response(codebook: Codebook, a_x: Floats, a_y: Floats) -> Complexes:
    g = empty_response(codebook, a_x.shape)
    for block, totals in sums.mode_sums(codebook, a_x.ravel(), a_y.ravel()):
        np.multiply(totals.T, codebook.surface.cell_factor, out=g[block])
    return g.reshape(*a_x.shape, len(codebook))
