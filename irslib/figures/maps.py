"""Coverage maps over all direction sums, or over a region's own angles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..averages import sample_efficiency
from ..codebooks import Codebook
from ..regions import Region
from ..units import to_db
from .plots import plot_coverage
from .regions import plot_angles
from .style import WIDTH, styled

_RANGE_DB = 20


@styled()
def draw_maps(codebooks: Mapping[str, Codebook], region: Region | None) -> Figure:
    """A map for each of `codebooks`, titled by its key, all on one colour scale.

    With a `region` they show its users' angles, and with None the direction sums.
    """
    bright = max(
        np.percentile(sample_efficiency(each, samples=2000, region=region), 99)
        for each in codebooks.values()
    )
    top = float(np.ceil(to_db(bright).clip(-100)))
    rows, columns = (1, len(codebooks)) if region is None else (len(codebooks), 1)
    figure = Figure(figsize=(WIDTH, 3.2 if region is None else 2.2 * rows))
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for ax, (title, codebook) in zip(axes.flat, codebooks.items(), strict=True):
        look: Any = {"range_db": (top - _RANGE_DB, top), "colorbar": ax in axes[:, -1]}
        if region is None:
            plot_coverage(codebook, ax, **look)
        else:
            plot_angles(codebook, region, ax, **look)
        ax.set_title(title)
        ax.label_outer()
    return figure
