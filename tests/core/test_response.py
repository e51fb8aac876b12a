import tracemalloc

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from phased_array import array_factor_uv
from scipy import integrate

import irslib
from irslib import Direction, Surface
from tests.support import (
    PAPER,
    brute_force,
    codebooks,
    mode_pairs,
    random_codebook,
    random_pair,
    seeds,
    surfaces,
)


def assert_same(ours, reference, surface, within=1e-10):
    assert np.shape(ours) == np.shape(reference)
    np.testing.assert_allclose(
        ours, reference, rtol=0, atol=within * surface.peak_response
    )


@given(codebooks, seeds)
def test_eq6_brute_force(codebook, seed):
    pair = random_pair(7, seed)
    assert_same(
        irslib.response(codebook, *pair), brute_force(codebook, *pair), codebook.surface
    )


@given(codebooks, seeds)
def test_eq4_brute_force(codebook, seed):
    pair = random_pair(7, seed)
    powers = np.abs(brute_force(codebook, *pair) / codebook.surface.peak_response) ** 2
    gamma, best = (
        irslib.power_efficiency(codebook, *pair),
        irslib.best_mode(codebook, *pair),
    )
    np.testing.assert_allclose(gamma, powers.max(axis=-1), atol=1e-12)
    np.testing.assert_allclose(powers[np.arange(7), best], gamma, atol=1e-12)
    assert ((gamma >= 0) & (gamma <= 1)).all()


@pytest.mark.parametrize(
    "codebook",
    [
        irslib.quadratic_codebook(PAPER, (2, 3)),
        random_codebook(PAPER, 2),
        random_codebook(PAPER, 21),
    ],
)
def test_many_blocks_and_broadcasting(codebook):
    incident = Direction(np.linspace(-1, 1, 41)[:, None], 0.4)
    reflected = Direction(np.linspace(-1.5, 1.5, 53), 2.0)
    expected = brute_force(codebook, incident, reflected)
    assert_same(irslib.response(codebook, incident, reflected), expected, PAPER)
    best = irslib.best_mode(codebook, incident, reflected)
    np.testing.assert_array_equal(best, np.abs(expected).argmax(axis=-1))


def test_plain_floats_and_empty_arrays():
    codebook = irslib.dft_codebook(PAPER)
    assert irslib.response(codebook, Direction(0.1), Direction(0.2)).shape == (400,)
    assert isinstance(
        irslib.power_efficiency(codebook, Direction(0.1), Direction(0)), float
    )
    assert irslib.response(codebook, Direction([]), Direction(0)).shape == (0, 400)


def test_a_long_row_stays_accurate():
    codebook, pair = random_codebook(Surface((4096, 1), 0.7), 2), random_pair(20)
    assert_same(
        irslib.response(codebook, *pair), brute_force(codebook, *pair), codebook.surface
    )


def test_agrees_with_phased_array_modeling():
    codebook, pair = (
        random_codebook(Surface((20, 13), (0.5, 0.3)), 1),
        random_pair(3000),
    )
    x, y = np.indices((20, 13)).reshape(2, -1) * [[0.5], [0.3]]
    weights = 4 * np.pi * 0.15 * np.exp(1j * codebook.phases.ravel())
    theirs = array_factor_uv(*irslib.direction_sum(*pair), x, y, weights, 2 * np.pi)
    assert_same(irslib.response(codebook, *pair)[:, 0], theirs, codebook.surface)


@given(codebooks, seeds)
def test_reciprocity(codebook, seed):
    a, b = random_pair(5, seed)
    assert_same(
        irslib.response(codebook, a, b),
        irslib.response(codebook, b, a),
        codebook.surface,
    )


@given(codebooks, st.floats(-2, 2), st.floats(-2, 2), st.integers(-2, 2))
def test_periodicity(codebook, a_x, a_y, turns):
    d_x, d_y = codebook.surface.spacing
    moved = irslib.response_at(codebook, a_x + turns / d_x, a_y - 1 / d_y)
    assert_same(moved, irslib.response_at(codebook, a_x, a_y), codebook.surface)


@given(codebooks)
def test_map_equals_the_pointwise_efficiency(codebook):
    a_x, a_y = np.linspace(-2, 2, 37), np.linspace(-1, 1.3, 5)
    expected = irslib.efficiency_at(codebook, a_x[:, None], a_y)
    np.testing.assert_allclose(
        irslib.efficiency_map(codebook, a_x, a_y), expected, atol=1e-12
    )


def test_cosine_pattern_scales_power_by_both_cosines():
    codebook = irslib.dft_codebook(PAPER)
    mirror = Direction.from_degrees(60), Direction.from_degrees(-60)
    assert irslib.power_efficiency(
        codebook, *mirror, cell_pattern="cosine"
    ) == pytest.approx(0.25)
    assert abs(
        irslib.response(codebook, *mirror, cell_pattern="cosine")[0]
    ) == pytest.approx(200 * np.pi)


@settings(max_examples=15)
@given(codebooks, seeds)
def test_cosine_pattern_at_unequal_angles(codebook, seed):
    """Each end sees the cells' area shrunk by the height of its own unit vector."""
    pair = random_pair(7, seed)
    seen_i, seen_r = (np.sqrt(1 - end.a_x**2 - end.a_y**2) for end in pair)
    expected = brute_force(codebook, *pair) * np.sqrt(seen_i * seen_r)[:, None]
    g = irslib.response(codebook, *pair, cell_pattern="cosine")
    assert_same(g, expected, codebook.surface, 1e-6)
    np.testing.assert_allclose(
        irslib.power_efficiency(codebook, *pair, cell_pattern="cosine"),
        np.abs(expected / codebook.surface.peak_response).max(axis=-1) ** 2,
        atol=1e-6,
    )


def test_memory_does_not_grow_with_modes_times_directions():
    codebook, pair = (
        irslib.quadratic_codebook(Surface(200), (50, 50)),
        random_pair(20_000),
    )
    tracemalloc.start()
    irslib.power_efficiency(codebook, *pair)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6  # directions × modes alone would be 800 MB


@given(surfaces, mode_pairs, seeds)
def test_eq7_equals_the_sum(surface, modes, seed):
    pair = random_pair(7, seed)
    for codebook in (
        irslib.dft_codebook(surface),
        irslib.linear_codebook(surface, modes),
    ):
        assert_same(
            irslib.closed_form_response(codebook, *pair),
            brute_force(codebook, *pair),
            surface,
        )


@pytest.mark.parametrize("theta", [0, 1e-13, 1e-7, np.pi / 6, np.pi / 2])
@pytest.mark.parametrize("spacing", [0.5, 1.0])
def test_eq7_at_boresight_and_grating_lobes(theta, spacing):
    codebook, end = irslib.dft_codebook(Surface((8, 5), spacing)), Direction(theta)
    expected = brute_force(codebook, end, end)
    assert_same(
        irslib.closed_form_response(codebook, end, end), expected, codebook.surface
    )


def quadrature(offset, width, length):
    def integrand(x):
        return np.exp(2j * np.pi * (offset * x - width * x**2 / (2 * length)))

    return integrate.quad(
        integrand, 0, length, complex_func=True, limit=400, epsabs=1e-11
    )[0]


@given(st.floats(-1, 2), st.floats(0, 2), st.floats(0.5, 15))
def test_eq12_quadrature(offset, width, length):
    expected = quadrature(offset, width, length)
    assert irslib.chirp_integral(offset, width, length) == pytest.approx(
        expected, abs=1e-8
    )


@pytest.mark.parametrize("theta", [-0.9, -0.2, 0.0, 0.35, 1.2])
def test_eq13_equals_eq12(theta):
    surface, modes = Surface((20, 12), (0.5, 0.4)), (5, 3)
    reflected = Direction(theta, 0.7)
    ours = irslib.closed_form_response(
        irslib.quadratic_codebook(surface, modes), Direction(0), reflected
    )
    factors = []
    for t, a in enumerate([reflected.a_x, reflected.a_y]):
        period = 1 / surface.spacing[t]
        width, row = period / modes[t], []
        for m in range(modes[t]):
            aliases = a - m * width + period * np.arange(-2, 3)
            nearest = aliases[np.abs(aliases - width / 2).argmin()]
            row.append(quadrature(nearest, width, surface.size[t]))
        factors.append(row)
    assert_same(ours, 4 * np.pi * np.outer(*factors).ravel(), surface, 1e-9)


def erfi_with_60_digits(offset, width, length):
    with mpmath.workdps(60):
        theta, nu = -mpmath.pi * mpmath.mpf(width) / length, 2 * mpmath.pi * offset
        s = mpmath.sqrt(1j / (4 * theta))
        bracket = mpmath.erfi(s * (2 * theta * length + nu)) - mpmath.erfi(s * nu)
        front = mpmath.sqrt(mpmath.pi) / (4 * theta * s)
        return complex(front * mpmath.exp(-1j * nu**2 / (4 * theta)) * bracket)


@pytest.mark.parametrize("width", [2.0, 0.4, *10.0 ** -np.arange(2, 21, 1.5)])
def test_eq14_high_precision(width):
    for offset in 0, width / 2, width, -width, 1e-7, 0.03, -0.77:
        expected = erfi_with_60_digits(offset, width, 10)
        assert irslib.chirp_integral(offset, width, 10) == pytest.approx(
            expected, abs=1e-9
        )


def test_eq13_tends_to_the_sum_as_the_cells_shrink():
    errors = []
    for cells in 20, 80, 320:
        mode = irslib.quadratic_mode(Surface(cells, 10 / cells), width=0.4)
        exact, closed = (
            irslib.response_at(mode, 0.1, 0.2),
            irslib.closed_form_response_at(mode, 0.1, 0.2),
        )
        errors.append(abs(closed[0] / exact[0] - 1))
    assert errors[2] < errors[1] / 3 < errors[0] / 9
