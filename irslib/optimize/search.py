"""From a goal to a codebook: which race to run, and the final choice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from .._base import limits
from .._base.threads import one_blas_thread
from ..codebooks import Codebook, by_promise, mode_splits
from ..efficiency import OBJECTIVES as OBJECTIVES
from ..exact.limits import require_scorable
from ..geometry import Surface
from ..regions import Region
from .baselines import Split, best_fit, closed_forms, filled, ranked_splits
from .descent import Budget, Progress, Runner
from .goals import Goal, mode_shape, searchable_count
from .lattice import Lattice, LatticeDesign, design_on
from .lattice_search import LatticeGrid, race_lattices
from .patches import search_patches
from .scoring import score as score, widened_codebook as widened_codebook
from .starts import shaken
from .twist import LatticeTwist, Twist, best_twist, lattice_twist
from .windows import Patches

_FEWEST_FOR_LATTICE = 4
"""With fewer modes than this, modes that differ in shape do better."""
_MOST_FREE_PHASES = 2**22
"""A descent holds some thirty numbers for each, so this keeps it under 1 GB."""
_DESCENT = 0.02, 0.8
"""The progress before and after the descent. The rest is the scoring."""


@one_blas_thread()
def optimized_codebook(
    surface: Surface,
    modes: int | Sequence[int],
    *,
    objective: str = "average",
    bits: int | None = None,
    states: ArrayLike | None = None,
    seed: int = 0,
    angles: str = "uniform",
    region: Region | None = None,
    separable: bool = False,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> Codebook:
    r"""Search for the codebook of `modes` modes with the best efficiency.

    .. math::

        \max_\omega \; 1 / \mathrm{E}[1/\gamma]
        \qquad \text{or} \qquad \max_\omega \; \min \gamma

    Descents start from `twisted_codebook`, and from random chirps. Where the users fill
    a whole period of (A_x, A_y) and the phases are continuous, the modes stay shifted
    copies of one pattern, as in `lattice_design`. Otherwise every phase is free, up to
    four million of them. Past that, the result is a design by formula.

    On the exact score, the result is never below the twisted, linear or quadratic
    design on the same cells. For a region, `fitted_codebook` at its best width is a
    candidate too. The result is a local optimum, with no claim to be the best.

    Parameters
    ----------
    surface
        At most 512 cells on each axis.
    modes
        M, or a pair (M_x, M_y). A pair is searched as its product, and names the
        linear and quadratic designs to beat. For one number they are those of its eight
        most promising splits.
    objective
        "average" or "worst_case".
    bits
        Restrict each phase to the multiples of 2π/2^bits.
    states
        What the N states of a real cell reflect, as in `with_states`: shape (N,).
    seed
        The same seed repeats the result on one machine. Another processor or BLAS
        rounds differently, and may reach another codebook of nearly equal score.
    angles
        The law of the average: "uniform" or "solid_angle".
    region
        Serve only this `Region`, and not all directions.
    separable
        Make each mode an x profile plus a y profile. Then only the linear and the
        quadratic design must be beaten. It does not go with `states`.
    effort
        Scales the work done, and so the time taken. At most 1000.
    progress
        Called from time to time with the share of the work that is done, 0 to 1.

    Returns
    -------
    Codebook
        Of M modes. Its `modes` are the pair, or (M, 1), or for a separable result the
        split that was chosen. With `states` it carries them, and its `phases` are the
        commands 2πk/N.

    Examples
    --------
    >>> from irslib import Surface, optimized_codebook
    >>> len(optimized_codebook(Surface(8), modes=7, effort=0.1))
    7
    """
    goal = Goal.checked(surface, objective, angles, region, bits, states)
    budget = Budget.checked(effort, seed, progress)
    count, shape = checked_count(goal, modes, separable), mode_shape(modes)
    if np.iterable(modes):
        splits = [shape]
    elif separable or not _can_write_out(surface, count):
        splits = by_promise(mode_splits(count), goal.beams)[:1]
    else:
        splits = ranked_splits(goal, count)

    if separable:
        searchable_count(surface, splits[0])
        ours, twists = _by_axis(goal, splits[0], budget.part(*_DESCENT)), []
    else:
        twist = best_twist(goal.ideal, count)
        twists = [goal.on_cells(twist.codebook(shape, goal.ideal.bits))]
        budget.progress(_DESCENT[0])
        if goal.even or _can_write_out(surface, count):
            found = _descended(goal, twist, shape, budget.part(*_DESCENT))
        else:  # a lattice does not suit, and no other form would fit into memory
            found = _by_axis(goal, splits[0], budget.part(*_DESCENT))
        ours = twists.pop() if found is None else found
        if region is not None:
            ours = best_fit(goal, count, ours)
    budget.progress(_DESCENT[1])

    def rivals() -> Iterator[Codebook]:
        scoring, most = budget.part(_DESCENT[1], 1), 2 * len(splits) + 2
        designs = chain(twists, closed_forms(goal, splits, separable))
        for number, design in enumerate(designs, 1):
            scoring.progress(number / most)
            yield design

    best = filled(goal.best(ours, rivals()), goal, shape)
    budget.progress(1.0)
    return replace(best, design="optimized", gradients=None, twists=None)


@one_blas_thread()
def lattice_design(
    surface: Surface,
    modes: int | Sequence[int],
    *,
    objective: str = "average",
    seed: int = 0,
    effort: float = 1.0,
) -> LatticeDesign:
    """Search for one prototype, to be shifted to a lattice of M gradients.

    The lattice covers one period of (A_x, A_y) evenly. That suits a spacing near λ/2
    or above. On a denser surface, modes are spent on directions that few users or
    none can have, and `optimized_codebook` does better. The result is never below the
    twist on a lattice.

    Parameters
    ----------
    surface, objective, seed, effort
        As in `optimized_codebook`.
    modes
        M, or a pair (M_x, M_y), which stands for its product.

    Returns
    -------
    LatticeDesign
        The prototype and the gradients. Its `codebook` is what the scores take.

    Examples
    --------
    >>> from irslib import Surface, lattice_design
    >>> design = lattice_design(Surface(8), 7, effort=0.1)
    >>> design.prototype.shape, design.gradients.shape, design.stored
    ((8, 8), (7, 2), 78)
    """
    goal, budget = Goal.checked(surface, objective), Budget.checked(effort, seed)
    twist = lattice_twist(surface, searchable_count(surface, modes), objective)
    winner = _on_lattice(goal, twist, budget)
    found = design_on(winner.layout, surface, winner.phases[0])
    start = design_on(twist.lattice, surface, twist.shapes[0])
    return max(found, start, key=lambda design: goal.score(design.codebook))


def checked_count(goal: Goal, modes: int | Sequence[int], separable: bool) -> int:
    """M, if the search and its exact scores are within every limit."""
    count = searchable_count(goal.surface, modes)
    if separable and goal.states is not None:
        raise ValueError(
            "separable=True does not go with states: what a real cell reflects is no "
            "product of an x and a y part"
        )
    if not separable and (goal.region is not None or goal.levels is not None):
        limits.require_array_fits("phases", (count, *goal.surface.cells))
    require_scorable(goal.surface, goal.region)
    return count


def _can_write_out(surface: Surface, count: int) -> bool:
    return count * surface.cell_count <= limits.ARRAY_ELEMENTS


def _descended(
    goal: Goal, twist: Twist, shape: Split, budget: Budget
) -> Codebook | None:
    """The best descent, unless there are too many phases for one."""
    surface, count = goal.surface, len(twist.patches.centres)
    if count == 1 and goal.states is None and min(surface.cells) > 1:
        # A descent cannot rid a lone mode of its nulls in the plane, but along a line.
        return _by_axis(goal, (1, 1), budget)
    can_free = count * surface.cell_count <= _MOST_FREE_PHASES
    known = []
    if goal.even and not goal.twins and count >= _FEWEST_FOR_LATTICE:
        # Rounding spoils a lattice, and in one row modes gain by differing in shape.
        last = not can_free or (goal.levels is None and min(surface.cells) > 1)
        start = twist
        if not isinstance(start, LatticeTwist):
            start = lattice_twist(surface, count, goal.objective)
        winner = _on_lattice(goal, start, budget if last else budget.part(0, 0.5))
        shifted = design_on(winner.layout, surface, winner.phases[0]).codebook
        if last:
            return goal.on_cells(replace(shifted, modes=shape))
        patches = Patches(winner.layout.points(), 1.3 * start.patches.sides)
        known, budget = [Runner(shifted.phases, patches)], budget.part(0.5, 1)
    elif not can_free:
        return None
    known.append(Runner(shaken(twist.phases, budget.rng), twist.patches))
    phases = search_patches(goal, count, budget, known)
    return goal.on_cells(Codebook.from_phases(surface, phases, modes=shape))


def _on_lattice(goal: Goal, twist: LatticeTwist, budget: Budget) -> Runner[Lattice]:
    """The race on lattices, with `twist` as its first runner."""
    surface, count = goal.surface, len(twist.patches.centres)
    known = [Runner(shaken(twist.shapes, budget.rng), twist.lattice)]
    grid_of = partial(LatticeGrid, surface)
    return race_lattices(surface, count, goal.objective, budget, grid_of, known=known)


def _by_axis(goal: Goal, split: Split, budget: Budget) -> Codebook:
    """Each axis alone, as a surface of one row of cells."""
    (q_x, q_y), profiles = goal.surface.cells, []
    for t, cells in enumerate([(q_x, 1), (1, q_y)]):
        row = replace(goal, surface=Surface(cells, goal.surface.spacing))
        half = replace(budget.part(t / 2, (t + 1) / 2), effort=budget.effort / 2)
        twist, shape = best_twist(row, split[t]), (split[t], 1)
        modes = _descended(row, twist, shape, half) or twist.codebook(shape, goal.bits)
        profiles.append(modes.phases.reshape(split[t], -1))
    return Codebook.from_axes(goal.surface, *profiles)
