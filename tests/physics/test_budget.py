import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

import irslib
from irslib import LinkBudget, Surface
from tests.support import surfaces


@given(surfaces, st.floats(1, 100), st.floats(1, 500), st.floats(1e-4, 1))
def test_received_power_is_the_radar_equation_of_a_flat_plate(
    surface, ghz, metres, gamma
):
    link = LinkBudget(frequency_ghz=ghz, user_m=metres)
    wavelength = 0.299792458 / ghz
    area = np.prod(surface.size) * wavelength**2
    cross_section = gamma * 4 * np.pi * area**2 / wavelength**2
    milliwatts = 1000 * 10**1.7 * wavelength**2 * cross_section
    milliwatts /= (4 * np.pi) ** 3 * (30 * metres) ** 2
    assert link.received_dbm(surface, gamma) == pytest.approx(10 * np.log10(milliwatts))


def test_noise_and_far_field():
    link = LinkBudget(frequency_ghz=29.9792458, bandwidth_mhz=1, noise_figure_db=0)
    assert link.noise_dbm == pytest.approx(
        10 * np.log10(1.380649e-23 * 290e9), abs=0.03
    )
    assert link.far_field_m(Surface((6, 8))) == pytest.approx(2 * 0.05**2 / 0.01)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="station_m must be positive"):
        LinkBudget(station_m=0)
    with pytest.raises(ValueError, match="not dB, got -16"):
        LinkBudget().received_dbm(Surface(4), -16)
    with pytest.raises(ValueError, match="user_m must be positive"):
        LinkBudget().received_dbm(Surface(4), user_m=[1, 0])
    with pytest.raises(ValueError, match=r"efficiency \(3,\) and user_m \(2,\)"):
        LinkBudget().snr_db(Surface(4), [1, 1, 1], user_m=[1, 2])


@given(st.floats(1, 100), st.floats(1, 20), st.booleans())
def test_a_plate_of_known_size_gives_the_same_power_at_any_frequency(ghz, mm, told):
    """(area / 4π r_i r_r)² holds no wavelength, so a wrong one cannot hide."""
    wavelength_mm = 299.792458 / ghz
    surface = Surface((16, 9), mm / wavelength_mm, frequency_ghz=ghz)
    link = LinkBudget(frequency_ghz=ghz) if told else LinkBudget()
    area = 16 * 9 * (mm / 1000) ** 2
    expected = 47 + 20 * np.log10(area / (4 * np.pi * 30 * 15))
    assert link.received_dbm(surface) == pytest.approx(expected)
    assert link.snr_db(surface) == pytest.approx(expected + 87)
    diagonal_mm = np.hypot(16, 9) * mm
    far_mm = 2 * diagonal_mm**2 / wavelength_mm
    assert link.far_field_m(surface) == pytest.approx(far_mm / 1000)


def test_the_frequency_follows_a_board_through_copies_and_codebooks():
    board = irslib.physical_surface(16, 30, 5)
    right = LinkBudget(frequency_ghz=5).received_dbm(Surface(16, board.spacing))
    codebook = irslib.quantize(irslib.quadratic_codebook(board, (2, 2)), 1)
    links = replace(LinkBudget(), user_m=15), pickle.loads(pickle.dumps(LinkBudget()))
    for link in links:
        for surface in board, codebook.surface:
            assert link.received_dbm(surface) == pytest.approx(right)
    shifted = irslib.at_frequency(codebook, 1.2).surface
    for link in LinkBudget(), LinkBudget(frequency_ghz=6):
        assert link.received_dbm(shifted) == pytest.approx(right)  # the same plate
    with pytest.raises(ValueError, match="is 5, but the surface was made for 6 GHz"):
        LinkBudget(frequency_ghz=5).received_dbm(shifted)


def test_every_codebook_made_for_a_board_knows_its_frequency():
    board, bare = Surface(4, frequency_ghz=5), Surface(4)  # the two compare equal
    street = irslib.Region(irslib.Sector(-30, 10), irslib.Sector((-60, 60), (-30, 0)))
    paper = irslib.quadratic_codebook(board, 4)
    for codebook in (
        irslib.dft_codebook(board),
        irslib.fitted_codebook(board, 4, street),
        irslib.widened_codebook(board, 4),
        irslib.twisted_codebook(board, 4),
        irslib.twisted_codebook(board, 4, region=street, bits=1),
        irslib.optimized_codebook(board, 4, effort=0.02),
        irslib.optimized_codebook(board, (2, 2), effort=0.02, separable=True),
        irslib.with_states(paper, [0.9, -0.5]),
        irslib.cancel_curvature(paper, irslib.Direction(0), 50),
        irslib.DipoleArray(bare).calibrated(paper),
    ):
        assert codebook.surface.frequency_ghz == 5, codebook


@pytest.mark.parametrize("method", ["received_dbm", "snr_db", "far_field_m"])
def test_a_link_for_another_frequency_is_refused(method):
    board = Surface(16, frequency_ghz=5)
    with pytest.raises(ValueError, match="is 28, but the surface was made for 5 GHz"):
        getattr(LinkBudget(frequency_ghz=28.0), method)(board)


def test_twice_the_distance_costs_6_db_of_snr():
    snr = LinkBudget().snr_db(Surface(20), [[1], [0.1]], user_m=[15, 30])
    np.testing.assert_allclose(snr[0, 0] - snr, [[0, 6.02], [10, 16.02]], atol=0.001)


def test_a_surface_knows_its_wavelength_or_says_so():
    board = Surface((24, 12), frequency_ghz=5)
    assert board.wavelength_m == pytest.approx(0.05996, abs=1e-5)
    assert repr(board).endswith("spacing=(0.5, 0.5), frequency_ghz=5.0)")
    with pytest.raises(ValueError, match="knows no frequency: give it frequency_ghz"):
        _ = Surface(4).wavelength_m


def test_a_link_prints_only_a_frequency_that_it_was_given():
    assert repr(LinkBudget(user_m=8)).startswith("LinkBudget(station_m=30.0, user_m=8,")
    assert repr(LinkBudget(frequency_ghz=28)).startswith("LinkBudget(frequency_ghz=28,")
