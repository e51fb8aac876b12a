"""Theorem 11.1, against numerical integration and against the sum (6)."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import irslib
from irslib.closed_forms import twist_integral

NODES, WEIGHTS = (values / 2 for values in np.polynomial.legendre.leggauss(120))
offsets = st.floats(-20, 20)
sides = st.floats(0, 30) | st.floats(-12, 0).map(lambda power: 10.0**power)


def quadrature(u, v, side):
    x, y = NODES[:, None], NODES
    return WEIGHTS @ np.exp(2j * np.pi * (u * x + v * y - side * x * y)) @ WEIGHTS


@given(offsets, offsets, sides)
def test_theorem_11_1_is_the_integral(u, v, side):
    assert twist_integral(u, v, side) == pytest.approx(quadrature(u, v, side), abs=1e-6)


@pytest.mark.parametrize(("u", "v"), [(0, 0), (2, 0), (2, 2), (-2, 2), (2 + 1e-9, 1)])
def test_the_middle_a_seam_and_the_corners(u, v):
    assert twist_integral(u, v, 4) == pytest.approx(quadrature(u, v, 4), abs=1e-12)


@pytest.mark.parametrize(
    ("cells", "spacing", "side"),
    [((20, 20), 0.5, 4), ((60, 30), (0.3, 0.7), 5.5), ((80, 80), 0.125, 16)],
)
def test_it_is_close_to_the_sum_inside_the_patch(cells, spacing, side):
    surface = irslib.Surface(cells, spacing)
    x, y = ((np.arange(q) + 0.5) / q - 0.5 for q in cells)
    mode = irslib.Codebook.from_phases(surface, [-2 * np.pi * side * np.outer(x, y)])
    u = np.linspace(-side / 2, side / 2, 65)
    summed = irslib.efficiency_map(mode, u / surface.size[0], u / surface.size[1])
    closed = abs(twist_integral(u[:, None], u, side)) ** 2
    assert abs(irslib.to_db(closed / summed)).max() < 0.15


@pytest.mark.parametrize(
    ("arguments", "name"),
    [((np.nan, 0, 4), "u"), ((0, "a", 4), "v"), ((0, 0, -1), "side")],
)
def test_bad_input_is_named(arguments, name):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        twist_integral(*arguments)
