"""Coverage of a region: in the users' own angles, and on the ground."""

import numpy as np
from matplotlib.axes import Axes

from .._base import checks
from .._base.checks import Floats
from ..codebooks import Codebook
from ..efficiency import efficiency_at
from ..physics.budget import LinkBudget
from ..regions import Region, Sector, components
from ..units import to_db
from .plots import centres, draw_map, outline
from .style import styled

_PIXELS = 160, 100
_PLACES = 24  # over which an end that is a range is averaged
_SPAN_DB = 30  # of a colour scale that is not given
_WINDOW_DEG = 10  # the least that a map shows of either angle


@styled()
def plot_angles(
    codebook: Codebook,
    region: Region,
    ax: Axes | None = None,
    *,
    range_db: tuple[float, float] | None = None,
    colorbar: bool = True,
    link: LinkBudget | None = None,
    margin_deg: float = 10.0,
) -> Axes:
    """Draw γ in dB against the users' horizontal and vertical angle, in degrees.

    Dashes mark their sector. If the station is a range, a pixel is 1/E[1/γ] over 24
    places of it. If only the station is a range, the two ends swap roles.

    Parameters
    ----------
    codebook
        Any codebook.
    region
        Where the base station and the users are.
    ax
        The Matplotlib axes to draw in. By default they are those of a new figure.
    range_db
        The values at the two ends of the colour scale. By default it spans the 30 dB
        below perfect aim.
    colorbar
        Whether to add a colour bar.
    link
        Show the power that this `LinkBudget` receives. It and `range_db` are in dBm.
    margin_deg
        How far the map goes beyond the sector.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in. Their ``figure`` can go to `save_figure`.
    """
    other, shown = checks.instance("region", region, Region).ends
    margin = checks.non_negative("margin_deg", margin_deg)
    swap = _is_range(other) and not _is_range(shown)
    if swap:
        other, shown = shown, other
    bounds = np.rad2deg(shown.bounds)
    room = np.maximum(margin, (_WINDOW_DEG - np.ptp(bounds, axis=1)) / 2)
    window = (bounds + np.outer(room, [-1, 1])).clip(-90, 90)
    gamma = _efficiency(codebook, other, *np.deg2rad(_pixels(window)))
    if link is None:
        levels, label = to_db(gamma), r"$\gamma$ (dB)"
        top = 0.0
    else:
        checks.instance("link", link, LinkBudget)
        levels, label = link.received_dbm(codebook.surface, gamma), "power (dBm)"
        top = float(link.received_dbm(codebook.surface))
    if range_db is None:
        range_db = top - _SPAN_DB, top
    ax = draw_map(ax, levels, window, range_db, label if colorbar else "")
    ax.locator_params(nbins=5, steps=[1, 1.5, 2, 3, 5, 10])
    ax.set_aspect("auto")
    outline(ax, *_rim(shown))
    whose = "station's " if swap else ""
    ax.set(xlabel=f"{whose}horizontal angle (°)", ylabel="vertical angle (°)")
    return ax


@styled()
def plot_ground(
    codebook: Codebook,
    region: Region,
    ax: Axes | None = None,
    *,
    link: LinkBudget | None = None,
    height_m: float = 5.0,
    reach_m: float = 30.0,
    range_db: tuple[float, float] | None = None,
    colorbar: bool = True,
) -> Axes:
    """Draw the received power in dBm on level ground, seen from above.

    Dashes mark the users' sector. Each point has its own angles and its own distance
    from the surface. Both hops are in free space and in the far field. A station that
    is a range is averaged as in `plot_angles`.

    Parameters
    ----------
    codebook, region, ax, colorbar
        As in `plot_angles`.
    link
        A `LinkBudget`, by default ``LinkBudget()``. Its ``user_m`` plays no part.
    height_m
        Of the surface above the users' antennas.
    reach_m
        How far the map goes from the wall, and along it to either side.
    range_db
        The powers in dBm at the two ends of the colour scale. By default it spans the
        30 dB below perfect aim at half the reach, rounded up to a multiple of 5 dBm.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in. Their ``figure`` can go to `save_figure`.
    """
    station, users = checks.instance("region", region, Region).ends
    link = LinkBudget() if link is None else checks.instance("link", link, LinkBudget)
    height = checks.positive("height_m", height_m)
    reach = checks.positive("reach_m", reach_m)
    window = np.array([[-reach, reach], [0, reach]])
    x, z = _pixels(window)
    out = np.hypot(x, z)
    gamma = _efficiency(codebook, station, np.arctan2(x, z), -np.arctan2(height, out))
    levels = link.received_dbm(codebook.surface, gamma, user_m=np.hypot(out, height))
    if range_db is None:
        aimed = link.received_dbm(codebook.surface, user_m=reach / 2)
        top = 5 * float(np.ceil(aimed / 5))
        range_db = top - _SPAN_DB, top
    ax = draw_map(ax, levels, window, range_db, "power (dBm)" if colorbar else "")
    ax.locator_params(nbins=5, steps=[1, 1.5, 2, 3, 5, 10])
    if users.bounds[1, 0] < 0:
        # A ray that does not point down meets no ground, so it leaves the map.
        h, v = np.deg2rad(_rim(users))
        out = height / np.tan(-v.clip(max=-np.arctan2(height, 2 * reach)))
        outline(ax, out * np.sin(h), out * np.cos(h))
    ax.set(xlabel="along the wall (m)", ylabel="from the wall (m)")
    return ax


def _is_range(sector: Sector) -> bool:
    return bool(np.ptp(sector.bounds, axis=1).any())


def _efficiency(codebook: Codebook, other: Sector, h: Floats, v: Floats) -> Floats:
    """1/E[1/γ] over a lattice of the `other` end's angles, at angles in radians."""
    steps = np.arange(_PLACES) + 0.5
    lattice = np.column_stack([steps / _PLACES, steps * (5**0.5 - 1) / 2 % 1])
    places = other.bounds[:, 0] + np.ptp(other.bounds, axis=1) * lattice
    own = components(h, v)
    costs = [
        1 / efficiency_at(codebook, own[0] + a_x, own[1] + a_y).clip(1e-20)
        for a_x, a_y in components(*np.unique(places, axis=0).T).T
    ]
    return 1 / np.mean(costs, axis=0)


def _pixels(window: Floats) -> Floats:
    """The centres of a map's pixels: shape (2, rows, columns)."""
    return np.array(np.meshgrid(*map(centres, window, _PIXELS)))


def _rim(sector: Sector) -> Floats:
    """Once round a sector, in degrees: shape (2, points)."""
    (left, right), vertical = np.rad2deg(sector.bounds)
    across = np.linspace(left, right, 40)
    return np.array([[*across, *across[::-1]], np.repeat(vertical, len(across))])
