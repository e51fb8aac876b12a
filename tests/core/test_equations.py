"""The paper in one file: against plain sums and integrals, and against the library."""

import ast
import doctest
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import quad

import irslib
from irslib import Surface, equations as eq
from tests.support import (
    ROOT,
    brute_force,
    codebooks,
    mode_pairs,
    random_codebook,
    random_pair,
    seeds,
    surfaces,
    worst_db,
)

SOURCE = inspect.getsource(eq)
starts = st.tuples(st.floats(-2, 2), st.floats(-2, 2))
widths = st.tuples(*[st.just(0.0) | st.floats(0.02, 2)] * 2)


def sums(seed, count=7):
    return np.random.default_rng(seed).uniform(-2, 2, (2, count))


def assert_same(found, expected, scale=1.0):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9 * scale)


def all_responses(codebook, a_x, a_y):
    spacing = codebook.surface.spacing
    return np.array([eq.response(mode, spacing, a_x, a_y) for mode in codebook.phases])


def test_the_file_is_short_and_plain():
    assert len(SOURCE.splitlines()) < 250
    kinds = {type(node) for node in ast.walk(ast.parse(SOURCE))}
    assert not kinds & {ast.ClassDef, ast.Raise, ast.Assert}


def test_it_has_the_papers_equations_in_order():
    numbers = re.findall(r'^    """\((\d+)\)', SOURCE, re.MULTILINE)
    assert numbers == [str(number) for number in range(1, 15)]


def test_a_copy_works_without_the_library(tmp_path):
    (tmp_path / "paper.py").write_text(SOURCE, "utf-8")
    program = (
        "import sys; sys.modules['irslib'] = None\n"
        "import paper\n"
        "print(abs(paper.quadratic_response(20, 0.5, 0, 0, 0, 0)))\n"
        "print(abs(paper.sheet_response(20, 0.5, 0, 0.4, 0.2, 0.2)))\n"
        "print(abs(paper.quadratic_response(20, 0.5, 0, 0.4, 0.2, 0.2)))\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, check=True
    )
    peak, integral, closed = map(float, done.stdout.split())
    assert peak == pytest.approx(400 * np.pi)
    assert closed == pytest.approx(integral)


# Against references that use neither the file nor the library's sums


@given(surfaces, seeds)
def test_the_response_is_the_sum_over_cells(surface, seed):
    codebook, ends = random_codebook(surface, 1, seed), random_pair(6, seed)
    a = sum(np.array(eq.direction_cosines(end.theta, end.phi)) for end in ends)
    found = eq.response(codebook.phases[0], surface.spacing, *a)
    assert_same(found, brute_force(codebook, *ends)[:, 0], surface.peak_response)


@pytest.mark.parametrize("shape", [(), (3,), (2, 3)])
def test_a_response_has_the_shape_of_the_directions(shape):
    a, phases = np.full(shape, 0.1), eq.quadratic_phases((6, 4), 0.5, 0, 0.5)
    assert phases.shape == (6, 4)
    assert np.shape(eq.response(phases, 0.5, a, a)) == shape
    for form in eq.quadratic_response, eq.sheet_response:
        assert np.shape(form((6, 4), 0.5, 0, 0.5, a, a)) == shape


@given(surfaces, starts, widths)
def test_a_quadratic_modes_gradient_sweeps_its_interval(surface, start, width):
    phases = eq.quadratic_phases(surface.cells, surface.spacing, start, width)
    assert phases[0, 0] == 0
    for t, line in enumerate([phases[:, 0], phases[0]]):
        gradient = -np.diff(line) / (2 * np.pi * surface.spacing[t])
        along = (np.arange(len(gradient)) + 0.5) / len(line)
        assert_same(gradient, start[t] + width[t] * along)


@given(surfaces, seeds)
def test_lemma_1_is_the_sum_in_size_and_phase(surface, seed):
    mode = np.random.default_rng(seed).integers(surface.cells)
    cells, spacing = surface.cells, surface.spacing
    a_x, a_y = sums(seed)
    a_x[0], a_y[0] = mode / surface.size  # where the printed form is 0/0
    expected = eq.response(eq.dft_phases(cells, mode), spacing, a_x, a_y)
    found = eq.dft_response(cells, spacing, mode, a_x, a_y)
    assert_same(found, expected, surface.peak_response)
    assert abs(found[0]) == pytest.approx(surface.peak_response)


@pytest.mark.parametrize(
    ("cells", "spacing", "modes"),
    [((8, 8), 0.5, (8, 8)), ((9, 4), (0.5, 0.3), (7, 3)), ((10, 6), 0.2, (6, 4))],
)
def test_the_corollaries_give_the_least_efficiency(cells, spacing, modes):
    def least(phases, period):
        # Each grid holds the points midway between two beams.
        grids = (np.linspace(-p / 2, p / 2, 4 * m + 1) for p, m in period)
        a = np.meshgrid(*grids)
        g = np.array([eq.response(mode, spacing, *a) for mode in phases])
        return eq.power_efficiency(g, cells, spacing).min()

    d = np.broadcast_to(spacing, 2)
    dft = [eq.dft_phases(cells, mode) for mode in np.ndindex(cells)]
    assert least(dft, zip(1 / d, cells, strict=True)) == pytest.approx(
        eq.dft_bound(cells)
    )
    assert eq.dft_bound(cells) > 16 / np.pi**4
    linear = [eq.linear_phases(cells, spacing, modes, m) for m in np.ndindex(modes)]
    assert least(linear, zip(np.minimum(4, 1 / d), modes, strict=True)) == (
        pytest.approx(eq.linear_bound(cells, spacing, modes))
    )


@given(surfaces, starts, widths, seeds)
def test_proposition_1_is_the_integral(surface, start, width, seed):
    # Within half a period of the mode's interval, where no alias is nearer.
    offsets = sums(seed, 3) / 4.1 / np.array(surface.spacing)[:, None]
    a = offsets + (np.array(start) + np.array(width) / 2)[:, None]
    mode = surface.cells, surface.spacing, start, width
    expected = eq.sheet_response(*mode, *a)
    assert_same(eq.quadratic_response(*mode, *a), expected, 100 * surface.peak_response)


def test_the_sheet_is_the_limit_of_small_cells():
    a_x, a_y = sums(0) / 4
    sheet = eq.sheet_response((8, 6), 0.5, (0.1, -0.3), (0.4, 0.2), a_x, a_y)
    phases = eq.quadratic_phases((8000, 600), (5e-4, 5e-3), (0.1, -0.3), (0.4, 0.2))
    cells = eq.response(phases, (5e-4, 5e-3), a_x, a_y)
    assert np.abs(cells - sheet).max() < 0.01 * np.abs(sheet).max()


@pytest.mark.parametrize("theta", [-0.7, 0.3])
def test_the_antiderivative_holds_for_both_signs(theta):
    expected, _ = quad(
        lambda x: np.exp(1j * (theta * x**2 + 1.1 * x)), -1, 4, complex_func=True
    )
    low, high = eq.chirp_antiderivative(theta, 1.1, np.array([-1, 4]))
    assert high - low == pytest.approx(expected)


@given(seeds)
def test_both_models_give_the_product_of_the_papers_matrices(seed):
    rng = np.random.default_rng(seed)

    def draw(*shape):
        return rng.normal(size=shape) + 1j * rng.normal(size=shape)

    h_d, omega, sigma_r, sigma_i = draw(2, 3), draw(6), draw(4), draw(5)
    a_r, d_r, a_i, d_i = draw(2, 4), draw(6, 4), draw(6, 5), draw(3, 5)
    h_r = a_r @ np.diag(sigma_r) @ d_r.conj().T
    h_i = a_i @ np.diag(sigma_i) @ d_i.conj().T
    expected = h_d + h_r @ np.diag(omega) @ h_i
    assert_same(eq.phase_shift_model(h_d, h_r, omega, h_i), expected)
    g = eq.response_matrix(d_r, omega, a_i)
    assert_same(eq.mode_model(h_d, a_r, sigma_r, g, sigma_i, d_i), expected)


def test_the_yardstick_and_the_average():
    assert eq.ideal_efficiency((20, 10), (5, 2)) == 0.05
    assert eq.ideal_efficiency(4, 5) == 1
    assert eq.average_efficiency([1, 1 / 3]) == pytest.approx(0.5)


# The library's fast paths against the file


@given(surfaces, mode_pairs, st.data())
def test_the_designs_are_those_of_the_file(surface, modes, data):
    cells, spacing = surface.cells, surface.spacing
    mode = [data.draw(st.integers(0, count - 1)) for count in modes]
    width = np.divide(surface.gradient_range, modes)
    start = [eq.mode_starts(spacing[t], modes[t], width[t])[mode[t]] for t in range(2)]
    for design, expected in [
        (irslib.linear_codebook, eq.linear_phases(cells, spacing, modes, mode)),
        (irslib.quadratic_codebook, eq.quadratic_phases(cells, spacing, start, width)),
    ]:
        found = design(surface, modes).phases[np.ravel_multi_index(mode, modes)]
        assert_same(np.exp(1j * found), np.exp(1j * expected))
    dft = [eq.dft_phases(cells, mode) for mode in np.ndindex(cells)]
    assert_same(
        np.exp(1j * irslib.dft_codebook(surface).phases), np.exp(1j * np.array(dft))
    )


@given(codebooks, seeds)
def test_sums_at_points_are_those_of_the_file(codebook, seed):
    surface, a = codebook.surface, sums(seed)
    g = all_responses(codebook, *a)
    assert_same(irslib.response_at(codebook, *a), g.T, surface.peak_response)
    gamma = eq.power_efficiency(g, surface.cells, surface.spacing)
    assert_same(irslib.efficiency_at(codebook, *a), gamma)


STRUCTURES = {
    "row and column": lambda surface: irslib.quadratic_codebook(surface, (3, 2)),
    "lattice": lambda surface: irslib.twisted_codebook(surface, 7),
    "none": lambda surface: random_codebook(surface, 6),
}


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("surface", [Surface(8), Surface((9, 5), (0.4, 0.2))], ids=repr)
def test_maps_and_scores_are_those_of_the_file(structure, surface):
    codebook = STRUCTURES[structure](surface)

    def gamma(a_x, a_y):
        g = all_responses(codebook, a_x, a_y)
        return eq.power_efficiency(g, surface.cells, surface.spacing)

    a_x, a_y = np.linspace(-2, 2, 241), np.linspace(-2, 2, 201)
    expected = gamma(*np.meshgrid(a_x, a_y, indexing="ij"))
    assert_same(irslib.efficiency_map(codebook, a_x, a_y), expected)
    reached = np.hypot(a_x[:, None], a_y) <= 2
    least = irslib.to_db(expected[reached].min())
    assert worst_db(codebook) <= least + 0.01

    if structure != "none":  # whose deep nulls no sample resolves
        users = gamma(*irslib.direction_sum(*irslib.random_pairs(40_000, seed=1)))
        exact = irslib.average_efficiency(codebook, method="exact")
        assert exact == pytest.approx(eq.average_efficiency(users), rel=0.02)


@given(surfaces, starts, widths, seeds)
def test_the_stable_closed_form_is_that_of_the_file(surface, start, width, seed):
    a = sums(seed)
    found = irslib.closed_form_response_at(
        irslib.quadratic_mode(surface, start=start, width=width), *a
    )
    expected = eq.quadratic_response(surface.cells, surface.spacing, start, width, *a)
    assert_same(found[:, 0], expected, surface.peak_response)


@given(surfaces, seeds)
def test_the_channels_matrices_are_those_of_the_file(surface, seed):
    channel = irslib.random_channel(surface, seed=seed)
    codebook = random_codebook(surface, 1, seed)
    omega = eq.cell_factor(surface.spacing) * np.exp(1j * codebook.phases.ravel())
    d_r, a_i = channel.from_surface[0].departure, channel.to_surface.arrival
    found = channel.response_matrices(codebook)[0, 0]
    assert_same(found, eq.response_matrix(d_r, omega, a_i), surface.peak_response)


def test_the_example_on_its_page_runs_as_shown():
    page = (ROOT / "book" / "equations.md").read_text("utf-8")
    (text,) = re.findall(r"```pycon\n(.*?)```", page, re.DOTALL)
    example = doctest.DocTestParser().get_doctest(text, {}, "equations.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 0 and failed == 0
