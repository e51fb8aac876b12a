"""The exact score of either objective, and the paper's design tuned by that score."""

from collections.abc import Sequence

import numpy as np

from .._base import checks
from ..averages import average_efficiency
from ..codebooks import Codebook, mode_pair
from ..designs import quadratic_codebook
from ..efficiency import OBJECTIVES
from ..exact.worst_case import worst_case_efficiency
from ..geometry import Surface
from ..regions import Region


def score(
    codebook: Codebook,
    objective: str,
    *,
    angles: str = "uniform",
    region: Region | None = None,
) -> float:
    """The exact score of a codebook, by the name of its objective.

    Parameters
    ----------
    codebook
        Any codebook.
    objective
        "average" or "worst_case".
    angles, region
        As in `average_efficiency`. The worst case does not depend on `angles`.

    Returns
    -------
    float
        A linear power from 0 to 1.
    """
    if checks.choice("objective", objective, OBJECTIVES) == "average":
        return average_efficiency(
            codebook, method="exact", angles=angles, region=region
        )
    return worst_case_efficiency(codebook, region=region)


def widened_codebook(
    surface: Surface,
    modes: int | Sequence[int],
    *,
    objective: str = "average",
    angles: str = "uniform",
    region: Region | None = None,
) -> Codebook:
    r"""The quadratic design (11), with its beams stretched by the best factor.

    .. math:: \Delta\beta_t = s \, \bar\beta_t / M_t, \qquad 0 \le s \le 4

    The paper has s = 1. The exact score has many local peaks, so s comes from a scan in
    steps of 0.05, refined to 0.01. It ends at 2.5, unless the beams are then still
    under five beamwidths wide.

    Parameters
    ----------
    surface
        The surface to design for.
    modes
        (M_x, M_y), or a number M as in `quadratic_codebook`.
    objective
        The score to tune for: "average" or "worst_case".
    angles
        The law of the average: "uniform" or "solid_angle".
    region
        Tune for the users of this `Region`. The modes still cover all directions, so
        `fitted_codebook` and `twisted_codebook` serve a region better.

    Returns
    -------
    Codebook
        Its `gradients` hold the chosen widths Δβ.
    """
    checks.instance("surface", surface, Surface)
    split = mode_pair(modes, surface)
    step = np.divide(surface.gradient_range, split)

    def build(percent: int) -> Codebook:
        return quadratic_codebook(surface, split, width=step * percent / 100)

    def merit(percent: int) -> float:
        return score(build(percent), objective, angles=angles, region=region)

    last = int(np.clip(500 / (step * surface.size).max(), 250, 400))
    coarse = max([100, *range(0, last + 1, 5)], key=merit)
    return build(max([coarse, *range(max(coarse - 4, 0), coarse + 5)], key=merit))
