"""Figs. 1 and 2: cuts through beams, by the sum (6) and by the closed forms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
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
from .style import COLORS, WIDTH, column, hollow, legend_above, series

_Modes = int | Sequence[int] | None
_NORMAL = Direction(0.0)
_MOST_STRIPS = 6
_TITLES = {"a": "a) Beam width", "b": "b) Incidence (θᵢ, φᵢ)", "c": "c) Surface size"}
_FAINT: Any = {"lw": 0.6, "alpha": 0.4}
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
    exact
        The linear power ``abs(g)**2`` by the sum (6), for the lines: shape (angles,
        modes), or (angles,) for one mode.
    closed_form
        The same by (7) or (13), for the markers: shape (angles, modes). By default it
        is that of `reference`, for its row of modes that serves the cut best.
    reference
        A design of the paper to compare with. It gives the markers, and in Fig. 1 the
        shaded interval. By default `codebook` serves, if it is such a design.
        Otherwise the cut is drawn without them.
    """

    label: str
    codebook: Codebook
    incident: Direction
    theta_deg: Floats
    exact: Floats
    closed_form: Floats | None = None
    reference: Codebook | None = None

    def __post_init__(self) -> None:
        theta, paper = np.asarray(self.theta_deg), self.reference or self.codebook
        exact, closed = checks.finite_array("exact", self.exact), self.closed_form
        if exact.shape[:1] != theta.shape:
            raise ValueError(f"exact must have {theta.size} rows, got {exact.shape}")
        if closed is None and paper.gradients:
            row, user = _best_row(paper, self.incident), Direction.from_degrees(theta)
            closed = np.abs(closed_form_response(row, self.incident, user)) ** 2
        exact = exact.reshape(len(theta), -1)
        vars(self).update(theta_deg=theta, exact=exact, closed_form=closed)  # frozen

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
        For each of "a", "b" and "c", or any panels of your own, its list of `Cut`.
    codebooks
        For Fig. 2 the three whole codebooks, of which the cuts show one row each.
    header
        The names of the columns in the table that `save_figure` writes.
    """

    panels: dict[str, list[Cut]]
    codebooks: tuple[Codebook, ...] = ()

    header = ("panel", "curve", "m_x", "theta_r_deg", "sum_db", "closed_form_db")

    def __repr__(self) -> str:
        lines = (f"{p}) {cut}" for p, cuts in self.panels.items() for cut in cuts)
        return "\n".join(lines)

    def rows(self) -> Iterator[Sequence[Any]]:
        """The plotted numbers, as rows under `header`."""
        for panel, cuts in self.panels.items():
            for cut in cuts:
                exact, closed = to_db(cut.exact), np.full(cut.exact.shape, "")
                if cut.closed_form is not None and cut.closed_form.shape == exact.shape:
                    closed = to_db(cut.closed_form)
                for mode in range(exact.shape[1]):
                    columns = cut.theta_deg, exact[:, mode], closed[:, mode]
                    for numbers in zip(*(c.tolist() for c in columns), strict=True):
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
        if len(lines) != len(self.cuts):
            remedy = "for a further curve, append a Cut to its list in panels"
            raise ValueError(f"lines must have {len(self.cuts)} entries: {remedy}")
        in_order = iter(map(np.asarray, lines))
        panels = {
            panel: [replace(cut, exact=next(in_order)) for cut in cuts]
            for panel, cuts in self.panels.items()
        }
        return replace(self, panels=panels)


def cut_angles(surface: Surface) -> Floats:
    """The angles at which Figs. 1 and 2 are computed.

    Parameters
    ----------
    surface
        The surface, which gets at least four points to a beamwidth.

    Returns
    -------
    ndarray
        Evenly spaced θ_r from -90 to 90 degrees.
    """
    return np.linspace(-90, 90, cost.angle_count(surface))


def beam_cut(codebook: Codebook, label: str, incident: Direction = _NORMAL) -> Cut:
    """One cut, at `cut_angles`."""
    theta = cut_angles(codebook.surface)
    g = response(codebook, incident, Direction.from_degrees(theta))
    return Cut(label, codebook, incident, theta, np.abs(g) ** 2)


def figure_1(
    surface: Surface,
    *,
    widths: Sequence[float] = (0, 0.25, 0.5, 0.75),
    width: float = 0.25,
    incidence_deg: float = 20.0,
    scales: Sequence[float] = (0.5, 1, 2),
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
    checks.instance("surface", surface, Surface)
    for name, values in (("widths", widths), ("scales", scales)):
        if np.ndim(values) != 1 or not len(values):
            raise ValueError(f"{name} must be a list of numbers, got {values!r}")
    sized = scaled_surfaces(surface, scales)
    seconds = sum(cost.cut_seconds(s, 1) for s in [surface] * (len(widths) + 3) + sized)
    cost.require_quick("Fig. 1", surface, seconds, "a smaller surface or fewer curves")
    mode = quadratic_mode(surface, width=width)
    by_width = [
        beam_cut(quadratic_mode(surface, width=w), f"Δβ = {w:g}") for w in widths
    ]
    angle = checks.non_negative("incidence_deg", incidence_deg)
    by_incidence = []
    for theta, phi in (0, 0), (angle, 0), (-angle, 180):
        label = f"(θᵢ, φᵢ) = ({abs(theta):g}°, {phi}°)"
        by_incidence.append(beam_cut(mode, label, Direction.from_degrees(theta)))
    by_size = [
        beam_cut(quadratic_mode(s, width=width), "{:g}λ × {:g}λ".format(*s.size))
        for s in sized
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


def figure_2(
    surface: Surface, *, linear_modes: _Modes = None, quadratic_modes: _Modes = None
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
    needed = np.ceil(linear_modes_needed(surface)).clip(1)
    linear = _per_axis("linear_modes", linear_modes, needed)
    quadratic = _per_axis("quadratic_modes", quadratic_modes, np.ceil(needed / 2))
    seconds = cost.cut_seconds(surface, surface.cells[0] + linear[0] + quadratic[0])
    cost.require_quick("Fig. 2", surface, seconds, "a smaller surface or fewer modes")
    codebooks = {
        "DFT": dft_codebook(surface),
        "linear": linear_codebook(surface, linear),
        "quadratic": quadratic_codebook(surface, quadratic),
    }
    cuts = ([_row_cut(c, f"{name}, M = {len(c)}")] for name, c in codebooks.items())
    return BeamFigure(dict(zip("abc", cuts, strict=True)), tuple(codebooks.values()))


def _per_axis(name: str, modes: _Modes, default: Floats) -> tuple[int, int]:
    return checks.pair(name, default if modes is None else modes, checks.integer)


def _best_row(codebook: Codebook, incident: Direction) -> Codebook:
    """The modes of a design of the paper whose y profile serves the cut best."""
    assert codebook.gradients is not None
    (x, y), (along_x, along_y) = codebook.gradients, profiles(codebook)
    best = [int(axis_efficiencies(codebook, incident.a_y, axis=1).round(12).argmax())]
    axes, gradients = (along_x, along_y[best]), (x, Gradients(y.starts[best], y.width))
    return replace(codebook, modes=(len(along_x), 1), axes=axes, gradients=gradients)


def _row_cut(codebook: Codebook, label: str) -> Cut:
    assert codebook.gradients is not None
    peaks, incident = codebook.gradients[1].starts, _NORMAL
    a_y = peaks[np.abs(peaks).round(12).argmin()]
    if codebook.design == "linear" and abs(a_y) > 1e-12:  # the nearest row of peaks
        label += f", Ay = {a_y:.2g}"
        incident = Direction(np.arcsin(a_y), np.pi / 2)
    return beam_cut(_best_row(codebook, incident), label, incident)


def draw_figure_1(data: BeamFigure, width_in: float = WIDTH) -> Figure:
    """Draw Fig. 1: every cut in `data` as a line, and its closed form as markers.

    The beams of panel a overlap, so up to six get a strip each, on one scale.

    Parameters
    ----------
    data
        From `figure_1`, or your own `BeamFigure`.
    width_in
        The figure's width in inches, from 2.5 to 20. A journal's column is about 3.5.
        The type goes with it, from 8 to 11 points. Matplotlib's ``font.*`` and
        ``mathtext.*`` settings hold if you have changed them, as does any
        ``font.size`` but 10 (its default) and 11 (the book's).

    Returns
    -------
    matplotlib.figure.Figure
        The panels, with ``abs(g)**2`` in dB against θ_r in degrees.
    """
    plots = []  # of each: its panel, its cuts, and its height
    for panel, cuts in data.panels.items():
        apart = panel == "a" and len(cuts) <= _MOST_STRIPS
        plots += [(panel, [cut], 1) for cut in cuts] if apart else [(panel, cuts, 2)]
    heights = [height for *_, height in plots]
    with column(width_in, 1.0 * sum(heights) + 0.4) as figure:
        axes = figure.subplots(len(plots), height_ratios=heights, squeeze=False)
        for ax, (panel, cuts, height) in zip(axes.flat, plots, strict=True):
            whole, pad = data.panels[panel], plot_cuts(cuts, ax)
            ax.set(ylim=_levels(whole), xlabel="", ylabel="")
            ax.tick_params(labelbottom=cuts[-1] is whole[-1])
            if cuts[0] is whole[0]:
                ax.set_title(_TITLES.get(panel, panel), pad=pad + 2)
            if height == 1:
                _shade_interval(cuts[0], ax)
        ax.set_xlabel(ANGLE_LABEL)
        figure.supylabel(GAIN_LABEL)
        _key(figure, {"the sum": {}})
    return figure


def _key(figure: Figure, lines: dict[str, Any]) -> None:
    """Say what the lines are, and that the markers stay as the paper has them."""
    looks = lines | {"the paper's closed form": hollow("black")}
    handles = [Line2D([], [], **look | {"color": "black"}) for look in looks.values()]
    legend_above(figure, handles, list(looks))


def _shade_interval(cut: Cut, ax: Axes) -> None:
    """The angles between which the reference mode's gradients aim."""
    if gradients := (cut.reference or cut.codebook).gradients:
        starts, width = gradients[0]
        sines = starts[[0, -1]] + [0, width] - cut.incident.a_x
        ends = np.rad2deg(np.arcsin(sines.clip(-1, 1)))
        ax.axvspan(*ends, color="#808080", alpha=0.18, lw=0)


def plot_cuts(cuts: Sequence[Cut], ax: Axes) -> float:
    """The best mode of each cut, in one panel. It returns the legend's height."""
    handles, thin = [], 0.75 * mpl.rcParams["lines.linewidth"]
    for index, (cut, style) in enumerate(zip(cuts, series(), strict=False)):
        line = ax.plot(cut.theta_deg, to_db(cut.exact.max(axis=1)), lw=thin, **style)
        dots = _mark(cut, ax, 60, hollow(style["color"], "os^d"[index % 4]), 3 * index)
        handles.append((*line, *dots))
    _frame(ax, cuts, *_levels(cuts))
    labels = [cut.label.removeprefix("(θᵢ, φᵢ) = ") for cut in cuts]
    return legend_above(ax, handles, labels)


def _levels(cuts: Sequence[Cut]) -> tuple[float, float]:
    peaks = to_db([cut.exact.max() for cut in cuts])
    return float(peaks.min()) - 14, float(peaks.max()) + 4


def draw_figure_2(data: BeamFigure, width_in: float = WIDTH) -> Figure:
    """Draw Fig. 2: every beam, the best of them in bold, closed forms as markers.

    A panel with one cut has its label as a title. With more, it has a legend.

    Parameters
    ----------
    data
        From `figure_2`, or your own `BeamFigure`.
    width_in
        As in `draw_figure_1`.

    Returns
    -------
    matplotlib.figure.Figure
        The panels, with ``abs(g)**2`` in dB against θ_r in degrees.
    """
    with column(width_in, 0.5 + 2 * len(data.panels)) as figure:
        axes = figure.subplots(len(data.panels), squeeze=False)
        for ax, (panel, cuts) in zip(axes.flat, data.panels.items(), strict=True):
            styles = zip(cuts, chain([None], series()), strict=False)
            bold = [plot_family(cut, ax, style) for cut, style in styles]
            _frame(ax, cuts, *_family_levels(cuts))
            ax.set_title(f"{panel}) {cuts[0].label}", wrap=True)
            if len(cuts) > 1:
                pad = legend_above(ax, bold, [cut.label for cut in cuts])
                ax.set_title(f"{panel})", pad=pad + 2)
            ax.label_outer()
        _key(figure, {"each mode": _FAINT, "best mode": {}})
    return figure


def plot_family(cut: Cut, ax: Axes, style: Any = None) -> Line2D:
    """All modes of one cut, and their envelope, which it returns."""
    style = style or {"color": COLORS[cut.codebook.design]}
    bottom, top = _family_levels([cut])
    exact = to_db(cut.exact).clip(bottom - 20)  # a null leaves by the bottom edge
    ax.plot(cut.theta_deg, exact, color=style["color"], **_FAINT)
    (bold,) = ax.plot(cut.theta_deg, exact.max(axis=1), **style)
    _mark(cut, ax, 90, hollow(style["color"]))
    _frame(ax, [cut], bottom, top)
    return bold


def _family_levels(cuts: Sequence[Cut]) -> tuple[float, float]:
    aimed = to_db([cut.codebook.surface.peak_response**2 for cut in cuts])
    peaks = to_db([cut.exact.max() for cut in cuts])
    bottom = min(*aimed - 42, *np.maximum(peaks - 20, aimed - 100))  # above round-off
    return bottom, max(*aimed, *peaks) + 3


def _mark(cut: Cut, ax: Axes, count: int, style: Any, first: int = 0) -> list[Line2D]:
    """About `count` markers of the closed form, if the cut has one."""
    if cut.closed_form is None:
        return []
    every = slice(first, None, max(len(cut.theta_deg) // count, 1))
    levels = to_db(cut.closed_form[every].max(axis=1))
    return ax.plot(cut.theta_deg[every], levels, **style)


def _frame(ax: Axes, cuts: Sequence[Cut], bottom: float, top: float) -> None:
    theta = np.concatenate([cut.theta_deg for cut in cuts])
    ax.set(xlim=(theta.min(), theta.max()), ylim=(bottom, top))
    ax.set(xlabel=ANGLE_LABEL, ylabel=GAIN_LABEL)
    ax.locator_params(axis="x", nbins=6, steps=[1, 3, 10])
