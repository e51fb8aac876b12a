"""The rival designs, the other goals and the moment bound of Chapter 15."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import linalg, optimize, signal

import irslib
from irslib import Surface, to_db
from irslib.optimize import rivals
from irslib.optimize.goals import free_amplitudes, power_mean_design
from irslib.optimize.lattice import Lattice, LatticeDesign, roundest_lattices
from irslib.optimize.lattice_search import AmplitudeGrid, PowerMeanGrid
from irslib.optimize.moments import moment_bound
from tests.support import exact_db, seeds

SMALL = Surface((8, 6))


def same_up_to_a_ramp(first, second):
    turns = np.exp(1j * np.diff(first - second, 2))
    np.testing.assert_allclose(turns, 1, atol=1e-9)


def period_map(weights, points=48):
    """γ over one period, by a plain FFT of weights (M, Q_x, Q_y)."""
    sums = np.fft.fft2(weights, (points, points)) / weights[0].size
    return (abs(sums) ** 2).max(axis=0)


@pytest.mark.parametrize(("cells", "parts"), [(16, 2), (20, 2), (32, 4)])
def test_sub_arrays_are_those_of_xiao(cells, parts):
    size = cells // parts
    m, n = np.indices((parts, size))
    m += 1
    published = np.pi * (n * (-1 + (2 * m - 1) / size) - m * (size - 1) / size)
    ours = rivals.sub_arrays(cells, 0.5, parts, parts**2 / (cells / 2))
    same_up_to_a_ramp(-ours, published.ravel())


@given(st.integers(3, 40), st.integers(1, 12), st.floats(0.05, 1))
def test_step_chirps_are_those_of_du_and_jiang(cells, step, share):
    n = np.arange(cells)
    stair = n // step
    turns = step * share / cells * stair * (n - step * (stair + 1) / 2)
    ours = rivals.step_chirp(cells, 0.5, step, 2 * share)
    same_up_to_a_ramp(-ours, 2 * np.pi * turns)


@pytest.mark.parametrize("step", [3, 4, 5])
def test_a_step_chirp_over_a_period_is_franks_code(step):
    frank = 2 * np.pi / step * np.outer(range(step), range(step)).ravel()
    same_up_to_a_ramp(-rivals.step_chirp(step**2, 0.5, step, 2.0), frank)


@given(st.integers(3, 30), st.integers(1, 5), st.integers(31, 139))
def test_one_cell_stairs_are_the_papers_chirp_and_zadoff_chu(cells, root, length):
    width, n = root * cells / (length * 0.3), np.arange(cells)
    ours = rivals.step_chirp(cells, 0.3, 1, width)
    paper = irslib.quadratic_mode(Surface(cells, 0.3), width=width).axes[0][0]
    same_up_to_a_ramp(ours, paper)
    same_up_to_a_ramp(ours, -np.pi * root * n * (n + 1) / length)


@pytest.mark.parametrize("side", [3, 4, 7])
def test_the_plain_twist_of_one_mode_is_the_dft_matrix_with_its_flat_spectrum(side):
    weights = rivals.twisted_codebook(Surface(side), (1, 1)).weights[0]
    n = np.arange(side)
    middle = np.exp(1j * np.pi * (side - 1) / side * (n[:, None] + n))
    ratio = weights / (linalg.dft(side) * middle)
    np.testing.assert_allclose(ratio, ratio[0, 0], atol=1e-9)


@pytest.mark.parametrize(("cells", "modes"), [((24, 24), (3, 3)), ((32, 16), (4, 2))])
def test_the_plain_twist_lights_its_own_patch(cells, modes):
    weights = rivals.twisted_codebook(Surface(cells), modes).weights
    power = abs(np.fft.fft2(weights[0], np.multiply(cells, 4))) ** 2
    patch = np.roll(power, 16, (0, 1))[:33, :33]  # 8 by 8 beamwidths
    assert 0.87 < patch.sum() / power.sum() < 0.93
    assert patch[4:-4, 4:-4].min() > 0.4 * patch.mean()


@pytest.mark.parametrize(("cells", "modes"), [(20, (8, 2)), ((32, 16), (4, 4))])
def test_the_plain_twist_warns_of_oblong_patches(cells, modes):
    with pytest.warns(UserWarning, match="use irslib.twisted_codebook"):
        plain = rivals.twisted_codebook(Surface(cells), modes)
    fitted = irslib.twisted_codebook(Surface(cells), modes)
    assert plain.modes == fitted.modes == modes
    assert exact_db(fitted) > exact_db(plain) + 3


def test_random_phases_give_the_harmonic_sum():
    codebook = rivals.random_codebook(Surface(20), 25)
    mean = period_map(np.exp(1j * codebook.phases)).mean()
    assert mean == pytest.approx(np.sum(1 / np.arange(1, 26)) / 400, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["average", "worst_case"])
@pytest.mark.parametrize("family", rivals.FAMILIES)
def test_tuning_is_as_good_as_trying_every_pair(family, objective):
    def merit(design):
        gamma = period_map(np.exp(1j * design.codebook.phases), 60)
        return (
            1 / np.mean(1 / (gamma + 1e-12)) if objective == "average" else gamma.min()
        )

    profile = rivals.FAMILIES[family].profile
    options = list(product([1] if family == "quadratic" else [2, 3], [0.7, 1, 1.3]))
    tried = []
    for lattice, x, y in product(roundest_lattices(SMALL, 5), options, options):
        prototype = profile(8, 0.5, *x)[:, None] + profile(6, 0.5, *y)
        tried.append(merit(LatticeDesign(SMALL, prototype, 2 * lattice.points())))
    rival = rivals.tuned_rival(SMALL, 5, family, objective=objective)
    assert merit(rival.design) >= 0.99 * max(tried)
    x, y = (profile(q, 0.5, *s) for q, s in zip((8, 6), rival.settings, strict=True))
    np.testing.assert_allclose(rival.design.prototype, x[:, None] + y)


@pytest.mark.parametrize(("cells", "modes"), [(1, 1), ((5, 1), 3), (2, 7)])
def test_tiny_surfaces_have_the_other_goals_too(cells, modes):
    surface = Surface(cells)
    assert len(power_mean_design(surface, modes, 0, effort=0.001).codebook) == modes
    average, weights = free_amplitudes(surface, modes, effort=0.001)
    assert 0 < average <= 1 + 1e-6 and weights.shape == (modes, *surface.cells)


@pytest.mark.parametrize("family", rivals.FAMILIES)
@pytest.mark.parametrize(("cells", "modes"), [(1, 1), ((5, 1), 3), (2, 7)])
def test_tiny_surfaces_have_rivals_too(family, cells, modes):
    rival = rivals.tuned_rival(Surface(cells), modes, family, effort=0.02)
    assert len(rival.design.codebook) == modes


@pytest.mark.parametrize("order", [-1, 0, 0.5, 1, "amplitudes"])
def test_each_loss_and_its_gradient(order):
    lattice, free = Lattice(2, 2, 0), order == "amplitudes"
    if free:
        grid = AmplitudeGrid(SMALL, lattice, 6)
    else:
        grid = PowerMeanGrid(SMALL, lattice, 6, order=order)
    rng = np.random.default_rng(0)
    cells, change = np.exp(2j * np.pi * rng.random((2, 1 + free, 8, 6)))
    prototype = cells.sum(axis=0) / np.sqrt(np.mean(abs(cells.sum(axis=0)) ** 2))
    turns = np.tensordot(lattice.points(), np.indices((8, 6)), 1)
    sums = np.fft.fft2(prototype * np.exp(2j * np.pi * turns), (48, 36)) / 48
    powers, k = abs(sums) ** 2, -1 if free else order or 1e-6

    def mean(gamma):
        return pytest.approx(np.mean(gamma**k) ** (1 / k), rel=1e-4)

    value, gradient = grid.loss(cells, 4, 1)
    assert np.exp(-value) == mean(np.linalg.norm(powers, 4, axis=0))
    assert np.exp(-grid.cost(cells, 1)) == mean(powers.max(axis=0))
    up, down = (grid.loss(cells + h * change, 4, 1)[0] for h in (3e-3, -3e-3))
    assert (up - down) / 6e-3 == pytest.approx(np.vdot(gradient, change).real, abs=1e-3)


@pytest.mark.slow
def test_each_order_wins_at_its_own_mean():
    orders = (-1, 0.25, 1)
    designs = [power_mean_design(Surface(12), 9, s, effort=0.15) for s in orders]
    maps = [period_map(np.exp(1j * d.codebook.phases), 90) + 1e-12 for d in designs]
    for k, s in enumerate(orders):
        assert np.argmax([np.mean(gamma**s) ** (1 / s) for gamma in maps]) == k


@pytest.mark.slow
def test_free_amplitudes_keep_the_power_and_lie_between_phases_and_the_ideal():
    surface = Surface(12)
    average, weights = free_amplitudes(surface, 9, effort=0.15)
    np.testing.assert_allclose(np.mean(abs(weights) ** 2, axis=(1, 2)), 1)
    ends = (irslib.random_directions(20_000, seed=seed) for seed in (1, 2))
    waves = np.prod([irslib.steering_vector(surface, end) for end in ends], axis=0)
    gamma = (abs(waves @ weights.reshape(9, -1).T / 144) ** 2).max(axis=1)
    assert to_db(average) == pytest.approx(-to_db(np.mean(1 / gamma)), abs=0.03)
    phases_only = irslib.average_efficiency(
        irslib.optimized_codebook(surface, 9, effort=0.15)
    )
    assert phases_only < average < 9 / 144


@given(st.integers(1, 30), st.integers(1, 30), st.integers(1, 900))
def test_eq14_4_in_closed_form(q_x, q_y, modes):
    surface, share = Surface((q_x, q_y)), modes / (q_x * q_y)
    printed = 2 / 3 * np.sqrt(share * (1 + 0.5 / q_x**2) * (1 + 0.5 / q_y**2))
    assert moment_bound(surface, modes) == pytest.approx(min(1, printed))
    assert moment_bound(surface, modes, 1) == pytest.approx(min(1, share))


@given(seeds, st.floats(0, 3), st.integers(1, 40), st.integers(1, 4))
def test_no_codebook_passes_a_moment_bound(seed, disorder, modes, order):
    rng, surface = np.random.default_rng(seed), Surface((4, 3))
    ramps = np.tensordot(rng.uniform(0, 2 * np.pi, (modes, 2)), np.indices((4, 3)), 1)
    weights = np.exp(1j * (ramps + disorder * rng.normal(size=ramps.shape)))
    assert period_map(weights).mean() <= moment_bound(surface, modes, order) + 1e-9
    fourth = np.sum(abs(signal.convolve2d(weights[0], weights[0])) ** 2) / 12**4
    assert fourth <= moment_bound(surface, 1) ** 2 + 1e-12


@pytest.mark.slow
def test_a_search_for_the_mean_comes_near_the_bound_and_stays_below():
    surface = Surface((6, 1))

    def loss(phases):
        sums = np.fft.fft(np.exp(1j * phases.reshape(6, 6)), 600) / 6
        return -(abs(sums) ** 2).max(axis=0).mean()

    start = irslib.dft_codebook(surface).phases.ravel()
    start = start + np.random.default_rng(0).normal(scale=0.4, size=36)
    best = -optimize.minimize(loss, start).fun
    assert 0.94 * moment_bound(surface, 6) < best < moment_bound(surface, 6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rivals.tuned_rival(SMALL, 4, "frank"), "family must be one of"),
        (lambda: rivals.tuned_rival(SMALL, 10**9, "quadratic"), "limit"),
        (lambda: rivals.tuned_rival(Surface(512), 1, "sub_arrays"), "the scan"),
        (lambda: rivals.tuned_rival(SMALL, 4, "quadratic", effort=1e9), "effort"),
        (lambda: rivals.random_codebook(SMALL, 10**9), "limit"),
        (lambda: rivals.sub_arrays(8, 0.5, 0, 1.0), "parts must be at least 1"),
        (lambda: power_mean_design(SMALL, 4, 2), "order must lie between"),
        (lambda: free_amplitudes(SMALL, 10**9), "limit"),
        (lambda: moment_bound(SMALL, 4, 10**9), "order"),
    ],
)
def test_bad_requests_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
