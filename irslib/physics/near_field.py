"""Spherical waves: the sum (17.2), for a base station or a user close to the surface.

Distances run from the surface's centre, in wavelengths, and may be ``inf``. The cells
stay the paper's: isotropic, and independent of each other.
"""

import reprlib
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Complexes, Floats
from .._fast import sums
from ..codebooks import Codebook
from ..geometry import Direction, Surface, direction_sum
from ..regions import Region
from ..responses import empty_response
from . import _losses

CLEARANCE = 1 / (2 * np.pi)
"""Nearer to a cell than this, in wavelengths, its field is not a travelling wave."""


def near_field_response(
    codebook: Codebook,
    incident: Direction,
    reflected: Direction,
    distances: Sequence[ArrayLike],
) -> Complexes:
    r"""The response of every mode to spherical waves, (17.2).

    Each cell gets its exact distances r' to the two ends:

    .. math::

        g_m = \bar g \sum_\text{cells} \frac{r_i\, r_r}{r'_i\, r'_r}\,
        e^{j\omega}\, e^{-j2\pi (r'_i - r_i + r'_r - r_r)}

    What the two hops to the centre cost is left to `LinkBudget`. The common phase is
    counted from the corner cell, so the result tends to `response` far away.

    Parameters
    ----------
    codebook
        The M modes. If it has states, they stand in place of exp(jω).
    incident, reflected
        The directions of the base station and the user, from the surface's centre.
    distances
        (r_i, r_r) from the centre, in wavelengths: metres over `Surface.wavelength_m`.
        Each is a number, ``inf``, or an array that broadcasts with the directions to
        (...).

    Returns
    -------
    ndarray
        The complex g_m, of shape (..., M). Perfect aim from afar gives the size ḡ Q.

    Examples
    --------
    >>> import numpy as np
    >>> from irslib import Direction, Surface, linear_codebook, near_field_response
    >>> mirror, normal = linear_codebook(Surface(20), (1, 1)), Direction(0)
    >>> g = near_field_response(mirror, normal, normal, (np.inf, [np.inf, 50.0]))
    >>> abs(g[:, 0] / mirror.surface.peak_response).round(2).tolist()
    [1.0, 0.8]
    """
    shape, ends = _ends(codebook, incident, reflected, distances)
    g = empty_response(codebook, shape)
    for block, totals in _mode_sums(codebook, ends):
        g[block] = totals
    g = g.reshape(*shape, len(codebook))
    # (6) counts its phases from the corner cell, and not from the centre.
    x, y = _positions(codebook.surface)
    a_x, a_y = direction_sum(incident, reflected)
    corner = np.exp(2j * np.pi * (a_x * x[-1] + a_y * y[-1]))
    g *= codebook.surface.cell_factor * corner[..., None]
    return g


def near_field_efficiency(
    codebook: Codebook,
    incident: Direction,
    reflected: Direction,
    distances: Sequence[ArrayLike],
) -> Floats:
    r"""The efficiency (4) of the best mode, for spherical waves.

    .. math:: \gamma = \max_m \Big(\frac{|g_m|}{\bar g Q}\Big)^2

    The best mode is chosen at the given distances, as beam training would choose it.

    Parameters
    ----------
    codebook, incident, reflected, distances
        As in `near_field_response`, which gives g_m. The distances are in wavelengths.

    Returns
    -------
    ndarray
        γ as a linear power, of shape (...). Very near the surface it can pass 1.

    Examples
    --------
    >>> import numpy as np
    >>> import irslib
    >>> from irslib import Direction, Surface
    >>> mirror, normal = irslib.linear_codebook(Surface(20), (1, 1)), Direction(0)
    >>> gamma = irslib.near_field_efficiency(mirror, normal, normal, (np.inf, 50))
    >>> round(float(gamma), 2)
    0.64
    """
    shape, ends = _ends(codebook, incident, reflected, distances)
    gamma = np.empty(ends.shape[-1])
    for block, totals in _mode_sums(codebook, ends):
        gamma[block] = sums.power(totals).max(axis=1)
    return (gamma / codebook.surface.cell_count**2).reshape(shape)[()]


def near_field_loss_db(
    codebook: Codebook,
    distances: Sequence[float],
    *,
    region: Region | None = None,
    samples: int = 10_000,
    seed: int = 0,
) -> float | None:
    r"""How far the average of `near_field_efficiency` lies below the far field's.

    .. math::

        10 \log_{10} \frac{\mathrm{E}[1/\gamma_\mathrm{near}]}{\mathrm{E}[1/\gamma]}

    Parameters
    ----------
    codebook
        The modes.
    distances
        (r_i, r_r) from the centre: two numbers in wavelengths, or ``inf``. Divide
        metres by `Surface.wavelength_m`.
    region
        The directions to serve, or None for all.
    samples, seed
        The number of random pairs of directions, and their seed.

    Returns
    -------
    float or None
        The loss in dB, or None if the far field's average is 0 to begin with. It can
        be negative: curved waves widen the beams, which can fill the holes.

    Examples
    --------
    >>> import numpy as np
    >>> from irslib import Surface, dft_codebook, near_field_loss_db
    >>> abs(near_field_loss_db(dft_codebook(Surface(8)), (np.inf, 1e4))) < 0.01
    True
    """
    checks.instance("codebook", codebook, Codebook)
    # The directions are random, so any of them must be able to clear the cells.
    reach = np.hypot(*(axis[-1] for axis in _positions(codebook.surface))) + CLEARANCE
    for distance in checks.pair("distances", _two(distances), _one_distance):
        if distance < reach:
            raise ValueError(
                f"distances must reach past the surface's corners, {reach:.4g} "
                f"wavelengths from its centre, got {distance:g}"
            )
    efficiency = partial(near_field_efficiency, codebook, distances=distances)
    return _losses.loss_db(codebook, efficiency, region, samples, seed)


def cancel_curvature(
    codebook: Codebook, direction: Direction, distance: float
) -> Codebook:
    r"""A codebook for a base station nearby, at a known place.

    Every mode gains the phases of a lens, (17.7), which turns the station's spherical
    wave into a plane wave from the same direction:

    .. math:: \omega \to \omega + 2\pi\,(r' - r + a_x x + a_y y)

    Parameters
    ----------
    codebook
        A design for plane waves. Round it, or give it its states, afterwards.
    direction
        The one `Direction` of the station, from the surface's centre. For the angles
        of a `Sector`, `wall_direction` gives it.
    distance
        Its distance r from the centre, in wavelengths.

    Returns
    -------
    Codebook
        As many modes, with continuous phases.
    """
    if checks.instance("codebook", codebook, Codebook).states is not None:
        raise ValueError(
            "codebook has states, whose phases cannot be shifted: cancel the curvature "
            "of a codebook without states, and call with_states on the result"
        )
    if checks.instance("direction", direction, Direction).shape:
        raise ValueError(f"direction must be a single one, got shape {direction.shape}")
    nearness = 1 / _one_distance("distance", distance)
    a_x, a_y = direction.a_x, direction.a_y
    near_and_far = np.array([(a_x, a_y, nearness), (a_x, a_y, 0)]).T
    (curved, plane), _ = _paths(codebook.surface, near_and_far)
    phases = codebook.phases + 2 * np.pi * (curved - plane)
    return Codebook.from_phases(codebook.surface, phases, modes=codebook.modes)


def _two(distances: Any) -> Any:
    wanted = "distances must be a pair (incident, reflected)"
    if not isinstance(distances, list | tuple) and np.ndim(distances) == 0:
        raise TypeError(f"{wanted}, got {reprlib.repr(distances)}")
    if len(distances) != 2:
        raise ValueError(f"{wanted}, got {reprlib.repr(distances)}")
    return distances


def _distances(name: str, value: Any) -> Floats:
    """Like `checks.finite_array`, but ``inf`` is a distance too."""
    not_real = TypeError(f"{name} must hold real numbers, got {reprlib.repr(value)}")
    try:
        array = np.asarray(value)
    except ValueError:
        raise not_real from None
    if array.dtype.kind not in "iuf":
        raise not_real
    if (wrong := array[~(array >= CLEARANCE)]).size:
        raise ValueError(
            f"{name} must be positive and at least {CLEARANCE:.2f} wavelengths, "
            f"got {wrong[0]:g}"
        )
    return array.astype(float)


def _one_distance(name: str, value: Any) -> float:
    if (array := _distances(name, value)).ndim:
        raise TypeError(f"{name} takes single numbers, got {reprlib.repr(value)}")
    return float(array)


def _ends(
    codebook: Codebook, incident: Direction, reflected: Direction, distances: Any
) -> tuple[tuple[int, ...], Floats]:
    """The points' shape, and (a_x, a_y, 1/r) of both ends: shape (2, 3, points)."""
    checks.instance("codebook", codebook, Codebook)
    directions = direction_sum(incident, reflected)[0].shape
    r_i, r_r = (_distances("distances", end) for end in _two(distances))
    shape = checks.broadcast(
        directions=directions, **{"distances[0]": r_i.shape, "distances[1]": r_r.shape}
    )
    limits.require_array_fits("the points", (2, 3, *shape))
    columns = incident.a_x, incident.a_y, 1 / r_i, reflected.a_x, reflected.a_y, 1 / r_r
    return shape, np.reshape(np.broadcast_arrays(*columns), (2, 3, -1))


def _positions(surface: Surface) -> tuple[Floats, Floats]:
    x, y = (
        (np.arange(cells) - (cells - 1) / 2) * spacing
        for cells, spacing in zip(surface.cells, surface.spacing, strict=True)
    )
    return x, y


def _paths(surface: Surface, end: Floats) -> tuple[Floats, Floats]:
    """Each cell's distance less r, and its distance over r: (points, Q_x, Q_y)."""
    x, y = _positions(surface)
    a_x, a_y, nearness = end[:, :, None]
    along_x, along_y = x * (nearness * x - 2 * a_x), y * (nearness * y - 2 * a_y)
    excess = along_x[:, :, None] + along_y[:, None, :]  # (distance² - r²) / r
    if not nearness.any():
        return excess / 2, np.ones((len(excess), 1, 1))
    squares = nearness[:, :, None] * excess + 1
    close = squares.min(axis=(1, 2)) < (CLEARANCE * nearness[:, 0]) ** 2
    if close.any():
        raise ValueError(
            f"distances must keep both ends {CLEARANCE:.2f} wavelengths clear of the "
            f"cells, got {1 / nearness[close][0, 0]:g} along a direction that does not"
        )
    ratio = np.sqrt(squares, out=squares)
    excess /= 1 + ratio  # unlike distance - r, this loses no digits at a large r
    return excess, ratio


def _mode_sums(codebook: Codebook, ends: Floats) -> Iterator[tuple[slice, Complexes]]:
    """(17.2) without ḡ: blocks of shape (points, M)."""
    surface, count = codebook.surface, len(codebook)
    add_up = sums.cell_sums(codebook)
    # A block fills the cache, or holds 16 points if the memory allows.
    size = max(2**14 // surface.cell_count, 16)
    size = max(1, min(size, 2**20 // surface.cell_count, 2**22 // count))
    for start in range(0, ends.shape[-1], size):
        block = slice(start, start + size)
        (path_i, ratio_i), (path_r, ratio_r) = (
            _paths(surface, end[:, block]) for end in ends
        )
        waves = np.exp(-2j * np.pi * (path_i + path_r))
        waves *= 1 / (ratio_i * ratio_r)
        yield block, add_up(waves)
