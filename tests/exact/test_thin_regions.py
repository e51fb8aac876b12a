"""Regions that are points, lines or slivers, and those that reach ±90°."""

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

import irslib
from irslib import Region, Sector, Surface, to_db
from tests.core.test_regions import by_hand, lowest, spread, sums
from tests.support import PAPER, command, exact_db, seeds, worst_db

CODEBOOKS = [
    irslib.quadratic_codebook(Surface((9, 7)), (4, 3)),
    irslib.twisted_codebook(Surface((6, 8), (0.5, 0.4)), 7),
    irslib.quantize(irslib.quadratic_codebook(Surface(7, 0.7), (4, 4)), 2),
]
points = st.sampled_from([-90, 0, 90]) | st.integers(-90, 90) | st.floats(-90, 90)
widths = st.integers(-11, 0).map(lambda power: 10.0**power)
slivers = st.builds(lambda a, w: (max(a - w, -90), min(a + w, 90)), points, widths)
ranges = st.tuples(points, points).map(sorted)
angles = points | slivers | ranges


def region_of(*four):
    return Region(Sector(*four[:2]), Sector(*four[2:]))


def assert_scores_equal_a_scan(codebook, region):
    gamma = by_hand(codebook, *sums(region, spread(2**14)))
    average, worst = exact_db(codebook, region=region), worst_db(codebook, region)
    assert average == pytest.approx(-to_db(np.mean(1 / gamma)), abs=0.01)
    assert worst == pytest.approx(to_db(lowest(codebook, region)), abs=0.02)
    assert worst <= average + 0.005


@given(st.sampled_from(CODEBOOKS), points, points, points, points)
def test_one_pair_of_directions_scores_its_own_efficiency(codebook, a, b, c, d):
    region = region_of(a, b, c, d)
    gamma = to_db(by_hand(codebook, *sums(region, np.zeros((1, 4))))[0])
    assert worst_db(codebook, region) == pytest.approx(gamma, abs=1e-6)
    assert exact_db(codebook, region=region) == pytest.approx(gamma, abs=1e-6)


@pytest.mark.slow
@given(
    st.sampled_from(CODEBOOKS), st.lists(points, min_size=3, max_size=3), ranges, seeds
)
def test_a_line_equals_a_scan(codebook, four, line, place):
    four.insert(place % 4, line)
    assert_scores_equal_a_scan(codebook, region_of(*four))


@pytest.mark.slow
@settings(max_examples=30)
@given(st.sampled_from(CODEBOOKS), angles, angles, angles, angles)
@example(CODEBOOKS[0], (-60, 60), -90, (-30, 50), (-40, 0))
@example(CODEBOOKS[0], (0, 90), 38, (0, 54), (-90, -89.99999995))
@example(CODEBOOKS[0], (-88, 0), (0, 90), (-90, -89.9999), (-90, 0))
@example(CODEBOOKS[1], (-31, 90), (-90, -89.999999996), -90, (-90, 90))
def test_slivers_and_poles_equal_a_scan(codebook, a, b, c, d):
    assert_scores_equal_a_scan(codebook, region_of(a, b, c, d))


@pytest.mark.slow
def test_one_end_straight_up_and_the_other_straight_down():
    codebook = irslib.quadratic_codebook(Surface((8, 17)), (5, 5))
    region = region_of((-88, 0), (0, 90), -90, (-90, 0))
    gamma = by_hand(codebook, *sums(region, spread(2**16)))
    assert exact_db(codebook, region=region) == pytest.approx(
        -to_db(np.mean(1 / gamma)), abs=0.01
    )


@pytest.mark.slow
def test_the_command_scores_a_column_of_users(tmp_path):
    codebook = irslib.quadratic_codebook(PAPER, (5, 5))
    irslib.save_codebook(codebook, tmp_path / "paper.npz")
    scan = to_db(lowest(codebook, region_of(-30, 30, 0, (-30, 0))))
    assert scan == pytest.approx(-24.9, abs=0.05)
    options = ["--station", "-30", "30", "--users", "0", "-30:0"]
    said = command("score", "paper.npz", *options, cwd=tmp_path).stdout
    assert f"{scan:.2f}" in said.replace("−", "-")
