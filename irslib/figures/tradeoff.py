"""Fig. 3: average power efficiency against codebook size."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from .._base import checks, limits
from .._base.checks import Floats, Ints
from ..averages import average_efficiency, sample_efficiency
from ..bounds import ideal_efficiency
from ..codebooks import Codebook, by_promise
from ..designs import dft_codebook, linear_codebook, quadratic_codebook
from ..exact.worst_case import has_shared_null, worst_case_efficiency
from ..geometry import Surface, beamwidths
from ..regions import Region, checked_region
from ..units import to_db
from . import cost, style
from .style import LINES, WIDTH, hollow, styled

_Pair = tuple[int, int]
_Counts = Sequence[int | Sequence[int]] | None
_FIRST = dict.fromkeys(["ideal", "linear", "quadratic", "dft"])  # to be drawn


class Curve(NamedTuple):
    """One design's points in Fig. 3. Each array has an entry for each point.

    Attributes
    ----------
    sizes
        The codebook sizes M.
    efficiency
        Their linear scores.
    divergent
        Where E[1/γ] is infinite, so that the true score is 0. By default, nowhere.
    """

    sizes: Ints
    efficiency: Floats
    divergent: NDArray[np.bool_] | bool = False

    @property
    def true_efficiency(self) -> Floats:
        """`efficiency`, with 0 in place of Monte Carlo noise."""
        return np.where(self.divergent, 0.0, self.efficiency)

    def __repr__(self) -> str:
        return _table({"dB": self})


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff:
    """The data of Fig. 3. It prints as a table in dB, with a row for each size.

    Attributes
    ----------
    curves
        A `Curve` under each name, which is its entry in the legend. `figure_3` gives
        "dft", "linear", "quadratic" and "ideal", and you can add any others.
    region
        The `Region` that was scored, or None for all directions.
    header
        The names of the columns in the table that `save_figure` writes.
    """

    curves: dict[str, Curve]
    region: Region | None = None

    header = ("design", "modes", "efficiency_db", "divergent", "estimate_db")

    def __repr__(self) -> str:
        return _table({f"{name} (dB)": curve for name, curve in self.curves.items()})

    def rows(self) -> Iterator[Sequence[Any]]:
        """The plotted numbers, and the raw estimate even where it is noise."""
        for design, curve in self.curves.items():
            true, raw = to_db(curve.true_efficiency), to_db(curve.efficiency)
            for row in np.broadcast(curve.sizes, true, curve.divergent, raw):
                yield design, *(value.item() for value in row)


def _table(curves: dict[str, Curve]) -> str:
    """A column for each curve, under its key, and a row for each size."""
    lines = [f"{'modes':>6}  " + "  ".join(f"{name:>8}" for name in curves)]
    for size in np.unique(np.concatenate([c.sizes for c in curves.values()])):
        line = f"{size:>6}"
        for name, curve in curves.items():
            levels = to_db(curve.true_efficiency[np.equal(curve.sizes, size)])
            text = f"{levels[0]:.2f}" if len(levels) else ""
            line += "  " + text.rjust(max(len(name), 8))
        lines.append(line.rstrip())
    return "\n".join(lines)


def mode_counts(surface: Surface, most: int = 24) -> list[int]:
    """The sizes of square codebooks, from which `mode_choices` starts.

    Parameters
    ----------
    surface
        The surface to design for.
    most
        The greatest number of sizes. If there are more, they are spaced by ratio.

    Returns
    -------
    list of int
        Values of M_x = M_y, rising from 1 to one mode for each beamwidth.
    """
    checks.instance("surface", surface, Surface)
    top = max(beamwidths(surface, 0), beamwidths(surface, 1), 2)
    if top <= most:
        return list(range(1, top + 1))
    return sorted({round(count) for count in np.geomspace(1, top, most)})


def figure_3(
    surface: Surface,
    *,
    counts: _Counts = None,
    method: str = "monte_carlo",
    angles: str = "uniform",
    samples: int = 100_000,
    seed: int = 0,
    region: Region | None = None,
) -> Tradeoff:
    r"""Compute Fig. 3: each design's average power efficiency against its size.

    .. math:: \bar\gamma = 1 / \mathrm E[1/\gamma]

    A request that would take many minutes raises ``ValueError`` at once.

    Parameters
    ----------
    surface
        The surface to design for.
    counts
        For each point (M_x, M_y), or one number for both. By default each design gets
        the better of its `mode_choices`, which follow the shape of the surface.
    method, angles, samples, seed
        As in `average_efficiency`. All points share one set of random pairs.
    region
        Score the same codebooks on this `Region` alone, beside the region's ideal.

    Returns
    -------
    Tradeoff
        For `draw_figure_3`.
    """
    exact = checks.choice("method", method, ("monte_carlo", "exact")) == "exact"
    checked_region(region, angles)
    choices = mode_choices(surface, counts, None if exact else samples)

    def average(codebook: Codebook) -> float:
        if exact:
            return average_efficiency(
                codebook, method="exact", angles=angles, region=region
            )
        # The figure marks the shared nulls itself, so it needs no warning of them.
        gamma = sample_efficiency(
            codebook, angles=angles, samples=samples, seed=seed, region=region
        )
        return float(1 / np.mean(1 / gamma)) if gamma.all() else 0.0

    def point(codebook: Codebook) -> tuple[float, int, float, bool]:
        if region is None:
            diverges = has_shared_null(codebook)
        else:
            diverges = worst_case_efficiency(codebook, region=region) == 0
        estimate = average(codebook)
        return 0.0 if diverges else estimate, len(codebook), estimate, diverges

    def curve(rivals: Iterable[Iterable[Codebook]]) -> Curve:
        _, *columns = zip(*(max(map(point, each)) for each in rivals), strict=True)
        return Curve(*map(np.array, columns))

    curves = {"dft": curve([[dft_codebook(surface)]])}
    for name, design in ("linear", linear_codebook), ("quadratic", quadratic_codebook):
        curves[name] = curve([design(surface, m) for m in pairs] for pairs in choices)
    sizes = curves["quadratic"].sizes
    ideal = np.array([ideal_efficiency(surface, m, region=region) for m in sizes])
    return Tradeoff(curves | {"ideal": Curve(sizes, ideal, ideal == 0)}, region)


def mode_choices(
    surface: Surface, counts: _Counts = None, samples: int | None = None
) -> list[list[_Pair]]:
    """For each point of Fig. 3, the (M_x, M_y) of which it shows the better.

    One is (m, m), for an m of `mode_counts`. An oblong surface may have a second: the
    split of at most m² modes whose patches are squarest, measured in beamwidths. That
    one mostly wins, but not at the sizes where it makes both axes stall at once. If the
    figure would take many minutes, this raises ``ValueError``.

    Parameters
    ----------
    surface
        The surface to design for.
    counts
        Your own pair for each point, or one number for both axes.
    samples
        The number of random pairs of directions, or None for the exact method.

    Returns
    -------
    list of list of tuple
        By default, rising from one mode to one for each beamwidth.

    Examples
    --------
    >>> from irslib import Surface, figures
    >>> figures.mode_choices(Surface(3))
    [[(1, 1)], [(2, 2)], [(3, 3)]]
    >>> figures.mode_choices(Surface((8, 2)))
    [[(1, 1)], [(2, 2)], [(3, 3), (4, 2)], [(4, 4), (8, 2)]]
    """
    choices = _choices(surface)
    if counts is not None:
        choices = [[checks.pair("counts", count, checks.integer)] for count in counts]
    seconds = _seconds(surface, choices, samples)
    cost.require_quick("Fig. 3", surface, seconds, "fewer cells, samples or sizes")
    return choices


def affordable_modes(surface: Surface, counts: Any = None, samples: Any = None) -> Any:
    """The square ones of `mode_choices`."""
    return [pairs[0] for pairs in mode_choices(surface, counts, samples)]


def _choices(surface: Surface) -> list[list[_Pair]]:
    counts, choices = mode_counts(surface), []
    beams = beamwidths(surface, 0), beamwidths(surface, 1)
    for m in counts:
        # No axis gets more modes than beamwidths, or a lone profile, which has nulls.
        fewer = range(min(m, *beams), min(m, 2, *beams) - 1, -1)
        pairs = [(min(m * m // k, max(beams)), k) for k in fewer]
        pairs = [pair[::-1] if beams[1] > beams[0] else pair for pair in pairs]
        best = by_promise(pairs, np.array(beams))[0]
        choices.append([best] if best == (m, m) else [(m, m), best])
        if best == beams:
            break
    return choices


def _seconds(surface: Surface, choices: Any, samples: int | None) -> float:
    if samples is not None:
        samples = checks.integer("samples", samples)
        limits.require_at_most("samples", samples, limits.SAMPLES)
    each = sum(cost.score_seconds(surface, pair, samples) for pair in chain(*choices))
    return cost.score_seconds(surface, surface.cells, samples) + 2 * each  # two designs


def require_affordable(surface: Surface, *, samples: int = 100_000) -> None:
    """Raise ``ValueError`` at once if the three figures would take many minutes.

    >>> require_affordable(Surface(60))
    >>> require_affordable(Surface(2000))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: the three figures for 2000 x 2000 cells ... but the limit is 5: ...
    """
    seconds = _seconds(surface, _choices(surface), samples)
    # Fig. 2 has under two curves for each cell of a row, and Fig. 1 has only ten.
    seconds += cost.cut_seconds(surface, 2 * surface.cells[0])
    remedy = "fewer cells, a smaller spacing or fewer samples"
    cost.require_quick("the three figures", surface, seconds, remedy)


def draw_figure_3(data: Tradeoff, width_in: float = WIDTH) -> Figure:
    """Draw Fig. 3, with every curve in `data`. A zero is a triangle on the bottom edge.

    Parameters
    ----------
    data
        From `figure_3`, or your own `Tradeoff`.
    width_in
        As in `draw_figure_1`.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the average in dB against the codebook size.
    """
    labels = {"dft": "DFT", "ideal": "region's ideal" if data.region else "ideal, M/Q"}
    names = [name for name in _FIRST | data.curves if name in data.curves]
    spare = (line | {"marker": m} for line, m in zip(style.series(), cycle("*dXh+")))
    rows = 0  # of triangles
    with style.column(width_in, 3.9) as figure:
        ax = figure.subplots()
        for name in names:
            curve, label = data.curves[name], labels.get(name, name)
            look = style.marked(name) if name in LINES else next(spare)
            _plot(ax, curve.sizes, curve.true_efficiency, label, look, rows)
            rows += not curve.true_efficiency.all()
        if rows:
            ax.plot([], [], label="−∞ (shared null)", **hollow("black", "v", 1.55))
        bottom, top = ax.get_ylim()
        ax.set_ylim(bottom - 0.05 * max(rows, 2) * (top - bottom), top)
        style.legend_above(figure, *ax.get_legend_handles_labels())
    return figure


@styled()
def plot_tradeoff(
    sizes: ArrayLike,
    efficiency: ArrayLike,
    design: str,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one design's score in dB against its size, in the style of Fig. 3.

    Parameters
    ----------
    sizes, efficiency
        The sizes M and the linear scores, each of shape (points,). A score of 0 becomes
        a triangle on the bottom edge.
    design
        Sets the colour and the dashes: a `Codebook.design`, "widened" or "ideal".
    label
        For the legend. By default, `design`.
    ax
        The Matplotlib axes to draw in. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in. Their ``figure`` can go to `save_figure`.
    """
    ax = style.axes_or_new(ax)
    look = style.marked(checks.choice("design", design, LINES))
    row = {"linear": 0, "quadratic": 1}.get(design, 2)
    _plot(ax, sizes, efficiency, label or design, look, row)
    return ax


def _plot(
    ax: Axes, sizes: ArrayLike, scores: ArrayLike, label: str, look: Any, row: int
) -> None:
    ax.plot(sizes, to_db(scores), label=label, **look)
    zeros = np.asarray(sizes)[np.equal(scores, 0)]
    heights, edge = np.full(len(zeros), 0.025 + 0.045 * row), ax.get_xaxis_transform()
    ax.plot(zeros, heights, transform=edge, **hollow(look["color"], "v", 1.55))
    ax.set(xscale="log", xlabel="codebook size $M$")
    ax.set_ylabel(r"1/E[1/$\gamma$] (dB)")
    roots = (1, 2, 3, 5, 10, 20, 50) if ax.dataLim.x1 < 1e4 else (1, 10, 100, 1000)
    ticks = [m * m for m in roots if m * m <= ax.dataLim.x1]
    ax.set_xticks(ticks, [str(tick) for tick in ticks])
    ax.set_xticks([], minor=True)
