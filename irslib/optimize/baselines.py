"""The closed-form designs that a search must beat, for any number of modes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..codebooks import Codebook, by_promise, mode_splits, nearest_level, profiles
from ..designs import linear_codebook, quadratic_codebook
from ..geometry import Surface
from ..regions import Region
from .fitted import fitted_codebook
from .goals import Goal
from .starts import ramps

Split = tuple[int, int]
_MOST_SPLITS = 8
"""Later ones have beams far too oblong to compete."""
_WIDENINGS = 1.2, 1.0, 0.0


def ranked_splits(
    surface: Surface, modes: int, region: Region | None = None
) -> list[Split]:
    """Up to eight (M_x, M_y) that `modes` modes pay for, the most promising first."""
    low = range(1, math.isqrt(modes) + 1)
    heights = sorted({*low, *(modes // x for x in low)})
    beams = Goal(surface, region=region).beams
    return by_promise([(modes // y, y) for y in heights], beams)[:_MOST_SPLITS]


def exact_split(goal: Goal, modes: int) -> Split:
    """The most promising (M_x, M_y) whose product is `modes`."""
    return by_promise(mode_splits(modes), goal.beams)[0]


def closed_forms(
    goal: Goal, modes: int, splits: list[Split], separable: bool
) -> Iterator[Codebook]:
    """The linear and quadratic design at each split, and any fitted one, on the cells.

    With `separable`, each axis is rounded alone, which keeps the design separable.
    """
    surface = goal.surface
    for split in splits:
        for design in linear_codebook, quadratic_codebook:
            codebook = design(surface, split)
            if separable and goal.levels is not None:
                x, y = (nearest_level(axis, goal.levels) for axis in profiles(codebook))
                yield Codebook.from_axes(surface, x, y)
            else:
                yield goal.on_cells(codebook)
    if goal.region is not None and not separable:
        yield from fitted_designs(goal, modes)


def fitted_designs(goal: Goal, modes: int) -> Iterator[Codebook]:
    """`fitted_codebook` for `goal`'s region at each of a few widths, on the cells."""
    assert goal.region is not None
    for widen in _WIDENINGS:
        fitted = fitted_codebook(
            goal.surface, modes, goal.region, widen=widen, objective=goal.objective
        )
        yield goal.on_cells(fitted)


def filled(codebook: Codebook, goal: Goal, shape: Split) -> Codebook:
    """`codebook` with all the modes of `shape`, if its split left some over.

    The spare ones are copies moved by half a patch, onto the weak corners.
    """
    surface, spare = goal.surface, shape[0] * shape[1] - len(codebook)
    if not spare:
        return codebook if codebook.separable else replace(codebook, modes=shape)
    patch = goal.beams / surface.cells / codebook.modes
    copies = np.resize(codebook.phases, (spare, *surface.cells))
    copies = copies + ramps(surface.cells, patch[None] / 2)
    if goal.levels is not None:
        copies = nearest_level(copies, goal.levels)
    phases = np.concatenate([codebook.phases, copies])
    return goal.on_cells(Codebook.from_phases(surface, phases, modes=shape))
