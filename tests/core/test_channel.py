import dataclasses

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import irslib
from irslib import Region, Sector, Surface
from irslib.channel import Channels, random_channels
from tests.support import brute_force, codebooks, random_codebook, seeds

SURFACE = Surface((6, 4), (0.5, 0.3))


def test_eq1_path_by_path():
    channel = irslib.random_channel(SURFACE, users=2, paths=(3, 2, 1))
    codebook = random_codebook(SURFACE, 1)
    first, second = channel.to_surface, channel.from_surface[1]
    expected = channel.direct[1].matrix
    for i, r in np.ndindex(3, 2):
        incident = irslib.Direction(channel.incident.theta[i], channel.incident.phi[i])
        reflected = irslib.Direction(
            channel.reflected[1].theta[r], channel.reflected[1].phi[r]
        )
        gain = (
            second.gains[r]
            * brute_force(codebook, incident, reflected)[0]
            * first.gains[i]
        )
        expected = expected + gain * np.outer(
            second.arrival[:, r], first.departure[:, i].conj()
        )
    np.testing.assert_allclose(
        channel.phase_shift_matrix(codebook.phases[0])[1], expected
    )
    assert np.linalg.matrix_rank(first.matrix) == 3


@given(codebooks, st.integers(1, 3), seeds)
def test_eq1_equals_eq2(codebook, users, seed):
    channel = irslib.random_channel(
        codebook.surface, users=users, paths=(3, 2, 4), seed=seed
    )
    by_cells = [channel.phase_shift_matrix(phases) for phases in codebook.phases]
    np.testing.assert_allclose(channel.mode_matrices(codebook), by_cells, atol=1e-10)


def test_eq3_from_steering():
    channel, codebook = (
        irslib.random_channel(SURFACE, paths=(3, 2, 1)),
        random_codebook(SURFACE, 2),
    )
    omega = np.diag(SURFACE.cell_factor * np.exp(1j * codebook.phases[1].ravel()))
    expected = (
        channel.from_surface[0].departure.conj().T @ omega @ channel.to_surface.arrival
    )
    np.testing.assert_allclose(channel.response_matrices(codebook)[1, 0], expected)


def test_tiles_equal_eq1():
    tile = random_codebook(Surface((2, 2), SURFACE.spacing), 4)
    selection = [[0, 3], [1, 1], [2, 0]]
    channel, phases = (
        irslib.random_channel(SURFACE, users=2),
        irslib.tile_phases(tile, selection),
    )
    np.testing.assert_array_equal(phases[0:2, 2:4], tile.phases[3])
    np.testing.assert_allclose(
        channel.tiled_matrix(tile, selection), channel.phase_shift_matrix(phases)
    )
    with pytest.raises(ValueError, match="does not cover"):
        channel.tiled_matrix(tile, [[0]])
    with pytest.raises(ValueError, match="selection must be .* from 0 to 3"):
        irslib.tile_phases(tile, [[-1]])


def test_noise_is_circular_with_the_stated_power():
    noise = irslib.receive(np.eye(2), np.ones((2, 50_000)), noise_power=0.3) - 1
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(0.3, rel=0.02)
    assert abs(np.mean(noise**2)) < 0.01


def test_gains_are_scaled_to_a_perfectly_aimed_surface():
    cell = Surface(1, 0.3)  # one cell has γ = 1 in all directions
    channels = random_channels(cell, 20_000, direct_gain=0.5)
    powers = np.abs(channels.mode_matrices(irslib.dft_codebook(cell))) ** 2
    assert np.mean(powers) == pytest.approx(1.5, rel=0.03)


@given(codebooks, st.tuples(*[st.integers(1, 3)] * 3), seeds)
def test_a_batch_of_one_is_the_channel_of_eq1(codebook, paths, seed):
    options = {"paths": paths, "direct_gain": 0.3, "seed": seed}
    channel = irslib.random_channel(codebook.surface, **options)
    batch = random_channels(codebook.surface, 1, **options)
    by_cells = [channel.phase_shift_matrix(phases)[0] for phases in codebook.phases]
    np.testing.assert_allclose(batch.mode_matrices(codebook)[0], by_cells, atol=1e-10)


def test_stacked_channels_may_differ_in_paths_and_users():
    codebook = random_codebook(SURFACE, 3)
    channels = [
        irslib.random_channel(SURFACE, users=users, paths=paths, seed=users)
        for users, paths in [(1, (1, 3, 1)), (2, (2, 1, 2))]
    ]
    expected = [channel.mode_matrices(codebook)[:, 0] for channel in channels]
    with pytest.warns(UserWarning, match="only the first"):
        found = Channels.stack(channels * 300).mode_matrices(codebook)
    np.testing.assert_allclose(found, expected * 300, atol=1e-12)
    with pytest.raises(ValueError, match="must share one surface"):
        Channels.stack([channels[0], irslib.random_channel(Surface(3))])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 1e12}, "trials: 1,000,000,000,000 asked for, .* is 1,000,000"),
        ({"trials": 0}, "trials must be at least 1"),
        ({"trials": 600, "paths": (10**4, 10**4, 1)}, "fit into 4 GB"),
        ({"trials": 600, "transmit_antennas": 10**9}, "fit into 4 GB"),
    ],
)
def test_oversized_draws_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        random_channels(SURFACE, **options)


def test_an_oversized_sounding_is_refused():
    codebook = irslib.linear_codebook(SURFACE, (1000, 1000))
    with pytest.raises(ValueError, match="fit into 4 GB .* 100 asked for, .* is 8$"):
        random_channels(SURFACE, 100).mode_matrices(codebook)


@pytest.mark.parametrize(
    ("angles", "of_many", "of_one"),
    [
        ("uniform", 0.0303245151 - 0.0955489121j, -0.7460345516 + 0.3729844757j),
        ("solid_angle", -0.1057242556 + 0.0321500338j, 0.4660012566 + 0.6846422723j),
    ],
)
def test_a_seed_gives_the_draws_of_version_1(angles, of_many, of_one):
    options = {"paths": (3, 2, 1), "angles": angles, "seed": 5}
    codebook = irslib.linear_codebook(SURFACE, (2, 1))
    many = random_channels(SURFACE, 3, **options).mode_matrices(codebook)
    one = irslib.random_channel(SURFACE, users=2, **options).mode_matrices(codebook)
    assert (many.sum(), one.sum()) == pytest.approx((of_many, of_one), abs=1e-9)


def test_in_a_region_each_hop_is_uniform_over_its_own_sector():
    region = Region(Sector((-40, -20), (5, 10)), Sector((0, 60), (-30, -10)))
    batch = random_channels(SURFACE, 1000, paths=(3, 2, 1), region=region)
    singly = Channels.stack(
        [irslib.random_channel(SURFACE, region=region, seed=s) for s in range(60)]
    )
    for channels in batch, singly:
        ends = channels.incident, channels.reflected
        for (a_x, a_y), sector in zip(ends, region.ends, strict=True):
            vertical = np.arcsin(a_y.ravel())
            horizontal = np.arcsin(a_x.ravel() / np.cos(vertical))
            for angle, (low, high) in zip(
                (horizontal, vertical), sector.bounds, strict=True
            ):
                assert low <= angle.min() and angle.max() <= high
                assert stats.kstest(angle, "uniform", (low, high - low)).pvalue > 1e-3


@pytest.mark.parametrize("draw", [irslib.random_channel, random_channels])
def test_a_region_is_checked(draw):
    where = (SURFACE,) if draw is irslib.random_channel else (SURFACE, 3)
    with pytest.raises(TypeError, match="region must be"):
        draw(*where, region=Sector(0, 0))
    with pytest.raises(ValueError, match="angles must be 'uniform'"):
        draw(*where, region=Region(Sector(0, 0), Sector(0, 0)), angles="solid_angle")


def test_each_link_has_its_stated_power_whatever_its_paths():
    channels = random_channels(SURFACE, 4000, paths=(1, 3, 5), direct_gain=0.2)
    hop = 1 / SURFACE.peak_response
    assert (abs(channels.right) ** 2).sum(axis=1).mean() == pytest.approx(hop, rel=0.05)
    assert (abs(channels.left) ** 2).sum(axis=2).mean() == pytest.approx(hop, rel=0.05)
    assert (abs(channels.direct) ** 2).mean() == pytest.approx(0.2, rel=0.05)


def test_the_ends_are_half_wave_arrays_that_see_uniform_angles():
    channels = random_channels(SURFACE, 1500, paths=(1, 1, 1), receive_antennas=3)
    for vectors in channels.left[:, :, 0], channels.right[:, 0]:
        steps = np.angle(vectors[:, 1:] / vectors[:, :-1])
        np.testing.assert_allclose(
            steps, np.broadcast_to(steps[:, :1], steps.shape), atol=1e-9
        )
        angles = np.arcsin(steps[:, 0] / np.pi)
        assert stats.kstest(angles, "uniform", (-np.pi / 2, np.pi)).pvalue > 1e-3


STATES = np.array([0.9, -0.3 + 0.52j, 0.1 - 0.4j])


def test_real_states_reflect_in_every_form_of_the_channel():
    real = irslib.with_states(irslib.quadratic_codebook(SURFACE, (2, 2)), STATES)
    channel = irslib.random_channel(SURFACE, paths=(3, 2, 1), seed=1)
    numbers = np.rint(real.phases * 3 / (2 * np.pi)).astype(int).reshape(4, -1)
    h_r, h_i = channel.from_surface[0].matrix, channel.to_surface.matrix
    expected = [
        channel.direct[0].matrix + SURFACE.cell_factor * h_r @ np.diag(row) @ h_i
        for row in STATES[numbers]
    ]
    for found in (
        channel.mode_matrices(real)[:, 0],
        [channel.phase_shift_matrix(w, states=real.states)[0] for w in real.phases],
        irslib.sound([channel, channel], real).matrices[1],
    ):
        np.testing.assert_allclose(found, expected, atol=1e-12)


def test_tiles_of_real_cells_equal_eq1():
    tile = random_codebook(Surface((2, 2), SURFACE.spacing), 4)
    tile, selection = irslib.with_states(tile, STATES), [[0, 3], [1, 1], [2, 0]]
    channel, commands = (
        irslib.random_channel(SURFACE),
        irslib.tile_phases(tile, selection),
    )
    np.testing.assert_allclose(
        channel.tiled_matrix(tile, selection),
        channel.phase_shift_matrix(commands, states=tile.states),
    )


def test_channels_print_in_a_line():
    channel = irslib.random_channel(SURFACE, users=3, paths=(4, 2, 1))
    assert repr(channel) == (
        "<Channel: users 3, antennas 2 × 4, paths 4 in and 2 out, "
        "on 6 × 4 cells of 0.5 × 0.3 λ>"
    )
    link = dataclasses.replace(channel.from_surface[0], gains=[0.3j, 0.1])
    assert repr(link) == "<Link: senders 24, receivers 2, paths 2, gain -10.0 dB>"
    assert repr(random_channels(SURFACE, 20_000, paths=(2, 3, 8))) == (
        "<Channels: trials 20000, antennas 2 × 4, paths 2 in and 3 out, "
        "direct -30.0 dB, on 6 × 4 cells of 0.5 × 0.3 λ>"
    )


def test_training_warns_that_it_keeps_the_first_user_alone():
    surface = irslib.Surface(4)
    channels = [irslib.random_channel(surface, users=3, seed=k) for k in range(2)]
    with pytest.warns(UserWarning, match="3 users, but only the first"):
        irslib.sound(channels, irslib.dft_codebook(surface))
