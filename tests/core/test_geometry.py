import dataclasses

import numpy as np
import pytest
from scipy import stats

import irslib
from irslib import Codebook, Direction, Surface
from tests.support import DATA, PAPER

BOOK = irslib.quadratic_codebook(PAPER, (5, 5))
UP = Direction(0.0)


def test_negative_theta_is_the_opposite_azimuth():
    a, b = Direction(-0.4, 0.3), Direction(0.4, 0.3 + np.pi)
    assert (a.a_x, a.a_y) == pytest.approx((b.a_x, b.a_y))


def test_steering_vector_runs_through_y_first():
    vector = irslib.steering_vector(
        Surface((2, 2), (0.5, 0.25)), Direction(np.pi / 2, np.pi / 2)
    )
    np.testing.assert_allclose(vector, [1, 1j, 1, 1j], atol=1e-15)


def test_angle_laws():
    uniform = irslib.random_directions(5000)
    solid = irslib.random_directions(5000, angles="solid_angle")
    for sample in (
        uniform.theta / (np.pi / 2),
        uniform.phi / (2 * np.pi),
        np.cos(solid.theta),
    ):
        assert stats.kstest(sample, "uniform").pvalue > 0.01


def test_objects_are_immutable_and_own_their_data():
    theta, phases = np.array([0.1]), np.zeros((1, 20, 20))
    direction, codebook = Direction(theta), Codebook.from_phases(PAPER, phases)
    theta[0] = phases[0, 0, 0] = 1
    assert direction.theta[0] == 0.1 and codebook.phases[0, 0, 0] == 0
    for array in (
        direction.theta,
        direction.a_x,
        codebook.phases,
        BOOK.phases,
        BOOK.axes[0],
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0
    for thing, name in (PAPER, "cells"), (direction, "phi"), (BOOK, "modes"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(thing, name, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Surface((0, 4)), "cells must be at least 1, got 0"),
        (lambda: Surface((2.5, 4)), "cells must be a whole number, got 2.5"),
        (lambda: Surface((1, 2, 3)), "cells must be a pair"),
        (lambda: Surface("20"), "cells must be a whole number"),
        (lambda: Surface(True), "cells must be a whole number"),
        (lambda: Surface(4, -0.5), "spacing must be positive, got -0.5"),
        (lambda: Surface(4, np.nan), "spacing must be finite"),
        (lambda: Direction(45), "theta .* got 45.*degrees"),
        (lambda: Direction(0.3, 180), "phi .* got 180.*degrees"),
        (lambda: Direction.from_degrees(91), "theta .* got 91"),
        (lambda: Direction([0, np.nan]), "theta must be finite"),
        (lambda: Direction(1j), "theta must hold real numbers"),
        (lambda: Direction([0, 1], [0, 1, 2]), r"theta \(2,\) and phi \(3,\)"),
        (lambda: irslib.linear_codebook(PAPER, [25]), "modes must be a pair"),
        (lambda: irslib.linear_codebook(PAPER, (0, 1)), "modes must be at least 1"),
        (lambda: irslib.dft_codebook((20, 20)), "surface must be an irslib.Surface"),
        (lambda: irslib.quadratic_codebook(PAPER, (2, 2), width=-1), "width must not"),
        (
            lambda: Codebook.from_phases(PAPER, np.zeros((20, 20))),
            "phases must have shape",
        ),
        (
            lambda: Codebook.from_phases(PAPER, np.full((1, 20, 20), np.inf)),
            "phases must be finite",
        ),
        (
            lambda: irslib.response(BOOK, 0.3, UP),
            "incident must be an irslib.Direction",
        ),
        (lambda: irslib.response(PAPER, UP, UP), "codebook must be an irslib.Codebook"),
        (
            lambda: irslib.response(BOOK, Direction([0, 1]), Direction([0, 1, 1])),
            "incident .* reflected",
        ),
        (
            lambda: irslib.response(BOOK, UP, UP, cell_pattern="cos"),
            "cell_pattern must be",
        ),
        (
            lambda: irslib.closed_form_response(irslib.quantize(BOOK, 1), UP, UP),
            "closed form",
        ),
        (lambda: irslib.average_efficiency(BOOK, method="mc"), "method must be one of"),
        (
            lambda: irslib.average_efficiency(BOOK, angles="any"),
            "angles must be one of",
        ),
        (
            lambda: irslib.average_efficiency(BOOK, samples=0),
            "samples must be at least",
        ),
        (lambda: irslib.average_efficiency(BOOK, seed=-1), "seed must be at least 0"),
        (lambda: irslib.outage_probability(BOOK, -20), "threshold is a linear power"),
        (lambda: irslib.quantize(BOOK, 0), "bits must be at least 1"),
        (
            lambda: irslib.optimized_codebook(PAPER, (2, 2), objective="best"),
            "objective",
        ),
        (lambda: irslib.physical_surface(16, 25, 5.5e9), "check that the units"),
        (
            lambda: irslib.recommend(PAPER, pilots=3, pilots_per_mode=4),
            "pilots must be at least 4",
        ),
        # Limits: each of these would take gigabytes if it were tried.
        (lambda: Surface(10**6), "cells per axis: 1,000,000 asked for"),
        (lambda: irslib.linear_codebook(PAPER, (10**5, 10**5)), "10,000,000,000 asked"),
        (
            lambda: irslib.average_efficiency(BOOK, samples=1e12),
            "samples: 1,000,000,000,000",
        ),
        (lambda: irslib.dft_codebook(Surface(1000)).phases, "1,000,000,000,000 asked"),
        (
            lambda: irslib.response(
                irslib.dft_codebook(Surface(500)), UP, Direction(np.zeros(10**4))
            ),
            "2,500,000,000 asked",
        ),
        (lambda: irslib.optimized_codebook(Surface(600), (2, 2)), "600 asked for"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_no_released_name_has_gone():
    assert set((DATA / "public_names.txt").read_text().split()) <= set(irslib.__all__)


def test_a_direction_prints_in_a_line_however_many_it_holds():
    assert repr(Direction.from_degrees(30, 200)) == "<Direction: theta 30°, phi 200°>"
    assert len(repr(irslib.random_directions(900))) < 90
    assert repr(Direction([])) == "<Direction of shape (0,)>"
