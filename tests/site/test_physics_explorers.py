"""The numbers that the explorers of Chapters 17 and 18 show, against the library."""

import numpy as np
import pytest

import irslib
from irslib import Codebook, Direction, Surface, to_db
from irslib.physics.bandwidth import band_efficiency
from tests.site.test_explorers import alone, readout

pytestmark = [pytest.mark.slow, pytest.mark.browser]
NORMAL = Direction(0)


def row(cells, centre, width):
    x = (np.arange(cells) - (cells - 1) / 2) / 2
    phases = -2 * np.pi * (width * x**2 / cells + centre * x)
    return Codebook.from_phases(Surface((cells, 1)), phases[None, :, None])


@pytest.mark.parametrize(
    ("cells", "width", "distance"), [(20, 0.4, 50), (20, -0.4, 25), (47, 0, 15)]
)
def test_curvature(page, cells, width, distance):
    _, shown = readout(
        alone(page, "curvature"), cells=cells, width=width, distance=distance
    )
    mode, a = row(cells, 0, width), np.linspace(-1, 1, 41)
    ends = NORMAL, Direction(np.arcsin(a)[:, None])
    g = irslib.near_field_response(mode, *ends, ([distance, np.inf], np.inf))
    powers = abs(g[..., 0] / mode.surface.peak_response) ** 2
    assert shown == pytest.approx(to_db(powers[20]), abs=0.051)
    beam = f"a => a.map(nearBeam({cells}, {width}, {distance}))"
    np.testing.assert_allclose(page.evaluate(beam, a.tolist()), powers[:, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("cells", "width", "band"), [(20, 0, 10), (20, 0.4, 20), (61, 0.13, 3.5)]
)
def test_squint(page, cells, width, band):
    _, shown = readout(alone(page, "squint"), cells=cells, width=width, band=band)
    ends = Direction(np.arcsin([0.4, -0.6]))
    weakest = band_efficiency(row(cells, 0.8, width), ends, ends, band / 100)
    assert shown == pytest.approx(to_db(weakest), abs=0.06)


def test_the_band_can_be_set_to_the_answers_of_its_exercise(page):
    alone(page, "squint", cells=40, width=0)
    assert readout(page, band=2.2)[1][1] == pytest.approx(-1, abs=0.05)
    assert readout(page, band=8.3)[1][1] < -40
    assert "(no power) at A = -1.2" in readout(page, band=8.4)[0]
