"""A reader changes a phase in the first chapters, and the chapter follows."""

import numpy as np
import pytest

import irslib
from tests.notebooks.reader import run_all
from tests.support import PAPER, brute_force, worst_db

WIDER = {"(width / (2 * q) * n**2": "(1.5 * width / (2 * q) * n**2"}
HALF_THE_RAMPS = {"m * n / q  # (5)": "(m - m % 2) * n / q"}


def test_a_wider_bend_reaches_the_table_of_chapter_4():
    reading = run_all("quadratic_design", WIDER)
    wider = irslib.quadratic_codebook(PAPER, (5, 5), width=0.6)
    assert f"| {worst_db(wider):.1f} |".replace("-", "−") in reading.text
    assert len(reading.notes) == 1 and "Our profiles" in reading.notes[0]


def test_other_ramps_reach_the_table_of_chapter_2():
    reading = run_all("dft_design", HALF_THE_RAMPS)
    assert "−∞" in reading.text  # every second beam is gone, and leaves a null
    assert len(reading.notes) == 1 and "Our ramps" in reading.notes[0]


def test_another_sum_in_chapter_2_gives_notes_and_goes_on():
    reading = run_all("dft_design", {"np.exp(2j * np.outer": "np.exp(3j * np.outer"})
    assert reading.notes and "dft_beams" in reading.figures


@pytest.mark.parametrize(
    ("name", "edit"), [("quadratic_design", WIDER), ("dft_design", HALF_THE_RAMPS)]
)
def test_the_same_difference_fails_the_build(name, edit):
    with pytest.raises(AssertionError, match="differ"):
        run_all(name, edit, strict=True)


def test_two_users_share_the_mode_that_is_best_for_the_weaker():
    names = run_all("system_model", until="shared = ").variables
    g = brute_force(names["codebook"], names["incident"], names["both"])
    weaker = [min(abs(first), abs(second)) for first, second in g.T]
    assert weaker[names["shared"]] == pytest.approx(max(weaker))
    assert len({*names["own"], names["shared"]}) == 3
    assert np.array_equal(names["own"], abs(g).argmax(axis=1))
