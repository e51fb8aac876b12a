"""The closed-form designs that a search must beat, for any number of modes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product

import numpy as np

from ..codebooks import Codebook, by_promise, nearest_level, profiles, with_modes
from ..designs import linear_codebook, quadratic_codebook
from .fitted import Fit
from .goals import Goal
from .starts import ramps

Split = tuple[int, int]
_MOST_SPLITS = 8
"""Later ones have beams far too oblong to compete."""
_FINALISTS, _FINAL_PHASES = 16, 2**19
"""So many more fitted designs are built and compared, if they have few phases."""
_DOUBT = {"average": 1.0, "worst_case": 1.3}
"""The factor by which a `Fit`'s grid may misjudge a cost. In a mean, errors cancel."""
_fit = lru_cache(maxsize=2)(Fit)


def ranked_splits(goal: Goal, modes: int) -> list[Split]:
    """Up to eight (M_x, M_y) that `modes` modes pay for, the most promising first."""
    low = range(1, math.isqrt(modes) + 1)
    heights = sorted({*low, *(modes // x for x in low)})
    return by_promise([(modes // y, y) for y in heights], goal.beams)[:_MOST_SPLITS]


def closed_forms(
    goal: Goal, splits: list[Split], separable: bool
) -> Iterator[Codebook]:
    """The linear and the quadratic design at each split, on the cells.

    With `separable`, each axis is rounded alone, which keeps the design separable.
    """
    for split, design in product(splits, [linear_codebook, quadratic_codebook]):
        codebook = design(goal.surface, split)
        if separable and goal.levels is not None:
            x, y = (nearest_level(axis, goal.levels) for axis in profiles(codebook))
            yield Codebook.from_axes(goal.surface, x, y)
        else:
            yield goal.on_cells(codebook)


def best_fit(goal: Goal, modes: int, *others: Codebook) -> Codebook:
    """`fitted_codebook` at its best strips and width, unless one of `others` is better.

    A fine grid ranks them. Among worst cases that the grid leaves in doubt the exact
    score decides, unless the surface is too large for it.
    """
    fit = _fit(goal.surface, modes, goal.region, goal.objective)
    doubt, costs = _DOUBT[goal.objective], {each: fit.cost_of(each) for each in others}
    # The scan misses the deepest dips, and knows nothing of rounding.
    rough = goal.objective == "worst_case" or goal.levels is not None
    more = min(_FINALISTS, _FINAL_PHASES // (modes * goal.surface.cell_count))
    for hope, patches, stretch in fit.ranking[: 2 + rough * more]:
        if hope < doubt * min(costs.values(), default=math.inf):
            # The cached fit may be that of an equal surface at another frequency.
            phases = fit.phases(patches, stretch)
            design = goal.on_cells(Codebook.from_phases(goal.surface, phases))
            costs[design] = hope if goal.levels is None else fit.cost_of(design)
    leader, *rest = sorted(costs, key=costs.__getitem__)
    if close := [each for each in rest if costs[each] < doubt * costs[leader]]:
        with suppress(ValueError):
            return goal.best(leader, close)
    return leader


def filled(codebook: Codebook, goal: Goal, shape: Split) -> Codebook:
    """`codebook` with all the modes of `shape`, if its split left some over.

    The spare ones are copies moved by half a patch, onto the weak corners.
    """
    surface, spare = goal.surface, shape[0] * shape[1] - len(codebook)
    if not spare:
        return with_modes(codebook, shape)
    patch = goal.beams / surface.cells / codebook.modes
    copies = np.resize(codebook.phases, (spare, *surface.cells))
    copies = copies + ramps(surface.cells, patch[None] / 2)
    if goal.levels is not None:
        copies = nearest_level(copies, goal.levels)
    phases = np.concatenate([codebook.phases, copies])
    return goal.on_cells(Codebook.from_phases(surface, phases, modes=shape))
