"""The numbers in the prose of Chapter 12, and the contest of Chapter 15."""

import re

import numpy as np
import pytest

import irslib
from irslib import to_db
from irslib.course.tasks import TASKS
from irslib.optimize import goals, rivals
from tests.notebooks.prose import page, says
from tests.notebooks.reader import run_all
from tests.support import PAPER, exact_db, worst_db

NAME = "optimized_codebooks"


def written_table(name, heading):
    """The pairs of levels in a table of the prose: shape (rows, designs, 2 scores)."""
    (text,) = (text for text in page(name).split("\n\n") if f"| {heading} |" in text)
    rows = [re.findall(r"−([\d.]+), −([\d.]+)", row) for row in text.splitlines()[2:]]
    return -np.array(rows, float)


def test_worked_numbers():
    says(NAME, "lowers the bowl's plateau by {:.1f} dB", to_db(1.3))
    soft = (np.linalg.norm([0.05, 0.04], p) for p in (4, 16))
    says(NAME, "{:.4f} at $p = 4$ and {:.4f} at $p = 16$", *soft)
    says(NAME, "{:.2f}$ dB", to_db(25 ** (1 / 16)))
    design = irslib.lattice_design(PAPER, 25, effort=0.01)
    says(NAME, "{} in place of {:,}", design.stored, design.codebook.phases.size)


@pytest.mark.slow
def test_the_typical_gain_is_that_of_figure_12_6():
    figure = run_all(NAME, until='"tradeoff_optimized"', effort=0.2).figures
    lines = {
        line.get_label(): line for line in figure["tradeoff_optimized"].axes[0].lines
    }
    sizes = lines["searched"].get_xdata()
    searched, twist, paper = (
        lines[name].get_ydata() for name in ("searched", "twist", "the paper's best")
    )
    gains = searched - paper
    assert 2 < np.median(gains) < 2.6 and gains[-1] < 0.2
    assert all((searched - twist > -0.01) & (searched - twist < 0.45))
    says(NAME, "largest near {:.0f} modes", sizes[gains.argmax()])


@pytest.mark.slow
def test_exercises():
    few, many = (
        irslib.widened_codebook(PAPER, (m, m)).gradients[0].width * m for m in (2, 8)
    )
    assert many > few
    average = TASKS["lattice_average_db"].expected
    levels = np.round([average(20, 13, slant, 0.7) for slant in range(13)], 1)
    a, b, c, d = np.flatnonzero(levels == levels.max())
    says(NAME, "Slants of {} and {} tie at {} dB", a, b, levels.max())
    says(NAME, "mirror images, {} and {}", d, c)
    says(NAME, "It scores {} dB", levels[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "cells", "modes"), [(0, 20, 9), (1, 20, 25), (2, 20, 49), (3, 12, 16)]
)
def test_the_contest_at_four_sizes(row, cells, modes):
    written = written_table("rivals_and_limits", "Best rival")[row]
    surface = irslib.Surface(cells)
    for k, (goal, score) in enumerate(
        [("average", exact_db), ("worst_case", worst_db)]
    ):
        tuned = [
            rivals.tuned_rival(surface, modes, family, objective=goal)
            for family in rivals.FAMILIES
        ]
        levels = [
            max(score(rival.design.codebook) for rival in tuned),
            score(irslib.twisted_codebook(surface, modes, objective=goal)),
            score(irslib.optimized_codebook(surface, modes, objective=goal)),
        ]
        assert levels == pytest.approx(written[:, k], abs=0.12)
    free = to_db(goals.free_amplitudes(surface, modes, effort=0.2)[0])
    ideal, searched = to_db(modes / cells**2), written[2, 0]
    assert 0.33 < (free - searched) / (ideal - searched) < 0.5


def test_the_words_on_the_contest():
    contest = written_table("rivals_and_limits", "Best rival")
    to_twist, to_search = np.diff(contest, axis=1).swapaxes(0, 1)
    assert (to_twist > to_search).all() and (to_search > 0).all()
    assert (to_twist + to_search)[:, 0].max() < 1.25
    ranges = np.column_stack([to_search.min(axis=0), to_search.max(axis=0)])
    says(NAME, "adds {:.1f} to {:.1f} dB to the tuned twist's average", *ranges[0])
    says(NAME, "{:.1f} to {:.1f} dB to its worst case", *ranges[1])
    says("intro", "{:.1f} to {:.1f} dB in the worst case", *ranges[1])
    says("intro", "by {:.1f} to {:.1f} dB", to_twist[:, 0].min(), to_twist[:, 0].max())


@pytest.mark.slow
@pytest.mark.parametrize("modes", [7, 12, 18])
def test_the_search_adds_more_with_no_square_grid(modes):
    searched = exact_db(irslib.optimized_codebook(PAPER, modes, effort=0.4))
    added = searched - exact_db(irslib.twisted_codebook(PAPER, modes))
    assert added == pytest.approx(0.6, abs=0.15)
