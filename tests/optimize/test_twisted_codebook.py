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
from tests.support import PAPER, brute_force, exact_db, random_pair, surfaces, worst_db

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


def random_site(seed):
    rng = np.random.default_rng(seed)
    surface = Surface(rng.integers(6, 29, 2).tolist(), rng.uniform(0.2, 0.6))
    middles, halves = rng.uniform(-30, 30, 2), rng.uniform(2, (55, 30))
    users = Sector(*np.column_stack([middles - halves, middles + halves]))
    station = Sector(*rng.uniform(-40, 40, 2))
    return surface, int(rng.integers(2, 21)), Region(station, users)


def lead_over_the_fitted_design(surface, modes, region, objective, bits=None):
    """In dB, with that design at the best of many widths on the exact score."""
    aim = {"objective": objective}
    rivals = [
        irslib.fitted_codebook(surface, modes, region, widen=widen, **aim)
        for widen in (0, 0.5, *np.arange(9, 22) / 10, 2.6, 3.2)
    ]
    if bits:
        rivals = [irslib.quantize(rival, bits) for rival in rivals]
    ours = twisted_codebook(surface, modes, region=region, bits=bits, **aim)
    level, *levels = (score(each, objective, region=region) for each in (ours, *rivals))
    return to_db(level / max(levels))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("surface", "modes"),
    [(Surface((48, 24), 0.4), 12), (Surface((48, 24), 0.4), 16), (PAPER, 8)],
    ids=str,
)
def test_where_squares_do_not_fit_it_keeps_up_with_the_fitted_design(surface, modes):
    assert lead_over_the_fitted_design(surface, modes, STREET, "average") > -0.05


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_it_keeps_up_with_the_fitted_design_on_any_site(seed):
    objective, bits = ("average", "worst_case")[seed % 2], (seed >= 12) * 2 or None
    assert lead_over_the_fitted_design(*random_site(seed), objective, bits) > -0.05


def twisted_modes(codebook):
    """How many modes have a term in n_x n_y."""
    mixed = np.diff(np.diff(codebook.phases, axis=1), axis=2)
    return int((abs(np.exp(1j * mixed) - 1) > 1e-8).any(axis=(1, 2)).sum())


@pytest.mark.parametrize(
    ("surface", "modes", "region", "twists"),
    [
        (PAPER, 16, STREET, range(16, 17)),
        (PAPER, 8, STREET, range(1)),
        (
            Surface((11, 35)),
            3,
            Region(Sector(0, 0), Sector((-60, 60), (-9, 9))),
            range(4),
        ),
        (Surface(6), 36, None, range(1)),
        (Surface((40, 1)), 7, None, range(1)),
    ],
    ids=["all", "parabolas", "a narrow site", "ramps", "a line"],
)
def test_it_says_how_many_modes_are_twisted(surface, modes, region, twists):
    codebook = twisted_codebook(surface, modes, region=region)
    count = twisted_modes(codebook)
    assert count in twists and f", {count} of them twisted," in str(codebook)
    card = irslib.scorecard(irslib.quadratic_codebook(surface, (modes, 1)), region)
    assert f'In "twisted", {count} of {modes} modes are twisted' in str(card)
    assert card.summary()["rivals"]["twisted"]["twisted_modes"] == count


def test_the_count_outlives_rounding_and_real_cells_but_not_a_search():
    assert twisted_codebook(Surface(8), 4, bits=2).twists == 4
    found = irslib.recommend(
        Surface(8), pilots=4, states=[0.9, 0.8j, -0.7], effort=0.01
    )
    assert str(found).endswith("(4 of 4 modes are twisted)")
    assert "twisted" not in str(found.codebook)


def test_the_scan_of_stretches_goes_on_while_its_end_is_best():
    # On a line, the stretched paper's design is among the candidates.
    line, aim = Surface((48, 1)), {"objective": "worst_case"}
    paper = irslib.widened_codebook(line, (24, 1), **aim)
    assert paper.gradients[0].width > 2 * (2 / 24)
    assert worst_db(twisted_codebook(line, 24, **aim)) > worst_db(paper) - 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "options"),
    [((4096, 1), {}), ((4096, 1), {"bits": 1}), ((2, 2048), {"region": STREET})],
    ids=["a line", "1 bit", "upright, for a region"],
)
def test_a_long_thin_surface_needs_no_steering_matrix(cells, options):
    surface = Surface(cells)
    tracemalloc.start()
    try:
        codebook = twisted_codebook(surface, 16, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 150e6  # that matrix would take 1.3 GB
    region, loss = options.get("region"), 4 * options.get("bits", 0)
    ends = random_pair(300) if region is None else region.sample(300)
    gamma = (abs(brute_force(codebook, *ends) / (np.pi * 4096)) ** 2).max(axis=1)
    assert to_db(np.median(gamma)) > to_db(16 / 4096) - 1 - loss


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


@pytest.mark.parametrize(("cells", "modes"), [(12, 9), (16, 16), (20, 25)])
def test_at_one_bit_on_a_dense_surface_it_is_tuned_as_it_will_be_rounded(cells, modes):
    # Before rounding, half of the directions are dark, and the widest beams look best.
    dense = Surface(cells, 0.25)
    rounded = irslib.quantize(twisted_codebook(dense, modes), 1)
    assert exact_db(twisted_codebook(dense, modes, bits=1)) > exact_db(rounded) + 0.5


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


def test_a_fitted_rival_keeps_the_frequency_of_its_own_surface():
    # Surfaces that differ only in frequency compare equal, and share one scan.
    region = Region(Sector(-30, 10), Sector((-60, 60), (-30, 0)))
    for frequency in 28, None, 5.5:
        surface = Surface(8, frequency_ghz=frequency)
        yours = irslib.quadratic_codebook(surface, (2, 2))
        fitted = irslib.scorecard(yours, region).rows["fitted"].codebook
        assert fitted.surface.frequency_ghz == frequency
