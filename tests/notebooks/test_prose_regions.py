"""The numbers in the words of Chapter 16."""

import numpy as np
import pytest
from scipy import integrate

import irslib
from irslib import Region, Sector, to_db
from irslib.course.tasks import TASKS
from irslib.optimize import score
from tests.notebooks.prose import says, table_row, written_table
from tests.support import PAPER, exact_db

LINK = irslib.LinkBudget()
STREET = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))


def test_the_street_in_spots():
    name = "coverage_regions"
    strips = integrate.quad(lambda v: 3**0.5 * np.cos(v) ** 2, -np.pi / 6, 0)[0]
    says(name, "an area of {:.2f}", strips)
    says(name, "400/{:.0f}, or {:.1f} dB", 100 * strips, to_db(4 / strips))
    says(name, "400/{:.0f}, or {:.1f} dB", 100 * np.pi, to_db(4 / np.pi))
    says(name, "a beamwidth of 0.1 is {:.1f}°", np.rad2deg(np.arcsin(0.1)))
    says(name, "The noise is at {:.0f} dBm", LINK.noise_dbm)
    assert np.rint(np.ptp(STREET.extent, axis=1) * 10).tolist() == [17, 5]


def test_the_gains_on_the_street():
    name = "coverage_regions"
    rows = "The paper's", "Fitted", "Searched for the average"
    gains = np.diff([table_row(name, row)[0] for row in rows])
    says(name, "gains about {:.0f} dB in the average", gains[0])
    twist = table_row(name, "Twisted for the average") - table_row(name, "Fitted")
    for added in twist[0], gains[1]:
        says(name, "the twist or a search adds about {:.0f} dB", added)
    rows = "The paper's", "Fitted", "Searched for the worst case"
    fitting, searching = np.diff([table_row(name, row)[1] for row in rows])
    assert searching == pytest.approx(fitting, abs=0.6)
    square, flat = (
        exact_db(irslib.fitted_codebook(PAPER, modes, STREET), region=STREET)
        for modes in ((4, 4), (8, 2))
    )
    assert flat < square - 1
    corridor = [TASKS["row_average_db"].expected(20, 4, 45, error) for error in (0, 8)]
    says(name, "from {:.1f} dB to {:.1f} dB", *corridor)


@pytest.mark.slow
def test_knowing_the_sector_against_a_blind_search():
    written = written_table("coverage_regions", "Blind search")
    blind, fitted, stretched, _ = written[1][:, 1]  # the worst cases of the example
    assert fitted < blind < stretched
    sectors = [(-30, 30), (-30, 0)], [(-60, 60), (-30, 0)], [(-60, 60), (-60, 60)]
    for k, goal in enumerate(("average", "worst_case")):
        blind = irslib.optimized_codebook(PAPER, 16, objective=goal)
        for users, row in zip(sectors, written, strict=True):
            region = Region(STREET.incident, Sector(*users))
            stretched = [
                irslib.fitted_codebook(PAPER, 16, region, widen=stretch, objective=goal)
                for stretch in np.arange(9, 22) / 10
            ]
            twist = irslib.twisted_codebook(PAPER, 16, objective=goal, region=region)
            fitted = irslib.fitted_codebook(PAPER, 16, region)
            levels = [
                to_db([score(each, goal, region=region) for each in family])
                for family in ([blind], [fitted], stretched, [twist])
            ]
            assert list(map(max, levels)) == pytest.approx(row[:, k], abs=0.12)
            assert 0 < levels[2].argmax() < len(stretched) - 1
