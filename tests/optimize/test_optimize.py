from functools import cache, partial
from itertools import pairwise

import numpy as np
import pytest
import threadpoolctl
from hypothesis import given, settings, strategies as st
from scipy import optimize

import irslib
from irslib import Region, Sector, Surface, to_db
from irslib.optimize import lbfgs, score
from irslib.optimize.baselines import filled, ranked_splits
from irslib.optimize.goals import Goal
from irslib.optimize.lattice import Lattice, roundest_lattices
from irslib.optimize.lattice_search import LatticeGrid
from irslib.optimize.levels import Polygon
from irslib.optimize.twist import best_twist
from irslib.optimize.windows import windowed
from tests.cells import TUNABLE
from tests.support import (
    PAPER,
    blas_threads,
    brute_force,
    exact_db,
    mode_pairs,
    random_pair,
    surfaces,
)

STREET = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))
SMALL = Surface(6)
QUICK = 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "factor", "level"),
    [("average", 1.32, -15.0), ("worst_case", 1.49, -18.3)],
)
def test_widening(objective, factor, level):
    codebook = irslib.widened_codebook(PAPER, (5, 5), objective=objective)
    assert codebook.gradients[0].width == pytest.approx(0.4 * factor)
    assert to_db(score(codebook, objective)) == pytest.approx(level, abs=0.06)


@cache
def searched(modes, objective, bits, region):
    """On the paper's surface, at the default effort and seed."""
    return irslib.optimized_codebook(
        PAPER, modes, objective=objective, bits=bits, region=region
    )


def judged_db(codebook, objective, region):
    """A score that shares nothing with the search's grids or the exact methods."""
    if region is not None:  # the angles themselves, from edge to edge

        def at(h, v):
            user = irslib.wall_direction(h.clip(-60, 60), v.clip(-30, 0))
            return irslib.power_efficiency(
                codebook, irslib.wall_direction(-30, 10), user
            )

        step = 0.1
        grid = np.meshgrid(np.linspace(-60, 60, 1201), np.linspace(-30, 0, 301))
        gamma = at(*grid)
    elif objective == "average":
        gamma = irslib.power_efficiency(codebook, *random_pair(100_000))
    else:
        # Random pairs miss the bottom of a sharp dip. At λ/2 users reach a whole
        # period, and the lattice repeats any part of it that holds a whole patch.
        a = np.linspace(
            0, 4 / np.sqrt(len(codebook)), 801 if len(codebook) < 99 else 321
        )
        paths = np.exp(1j * np.pi * np.outer(a, np.arange(20))) / 20
        gamma = 0
        for phases in codebook.phases:
            gamma = np.maximum(gamma, abs(paths @ np.exp(1j * phases) @ paths.T) ** 2)
        at, step = partial(irslib.efficiency_at, codebook), a[1]
        grid = np.meshgrid(a, a, indexing="ij")
    if objective == "average":
        return to_db(1 / np.mean(1 / gamma))
    # A dip is a cusp between grid points, so look closely round the lowest ones.
    lowest, near = np.argsort(gamma, axis=None)[:300], np.linspace(-step, step, 17)
    u, v = (axis.flat[lowest][:, None, None] for axis in grid)
    return to_db(at(*np.broadcast_arrays(u + near[:, None], v + near)).min())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("modes", "objective", "bits", "region", "target"),
    [
        (7, "average", None, None, -18.65),
        (25, "average", None, None, -13.40),
        (100, "average", None, None, -8.20),
        (25, "worst_case", None, None, -15.0),
        (400, "worst_case", None, None, -6.2),
        (25, "average", 1, None, -14.9),
        (16, "average", None, STREET, -9.5),
        (16, "worst_case", None, STREET, -12.3),
        (16, "average", 1, STREET, -12.0),
    ],
)
def test_targets(modes, objective, bits, region, target):
    codebook = searched(modes, objective, bits, region)
    level = to_db(score(codebook, objective, region=region))
    assert len(codebook) == modes and level > target
    assert judged_db(codebook, objective, region) == pytest.approx(level, abs=0.04)
    if bits:
        assert set(np.unique(codebook.phases)) == {0, np.pi}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("surface", "modes", "station", "users"),
    [
        (Surface(16, 0.25), 5, (45, 20), ((-70, 10), (-40, -5))),
        (Surface((32, 12), 0.7), 23, (0, 0), ((-45, 45), (-20, 20))),
        (Surface(40), 11, (60, -5), ((-50, -10), (-25, 0))),
        (Surface(24, 0.4), 12, ((-40, -20), (5, 15)), ((0, 60), (-30, 0))),
        (Surface(20), 6, (-30, 10), ((-60, 60), -10)),
    ],
)
def test_other_sites_come_as_near_to_their_ideal(surface, modes, station, users):
    region = Region(Sector(*station), Sector(*users))
    ours = irslib.optimized_codebook(surface, modes, region=region, effort=0.3)
    fitted = irslib.fitted_codebook(surface, modes, region)
    level, rival = (to_db(score(c, "average", region=region)) for c in (ours, fitted))
    ideal = to_db(irslib.ideal_efficiency(surface, modes, region=region))
    # With nearly a mode for each spot, as at the first site, (15.4) widens the gap.
    assert rival + 0.5 < level < ideal < level + (3 if ideal > -3 else 2.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("surface", "modes"),
    [(Surface(32), 13), (Surface((24, 10), 0.7), 11), (Surface(16, 0.25), 17)],
)
def test_other_surfaces_come_as_near_to_their_ideal(surface, modes):
    ours = irslib.optimized_codebook(surface, modes, effort=0.3)
    assert to_db(score(ours, "average") * surface.cell_count / modes) > -1.6


@pytest.mark.slow
@settings(max_examples=12)
@given(
    surfaces,
    mode_pairs,
    st.booleans(),
    st.sampled_from(["average", "worst_case"]),
    st.sampled_from([None, 1, 2]),
    st.sampled_from([None, STREET]),
)
def test_never_worse_than_the_papers_designs_or_the_twist(
    surface, pair, free, objective, bits, region
):
    count = pair[0] * pair[1]
    ours = irslib.optimized_codebook(
        surface,
        count if free else pair,
        objective=objective,
        bits=bits,
        region=region,
        effort=QUICK,
    )
    assert len(ours) == count and ours.surface == surface
    assert free or ours.modes == pair
    merit = score(ours, objective, region=region)
    for design in irslib.linear_codebook, irslib.quadratic_codebook:
        baseline = design(surface, pair)
        baseline = irslib.quantize(baseline, bits) if bits else baseline
        assert merit >= score(baseline, objective, region=region) * (1 - 1e-3)
    twist = irslib.twisted_codebook(
        surface, count, objective=objective, bits=bits, region=region
    )
    assert merit >= score(twist, objective, region=region) * (1 - 1e-3)
    if bits:
        np.testing.assert_allclose(np.exp(1j * 2**bits * ours.phases), 1, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "modes", "target"), [(64, 256, -13.30), (200, 100, -26.35)]
)
def test_large_surfaces_get_a_lattice_that_beats_the_twist(cells, modes, target):
    surface = Surface(cells)
    ours = irslib.optimized_codebook(surface, modes, effort=0.3)
    assert len(ours) == modes and ours.lattice is not None
    assert exact_db(ours) > target
    assert exact_db(ours) > exact_db(irslib.twisted_codebook(surface, modes)) + 0.03


@pytest.mark.slow
@pytest.mark.parametrize(
    ("states", "target"),
    [(TUNABLE, -17.55), (np.array([0.9, 0.6 * np.exp(2j * np.pi / 3)]), -18.35)],
)
def test_targets_for_real_cells(states, target):
    ours = irslib.optimized_codebook(PAPER, 25, states=states)
    commands = ours.phases * len(states) / (2 * np.pi)
    np.testing.assert_allclose(commands, np.rint(commands), atol=1e-9)
    sums = np.fft.fft2(states[np.rint(commands).astype(int)], (201, 201)) / 400
    # At λ/2 the users fill the period nearly evenly, so a plain mean comes close.
    plain = -to_db(np.mean(1 / (abs(sums) ** 2).max(axis=0)))
    assert exact_db(ours) > target
    assert exact_db(ours) == pytest.approx(plain, abs=0.1)


@pytest.mark.slow
@settings(max_examples=10)
@given(
    st.lists(st.complex_numbers(min_magnitude=0.1, max_magnitude=0.99), min_size=2),
    st.integers(1, 6),
    st.sampled_from([None, STREET]),
)
def test_any_states_do_at_least_as_well_as_the_papers_design(states, modes, region):
    surface = Surface((5, 4))
    ours = irslib.optimized_codebook(
        surface, (modes, 1), states=states, region=region, effort=QUICK
    )
    paper = irslib.with_states(irslib.quadratic_codebook(surface, (modes, 1)), states)
    assert ours.states.tolist() == states and np.isin(ours.weights, states).all()
    merit = score(ours, "average", region=region)
    assert merit >= score(paper, "average", region=region) * (1 - 1e-3)


@pytest.mark.parametrize("loose", [True, False])
@pytest.mark.parametrize(
    "states", [[0.9, -0.5j], [0.2, -0.4, 0.8], [0.9, -0.8j, 0.1, -0.4, 0.5j]]
)
def test_the_walk_meets_each_outer_state_and_knows_its_slope(states, loose):
    polygon = Polygon.of_states(np.array(states, complex))
    corners = 2 * np.pi * np.arange(len(polygon.corners)) / len(polygon.corners)
    met = np.array(states)[polygon.numbers(corners)]
    assert set(met) == set(states) - {0.1, 0.2}
    np.testing.assert_allclose(polygon.walk(corners, loose)[0], met, atol=1e-6)
    up, down = (polygon.walk(corners + 0.4 + h, loose)[0] for h in (1e-3, -1e-3))
    slopes = polygon.walk(corners + 0.4, loose)[1]
    np.testing.assert_allclose((up - down) / 2e-3, slopes, atol=1e-3)


@pytest.mark.parametrize(
    ("station", "horizontal", "vertical"),
    [
        ((-30, 10), 20, -5),
        ((-30, 30), 0, (-30, 0)),
        ((-30, 10), (-60, 60), -10),
        ((-30, 10), (10, 10.001), (-40, 0)),
        ((90, 0), 90, (-90, 90)),
    ],
    ids=["point", "upright line", "level line", "sliver", "grazing"],
)
def test_the_worst_case_of_a_thin_region_is_really_raised(
    station, horizontal, vertical
):
    surface = Surface(12)
    region = Region(Sector(*station), Sector(horizontal, vertical))
    ours = irslib.optimized_codebook(
        surface, 3, objective="worst_case", region=region, effort=0.03
    )
    h, v = (np.linspace(np.min(a), np.max(a), 4001) for a in (horizontal, vertical))

    def scanned_db(codebook):
        ends = irslib.wall_direction(*station), irslib.wall_direction(h, v)
        power = abs(brute_force(codebook, *ends) / (np.pi * 144)) ** 2
        return to_db(power.max(axis=1).min())

    level = to_db(score(ours, "worst_case", region=region))
    assert level == pytest.approx(scanned_db(ours), abs=0.03)
    fitted = irslib.fitted_codebook(surface, 3, region, objective="worst_case")
    assert level > scanned_db(fitted) - 0.03
    assert level > to_db(irslib.ideal_efficiency(surface, 3, region=region)) - 5


@pytest.mark.parametrize("bits", [None, 3])
def test_spare_modes_go_to_the_weak_corners(bits):
    surface = Surface(8)
    goal = Goal.checked(surface, "average", bits=bits)
    four = goal.on_cells(irslib.quadratic_codebook(surface, (2, 2)))
    seven = filled(four, goal, (7, 1))
    np.testing.assert_allclose(seven.weights[:4], four.weights)
    # Half a patch is a quarter of the period, on each axis.
    beams = abs(np.fft.ifft2(seven.weights, (16, 16)))
    np.testing.assert_allclose(beams[4:], np.roll(beams[:3], 4, (1, 2)), atol=1e-9)
    assert score(seven, "average") > 1.2 * score(four, "average")


def test_splits_are_ranked_for_the_shape_of_the_surface_or_region():
    assert ranked_splits(Goal(Surface((32, 8))), 17)[0] == (8, 2)
    assert ranked_splits(Goal(Surface((1, 30))), 7)[0] == (1, 7)
    assert ranked_splits(Goal(PAPER), 16)[0] == (4, 4)
    assert ranked_splits(Goal(PAPER, region=STREET), 16)[0] == (8, 2)


def test_widening_for_a_region_tunes_for_its_users():
    spot = Region(Sector(0, 0), Sector((10, 20), (-10, 0)))
    ours = irslib.widened_codebook(SMALL, 4, objective="worst_case", region=spot)
    others = [irslib.widened_codebook(SMALL, (2, 2), objective="worst_case")]
    others += [irslib.quadratic_codebook(SMALL, 4, width=w) for w in (0.5, 1, 2)]
    levels = [score(each, "worst_case", region=spot) for each in others]
    assert ours.modes == (2, 2)
    assert score(ours, "worst_case", region=spot) > max(levels)


@pytest.mark.parametrize("objective", ["average", "worst_case"])
def test_a_rival_that_is_barely_better_is_not_dismissed_at_a_glance(objective):
    close = [irslib.quadratic_codebook(SMALL, (3, 3), width=w) for w in (1.0, 1.001)]
    worse, better = sorted(close, key=lambda codebook: score(codebook, objective))
    goal = Goal.checked(SMALL, objective)
    assert goal.best(worse, [better]) is goal.best(better, [worse]) is better


def test_the_seed_fixes_the_result_and_a_pair_is_its_product():
    a, b, c = (
        irslib.optimized_codebook(SMALL, modes, seed=seed, effort=QUICK).phases
        for modes, seed in (((2, 2), 1), (4, 1), (4, 2))
    )
    assert np.array_equal(a, b) and not np.array_equal(a, c)
    for modes in 4, (2, 2):
        design = irslib.lattice_design(SMALL, modes, seed=1, effort=QUICK)
        assert np.array_equal(a, design.codebook.phases)


@pytest.mark.parametrize(
    ("modes", "split"), [((2, 3), (2, 3)), (9, (3, 3)), (1, (1, 1))]
)
@pytest.mark.parametrize("bits", [None, 2])
def test_a_separable_search_stays_separable(modes, split, bits):
    ours = irslib.optimized_codebook(
        SMALL, modes, bits=bits, separable=True, effort=QUICK
    )
    assert ours.separable and ours.modes == split and ours.design == "optimized"


def test_a_surface_of_many_cells_gets_a_prime_number_of_modes():
    surface = Surface(64)
    ours = irslib.optimized_codebook(surface, 13, effort=QUICK)
    twelve = irslib.quadratic_codebook(surface, (4, 3))
    levels = [irslib.average_efficiency(c, samples=2000) for c in (ours, twelve)]
    assert len(ours) == 13 and levels[0] > levels[1]


@pytest.mark.parametrize("options", [{}, {"bits": 2}, {"separable": True}])
def test_progress_rises_to_one(options):
    shares = []
    irslib.optimized_codebook(SMALL, 6, effort=QUICK, progress=shares.append, **options)
    assert len(shares) > 2 and shares[0] > 0 and shares[-1] == 1
    assert all(a <= b for a, b in pairwise(shares))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"modes": 0}, ValueError, "modes"),
        ({"modes": 2.5}, ValueError, "modes"),
        ({"modes": 10**9}, ValueError, "modes to optimise"),
        ({"modes": (600, 1)}, ValueError, "modes per axis"),
        ({"effort": 1e9}, ValueError, "effort.*1,000"),
        ({"effort": 0}, ValueError, "effort"),
        ({"progress": 3}, TypeError, "progress"),
        ({"region": STREET.incident}, TypeError, "region"),
        ({"region": STREET, "angles": "solid_angle"}, ValueError, "angles"),
        ({"states": [1.1, -1]}, ValueError, "amplify"),
        ({"states": [1, -1], "bits": 2}, ValueError, "leave out bits"),
        ({"states": [1, -1], "separable": True}, ValueError, "separable"),
        ({"surface": Surface(513)}, ValueError, "cells per axis"),
        ({"surface": Surface(500), "modes": 999, "bits": 1}, ValueError, "phases"),
        ({"surface": Surface(200, 20), "region": STREET}, ValueError, "beam areas"),
    ],
)
def test_bad_input_is_refused_before_the_search(options, error, message):
    arguments = {"surface": PAPER, "modes": 4, "progress": pytest.fail} | options
    with pytest.raises(error, match=message):
        irslib.optimized_codebook(**arguments)


def test_a_search_runs_on_one_blas_thread_and_gives_the_others_back(monkeypatch):
    seen = set()

    def search():
        seen.clear()
        irslib.optimized_codebook(
            SMALL, 4, effort=QUICK, progress=lambda _: seen.add(blas_threads())
        )
        return seen, blas_threads()

    for name in "OMP", "OPENBLAS", "MKL":
        monkeypatch.delenv(f"{name}_NUM_THREADS", raising=False)
    search()  # loads SciPy's BLAS, which is a second one
    with threadpoolctl.threadpool_limits(2, "blas"):
        assert search() == ({1}, 2)
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
        assert search() == ({2}, 2)


@given(st.integers(1, 60), surfaces)
def test_a_lattice_has_distinct_points_and_is_closed_under_addition(modes, surface):
    lattice = roundest_lattices(surface, modes)[0]
    points = np.rint(lattice.points() * modes).astype(int) % modes
    members = set(map(tuple, points))
    assert len(members) == modes
    assert set(map(tuple, (points + points[-1]) % modes)) == members
    area = abs(np.linalg.det(lattice.brick(surface)))
    assert area == pytest.approx(surface.cell_count / modes)


@pytest.mark.parametrize("cells", [(5, 4), (41, 43)], ids=["matrices", "FFTs"])
def test_a_lattice_grid_holds_every_mode_by_equation_6(cells):
    surface, lattice = Surface(cells, (0.5, 0.7)), Lattice(2, 3, 1)
    prototype = np.random.default_rng(0).uniform(0, 7, surface.cells)
    gradients = lattice.points() / surface.spacing
    codebook = irslib.LatticeDesign(surface, prototype, gradients).codebook
    grid = LatticeGrid(surface, lattice, 3)
    ours = abs(grid.fields(np.exp(1j * prototype)[None])[:, 2, 1])
    a = complex(1 / grid.along_x.points / 0.5, 2 / grid.along_y.points / 0.7)
    user = irslib.Direction(np.arcsin(abs(a)), np.angle(a))
    expected = abs(brute_force(codebook, irslib.Direction(0, 0), user))
    expected /= surface.cell_factor * surface.cell_count
    np.testing.assert_allclose(np.sort(ours), np.sort(expected), atol=1e-5)


@pytest.mark.parametrize(("p", "q"), [(4, 1), (8, 6)])
@pytest.mark.parametrize("kind", ["average", "worst_case", "region", "lattice", "fft"])
def test_gradient_equals_finite_differences(p, q, kind):
    surface, modes = Surface((5, 4), 0.3), 3
    if kind == "lattice":
        grid, modes = LatticeGrid(surface, Lattice(1, 5, 2), 4), 1
    elif kind == "fft":
        surface = Surface((41, 43))
        grid, modes = LatticeGrid(surface, Lattice(2, 3, 1), 3), 1
    elif kind == "region":
        grid = Goal(surface, region=STREET).grid(4)
    else:
        grid = Goal(surface, kind).grid(4)
    shape = 2, modes, *surface.cells
    cells, direction = np.exp(7j * np.random.default_rng(0).random(shape))
    forward, backward = (
        grid.loss(cells + h * direction, p, q)[0] for h in (2e-3, -2e-3)
    )
    slope = np.vdot(grid.loss(cells, p, q)[1], direction).real
    assert (forward - backward) / 4e-3 == pytest.approx(slope, rel=0.02)


@pytest.mark.parametrize("bits", [None, 1])
def test_windows_round_the_patches_lose_next_to_nothing(bits):
    goal = Goal.checked(Surface(48), "average", bits=bits)
    twist, whole = best_twist(goal, 48), goal.grid(3)
    near = windowed(whole, twist.patches, goal.twins)
    cells = twist.codebook((48, 1), bits).weights.astype(np.complex64)
    assert near.values(48) < whole.values(48) / 2
    assert near.cost(cells, 1) == pytest.approx(whole.cost(cells, 1), abs=0.005)
    ours, expected = (grid.loss(cells, 16, 1)[1] for grid in (near, whole))
    assert np.linalg.norm(ours - expected) < 0.1 * np.linalg.norm(expected)


def test_lbfgs_solves_rosenbrock():
    found = lbfgs.minimize(
        lambda x: (optimize.rosen(x), optimize.rosen_der(x)), np.zeros(6), 300
    )
    np.testing.assert_allclose(found, 1, atol=1e-3)
