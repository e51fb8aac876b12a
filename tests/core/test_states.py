"""Real cells: what `with_states` chooses, and that the scores see it."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import irslib
from irslib import Codebook, Surface, to_db, with_states
from tests.cells import TUNABLE
from tests.support import PAPER, codebooks, exact_db, random_pair, seeds

_state = st.builds(lambda r, a: r * np.exp(1j * a), st.floats(0.05, 1), st.floats(0, 7))
any_states = st.lists(_state, min_size=2, max_size=6).map(np.array)


def numbers(codebook):
    return np.rint(codebook.phases * len(codebook.states) / (2 * np.pi)).astype(int)


@given(codebooks, any_states, seeds)
def test_eq6_sums_the_states_that_the_phases_command(codebook, states, seed):
    real, pair = with_states(codebook, states), random_pair(3, seed)
    assert np.allclose(real.phases, 2 * np.pi * numbers(real) / len(states))
    surface = codebook.surface
    sums = np.multiply(irslib.direction_sum(*pair), np.c_[list(surface.spacing)])
    paths = np.exp(2j * np.pi * np.tensordot(sums.T, np.indices(surface.cells), 1))
    plain = np.einsum("pxy,mxy->pm", paths, states[numbers(real)])
    assert np.allclose(irslib.response(real, *pair), surface.cell_factor * plain)
    gamma = np.abs(plain).max(axis=1) ** 2 / surface.cell_count**2
    assert np.allclose(irslib.power_efficiency(real, *pair), gamma)
    grid = irslib.efficiency_map(real, *irslib.direction_sum(*pair))
    assert np.allclose(grid.diagonal(), gamma)


@given(any_states, seeds)
def test_each_cell_gets_the_state_that_adds_most_along_its_phase(states, seed):
    wanted = np.random.default_rng(seed).uniform(-6, 6, (3, 4, 5))
    real = with_states(Codebook.from_phases(Surface((4, 5)), wanted), states)
    gains = (states * np.exp(-1j * wanted[..., None])).real
    assert np.allclose((real.weights * np.exp(-1j * wanted)).real, gains.max(axis=-1))


def test_phases_on_the_levels_are_commands_even_where_another_state_is_better():
    rounded = irslib.quantize(irslib.quadratic_codebook(Surface(6), 4), 1)
    for phases in rounded.phases, rounded.phases.round(3) - 2 * np.pi:
        real = with_states(Codebook.from_phases(rounded.surface, phases), [-0.5, 1])
        assert np.allclose(real.weights, np.where(rounded.phases == 0, -0.5, 1))


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_even_states_are_rounding_and_a_common_loss_scales_every_score(bits):
    codebook = irslib.quadratic_codebook(Surface(8), (3, 3))
    rounded = irslib.quantize(codebook, bits)
    real = with_states(
        codebook, 0.5 * np.exp(2j * np.pi * np.arange(2**bits) / 2**bits)
    )
    assert np.allclose(real.phases, rounded.phases)
    assert exact_db(real) == pytest.approx(exact_db(rounded) + to_db(0.25), abs=0.005)
    assert irslib.worst_case_efficiency(real) == pytest.approx(
        irslib.worst_case_efficiency(rounded) / 4, rel=2e-3
    )


@pytest.mark.slow
def test_projection_wins_over_the_nearest_phase_where_amplitude_follows_phase():
    states, ideal = TUNABLE, irslib.twisted_codebook(PAPER, 25)
    nearest = exact_db(with_states(irslib.quantize(ideal, 6), states))
    assert 5.2 < exact_db(ideal) - nearest < 5.7
    assert exact_db(with_states(ideal, states)) - nearest == pytest.approx(
        1.2, abs=0.15
    )


def test_rounding_keeps_the_states_or_refuses():
    real = with_states(irslib.quadratic_codebook(Surface(6), 4), [0.9, 0.5j, -0.7, -1j])
    assert set(irslib.quantize(real, 1).weights.flat) == {0.9, -0.7}
    with pytest.raises(ValueError, match="bits=3 needs 8 .* 4 states"):
        irslib.quantize(real, 3)


@pytest.mark.parametrize(
    ("states", "error", "message"),
    [
        ([0.9, 0.8 + 0.8j], ValueError, "must not amplify, but state 1"),
        ([0, 180], ValueError, "must not amplify"),
        ([0.9], ValueError, "two or more"),
        ([[0.9, 0], [0.6, 1]], ValueError, "two or more"),
        ([0, 0], ValueError, "reflect something"),
        ([0.9, np.nan], ValueError, "states must be finite"),
        ("0.9,-0.9", TypeError, "states must hold numbers"),
    ],
)
def test_bad_states_are_named(states, error, message):
    with pytest.raises(error, match=message):
        with_states(irslib.dft_codebook(Surface(2)), states)
