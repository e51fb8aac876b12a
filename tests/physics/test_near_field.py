import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special

import irslib
from irslib import Direction, Surface, near_field_response
from irslib.physics.near_field import (
    cancel_curvature,
    near_field_efficiency,
    near_field_loss_db,
)
from tests.support import PAPER, codebooks, random_codebook, random_pair, seeds

NORMAL = Direction(0)
MIRROR = irslib.linear_codebook(PAPER, (1, 1))
distances = st.floats(15, 1e4)


def by_coordinates(codebook, ends, radii, weights=None):
    """(17.2) from the points in space, with its phase counted as in (6)."""
    surface = codebook.surface
    cells = np.indices(surface.cells).reshape(2, -1).T * surface.spacing
    cells = np.column_stack([cells - cells.mean(axis=0), np.zeros(len(cells))])
    waves = 1
    for end, r in zip(ends, radii, strict=True):
        unit = np.stack([end.a_x, end.a_y, np.cos(end.theta)], axis=-1)
        path = np.linalg.norm(r * unit[:, None] - cells, axis=-1)
        plane_to_corner = r - unit @ cells[0]
        waves = waves * r / path * np.exp(-2j * np.pi * (path.T - plane_to_corner).T)
    if weights is None:
        weights = np.exp(1j * codebook.phases)
    return surface.cell_factor * waves @ weights.reshape(len(codebook), -1).T


@given(codebooks, distances, distances, seeds)
def test_equation_17_2_and_its_efficiency(codebook, r_i, r_r, seed):
    ends, peak = random_pair(7, seed), codebook.surface.peak_response
    expected = by_coordinates(codebook, ends, (r_i, r_r)) / peak
    g = near_field_response(codebook, *ends, (r_i, r_r))
    np.testing.assert_allclose(g / peak, expected, atol=1e-9)
    gamma = near_field_efficiency(codebook, *ends, (r_i, r_r))
    np.testing.assert_allclose(gamma, (abs(expected) ** 2).max(axis=1), atol=1e-9)


@given(codebooks, st.sampled_from([1e13, 1e300, np.inf]))
def test_tends_to_the_sum_6(codebook, far):
    ends = random_pair(5)
    g = near_field_response(codebook, *ends, (far, np.inf))
    error = abs(g - irslib.response(codebook, *ends)).max()
    assert error < 1e-9 * codebook.surface.peak_response


@given(codebooks, distances)
def test_states_take_the_place_of_the_phasors(codebook, r):
    states, ends = np.array([0.9, -0.3 + 0.52j]), random_pair(3)
    real = irslib.with_states(codebook, states)
    weights = states[np.rint(real.phases / np.pi).astype(int)]
    np.testing.assert_allclose(
        near_field_response(real, *ends, (r, 40)),
        by_coordinates(real, ends, (r, 40), weights),
        atol=1e-9 * real.surface.peak_response,
    )
    with pytest.raises(ValueError, match="codebook has states"):
        cancel_curvature(real, NORMAL, r)


def test_distances_broadcast_across_many_blocks():
    codebook, radii = random_codebook(PAPER, 3), np.array([[20], [np.inf], [300]])
    ends = random_pair(50)
    g = near_field_response(codebook, *ends, (40, radii))
    assert g.shape == (3, 50, 3)
    for row, r in zip(g, (20, 1e8, 300), strict=True):
        np.testing.assert_allclose(
            row, by_coordinates(codebook, ends, (40, r)), atol=2e-3
        )
    assert near_field_response(codebook, NORMAL, NORMAL, (40, 50)).shape == (3,)
    assert near_field_response(codebook, NORMAL, NORMAL, (40, [])).shape == (0, 3)


@pytest.mark.parametrize("r", [400, 100, 69, 40])
def test_a_mirror_follows_fresnel_diffraction_by_a_square(r):
    u = PAPER.size[0] / np.sqrt(2 * r)
    expected = (np.hypot(*special.fresnel(u)) / u) ** 4
    for radii in (np.inf, r), (2 * r, 2 * r):
        gamma = near_field_efficiency(MIRROR, NORMAL, NORMAL, radii)
        assert gamma == pytest.approx(expected, rel=0.01)


def test_cancelling_the_curvature_restores_the_far_field():
    codebook = irslib.quadratic_codebook(PAPER, (3, 2))
    station, users = Direction.from_degrees(35, 140), random_pair(40)[0]
    far = irslib.response(codebook, station, users)

    def error(design):
        g = near_field_response(design, station, users, (60, np.inf))
        return abs(g - far).max() / abs(far).max()

    cancelled = cancel_curvature(codebook, station, 60)
    assert error(cancelled) < 0.04 and error(codebook) > 0.3
    assert cancelled.modes == (3, 2)
    unchanged = cancel_curvature(codebook, station, np.inf)
    np.testing.assert_array_equal(unchanged.phases, codebook.phases)


def test_the_loss_in_a_region_of_one_point_is_that_of_the_point():
    ahead = irslib.Sector(0, 0)
    loss = near_field_loss_db(
        MIRROR, (np.inf, 69), region=irslib.Region(ahead, ahead), samples=3
    )
    assert loss == pytest.approx(1.0, abs=0.05)  # (17.6)


def test_the_loss_compares_harmonic_means():
    codebook = irslib.dft_codebook(Surface(6))
    ends = [irslib.random_directions(4000, seed=seed) for seed in (5, 6)]
    near = (abs(by_coordinates(codebook, ends, (1e7, 4))) ** 2).max(axis=1)
    far = (abs(irslib.response(codebook, *ends)) ** 2).max(axis=1)
    expected = 10 * np.log10(np.mean(1 / near) / np.mean(1 / far))
    assert expected > 0.5
    loss = near_field_loss_db(codebook, (np.inf, 4), samples=4000)
    assert loss == pytest.approx(expected, abs=0.1)


def test_an_average_of_zero_has_no_loss():
    assert near_field_loss_db(MIRROR, (np.inf, 50), samples=10) is None


@pytest.mark.parametrize(
    ("radii", "error", "words"),
    [
        (50, TypeError, "distances must be a pair"),
        ("ab", TypeError, "distances must be a pair"),
        ((1, 2, 3), ValueError, "distances must be a pair"),
        ((0, 50), ValueError, "distances must be positive.*got 0"),
        ((50, -np.inf), ValueError, "distances must be positive.*-inf"),
        ((np.nan, 50), ValueError, "distances must be positive.*nan"),
        (("50", 50), TypeError, "distances must hold real numbers"),
        ((True, 50), TypeError, "distances must hold real numbers"),
        (([1, [2]], 50), TypeError, "distances must hold real numbers"),
        (([50, 60], [50, 60, 70]), ValueError, "do not broadcast"),
        ((np.full((9000, 1), 50), np.full(9000, 50)), ValueError, "the limit is"),
    ],
)
def test_bad_distances(radii, error, words):
    with pytest.raises(error, match=words):
        near_field_response(MIRROR, NORMAL, NORMAL, radii)


def test_other_bad_input():
    row = irslib.linear_codebook(Surface((5, 1)), (1, 1))
    with pytest.raises(ValueError, match="clear of the cells, got 1 "):
        near_field_response(row, NORMAL, Direction(np.pi / 2), (np.inf, 1))
    with pytest.raises(TypeError, match="codebook"):
        near_field_response(PAPER, NORMAL, NORMAL, (50, 50))
    with pytest.raises(TypeError, match="reflected"):
        near_field_response(MIRROR, NORMAL, 0.3, (50, 50))
    with pytest.raises(ValueError, match="corners.*got 5"):
        near_field_loss_db(MIRROR, (np.inf, 5))
    with pytest.raises(TypeError, match="region"):
        near_field_loss_db(MIRROR, (np.inf, 50), region="street")
    with pytest.raises(ValueError, match="direction must be a single one"):
        cancel_curvature(MIRROR, Direction([0, 1]), 50)
    with pytest.raises(TypeError, match="distance takes single numbers"):
        cancel_curvature(MIRROR, NORMAL, [50, 60])
