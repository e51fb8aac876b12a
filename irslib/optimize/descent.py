"""The race: many starts go downhill on a coarse grid, and the best go on to finer ones.

Every budget counts arithmetic and never the clock, so that a seed fixes the result.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, islice
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from .._base import checks, limits
from .._base.checks import Floats
from .lbfgs import minimize
from .levels import Polygon, circle
from .objective import COARSE, MOST_VALUES, TINY, Array, SearchGrid, phasors

Layout = TypeVar("Layout", bound=Hashable)
Progress = Callable[[float], object]
"""Told the share of the work that is done, from 0 to 1."""


class Stage(NamedTuple):
    """One round of the race. As many runners take part as its `work` pays for."""

    density: int  # grid points per beamwidth
    p: float  # the exponents of `SearchGrid.loss`
    q: float
    steps: int  # for each runner
    work: float  # at an effort of 1, in the units of `_step_work`


STAGES = {
    "average": (
        Stage(density=COARSE, p=4, q=1, steps=25, work=6e7),
        Stage(density=4, p=16, q=1, steps=60, work=4e7),
        Stage(density=6, p=32, q=1, steps=120, work=3e7),
    ),
    # A search hides its dips between the points, so no later grid repeats another's.
    "worst_case": (
        Stage(density=COARSE, p=4, q=1, steps=25, work=6e7),
        Stage(density=4, p=16, q=4, steps=60, work=4e7),
        Stage(density=6, p=32, q=16, steps=80, work=4e7),
        Stage(density=11, p=128, q=64, steps=120, work=4e7),
        Stage(density=17, p=512, q=256, steps=150, work=7e7),
        Stage(density=29, p=1024, q=512, steps=100, work=5e7),
        Stage(density=71, p=2048, q=1024, steps=100, work=1e8),
    ),
}
_FIRST_STEP = 0.4
"""Radians, over √p: the sharper the loss, the shorter the first step that is safe."""
_FEWEST_STEPS = 10
"""A stage that cannot pay for this many ends the race, unless it is the first."""
_SMALL, _MOST_EXTRA = 400, {"average": 10, "worst_case": 5}
"""Past so many cells, a stage's work may grow with the surface, up to this factor. The
extra work lets one runner finish its steps, and never pays for a second runner."""
_FIRST_JUDGED = 2
"""From this stage on, few runners are left, and a judge can afford to rank them."""
_SAME_OPTIMUM = 2e-3
"""Runners of one layout count as alike if their costs are this close: 0.01 dB."""
_LEAST_PROGRESS = 0.002
"""The least advance that is reported."""


def checked_effort(effort: float) -> float:
    """`effort`, if it is positive and within the limit."""
    limits.require_at_most("effort", checks.positive("effort", effort), limits.EFFORT)
    return float(effort)


@dataclass(frozen=True)
class Budget:
    """How much work a search may do, its random numbers, and whom it reports to."""

    effort: float
    rng: np.random.Generator
    progress: Progress

    @classmethod
    def checked(
        cls, effort: float, seed: int, progress: Progress | None = None
    ) -> Self:
        """From a user's arguments."""
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function or None, got {progress!r}")
        reported = 0.0

        def report(done: float) -> None:
            nonlocal reported
            if progress is not None and done >= min(reported + _LEAST_PROGRESS, 1):
                reported = done
                progress(done)

        return cls(checked_effort(effort), checks.generator(seed), report)

    def part(self, start: float, end: float) -> Self:
        """The same budget, reporting its progress as that from `start` to `end`."""
        whole = self.progress
        return replace(self, progress=lambda done: whole(start + done * (end - start)))


@dataclass(frozen=True)
class Runner(Generic[Layout]):
    """One start: its phases so far, and the layout of its modes, such as a lattice."""

    phases: Floats
    layout: Layout


def race(
    starts: Iterator[Runner[Layout]],
    grid_of: Callable[[Layout, int], SearchGrid],
    modes: int,
    objective: str,
    budget: Budget,
    polygon: Polygon | None = None,
    *,
    judge: Callable[[Runner[Layout]], float] | None = None,
) -> Runner[Layout]:
    """The winner among as many of the endless `starts` as the `budget` pays for.

    ``grid_of(layout, density)`` is a runner's grid. With a `polygon`, the phases are
    angles along it. ``judge(runner)`` is the exact score. It matters for the worst
    case, where a runner's own grid misses its deepest dips.
    """
    stages = STAGES[objective]
    leader = next(starts)
    field: Iterator[Runner[Layout]] = chain([leader], starts)
    extra = np.clip(leader.phases[0].size / _SMALL, 1, _MOST_EXTRA[objective])
    grids = cache(grid_of)
    for index, stage in enumerate(stages):
        grids.cache_clear()
        values = grids(leader.layout, stage.density).values(modes)
        paid = budget.effort * stage.work / _step_work(values, leader.phases)
        steps = min(int(paid * extra), stage.steps)
        if index and (steps < _FEWEST_STEPS or values > MOST_VALUES):
            break
        places = max(1, int(paid) // stage.steps)
        stage = stage._replace(steps=max(steps, _FEWEST_STEPS))
        walk = circle if polygon is None else partial(polygon.walk, loose=index == 0)
        this_stage = budget.part(index / len(stages), (index + 1) / len(stages))
        is_judged = index >= _FIRST_JUDGED and places > 1
        results = []
        for place, runner in enumerate(islice(field, places)):
            grid = grids(runner.layout, stage.density)
            progress = this_stage.part(place / places, (place + 1) / places).progress
            phases = descend(grid, runner.phases, stage, walk, progress)
            moved = replace(runner, phases=phases)
            if judge is not None and is_judged:
                cost = -np.log(judge(moved) + TINY)
            else:
                cost = grid.cost(_rounded_cells(phases, polygon), stage.q)
            results.append((cost, moved))
        ranking = _ranked(results)
        leader, field = ranking[0], iter(ranking)
    return leader


def _ranked(results: list[tuple[float, Runner[Layout]]]) -> list[Runner[Layout]]:
    """The runners by cost. Those that only found a better one's optimum come last."""
    firsts, repeats = [], []
    costs: dict[Layout, float] = {}
    for cost, runner in sorted(results, key=lambda result: result[0]):
        if cost - costs.get(runner.layout, -np.inf) < _SAME_OPTIMUM:
            repeats.append(runner)
        else:
            firsts.append(runner)
            costs[runner.layout] = cost
    return firsts + repeats


def descend(
    grid: SearchGrid,
    phases: Floats,
    stage: Stage,
    walk: Callable[[Array], tuple[Array, Array]],
    progress: Progress,
) -> Floats:
    """`phases` (M, Q_x, Q_y) after one stage's steps. `walk` makes weights of them."""
    taken = 0

    def loss(angles: Array) -> tuple[float, Array]:
        nonlocal taken
        progress(min(taken / stage.steps, 1))
        taken += 1
        cells, slopes = walk(angles)
        value, gradient = grid.loss(cells, stage.p, stage.q)
        return value, (gradient * slopes.conj()).real.copy()

    start = (phases % (2 * np.pi)).astype(np.float32)
    return minimize(loss, start, stage.steps, _FIRST_STEP / stage.p**0.5).astype(float)


def _rounded_cells(phases: Floats, polygon: Polygon | None) -> Array:
    if polygon is None:
        return phasors(phases)
    return polygon.states.astype(np.complex64)[polygon.numbers(phases)]


def _step_work(values: int, phases: Floats) -> float:
    """What one step costs, if a grid value on a small surface costs 1 (about 8 ns)."""
    overhead, per_unknown, per_column = 15_000, 5, 0.01
    return (
        overhead
        + per_unknown * phases.size
        + values * (1 + per_column * phases.shape[2])
    )
