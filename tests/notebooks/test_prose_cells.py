"""The numbers and the verdicts in the words of Chapter 13, recomputed."""

from functools import partial

import numpy as np
import pytest
from scipy import integrate

import irslib
from irslib import Codebook, Surface, quantize, to_db, with_states
from tests.cells import AMPLITUDES, TUNABLE
from tests.notebooks.prose import says, table_row
from tests.support import PAPER, exact_db

pytestmark = pytest.mark.slow
cells, row = (partial(read, "discrete_phases") for read in (says, table_row))
LINK = irslib.LinkBudget()
PAIR = 0.9, 0.6 * np.exp(2j * np.pi / 3)


def test_the_cost_of_rounding():
    fans = np.pi / 2.0 ** np.arange(1, 4)
    kept = np.array([integrate.quad(np.cos, 0, fan)[0] / fan for fan in fans]) ** 2
    cells("{:.1f}, {:.1f} and {:.1f} dB", *-to_db(kept))
    cells("{:.0%} of the power, a loss of {:.1f} dB", kept[0], -to_db(kept[0]))
    cells("{:.1f} dB in place of {:.1f} dB", *LINK.snr_db(PAPER, [kept[0], 1]))
    cells("or {:.0%}. The codebook is then {:.1f}", 2 * kept[0], -to_db(2 * kept[0]))
    slant = -to_db(np.cos(np.deg2rad([45, 60])) ** 2)
    cells("that is {:.0f} dB, and at 60° it is {:.0f} dB", *slant)


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_equation_13_2_sums_to_the_rounded_phasor(bits):
    omega, ell = np.array([0.1, 1.0, 2.9, 4.4]), np.arange(-5000, 5001)[:, None]
    terms = np.sinc(ell + 2.0**-bits) * np.exp(1j * (1 + ell * 2**bits) * omega)
    step = 2 * np.pi / 2**bits
    rounded = np.exp(1j * step * np.round(omega / step))
    np.testing.assert_allclose(terms.sum(axis=0), rounded, atol=1e-3)


def test_what_the_twin_lobes_win_back():
    starts, width = irslib.quadratic_codebook(PAPER, (5, 5)).gradients[0]
    cells("{:.1f}, {:.1f}, {:.1f}, {:.1f} and {:.1f}", *starts + width / 2)
    continuous = exact_db(irslib.quadratic_codebook(PAPER, (5, 5)))
    cells("their average was {:.1f} dB", continuous)
    placed, shifted = row("In place"), row("Shifted")
    cells("The shift gains {:.0f} dB here", shifted[0] - placed[0])
    twisted, searched = row("Twisted on the alphabet"), row("Searched on the alphabet")
    cells("the twist gains about {:.0f} dB", twisted[0] - shifted[1])
    assert continuous < shifted[0] < twisted[0] < searched[0] < twisted[0] + 0.55
    rounded = row("Searched, rounded")
    assert searched[0] < rounded[3] and searched[1] < rounded[1] + 0.4


def test_the_shift_at_other_sizes():
    gains, sizes = [], [(20, (3, 3)), (20, (4, 3)), (20, (4, 4)), (20, (7, 7))]
    for side, modes in *sizes, (32, (4, 4)), (32, (8, 8)):
        paper = irslib.quadratic_codebook(Surface(side), modes)
        quarters = -np.pi * 0.5 / np.array(modes)[:, None] * np.arange(side)
        moved = Codebook.from_axes(paper.surface, *map(np.add, paper.axes, quarters))
        shifted = exact_db(quantize(moved, 1))
        gains.append(shifted - exact_db(quantize(paper, 1)))
        if side == 20 and len(paper) in (9, 12, 16):
            assert shifted < exact_db(paper)
    cells("{:.1f} to {:.0f} dB at six other sizes", min(gains), max(gains))


@pytest.mark.parametrize(("side", "modes"), [(12, 9), (20, 49), (32, 16)])
def test_what_to_remember_at_other_sizes(side, modes):
    smooth = irslib.twisted_codebook(Surface(side), modes)
    switched = irslib.twisted_codebook(Surface(side), modes, bits=1)
    ideal, one_bit = exact_db(smooth), exact_db(switched)
    assert ideal - one_bit == pytest.approx(1.5, abs=0.25)
    assert one_bit > exact_db(quantize(smooth, 1)) + 1

    steered = to_db(abs(PAIR[0] - PAIR[1]) ** 2 / 4)
    real = exact_db(with_states(switched, PAIR))
    assert real - one_bit == pytest.approx(steered, abs=0.2)

    nearest = exact_db(with_states(quantize(smooth, 6), TUNABLE))
    projected = exact_db(with_states(smooth, TUNABLE))
    assert ideal - nearest == pytest.approx(-2 * to_db(AMPLITUDES.mean()), abs=0.3)
    assert projected - nearest == pytest.approx(1.2, abs=0.25)


@pytest.mark.parametrize(("side", "modes"), [(8, 4), (12, 9), (12, 36)])
def test_a_search_on_two_bits_adds_little_to_rounding(side, modes):
    search = partial(irslib.optimized_codebook, Surface(side), modes)
    assert exact_db(search(bits=2)) - exact_db(quantize(search(), 2)) < 0.45


def test_two_states_cost_what_their_difference_predicts():
    steered = to_db(abs(PAIR[0] - PAIR[1]) ** 2 / 4)
    cells("nearly the {:.1f} dB that the difference", -steered)
    for name in "Twisted for one bit", "Searched for one bit":
        assert np.diff(row(name)) == pytest.approx(steered, abs=0.15)


def test_the_board_by_its_published_figures():
    stripes = Codebook.from_phases(Surface((4, 1)), [[[0], [np.pi], [0], [np.pi]]])

    def loss(degrees):
        off, on = 10 ** (np.array([-5.2, -4.8]) / 20)
        real = with_states(stripes, [off, on * np.exp(1j * np.deg2rad(degrees))])
        return -to_db(irslib.efficiency_at(real, 1.0))

    cells("whose states cost up to {:.0f} dB", loss(92))
    least = -to_db(abs(PAIR[0] - PAIR[1]) ** 2 / 4)
    most = -2 * to_db(AMPLITUDES.mean())
    cells("cost a beam about {:.0f} to {:.0f} dB on top", least, most)


def test_what_a_tunable_cell_costs():
    twisted = irslib.twisted_codebook(PAPER, 25)
    losses = [
        exact_db(codebook) - exact_db(with_states(quantize(codebook, 6), TUNABLE))
        for codebook in (irslib.quadratic_codebook(PAPER, 25), twisted)
    ]
    cells("lose {:.1f} to {:.1f} dB", *losses)
    for name in "The paper's", "Twisted", "Searched":
        ideal, nearest, projected = row(name)
        assert 5.2 < ideal - nearest < 5.7
        assert projected - nearest == pytest.approx(1.2, abs=0.11)
    cells("Projection wins back 1.2 dB")
    projected = exact_db(with_states(twisted, TUNABLE))
    assert row("Twisted")[2] == pytest.approx(projected, abs=0.051)


@pytest.mark.parametrize(
    ("side", "modes", "states", "bits", "least", "most"),
    [
        (20, 25, PAIR, 1, -0.05, 0.1),
        (20, 25, TUNABLE, None, -0.05, 0.1),
        (8, 4, TUNABLE, None, 0.3, 0.5),
    ],
    ids=["two", "tunable", "small"],
)
def test_what_a_descent_on_the_states_adds(side, modes, states, bits, least, most):
    search = partial(irslib.optimized_codebook, Surface(side), modes)
    unaware = with_states(search(bits=bits), states)
    assert least < exact_db(search(states=states)) - exact_db(unaware) < most
