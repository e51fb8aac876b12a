"""The bounds, the average and the worst case."""

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st
from scipy import optimize, special

import irslib
from irslib import Codebook, Surface, to_db
from irslib._fast import sums
from irslib.exact.worst_case import has_shared_null
from tests.support import (
    DATA,
    PAPER,
    codebooks,
    entangled,
    exact_db,
    random_codebook,
    random_pair,
    seeds,
    surfaces,
    worst_db,
)

ZERO = -np.inf
# Computed without this library: M_t, then linear and quadratic (average, worst).
REFERENCE = [
    (2, ZERO, ZERO, -22.91, -34.01),
    (3, -39.46, -52.04, -19.70, -26.62),
    (5, ZERO, ZERO, -16.40, -26.24),
    (8, -20.73, -30.47, -13.15, -17.80),
    (10, ZERO, ZERO, -12.81, -21.05),
    (12, -12.32, -28.71, -10.26, -20.92),
    (20, -2.83, -7.83, -3.23, -8.06),
]
ODD_SPACINGS = [0.5, 0.125, 0.3, (1.3, 0.2)]


@pytest.mark.parametrize("row", REFERENCE)
def test_reference_values(row):
    m, *expected = row
    pair = (
        irslib.linear_codebook(PAPER, (m, m)),
        irslib.quadratic_codebook(PAPER, (m, m)),
    )
    found = [score(codebook) for codebook in pair for score in (exact_db, worst_db)]
    assert found == pytest.approx(expected, abs=0.01)
    assert to_db(irslib.average_efficiency(pair[1])) == pytest.approx(
        expected[2], abs=0.1
    )


@given(surfaces, seeds)
def test_corollary_1(surface, seed):
    codebook, bound = irslib.dft_codebook(surface), irslib.dft_lower_bound(surface)
    gamma = irslib.power_efficiency(codebook, *random_pair(200, seed))
    assert irslib.DFT_LIMIT <= bound <= gamma.min() + 1e-12
    halfway = 0.5 / np.array(surface.size)
    assert irslib.efficiency_at(codebook, *halfway) == pytest.approx(bound)


@given(surfaces, st.integers(0, 6), st.integers(0, 6))
def test_corollary_2(surface, more_x, more_y):
    modes = np.ceil(irslib.linear_modes_needed(surface)).astype(int) + [more_x, more_y]
    codebook, bound = (
        irslib.linear_codebook(surface, modes),
        irslib.linear_lower_bound(surface, modes),
    )
    assert bound <= irslib.worst_case_efficiency(codebook) + 1e-9
    peak = [axis.starts[-1] for axis in codebook.gradients]
    assert irslib.efficiency_at(codebook, *peak) == pytest.approx(1)


def test_corollary_2_is_tight_with_unequal_spacings_and_needs_its_condition():
    surface = Surface((20, 24), (0.5, 0.125))
    bound = irslib.linear_lower_bound(surface, (15, 9))
    assert worst_db(irslib.linear_codebook(surface, (15, 9))) == pytest.approx(
        to_db(bound), abs=0.01
    )
    with pytest.raises(ValueError, match=r"modes must be at least \(10.0, 6.0\)"):
        irslib.linear_lower_bound(surface, (15, 5))


@given(codebooks)
def test_parseval_bound(codebook):
    surface = codebook.surface
    a_x, a_y = (np.arange(32) / (32 * d) for d in surface.spacing)
    powers = (
        np.abs(irslib.response_at(codebook, a_x[:, None], a_y) / surface.peak_response)
        ** 2
    )
    np.testing.assert_allclose(powers.mean(axis=(0, 1)), 1 / surface.cell_count)
    assert (
        powers.max(axis=-1).mean()
        <= irslib.ideal_efficiency(surface, codebook.modes) + 1e-12
    )


def averages_by_quadrature(codebook):
    """Gauss-Legendre in both θ and the midpoint rule in both φ: no series, no dice."""
    nodes, weights = np.polynomial.legendre.leggauss(26)
    theta = (nodes + 1) * np.pi / 4
    incident = irslib.Direction(
        theta[:, None, None, None], np.arange(37)[:, None, None] * 2 * np.pi / 37
    )
    reflected = irslib.Direction(theta[:, None], (np.arange(43) + 0.3) * 2 * np.pi / 43)
    cost = (1 / irslib.power_efficiency(codebook, incident, reflected)).mean(
        axis=(1, 3)
    )
    laws = {"uniform": weights, "solid_angle": weights * np.sin(theta)}
    return {name: -to_db(w @ cost @ w / w.sum() ** 2) for name, w in laws.items()}


@pytest.mark.slow
@pytest.mark.parametrize("spacing", ODD_SPACINGS)
def test_exact_average_equals_integration_over_the_four_angles(spacing):
    surface = Surface((7, 5), spacing)
    for codebook in (
        irslib.quadratic_codebook(surface, (3, 2)),
        random_codebook(surface, 4),
    ):
        for angles, expected in averages_by_quadrature(codebook).items():
            assert exact_db(codebook, angles=angles) == pytest.approx(
                expected, abs=0.01
            )


@pytest.mark.slow
@pytest.mark.parametrize("spacing", ODD_SPACINGS)
@pytest.mark.parametrize("design", [irslib.linear_codebook, irslib.quadratic_codebook])
def test_separable_and_general_methods_agree(spacing, design):
    codebook = design(Surface((20, 14), spacing), (3, 3))
    for score in exact_db, worst_db:
        assert score(entangled(codebook)) == pytest.approx(score(codebook), abs=0.01)


def test_a_narrow_near_null_is_resolved():
    # With a tiny width the shared nulls fill in, and the average grows in step with it.
    row = Surface((20, 1))
    coarse, fine = (
        exact_db(irslib.quadratic_codebook(row, (5, 1), width=w)) for w in (1e-4, 1e-6)
    )
    assert coarse - fine == pytest.approx(20, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("spacing", ODD_SPACINGS)
@pytest.mark.parametrize("count", [2, 5])
def test_worst_case_equals_an_independent_search(spacing, count):
    codebook = random_codebook(Surface((6, 5), spacing), count, seed=3)

    weights, turns = np.exp(1j * codebook.phases), 2j * np.pi * np.array(spacing)

    def level(point):
        x, y = turns * point * 2 / max(np.hypot(*point), 2)
        totals = weights @ np.exp(y * np.arange(5)) @ np.exp(x * np.arange(6))
        return 20 * np.log10(abs(totals).max() / 30)

    a = np.linspace(-2, 2, 801)
    grid = np.where(
        np.hypot(a[:, None], a) <= 2, irslib.efficiency_map(codebook, a, a), 1
    )
    starts = a[
        np.array(np.unravel_index(np.argsort(grid, axis=None)[:25], grid.shape)).T
    ]
    options = {"xatol": 1e-9, "fatol": 1e-6}
    found = min(
        optimize.minimize(level, s, method="Nelder-Mead", options=options).fun
        for s in starts
    )
    assert worst_db(codebook) == pytest.approx(found, abs=0.01)


@pytest.mark.parametrize(
    "codebook",
    [
        irslib.quadratic_codebook(PAPER, (1, 1)),
        irslib.linear_codebook(Surface((21, 8), 0.37), (7, 9)),
        entangled(irslib.linear_codebook(Surface(12), (4, 5))),
        random_codebook(Surface(8), 1),
    ],
    ids=["one quadratic mode", "one axis", "not separable", "isolated nulls"],
)
def test_a_shared_null_gives_exactly_zero(codebook):
    assert irslib.worst_case_efficiency(codebook) == 0
    assert irslib.average_efficiency(codebook, method="exact") == 0


@given(st.integers(2, 60), st.floats(-1, 1), st.sampled_from([0, 1e-4]), seeds)
def test_a_null_off_the_grid_is_told_from_a_near_null(cells, aim, noise, seed):
    # A beam is a polynomial on the unit circle, so its dips lie by the roots.
    profile = np.random.default_rng(seed).normal(np.pi * aim * np.arange(cells), noise)
    row = Codebook.from_axes(Surface((cells, 1)), [profile], [[0]])
    roots = np.roots(np.exp(1j * profile))
    on_circle = np.polyval(np.exp(1j * profile), roots / abs(roots)) / cells
    least = abs(on_circle).min() ** 2
    assume(not 1e-20 < least < 1e-16)
    assert has_shared_null(row) == (least < 1e-18)


def test_a_null_that_no_direction_reaches_does_not_count():
    # A flat 2 × 2 surface at λ/8 has its nulls at A = ±4, and γ = Π cos²(π A / 8).
    mirror = Codebook.from_phases(Surface(2, 0.125), np.zeros((1, 2, 2)))
    assert irslib.worst_case_efficiency(mirror) == pytest.approx(0.5, rel=1e-3)
    # One mode whose only nulls are near the corners of the period, outside the disc.
    corners = Codebook.from_phases(Surface(2, 0.2), [[[0, 0], [0, 0.3]]])
    assert not corners.separable
    assert exact_db(corners) == pytest.approx(
        averages_by_quadrature(corners)["uniform"], abs=0.01
    )


@pytest.mark.slow
@settings(max_examples=15)
@given(codebooks, seeds)
def test_worst_case_is_below_every_sample_and_the_average(codebook, seed):
    worst = irslib.worst_case_efficiency(codebook)
    assert (
        worst
        <= irslib.power_efficiency(codebook, *random_pair(500, seed)).min() * 1.002
    )
    assert worst * 0.998 <= irslib.average_efficiency(codebook, method="exact") <= 1


def test_monte_carlo_is_seeded_and_matches_its_samples():
    codebook = irslib.quadratic_codebook(PAPER, (3, 3))
    options = {"samples": 150_000, "seed": 4}
    gamma = irslib.sample_efficiency(codebook, **options)
    average = irslib.average_efficiency(codebook, **options)
    assert len(gamma) == 150_000 and average == pytest.approx(1 / np.mean(1 / gamma))
    assert average != irslib.average_efficiency(codebook, samples=150_000, seed=5)
    outage = irslib.outage_probability(codebook, [0, 0.01, 1], **options)
    np.testing.assert_allclose(outage, [0, np.mean(gamma < 0.01), 1])


@pytest.mark.parametrize("samples", [300, 100_000])
@pytest.mark.parametrize(
    "codebook",
    [
        irslib.linear_codebook(PAPER, (5, 5)),
        irslib.linear_codebook(Surface((32, 8), 0.25), (2, 8)),
        irslib.quadratic_codebook(PAPER, (1, 1)),
        random_codebook(Surface(8), 1),
    ],
    ids=["lines of nulls", "on one axis", "one wide mode", "points"],
)
def test_monte_carlo_warns_of_a_shared_null(codebook, samples):
    assert worst_db(codebook) < -60
    with pytest.warns(UserWarning, match='null.*method="exact"') as caught:
        irslib.average_efficiency(codebook, samples=samples)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row[0])
def test_monte_carlo_is_silent_and_right_for_the_papers_design(row):
    codebook = irslib.quadratic_codebook(PAPER, (row[0], row[0]))
    assert to_db(irslib.average_efficiency(codebook)) == pytest.approx(row[3], abs=0.1)


@pytest.mark.parametrize(
    ("cells", "count", "pair"),
    [
        (20, 16, (4, 4)),
        ((32, 8), 16, (8, 2)),
        ((20, 1), 6, (6, 1)),
        ((4, 9), 7, (1, 7)),
    ],
)
@pytest.mark.filterwarnings("ignore:modes=7 is the total")
def test_one_number_of_modes_gives_the_squarest_patches(cells, count, pair):
    assert irslib.quadratic_codebook(Surface(cells), count).modes == pair


@pytest.mark.slow
def test_thin_ridges_of_a_general_codebook_are_resolved():
    codebook = irslib.linear_codebook(PAPER, (7, 7))
    assert exact_db(entangled(codebook)) == pytest.approx(exact_db(codebook), abs=0.005)


def rounded_linear(cells, m, rounding):
    linear = irslib.linear_codebook(Surface(cells), (m, m))
    return Codebook.from_phases(linear.surface, rounding(linear.phases))


def average_on_a_graded_mesh(codebook, nulls):
    """(10.2) at λ/2, on a mesh that crowds towards the known `nulls` of each axis."""
    t = np.arange(-22, 22, 0.2)
    gaps, share = np.diff([*nulls, nulls[0] + 2])[:, None], special.expit(t)
    a = (np.array(nulls)[:, None] + gaps * share).ravel()
    widths = (gaps * share * (1 - share) * 0.2).ravel()
    waves = np.exp(1j * np.pi * np.outer(a, np.arange(codebook.surface.cells[0])))
    height = 0
    for weights in np.exp(1j * codebook.phases):
        height = np.maximum(height, abs(waves @ weights @ waves.T) / weights.size)
    k = np.arange(300)
    taper = np.where(k, 1, 0.5) * np.exp(-8 * (k / 300) ** 4)
    basis = taper[:, None] * np.cos(np.pi * np.outer(k, a)) * widths
    spectrum = special.j0(np.pi * np.hypot(k[:, None], k) / 2) ** 4
    return -to_db((basis @ height**-2.0 @ basis.T * spectrum).sum())


@pytest.mark.slow
@pytest.mark.parametrize("noise", [1e-2, 1e-4, 1e-6])
def test_lifted_nulls_are_integrated(noise):
    rng = np.random.default_rng(0)
    codebook = rounded_linear(6, 3, lambda phases: rng.normal(phases, noise))
    expected = average_on_a_graded_mesh(codebook, [1 / 3, 1, 5 / 3])
    assert exact_db(codebook) == pytest.approx(expected, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rounding", "expected"),  # from `average_on_a_graded_mesh`, which is slow here
    [(np.float32, -87.198), (lambda phases: phases.round(6), -97.444)],
)
def test_lifted_nulls_on_the_papers_surface_take_few_points(
    rounding, expected, monkeypatch
):
    points, waves = [], sums.waves

    def counted(turns, cells):
        points.append(len(turns))
        return waves(turns, cells)

    monkeypatch.setattr(sums, "waves", counted)
    assert exact_db(rounded_linear(20, 5, rounding)) == pytest.approx(
        expected, abs=0.02
    )
    assert sum(points) < 5e6


def test_a_linear_codebook_that_matlab_saved_in_single_precision():
    codebook = irslib.load_codebook(DATA / "brought" / "linear_single.mat")
    assert -100 < exact_db(codebook) <= -60


@pytest.mark.slow
def test_curved_lines_of_lifted_nulls_are_integrated():
    # A symmetric 1-bit pattern has a real beam, whose nulls are curves. Noise lifts
    # them, and the average then grows in step with the noise.
    rng = np.random.default_rng(0)
    half = np.pi * rng.integers(0, 2, (6, 6))
    phases, noise = half + half[::-1, ::-1], rng.normal(size=(3, 6, 6))
    coarse, fine = (
        exact_db(Codebook.from_phases(Surface(6), phases + size * noise))
        for size in (1e-5, 1e-7)
    )
    assert coarse - fine == pytest.approx(20, abs=0.02)


def test_a_separable_codebook_saved_to_six_decimals():
    x = irslib.linear_codebook(Surface((20, 1)), (5, 1)).axes[0].round(6)
    row = Codebook.from_axes(Surface((20, 1)), x, [[0]])
    t = np.arange(-30, 30, 0.02)
    share = special.expit(t)
    a = (np.arange(20)[:, None] + share).ravel() / 10
    gamma = (
        abs(np.exp(1j * x) @ np.exp(1j * np.pi * np.outer(range(20), a))) ** 2 / 400
    ).max(axis=0)
    # For a uniform solid angle each end's a_x is uniform, so the folded sum is too.
    expected = -to_db((1 / gamma).reshape(20, -1).mean(0) @ (share * (1 - share)) / 50)
    assert exact_db(row, angles="solid_angle") == pytest.approx(expected, abs=0.02)
