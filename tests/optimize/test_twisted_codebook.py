"""`irslib.twisted_codebook`, the twist fitted to any surface and goal."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import irslib
from irslib import Region, Sector, Surface, to_db, twisted_codebook
from irslib.optimize import score
from irslib.optimize.lattice import Lattice
from irslib.optimize.tilings import half_lattice
from tests.support import PAPER, brute_force, exact_db, random_pair, surfaces

STREET = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))
objectives = st.sampled_from(["average", "worst_case"])


@pytest.mark.parametrize(
    ("cells", "modes", "objective", "region", "target"),
    [
        (20, 7, "average", None, -19.3),
        ((32, 16), 24, "average", None, -15.1),
        (20, 25, "worst_case", None, -15.3),
        (20, 16, "average", STREET, -9.7),
    ],
)
def test_targets(cells, modes, objective, region, target):
    surface = Surface(cells)
    codebook = twisted_codebook(surface, modes, objective=objective, region=region)
    level = to_db(score(codebook, objective, region=region))
    assert len(codebook) == modes and level > target
    ends = random_pair(3000) if region is None else region.sample(3000)
    sums = brute_force(codebook, *ends) / (np.pi * surface.cell_count)
    gamma = (abs(sums) ** 2).max(axis=1)
    if objective == "average":
        assert -to_db(np.mean(1 / gamma)) == pytest.approx(level, abs=0.15)
    else:
        assert level - 0.01 < to_db(gamma.min()) < level + 0.3


@settings(max_examples=40)
@given(
    surfaces,
    st.integers(1, 40),
    objectives,
    st.sampled_from([None, 1, 3]),
    st.sampled_from([None, STREET]),
)
def test_any_request_gives_its_modes_as_quadratic_phases_or_on_their_levels(
    surface, modes, objective, bits, region
):
    codebook = twisted_codebook(
        surface, modes, objective=objective, bits=bits, region=region
    )
    assert codebook.phases.shape == (modes, *surface.cells)
    assert codebook.design == "twisted"
    if bits:
        turns = [codebook.phases * 2**bits]
    else:
        turns = [np.diff(codebook.phases, 3, axis) for axis in (1, 2)]
    for each in turns:
        np.testing.assert_allclose(np.exp(1j * each), 1, atol=1e-8)


@pytest.mark.slow
@settings(max_examples=40)
@given(surfaces, st.integers(2, 6), st.integers(2, 6), objectives)
def test_it_is_never_far_below_the_papers_design(surface, m_x, m_y, objective):
    ours = twisted_codebook(surface, (m_x, m_y), objective=objective)
    paper = irslib.quadratic_codebook(surface, (m_x, m_y))
    assert ours.modes == (m_x, m_y)
    assert to_db(score(ours, objective)) > to_db(score(paper, objective)) - 0.5


@pytest.mark.parametrize(
    ("surface", "modes", "gap"),
    [
        (Surface(20), 2, 2.6),
        (Surface(60), 2, 2.6),
        (Surface(60), 3, 1.6),
        (Surface(20), 13, 1.7),
        (Surface((64, 8)), 7, 1.7),
        (Surface((40, 3)), 24, 2.3),
        (Surface((40, 1)), 7, 1.4),
        (Surface((1, 17)), 3, 1.4),
        (Surface(20), 401, 2.8),
        (Surface(10, 1.0), 7, 2.1),
    ],
    ids=str,
)
def test_odd_requests_stay_near_the_ideal(surface, modes, gap):
    ideal = to_db(min(1, modes / surface.cell_count))
    assert ideal - gap < exact_db(twisted_codebook(surface, modes)) < ideal


def test_a_dense_surface_spends_its_modes_where_users_are():
    dense = Surface(16, 0.125)
    assert exact_db(twisted_codebook(dense, 16)) > to_db(16 / 256) + 4


@pytest.mark.parametrize("region", [None, STREET])
def test_each_objective_wins_at_its_own_score(region):
    ours = {
        objective: twisted_codebook(PAPER, 12, objective=objective, region=region)
        for objective in ("average", "worst_case")
    }
    for objective, codebook in ours.items():
        merits = {each: score(each, objective, region=region) for each in ours.values()}
        assert merits.pop(codebook) > merits.popitem()[1]


@pytest.mark.parametrize("modes", [8, 15, 25])
def test_at_one_bit_the_mirror_images_serve_half_of_the_users(modes):
    rounded = irslib.quantize(twisted_codebook(PAPER, modes), 1)
    assert exact_db(twisted_codebook(PAPER, modes, bits=1)) > exact_db(rounded) + 0.5


@given(st.integers(1, 7), st.integers(1, 7), st.integers(0, 6))
def test_half_a_lattice_and_its_mirror_image_share_no_point(columns, rows, slant):
    columns *= 1 + columns * rows % 2
    count = columns * rows
    half = half_lattice(Lattice(columns, rows, slant % rows))
    both = np.rint(np.vstack([half, -half]) * 2 * count) % (2 * count)
    assert len(both) == len(np.unique(both, axis=0)) == count


@pytest.mark.slow
def test_a_million_cells_need_no_array_of_all_phases():
    tracemalloc.start()
    try:
        codebook = twisted_codebook(Surface(1000), 400)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 200e6  # the phases would take 3.2 GB
    gamma = irslib.sample_efficiency(codebook, samples=200)
    assert to_db(np.median(gamma)) == pytest.approx(to_db(400 / 1000**2), abs=0.3)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"surface": 20}, TypeError, "surface"),
        ({"modes": 0}, ValueError, "modes"),
        ({"modes": (2, 2, 2)}, ValueError, "modes"),
        ({"modes": 10**6}, ValueError, "modes.*limit"),
        ({"objective": "best"}, ValueError, "objective"),
        ({"bits": 0}, ValueError, "bits"),
        ({"region": STREET.incident}, TypeError, "region"),
        ({"surface": Surface(1000), "modes": 400, "bits": 1}, ValueError, "phases"),
    ],
)
def test_bad_requests_are_named(options, error, message):
    with pytest.raises(error, match=message):
        twisted_codebook(**{"surface": PAPER, "modes": 4} | options)
