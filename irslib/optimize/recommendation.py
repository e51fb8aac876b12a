"""From a real surface and a pilot budget to a codebook. Beyond the paper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from ..codebooks import Codebook
from ..designs import quadratic_codebook
from ..geometry import Surface
from ..regions import Region
from ..units import to_db, wavelength_mm
from . import OBJECTIVES, optimized_codebook, score, twisted_codebook
from .baselines import best_fit, ranked_splits
from .descent import Progress, checked_effort
from .goals import Goal
from .search import checked_count

_MODES_PER_BEAMWIDTH = 2
"""Flat beams this close lose under 2 dB where four of them meet."""


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation:
    """A codebook for a budget, beside the designs by formula for the same budget.

    It prints as a small table in dB.

    Attributes
    ----------
    codebook : Codebook
        The result of the search.
    baseline : Codebook
        The paper's quadratic design at its best (M_x, M_y), on the same cells.
    pilots : int
        The pilots that one sweep of `codebook` takes.
    scores : dict
        ``scores[design][metric]`` is an exact, linear efficiency. The designs are
        "optimized" (`codebook`), "quadratic" (`baseline`), "twisted" and, for a
        region, "fitted" (`fitted_codebook` at its best width). The metrics are
        "average" and "worst_case".
    twists : int or None
        How many modes of the "twisted" design are really twisted.
    """

    codebook: Codebook
    baseline: Codebook
    pilots: int
    scores: dict[str, dict[str, float]]
    twists: int | None = None

    def __repr__(self) -> str:
        lines = [f"Modes: {len(self.codebook)}, swept with {self.pilots} pilots"]
        for name, scores in self.scores.items():
            lines.append(f"{name}: {in_words(**scores)}")
        if self.twists is not None:  # that design comes last
            lines[-1] += f" ({self.twists} of {len(self.codebook)} modes are twisted)"
        return "\n".join(lines)


def physical_surface(
    cells: int | Sequence[int], pitch_mm: float | Sequence[float], frequency_ghz: float
) -> Surface:
    r"""A `Surface` from a cell pitch in millimetres and a frequency in GHz.

    .. math:: d = \text{pitch} / \lambda, \qquad \lambda = c / f.

    Parameters
    ----------
    cells
        Cells per axis, or the pair (Q_x, Q_y).
    pitch_mm
        The distance between the centres of neighbouring cells, or a pair for x and y.
    frequency_ghz
        The carrier frequency.

    Returns
    -------
    Surface
        Its spacing d is in wavelengths. It remembers its frequency, so that
        `LinkBudget` uses the right wavelength.

    Examples
    --------
    >>> from irslib import physical_surface
    >>> round(physical_surface(16, pitch_mm=30, frequency_ghz=5).spacing[0], 3)
    0.5
    """
    wavelength = wavelength_mm(checks.positive("frequency_ghz", frequency_ghz))
    x, y = (p / wavelength for p in checks.pair("pitch_mm", pitch_mm, checks.positive))
    if min(x, y) < 0.01 or max(x, y) > 100:
        raise ValueError(
            f"pitch_mm={pitch_mm} at frequency_ghz={frequency_ghz} is a spacing of "
            f"{x:.3g} by {y:.3g} wavelengths: check that the units are mm and GHz"
        )
    return Surface(cells, (x, y), frequency_ghz=frequency_ghz)


def recommend(
    surface: Surface,
    *,
    pilots: int,
    pilots_per_mode: int = 1,
    bits: int | None = None,
    objective: str = "average",
    seed: int = 0,
    effort: float = 1.0,
    region: Region | None = None,
    states: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Recommendation:
    r"""Search for the best codebook that a budget of pilots can sweep, and score it.

    It has as many modes as the pilots pay for, whatever that number is:

    .. math:: M = \lfloor \text{pilots} / \text{pilots per mode} \rfloor.

    Only a lavish budget is not spent in full: two modes per beamwidth on each axis,
    over all directions, are the most.

    Parameters
    ----------
    surface
        The cells to design for, as from `physical_surface`.
    pilots
        The most pilot symbols that one sweep through all modes may take.
    pilots_per_mode
        The pilot symbols that trying one mode takes.
    bits
        Keep each phase to the multiples of 2π/2^bits. None allows any phase.
    objective
        The efficiency to raise: "average" or "worst_case".
    seed
        Of the search. The same seed repeats the result on one machine.
    effort
        Scales the work of the search, and so its time.
    region
        Serve and score only this `Region`, and not all directions.
    states
        What a real cell's N states reflect: N complex numbers, as in `with_states`.
        The rivals get the same cells. `bits` can then be left out.
    progress
        Called from time to time with the share of the search that is done, 0 to 1.

    Returns
    -------
    Recommendation
        The codebook, and its exact scores beside those of the designs by formula.

    Examples
    --------
    >>> from irslib import Surface, recommend
    >>> recommend(Surface(8), pilots=15, pilots_per_mode=2, effort=0.1).pilots
    14
    """
    goal = Goal.checked(surface, objective, region=region, bits=bits, states=states)
    request = Request.checked(goal, pilots, pilots_per_mode, effort)
    return request.compare(request.search(seed, progress))


def best_split(
    design: Callable[[Surface, tuple[int, int]], Codebook], goal: Goal, modes: int
) -> Codebook:
    """One of the paper's designs on `goal`'s cells, at its best (M_x, M_y)."""
    surface, splits = goal.surface, ranked_splits(goal, modes)
    square = len(set(surface.cells)) == len(set(surface.spacing)) == 1
    if square and goal.region is None:  # (x, y) and (y, x) then score the same
        splits = list(dict.fromkeys((max(split), min(split)) for split in splits))
    designs = (goal.on_cells(design(surface, split)) for split in splits)
    return goal.best(next(designs), designs)


def twist_for(goal: Goal, modes: int) -> Codebook:
    """The twist that is tuned for `goal`, on its cells."""
    aim = goal.ideal
    twist = twisted_codebook(
        aim.surface, modes, objective=aim.objective, region=aim.region, bits=aim.bits
    )
    real = twist if goal.states is None else goal.on_cells(twist)
    return replace(real, twists=twist.twists)


def in_words(average: float, worst_case: float) -> str:
    """Two linear scores, in dB."""
    return f"average {to_db(average):.2f} dB, worst case {to_db(worst_case):.2f} dB"


@dataclass(frozen=True, eq=False)
class Request:
    """`recommend` in its two steps, so that a result can be saved between them."""

    goal: Goal
    modes: int
    pilots_per_mode: int
    effort: float

    @classmethod
    def checked(
        cls, goal: Goal, pilots: int, pilots_per_mode: int, effort: float
    ) -> Self:
        """From a user's arguments. What could not be searched or scored is refused."""
        per_mode = checks.integer("pilots_per_mode", pilots_per_mode)
        budget = checks.integer("pilots", pilots, minimum=per_mode) // per_mode
        enough = np.ceil(_MODES_PER_BEAMWIDTH * replace(goal, region=None).beams)
        modes = min(budget, int(enough.clip(1, limits.SEARCH_MODES_PER_AXIS).prod()))
        checked_count(goal, modes, separable=False)
        limits.require_array_fits("phases", (modes, *goal.surface.cells))
        return cls(goal, modes, per_mode, checked_effort(effort))

    def search(self, seed: int, progress: Progress | None) -> Codebook:
        # A goal's fields are the search's arguments of the same names.
        goal = {field.name: getattr(self.goal, field.name) for field in fields(Goal)}
        return optimized_codebook(
            modes=self.modes, seed=seed, effort=self.effort, progress=progress, **goal
        )

    @cached_property
    def baseline(self) -> Codebook:
        """The best quadratic design that the modes pay for."""
        return best_split(quadratic_codebook, self.goal, self.modes)

    def compare(self, ours: Codebook) -> Recommendation:
        """Score `ours` and its rivals."""
        region = self.goal.region
        designs = {"optimized": ours, "quadratic": self.baseline}
        if region is not None:
            designs["fitted"] = best_fit(self.goal, self.modes)
        designs["twisted"] = twist = twist_for(self.goal, self.modes)
        scores = {
            name: {metric: score(each, metric, region=region) for metric in OBJECTIVES}
            for name, each in designs.items()
        }
        pilots = len(ours) * self.pilots_per_mode
        return Recommendation(ours, self.baseline, pilots, scores, twist.twists)
