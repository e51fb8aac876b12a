"""The claims in the words of Chapter 15, against its tables or recomputed."""

import re
from functools import partial
from itertools import cycle

import numpy as np
import pytest
from scipy import integrate

import irslib
from irslib import to_db
from irslib.course.tasks import TASKS
from irslib.optimize import OBJECTIVES, rivals, score
from irslib.optimize.descent import Budget, Runner, race
from irslib.optimize.goals import power_mean_design
from irslib.optimize.lattice import design_on, roundest_lattices
from irslib.optimize.lattice_search import LatticeGrid
from irslib.optimize.moments import moment_bound
from tests.notebooks.prose import says, stored_text, written_table
from tests.support import PAPER, exact_db, worst_db

TRAINING, RIVALS = "beam_training", "rivals_and_limits"
QUADRATIC = irslib.quadratic_codebook(PAPER, (5, 5))


def table(name, heading, labels=1):
    """The stored table with this heading: for each row, each cell's first number."""
    texts = stored_text(name).split("\n\n")
    (text,) = (text for text in texts if f"| {heading} |" in text)
    text = re.sub(r"[^\S\n]", " ", text).replace("−", "-").replace(",000", "000")
    rows = [line[2:-2].split(" | ") for line in text.splitlines()[2:]]
    return {
        " ".join(row[:labels]): np.array(
            [float(re.search(r"-?[\d.]+", cell)[0]) for cell in row[labels:]]
        )
        for row in rows
    }


def test_the_contest():
    rows = table(RIVALS, "Numbers stored")
    paper, stairs = rows["paper's quadratic"], rows["step-chirp"]
    twist, searched = rows["twist"], rows["searched"]
    says(RIVALS, "Of the {:.1f} dB that the search wins", searched[0] - paper[0])
    gains = stairs[0] - paper[0], twist[0] - paper[0]
    says(RIVALS, "step-chirp wins {:.1f} dB and the twist {:.1f} dB", *gains)
    says(RIVALS, "own chirp wins {:.1f} dB", rows["tuned quadratic"][0] - paper[0])
    assert twist[3] < stairs[3] < 57
    earlier = table(TRAINING, "Net rate (bit/s/Hz)")
    assert (paper[2], twist[2]) == (earlier["quadratic"][1], earlier["twist"][1])


CONTEST = [  # cells, modes, and the free profiles' best grid for each score
    (20, 9, [(3, 3), (3, 3)]),
    (20, 25, [(5, 5), (5, 5)]),
    (40, 25, [(5, 5), (5, 5)]),
    (20, 12, [(6, 2), (6, 2)]),
    (20, 30, [(6, 5), (6, 5)]),
    ((48, 12), 12, [(6, 2), (4, 3)]),
]


@pytest.mark.slow
@pytest.mark.parametrize("k", range(2), ids=OBJECTIVES)
@pytest.mark.parametrize("row", range(len(CONTEST)))
def test_the_contest_at_six_sizes(row, k):
    (cells, modes, grids), aim = CONTEST[row], {"objective": OBJECTIVES[k]}
    surface = irslib.Surface(cells)
    says(RIVALS, "| {}\xa0×\xa0{} | {} | −", *surface.cells, modes)
    tuned = [rivals.tuned_rival(surface, modes, f, **aim) for f in rivals.FAMILIES]
    entries = [
        [rival.design.codebook for rival in tuned],
        [irslib.optimized_codebook(surface, grids[k], separable=True, **aim)],
        [irslib.twisted_codebook(surface, modes, **aim)],
        [irslib.optimized_codebook(surface, modes, **aim)],
    ]
    levels = to_db([max(score(each, **aim) for each in entry) for entry in entries])
    written = written_table(RIVALS, "Best published")[row, :, k]
    assert levels == pytest.approx(written, abs=0.12)


def test_the_words_on_the_contest():
    published, free, twist, searched = written_table(RIVALS, "Twist").swapaxes(0, 1)
    lead, step = (twist - published).round(1), (searched - twist).round(1)
    square, other = lead[:3, 0], lead[3:, 0]
    says(RIVALS, "by {} to {} dB in the average", square.min(), square.max())
    says(RIVALS, "its lead is at most {} dB", other.max())
    assert step[:3, 0].max() < 0.25 and (step[3:, 0] > other).all()
    assert lead[:, 1].min() > 1 and (searched - published)[:, 0].max() < 1.25
    assert (free > twist)[:, 0].tolist() == [False] * 3 + [True] * 3
    assert (free > twist)[:, 1].sum() == 4 and (twist - free).argmax(0).tolist() == [
        0,
        0,
    ]


class SeparableGrid(LatticeGrid):
    """Its gradient moves whole rows and columns, so profiles stay profiles."""

    def loss(self, cells, p, q):
        value, gradient = super().loss(cells, p, q)
        slopes = 1j * cells
        turns = (gradient * slopes.conj()).real
        rows, columns = turns.mean(1, keepdims=True), turns.mean(2, keepdims=True)
        return value, (rows + columns - turns.mean()) * slopes


@pytest.mark.slow
def test_a_lattice_lifts_the_free_profiles_past_the_twist():
    rng, n = np.random.default_rng(0), np.arange(20) - 9.5

    def starts():
        for lattice in cycle(roundest_lattices(PAPER, 9)):
            x, y = rng.normal(rng.uniform(0.03, 0.08, (2, 1)) * n**2, 0.2)
            yield Runner((x[:, None] + y)[None], lattice)

    grid_of, budget = partial(SeparableGrid, PAPER), Budget.checked(1, 0)
    best = race(starts(), grid_of, 9, "worst_case", budget)
    mixed = np.diff(np.diff(best.phases[0], axis=0), axis=1)
    np.testing.assert_allclose(np.exp(1j * mixed), 1, atol=1e-3)
    profiles = design_on(best.layout, PAPER, best.phases[0]).codebook
    twist = irslib.twisted_codebook(PAPER, 9, objective="worst_case")
    assert worst_db(twist) < worst_db(profiles) == pytest.approx(-19.1, abs=0.12)
    says(RIVALS, "lifts their worst case to −19.1 dB")


@pytest.mark.slow
def test_what_is_left_and_the_goal_for_rate():
    ideal, free, ours = np.concatenate(list(table(RIVALS, "Codebook").values()))
    assert 1 < ideal - ours < 1.3 and 0.35 < (free - ours) / (ideal - ours) < 0.5
    faster = float(re.search(r"Its net rate is\D*([\d.]+)", stored_text(RIVALS))[1])
    searched = table(RIVALS, "Numbers stored")["searched"]
    says(RIVALS, "about {:.0f}% more rate", 100 * (faster / searched[2] - 1))
    for_rate = power_mean_design(PAPER, 25, 0.5, effort=0.25).codebook
    assert searched[0] - exact_db(for_rate) == pytest.approx(0.5, abs=0.15)


def test_the_bound_and_its_exercises():
    bound = to_db(moment_bound(PAPER, 400))
    says(RIVALS, "above {:.2f} dB", np.ceil(100 * bound) / 100)
    line = irslib.Surface((48, 1))
    says(RIVALS, "ceiling is about {:.1f} dB", to_db(moment_bound(line, 48)))
    along = irslib.efficiency_at(irslib.dft_codebook(line), np.arange(2000) / 1000)
    assert bound < to_db(along.mean()) < to_db(moment_bound(line, 48))
    says(RIVALS, "adds only {:.3f} dB", bound - to_db(2 / 3))
    says(RIVALS, "add up to {}", np.sum(np.convolve([1] * 3, [1] * 3) ** 2))
    a = np.arange(200) / 100
    ramps = irslib.efficiency_map(irslib.dft_codebook(PAPER), a, a).mean()
    assert 0 < bound - to_db(ramps) < 0.5
    few, many = (np.sum(1 / np.arange(1, m + 1)) for m in (25, 100))
    says(
        RIVALS,
        "from {:.1f} to {:.1f}, which is {:.1f} dB",
        few,
        many,
        to_db(many / few),
    )
    cube = integrate.quad(lambda x: np.sinc(x) ** 6, -20, 20, limit=200)[0]
    says(RIVALS, r"\approx {:.2f}/Q_t", cube)
    says(RIVALS, "= {:.2f} on", cube**4 / (2 / 3) ** 6)
    own = to_db(TASKS["own_ceiling"].expected(QUADRATIC.phases))
    says(RIVALS, "25 modes give {:.1f} dB", own)
