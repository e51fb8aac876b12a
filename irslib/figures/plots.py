"""Phase maps, beams along one axis, and coverage maps."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Floats
from ..codebooks import Codebook, one_mode
from ..efficiency import efficiency_map
from ..exact.domains import row_ends
from ..geometry import REACH, Surface, beamwidths, midpoints
from ..regions import Region, checked_region
from ..responses import axis_efficiencies
from ..states import with_states
from ..units import to_db
from .style import COLORS, WIDTH, axes_or_new, styled


@styled()
def plot_phases(
    phases: ArrayLike, ax: Axes | None = None, *, colorbar: bool = True
) -> Axes:
    """Draw one mode's phases in degrees, seen from the front: x right, y up.

    Parameters
    ----------
    phases
        Radians, of shape (Q_x, Q_y), such as ``codebook.phases[m]``. For what real
        cells reflect, pass ``np.angle(codebook.weights[m])``.
    ax
        The Matplotlib axes to draw in. By default they are those of a new figure.
    colorbar
        Whether to add a colour bar.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in. Their ``figure`` can go to `save_figure`.
    """
    ax = axes_or_new(ax)
    values = checks.finite_array("phases", phases)
    if values.ndim != 2:
        raise ValueError(f"phases must have shape (Q_x, Q_y), got {values.shape}")
    degrees = np.rad2deg(values).round(6) % 360
    image = ax.imshow(degrees.T, origin="lower", cmap="twilight", vmin=0, vmax=360)
    ax.set(xlabel="cell $n_x$", ylabel="cell $n_y$")
    ax.locator_params(integer=True, nbins=4)
    ax.grid(False)
    if colorbar:
        bar = ax.inset_axes((1.04, 0, 0.05, 1))
        ax.figure.colorbar(image, bar, label="phase (degrees)", ticks=[0, 180, 360])
    return ax


@styled()
def plot_axis_beams(
    codebook: Codebook,
    ax: Axes | None = None,
    *,
    floor_db: float = -30.0,
    color: str | None = None,
    region: Region | None = None,
) -> Axes:
    """Draw each x profile's beam in dB against A_x, and the best of them in bold.

    The bold curve is γ_x of (2.2), one axis's share of the power efficiency.

    Parameters
    ----------
    codebook
        A separable one. For any other, use `plot_coverage`.
    ax
        The Matplotlib axes to draw in. By default they are those of a new figure.
    floor_db
        The bottom of the plot.
    color
        By default, that of the codebook's design.
    region
        Show the A_x of this `Region`, shaded, in place of the whole span.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in. Their ``figure`` can go to `save_figure`.
    """
    surface = checks.instance("codebook", codebook, Codebook).surface
    left, right = _window(surface, region)[0]
    a = np.linspace(left, right, 40 * min(max(beamwidths(surface, 0), 20), 60) + 1)
    beams = to_db(axis_efficiencies(codebook, a)).clip(floor_db - 20)
    ax = axes_or_new(ax)
    color = color or COLORS[codebook.design]
    ax.plot(a, beams, "-", color=color, lw=0.7, alpha=0.4)
    ax.plot(a, beams.max(axis=1), "-", color=color, lw=1.8, label="best mode")
    if region is not None:
        ax.axvspan(*region.extent[0], color="#808080", alpha=0.18, zorder=0)
    ax.set(xlim=(left, right), ylim=(floor_db, 1.5))
    ax.set(xlabel="direction sum $A_x$", ylabel=r"$\gamma_x$ (dB)")
    ax.locator_params(nbins=4)
    return ax


@styled()
def plot_coverage(
    codebook: Codebook,
    ax: Axes | None = None,
    *,
    range_db: tuple[float, float] = (-30.0, 0.0),
    colorbar: bool = True,
    region: Region | None = None,
) -> Axes:
    """Draw the power efficiency γ in dB as a map over the direction sums (A_x, A_y).

    Parameters
    ----------
    codebook
        Any codebook.
    ax
        The Matplotlib axes to draw in. By default they are those of a new figure.
    range_db
        The γ at the two ends of the colour scale.
    colorbar
        Whether to add a colour bar.
    region
        Show this `Region`, outlined by dashes, with a margin round it. By default the
        map shows the whole span, and dashes mark the circle that directions can reach.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in. Their ``figure`` can go to `save_figure`.
    """
    surface = checks.instance("codebook", codebook, Codebook).surface
    window = _window(surface, region)
    beams = np.ceil(np.ptp(window, axis=1) * surface.size - 1e-9).astype(int)
    pixels = map(centres, window, np.clip(6 * beams, 200, 600))
    levels = to_db(efficiency_map(codebook, *pixels)).clip(-200)
    ax = draw_map(ax, levels.T, window, range_db, r"$\gamma$ (dB)" if colorbar else "")
    if region is None:
        ax.add_patch(Circle((0, 0), REACH, fill=False, color="white", linestyle="--"))
    else:
        lowest, highest = region.extent[1]
        a_y = np.linspace(lowest, highest, 100)
        least, greatest = row_ends(region, a_y)
        outline(ax, np.append(least, greatest[::-1]), np.append(a_y, a_y[::-1]))
    ax.set(xlabel="$A_x$", ylabel="$A_y$")
    ax.locator_params(nbins=3)
    return ax


def centres(ends: Floats, count: int) -> Floats:
    """The middles of `count` equal pixels between two `ends`."""
    return ends.mean() + midpoints(ends[1] - ends[0], count)


def draw_map(
    ax: Axes | None, levels: Floats, window: Floats, span: Sequence[float], label: str
) -> Axes:
    """`levels` of shape (y, x) over a `window`. With a `label` it has a colour bar."""
    ax = axes_or_new(ax)
    (left, right), (bottom, top) = window
    image = ax.imshow(levels, origin="lower", extent=(left, right, bottom, top))
    image.set_clim(*span)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    ax.grid(False)
    if label:
        bar = ax.inset_axes((1.04, 0, 0.05, 1))
        ax.figure.colorbar(image, bar, label=label, extend="min")
    return ax


def _window(surface: Surface, region: Region | None) -> Floats:
    """(low, high) of the A_x and of the A_y to show, as rows."""
    if region is None:
        return np.outer(surface.gradient_range, [-0.5, 0.5])
    checked_region(region)
    lengths = np.ptp(region.extent, axis=1)
    sides = lengths + 2 * np.minimum(np.divide(1.5, surface.size), 0.25)
    # A thin region must not give a thin map: keep it between square and 2:1.
    sides = np.maximum(sides, [sides[1], sides[0] / 2])
    margins = (sides - lengths) / 2
    return region.extent + np.outer(margins, [-1, 1])


def outline(ax: Axes, x: Floats, y: Floats) -> None:
    """Dashes round the points (x, y) of a map, or a cross if they are all one."""
    if np.ptp(x) + np.ptp(y) < 1e-9:
        ax.scatter(x[0], y[0], marker="+", color="white")
    else:
        rim = np.column_stack([x, y])
        ax.add_patch(Polygon(rim, fill=False, color="white", linestyle="--"))


def single_mode(codebook: Codebook, mode: int) -> Codebook:
    """One mode as a codebook, on the same cells. The other modes are not built."""
    single = one_mode(codebook, mode)
    return single if codebook.states is None else with_states(single, codebook.states)


@styled()
def draw_modes(codebook: Codebook, modes: Sequence[tuple[int, int]]) -> Figure:
    """Draw a column for each of some modes: the phases that it reflects, and its beam.

    Parameters
    ----------
    codebook
        Any codebook.
    modes
        The pairs (m_x, m_y) to show.

    Returns
    -------
    matplotlib.figure.Figure
        With `plot_phases` in the upper row, and `plot_coverage` in the lower.
    """
    checks.instance("codebook", codebook, Codebook)
    if not len(modes) or not set(map(tuple, modes)) <= set(np.ndindex(codebook.modes)):
        raise ValueError(f"modes must be pairs below {codebook.modes}, got {modes}")
    figure = Figure(figsize=(WIDTH, 3.7))
    columns = figure.subplots(2, len(modes), sharey="row", squeeze=False).T
    for index, (m_x, m_y) in enumerate(modes):
        (top, bottom), last = columns[index], index == len(modes) - 1
        mode = single_mode(codebook, int(m_x * codebook.modes[1] + m_y))
        plot_phases(np.angle(mode.weights[0]), top, colorbar=last)
        top.set_title(f"mode ({m_x}, {m_y})")
        plot_coverage(mode, bottom, colorbar=last)
    for ax in columns[1:].flat:
        ax.set_ylabel("")
    return figure
