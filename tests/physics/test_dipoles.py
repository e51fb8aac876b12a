import dataclasses

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate

import irslib
from irslib import Codebook, DipoleArray, Direction, Surface
from irslib.physics.wires import ETA, mutual_impedance
from tests.support import random_codebook, random_pair, seeds

NORMAL = Direction(0)
arrays = st.builds(
    DipoleArray,
    st.builds(
        Surface,
        st.tuples(st.integers(1, 4), st.integers(1, 3)),
        st.tuples(st.floats(0.1, 0.8), st.floats(0.5, 0.8)),
    ),
    length=st.floats(0.2, 0.48),
    radius=st.floats(0.001, 0.008),
    height=st.floats(0.1, 0.7),
)


def uniform(surface, phases):
    return Codebook.from_phases(surface, np.add.outer(phases, np.zeros(surface.cells)))


def whole(array, codebook, *ends):
    return array.scattered_field(codebook, *ends) + array.mirror_field(*ends)[..., None]


@pytest.mark.parametrize(
    ("length", "across", "along"),
    [(0.5, 0.5, 0), (0.21, 0.005, 0.105), (0.21, 0.4, -0.6), (0.7, 0.02, 1.0)],
)
def test_equation_19_2_against_its_double_integral(length, across, along):
    """The mixed-potential form: currents and their charges, and no field formula."""
    k, half = 2 * np.pi, length / 2
    nodes, weights = np.polynomial.legendre.leggauss(120)
    s = half / 2 * np.concatenate([nodes - 1, nodes + 1])
    weights = half / 2 * np.tile(weights, 2) / np.sin(k * half)
    current = weights * np.sin(k * (half - abs(s)))
    charge = weights * np.sign(s) * np.cos(k * (half - abs(s)))
    r = np.hypot(across, along + s[:, None] - s)
    green = np.exp(-1j * k * r) / (4 * np.pi * r)
    expected = 1j * k * ETA * (current @ green @ current - charge @ green @ charge)
    assert mutual_impedance(length, across, along) == pytest.approx(expected, rel=1e-5)


@given(arrays, seeds)
def test_equations_19_1_to_19_4_solved_as_written(array, seed):
    codebook, ends = random_codebook(array.surface, 2, seed), random_pair(3, seed)
    z, loads = array.impedance, 1j * array.reactances(codebook)
    np.testing.assert_allclose(
        (loads - z.conjugate()) / (loads + z), np.exp(1j * codebook.phases)
    )
    v_i, v_r = map(array.voltages, ends)
    expected = [
        -(v_r * np.linalg.solve(array.impedances + np.diag(x.ravel()), v_i.T).T).sum(1)
        for x in loads
    ]
    for order in ends, ends[::-1]:  # reciprocity
        g = array.scattered_field(codebook, *order)
        np.testing.assert_allclose(g.T, expected, atol=1e-7)


@given(arrays, seeds)
def test_equation_19_5_without_coupling_it_is_the_sum_6(array, seed):
    surface, ends = array.surface, random_pair(4, seed)
    codebook = random_codebook(surface, 3, seed)
    plain = irslib.response(codebook, *ends)
    plain -= irslib.response(uniform(surface, [0.0]), *ends)
    plain *= array.cell_factor(*ends)[:, None] / surface.cell_factor
    g = array.scattered_field(codebook, *ends, coupling=False)
    np.testing.assert_allclose(g, plain, atol=1e-9)


def test_dipoles_far_apart_uncouple_by_themselves():
    array = DipoleArray(Surface((3, 2), 40.3))
    codebook, ends = random_codebook(array.surface, 2), random_pair(20)
    alone = array.scattered_field(codebook, *ends, coupling=False)
    error = abs(array.scattered_field(codebook, *ends) - alone).max()
    assert 0 < error < 1e-3 * abs(alone).max()


@given(arrays, seeds)
def test_the_resistances_account_for_the_radiated_power(array, seed):
    cosines, weights = np.polynomial.legendre.leggauss(24)
    sky = Direction(np.arccos((cosines[:, None] + 1) / 2), np.arange(48) * np.pi / 24)
    currents = [1, 1j] @ np.random.default_rng(seed).normal(
        size=(2, array.surface.cell_count)
    )
    radiated = weights @ (abs(array.voltages(sky) @ currents) ** 2).mean(axis=1) / 8
    fed = np.vdot(currents, array.impedances @ currents).real
    assert radiated == pytest.approx(fed, rel=1e-6)


def test_a_short_dipole_just_over_the_plane_has_the_textbook_gain():
    array = DipoleArray(Surface(1), length=0.02, radius=1e-4, height=0.01)
    assert abs(array.cell_factor(NORMAL, NORMAL)) == pytest.approx(7.5, rel=0.005)


def test_the_plate_is_the_integral_over_its_area():
    array = DipoleArray(Surface((3, 2), (0.7, 0.5)), length=0.02, radius=1e-5)
    incident, reflected = Direction(0.3, 1), Direction(0.2, 3)
    expected = 4 * np.pi * np.sqrt(np.cos(0.3) * np.cos(0.2))
    for a, step, cells in zip(
        irslib.direction_sum(incident, reflected), (0.7, 0.5), (3, 2), strict=True
    ):
        x = step * np.linspace(-0.5, cells - 0.5, 201)
        expected *= integrate.simpson(np.exp(2j * np.pi * a * x), x=x)
    assert array.mirror_field(incident, reflected) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("degrees", [0, 30, 60, 80])
def test_equation_19_8_a_bare_plate_scores_1_in_its_mirror_direction(degrees):
    array = DipoleArray(Surface(3), length=0.02, radius=1e-5)
    ends = Direction.from_degrees(degrees, 20), Direction.from_degrees(degrees, 200)
    gamma = array.efficiency(uniform(array.surface, [0.0]), *ends)
    assert gamma == pytest.approx(1, abs=1e-3)


@given(arrays, seeds)
def test_equation_19_8_takes_the_best_mode_and_both_cosines(array, seed):
    codebook, ends = random_codebook(array.surface, 3, seed), random_pair(4, seed)
    seen = [np.prod(array.surface.size) * np.cos(end.theta) for end in ends]
    best = abs(whole(array, codebook, *ends)).max(axis=1)
    expected = (best / (4 * np.pi)) ** 2 / (seen[0] * seen[1])
    np.testing.assert_allclose(array.efficiency(codebook, *ends), expected)


@given(arrays, seeds)
def test_states_are_loads_with_resistance(array, seed):
    states = np.array([0.9j, -0.3 + 0.52j, 0.1 - 0.7j])
    codebook = irslib.with_states(random_codebook(array.surface, 1, seed), states)
    w = states[np.rint(codebook.phases.ravel() * 3 / (2 * np.pi)).astype(int)]
    z, ends = array.impedance, random_pair(1, seed)
    loads = (z.conjugate() + w * z) / (1 - w)
    assert (loads.real > 0).all()
    v_i, v_r = (array.voltages(end)[0] for end in ends)
    expected = -v_r @ np.linalg.solve(array.impedances + np.diag(loads), v_i)
    np.testing.assert_allclose(
        array.scattered_field(codebook, *ends), [[expected]], atol=1e-7
    )
    for method in array.reactances, array.calibrated:
        with pytest.raises(ValueError, match="codebook has states"):
            method(codebook)


def test_a_uniform_panel_reflects_all_that_falls_on_it():
    """Only with coupling: lone dipoles would give three times the plate's field."""
    array = DipoleArray(Surface(12))
    for angle in 0, 35:
        ends = Direction.from_degrees(angle), Direction.from_degrees(-angle)
        for phase in np.arange(6.0):
            gamma = array.efficiency(uniform(array.surface, [phase]), *ends)
            assert abs(irslib.to_db(gamma)) < 0.9
    flipped = uniform(array.surface, [np.pi])
    alone = array.scattered_field(flipped, NORMAL, NORMAL, coupling=False)
    assert abs(alone[0]) > 3.9 * array.surface.peak_response


def test_shapes_and_open_circuits():
    array = DipoleArray(Surface((3, 2)))
    codebook = random_codebook(array.surface, 4)
    rows, columns = Direction(np.linspace(0, 1, 5)[:, None]), Direction([0.2, -1.0], 1)
    g = array.scattered_field(codebook, rows, columns)
    one = array.scattered_field(codebook, Direction(0.75), Direction(-1.0, 1))
    assert g.shape == (5, 2, 4) and one.shape == (4,)
    np.testing.assert_allclose(g[3, 1], one)
    assert array.efficiency(codebook, rows, columns).shape == (5, 2)
    idle = uniform(array.surface, [0.0])
    assert np.isinf(array.reactances(idle)).all()
    assert not array.scattered_field(idle, rows, columns).any()
    along_the_wires = Direction(np.pi / 2, np.pi / 2)
    assert not array.scattered_field(codebook, NORMAL, along_the_wires).any()
    with pytest.raises(dataclasses.FrozenInstanceError):
        array.height = 1
    with pytest.raises(ValueError, match="read-only"):
        array.impedances[0, 0] = 0


@pytest.mark.parametrize("spacing", [0.5, (0.25, 0.5)])
def test_calibration_straightens_a_panels_phase(spacing):
    array, wanted = DipoleArray(Surface(10, spacing)), np.arange(8) * np.pi / 4
    panels = uniform(array.surface, wanted)

    def spread(codebook):
        error = whole(array, codebook, NORMAL, NORMAL) * np.exp(-1j * wanted)
        return np.ptp(np.angle(error, deg=True))

    assert spread(array.calibrated(panels)) < 15 and spread(panels) > 80


@given(arrays, seeds)
def test_calibrated_loads_obey_19_1_with_the_impedance_19_7(array, seed):
    codebook = random_codebook(array.surface, 2, seed)
    z = np.mean(array.impedances @ np.ones(array.surface.cell_count))
    loads = 1j * array.reactances(array.calibrated(codebook))
    np.testing.assert_allclose(
        (loads - z.conjugate()) / (loads + z), np.exp(1j * codebook.phases)
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"length": 0.5}, "length must be less than the spacing along y.*got 0.5"),
        ({"length": 4.5}, "length must lie between"),
        ({"length": "0.4"}, "length must be a number"),
        ({"radius": 0.1}, "radius must be that of a thin wire.*got 0.1"),
        ({"radius": 0}, "radius must be positive"),
        ({"height": 0.004}, "height must be at least 0.01"),
        ({"height": np.nan}, "height must be finite"),
        ({"height": 1e9}, "height.*the limit is"),
        ({"surface": Surface(4, (0.01, 0.5))}, "keep the wires apart"),
        ({"surface": Surface(60)}, "3,600 asked for, but the limit is 2,500"),
        ({"surface": 20}, "surface must be an irslib.Surface"),
    ],
)
def test_bad_dimensions(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        DipoleArray(**{"surface": Surface(4)} | options)


def test_other_bad_input():
    array = DipoleArray(Surface(4))
    codebook = random_codebook(array.surface, 1)
    with pytest.raises(ValueError, match="codebook must be for the dipoles'"):
        array.scattered_field(random_codebook(Surface(4, 0.6), 1), NORMAL, NORMAL)
    with pytest.raises(TypeError, match="incident"):
        array.scattered_field(codebook, 0.0, NORMAL)
    with pytest.raises(ValueError, match="the limit is"):
        DipoleArray(Surface(8)).voltages(Direction(np.zeros(10**6)))
    with pytest.raises(ValueError, match="across"):
        mutual_impedance(0.5, 0, 1)
