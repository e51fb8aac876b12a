"""The paper's three designs. All are cases of (11)."""

import warnings
from collections.abc import Sequence

import numpy as np

from . import equations
from ._base import checks, limits, moved
from ._base.checks import Floats
from .codebooks import Codebook, Gradients, mode_pair
from .geometry import Surface

_LOPSIDED = 2.4  # times as long as wide: a patch of 7 × 2 modes is, one of 4 × 2 is not
__getattr__ = moved.attributes(__name__)


def dft_codebook(surface: Surface) -> Codebook:
    r"""The DFT design (5): one narrow beam for each cell, at any spacing.

    .. math::

        \omega_{n_x,n_y} = -2\pi \Big(\frac{m_x n_x}{Q_x} + \frac{m_y n_y}{Q_y}\Big)

    Parameters
    ----------
    surface
        The surface of Q cells to design for.

    Returns
    -------
    Codebook
        Q separable modes. Mode (m_x, m_y) peaks at the direction sums m_t/L_t.

    Examples
    --------
    >>> from irslib import Surface, dft_codebook
    >>> len(dft_codebook(Surface((20, 20))))
    400
    """
    checks.instance("surface", surface, Surface)
    x, y = (
        Gradients(np.arange(cells) / length, 0.0)
        for cells, length in zip(surface.cells, surface.size, strict=True)
    )
    return _build(surface, "dft", x, y)


def linear_codebook(surface: Surface, modes: int | Sequence[int]) -> Codebook:
    r"""The linear design (9): narrow beams, spread evenly over all directions.

    .. math::

        \omega_{n_x,n_y} = -2\pi \sum_{t \in \{x,y\}} d_t \beta_t n_t, \qquad
        \beta_t = \frac{m_t \bar\beta_t}{M_t}

    Here β̄_t is `Surface.gradient_range`. Below λ/4 spacing the gradients β_t are the
    centres of M_t equal parts of [-2, 2], because the paper's range [0, 4) then misses
    every negative A_t. With fewer than `linear_modes_needed` the beams leave holes.

    Parameters
    ----------
    surface
        The surface to design for.
    modes
        (M_x, M_y), or their product M, which is split as in `quadratic_codebook`.

    Returns
    -------
    Codebook
        M_x M_y separable modes.

    Examples
    --------
    >>> from irslib import Surface, linear_codebook
    >>> linear_codebook(Surface(20, 0.5), (4, 1)).gradients[0].starts.tolist()
    [0.0, 0.5, 1.0, 1.5]
    >>> linear_codebook(Surface(20, 0.125), (4, 1)).gradients[0].starts.tolist()
    [-1.5, -0.5, 0.5, 1.5]
    """
    return _spread(surface, "linear", modes, 0.0)


def quadratic_codebook(
    surface: Surface,
    modes: int | Sequence[int],
    *,
    width: float | Sequence[float] | None = None,
) -> Codebook:
    r"""The paper's quadratic design (11): wide beams that tile all directions.

    .. math::

        \omega_{n_x,n_y} = -2\pi \sum_{t \in \{x,y\}} d_t
        \Big(\frac{\Delta\beta_t}{2Q_t} n_t^2 + \beta_t n_t\Big), \qquad
        \beta_t = \frac{m_t \bar\beta_t}{M_t}

    Here β̄_t is `Surface.gradient_range`. A mode serves the direction sums from β_t to
    β_t + Δβ_t. Below λ/4 spacing that interval is instead centred on its part of
    [-2, 2].

    Parameters
    ----------
    surface
        The surface to design for.
    modes
        (M_x, M_y), or their product M. One number is split so that the patches are as
        square as they can be: 16 is (4, 4) on a square surface. It warns if they stay
        far from square, as with 14, which is (7, 2). A prime leaves one axis a single
        profile, whose nulls nothing fills; `twisted_codebook` suits any M.
    width
        Δβ in direction sums, one number or a pair. The default, β̄_t/M_t, makes the
        intervals meet end to end.

    Returns
    -------
    Codebook
        M_x M_y separable modes.

    Examples
    --------
    >>> from irslib import Surface, quadratic_codebook
    >>> starts, width = quadratic_codebook(Surface(20), (5, 5)).gradients[0]
    >>> starts.round(1).tolist(), width
    ([0.0, 0.4, 0.8, 1.2, 1.6], 0.4)
    >>> quadratic_codebook(Surface((32, 16)), 8).modes
    (4, 2)
    """
    return _spread(surface, "quadratic", modes, width)


def quadratic_mode(
    surface: Surface,
    *,
    width: float | Sequence[float],
    start: float | Sequence[float] = 0.0,
) -> Codebook:
    """A single wide beam: one mode of `quadratic_codebook`, placed where you wish.

    Parameters
    ----------
    surface
        The surface to design for.
    width, start
        Δβ and β of (11), each one number or a pair (x, y). The mode serves the
        direction sums from `start` to ``start + width``. A width of 0 gives a ramp.

    Returns
    -------
    Codebook
        With one mode.
    """
    checks.instance("surface", surface, Surface)
    starts = checks.pair("start", start, checks.number)
    widths = checks.pair("width", width, checks.non_negative)
    x, y = (Gradients(np.array([s]), w) for s, w in zip(starts, widths, strict=True))
    return _build(surface, "quadratic", x, y)


def _spread(
    surface: Surface,
    design: str,
    modes: int | Sequence[int],
    width: float | Sequence[float] | None,
) -> Codebook:
    checks.instance("surface", surface, Surface)
    counts = mode_pair(modes, surface)
    if not np.iterable(modes):
        _warn_if_lopsided(surface, counts)
    steps = np.divide(surface.gradient_range, counts)
    widths = checks.pair(
        "width", steps if width is None else width, checks.non_negative
    )
    axes = []
    for t in range(2):
        limits.require_array_fits("modes × cells", (counts[t], surface.cells[t]))
        starts = equations.mode_starts(surface.spacing[t], counts[t], widths[t])
        axes.append(Gradients(starts, widths[t]))
    return _build(surface, design, *axes)


def _warn_if_lopsided(surface: Surface, counts: tuple[int, int]) -> None:
    """One number is the total. Whoever meant one axis often gets a poor split."""
    (m_x, m_y), total = counts, counts[0] * counts[1]
    beams = np.multiply(surface.size, surface.gradient_range)
    sides = beams / counts
    # Where the narrow side of a patch is a whole axis, no split could be squarer.
    is_forced = min(surface.cells) == 1 or counts[sides.argmin()] == 1
    if sides.max() > _LOPSIDED * sides.min() and not is_forced:
        warnings.warn(
            f"modes={total} is the total, and splits into {m_x} × {m_y} modes. For "
            f"{total} on each axis, pass modes=({total}, {total}). To keep this "
            f"split, pass modes=({m_x}, {m_y}).",
            stacklevel=4,
        )


def _build(surface: Surface, design: str, x: Gradients, y: Gradients) -> Codebook:
    def profiles(axis: int, starts: Floats, width: float) -> Floats:
        row = surface.cells[axis], surface.spacing[axis], checks.frozen(starts), width
        return checks.frozen(equations.quadratic_profile(*row))

    modes, axes = (len(x.starts), len(y.starts)), (profiles(0, *x), profiles(1, *y))
    return Codebook(surface, modes, design, axes, (x, y))
