import warnings
from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize

import irslib
from irslib import Surface, Trials
from irslib.channel import random_channels
from irslib.physics.training import perfect_alignment, tuned_repeats, without_surface
from tests.support import seeds

SURFACE = Surface(16)


@pytest.fixture(scope="module")
def levels():
    channels = random_channels(
        SURFACE, 300, transmit_antennas=2, paths=(1, 1, 1), direct_gain=0
    )
    return [irslib.sound(channels, c) for c in irslib.nested_codebooks(SURFACE, (8, 8))]


def test_sweep_by_hand():
    # Two channels and two modes, with diagonal matrices. Noise is negligible.
    gains = np.array([[[1, 0], [0, 3]], [[2, 1], [1, 0]]])
    result = irslib.sweep(Trials((2, 1), gains[..., None] * np.eye(2) + 0j), snr_db=100)
    assert result.pilots == 4 and result.chosen.tolist() == [1, 0]
    np.testing.assert_allclose(result.snr, [9e10, 4e10], rtol=1e-6)
    rates = 0.6 * np.log2([9e10, 4e10])
    assert result.net_rate(10) == pytest.approx(
        (rates.mean(), 1.96 * np.ptp(rates) / 2), rel=1e-4
    )
    assert result.net_rate(3).mean == 0 and result.error_rate.mean == 0


@pytest.mark.parametrize("repeats", [1, 2])
def test_pilot_noise_matches_the_textbook_error_rate(repeats):
    # Noncoherent choice between a unit signal and nothing errs with exp(-SNR/2) / 2.
    matrices = np.zeros((40_000, 2, 1, 1), complex)
    matrices[:, 0] = 1
    errors = irslib.sweep(
        Trials((2, 1), matrices), snr_db=5, repeats=repeats
    ).error_rate
    assert errors.mean == pytest.approx(
        np.exp(-repeats * 10**0.5 / 2) / 2, abs=2 * errors.margin
    )


@pytest.mark.parametrize("spacing", [0.5, 0.125])
def test_children_split_their_parents_interval(spacing):
    coarse, fine = irslib.nested_codebooks(Surface(16, spacing), (6, 2))
    (parents, wide), (children, narrow) = coarse.gradients[0], fine.gradients[0]
    np.testing.assert_allclose(children[::2], parents, atol=1e-12)
    assert wide == pytest.approx(2 * narrow)


def test_the_tree_follows_the_strongest_child(levels):
    result = irslib.hierarchical_search(levels, snr_db=200)
    assert result.pilots == 3 * 4 * 2
    for trial in range(20):
        x = y = 0
        for level in levels:
            energy = np.linalg.norm(level.matrices[trial], axis=(1, 2)).reshape(
                level.modes
            )
            step = np.unravel_index(
                energy[2 * x : 2 * x + 2, 2 * y : 2 * y + 2].argmax(), (2, 2)
            )
            x, y = 2 * x + step[0], 2 * y + step[1]
        assert result.chosen[trial] == 8 * x + y


def test_an_untuned_tree_loses_at_low_snr_and_wins_at_high_snr(levels):
    def lead(snr_db):
        tree = irslib.hierarchical_search(levels, snr_db=snr_db)
        sweep = irslib.sweep(levels[-1], snr_db=snr_db)
        assert tree.error_rate.mean > sweep.error_rate.mean
        return tree.net_rate(600).mean - sweep.net_rate(600).mean

    assert lead(15) < 0 < lead(40)


def test_levels_must_nest(levels):
    with pytest.raises(ValueError, match="each M_t divides the next"):
        irslib.hierarchical_search(levels[::-1], snr_db=10)


def search_of(codebooks):
    channels = random_channels(codebooks[0].surface, 2)
    levels = [irslib.sound(channels, codebook) for codebook in codebooks]
    return irslib.hierarchical_search(levels, snr_db=10)


@pytest.mark.parametrize(
    "surface", [SURFACE, Surface((32, 12), 0.25), Surface(16, 0.7)]
)
def test_only_levels_whose_beams_do_not_nest_get_a_warning(surface):
    nested = irslib.nested_codebooks(surface, (9, 9))
    with pytest.warns(UserWarning, match=r"levels do not nest: \d+% of the beams"):
        search_of([irslib.twisted_codebook(surface, c.modes) for c in nested])
    shuffled = np.roll(nested[1].phases, 27, axis=0)
    with pytest.warns(UserWarning, match="levels do not nest: 100%"):
        search_of(
            [nested[0], irslib.Codebook.from_phases(surface, shuffled, modes=(9, 9))]
        )
    with warnings.catch_warnings(action="error"):
        search_of(nested)
        search_of([irslib.quantize(codebook, 1) for codebook in nested])


def test_a_seed_gives_the_noise_that_receive_gives(levels):
    # Notebooks repeat the sweep by hand, and compare.
    seen = irslib.receive(levels[1].matrices, np.eye(2), noise_power=0.1, seed=3)
    by_hand = np.linalg.norm(seen, axis=(2, 3)).argmax(axis=1)
    assert (irslib.sweep(levels[1], snr_db=10, seed=3).chosen == by_hand).all()


def test_the_first_level_and_the_repeats_set_the_pilots(levels):
    def tree(**options):
        return irslib.hierarchical_search(levels, snr_db=15, **options)

    assert tree(repeats=3).pilots == 2 * 3 * (4 + 4 + 4)
    assert tree(first_level=1, repeats=[5, 2]).pilots == 2 * (5 * 16 + 2 * 4)
    flat = irslib.sweep(levels[-1], snr_db=15)
    np.testing.assert_array_equal(tree(first_level=2).snr, flat.snr)


def test_each_level_gets_its_own_repeats(levels):
    def parents(snr_db, repeats):
        run = irslib.hierarchical_search(levels[:2], snr_db=snr_db, repeats=repeats)
        return run.chosen // 8 * 2 + run.chosen % 4 // 2

    assert (parents(0, [10**12, 1]) == levels[0].best).all()
    assert (parents(0, [1, 10**12]) == levels[0].best).mean() < 0.4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"repeats": 0}, "repeats must be at least 1"),
        ({"repeats": 1.5}, "repeats must be a whole number"),
        ({"repeats": [1, 2, 3], "first_level": 1}, "one number or 2"),
        ({"first_level": 3}, "first_level must be below the 3 levels"),
        ({"first_level": -1}, "first_level must be at least 0"),
        ({"snr_db": 1e9}, "snr_db must lie within"),
        ({"pilot_gain": 0}, "pilot_gain must be positive"),
        ({"pilot_gain": 1e-300}, "pilot_gain must lie within"),
    ],
)
def test_bad_plans_are_named(levels, options, message):
    with pytest.raises(ValueError, match=message):
        irslib.hierarchical_search(levels, **{"snr_db": 10} | options)


@pytest.mark.parametrize("snr_db", [10, 20, 30])
@pytest.mark.parametrize("searched", [slice(1, 2), slice(1, 3)], ids=["sweep", "tree"])
def test_tuned_repeats_are_about_as_good_as_the_best_of_all(levels, searched, snr_db):
    def rate(repeats):
        run = irslib.hierarchical_search(
            levels[searched], snr_db=snr_db, repeats=repeats
        )
        return run.net_rate(1000).mean

    repeats, claimed = tuned_repeats(levels[searched], snr_db=snr_db, coherence=1000)
    assert claimed == pytest.approx(rate(repeats))
    plans = product([1, 2, 4, 8, 16], repeat=len(repeats))
    assert claimed > 0.95 * max(map(rate, plans))


def test_tuning_stops_if_no_time_is_left_and_names_bad_input(levels):
    assert tuned_repeats(levels, snr_db=0, coherence=5) == ((1, 1, 1), 0)
    with pytest.raises(ValueError, match="coherence must be positive"):
        tuned_repeats(levels, snr_db=0, coherence=0)
    with pytest.raises(ValueError, match="levels must be soundings"):
        tuned_repeats([], snr_db=0, coherence=5)


def test_without_a_surface_only_the_direct_link_is_left():
    channels = [irslib.random_channel(SURFACE, seed=seed) for seed in range(3)]
    result = irslib.sweep(without_surface(channels), snr_db=200)
    gains = [np.linalg.norm(c.direct[0].matrix, 2) ** 2 for c in channels]
    np.testing.assert_allclose(result.snr / 1e20, gains)
    assert result.pilots == 4


@given(seeds, st.integers(1, 3))
def test_perfect_alignment_of_one_path_adds_all_amplitudes(seed, paths):
    surface = Surface((5, 3), (0.5, 0.3))
    ends = {"transmit_antennas": 1, "receive_antennas": 1, "direct_gain": 0.5}
    batch = random_channels(surface, 4, paths=(1, 1, paths), seed=seed, **ends)
    total = abs(batch.direct) + surface.peak_response * abs(batch.left * batch.right)
    np.testing.assert_allclose(perfect_alignment(batch), total.ravel() ** 2)


@pytest.mark.slow
def test_perfect_alignment_matches_a_general_optimiser_on_eq1():
    surface = Surface((4, 3), (0.5, 0.3))
    channels = [irslib.random_channel(surface, seed=seed) for seed in range(8)]
    for channel, gain in zip(channels, perfect_alignment(channels), strict=True):

        def loss(phases, channel=channel):
            matrix = channel.phase_shift_matrix(phases.reshape(4, 3))[0]
            return -np.log(np.linalg.norm(matrix, 2) ** 2)

        best = np.exp(-optimize.minimize(loss, np.arange(12.0)).fun)
        assert gain == pytest.approx(best, rel=0.01)


@given(seeds, st.integers(1, 3), st.integers(1, 3))
def test_clean_pilots_give_the_largest_singular_value(seed, n_r, n_t):
    parts = np.random.default_rng(seed).normal(size=(2, 5, 1, n_r, n_t))
    matrices = parts[0] + 1j * parts[1]
    snr = irslib.sweep(Trials((1, 1), matrices), snr_db=200).snr
    np.testing.assert_allclose(
        snr / 1e20, np.linalg.norm(matrices[:, 0], 2, (1, 2)) ** 2
    )


@pytest.mark.parametrize("antennas", [(2, 2), (3, 4)])
def test_the_beamformers_know_only_the_noisy_estimate(antennas):
    # Weights that learn nothing collect the mean entry's power. The best get it all.
    n_r, n_t = antennas
    trials = Trials(1, np.ones((20_000, 1, n_r, n_t), complex))
    blind = irslib.sweep(trials, snr_db=-60).snr.mean() / 1e-6
    assert blind == pytest.approx(1, rel=0.04)
    informed = irslib.sweep(trials, snr_db=-60, pilot_gain=1e12).snr / 1e-6
    np.testing.assert_allclose(informed, n_r * n_t, rtol=1e-4)


def test_the_data_takes_the_true_channel_with_the_weights_of_the_winner(levels):
    true, each = levels[1].matrices, np.arange(300)
    seen = irslib.receive(true, np.eye(2), noise_power=0.1 / 4, seed=3)
    pick = np.linalg.norm(seen, axis=(2, 3)).argmax(axis=1)
    u, _, vh = np.linalg.svd(seen[each, pick])
    gain = (u.conj().swapaxes(1, 2) @ true[each, pick] @ vh.conj().swapaxes(1, 2))[
        :, 0, 0
    ]
    run = irslib.sweep(levels[1], snr_db=10, pilot_gain=4, seed=3)
    np.testing.assert_allclose(run.snr, 10 * abs(gain) ** 2)


def test_a_pilot_gain_is_as_good_as_repeats_and_costs_no_symbols(levels):
    gained = irslib.hierarchical_search(levels, snr_db=5, pilot_gain=7)
    repeated = irslib.hierarchical_search(levels, snr_db=5, repeats=7)
    np.testing.assert_allclose(gained.snr, repeated.snr)
    assert repeated.pilots == 7 * gained.pilots
    goal = {"snr_db": 10, "coherence": 1000}
    assert min(tuned_repeats(levels, **goal)[0]) > 1
    assert tuned_repeats(levels, pilot_gain=1e6, **goal)[0] == (1, 1, 1)


def test_an_uneven_tree_reaches_every_mode_through_its_own_parent():
    # Channel k has all its power in fine mode k, and in the parent that holds it.
    fine = np.eye(36).reshape(36, 3, 2, 2, 3)
    levels = [
        Trials(modes, power.reshape(36, -1, 1, 1) + 0j)
        for modes, power in [((3, 2), fine.sum(axis=(2, 4))), ((6, 6), fine)]
    ]
    run = irslib.hierarchical_search(levels, snr_db=100)
    assert run.chosen.tolist() == run.best.tolist() == list(range(36))
    assert run.pilots == 6 + 6


def test_the_best_mode_has_the_most_energy_in_all_entries():
    one_strong, two_weaker = np.diag([1.2, 0]), np.diag([1j, 1j])
    assert Trials(2, np.array([[one_strong, two_weaker]])).best.tolist() == [1]


def test_sound_takes_either_order_and_names_bad_input():
    channels, codebook = random_channels(SURFACE, 5), irslib.dft_codebook(SURFACE)
    np.testing.assert_array_equal(
        irslib.sound(codebook, channels).matrices,
        irslib.sound(channels, codebook).matrices,
    )
    with pytest.raises(TypeError, match="channels must be Channels or a list"):
        irslib.sound(codebook, codebook)
    with pytest.raises(TypeError, match="codebook must be"):
        irslib.sound(channels, channels)
    with pytest.raises(TypeError, match="trials must be an irslib.Trials"):
        irslib.sweep(channels, snr_db=0)
    with pytest.raises(ValueError, match=r"shape \(trials, 4, N_r, N_t\)"):
        Trials((2, 2), np.zeros((5, 3, 1, 1)))


def test_results_print_in_a_line():
    gains = np.array([[0.1, 0], [0, 0.1], [0.01, 1]], complex)
    trials = Trials(2, gains[..., None, None])
    assert repr(trials) == (
        "<Trials of 2 modes on 3 channels, 1 × 1 antennas: "
        "median gain of the best mode -20.0 dB>"
    )
    assert repr(irslib.sweep(trials, snr_db=90)) == (
        "<Training on 3 channels: 2 pilots, median SNR 70.0 dB, "
        "best mode found on 100%>"
    )
    assert repr(irslib.Estimate(2.18049, 0.0512)) == "2.18 ± 0.051"
