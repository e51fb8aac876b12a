"""Scores on a long axis, where the sums are interpolated from an FFT."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import irslib
from irslib import Codebook, Surface, to_db
from tests.support import exact_db, seeds, worst_db


def plain_sum(profiles, turns):
    """Each profile's power over Q², term by term: shape (points, M)."""
    cells = profiles.shape[1]
    waves = np.exp(2j * np.pi * np.outer(turns, range(cells)))
    return abs(waves @ np.exp(1j * profiles).T / cells) ** 2


@settings(max_examples=15)
@given(st.integers(257, 700), st.floats(0.1, 1.5), st.booleans(), st.booleans(), seeds)
def test_the_efficiency_is_the_plain_sums(cells, spacing, upright, dft, seed):
    rng, order = np.random.default_rng(seed), -1 if upright else 1
    surface = Surface((cells, 1)[::order], spacing)
    axes = rng.uniform(-7, 7, (3, cells)), np.zeros((1, 1))
    codebook = Codebook.from_axes(surface, *axes[::order])
    if dft:
        codebook = irslib.dft_codebook(surface)
    # Some points lie on the FFT's own samples, and on the ends of the period.
    a = np.append(rng.uniform(-2, 2, 300), np.linspace(-0.5, 0.5, 9) / spacing)
    expected = plain_sum(codebook.axes[upright], spacing * a).max(axis=1)
    found = irslib.efficiency_at(codebook, *(a, 0.3)[::order])
    np.testing.assert_allclose(found**0.5, expected**0.5, rtol=0, atol=1e-12)


def test_a_surface_too_thin_for_a_lattice_of_squares_gets_no_such_rival():
    paper = irslib.quadratic_codebook(Surface((520, 2)), (4, 1))
    assert "twisted" not in irslib.scorecard(paper, samples=10).rows


def test_a_shared_null_is_still_exactly_zero():
    ramps = irslib.linear_codebook(Surface((1000, 1)), (8, 1))
    assert exact_db(ramps) == worst_db(ramps) == -np.inf


def test_the_scorecard_of_a_line_array():
    line = Surface((1000, 1))
    card = irslib.scorecard(irslib.quadratic_codebook(line, (16, 1)), samples=1000)
    assert card.rows["DFT"].worst_case == pytest.approx(4 / np.pi**2, rel=1e-3)
    assert card.yours.average < card.rows["twisted"].average < card.ideal
    powers = abs(np.fft.fft(card.yours.codebook.weights[..., 0], 2**17) / 1000) ** 2
    gamma = powers.max(axis=0)
    assert to_db(card.yours.worst_case) == pytest.approx(to_db(gamma.min()), abs=0.02)
    # For a uniform solid angle, the folded direction sum is uniform.
    even = exact_db(card.yours.codebook, angles="solid_angle")
    assert even == pytest.approx(-to_db(np.mean(1 / gamma)), abs=0.01)
