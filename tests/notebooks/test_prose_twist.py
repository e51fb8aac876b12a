"""The numbers and the general claims in the prose of Chapter 11."""

import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate, special

import irslib
from irslib import Surface, to_db, widgets
from irslib.course.tasks import TASKS
from tests.notebooks.prose import says, stored_text
from tests.notebooks.reader import run_all
from tests.support import PAPER, exact_db, worst_db

NAME = "twisted_design"


def twisted(cells, modes, stretch=1.0):
    surface = Surface(cells)
    n = np.arange(cells) - (cells - 1) / 2
    twist = -2 * np.pi * stretch * np.outer(n, n) / (modes * cells)
    ramps = irslib.linear_codebook(surface, (modes, modes)).phases
    return irslib.Codebook.from_phases(surface, ramps + twist)


def gaps(codebook):
    ideal = to_db(len(codebook) / codebook.surface.cell_count)
    return ideal - np.array([exact_db(codebook), worst_db(codebook)])


def bowl_gaps(cells, modes):
    return gaps(irslib.quadratic_codebook(Surface(cells), (modes, modes)))


def over_ideal(u, v, side):
    return abs(side * irslib.twist_integral(u, v, side)) ** 2


def patch(side):
    """The sheet's efficiency over the ideal, on a quarter of its own patch."""
    u = (np.arange(4 * side) + 0.5) / 8
    return over_ideal(u[:, None], u, side)


def stored_row(start):
    row = re.search(rf"^\| {start} \|(.*)", stored_text(NAME), re.M)[1]
    return np.array(re.findall(r"\d+\.\d+", row), float)


def test_the_opening_and_the_worked_case():
    says(
        NAME,
        "average {:.0f} dB less than the ideal, and their worst case is {:.0f}",
        *bowl_gaps(20, 5),
    )
    level = over_ideal(0, 0, 4)
    says(NAME, "(2\\pi) = {:.2f}j", 4 * special.sici(2 * np.pi)[0])
    says(NAME, "{:.1f} dB below the ideal of {:.1f} dB", -to_db(level), to_db(1 / 16))
    says(NAME, "an SNR of {:.1f} dB", irslib.LinkBudget().snr_db(PAPER, level / 16))


def test_the_closed_form_with_four_modes():
    u = np.linspace(-5, 5, 161)
    mode = irslib.Codebook.from_phases(PAPER, twisted(20, 2).phases[:1])
    summed = 100 * irslib.efficiency_map(mode, u / 10, u / 10)
    error = abs(to_db(over_ideal(u[:, None], u, 10) / summed)).max()
    says(NAME, "it is up to {:.1f} dB off", error)


def test_figure_11_4():
    si, ci = special.sici(np.linspace(np.pi, 100, 2000))
    furthest = max(abs(si - np.pi / 2).max(), abs(ci).max())
    says(NAME, "both stay within {:.1f} of them", np.ceil(10 * furthest) / 10)


def test_the_seam_and_the_corners():
    side, v = 4000, np.array([0, 500, 1500])
    seam = 1 / 4 + (np.log((side / 2 + v) / (side / 2 - v)) / (2 * np.pi)) ** 2
    assert over_ideal(side / 2, v, side) == pytest.approx(seam, rel=1e-3)
    corners = [over_ideal(side / 2, side / 2, side) for side in (4, 16, 64)]
    says(NAME, "{:.2f}, {:.2f} and {:.2f} of the plateau", *corners)


def test_the_limits_of_theorem_11_2_are_reached():
    side = 1e5
    u = side / 2 - np.append(0, np.geomspace(0.01, side / 2, 300))
    assert over_ideal(u[:, None], u, side).min() == pytest.approx(1 / 4, rel=0.01)
    row = side * abs(irslib.chirp_integral(u + side / 2, side, 1)) ** 2
    assert row.min() ** 2 == pytest.approx(1 / 16, rel=0.01)
    across, up = np.meshgrid(np.arange(6) + 0.5, np.arange(6))
    others = over_ideal(side * across, side * up, side).ravel()[1:]
    assert others.max() == pytest.approx((np.log(3) / (2 * np.pi)) ** 2, rel=0.01)


def epsilon(side, stretch):
    return 4 * stretch**3 / (np.pi**2 * side * (stretch**2 - 1) ** 2)


@cache
def chapter():
    """The chapter's own variables, up to its function for (11.10)."""
    return run_all(NAME, until="def guaranteed").variables


def towards_the_edge(side):
    """Users on half of one axis of the patch, closest together where it matters."""
    return np.union1d(
        np.linspace(0, side / 2, 200), side / 2 - np.linspace(0, min(8, side / 2), 100)
    )


@pytest.mark.parametrize("z", [0.05, 1, np.pi, 40])
def test_equation_11_11(z):
    def integral(f, end):
        return integrate.quad(f, 0, end, complex_func=True, limit=200)[0]

    ripple = integral(lambda w: np.exp(-z * (w + 1j)) / (w + 1j), np.inf)
    whole = integral(lambda w: (1 - np.exp(-1j * w)) / w, z)
    assert whole == pytest.approx(np.log(z) + np.euler_gamma + 0.5j * np.pi + ripple)
    assert abs(ripple) <= 1 / z


@given(st.floats(0, 5).map(lambda power: 10**power), st.floats(1.01, 3))
def test_theorem_11_3_on_the_sheet(side, stretch):
    u = towards_the_edge(side)
    lowest = abs(side * irslib.twist_integral(u[:, None], u, stretch * side)).min() ** 2
    assert lowest >= chapter()["guaranteed"](side, np.float64(stretch))


@given(st.floats(0, 5).map(lambda power: 10**power), st.floats(1.01, 3))
def test_the_bound_for_the_bowl_on_the_sheet(side, stretch):
    u, width = towards_the_edge(side), stretch * side
    row = side * abs(irslib.chirp_integral(u + width / 2, width, 1)) ** 2
    kept = max(0, 1 - np.sqrt(epsilon(side, stretch)))
    assert row.min() ** 2 >= kept**4 / stretch**2


@pytest.mark.parametrize("a", [0.1, 1, 7])
def test_the_way_from_the_cornu_spiral_to_its_eye(a):
    def step(w):
        return 0.5j * np.exp(0.5j * np.pi * (a * a + 1j * w)) / np.sqrt(a * a + 1j * w)

    sine, cosine = special.fresnel(a)
    way = integrate.quad(step, 0, np.inf, complex_func=True)[0]
    assert cosine + 1j * sine + way == pytest.approx((1 + 1j) / 2)
    assert abs(way) <= 1 / (np.pi * a)


def summed_over_bound(cells, spacing, side):
    """One mode's worst case on its patch by the sum (6), over (11.10) at its best."""
    stretches = np.linspace(1.01, 3, 200)
    bounds = chapter()["guaranteed"](side, stretches)
    x, y = ((np.arange(q) - (q - 1) / 2) / q for q in cells)
    weights = np.exp(-2j * np.pi * stretches[bounds.argmax()] * side * np.outer(x, y))
    u = np.linspace(-side / 2, side / 2, 8 * side + 1)
    along_x, along_y = (
        np.exp(2j * np.pi * d * np.outer(u / (q * d), np.arange(q))) / q
        for q, d in zip(cells, spacing, strict=True)
    )
    return to_db(abs(side * along_x @ weights @ along_y.T).min() ** 2 / bounds.max())


@pytest.mark.parametrize("side", [2, 4, 7, 16, 64])
@pytest.mark.parametrize(
    ("grid", "spacing"),
    [
        ((2, 2), (0.5, 0.5)),
        ((5, 5), (0.5, 0.5)),
        ((6, 2), (0.4, 0.4)),
        ((3, 4), (0.3, 0.7)),
    ],
)
def test_theorem_11_3_against_the_sum(grid, spacing, side):
    assert 0 < summed_over_bound(np.multiply(grid, side), spacing, side) < 2


def test_on_cells_a_single_mode_falls_below_the_bound():
    assert summed_over_bound((16, 16), (0.5, 0.5), 16) < -20


def test_how_fast_the_two_bounds_close():
    sides, stretch = np.array([[1e8], [1e12]]), 1 + np.geomspace(1e-5, 1, 5000)
    twist = chapter()["guaranteed"](sides, stretch)
    bowl = (1 - np.sqrt(epsilon(sides, stretch))).clip(0) ** 4 / stretch**2
    for bound, power in (twist, 1 / 3), (bowl, 1 / 4):
        near, far = -to_db(bound.max(axis=1))
        assert near / far == pytest.approx(1e4**power, rel=0.02)
    best = stretch[twist[1].argmax()]
    says(NAME, "$s = 1 + {:.2f}\\,K^{{", (best - 1) * 1e4)


def test_the_spill():
    spills = {side: 1 - patch(side).mean() for side in (2, 4, 16, 64, 256)}
    says(NAME, "is {:.0%}, {:.1%} and {:.1%}", spills[4], spills[16], spills[64])
    for side, spill in spills.items():
        w = (np.arange(2_000_000) + 0.5) / 20
        one_edge = np.sum(np.minimum(w, side) * np.sinc(w) ** 2) / (20 * side)
        formula = 3 * (np.log(side) + 3.4) / (2 * np.pi**2 * side)
        assert (spill, 3 * one_edge) == pytest.approx((formula,) * 2, rel=0.01)
    z = (np.arange(200_000) + 0.5) / 200
    si, ci = special.sici(z)
    assert np.sum(ci**2 + (si - np.pi / 2) ** 2) / 200 == pytest.approx(np.pi, rel=0.01)


def test_the_three_quadrants_outside_a_corner_get_the_same_ripple():
    side, a, b = 1e6, 700, 500
    ripple = abs(special.exp1(2j * np.pi * a * b / side) / (2 * np.pi)) ** 2
    u, v = side / 2 + np.array([[a, a, -a], [b, -b, b]])
    assert over_ideal(u, v, side) == pytest.approx(ripple, rel=0.01)


def test_the_averages_gap_follows_the_spill():
    rows = np.array([stored_row(side) for side in (4, 16, 64)])
    shrinks = rows[1:] / rows[:-1]
    assert shrinks[:, 0] == pytest.approx(1 / 2, abs=0.03)
    assert shrinks[:, 2] == pytest.approx(1 / 3, abs=0.03)


@pytest.mark.parametrize("side", [4, 16, 32, 64])
def test_no_stretch_up_to_two_beats_the_tables_worst_case(side):
    """On the sheet and one patch, so by other means than the chapter's scan."""
    u = np.linspace(0, side / 2, 2 * max(side, 16) + 1)
    best = max(
        abs(side * irslib.twist_integral(u[:, None], u, stretch * side)).min() ** 2
        for stretch in np.linspace(1, 2, 201)
    )
    assert -to_db(best) == pytest.approx(stored_row(side)[7], abs=0.1)


def test_six_modes_typed_in_the_first_cell_are_six_on_each_axis():
    gain = exact_db(twisted(20, 6)) - to_db(36 / 400) + bowl_gaps(20, 6)[0]
    text = run_all(NAME, until="The twist gains", modes=6).text
    assert re.search(rf"The twist gains {gain:.1f}\sdB", text)


@pytest.mark.slow
@pytest.mark.parametrize("side", [4, 5, 8])
def test_the_table_holds_for_other_numbers_of_modes(side):
    row = stored_row(side)
    for modes in 5, 7, 10:
        cells = side * modes
        assert bowl_gaps(cells, modes) == pytest.approx(row[[0, 4]], abs=0.15)
        assert gaps(twisted(cells, modes)) == pytest.approx(row[[2, 6]], abs=0.1)


@pytest.mark.slow
def test_the_tables_stretches_are_as_good_as_the_librarys():
    for side in 4, 8:
        surface, row = Surface(5 * side), stored_row(side)
        for score, objective in enumerate(("average", "worst_case")):
            widened = irslib.widened_codebook(surface, (5, 5), objective=objective)
            assert gaps(widened)[score] == pytest.approx(row[1 + 4 * score], abs=0.1)
    assert gaps(twisted(20, 5, 1.25))[1] == pytest.approx(stored_row(4)[7], abs=0.1)


def test_the_words_under_the_table():
    four, five, eight, large = map(stored_row, (4, 5, 8, 64))
    says(NAME, "no user more than {:.1f} dB below", large[7])
    says(NAME, "is {:.1f} dB short at $K$ = 4 and {:.1f} dB at 64", four[7], large[7])
    says(NAME, "stretched bowl's {:.1f} dB and {:.1f} dB", four[5], large[5])
    says(NAME, "leads by {:.1f} dB in the average", five[0] - five[2])
    says(NAME, "gap falls from {:.1f} dB to {:.1f} dB", four[2], eight[2])
    gain = exact_db(twisted(20, 5)) - to_db(1 / 16) + bowl_gaps(20, 5)[0]
    says(NAME, "and not by {:.1f} dB", gain)
    assert "leads by −" not in stored_text(NAME) and "and by −" not in stored_text(NAME)


def test_the_tuned_twist_can_lose_rate():
    channels = irslib.random_channels(PAPER, 6000, transmit_antennas=2, seed=0)
    bowl, twist = (
        irslib.sweep(irslib.sound(channels, design(PAPER, (4, 3))), snr_db=20)
        .rates(1000)
        .mean()
        for design in (irslib.quadratic_codebook, irslib.twisted_codebook)
    )
    assert 1 - twist / bowl == pytest.approx(0.05, abs=0.015)
    says(NAME, "12 modes, the tuned twist carries about 5% less")


@pytest.mark.slow
@pytest.mark.parametrize("modes", [9, 12, 25, 30])
def test_the_twist_beside_a_free_profile_on_each_axis(modes):
    profile = irslib.optimized_codebook(PAPER, modes, separable=True, effort=0.5)
    lead = exact_db(irslib.twisted_codebook(PAPER, modes)) - exact_db(profile)
    assert abs(lead) < 0.6 and (lead < 0) == (modes in (12, 30))


@pytest.mark.parametrize(("cells", "modes"), [(12, 3), (20, 8), (32, 5)])
def test_two_paths_gain_little_rate_at_other_sizes(cells, modes):
    surface = Surface(cells)
    channels = irslib.random_channels(surface, 2000, transmit_antennas=2, seed=1)
    bowl, twist = (
        irslib.sweep(irslib.sound(channels, codebook), snr_db=20).rates(1000).mean()
        for codebook in (
            irslib.quadratic_codebook(surface, (modes, modes)),
            twisted(cells, modes),
        )
    )
    assert 0.95 < twist / bowl < 1.07


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spacing", "least", "most"), [(0.5, 0.1, 0.3), (0.25, 1, 3), (0.125, 1, 3)]
)
def test_what_the_search_adds_on_dense_surfaces(spacing, least, most):
    surface = Surface(20, spacing)
    searched = exact_db(irslib.optimized_codebook(surface, 25, effort=0.5))
    assert least < searched - exact_db(irslib.twisted_codebook(surface, 25)) < most


@pytest.mark.parametrize("cells", [8, 12, 20])
def test_the_twist_gains_nothing_with_a_mode_for_each_cell(cells):
    ramps = exact_db(irslib.dft_codebook(Surface(cells)))
    tuned = irslib.twisted_codebook(Surface(cells), cells**2)
    assert exact_db(twisted(cells, cells)) < ramps
    assert exact_db(tuned) == pytest.approx(ramps, abs=0.15)


def test_exercises():
    spectrum = np.fft.ifft2(twisted(7, 1).weights[0])
    assert abs(spectrum) ** 2 == pytest.approx(np.full((7, 7), 1 / 49))
    assert all(worst_db(twisted(cells, 1)) == -np.inf for cells in (4, 7, 12))
    stretches = np.linspace(1, 1.5, 11)
    levels = [TASKS["twisted_worst_db"].expected(20, 5, s) for s in stretches]
    best = stretches[np.argmax(levels)]
    template = "stretch is {:.2f}, which lifts the worst case from {:.1f} dB to {:.1f}"
    says(NAME, template, best, levels[0], max(levels))
    bowl = TASKS["stretched_worst_db"].expected(20, 5, 1.5)
    says(NAME, "a stretch of 1.5, and reaches {:.1f} dB", bowl)


def test_the_live_panel_scores_the_chapters_two_codebooks():
    panel = widgets.twisted_panel(PAPER)
    panel.controls["modes"].value, panel.controls["factor"].value = 4, 1.25
    shown = re.findall(r"−([\d.]+) dB", panel.readout.value)
    both = irslib.quadratic_codebook(PAPER, (4, 4), width=0.625), twisted(20, 4, 1.25)
    scores = [-score(codebook) for codebook in both for score in (exact_db, worst_db)]
    assert np.array(shown, float) == pytest.approx(scores, abs=0.006)
    assert "M = 11 × 2." in widgets.twisted_panel(Surface((50, 10))).readout.value
