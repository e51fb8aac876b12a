"""A codebook's scores, beside the designs by formula and the ideal at the same size."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._base import checks, limits
from .._base.checks import Floats
from ..averages import average_efficiency, sample_efficiency
from ..bounds import ideal_efficiency
from ..codebooks import Codebook, scoring_load
from ..designs import dft_codebook, linear_codebook, quadratic_codebook
from ..exact.worst_case import worst_case_efficiency
from ..geometry import Surface
from ..regions import Region, checked_region
from ..units import to_db
from .baselines import best_fit
from .goals import Goal
from .recommendation import best_split, in_words, twist_for
from .twist import lattice_twist, squares_fit

OUTAGES = (1, 5, 10, 50)
"""The shares of users, in per cent, at which a scorecard gives the quantiles of γ."""

_MOST_PROFILES, _MOST_PHASES = 2**13, 2**22
_MOST_BITS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """One row of a `Scorecard`. All efficiencies are linear, and it prints in dB.

    Attributes
    ----------
    codebook : Codebook
        What was scored.
    average, worst_case : float
        The exact 1/E[1/γ] and the least γ.
    samples : ndarray
        γ at random pairs of directions: shape (samples,).
    """

    codebook: Codebook
    average: float
    worst_case: float
    samples: Floats

    def __repr__(self) -> str:
        return (
            f"<{len(self.codebook)} modes: {in_words(self.average, self.worst_case)}>"
        )

    def quantile(self, percent: float) -> float:
        """An outage level: the γ that a share of the users falls below.

        Parameters
        ----------
        percent
            That share, from 0 to 100.

        Returns
        -------
        float
            The linear γ.
        """
        return float(np.percentile(self.samples, percent))

    def summary(self) -> dict[str, Any]:
        """This row as plain data.

        Returns
        -------
        dict
            "modes", "average_db", "worst_case_db", and "outage_db" at four shares.
            A twisted design also has "twisted_modes", its `Codebook.twists`.
        """
        twists = self.codebook.twists
        return {
            "modes": len(self.codebook),
            "average_db": _db(self.average),
            "worst_case_db": _db(self.worst_case),
            "outage_db": {f"{p}%": _db(self.quantile(p)) for p in OUTAGES},
        } | ({} if twists is None else {"twisted_modes": twists})


@dataclass(frozen=True, eq=False, repr=False)
class Scorecard:
    """What `scorecard` found. It prints as a table in dB.

    Attributes
    ----------
    rows : dict
        The `Scores` of "yours", and then of each rival, by name.
    ideal : float
        The linear `ideal_efficiency` of as many modes, on lossless cells.
    region : Region or None
        The directions that were scored. None stands for all.
    """

    rows: dict[str, Scores]
    ideal: float
    region: Region | None

    def __repr__(self) -> str:
        shares = [f"{percent}%" for percent in OUTAGES]
        lines = [_line("Efficiency in dB", "modes", "average", "worst", *shares)]
        for name, row in self.rows.items():
            exact = [f"{level:.2f}" for level in to_db([row.average, row.worst_case])]
            sampled = [f"{to_db(row.quantile(percent)):.1f}" for percent in OUTAGES]
            lines.append(_line(name, len(row.codebook), *exact, *sampled))
        mine = self.yours.codebook
        ideal = "ideal" if mine.states is None else "ideal, lossless"
        lines.append(_line(ideal, len(mine), f"{to_db(self.ideal):.2f}"))
        lines += [
            "",
            "The last columns give the outage: that share of users gets less.",
        ]
        for name, row in self.rows.items():
            twists, modes = row.codebook.twists, len(row.codebook)
            if twists is not None:
                lines.append(f'In "{name}", {twists} of {modes} modes are twisted.')
        return "\n".join(lines)

    @property
    def yours(self) -> Scores:
        """The row of the codebook that was given."""
        return self.rows["yours"]

    @property
    def closest_rival(self) -> str:
        """The name of the rival with the best average and no more modes than yours."""
        most = len(self.yours.codebook)
        rivals = [name for name in self.rows if name != "yours"]
        fair = [name for name in rivals if len(self.rows[name].codebook) <= most]
        return max(fair, key=lambda name: self.rows[name].average)

    def summary(self) -> dict[str, Any]:
        """All scores as plain data for JSON, in dB. −∞ is the text "-Infinity".

        Returns
        -------
        dict
            Your `Scores.summary`, with "cells", "spacing", "ideal_db", and under
            "rivals" the summary of each by name.
        """
        surface = self.yours.codebook.surface
        rivals = {name: row.summary() for name, row in self.rows.items()}
        return rivals.pop("yours") | {
            "cells": surface.cells,
            "spacing": surface.spacing,
            "ideal_db": _db(self.ideal),
            "rivals": rivals,
        }


def scorecard(
    codebook: Codebook,
    region: Region | None = None,
    *,
    samples: int = 20_000,
    seed: int = 0,
    progress: Callable[[float], object] | None = None,
) -> Scorecard:
    """Score a codebook beside the designs by formula, all on the same directions.

    Each rival has at most as many modes, and is tuned for the average. The rows are:

    - "yours", the codebook itself;
    - "linear" and "quadratic", the paper's designs, each on its best (M_x, M_y);
    - "fitted", from `fitted_codebook` at its best width, if there is a region;
    - "twisted", from `twisted_codebook`, with a note of how many modes are twisted;
    - "DFT", the one rival with more modes: it has one for each cell.

    If `codebook` keeps to a few phase levels, rows such as "twisted, 1-bit" round the
    best rivals to them. If it has states, from `with_states`, every rival gets the
    same cells. A rival that is too large to score is left out.

    Parameters
    ----------
    codebook
        Any codebook.
    region
        Score only this `Region`, and not all directions.
    samples, seed
        The number of random pairs of directions for the quantiles, and their seed.
    progress
        Called after each row with the share of the rows that are done, 0 to 1.

    Returns
    -------
    Scorecard
        Each row's exact average and worst case, and its γ at the random pairs.

    Examples
    --------
    >>> from irslib import Surface, quadratic_codebook, scorecard
    >>> card = scorecard(quadratic_codebook(Surface(8), (3, 3)), samples=100)
    >>> list(card.rows)
    ['yours', 'linear', 'quadratic', 'twisted', 'DFT']
    >>> card.closest_rival, round(card.summary()["average_db"], 1)
    ('twisted', -13.1)
    """
    checks.instance("codebook", codebook, Codebook)
    checked_region(region)
    _require_affordable(codebook, region)
    goal = Goal(codebook.surface, region=region, states=codebook.states)

    def scores(each: Codebook) -> Scores:
        average = average_efficiency(each, method="exact", region=region)
        # Only a null makes the average 0, and a search would stop just short of it.
        worst = worst_case_efficiency(each, region=region) if average else 0.0
        gamma = sample_efficiency(each, samples=samples, seed=seed, region=region)
        return Scores(each, average, worst, gamma)

    rows, rivals = {"yours": scores(codebook)}, _rivals(codebook, goal)
    # The rivals share its spacing, and would each repeat any warning about that.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for name, make in rivals.items():
            if progress:
                progress(len(rows) / (len(rivals) + 1))
            rows[name] = scores(make())
    if progress:
        progress(1.0)
    ideal = ideal_efficiency(codebook.surface, len(codebook), region=region)
    return Scorecard(rows, ideal, region)


def bits_used(codebook: Codebook) -> int | None:
    """The fewest bits, up to 4, that hold each mode's phases but for a constant."""
    turns = (codebook.phases - codebook.phases[:, :1, :1]) / (2 * np.pi)
    for bits in range(1, _MOST_BITS + 1):
        if np.abs(turns - np.rint(turns * 2**bits) / 2**bits).max() < 0.002:
            return bits
    return None


def _rivals(codebook: Codebook, goal: Goal) -> dict[str, Callable[[], Codebook]]:
    """What makes each rival that is not too large, by the rival's name."""
    surface, modes = codebook.surface, len(codebook)
    ideal_cells, modest = codebook.states is None, _is_modest(surface, modes)
    makers: dict[str, Callable[[Goal, int], Codebook]] = {
        "linear": partial(best_split, linear_codebook),
        "quadratic": partial(best_split, quadratic_codebook),
    }
    if modest and goal.region is not None:
        makers["fitted"] = best_fit
    on_lattice = goal.even and ideal_cells and squares_fit(surface, modes)
    if modest or (on_lattice and modes <= _MOST_PROFILES):
        makers["twisted"] = twist_for if modest else _large_twist
    bits = bits_used(codebook) if modest and ideal_cells else None
    rivals: dict[str, Callable[[], Codebook]] = {}
    for name, make in makers.items():
        rivals[name] = partial(make, goal, modes)
        if bits and name in list(makers)[-2:]:  # the best two
            rivals[f"{name}, {bits}-bit"] = partial(
                make, replace(goal, bits=bits), modes
            )
    if ideal_cells or _is_modest(surface, surface.cell_count):
        rivals["DFT"] = lambda: goal.on_cells(dft_codebook(surface))
    return rivals


def _large_twist(goal: Goal, modes: int) -> Codebook:
    """The twist on a lattice, the one form of it that is cheap at any size."""
    return lattice_twist(goal.surface, modes, "average").codebook((modes, 1), bits=None)


def _is_modest(surface: Surface, modes: int) -> bool:
    """Whether a rival of this size can be scored although it is not separable."""
    small = max(surface.cells) <= limits.SEARCH_CELLS_PER_AXIS or 1 in surface.cells
    return small and modes <= min(_MOST_PROFILES, _MOST_PHASES / surface.cell_count)


def _require_affordable(codebook: Codebook, region: Region | None) -> None:
    patterns, phases = scoring_load(codebook, everywhere=region is None)
    limits.require_at_most("different patterns to score", patterns, _MOST_PROFILES)
    limits.require_at_most("phases to score", phases, _MOST_PHASES)


def _line(name: str, *cells: object) -> str:
    return " ".join([f"{name:<18}", *(f"{cell:>7}" for cell in cells)])


def _db(power: float) -> float | str:
    return round(float(to_db(power)), 3) if power else "-Infinity"
