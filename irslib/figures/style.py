"""One look for every figure.

The colours are from the Okabe-Ito palette, but for the twist's violet. That is darker
than any of them, so it stands apart in greyscale and for colour-blind readers.
"""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from .._base import checks

_LOOKS: dict[str, tuple[str, Any, str]] = {  # colour, dashes and marker
    "dft": ("#009E73", "-", "D"),
    "linear": ("#D55E00", "--", "s"),
    "quadratic": ("#0072B2", "-", "o"),
    "widened": ("#56B4E9", "-.", "x"),
    "twisted": ("#4B1D91", (0, (8, 1.5)), "P"),
    "optimized": ("#CC79A7", "-", "^"),
    "quantized": ("#E69F00", "--", "x"),
    "custom": ("#333333", "-", "x"),
    "ideal": ("#555555", ":", ""),
}
COLORS = {design: color for design, (color, _, _) in _LOOKS.items()}
"""The colour of each design, throughout the book."""

LINES = {design: {"color": c, "linestyle": d} for design, (c, d, _) in _LOOKS.items()}
"""Colour and dashes for each design, as keywords for ``ax.plot``."""

SERIES: list[dict[str, Any]] = [
    {"color": "#111111", "linestyle": "-"},
    {"color": "#7A4FA3", "linestyle": "--"},
    {"color": "#A66A00", "linestyle": "-."},
    {"color": "#6E8B8B", "linestyle": ":"},
]
"""Colours and dashes for curves that differ in something other than the design."""

WIDTH = 5.4
"""Of every figure, in inches. Any wider, and its text is too small on a phone."""

# In points. An axis label's subscripts have 0.7 of its size.
_TYPE, _SMALLEST_TYPE, _SMALLEST_LABEL = 11, 8, 10
_RC: Any = {
    "figure.figsize": (WIDTH, 3.1),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "font.size": _TYPE,
    "figure.labelsize": "medium",
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    # Colours alone: a fill would take dashes too, and Matplotlib 3.9 fails on those.
    "axes.prop_cycle": cycler(color=[line["color"] for line in SERIES]),
    "grid.color": "#E4E4E4",
    "legend.fontsize": 10,
    "legend.frameon": False,
    "legend.columnspacing": 1.3,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "irslib",  # or each file gets other random ids
}


def use_style() -> None:
    """Apply the book's look to all later Matplotlib figures. Your own font stays."""
    mpl.rcParams.update(_settings())


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_settings()):
        yield


def _settings() -> Any:
    """Our look on top of Matplotlib's defaults. Of a user's settings the font stays."""
    defaults = {
        key: value
        for key, value in mpl.rcParamsDefault.items()
        if "." in key and not key.startswith(("webagg", "docstring", "animation"))
    }
    own = {
        key: mpl.rcParams[key]
        for key, value in defaults.items()
        if key.startswith(("font.", "mathtext.")) and mpl.rcParams[key] != value
    }
    if "font.family" in own:  # ours supplies the Greek letters that it may lack
        own["font.family"] = list(dict.fromkeys([*own["font.family"], "DejaVu Sans"]))
        if "mathtext.fontset" not in own:  # formulas then take the same font
            own["mathtext.default"] = "regular"
    return defaults | _RC | own


def checked_width(width_in: float) -> float:
    if not 2.5 <= checks.number("width_in", width_in) <= 20:
        raise ValueError(f"width_in must be from 2.5 to 20 inches, got {width_in}")
    return float(width_in)


@contextmanager
def column(width_in: float, height: float) -> Iterator[Figure]:
    """A figure of this width. Its type, lines and `height` shrink if it is narrow."""
    width = checked_width(width_in)
    with styled():
        size = label_size = mpl.rcParams["font.size"]
        if size == _TYPE:  # and not the user's own
            size = min(max(size * width / WIDTH, _SMALLEST_TYPE), size)
            label_size = max(size, _SMALLEST_LABEL)
        for key in "lines.linewidth", "lines.markersize", "lines.markeredgewidth":
            mpl.rcParams[key] *= size / _TYPE
        mpl.rcParams.update({"font.size": size, "legend.fontsize": min(size, 10)})
        mpl.rcParams["axes.labelsize"] = mpl.rcParams["figure.labelsize"] = label_size
        figure = Figure(figsize=(width, height * size / _TYPE))
        yield figure
        for ax in figure.axes:  # ticks take their size only when they are drawn
            ax.tick_params(labelsize=size)


def legend_above(owner: Axes | Figure, handles: list[Any], labels: list[str]) -> float:
    """Put a legend over a panel or over a figure, where it covers nothing.

    It gets as many columns as fit. The figure grows by its height, which is returned
    in points.
    """
    figure: Any = owner.figure
    place: Any = {"loc": "outside upper center", "borderaxespad": 0.2}
    room, em = 72 * figure.get_figwidth(), mpl.rcParams["font.size"]
    if isinstance(owner, Axes):
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        room -= 7 * em  # the margins, with the y axis and its label
    letters = max(int(1.5 * room / em) - 6, 8)
    labels = [s if "$" in s else textwrap.fill(s, letters) for s in labels]
    place |= {"borderpad": 0.2, "handletextpad": 0.4, "columnspacing": 0.9}
    for columns in 3, 2, 1:
        legend = owner.legend(handles, labels, ncols=columns, **place)
        width, height = legend.get_window_extent().size * 72 / figure.dpi
        if width < room - em / 2 or columns == 1:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + height / 72)
    return float(height)


def marked(design: str) -> dict[str, Any]:
    """A design's `LINES` with its marker. The DFT design is one point: a large ring."""
    color, _, marker = _LOOKS[design]
    ring = hollow(color, marker, 2) | {"mfc": "none"}
    return ring if design == "dft" else LINES[design] | {"marker": marker}


def series() -> Iterator[dict[str, Any]]:
    """`SERIES`, and then its colours again and again, with the next one's dashes."""
    for shift, index in cycle(np.ndindex(4, 4)):
        yield SERIES[(index + shift) % 4] | {"color": SERIES[index]["color"]}


def hollow(color: str, marker: str = "o", scale: float = 0.7) -> dict[str, Any]:
    """Keywords for ``ax.plot``: white markers, `scale` times the usual size."""
    size = scale * mpl.rcParams["lines.markersize"]
    return {"ls": "none", "color": color, "marker": marker, "ms": size, "mfc": "white"}


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        return Figure().subplots()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes or None, got {ax!r}")
    return ax
