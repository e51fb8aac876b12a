import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.linalg import dft

import irslib
from irslib import Codebook, Surface
from tests.support import PAPER, codebooks, random_codebook

UNEVEN = Surface((6, 4), (0.5, 0.3))


def weights(codebook):
    return np.exp(1j * codebook.phases)


def printed(surface, modes, quadratic):
    """(9) and (11), cell by cell as the paper has them."""
    result = np.ones((*modes, *surface.cells), complex)
    for index in np.ndindex(result.shape):
        for t in range(2):
            m, n, d = index[t], index[2 + t], surface.spacing[t]
            step = min(4, 1 / d) / modes[t]
            curve = step / (2 * surface.cells[t]) * n**2 if quadratic else 0
            result[index] *= np.exp(-2j * np.pi * d * (curve + m * step * n))
    return result.reshape(-1, *surface.cells)


def test_eq5_dft_matrix():
    matrix = weights(irslib.dft_codebook(UNEVEN)).reshape(24, 24)
    np.testing.assert_allclose(matrix, np.kron(dft(6), dft(4)), atol=1e-12)


@pytest.mark.parametrize("surface", [UNEVEN, Surface((5, 3), (0.25, 1.2))])
def test_eq9_as_printed(surface):
    ours = weights(irslib.linear_codebook(surface, (3, 2)))
    np.testing.assert_allclose(ours, printed(surface, (3, 2), False), atol=1e-12)


@pytest.mark.parametrize("surface", [UNEVEN, Surface((5, 3), (0.25, 1.2))])
def test_eq11_as_printed(surface):
    ours = weights(irslib.quadratic_codebook(surface, (3, 2)))
    np.testing.assert_allclose(ours, printed(surface, (3, 2), True), atol=1e-12)


@pytest.mark.parametrize("spacing", [0.5, 0.125])
def test_zero_width_is_the_linear_design(spacing):
    surface = Surface((6, 4), spacing)
    flat = irslib.quadratic_codebook(surface, (3, 2), width=0)
    np.testing.assert_allclose(
        flat.phases, irslib.linear_codebook(surface, (3, 2)).phases
    )


def test_dense_quadratic_intervals_tile_the_reachable_range():
    starts, width = irslib.quadratic_codebook(Surface(40, 0.125), (5, 5)).gradients[0]
    np.testing.assert_allclose([*starts, starts[-1] + width], np.linspace(-2, 2, 6))


def test_from_phases_finds_the_split_and_keeps_the_phases():
    original = irslib.quadratic_codebook(UNEVEN, (3, 2))
    wrapped = original.phases % (2 * np.pi)
    found = Codebook.from_phases(UNEVEN, wrapped)
    assert found.separable and found.modes == (3, 2)
    np.testing.assert_array_equal(found.phases, wrapped)
    wrapped[5, 3, 2] += 1e-8
    assert not Codebook.from_phases(UNEVEN, wrapped).separable
    assert random_codebook(UNEVEN, 6).modes == (6, 1)


@given(codebooks, st.integers(1, 4))
def test_quantize_picks_the_nearest_level(codebook, bits):
    rounded = irslib.quantize(codebook, bits)
    alphabet = np.exp(2j * np.pi * np.arange(2**bits) / 2**bits)
    nearest = np.abs(weights(codebook)[..., None] - alphabet).min(axis=-1)
    np.testing.assert_allclose(
        np.abs(weights(codebook) - weights(rounded)), nearest, atol=1e-7
    )
    assert np.abs(weights(rounded)[..., None] - alphabet).min(axis=-1).max() < 1e-12
    np.testing.assert_array_equal(irslib.quantize(rounded, bits).phases, rounded.phases)


def test_one_bit_beams_have_twins():
    rounded = irslib.quantize(irslib.quadratic_codebook(PAPER, (3, 3)), 1)
    here, twin = (irslib.response_at(rounded, s * 0.31, s * -0.72) for s in (1, -1))
    np.testing.assert_allclose(here, twin.conj(), atol=1e-9)


@pytest.mark.parametrize(
    ("surface", "count", "pair"),
    [
        (PAPER, 144, (12, 12)),
        (Surface((8, 16)), 50, (5, 10)),
        (Surface((6, 1)), 4, (4, 1)),
    ],
)
def test_one_number_is_the_whole_size_split_to_suit_the_surface(surface, count, pair):
    for design in irslib.linear_codebook, irslib.quadratic_codebook:
        np.testing.assert_array_equal(
            design(surface, count).phases, design(surface, pair).phases
        )
    assert irslib.nested_codebooks(surface, count)[-1].modes == pair
    worst = irslib.worst_case_efficiency(irslib.linear_codebook(surface, count))
    assert irslib.linear_lower_bound(surface, count) == pytest.approx(worst, rel=1e-3)


@pytest.mark.parametrize("design", [irslib.linear_codebook, irslib.quadratic_codebook])
@pytest.mark.parametrize(("total", "pair"), [(14, (7, 2)), (13, (13, 1)), (10, (5, 2))])
def test_a_lopsided_total_warns_and_shows_the_pair(design, total, pair):
    words = rf"{pair[0]} × {pair[1]} modes.*modes=\({total}, {total}\)"
    with pytest.warns(UserWarning, match=words) as caught:
        assert design(irslib.Surface(20), total).modes == pair
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("cells", "modes"),
    [(20, 25), (20, 12), (20, 8), (20, 1), (20, (7, 2)), ((48, 12), 14), ((64, 1), 13)],
)
def test_a_split_that_suits_the_surface_or_was_asked_for_does_not_warn(cells, modes):
    codebook = irslib.quadratic_codebook(irslib.Surface(cells), modes)
    assert len(codebook) == np.prod(modes)
