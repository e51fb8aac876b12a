"""The numbers in the words of Chapters 6 to 10 and of the two pages on the paper."""

import operator
import re
from functools import cache

import numpy as np
import pytest
from scipy import integrate, special

import irslib
import irslib.figures
from irslib import Direction, Surface, to_db
from irslib.course.tasks import facets
from irslib.exact.series import characteristic_function
from tests.core.test_response import erfi_with_60_digits
from tests.notebooks.prose import page, says
from tests.support import PAPER, ROOT, exact_db, worst_db

LINK = irslib.LinkBudget()
PERIOD = (np.arange(1400) + 0.5) / 700
SIZES = np.arange(1, 21) ** 2


def quadratic(m, **options):
    return irslib.quadratic_codebook(PAPER, (m, m), **options)


def linear(m):
    return irslib.linear_codebook(PAPER, (m, m))


@cache
def curve(design):
    return np.array([exact_db(design(m)) for m in range(1, 21)])


def along_x(codebook, a=PERIOD):
    return irslib.axis_efficiencies(codebook, a).max(axis=1)


def mean_db(codebook):
    return 2 * to_db(along_x(codebook).mean())


def gain_db(mode, a_x, a_y=0.0):
    return to_db(irslib.efficiency_at(mode, a_x, a_y) * PAPER.peak_response**2)


def test_differences_folding():
    row = irslib.quadratic_codebook(Surface((20, 1)), (5, 1), width=(0.4, 0))
    exact, folded = (
        abs(f(row, -0.2)[4]) / (2 * np.pi)
        for f in (irslib.response_at, irslib.closed_form_response_at)
    )
    unfolded = abs(irslib.chirp_integral(-0.2 - 1.6, 0.4, 10))
    says(
        "differences",
        "size {:.2f} wavelengths. The printed form gives {:.3f}, "
        "and the folded one {:.2f}",
        exact,
        unfolded,
        folded,
    )
    assert irslib.dirichlet_sum(np.pi / 4, 2) == pytest.approx(1 + 1j)


def printed_axis(offset, width, length=10):
    theta, nu = -np.pi * width / length, 2 * np.pi * offset
    s = np.sqrt(1j / (4 * theta))
    bracket = special.erfi(s * (nu + 2 * theta * length)) - special.erfi(s * nu)
    return np.exp(-1j * nu**2 / (4 * theta)) * bracket / np.sqrt(-theta)


def test_differences_sign_and_stability_of_proposition_1():
    printed = -1j * np.pi**2 * printed_axis(0.1, 0.4) * printed_axis(0.3, 0.4)
    ours = irslib.closed_form_response_at(quadratic(5), 0.1, 0.3)[0]
    assert printed == pytest.approx(-ours)
    truth = erfi_with_60_digits(0.03, 1e-14, 10)
    naive = -np.sqrt(np.pi) * np.exp(1j * np.pi / 4) / 2 * printed_axis(0.03, 1e-14)
    assert abs(naive - truth) / 10 > 1e-4
    assert abs(irslib.chirp_integral(0.03, 1e-14, 10) - truth) / 10 < 1e-10


def test_differences_dense_surface():
    row = Surface((40, 1), 0.125)
    printed = max(
        irslib.efficiency_at(irslib.quadratic_mode(row, width=0.8, start=0.8 * m), -1)
        for m in range(5)
    )
    ours = irslib.efficiency_at(irslib.quadratic_codebook(row, (5, 1)), -1)
    levels = to_db([printed, ours])
    says("differences", "{:.1f} dB as printed, and {:.1f} dB here", *levels)


def test_differences_twist_and_real_cells():
    n = np.arange(20) - 9.5
    phases = linear(5).phases - 2 * np.pi * np.outer(n, n) / np.sqrt(25 * 400)
    designs = quadratic(5), irslib.Codebook.from_phases(PAPER, phases)
    says("differences", "rises from {:.1f} dB to {:.1f} dB", *map(exact_db, designs))
    says("differences", "case from {:.1f} dB to {:.1f} dB", *map(worst_db, designs))
    switches = irslib.quantize(irslib.quadratic_mode(PAPER, start=0.4, width=0.2), 1)
    real = irslib.with_states(switches, [0.9, 0.6 * np.exp(2j * np.pi / 3)])
    ideal, lossy = (irslib.efficiency_at(c, 0.5, 0.5) for c in (switches, real))
    says("differences", "a beam {:.1f} dB weaker", to_db(ideal / lossy))


def test_the_glossary_has_the_terms_that_the_chapters_introduce():
    terms = {
        "system_model": "array factor, direction cosine, spatial frequency, angle of "
        "arrival, Fraunhofer distance, Friis, codeword, RIS",
        "dft_design": "half-power beamwidth, peak to null",
        "ideal_tradeoff": "harmonic mean",
    }
    for name, listed in terms.items():
        for term in listed.split(", "):
            for place in name, "glossary":
                assert re.search(rf"\b{term}", page(place), re.I), (term, place)


@pytest.mark.slow
def test_monte_carlo_at_a_shared_null_and_away_from_one():
    draws = (irslib.sample_efficiency(linear(10), seed=s) for s in range(10))
    runs = -to_db([np.mean(1 / gamma) for gamma in draws])
    says("differences", "from {:.0f} dB to {:.0f} dB", runs.min(), runs.max())
    cost = 1 / irslib.sample_efficiency(quadratic(5))
    error = to_db(1 + cost.std() / cost.mean() / np.sqrt(len(cost)))
    says("exact_tradeoff", "100,000 it is typically {:.2f} dB", error)


def test_the_paper_map_names_real_functions_and_tests():
    tests = "".join(p.read_text("utf-8") for p in (ROOT / "tests").rglob("test_*.py"))
    rows = re.findall(r"\| `([\w.]+)`<br>`(\w+)` \|", page("paper_map"))
    assert len(rows) > 14
    for function, test in rows:
        assert callable(operator.attrgetter(function)(irslib)), function
        assert f"def {test}(" in tests, test
    assert all(f"| ({number})," in page("paper_map") for number in range(1, 15))


def test_the_ideal_on_the_street():
    name, ideal = "ideal_tradeoff", irslib.ideal_efficiency(PAPER, 25)
    says(name, "1/{:.0f}$, or {:.1f} dB", 1 / ideal, to_db(ideal))
    for gamma in 1, ideal:
        levels = LINK.received_dbm(PAPER, gamma), LINK.snr_db(PAPER, gamma)
        says(name, "{:.1f} dBm, an SNR of {:.1f} dB", *levels)
    says(name, "leaves {:.1f} dB to lose", LINK.snr_db(PAPER) - 14)
    for surface, modes in (PAPER, 100), (Surface(40), 25):
        snr = LINK.snr_db(surface, irslib.ideal_efficiency(surface, modes))
        assert snr == pytest.approx(14, abs=0.2)
    says(name, "far field starts at {:.0f} m", LINK.far_field_m(Surface(40)))
    block = (Surface(5).peak_response / PAPER.peak_response) ** 2
    says(name, "{:.0f} dB against {:.0f} dB", *to_db([block, ideal]))


def test_means_over_a_period():
    means = to_db(25 / 400), mean_db(linear(5)), mean_db(quadratic(5))
    says(
        "differences",
        "is {:.1f} dB, and the mean is {:.1f} dB for the linear design and {:.1f} dB",
        *means,
    )
    average = exact_db(quadratic(5))
    says(
        "exact_tradeoff",
        "Of the {:.1f} dB between the ideal and the average of the paper's 25 modes, "
        "{:.1f} dB is overlap and {:.1f} dB is unevenness",
        means[0] - average,
        means[0] - means[2],
        means[2] - average,
    )
    stretched = [mean_db(quadratic(5, width=w)) for w in (0, 0.4, 0.8)]
    assert stretched == sorted(stretched, reverse=True)  # Exercise 6.1
    assert mean_db(quadratic(1, width=0.7)) == pytest.approx(to_db(1 / 400))


def test_reading_fig_1():
    name, peak = "figure_1", to_db(PAPER.peak_response**2)
    says(name, "paper's surface is {:.1f} dB", peak)
    says(name, "a level of about {:.0f} dB", peak - LINK.snr_db(PAPER))
    says(name, "nearly {:.0f} m of arc", LINK.user_m * np.arcsin(0.5))
    says(name, "At 28° that is {:.0f}% more", 100 / np.cos(np.deg2rad(28)) - 100)
    says(name, "about {:.0f}°", np.rad2deg(np.arcsin(0.25 - np.sin(np.pi / 3))))

    a = np.linspace(-0.05, 0.3, 3501)
    beam = gain_db(irslib.quadratic_mode(PAPER, width=0.25), a)
    shoulder = np.abs(np.diff(beam))[:800].argmin()  # where the flank is flattest
    assert abs(a[shoulder]) < 0.02
    says(name, "{:.1f} dB below the hump", beam.max() - beam[shoulder])

    widest = irslib.quadratic_mode(PAPER, width=0.75)
    in_cut = gain_db(widest, PERIOD).max()
    brightest = gain_db(widest, PERIOD, PERIOD).max()
    snr = LINK.snr_db(PAPER) - peak + np.array([in_cut, brightest])
    says(name, "peak of {:.1f} dB in Fig. 1 means an SNR of {:.1f} dB", in_cut, snr[0])
    says(name, "same patch has {:.1f} dB", snr[1])
    plateau = to_db((4 * np.pi * 10 / 0.75) ** 2)
    says(
        name, "is {:.1f} dB. The beam's brightest ripple, at {:.1f}", plateau, brightest
    )


def test_the_markers_lie_low_because_our_cut_grazes_the_beam():
    mode, a = irslib.quadratic_mode(PAPER, width=0.75), np.linspace(0.1, 0.6, 51)
    edge, middle = (
        np.median(
            to_db(abs(irslib.closed_form_response_at(mode, a, a_y)[:, 0]) ** 2)
            - gain_db(mode, a, a_y)
        )
        for a_y in (0, 0.25)
    )
    assert edge < -1 and abs(middle) < abs(edge) / 3


@pytest.mark.parametrize(
    ("width", "incidence", "extent"),
    [
        (0, 0, 6.9),
        (0.25, 0, 8.5),
        (0.5, 0, 29.3),
        (0.75, 0, 44.9),
        (0.25, 20, 8.6),
        (0.25, -20, 9.5),
    ],
)
def test_the_extents_of_fig_1_do_not_depend_on_a_grid(width, incidence, extent):
    """The edges by interpolation in sin θ, where the chapter counts points in θ."""
    a = np.linspace(-0.2, 0.95, 2301)
    beam = gain_db(irslib.quadratic_mode(PAPER, width=width), a)
    beam -= beam.max() + to_db(1 / 4)
    k = np.flatnonzero(np.diff(beam > 0))[[0, -1]]
    edges = a[k] + (a[1] - a[0]) * beam[k] / (beam[k] - beam[k + 1])
    angles = np.rad2deg(np.arcsin(edges - np.sin(np.deg2rad(incidence))))
    assert np.ptp(angles) == pytest.approx(extent, abs=0.05)
    assert f"| {extent} |" in (ROOT / "book" / "figure_1.ipynb").read_text("utf-8")


def test_reading_fig_2():
    name, dft = "figure_2", irslib.dft_codebook(PAPER)
    user = Direction(0), Direction(np.arcsin(0.1))
    says(name, "user is at {:.1f}°", np.rad2deg(user[1].theta))
    assert irslib.power_efficiency(dft, *user) == pytest.approx(1)
    assert irslib.power_efficiency(linear(10), *user) < 1e-20
    says(name, "cross {:.1f} dB below", -to_db(along_x(dft, [0.05])[0]))
    worst = worst_db(quadratic(5))
    says(name, "{:.1f} dB below the ideal", to_db(25 / 400) - worst)
    enough = next(m for m in range(10, 21) if worst_db(linear(m)) >= worst)
    says(name, "it takes {} ramps", enough**2)
    holes = np.rad2deg(np.arcsin(np.arange(1, 10, 2) / 10))
    says(name, "±{:.0f}°, ±{:.0f}°, ±{:.0f}°, ±{:.0f}° and ±{:.0f}°", *holes)
    assert worst_db(irslib.linear_codebook(PAPER, (40, 4))) == -np.inf
    says(name, "rises by {:.1f} dB", *np.diff(to_db(along_x(quadratic(5), [0, 0.1]))))


def test_the_average_of_two_users():
    gamma = np.array([0.5, 0.01])
    cost = np.mean(1 / gamma)
    says("figure_3", "So 1/{:.0f}, or {:.1f} dB", cost, -to_db(cost))
    says("figure_3", "their efficiencies is {:.1f} dB", to_db(gamma.mean()))


@pytest.mark.slow
def test_reading_fig_3():
    name, ramps, bent = "figure_3", curve(linear), curve(quadratic)
    zeros = SIZES[np.isinf(ramps)]
    says("differences", "at M = {},", ", ".join(map(str, zeros)))
    says(name, "at {}, {}, {}, {} and {} modes", *zeros)
    assert SIZES[np.isinf(bent)].tolist() == [1]
    says(name, "{:.1f} dB with 400 modes", exact_db(irslib.dft_codebook(PAPER)))
    says(name, "best in that range is {:.1f} dB", ramps[:10].max())
    says(name, "With 9 modes the quadratic design leads by {:.1f}", bent[2] - ramps[2])
    says(name, "linear codebooks up to {} modes", SIZES[ramps < bent[3]].max())
    first = np.flatnonzero(bent >= ramps)[-1] + 1
    says(name, "Only from {} modes on", SIZES[first])
    assert (ramps[first:] - bent[first:]).max() < 0.5

    ideal = to_db(SIZES / 400)
    gap = (ideal - bent)[1:]
    says(name, "runs from {:.1f} to {:.1f} dB", gap.min(), gap.max())
    says("differences", "it is {:.1f} to {:.1f} dB", gap.min(), gap.max())
    says("differences", "the gap is {:.1f}, {:.1f}, {:.1f} and {:.1f} dB", *gap[:4])
    assert gap[:3] == pytest.approx(3, abs=0.25) and SIZES[1:][gap.argmax()] == 100
    says(name, "design's is {:.0f} dB or more", (ideal - ramps)[1:4].min())

    says(name, "the ideal rises by {:.1f} dB", ideal[9] - ideal[6])
    says(name, "design gains {:.1f} dB", bent[9] - bent[6])
    assert 2.5 < mean_db(quadratic(10)) - mean_db(quadratic(7)) < 3
    solid = [exact_db(quadratic(m), angles="solid_angle") for m in range(2, 21)]
    for place in name, "differences":
        says(place, "at most {:.2f} dB", np.abs(solid - bent[1:]).max())


@pytest.mark.slow
def test_the_gap_closes():
    gaps = [
        to_db(25 / q**2) - exact_db(irslib.quadratic_codebook(Surface(q), (5, 5)))
        for q in (20, 40, 80, 160, 320)
    ]
    for name in "figure_3", "differences":
        says(name, "{:.1f}, {:.1f}, {:.1f}, {:.1f} and {:.1f} dB", *gaps)
    says("figure_3", "from {:.1f} to {:.1f} dB for 25 modes", gaps[0], gaps[-1])
    says("ideal_tradeoff", "{:.1f} dB below the ideal on the paper's", gaps[0])
    says("ideal_tradeoff", "{:.1f} dB below on 320", gaps[-1])
    assert np.divide(gaps[2:], gaps[:-2]) == pytest.approx(0.5, abs=0.03)


def test_the_facets():
    one, two, four, all_cells = (facets._joined(20, 5, k) for k in (1, 2, 4, 20))
    turns = np.exp(1j * (all_cells.axes[0] - quadratic(5).axes[0]))
    np.testing.assert_allclose(turns, 1, atol=1e-9)  # the task's advice
    parabola = exact_db(quadratic(5))
    assert exact_db(one) == -np.inf and abs(exact_db(four) - parabola) < 0.05
    says("figure_3", "Four facets give {:.1f} dB", exact_db(four))
    gain = exact_db(two) - parabola
    says("figure_3", "two give {:.1f} dB, which is {:.1f} dB", exact_db(two), gain)
    assert gain > mean_db(two) - mean_db(quadratic(5)) + 0.5  # "more evenly"
    worst = worst_db(two), worst_db(quadratic(5))
    says("figure_3", "{:.1f} dB against {:.1f} dB", *worst)


@pytest.mark.parametrize(
    ("angles", "density"), [("uniform", lambda _: 2 / np.pi), ("solid_angle", np.sin)]
)
def test_eq10_1_by_numerical_integration(angles, density):
    for z in 0.7, 5 * np.pi, 9.0:
        one_end, _ = integrate.quad(
            lambda t, z=z: density(t) * special.j0(z * np.sin(t)), 0, np.pi / 2
        )
        assert characteristic_function(z, angles=angles) == pytest.approx(one_end**2)
    assert characteristic_function(5 * np.pi, angles=angles) < 0.002


def test_the_first_term_and_the_worst_cases():
    name = "exact_tradeoff"
    first = -2 * to_db(np.mean(1 / along_x(quadratic(5))))
    says(name, "is right to {:.2f} dB", abs(first - exact_db(quadratic(5))))
    worst = worst_db(quadratic(8)), worst_db(quadratic(11))
    says(name, "guarantee {:.1f} dB, and 121 modes only {:.1f} dB", *worst)
    narrow = quadratic(5, width=0.1)  # Exercise 10.1
    loss = worst_db(quadratic(5)) - worst_db(narrow)
    assert loss > exact_db(quadratic(5)) - exact_db(narrow) > 0


def test_outage_on_the_street():
    name, level = "exact_tradeoff", -LINK.snr_db(PAPER)
    says(name, "$ = {:.1f} dB. With", level)
    ramps, bent = (
        100 * irslib.outage_probability(codebook, 10 ** (level / 10))
        for codebook in (linear(5), quadratic(5))
    )
    says(name, "With 25 ramps, {:.0f}% of", ramps)
    says(name, "25 quadratic modes it is {:.0f}%", bent)
