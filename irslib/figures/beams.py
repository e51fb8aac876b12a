"""Figs. 1 and 2: cuts through beams, by the sum (6) and by the closed forms."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Floats
from ..bounds import linear_modes_needed
from ..closed_forms import closed_form_response
from ..codebooks import Codebook, Gradients, profiles
from ..designs import dft_codebook, linear_codebook, quadratic_codebook, quadratic_mode
from ..geometry import Direction, Surface
from ..responses import axis_efficiencies, response
from ..units import to_db
from . import cost
from .style import COLORS, SERIES, WIDTH, styled

_NORMAL = Direction(0.0)
_WIDTHS, _SCALES = (0, 0.25, 0.5, 0.75), (0.5, 1, 2)
_MOST_STRIPS = 6
GAIN_LABEL = r"$|g_m|^2$ (dB)"
ANGLE_LABEL = r"reflection angle $\theta_r$ (degrees)"


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """Beams in the plane φ_r ∈ {0, π}, where a negative angle stands for φ_r = π.

    Attributes
    ----------
    label
        The text for the legend or the title.
    codebook
        The modes that are drawn.
    incident
        The `Direction` of the base station.
    theta_deg
        The user's angle θ_r in degrees, of shape (angles,).
    exact, closed_form
        The linear power ``abs(g)**2`` by the sum (6), and by (7) or (13). Each has the
        shape (angles, modes).
    """

    label: str
    codebook: Codebook
    incident: Direction
    theta_deg: Floats
    exact: Floats
    closed_form: Floats

    def __repr__(self) -> str:
        best = self.exact.max(axis=1)
        return (
            f"<Cut {self.label}: peak {to_db(best.max()):.1f} dB at "
            f"{self.theta_deg[best.argmax()]:.1f}°, "
            f"median {to_db(np.median(best)):.1f} dB>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class BeamFigure:
    """The data of Fig. 1 or Fig. 2. It prints a line for each cut.

    Attributes
    ----------
    panels
        For each of "a", "b" and "c", its list of `Cut`.
    codebooks
        For Fig. 2 the three whole codebooks, of which the cuts show one row each.
    header
        The names of the columns in the table that `save_figure` writes.
    """

    panels: dict[str, list[Cut]]
    codebooks: tuple[Codebook, ...] = ()

    header = ("panel", "curve", "m_x", "theta_r_deg", "sum_db", "closed_form_db")

    def __repr__(self) -> str:
        return "\n".join(
            f"{panel}) {cut}" for panel, cuts in self.panels.items() for cut in cuts
        )

    def rows(self) -> Iterator[Sequence[Any]]:
        """The plotted numbers, as rows under `header`."""
        for panel, cuts in self.panels.items():
            for cut in cuts:
                exact, closed = to_db(cut.exact), to_db(cut.closed_form)
                for mode in range(exact.shape[1]):
                    columns = cut.theta_deg, exact[:, mode], closed[:, mode]
                    for numbers in np.column_stack(columns).tolist():
                        yield panel, cut.label, mode, *numbers

    @property
    def cuts(self) -> list[Cut]:
        """The cuts of all panels, in order."""
        return [cut for cuts in self.panels.values() for cut in cuts]

    def with_lines(self, lines: Sequence[ArrayLike]) -> Self:
        """A copy with the same labels and markers, and your own curves as its lines.

        `lines` holds a linear ``abs(g)**2`` for each of `cuts`, in the shape of its
        ``exact``, or of shape (angles,) for a single mode.
        """
        powers = [checks.finite_array("lines", line) for line in lines]
        powers = [power[:, None] if power.ndim == 1 else power for power in powers]
        given, wanted = [p.shape for p in powers], [c.exact.shape for c in self.cuts]
        if given != wanted:
            raise ValueError(f"lines must have the shapes {wanted}, got {given}")
        in_order = iter(powers)
        panels = {
            panel: [replace(cut, exact=next(in_order)) for cut in cuts]
            for panel, cuts in self.panels.items()
        }
        return replace(self, panels=panels)


def cut_angles(surface: Surface) -> Floats:
    """The θ_r of a cut in degrees, with at least four points to a beamwidth."""
    return np.linspace(-90, 90, _angle_count(surface))


def _angle_count(surface: Surface) -> int:
    return 4 * max(180, math.ceil(np.pi * surface.size[0])) + 1


def beam_cut(codebook: Codebook, label: str, incident: Direction = _NORMAL) -> Cut:
    """One cut, at `cut_angles`."""
    theta = cut_angles(codebook.surface)
    pair = incident, Direction.from_degrees(theta)
    exact, closed = response(codebook, *pair), closed_form_response(codebook, *pair)
    return Cut(
        label, codebook, incident, theta, np.abs(exact) ** 2, np.abs(closed) ** 2
    )


def figure_1(
    surface: Surface,
    *,
    widths: Sequence[float] = _WIDTHS,
    width: float = 0.25,
    incidence_deg: float = 20.0,
    scales: Sequence[float] = _SCALES,
) -> BeamFigure:
    """Compute Fig. 1: one quadratic beam, at several widths, incidences and sizes.

    The mode has β = 0 and the same Δβ on both axes. A request that would take many
    minutes raises ``ValueError`` at once.

    Parameters
    ----------
    surface
        The surface of panels a and b.
    widths
        The widths Δβ of panel a, in direction sums.
    width
        The Δβ of panels b and c.
    incidence_deg
        Panel b has the base station on the normal, and at this angle to either side.
    scales
        Panel c multiplies the cell counts by each of these.

    Returns
    -------
    BeamFigure
        For `draw_figure_1`.
    """
    seconds = figure_1_seconds(surface, widths, scales)
    cost.require_quick("Fig. 1", surface, seconds, "a smaller surface or fewer curves")
    mode = quadratic_mode(surface, width=width)
    by_width = [
        beam_cut(quadratic_mode(surface, width=w), f"Δβ = {w:g}") for w in widths
    ]
    angle = checks.non_negative("incidence_deg", incidence_deg)
    by_incidence = [
        beam_cut(
            mode, f"(θᵢ, φᵢ) = ({abs(theta):g}°, {phi}°)", Direction.from_degrees(theta)
        )
        for theta, phi in ((0, 0), (angle, 0), (-angle, 180))
    ]
    by_size = [
        beam_cut(quadratic_mode(s, width=width), "{:g}λ × {:g}λ".format(*s.size))
        for s in scaled_surfaces(surface, scales)
    ]
    return BeamFigure({"a": by_width, "b": by_incidence, "c": by_size})


def scaled_surfaces(surface: Surface, scales: Sequence[float]) -> list[Surface]:
    """The surfaces of Fig. 1c: the same spacing, and the cell counts times `scales`."""
    surfaces = []
    for scale in scales:
        most = checks.positive("scales", scale) * max(surface.cells)
        what = f"cells per axis in Fig. 1c, at {scale:g} times the surface's size"
        limits.require_at_most(what, round(min(most, 1e18)), limits.CELLS_PER_AXIS)
        cells = [max(1, round(scale * q)) for q in surface.cells]
        surfaces.append(Surface(cells, surface.spacing))
    return surfaces


def figure_1_seconds(
    surface: Surface,
    widths: Sequence[float] = _WIDTHS,
    scales: Sequence[float] = _SCALES,
) -> float:
    """A rough time to compute, draw and save Fig. 1."""
    checks.instance("surface", surface, Surface)
    for name, values in (("widths", widths), ("scales", scales)):
        if np.ndim(values) != 1 or not len(values):
            raise ValueError(f"{name} must be a list of numbers, got {values!r}")
    surfaces = [surface] * (len(widths) + 3) + scaled_surfaces(surface, scales)
    return sum(cost.cut_seconds(s, _angle_count(s), 1) for s in surfaces)


def figure_2(
    surface: Surface,
    *,
    linear_modes: int | Sequence[int] | None = None,
    quadratic_modes: int | Sequence[int] | None = None,
) -> BeamFigure:
    """Compute Fig. 2: the DFT, linear and quadratic beams at normal incidence.

    Each panel holds the M_x modes whose y profile serves the cut best. Below λ/4
    spacing the linear design can have a null along the whole cut, so there the incident
    wave is tilted in y onto the nearest row of peaks, and the label says so. A request
    that would take many minutes raises ``ValueError`` at once.

    Parameters
    ----------
    surface
        The surface to design for.
    linear_modes, quadratic_modes
        (M_x, M_y). Unlike a design's `modes`, one number means that many *on each
        axis*. By default the linear design has `linear_modes_needed`, and the quadratic
        design half that: 10 and 5 on the paper's surface.

    Returns
    -------
    BeamFigure
        For `draw_figure_2`.
    """
    seconds = figure_2_seconds(surface, linear_modes, quadratic_modes)
    cost.require_quick("Fig. 2", surface, seconds, "a smaller surface or fewer modes")
    linear, quadratic = _figure_2_modes(surface, linear_modes, quadratic_modes)
    codebooks = (
        dft_codebook(surface),
        linear_codebook(surface, linear),
        quadratic_codebook(surface, quadratic),
    )
    names = "DFT", "linear", "quadratic"
    return BeamFigure(
        {
            panel: [_row_cut(codebook, f"{name}, M = {len(codebook)}")]
            for panel, name, codebook in zip("abc", names, codebooks, strict=True)
        },
        codebooks,
    )


def figure_2_seconds(
    surface: Surface,
    linear_modes: int | Sequence[int] | None = None,
    quadratic_modes: int | Sequence[int] | None = None,
) -> float:
    """A rough time to compute, draw and save Fig. 2."""
    pairs = _figure_2_modes(surface, linear_modes, quadratic_modes)
    angles = _angle_count(surface)
    return sum(cost.cut_seconds(surface, angles, x) for x, _ in (surface.cells, *pairs))


def _figure_2_modes(surface: Surface, linear: Any, quadratic: Any) -> list[Any]:
    needed = np.ceil(linear_modes_needed(surface)).clip(1)
    return [
        checks.pair(name, default if modes is None else modes, checks.integer)
        for name, modes, default in (
            ("linear_modes", linear, needed),
            ("quadratic_modes", quadratic, np.ceil(needed / 2)),
        )
    ]


def _row_cut(codebook: Codebook, label: str) -> Cut:
    assert codebook.gradients is not None
    (x, y), (along_x, along_y) = codebook.gradients, profiles(codebook)
    if codebook.design == "linear":  # go to the nearest row of peaks
        best = [int(np.abs(y.starts).round(12).argmin())]
        a_y = float(y.starts[best[0]])
    else:
        best = [int(axis_efficiencies(codebook, 0.0, axis=1).round(12).argmax())]
        a_y = 0.0
    row = replace(
        codebook,
        modes=(codebook.modes[0], 1),
        axes=(along_x, along_y[best]),
        gradients=(x, Gradients(y.starts[best], y.width)),
    )
    if abs(a_y) < 1e-12:
        return beam_cut(row, label)
    return beam_cut(
        row, f"{label}, Ay = {a_y:.2g}", Direction(np.arcsin(a_y), np.pi / 2)
    )


@styled()
def draw_figure_1(data: BeamFigure) -> Figure:
    """Draw Fig. 1: the sum as lines, the closed form (13) as markers.

    The beams of panel a overlap, so up to six get a strip each, on one scale.

    Parameters
    ----------
    data
        From `figure_1`.

    Returns
    -------
    matplotlib.figure.Figure
        The three panels, with ``abs(g)**2`` in dB against θ_r in degrees.
    """
    by_width, by_incidence, by_size = data.panels.values()
    apart = len(by_width) <= _MOST_STRIPS
    if apart:
        groups = [[cut] for cut in by_width]
        heights = [1.0] * len(groups) + [2.0, 2.0]
    else:
        groups, heights = [by_width], [2.0, 2.0, 2.0]
    figure = Figure(figsize=(WIDTH, 1.2 * sum(heights)))
    axes = figure.subplots(len(heights), height_ratios=heights)
    for ax, cuts in zip(axes, [*groups, by_incidence, by_size], strict=True):
        plot_cuts(cuts, ax)
        ax.xaxis.label.set_visible(ax is axes[-1])
        ax.yaxis.label.set_visible(False)
    for ax, cuts in zip(axes, groups, strict=False):
        ax.set_ylim(_levels(by_width))
        ax.tick_params(labelbottom=cuts is groups[-1])
        if apart:
            ax.axvspan(*_interval_deg(cuts[0]), color="#808080", alpha=0.18, lw=0)
    axes[0].set_title("a) Beam width")
    axes[-2].set_title("b) Incidence (θᵢ, φᵢ)")
    axes[-1].set_title("c) Surface size")
    figure.supylabel(GAIN_LABEL, fontsize="medium")
    return figure


def _interval_deg(cut: Cut) -> Floats:
    """The angles between which the mode's gradients aim."""
    assert cut.codebook.gradients is not None
    (start,), width = cut.codebook.gradients[0]
    sines = start + np.array([0, width]) - cut.incident.a_x
    return np.rad2deg(np.arcsin(sines.clip(-1, 1)))


def plot_cuts(cuts: Sequence[Cut], ax: Axes) -> None:
    """Single-mode cuts in one panel, with a legend."""
    handles = []
    for index, cut in enumerate(cuts):
        style = SERIES[index % len(SERIES)]
        (line,) = ax.plot(cut.theta_deg, to_db(cut.exact[:, 0]), lw=1.2, **style)
        every = slice(3 * index, None, len(cut.theta_deg) // 60)
        (dots,) = ax.plot(
            cut.theta_deg[every],
            to_db(cut.closed_form[every, 0]),
            linestyle="none",
            marker="os^d"[index % 4],
            markersize=3.4,
            markerfacecolor="white",
            markeredgewidth=0.8,
            color=style["color"],
        )
        handles.append((line, dots))
    _frame(ax, *_levels(cuts))
    labels = [cut.label.removeprefix("(θᵢ, φᵢ) = ") for cut in cuts]
    ax.legend(handles, labels, loc="upper left", labelspacing=0.15, borderaxespad=0.1)


def _levels(cuts: Sequence[Cut]) -> tuple[float, float]:
    peaks = to_db([cut.exact.max() for cut in cuts])
    return float(peaks.min()) - 14, float(peaks.max()) + 4


@styled()
def draw_figure_2(data: BeamFigure) -> Figure:
    """Draw Fig. 2: every beam, the best of them in bold, closed forms as markers.

    Parameters
    ----------
    data
        From `figure_2`.

    Returns
    -------
    matplotlib.figure.Figure
        The three panels, with ``abs(g)**2`` in dB against θ_r in degrees.
    """
    figure = Figure(figsize=(WIDTH, 6.8))
    for ax, (panel, (cut,)) in zip(
        figure.subplots(3), data.panels.items(), strict=True
    ):
        plot_family(cut, ax)
        ax.set_title(f"{panel}) {cut.label}")
        ax.label_outer()
    legend = figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3
    )
    for handle in legend.get_lines():
        handle.set_color("black")
    return figure


def plot_family(cut: Cut, ax: Axes) -> None:
    """All modes of one cut, and their envelope."""
    color = COLORS[cut.codebook.design]
    peak = float(to_db(cut.codebook.surface.peak_response**2))
    bottom = min(peak - 42, float(to_db(cut.exact.max())) - 20)
    exact = to_db(cut.exact).clip(bottom - 20)  # a null leaves by the bottom edge
    lines = ax.plot(cut.theta_deg, exact, "-", color=color, lw=0.6, alpha=0.4)
    lines[0].set_label("each mode")
    ax.plot(cut.theta_deg, exact.max(axis=1), "-", color=color, label="best mode")
    every = slice(None, None, len(cut.theta_deg) // 90)
    ax.plot(
        cut.theta_deg[every],
        to_db(cut.closed_form[every].max(axis=1)),
        linestyle="none",
        marker="o",
        markersize=3,
        markerfacecolor="white",
        markeredgewidth=0.8,
        color=color,
        label="closed form",
    )
    _frame(ax, bottom, peak + 3)


def _frame(ax: Axes, bottom: float, top: float) -> None:
    ax.set(xlim=(-90, 90), xticks=range(-90, 91, 30), ylim=(bottom, top))
    ax.set(xlabel=ANGLE_LABEL, ylabel=GAIN_LABEL)
