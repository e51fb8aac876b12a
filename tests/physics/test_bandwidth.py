import numpy as np
import pytest
from hypothesis import given, strategies as st

import irslib
from irslib import Direction, Surface, at_frequency
from irslib.physics.bandwidth import band_efficiency, bandwidth_loss_db
from irslib.regions import random_pairs
from tests.support import PAPER, codebooks, random_codebook, random_pair

NORMAL = Direction(0)
QUADRATIC = irslib.quadratic_codebook(PAPER, (5, 5))


def by_delays(codebook, ends, ratios, weights=None):
    """Each cell delays the wave by its path, in periods of f0: (ratios, pairs, M)."""
    cells = np.indices(codebook.surface.cells).reshape(2, -1).T
    lead = np.column_stack(irslib.direction_sum(*ends)) * codebook.surface.spacing
    waves = np.exp(2j * np.pi * np.multiply.outer(ratios, lead @ cells.T))
    if weights is None:
        weights = np.exp(1j * codebook.phases)
    return waves @ weights.reshape(len(codebook), -1).T / len(cells)


@given(codebooks, st.floats(0.3, 3))
def test_equation_18_1(codebook, ratio):
    ends, shifted = random_pair(6), at_frequency(codebook, ratio)
    g = irslib.response(shifted, *ends) / codebook.surface.peak_response
    np.testing.assert_allclose(
        g, ratio**2 * by_delays(codebook, ends, ratio), atol=1e-9
    )
    np.testing.assert_array_equal(shifted.phases, codebook.phases)
    assert (shifted.modes, shifted.separable) == (codebook.modes, codebook.separable)


@pytest.mark.parametrize("alias", [0.8, -1.2])
def test_equation_18_2_each_alias_squints_in_proportion(alias):
    ramp = irslib.quadratic_mode(PAPER, start=(0.8, 0), width=0)
    a = alias + np.linspace(-0.2, 0.2, 4001)
    peak = a[irslib.efficiency_at(at_frequency(ramp, 1.05), a).argmax()]
    assert peak == pytest.approx(alias / 1.05, abs=1e-4)


def test_the_closed_forms_and_files_follow(tmp_path):
    ends = random_pair(30)
    for design, within in (irslib.dft_codebook(PAPER), 1e-9), (QUADRATIC, 0.04):
        shifted = at_frequency(design, 1.2)
        g = abs(irslib.response(shifted, *ends))
        error = abs(irslib.closed_form_response(shifted, *ends)) - g
        assert abs(error).max() < within * shifted.surface.peak_response
        irslib.save_codebook(shifted, tmp_path / f"{design.design}.npz")
        loaded = irslib.load_codebook(tmp_path / f"{design.design}.npz")
        np.testing.assert_allclose(abs(irslib.response(loaded, *ends)), g, atol=1e-8)


@given(codebooks, st.floats(0, 0.3))
def test_equation_18_4_against_a_dense_band(codebook, bandwidth):
    ends = random_pair(4)
    ratios = 1 + bandwidth * np.linspace(-0.5, 0.5, 201)
    powers = abs(by_delays(codebook, ends, ratios)) ** 2
    weakest = band_efficiency(codebook, *ends, bandwidth)
    np.testing.assert_allclose(weakest, powers.min(axis=0).max(axis=1), atol=0.01)
    mean = band_efficiency(codebook, *ends, bandwidth, measure="mean")
    expected = ((powers[1:] + powers[:-1]) / 2).mean(axis=0).max(axis=1)
    np.testing.assert_allclose(mean, expected, atol=1e-3)


def test_states_stay_across_the_band():
    states = np.array([0.9, -0.3 + 0.52j])
    codebook = irslib.with_states(random_codebook(Surface((5, 4)), 3), states)
    weights = states[np.rint(codebook.phases / np.pi).astype(int)]
    ends, ratios = random_pair(6), np.linspace(0.95, 1.05, 41)
    powers = abs(by_delays(codebook, ends, ratios, weights)) ** 2
    shifted = irslib.power_efficiency(at_frequency(codebook, 1.05), *ends)
    np.testing.assert_allclose(shifted, powers[-1].max(axis=1))
    weakest = band_efficiency(codebook, *ends, 0.1)
    np.testing.assert_allclose(weakest, powers.min(axis=0).max(axis=1), atol=1e-3)


def test_a_lattice_keeps_its_phases_and_its_scores_at_another_frequency():
    codebook = irslib.twisted_codebook(Surface((9, 7)), 5)
    shifted, ends = at_frequency(codebook, 1.3), random_pair(20)
    np.testing.assert_allclose(shifted.weights, codebook.weights, atol=1e-9)
    expected = (abs(by_delays(codebook, ends, 1.3)) ** 2).max(axis=1)
    np.testing.assert_allclose(irslib.power_efficiency(shifted, *ends), expected)
    sampled = irslib.average_efficiency(shifted, samples=20_000)
    exact = irslib.average_efficiency(shifted, method="exact")
    assert exact == pytest.approx(sampled, rel=0.02)


def test_a_ratio_that_looks_like_gigahertz_draws_a_warning():
    board = irslib.linear_codebook(Surface(4, frequency_ghz=2.4), (1, 1))
    for codebook, ratio in (QUADRATIC, 29.4), (board, 2.45):
        with pytest.warns(UserWarning, match=f"{ratio} looks like a frequency"):
            at_frequency(codebook, ratio)


def test_no_band_is_the_papers_efficiency_in_any_shape():
    codebook = random_codebook(Surface(4), 300)
    ends = (
        Direction(np.linspace(-1, 1, 30)[:, None]),
        Direction(np.linspace(0, 1, 20), 1),
    )
    np.testing.assert_allclose(
        band_efficiency(codebook, *ends, 0), irslib.power_efficiency(codebook, *ends)
    )
    assert band_efficiency(codebook, NORMAL, NORMAL, 0.1).shape == ()


def test_equation_18_3_in_a_region_of_one_point():
    region = irslib.Region(irslib.Sector(30, 0), irslib.Sector(30, 0))  # A_x = 1
    loss = bandwidth_loss_db(
        irslib.dft_codebook(PAPER), 0.52 / 10, region=region, samples=2
    )
    assert loss == pytest.approx(1.0, abs=0.03)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_loss_by_the_mean_power_for_the_seeds_own_users(seed):
    ends = random_pairs(20, seed=seed)
    powers = abs(by_delays(QUADRATIC, ends, np.linspace(0.95, 1.05, 101))) ** 2
    mean = ((powers[1:] + powers[:-1]) / 2).mean(axis=0).max(axis=1)
    expected = 10 * np.log10(np.mean(1 / mean) / np.mean(1 / powers[50].max(axis=1)))
    loss = bandwidth_loss_db(QUADRATIC, 0.1, measure="mean", samples=20, seed=seed)
    assert loss == pytest.approx(expected, abs=0.01)


def test_the_loss_grows_from_nothing():
    losses = [bandwidth_loss_db(QUADRATIC, b, samples=500) for b in (0, 0.02, 0.1)]
    assert losses[0] == pytest.approx(0, abs=1e-9) and 0.2 < losses[1] < losses[2]
    holes = irslib.linear_codebook(PAPER, (5, 5))
    assert bandwidth_loss_db(holes, 0.02, samples=10) is None


@pytest.mark.parametrize("ratio", [0, -1, np.nan, np.inf, 28e9, 1e-320, "1", [1, 2]])
def test_bad_ratio(ratio):
    with pytest.raises((ValueError, TypeError), match="ratio"):
        at_frequency(QUADRATIC, ratio)


def test_other_bad_input():
    for bandwidth in -0.1, 400, np.nan:
        with pytest.raises(ValueError, match=f"bandwidth.*{bandwidth}"):
            band_efficiency(QUADRATIC, NORMAL, NORMAL, bandwidth)
    with pytest.raises(ValueError, match="measure must be one of"):
        band_efficiency(QUADRATIC, NORMAL, NORMAL, 0.1, measure="worst")
    with pytest.raises(TypeError, match="codebook"):
        at_frequency(PAPER, 1.1)
    huge = irslib.linear_codebook(Surface((4096, 1), 5), (1, 1))
    with pytest.raises(ValueError, match="frequencies.*the limit is 10,001"):
        band_efficiency(huge, NORMAL, NORMAL, 1)
