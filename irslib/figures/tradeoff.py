"""Fig. 3: average power efficiency against codebook size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike, NDArray

from .._base import checks, limits
from .._base.checks import Floats, Ints
from ..averages import average_efficiency, sample_efficiency
from ..bounds import ideal_efficiency
from ..codebooks import Codebook, mode_pair
from ..designs import dft_codebook, linear_codebook, quadratic_codebook
from ..exact.worst_case import has_shared_null, worst_case_efficiency
from ..geometry import Surface, beamwidths
from ..regions import Region, checked_region
from ..units import to_db
from . import cost
from .beams import figure_1_seconds, figure_2_seconds
from .style import COLORS, LINES, WIDTH, axes_or_new, styled

_MARKERS = {
    "dft": "D",
    "linear": "s",
    "quadratic": "o",
    "twisted": "P",
    "optimized": "^",
    "ideal": "",
}


class Curve(NamedTuple):
    """One design's points. Where `divergent`, E[1/γ] is infinite: the truth is 0."""

    sizes: Ints
    efficiency: Floats
    divergent: NDArray[np.bool_]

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
        For each of "dft", "linear", "quadratic" and "ideal", three arrays with an entry
        for each point: ``sizes`` M, the linear average ``efficiency``, and whether the
        point is ``divergent``, so that its true average is 0.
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
            for row in zip(curve.sizes, true, curve.divergent, raw, strict=True):
                yield design, *(value.item() for value in row)


def _table(curves: dict[str, Curve]) -> str:
    """A column for each curve, under its key, and a row for each size."""
    lines = [f"{'modes':>6}  " + "  ".join(f"{name:>8}" for name in curves)]
    for size in np.unique(np.concatenate([c.sizes for c in curves.values()])):
        line = f"{size:>6}"
        for name, curve in curves.items():
            levels = to_db(curve.true_efficiency[curve.sizes == size])
            text = f"{levels[0]:.2f}" if len(levels) else ""
            line += "  " + text.rjust(max(len(name), 8))
        lines.append(line.rstrip())
    return "\n".join(lines)


def mode_counts(surface: Surface, most: int = 24) -> list[int]:
    """The sizes of square codebooks that Fig. 3 shows by default.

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
    counts: Sequence[int] | None = None,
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
        The values of M_x = M_y. By default, `mode_counts`.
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
    pairs = affordable_modes(surface, counts, None if exact else samples)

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

    def diverges(codebook: Codebook) -> bool:
        if region is None:
            return has_shared_null(codebook)
        return worst_case_efficiency(codebook, region=region) == 0

    def curve(codebooks: list[Codebook]) -> Curve:
        return Curve(
            np.array([len(codebook) for codebook in codebooks]),
            np.array([average(codebook) for codebook in codebooks]),
            np.array([diverges(codebook) for codebook in codebooks]),
        )

    linear = curve([linear_codebook(surface, modes) for modes in pairs])
    ideal = [ideal_efficiency(surface, modes, region=region) for modes in pairs]
    curves = {
        "dft": curve([dft_codebook(surface)]),
        "linear": linear,
        "quadratic": curve([quadratic_codebook(surface, modes) for modes in pairs]),
        "ideal": Curve(linear.sizes, np.array(ideal), np.zeros(len(pairs), bool)),
    }
    return Tradeoff(curves, region)


def affordable_modes(
    surface: Surface, counts: Sequence[int] | None = None, samples: int | None = None
) -> list[tuple[int, int]]:
    """The (M_x, M_y) of Fig. 3, or ``ValueError`` if it would take many minutes.

    No `samples` stands for the exact method.

    >>> affordable_modes(Surface(3), samples=1000)
    [(1, 1), (2, 2), (3, 3)]
    """
    checks.instance("surface", surface, Surface)
    pairs = [(m, m) for m in (mode_counts(surface) if counts is None else counts)]
    seconds = _seconds(surface, pairs, samples)
    cost.require_quick("Fig. 3", surface, seconds, "fewer cells, samples or sizes")
    return pairs


def _seconds(
    surface: Surface, pairs: Sequence[Sequence[int]], samples: int | None
) -> float:
    if samples is not None:
        samples = checks.integer("samples", samples)
        limits.require_at_most("samples", samples, limits.SAMPLES)
    dft = cost.score_seconds(surface, surface.cells, samples)
    each = sum(cost.score_seconds(surface, mode_pair(pair), samples) for pair in pairs)
    return dft + 2 * each  # the linear and the quadratic design


def require_affordable(surface: Surface, *, samples: int = 100_000) -> None:
    """Raise ``ValueError`` at once if the three figures would take many minutes.

    >>> require_affordable(Surface(60))
    >>> require_affordable(Surface(2000))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: the three figures for 2000 x 2000 cells ... but the limit is 5: ...
    """
    checks.instance("surface", surface, Surface)
    seconds = _seconds(surface, [(m, m) for m in mode_counts(surface)], samples)
    seconds += figure_2_seconds(surface)
    if seconds <= cost.MOST_SECONDS:  # else Fig. 1c might object first, less usefully
        seconds += figure_1_seconds(surface)
    remedy = "fewer cells, a smaller spacing or fewer samples"
    cost.require_quick("the three figures", surface, seconds, remedy)


@styled()
def draw_figure_3(data: Tradeoff) -> Figure:
    """Draw Fig. 3. A divergent point is a triangle on the bottom edge.

    Parameters
    ----------
    data
        From `figure_3`.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the average in dB against the codebook size.
    """
    figure = Figure(figsize=(WIDTH, 4.4))
    ax = figure.subplots()
    ideal = "ideal, M/Q" if data.region is None else "region's ideal"
    labels = {"dft": "DFT", "ideal": ideal}
    for design in ("ideal", "linear", "quadratic", "dft"):
        curve = data.curves[design]
        plot_tradeoff(
            curve.sizes, curve.true_efficiency, design, labels.get(design), ax
        )
    if any(curve.divergent.any() for curve in data.curves.values()):
        label = "zero (shared null)"
        ax.plot([], [], "v", color="black", markerfacecolor="white", ms=7, label=label)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom - 0.1 * (top - bottom), top)
    figure.legend(loc="outside upper center", ncols=3)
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
    ax = axes_or_new(ax)
    counts, values = np.asarray(sizes), np.asarray(efficiency)
    style = LINES[checks.choice("design", design, LINES)]
    if design == "dft":
        style = style | {"markersize": 9, "markerfacecolor": "none", "linestyle": ""}
    marker = _MARKERS.get(design, "x")
    ax.plot(counts, to_db(values), marker=marker, label=label or design, **style)
    zeros = counts[values == 0]
    ax.plot(
        zeros,
        np.full(len(zeros), {"linear": 0.025, "quadratic": 0.07}.get(design, 0.115)),
        "v",
        color=COLORS[design],
        markerfacecolor="white",
        markersize=7,
        transform=ax.get_xaxis_transform(),
    )
    ax.set(xscale="log", xlabel="codebook size $M$")
    ax.set_ylabel(r"$1/\mathrm{E}[1/\gamma]$ (dB)")
    ticks = [m * m for m in (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)]
    ticks = [tick for tick in ticks if tick <= ax.dataLim.x1]
    ax.set_xticks(ticks, [str(tick) for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    return ax
