"""The numbers in the prose of Chapter 12."""

import numpy as np
import pytest

import irslib
from irslib import to_db
from irslib.course.tasks import TASKS
from tests.notebooks.prose import says
from tests.notebooks.reader import run_all
from tests.support import PAPER, exact_db

NAME = "optimized_codebooks"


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
@pytest.mark.parametrize("modes", [7, 12, 18])
def test_the_search_adds_more_with_no_square_grid(modes):
    searched = exact_db(irslib.optimized_codebook(PAPER, modes, effort=0.4))
    added = searched - exact_db(irslib.twisted_codebook(PAPER, modes))
    assert added == pytest.approx(0.6, abs=0.15)
