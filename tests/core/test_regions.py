"""Every score over a region, the ideal for one, and the design fitted to one."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, stats

import irslib
from irslib import Codebook, Region, Sector, Surface, figures, to_db
from tests.support import PAPER, entangled, exact_db, random_codebook, seeds

STATION, USERS = Sector(-30, 10), Sector((-60, 60), (-30, 0))
STREET = Region(STATION, USERS)
ANYWHERE = Sector((-90, 90), (-90, 90))
REGIONS = {
    "street": STREET,
    "known user": Region(USERS, STATION),
    "both known": Region(STATION, Sector(25, -12)),
    "a row": Region(STATION, Sector((-50, 70), -20)),
    "a column": Region(STATION, Sector(40, (-70, 30))),
    "row and column": Region(Sector((-40, 0), 10), Sector(35, (-45, 5))),
    "two rows": Region(Sector((-40, 0), 10), Sector((-10, 50), -20)),
    "two columns": Region(Sector(-50, (0, 40)), Sector(20, (-60, 10))),
    "a shaky station": Region(Sector((-31, -29), (9, 11)), USERS),
    "two sectors": Region(Sector((-70, -10), (0, 35)), USERS),
    "users anywhere": Region(STATION, ANYWHERE),
    "both anywhere": Region(ANYWHERE, ANYWHERE),
}
regions = pytest.mark.parametrize("region", REGIONS.values(), ids=REGIONS)
CODEBOOKS = [
    random_codebook(Surface((6, 5), (0.7, 0.3)), 6),
    irslib.quadratic_codebook(Surface((7, 5)), (3, 2)),
]
_angle = st.integers(-90, 90)
_angles = _angle | st.tuples(_angle, _angle).map(sorted)
_sectors = st.builds(Sector, _angles, _angles)
any_region = st.builds(Region, _sectors, _sectors)


def sums(region, places):
    """(A_x, A_y) at `places` (N, 4), each a share of the way along an angle's range."""
    ranges = [a for end in region.ends for a in (end.horizontal_deg, end.vertical_deg)]
    h_i, v_i, h_r, v_r = (
        np.deg2rad(np.min(a) + np.ptp(a) * t)
        for a, t in zip(ranges, places.T, strict=True)
    )
    a_x = np.cos(v_i) * np.sin(h_i) + np.cos(v_r) * np.sin(h_r)
    return a_x, np.sin(v_i) + np.sin(v_r)


def by_hand(codebook, a_x, a_y):
    """(4) and (6), with none of the library's sums."""
    surface = codebook.surface
    x, y = (
        np.exp(2j * np.pi * d * np.outer(a, np.arange(q))) / q
        for a, d, q in zip((a_x, a_y), surface.spacing, surface.cells, strict=True)
    )
    return (abs((x @ np.exp(1j * codebook.phases) * y).sum(axis=2)) ** 2).max(axis=0)


def spread(count):
    return stats.qmc.Sobol(4, seed=0).random(count)


def lowest(codebook, region):
    """Zoom in on the lowest of many samples, in the four angles themselves."""
    rng, places = np.random.default_rng(0), spread(2**13)
    places = places[np.argsort(by_hand(codebook, *sums(region, places)))[:30]]
    for radius in np.geomspace(0.05, 1e-4, 40):
        trials = (places[:, None] + radius * rng.normal(size=(30, 16, 4))).clip(0, 1)
        trials[:, 0] = places
        gamma = by_hand(codebook, *sums(region, trials.reshape(-1, 4)))
        places = trials[np.arange(30), gamma.reshape(30, -1).argmin(axis=1)]
    return gamma.min()


@pytest.mark.slow
@regions
def test_every_score_equals_a_sum_over_the_angles(region):
    for codebook in CODEBOOKS:
        gamma = by_hand(codebook, *sums(region, spread(2**15)))
        average = -to_db(np.mean(1 / gamma))
        assert exact_db(codebook, region=region) == pytest.approx(average, abs=0.01)
        worst = irslib.worst_case_efficiency(codebook, region=region)
        assert to_db(worst) == pytest.approx(to_db(lowest(codebook, region)), abs=0.02)

        options = {"region": region, "samples": 20_000}
        sampled = irslib.average_efficiency(codebook, **options)
        assert to_db(sampled) == pytest.approx(average, abs=0.08)
        levels = np.quantile(gamma, [0.1, 0.5, 0.9]) * 1.001
        below = np.mean(gamma[:, None] < levels, axis=0)
        outage = irslib.outage_probability(codebook, levels, **options)
        assert outage == pytest.approx(below, abs=0.012)
        samples = irslib.sample_efficiency(codebook, **options)
        assert np.mean(samples[:, None] < levels, axis=0) == pytest.approx(outage)
        assert stats.hmean(samples) == pytest.approx(sampled)


@pytest.mark.slow
def test_the_papers_design_on_the_street():
    codebook = irslib.quadratic_codebook(PAPER, (4, 4))
    gamma = by_hand(codebook, *sums(STREET, spread(2**14)))
    least = to_db(lowest(codebook, STREET))
    for same in codebook, entangled(codebook):
        average = exact_db(same, region=STREET)
        assert average == pytest.approx(-to_db(np.mean(1 / gamma)), abs=0.02)
        worst = to_db(irslib.worst_case_efficiency(same, region=STREET))
        assert worst == pytest.approx(least, abs=0.01)


@pytest.mark.slow
@settings(max_examples=8)
@given(any_region, seeds)
def test_the_ends_may_swap_and_the_scores_keep_their_order(region, seed):
    codebook = random_codebook(Surface((4, 3)), 4, seed)
    average = irslib.average_efficiency(codebook, method="exact", region=region)
    worst = irslib.worst_case_efficiency(codebook, region=region)
    swapped = Region(*region.ends[::-1])
    assert exact_db(codebook, region=swapped) == pytest.approx(to_db(average), abs=0.01)
    assert worst <= by_hand(codebook, *sums(region, spread(256))).min() * 1.002
    for objective, score in ("average", average), ("worst_case", worst):
        ideal = irslib.ideal_efficiency(
            codebook.surface, 4, region=region, objective=objective
        )
        assert worst * 0.998 <= score <= ideal * 1.01


def test_only_a_null_inside_the_region_counts():
    # A mirror's first null is at A_x = 0.1, which is 5.74° from the normal.
    mirror = irslib.linear_codebook(PAPER, (1, 1))
    near, far = (Region(Sector(0, 0), Sector((0, h), (0, 2))) for h in (5.7, 5.8))
    assert irslib.worst_case_efficiency(mirror, region=near) == pytest.approx(
        lowest(mirror, near), rel=2e-3
    )
    assert exact_db(mirror, region=near) > -40
    assert irslib.worst_case_efficiency(mirror, region=far) == 0
    assert irslib.average_efficiency(mirror, method="exact", region=far) == 0
    linear = irslib.linear_codebook(PAPER, (4, 4))
    assert irslib.average_efficiency(linear, method="exact", region=STREET) == 0


def test_with_no_region_the_numbers_are_those_of_version_1():
    codebook, options = CODEBOOKS[0], {"samples": 1000, "seed": 3, "region": None}
    found = [
        irslib.average_efficiency(codebook, **options),
        irslib.average_efficiency(codebook, angles="solid_angle", **options),
        irslib.sample_efficiency(codebook, **options)[-1],
        irslib.outage_probability(codebook, 0.05, **options),
        irslib.ideal_efficiency(PAPER, (5, 5), region=None),
    ]
    assert found == pytest.approx(
        [0.06432807807, 0.06447084341, 0.04942431473, 0.213, 0.0625], rel=1e-9
    )
    exact = [
        exact_db(codebook, region=None),
        to_db(irslib.worst_case_efficiency(codebook, region=None)),
    ]
    assert exact == pytest.approx([-11.912, -18.805], abs=0.01)


@given(_angle, _angle)
def test_wall_direction(h, v):
    direction = irslib.wall_direction(h, v)
    h, v = np.deg2rad([h, v])
    found = direction.a_x, direction.a_y, np.cos(direction.theta)
    expected = np.cos(v) * np.sin(h), np.sin(v), np.cos(v) * np.cos(h)
    assert found == pytest.approx(expected, abs=1e-12)


@regions
def test_the_grid_holds_the_regions_own_law(region):
    a_x, a_y = sums(region, spread(2**12))
    (left, right), (low, high) = region.extent + [-1e-12, 1e-12]
    assert left <= a_x.min() <= a_x.max() <= right < a_x.max() + 0.15
    assert low <= a_y.min() <= a_y.max() <= high < a_y.max() + 0.15
    grid = region.grid(PAPER)
    for k_x, k_y in np.pi * np.array([[0, 0], [1, 0], [0, 1], [2, -3]]):
        waves = np.exp(1j * (k_x * grid.a_x[:, None] + k_y * grid.a_y))
        expected = np.exp(1j * (k_x * a_x + k_y * a_y)).mean()
        assert (grid.weights * waves).sum() == pytest.approx(expected, abs=0.02)


def test_theorem_16_1_on_the_street_by_integration():
    h, v = np.deg2rad([[-60, 60], [-30, 0]])
    area = integrate.dblquad(lambda v, h: np.cos(v) ** 2 * np.cos(h), *h, *v)[0]
    root = integrate.dblquad(lambda v, h: np.cos(v) * np.cos(h) ** 0.5, *h, *v)[0]
    beams = {"worst_case": area, "average": root**2 / (np.ptp(h) * np.ptp(v))}
    for objective, size in beams.items():
        ideal = irslib.ideal_efficiency(PAPER, 16, region=STREET, objective=objective)
        assert to_db(ideal) == pytest.approx(to_db(16 / (100 * size)), abs=0.03)
    assert irslib.ideal_efficiency(PAPER, 84, region=STREET) == 1


def test_the_ideal_of_a_whole_period_a_row_and_a_point():
    def ideal(name):
        region = REGIONS[name]
        return irslib.ideal_efficiency(PAPER, 7, region=region, objective="worst_case")

    length = np.cos(np.deg2rad(20)) * np.ptp(np.sin(np.deg2rad([-50, 70])))
    assert ideal("both anywhere") == pytest.approx(7 / 400)
    assert ideal("a row") == pytest.approx(7 / (10 * length))
    assert ideal("both known") == 1


def test_a_fitted_row_is_the_quadratic_design_over_that_row():
    row = Region(Sector(0, 0), Sector((0, 30), 0))
    fitted = irslib.fitted_codebook(
        PAPER, (2, 1), row, widen=1.2, objective="worst_case"
    )
    n = np.arange(20) - 9.5
    for phases, centre in zip(fitted.phases, (0.125, 0.375), strict=True):
        expected = -np.pi * (0.3 * n**2 / 40 + centre * n)  # (16.6)
        np.testing.assert_allclose(phases.T, np.tile(expected, (20, 1)), atol=1e-9)


@pytest.mark.slow
@regions
def test_a_fitted_design_has_its_modes_and_leaves_no_hole(region):
    surface = Surface((12, 9), (0.5, 0.3))
    codebook = irslib.fitted_codebook(surface, 7, region)
    gamma = by_hand(codebook, *sums(region, spread(2**10)))
    ideal = irslib.ideal_efficiency(surface, 7, region=region)
    assert len(codebook) == 7 and ideal / 5 < stats.hmean(gamma) <= ideal * 1.01


SCORES = [
    lambda region: irslib.average_efficiency(CODEBOOKS[1], region=region),
    lambda region: exact_db(CODEBOOKS[1], region=region),
    lambda region: irslib.worst_case_efficiency(CODEBOOKS[1], region=region),
    lambda region: irslib.sample_efficiency(CODEBOOKS[1], region=region),
    lambda region: irslib.outage_probability(CODEBOOKS[1], 0.1, region=region),
    lambda region: irslib.ideal_efficiency(PAPER, 4, region=region),
    lambda region: irslib.fitted_codebook(PAPER, 4, region),
    lambda region: figures.plot_angles(CODEBOOKS[1], region),
    lambda region: figures.plot_ground(CODEBOOKS[1], region),
]


@pytest.mark.parametrize("score", SCORES)
def test_a_sector_is_not_a_region(score):
    with pytest.raises(TypeError, match="region must be an irslib.Region, got Sector"):
        score(USERS)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Sector(91, 0), ValueError, "horizontal_deg must lie within ±90.* 91"),
        (lambda: Sector(0, (-100, 0)), ValueError, "vertical_deg .* got -100"),
        (lambda: Sector((60, -60), 0), ValueError, r"low to high, got \(60, -60\)"),
        (lambda: Sector((1, 2, 3), 0), ValueError, "a number or a range"),
        (lambda: Sector(np.nan, 0), ValueError, "horizontal_deg must be finite"),
        (lambda: Sector("-60:60", 0), TypeError, "horizontal_deg must be a number"),
        (lambda: Sector(0, None), TypeError, "vertical_deg must be a number"),
        (lambda: Region((-30, 10), USERS), TypeError, "incident must be an irslib"),
        (lambda: Region(STATION, None), TypeError, "reflected must be an irslib"),
        (lambda: irslib.wall_direction([1, 2], [1, 2, 3]), ValueError, "broadcast"),
        (lambda: irslib.fitted_codebook(PAPER, 0, STREET), ValueError, "modes"),
        (lambda: irslib.fitted_codebook(PAPER, 2.5, STREET), ValueError, "modes"),
        (
            lambda: irslib.fitted_codebook(PAPER, 4, STREET, widen=-1),
            ValueError,
            "widen must not be negative",
        ),
        (
            lambda: exact_db(CODEBOOKS[1], region=STREET, angles="solid_angle"),
            ValueError,
            "a region is uniform in its own angles",
        ),
        (
            lambda: exact_db(irslib.dft_codebook(Surface(20, 500)), region=STREET),
            ValueError,
            "Monte Carlo has no such limit",
        ),
        (
            lambda: figures.plot_ground(CODEBOOKS[1], STREET, height_m=0),
            ValueError,
            "height_m must be positive",
        ),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_sector_is_a_value():
    same = Sector(np.array([-60, 60]), [-30.0, 0])
    assert same == USERS and hash(same) == hash(USERS)
    assert Sector((5, 5), 0) == Sector(5, 0)
    with pytest.raises(AttributeError):
        same.vertical_deg = 0


def pixels(ax):
    series = next(figures.export.plotted_series(ax))
    return series.x[::37], series.y[::37], series.z[::37]


def at_angles(codebook, h, v):
    places = np.column_stack([h, v, h, v]) / 180 + 0.5
    return by_hand(codebook, *sums(Region(STATION, ANYWHERE), places))


@pytest.mark.parametrize("name", ["street", "known user"])
def test_the_map_of_angles_shows_the_end_that_moves(name):
    codebook, link = CODEBOOKS[0], irslib.LinkBudget()
    ax = figures.plot_angles(codebook, REGIONS[name])
    assert (ax.get_xlim(), ax.get_ylim()) == ((-70, 70), (-40, 10))
    assert ("station" in ax.get_xlabel()) == (name == "known user")
    h, v, levels = pixels(ax)
    np.testing.assert_allclose(levels, to_db(at_angles(codebook, h, v)))
    power = pixels(figures.plot_angles(codebook, REGIONS[name], link=link))[2]
    np.testing.assert_allclose(power - levels, link.received_dbm(codebook.surface))


@pytest.mark.parametrize("plot", [figures.plot_angles, figures.plot_ground])
@pytest.mark.parametrize("transmit_dbm", [-10, 30, 60])
def test_a_map_in_dbm_has_its_powers_on_the_colour_scale(plot, transmit_dbm):
    link = irslib.LinkBudget(transmit_dbm=transmit_dbm)
    (image,) = plot(irslib.quadratic_codebook(PAPER, 25), STREET, link=link).images
    low, high = image.get_clim()
    assert low + 5 < np.median(np.asarray(image.get_array())) < high - 5


def test_the_streets_maps_keep_their_colour_scales():
    codebook = irslib.quadratic_codebook(PAPER, 25)
    assert figures.plot_angles(codebook, STREET).images[0].get_clim() == (-30, 0)
    assert figures.plot_ground(codebook, STREET).images[0].get_clim() == (-95, -65)


@pytest.mark.parametrize("region", [None, STREET])
def test_random_pairs_are_those_that_the_scores_draw(region):
    pairs = irslib.random_pairs(50, region=region, seed=3)
    scored = irslib.sample_efficiency(CODEBOOKS[0], samples=50, region=region, seed=3)
    np.testing.assert_array_equal(irslib.power_efficiency(CODEBOOKS[0], *pairs), scored)


def test_the_map_of_angles_averages_over_a_station_that_is_a_range():
    station = Sector((-40, -20), (5, 15))
    h, v, levels = pixels(figures.plot_angles(CODEBOOKS[1], Region(station, USERS)))
    for k in 3, 150, 400:
        pair = Region(station, Sector(h[k], v[k]))
        expected = stats.hmean(by_hand(CODEBOOKS[1], *sums(pair, spread(1024))))
        assert levels[k] == pytest.approx(to_db(expected), abs=0.2)


def test_the_ground_has_each_points_own_angles_and_distance():
    codebook = Codebook.from_phases(PAPER, random_codebook(PAPER, 2).phases)
    x, z, power = pixels(figures.plot_ground(codebook, STREET, height_m=4))
    distance = np.sqrt(x**2 + 4**2 + z**2)
    station = irslib.wall_direction(-30, 10)
    gamma = by_hand(codebook, station.a_x + x / distance, station.a_y - 4 / distance)
    expected = -66.9 + to_db(gamma * (15 / distance) ** 2)
    np.testing.assert_allclose(power, expected, atol=0.06)
