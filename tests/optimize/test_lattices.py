"""Codebooks that are one pattern on a lattice, and the scores by FFT."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import irslib
from irslib import Codebook, Region, Sector, Surface, to_db
from irslib.exact import grids, quadrature
from tests.core.test_regions import by_hand
from tests.support import (
    brute_force,
    exact_db,
    random_codebook,
    random_pair,
    seeds,
    surfaces,
    worst_db,
)

SECTOR = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))


def lattice_codebook(surface, columns, rows, slant, seed):
    """A random pattern on a lattice that is moved off the origin and shuffled."""
    rng = np.random.default_rng(seed)
    column, row = np.indices((columns, rows)).reshape(2, -1)
    shifts = np.column_stack([(column + row * slant / rows) / columns, row / rows])
    shifts = rng.permutation(shifts) + rng.random(2)
    prototype = rng.uniform(-7, 7, surface.cells)
    codebook = Codebook.from_lattice(surface, prototype, shifts)
    ramps = np.tensordot(shifts, np.indices(surface.cells), 1)
    assert np.allclose(codebook.phases, prototype - 2 * np.pi * ramps)
    return codebook


def written_out(codebook):
    """The same phases, with nothing known of their structure."""
    return replace(codebook, _phases=codebook.phases, lattice=None)


shapes = st.integers(1, 4), st.integers(2, 5), st.integers(0, 5), seeds
lattices = st.builds(lattice_codebook, surfaces, *shapes)


@given(lattices, seeds)
def test_eq6_for_a_lattice(codebook, seed):
    assert codebook.lattice is not None
    pair = random_pair(5, seed)
    assert np.allclose(irslib.response(codebook, *pair), brute_force(codebook, *pair))


@pytest.mark.slow
@settings(max_examples=12)
@given(
    st.sampled_from([Surface((7, 9)), Surface((9, 6), (0.3, 0.8)), Surface(8, 0.2)]),
    st.integers(2, 4),
    *shapes[1:],
    st.sampled_from(["uniform", "solid_angle"]),
)
def test_one_cell_scores_as_the_whole_period(surface, columns, rows, slant, seed, law):
    codebook = lattice_codebook(surface, columns, rows, slant, seed)
    plain = written_out(codebook)
    assert exact_db(codebook, angles=law) == pytest.approx(
        exact_db(plain, angles=law), abs=0.01
    )
    assert worst_db(codebook) == pytest.approx(worst_db(plain), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_cell_that_users_do_not_fill_is_not_scored_whole(seed):
    codebook = lattice_codebook(Surface((9, 8), (0.08, 0.5)), 1, 3, 1, seed)
    # The plain sum on a fine grid over the disc that users reach.
    a_x, a_y = np.linspace(-2, 2, 1001), np.linspace(-2, 2, 4001)
    along_x = np.exp(2j * np.pi * 0.08 * np.outer(a_x, range(9)))
    along_y = np.exp(2j * np.pi * 0.5 * np.outer(range(8), a_y))
    fields = along_x @ np.exp(1j * codebook.phases) @ along_y / 72
    least = to_db(abs(fields).max(axis=0)[np.hypot(a_x[:, None], a_y) <= 2].min() ** 2)
    assert least - 0.2 < worst_db(codebook) < least + 0.01


def test_a_cell_whose_corners_alone_are_out_of_reach_is_not_scored_whole():
    # Its sides are 3.6, so the disc of radius 2 passes them but not the corners.
    codebook = lattice_codebook(Surface((9, 8), 0.14), 2, 2, 1, seed=0)
    a = np.linspace(-2, 2, 1501)
    along_x, along_y = (np.exp(0.28j * np.pi * np.outer(a, range(q))) for q in (9, 8))
    heights = abs(along_x @ np.exp(1j * codebook.phases) @ along_y.T / 72).max(axis=0)
    least = to_db(heights[np.hypot(a[:, None], a) <= 2].min() ** 2)
    assert least - 0.2 < worst_db(codebook) < least + 0.01


def test_a_lattice_in_a_region():
    codebook = lattice_codebook(Surface((9, 8)), 2, 5, 2, seed=1)
    plain = written_out(codebook)
    assert exact_db(codebook, region=SECTOR) == pytest.approx(
        exact_db(plain, region=SECTOR), abs=1e-6
    )
    assert worst_db(codebook, SECTOR) == pytest.approx(worst_db(plain, SECTOR))


@given(st.builds(lattice_codebook, st.just(Surface((5, 4))), *shapes))
def test_a_lattice_is_recognised_in_wrapped_phases_and_lost_by_one_cell(codebook):
    phases = codebook.phases % (2 * np.pi)
    assert Codebook.from_phases(codebook.surface, phases).lattice is not None
    phases[-1, 3, 2] += 1e-6
    assert Codebook.from_phases(codebook.surface, phases).lattice is None


@pytest.mark.parametrize(
    "shifts",
    [
        [[0, 0], [0.25, 0], [0.5, 0]],
        [[0, 0], [0.5, 0], [0, 0.5], [0.25, 0.5]],
        [[0, 0], [0, 0], [0.5, 0.5], [0.5, 0.5]],
    ],
)
def test_shifts_off_a_lattice_are_scored_mode_by_mode(shifts):
    surface, pair = Surface((5, 4)), random_pair(9)
    codebook = Codebook.from_lattice(surface, np.arange(20).reshape(5, 4) ** 3, shifts)
    assert codebook.lattice is None
    assert np.allclose(irslib.response(codebook, *pair), brute_force(codebook, *pair))


@pytest.mark.slow
def test_a_large_lattice_is_scored_without_its_phases():
    tracemalloc.start()
    try:
        codebook = irslib.twisted_codebook(Surface(256), 1024)
        average, worst = exact_db(codebook), worst_db(codebook)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 1024 * 256**2 / 3
    small = irslib.twisted_codebook(Surface(64), 64)  # the same √(Q/M)
    assert average == pytest.approx(exact_db(small), abs=0.05)
    assert worst == pytest.approx(worst_db(small), abs=0.1)


@pytest.mark.parametrize(
    "codebook",
    [
        random_codebook(Surface((128, 120)), 2),
        lattice_codebook(Surface((128, 120)), 3, 2, 1, seed=0),
    ],
    ids=["any", "lattice"],
)
@pytest.mark.parametrize("error", [0, 1e-7], ids=["even", "nearly even"])
def test_a_map_by_fft_equals_the_sum(codebook, error):
    rng = np.random.default_rng(0)
    a_x, a_y = 0.123 + np.arange(400) / 192, 0.9 - np.arange(300) / 128
    a_x[5:] += error * rng.random(395)
    i, j = rng.integers(400, size=50), rng.integers(300, size=50)
    gamma = irslib.efficiency_map(codebook, a_x, a_y)
    assert gamma[i, j] == pytest.approx(by_hand(codebook, a_x[i], a_y[j]), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "region"), [((48, 40), None), (100, SECTOR)], ids=["all", "sector"]
)
def test_even_grids_agree_with_the_adaptive_rule(cells, region, monkeypatch):
    codebook = irslib.twisted_codebook(Surface(cells), 12, region=region, bits=2)
    with monkeypatch.context() as patch:
        patch.delattr(quadrature, "mean_cost")
        by_grids = exact_db(codebook, region=region)
    monkeypatch.setattr(grids, "LEAST_BEAMS", np.inf)
    assert by_grids == pytest.approx(exact_db(codebook, region=region), abs=0.01)


@pytest.mark.slow
def test_even_grids_go_down_into_deep_dips(monkeypatch):
    codebook = random_codebook(Surface(40), 3)
    assert worst_db(codebook) < exact_db(codebook) - 18
    with monkeypatch.context() as patch:
        patch.delattr(quadrature, "mean_cost")
        by_grids = exact_db(codebook)
    sampled = irslib.average_efficiency(codebook, samples=200_000)
    assert by_grids == pytest.approx(to_db(sampled), abs=0.03)


@pytest.mark.slow
def test_even_grids_do_not_step_over_a_shared_null():
    surface, (a_x, a_y) = Surface(40), (0.3217, -0.5861)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (4, 40, 40))
    # Each cell of the upper half cancels one of the lower half, in that direction.
    phases[:, :, 20:] = phases[:, :, :20] + np.pi - 2 * np.pi * 0.5 * a_y * 20
    codebook = Codebook.from_phases(surface, phases)
    assert to_db(by_hand(codebook, [a_x], [a_y])[0]) < -200
    assert exact_db(codebook) == worst_db(codebook) == -np.inf


@pytest.mark.slow
def test_even_grids_that_still_disagree_are_not_believed(monkeypatch):
    # Two modes leave so many narrow dips that each finer grid finds more of them.
    codebook = random_codebook(Surface(40), 2, seed=1)
    found = exact_db(codebook)
    monkeypatch.setattr(grids, "LEAST_BEAMS", np.inf)
    assert found == pytest.approx(exact_db(codebook), abs=0.01)
