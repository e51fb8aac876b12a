"""The numbers and the verdicts in the prose of Chapters 17 to 19, recomputed."""

from functools import cache, partial

import numpy as np
import pytest
from scipy import optimize

import irslib
from irslib import (
    Codebook,
    DipoleArray,
    Direction,
    LinkBudget,
    Surface,
    quadratic_codebook,
    to_db,
    twisted_codebook,
    widened_codebook,
)
from irslib.course.tasks import TASKS
from irslib.physics.bandwidth import band_efficiency, bandwidth_loss_db
from irslib.physics.near_field import near_field_efficiency, near_field_loss_db
from tests.notebooks.prose import says
from tests.support import PAPER, exact_db

pytestmark = pytest.mark.slow
near, band, coupling = (
    partial(says, name) for name in ("near_field", "bandwidth", "mutual_coupling")
)
WAVELENGTH, NORMAL = LinkBudget().wavelength_m, Direction(0)
QUADRATIC = quadratic_codebook(PAPER, (5, 5))
FULL = irslib.linear_codebook(PAPER, (20, 20))
dipoles = cache(DipoleArray)


@cache
def formulas(side, modes, spacing=0.5):
    """The paper's, the widened and the twisted codebook."""
    designs = quadratic_codebook, widened_codebook, twisted_codebook
    return [design(Surface(side, spacing), modes) for design in designs]


def flipped(codebook):
    return Codebook.from_phases(codebook.surface, -codebook.phases[:, ::-1, ::-1])


@pytest.fixture(scope="module")
def searched():
    return irslib.optimized_codebook(PAPER, modes=25)


def test_distances():
    mirror, side = irslib.linear_codebook(PAPER, (1, 1)), 10 * WAVELENGTH

    def loss(r):
        return -to_db(near_field_efficiency(mirror, NORMAL, NORMAL, (np.inf, r)))

    near("each edge {:.1f} mm later", 1000 * (np.hypot(0.5, side / 2) - 0.5))
    near("50 wavelengths are {:.0f} cm", 5000 * WAVELENGTH)
    near("loses ${:.2f}\\,(L", 2 * 10 / np.log(10) * np.pi**2 / 180)
    factor = round(optimize.brentq(lambda r: loss(r) - 1, 40, 200) / 100, 1)
    near("\\approx {}\\,L^2", factor)
    near("{:.0f} wavelengths, or {:.0f} cm", 100 * factor, 1e4 * factor * WAVELENGTH)
    near("loses only {:.2f} dB there", loss(400))
    near("a panel {:.0f} cm square", 100 * np.sqrt(10 * WAVELENGTH / factor))
    near("gains {:.0f} dB on the hop", 2 * to_db(15 / 0.5))
    near("about {:.0f} m for a 10 cm", 0.1**2 / WAVELENGTH)
    near("{:.0f} m for one of 50 cm", 0.5**2 / WAVELENGTH)
    shortest = factor * side**2 / 10
    near("{:.1f} mm, or about {:.0f}0 GHz", 1e3 * shortest, 2.8 * WAVELENGTH / shortest)
    near("= {:.3f} is a ratio", side / 10)
    worst = TASKS["near_worst_db"].expected
    near(
        "{:.1f} dB and the concave one {:.1f} dB. In the far field both have {:.1f}",
        *(worst(20, 5, *case) for case in [(1, 100), (-1, 100), (-1, np.inf)]),
    )


def test_who_suffers_from_distance(searched):
    def loss(codebook, metres):
        distances = np.inf, metres / WAVELENGTH
        return near_field_loss_db(codebook, distances, samples=3000)

    assert loss(QUADRATIC, 0.3) < 0 < loss(QUADRATIC, 0.22) < 1 < loss(QUADRATIC, 0.16)
    twisted = formulas(20, 25)[2]
    for codebook in searched, twisted, FULL:
        assert loss(codebook, 0.75) < 1 < loss(codebook, 0.45)
        assert loss(codebook, 100 * WAVELENGTH) < 1
    for codebook in searched, twisted:
        lead = exact_db(codebook) - exact_db(QUADRATIC)
        eaten = [loss(codebook, r) - loss(QUADRATIC, r) for r in (0.5, 0.28, 0.16)]
        assert max(eaten[0], eaten[2]) < lead < eaten[1]


@pytest.mark.parametrize(("side", "modes"), [(20, 16), (20, 49), (20, 100), (32, 64)])
def test_distance_at_other_sizes(side, modes):
    square = (side / 2) ** 2  # L², in wavelengths
    loss = partial(near_field_loss_db, samples=3000)
    codebooks = formulas(side, modes)
    far = np.array([exact_db(codebook) for codebook in codebooks])
    lost = np.array([loss(codebook, (np.inf, square / 2)) for codebook in codebooks])
    assert far[2] - far[0] > 1.5 and (far - lost)[2] - (far - lost)[0] < 0.9
    assert lost[0] < 0 < lost[1] and lost[1] == pytest.approx(lost[2], abs=0.8)
    first = [loss(c, (np.inf, 2 * square), samples=500) for c in codebooks]
    assert first[0] < 0 < min(first[1:])
    assert loss(flipped(codebooks[0]), (np.inf, square), samples=500) > 1
    for codebook in codebooks:  # the rule of thumb, with both ends near
        assert loss(codebook, (2 * square, 2 * square), samples=500) < 1


def test_a_flipped_pattern_has_the_same_far_field(searched):
    a = np.random.default_rng(0).uniform(-2, 2, (2, 50))
    beams = (abs(irslib.response_at(c, *a)) for c in (searched, flipped(searched)))
    np.testing.assert_allclose(*beams, atol=1e-8)


def test_bands():
    band("arrives {:.2f} ns later", 10 / 28)
    u = optimize.brentq(lambda u: to_db(np.sinc(u) ** 2) + 1, 0.1, 0.5)
    band("$u$ = {:.2f}", u)
    band("about {:.1f} GHz. Notice", 2 * u * 28 / 10)
    band("0.52/24, or {:.1f}%", 200 * u / 24)
    ramp = irslib.quadratic_mode(Surface((40, 1)), start=(0.8, 0), width=0)
    ends = [Direction(np.arcsin(-0.6))] * 2
    assert to_db(band_efficiency(ramp, *ends, 0.022)) == pytest.approx(-1, abs=0.05)
    assert band_efficiency(ramp, *ends, 0.083) < 1e-4
    worst = TASKS["band_worst_db"].expected
    band("from {:.1f} dB to {:.1f} dB", worst(80, 5, 0.5, 0), worst(80, 5, 0.5, 0.05))
    band("back to {:.1f} dB", worst(80, 5, 0.6, 0.05))
    for m in 10, 20:
        band("both worst cases are {:.1f} dB", worst(80, m, 2.5 / m + 0.2, 0.1))
    band("from {:.1f} dB to {:.1f}", *(worst(80, m, 2.5 / m, 0) for m in (10, 20)))


def test_who_suffers_from_a_band(searched):
    def loss(codebook, mhz, **options):
        return bandwidth_loss_db(codebook, mhz / 28e3, samples=3000, **options)

    rule, twisted = 50 / (10 * WAVELENGTH), formulas(20, 25)[2]
    band("is {:.1f} GHz on our surface", rule / 1000)
    wide = [(codebook, 2 * rule) for codebook in (QUADRATIC, searched, twisted)]
    for codebook, allowed in (FULL, rule), *wide:
        assert loss(codebook, 100) < 0.2 and loss(codebook, 2800, measure="mean") < 1
        assert loss(codebook, allowed) < 1 < loss(codebook, 1.5 * allowed)
    for codebook in searched, twisted:
        lead = exact_db(codebook) - exact_db(QUADRATIC)
        band("start {:.0f} dB ahead", lead)
        eaten = [loss(codebook, mhz) - loss(QUADRATIC, mhz) for mhz in (2000, 3000)]
        assert eaten[0] < lead < eaten[1]
        means = [loss(c, 3000, measure="mean") for c in (codebook, QUADRATIC)]
        assert lead - (means[0] - means[1]) > 2
    level = [exact_db(c) - loss(c, 2500) for c in (searched, QUADRATIC, twisted)]
    assert level == sorted(level)
    linear = irslib.linear_codebook(PAPER, 144)
    band("loses {:.0f} dB already", loss(linear, rule))
    for side in range(2, 11):
        assert loss(quadratic_codebook(PAPER, (side, side)), rule) < 1


@pytest.mark.parametrize(("side", "modes"), [(20, 16), (20, 49), (20, 144), (32, 64)])
def test_bands_at_other_sizes(side, modes):
    def losses(product, measure="weakest"):  # of MHz and metres
        share = product / (side / 2 * WAVELENGTH) / 28e3
        loss = partial(bandwidth_loss_db, measure=measure, samples=3000)
        return np.array([loss(codebook, share) for codebook in formulas(side, modes)])

    narrow, wide = losses(50), losses(200)
    assert narrow[2] < narrow[0] + 0.05 and wide[1] < min(wide[0], wide[2])
    assert (narrow[1:] < 1).all() and (losses(50, "mean") < narrow / 3).all()
    if side**2 / modes >= 4**2:
        assert (losses(100) < 1).all()


@pytest.mark.parametrize("share", [0, 0.05, 0.1])
def test_the_best_width_for_a_band_lies_inside_the_plot_and_near_the_formula(share):
    worst = partial(TASKS["band_worst_db"].expected, 80, 5, bandwidth=share)
    levels = [worst(width=width) for width in np.linspace(0.4, 0.9, 11)]
    assert 0 < np.argmax(levels) < 10
    assert max(levels) - worst(width=0.5 + 2 * share) < 0.6


def test_dipoles():
    array = DipoleArray(PAPER)
    lone, inside = (np.round(z) for z in (array.impedance, array.array_impedance))
    coupling("{:.1f} mm at a height of {:.1f}", 420 * WAVELENGTH, 200 * WAVELENGTH)
    coupling("a gain of {:.1f}", abs(array.cell_factor(NORMAL, NORMAL)))
    coupling("$Z_0$ = {:.0f} − {:.0f}j Ω. Which", lone.real, -lone.imag)
    coupling("it is {:.0f} − {:.0f}j Ω", inside.real, -inside.imag)
    coupling("{:.0f} dB with both ends at 45°", -2 * to_db(np.cos(np.pi / 4)))
    loads = lone.real * np.array([1, 0, -1]) - lone.imag
    coupling("$X$ = {:.0f}, {:.0f} and {:.0f} Ω", *loads)
    coupling("= {:.2f} nH", loads[1] / (2 * np.pi * 28))
    phase = np.angle((33j - inside.conjugate()) / (33j + inside), deg=True) % 360
    coupling("= {:.0f}°. The error of {:.0f}°", phase, phase - 180)


def averages_db(codebook, *, calibrated=False):
    """By the sum and with coupling, for random ends within 60° of the normal."""
    rng = np.random.default_rng(0)
    ends = [
        Direction.from_degrees(60 * rng.random(shape), 360 * rng.random(shape))
        for shape in ((40, 1), 300)
    ]
    array = dipoles(codebook.surface)
    loads = array.calibrated(codebook) if calibrated else codebook
    gammas = irslib.power_efficiency(codebook, *ends), array.efficiency(loads, *ends)
    return [-to_db(np.mean(1 / gamma)) for gamma in gammas]


@pytest.mark.parametrize(("d_x", "lost"), [(0.5, (0.6, 1)), (0.25, (1.7, 2.5))])
def test_who_suffers_from_coupling(searched, d_x, lost):
    paper, _, twisted = formulas(20, 25, (d_x, 0.5))
    if d_x != 0.5:
        searched = irslib.optimized_codebook(paper.surface, modes=25)
    paper_ideal, paper_coupled = averages_db(paper)
    for codebook in twisted, searched:
        ideal, coupled = averages_db(codebook)
        calibrated = averages_db(codebook, calibrated=True)[1]
        assert paper_ideal < paper_coupled < coupled < calibrated - 0.05
        assert lost[0] < ideal - coupled < lost[1] and ideal - calibrated < 0.7


@pytest.mark.parametrize(("side", "modes"), [(12, 9), (20, 16), (20, 36), (20, 49)])
def test_coupling_at_other_sizes(side, modes):
    ideal, coupled = np.transpose([averages_db(c) for c in formulas(side, modes)])
    lost = ideal - coupled
    if side == 20:
        assert 0.3 < lost[0] / lost[2] < 0.7 and abs(lost[1] - lost[2]) < 0.25
    assert lost[0] < min(0.5, lost[2]) and lost.max() < 1 and coupled.argmax() == 2


@pytest.mark.parametrize(("side", "modes"), [(12, 9), (20, 16), (20, 36)])
def test_the_rule_of_thumb_at_a_quarter_of_a_wavelength(side, modes):
    paper, _, twisted = formulas(side, modes, (0.25, 0.5))
    assert np.subtract(*averages_db(paper)) < 1
    assert np.subtract(*averages_db(twisted)) < 2.5
    assert np.subtract(*averages_db(twisted, calibrated=True)) < 0.7
