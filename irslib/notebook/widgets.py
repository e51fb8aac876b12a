"""ipywidgets panels that drive the library. They need a running kernel."""

import html
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base import checks, extras
from ..averages import average_efficiency, sample_efficiency
from ..bounds import ideal_efficiency
from ..codebooks import Codebook, quantize
from ..designs import dft_codebook, linear_codebook, quadratic_codebook, quadratic_mode
from ..efficiency import best_mode, power_efficiency
from ..exact.worst_case import worst_case_efficiency
from ..figures import COLORS, beams, export, plots, style, tradeoff
from ..geometry import Direction, Surface
from ..regions import Region
from ..units import to_db

extras.require("run", "irslib.widgets", "ipywidgets")

import ipywidgets  # noqa: E402

from . import db  # noqa: E402


class Panel(ipywidgets.VBox):
    """Controls above a picture. `draw(figure, **values)` returns a line of text."""

    def __init__(self, draw: Callable[..., str], **controls: Any) -> None:
        self.controls = controls
        self.readout = ipywidgets.HTML()
        self.picture = ipywidgets.Image(layout={"max_width": "600px", "width": "100%"})
        self._draw = draw
        super().__init__([*controls.values(), self.readout, self.picture])
        for control in controls.values():
            control.observe(self._update, "value")
        self._update()

    def _update(self, _change: Any = None) -> None:
        values = {name: control.value for name, control in self.controls.items()}
        with style.styled():
            figure = Figure()
            self.readout.value = html.escape(self._draw(figure, **values))
            self.picture.value = export.render(figure)

    def __repr__(self) -> str:
        return "Run this cell in JupyterLab to get the live panel."


def dft_panel(surface: Surface) -> Panel:
    """Move the user, and see which DFT mode serves it.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With sliders for the user's θ and φ, in degrees.
    """
    codebook = dft_codebook(surface)

    def draw(figure: Figure, theta: float, phi: float) -> str:
        pair = Direction(0), Direction.from_degrees(theta, phi)
        best = int(best_mode(codebook, *pair))
        left, right = _side_by_side(figure)
        plots.plot_phases(plots.single_mode(codebook, best).phases[0], left)
        plots.plot_coverage(codebook, right, range_db=(-8, 0))
        spans = np.array(surface.gradient_range)
        place = np.array([pair[1].a_x, pair[1].a_y])
        place -= spans * np.rint(place / spans)  # into the period that the map shows
        right.plot(*place, "o", color="red", markeredgecolor="white", markersize=8)
        gamma = float(power_efficiency(codebook, *pair))
        return f"Mode {divmod(best, codebook.modes[1])} gives γ = {db(gamma)}."

    return Panel(
        draw,
        theta=_slider("θr (degrees)", 20, 0, 90),
        phi=_slider("φr (degrees)", 30, 0, 360),
    )


def linear_panel(surface: Surface) -> Panel:
    """Change the size of a linear codebook, and see its beams and its scores.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With a slider for the modes per axis.
    """

    def draw(figure: Figure, modes: int) -> str:
        return _beams_and_map(figure, linear_codebook(surface, (modes, modes)))

    return Panel(draw, modes=_modes_slider(surface, 12))


def quadratic_panel(surface: Surface) -> Panel:
    """Change the size and the beam width of a quadratic codebook.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With sliders for the modes per axis, and for a factor on the paper's width.
    """

    def draw(figure: Figure, modes: int, factor: float) -> str:
        width = [factor * span / modes for span in surface.gradient_range]
        codebook = quadratic_codebook(surface, (modes, modes), width=width)
        return _beams_and_map(figure, codebook)

    factor = _slider("stretch", 1.0, 0, 2.5, 0.01)
    return Panel(draw, modes=_modes_slider(surface, 5), factor=factor)


def twisted_panel(surface: Surface) -> Panel:
    """Change the size and the stretch of the bowl and the twist, side by side.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With sliders for the stretch and the modes per axis. An oblong surface gets
        about as many modes in all, on a grid whose patches are near to square.
    """
    checks.instance("surface", surface, Surface)
    beams = np.multiply(surface.size, surface.gradient_range)
    root = np.sqrt(beams.prod())
    x, y = ((np.arange(q) - (q - 1) / 2) / q for q in surface.cells)

    def draw(figure: Figure, modes: int, factor: float) -> str:
        grid = np.rint(modes * beams / root).clip(1).astype(int).tolist()
        width = factor * np.divide(surface.gradient_range, grid)
        twist = -2 * np.pi * factor * np.sqrt(np.prod(beams / grid)) * np.outer(x, y)
        phases = linear_codebook(surface, grid).phases + twist
        bowl = quadratic_codebook(surface, grid, width=width.tolist())
        shown = {"bowl": bowl, "twist": Codebook.from_phases(surface, phases)}
        ideal = float(to_db(ideal_efficiency(surface, grid)))
        for ax, name in zip(_side_by_side(figure), shown, strict=True):
            plots.plot_coverage(shown[name], ax, range_db=(ideal - 12, ideal + 3))
            ax.set_title(name)
        scores = " ".join(f"The {name}: {_scores(shown[name])}" for name in shown)
        return f"M = {grid[0]} × {grid[1]}. {scores}"

    most = int(np.clip(root, 2, 12))  # more are slow to score
    modes = _slider("modes per axis", min(5, most), 1, most)
    return Panel(draw, modes=modes, factor=_slider("stretch", 1.0, 0, 2.5, 0.01))


def quantized_panel(surface: Surface) -> Panel:
    """Round one quadratic mode to a few bits, and see its phases and its beam.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With sliders for the bits, the start β and the width Δβ.
    """

    def draw(figure: Figure, bits: int, start: float, width: float) -> str:
        mode = quadratic_mode(surface, start=(start, -width / 2), width=width)
        rounded = quantize(mode, bits)
        left, right = _side_by_side(figure)
        plots.plot_phases(rounded.phases[0], left)
        plots.plot_coverage(rounded, right, range_db=(-40, 0))
        return f"{2**bits} phase levels."

    return Panel(
        draw,
        bits=_slider("bits", 1, 1, 4),
        start=_slider("β", 0.33, 0, 1, 0.01),
        width=_slider("Δβ", 0.2, 0, 1, 0.01),
    )


def mode_panel(codebook: Codebook, *, region: Region | None = None) -> Panel:
    """Page through the modes of a codebook, and see each one's phases and beam.

    Parameters
    ----------
    codebook
        Any codebook. With real states, the phases shown are those reflected.
    region
        The `Region` to show the beam in, as in `plot_coverage`.

    Returns
    -------
    ipywidgets.VBox
        With a slider for the mode's number.
    """
    checks.instance("codebook", codebook, Codebook)

    def draw(figure: Figure, mode: int) -> str:
        single = plots.single_mode(codebook, mode)
        left, right = _side_by_side(figure)
        plots.plot_phases(np.angle(single.weights[0]), left)
        plots.plot_coverage(single, right, region=region)
        return f"Mode {mode} of {len(codebook)}: its phases and its beam."

    return Panel(draw, mode=_slider("mode", 0, 0, len(codebook) - 1))


def figure_1_panel(surface: Surface) -> Panel:
    """Change what the three panels of Fig. 1 vary, all on one beam.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With sliders for the width Δβ, the incidence in degrees and the cells per axis.
    """
    checks.instance("surface", surface, Surface)

    def draw(figure: Figure, width: float, incidence: float, cells: int) -> str:
        mode = quadratic_mode(Surface(cells, surface.spacing), width=width)
        cut = beams.beam_cut(
            mode, "sum and closed form", Direction.from_degrees(incidence)
        )
        ax = figure.subplots()
        beams.plot_cuts([cut], ax)
        ax.set_ylim(bottom=ax.get_ylim()[1] - 45)
        return f"Peak in this cut: {db(cut.exact.max())}."

    return Panel(
        draw,
        width=_slider("Δβ", 0.25, 0, 1, 0.01),
        incidence=_slider("θi (degrees)", 0, -80, 80),
        cells=_slider("cells per axis", surface.cells[0], 1, max(80, surface.cells[0])),
    )


def figure_2_panel(surface: Surface) -> Panel:
    """See the linear and quadratic panels of Fig. 2 at any codebook size.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With a slider for the modes per axis.
    """

    def draw(figure: Figure, modes: int) -> str:
        data = beams.figure_2(surface, linear_modes=modes, quadratic_modes=modes)
        figure.set_figheight(5)
        medians = []
        for ax, panel in zip(figure.subplots(2), "bc", strict=True):
            (cut,) = data.panels[panel]
            beams.plot_family(cut, ax)
            ax.set_title(cut.label)
            medians.append(db(float(np.median(cut.exact.max(axis=1))), 1))
        linear, quadratic = medians
        return (
            f"Median of the best mode over the cut: linear {linear}, "
            f"quadratic {quadratic}."
        )

    return Panel(draw, modes=_modes_slider(surface, 5))


def figure_3_panel(surface: Surface) -> Panel:
    """Redraw one column of Fig. 3 by Monte Carlo, beside the exact curves.

    Parameters
    ----------
    surface
        The surface to design for.

    Returns
    -------
    ipywidgets.VBox
        With sliders for the modes per axis, the number of samples and the seed.
    """
    squares = tradeoff.mode_counts(surface)  # as on the slider
    exact = tradeoff.figure_3(surface, method="exact", counts=squares)

    def draw(figure: Figure, modes: int, exponent: int, seed: int) -> str:
        ax: Axes = figure.subplots()
        found = []
        for design in linear_codebook, quadratic_codebook:
            codebook = design(surface, (modes, modes))
            curve, color = exact.curves[codebook.design], COLORS[codebook.design]
            tradeoff.plot_tradeoff(
                curve.sizes, curve.efficiency, codebook.design, ax=ax
            )
            gamma = sample_efficiency(codebook, samples=10**exponent, seed=seed)
            value = float(1 / np.mean(1 / gamma))  # noise at a shared null, on purpose
            ax.plot(len(codebook), to_db(value), "*", color=color, markersize=14)
            found.append(f"{codebook.design} {db(value)}")
        ax.legend(title="exact")
        return f"Monte Carlo (stars): {', '.join(found)}."

    return Panel(
        draw,
        modes=_modes_slider(surface, 5),
        exponent=_slider("log₁₀ samples", 4, 1, 6),
        seed=_slider("seed", 0, 0, 20),
    )


def _beams_and_map(figure: Figure, codebook: Codebook) -> str:
    left, right = _side_by_side(figure, width_ratios=[3, 2])
    plots.plot_axis_beams(codebook, left)
    plots.plot_coverage(codebook, right)
    return f"M = {len(codebook)}: {_scores(codebook)}"


def _scores(codebook: Codebook) -> str:
    average = average_efficiency(codebook, method="exact")
    worst = worst_case_efficiency(codebook)
    return f"average {db(average)}, worst case {db(worst)}."


def _side_by_side(figure: Figure, **options: Any) -> Any:
    """Two axes, in a figure no taller than a square map needs at the book's width."""
    figure.set_figheight(2.2)
    return figure.subplots(1, 2, **options)


def _modes_slider(surface: Surface, value: int) -> Any:
    most = tradeoff.mode_counts(surface)[-1]
    return _slider("modes per axis", min(value, most), 1, most)


def _slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    kind = ipywidgets.IntSlider if step == 1 else ipywidgets.FloatSlider
    return kind(
        value,
        min=low,
        max=high,
        step=step,
        description=label,
        continuous_update=False,
        style={"description_width": "10em"},
        layout={"max_width": "480px", "width": "100%"},
    )
