"""Drawings that are not plots: the street, the angles, and the path differences."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle, Polygon, Rectangle
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Floats
from ..physics.budget import LinkBudget
from .style import COLORS, SERIES, WIDTH, styled

_IN, _OUT = SERIES[1]["color"], SERIES[2]["color"]
_INK, _FAINT, _EDGE = "#333333", "#777777", "#AEB6BF"
_CELL: dict[str, Any] = {"fc": "#E3E8EC", "ec": _EDGE, "lw": 0.7}
# An oblique view: x to the right, y into the page, z up.
_VIEW = np.array([[1.0, 0.0], [0.3, 0.55], [0.0, 1.0]])


@styled()
def draw_scene(link: LinkBudget | None = None) -> Figure:
    """Draw a base station that reaches a hidden user by way of a surface on a wall.

    Parameters
    ----------
    link
        The `LinkBudget` whose distances label the two hops. By default, the street's.

    Returns
    -------
    matplotlib.figure.Figure
        Figure 1.1.
    """
    link = LinkBudget() if link is None else link
    checks.instance("link", link, LinkBudget)
    figure, ax = _canvas((0, 10.8), (0, 6.3))
    _shape(ax, [(0, 0.05), (10.8, 0.05), (10.8, 3.3), (0, 3.3)], "#F3F1EC", "none")
    _block(ax, (3.9, 3.3), (6.2, 2.55), ("#F0E4D4", "#DCCBB4", "#E7D9C5"))
    _windows(ax, [4.25, 5.05, 8.55, 9.35], [3.75, 4.85])
    _label(ax, (9.15, 4.58), "wall", _INK)
    for i, j in np.ndindex(6, 6):
        corner = 6.4 + 0.2 * i, 3.85 + 0.2 * j
        shade = ("#0072B2", "#56A5D6", "#BFDFF2")[(i + j) % 3]
        ax.add_patch(Rectangle(corner, 0.2, 0.2, fc=shade, ec="white", lw=0.5))
    _label(ax, (7.0, 5.4), "surface", COLORS["quadratic"], weight="bold")

    antenna, centre, phone = np.array([(1.3, 3.3), (7.0, 4.45), (9.05, 1.2)])
    _mast(ax, antenna, 0.75)
    _label(ax, (1.2, 0.4), "base station")
    _person(ax, phone)
    _label(ax, (10.2, 0.9), "user")

    _block(ax, (4.3, 0.5), (2.2, 2.5), ("#D5DAE0", "#B4BCC6", "#E6E9ED"))
    _windows(ax, [4.55, 5.2, 5.85], [0.9, 1.9])
    stop = antenna + (phone - antenna) * (4.25 - antenna[0]) / (phone - antenna)[0]
    _line(ax, [antenna, stop], _FAINT, "--", 1.5)
    ax.plot(*stop, "x", color=COLORS["linear"], markersize=10, markeredgewidth=2.6)
    _label(ax, (2.95, 2.05), "direct path\nblocked", _INK)

    _arrow(ax, antenna, centre, _IN, 2.4, shrinkA=7, shrinkB=3)
    _arrow(ax, centre, phone, _OUT, 2.4, shrinkA=3, shrinkB=6)
    _label(ax, (2.8, 3.95), f"{link.station_m:g} m", _IN, weight="bold")
    _label(ax, (8.95, 2.5), f"{link.user_m:g} m", _OUT, weight="bold")
    return figure


@styled()
def draw_geometry() -> Figure:
    """Draw the surface, its axes, and the angles of the two waves.

    The origin is cell (0, 0), and both azimuths run from the x axis towards y.

    Returns
    -------
    matplotlib.figure.Figure
        Figure 1.2.
    """
    figure, ax = _canvas((-4.3, 6.9), (-1.0, 4.9))
    square = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * 0.35
    for i, j in np.ndindex(7, 6):
        ax.add_patch(Polygon((square + [0.8 * i, 0.8 * j, 0]) @ _VIEW, **_CELL))
    origin = np.zeros(2)
    names = "$x$", "$y$", "$z$, the normal"
    for end, name in zip(np.diag([6.0, 6.6, 4.2]) @ _VIEW, names, strict=True):
        _arrow(ax, origin, end, _INK, 1)
        _label(ax, end * (1 + 0.3 / np.hypot(*end)), name)
    _label(ax, (0, -0.6), "cell (0, 0)")
    _label(ax, (3.9, -0.6), r"$Q_x \times Q_y$ cells")
    waves = (
        ("i", 48, 160, 4.7, 1.5, 140, _IN, "base station"),
        ("r", 62, 24, 5.7, 3.0, 12, _OUT, "user"),
    )
    for name, theta, phi, reach, radius, at, color, caption in waves:
        tip, foot = reach * _unit(theta, phi) * [[1, 1, 1], [1, 1, 0]] @ _VIEW
        start, end = (tip, origin) if name == "i" else (origin, tip)
        _arrow(ax, start, end, color, 2.4)
        _line(ax, [origin, foot, tip], color, ":", 1.3)
        _line(ax, 2.7 * _unit(np.linspace(0, theta), phi) @ _VIEW, color)
        azimuth = radius * _unit(90, np.linspace(0, phi)) @ _VIEW
        _line(ax, azimuth[:-2], color)
        _arrow(ax, azimuth[-4], azimuth[-1], color, 1.1, shrinkB=0)
        _label(ax, 3.05 * _unit(0.62 * theta, phi) @ _VIEW, rf"$\theta_{name}$", color)
        _label(ax, (radius + 0.55) * _unit(90, at) @ _VIEW, rf"$\phi_{name}$", color)
        _label(ax, tip + [0, 0.3], caption, color)
    return figure


@styled()
def draw_path_difference() -> Figure:
    """Draw two neighbouring cells from the side, and the path that the second saves.

    Returns
    -------
    matplotlib.figure.Figure
        Figure 1.3.
    """
    figure, ax = _canvas((-2.8, 8.0), (-1.1, 4.0))
    step, theta = 3.6, 38
    along = np.array([np.sin(np.deg2rad(theta)), np.cos(np.deg2rad(theta))])
    first, second = np.array([(0, 0), (step, 0)])
    level = along * step * along[0]
    for cell, name in (first, "cell $n$"), (second, "cell $n + 1$"):
        ax.add_patch(Rectangle((cell[0] - 1.6, -0.22), 3.2, 0.22, **_CELL))
        _arrow(ax, cell, cell + 4.3 * along, _OUT, 1.6)
        ax.plot(*cell, "o", color=_INK, zorder=5)
        _label(ax, cell - [0, 0.8], name)
    _arrow(ax, (0, -0.45), (step, -0.45), _INK, 1, arrowstyle="<|-|>", shrinkB=0)
    _label(ax, (step / 2, -0.7), "$d$")
    _line(ax, [first, (0, 3.2)], _FAINT, ":")
    _label(ax, (0, 3.45), "normal", _FAINT)
    ax.add_patch(Arc((0, 0), 4.8, 4.8, theta1=90 - theta, theta2=90, color=_INK))
    _label(ax, (0.88, 2.6), r"$\theta$")
    _line(ax, [second, level], _FAINT, "--")
    _label(ax, (3.2, 1.45), "wavefront", _FAINT)
    _line(ax, [first, level], COLORS["quadratic"], "-", 4.5)
    _label(ax, (-1.25, 0.95), "extra path\n$d\\,\\sin\\theta$", COLORS["quadratic"])
    _line(ax, [(-0.45, 0.8), level * 0.46], COLORS["quadratic"], "-", 0.8)
    _label(ax, (4.6, 3.7), "parallel rays to a far user", _OUT)
    return figure


def _canvas(
    xlim: tuple[float, float], ylim: tuple[float, float]
) -> tuple[Figure, Axes]:
    height = WIDTH * (ylim[1] - ylim[0]) / (xlim[1] - xlim[0])
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    # Switched off in two steps, or the first save would bring the style's layout back.
    figure.set_layout_engine("none")
    ax = figure.add_axes((0, 0, 1, 1), xlim=xlim, ylim=ylim)
    ax.set_axis_off()
    return figure, ax


def _unit(theta: ArrayLike, phi: ArrayLike) -> Floats:
    theta, phi = np.broadcast_arrays(np.deg2rad(theta), np.deg2rad(phi))
    flat = np.sin(theta)
    return np.stack([flat * np.cos(phi), flat * np.sin(phi), np.cos(theta)], axis=-1)


def _arrow(
    ax: Axes, start: Any, end: Any, color: str, width: float, **options: Any
) -> None:
    style = {"arrowstyle": "-|>", "color": color, "lw": width, "shrinkA": 0}
    ax.annotate("", end, start, arrowprops=style | options)


def _label(ax: Axes, at: Any, text: str, color: str = _INK, **options: Any) -> None:
    ax.text(at[0], at[1], text, color=color, ha="center", va="center", **options)


def _line(
    ax: Axes, points: Any, color: str, dashes: str = "-", width: float = 1.1
) -> None:
    ax.plot(*np.transpose(points), dashes, lw=width, color=color)


def _shape(ax: Axes, corners: Any, fill: str, edge: str = _EDGE) -> None:
    ax.add_patch(Polygon(corners, fc=fill, ec=edge, lw=0.8))


def _block(ax: Axes, corner: Any, size: Any, fills: tuple[str, str, str]) -> None:
    """A building: its front, its right side and its roof."""
    a, b, c, d = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size + corner
    back = np.array([0.5, 0.35])
    faces = [a, b, c, d], [b, b + back, c + back, c], [d, c, c + back, d + back]
    for face, fill in zip(faces, fills, strict=True):
        _shape(ax, face, fill)


def _windows(ax: Axes, lefts: list[float], bottoms: list[float]) -> None:
    for x in lefts:
        for y in bottoms:
            ax.add_patch(Rectangle((x, y), 0.4, 0.55, fc="white", ec=_EDGE, lw=0.6))


def _mast(ax: Axes, antenna: Floats, ground: float) -> None:
    x, top = antenna - [0.12, 0]
    y = np.linspace(ground, top, 8)
    half = np.linspace(0.42, 0.03, 8)
    for side in -1, 1, (-1) ** np.arange(8):
        _line(ax, np.column_stack([x + side * half, y]), _INK, "-", 1.2)
    ax.add_patch(Rectangle((x - 0.1, top - 0.3), 0.24, 0.65, fc=_IN, zorder=3))


def _person(ax: Axes, phone: Floats) -> None:
    neck = phone + [0.45, 0.0]
    hip = neck - [0, 0.5]
    ax.add_patch(Circle(tuple(neck + [0, 0.22]), 0.17, fc=_INK))
    _line(ax, [phone - [0, 0.1], neck - [0.22, 0.3], neck - [0, 0.1]], _INK, "-", 2)
    _line(ax, [neck - [0, 0.05], hip], _INK, "-", 4)
    _line(ax, [hip - [0.16, 0.48], hip, hip + [0.16, -0.48]], _INK, "-", 2.4)
    ax.add_patch(Rectangle(tuple(phone - [0.08, 0.14]), 0.16, 0.28, fc=_OUT, zorder=3))
