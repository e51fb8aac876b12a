"""The table "Is the paper reproduced?", recomputed, and the links to the formulas."""

import re

import numpy as np
import pytest

import irslib
from irslib import Surface, equations, to_db
from irslib._base.chapters import NAMES
from tests.notebooks.prose import page, says
from tests.notebooks.test_prose_figures import (
    SIZES,
    curve,
    linear,
    mean_db,
    printed_axis,
    quadratic,
)
from tests.support import PAPER, exact_db, worst_db

THETA = np.linspace(-90, 90, 18_001)


def row(template, *values):
    says("paper_map", template, *values)


def beam(width, a_x, a_y=0.0, cells=20):
    """|g|² by the plain sum, which the chapters do not call."""
    phases = equations.quadratic_phases(cells, 0.5, 0, width)
    return abs(equations.response(phases, 0.5, a_x, a_y)) ** 2


def sines(theta_deg, tilt=0):
    return np.sin(np.deg2rad(theta_deg)) + np.sin(np.deg2rad(tilt))


def edges_and_peak(width, tilt=0):
    power = beam(width, sines(THETA, tilt))
    return THETA[power >= power.max() / 4][[0, -1]], to_db(power.max())


def test_the_table_opens_the_page_and_links_each_claim():
    opening = page("paper_map").split("\n## ")[:2]
    assert opening[0].split() == ["#", "Paper", "map", "(reproduced)="]
    assert "not seen the printed curves" in opening[1]
    rows = re.findall(
        r"^\| \*\*(.+?)\.\*\*.*\[Chapter (\d+)\]\((\w+)", opening[1], re.M
    )
    assert len(rows) == opening[1].count("\n|") - 2
    assert all(NAMES[int(number)] == name for _, number, name in rows)
    claims = {"Lemma 1", "Corollary 1", "Corollary 2", "Proposition 1", "Fig. 3"}
    claims |= {f"Fig. {k}{panel}" for k in "12" for panel in "abc"}
    assert claims <= {claim for claim, *_ in rows}


@pytest.mark.parametrize("name", ["paper_map", "figure_1", "figure_2", "figure_3"])
def test_links_lead_to_the_formulas_that_they_name(name):
    links = re.findall(r"\[`(\w+)`\]\(equations\.md#(\w+)\)", page(name))
    assert len(links) >= (16 if name == "paper_map" else 3)
    assert all(
        text == goal and callable(getattr(equations, goal)) for text, goal in links
    )
    for number, goal in re.findall(r"\| (\(\d+\)),.*?#(\w+)\)", page(name)):
        assert getattr(equations, goal).__doc__.startswith(number)


def test_the_lemma_and_the_proposition():
    a_x, a_y = np.array([0.13, 0.33])
    varpi = np.pi * (0.5 * np.array([a_x, a_y]) - np.array([2, 3]) / 20)
    printed = np.pi * np.prod(np.exp(-19j * varpi) * np.sin(20 * varpi) / np.sin(varpi))
    summed = equations.response(equations.dft_phases(20, (2, 3)), 0.5, a_x, a_y)
    assert printed == pytest.approx(np.conj(summed), rel=1e-12) != summed
    printed = -1j * np.pi**2 * printed_axis(a_x, 0.4) * printed_axis(a_y, 0.4)
    assert -printed == pytest.approx(
        equations.sheet_response(20, 0.5, 0, 0.4, a_x, a_y)
    )


def test_the_corollaries_and_the_ideal():
    worst = worst_db(irslib.dft_codebook(PAPER))
    assert worst == pytest.approx(to_db(equations.dft_bound(20)), abs=0.005)
    row("or {:.2f} dB. | The worst case is {:.2f} dB", to_db(16 / np.pi**4), worst)
    row("It has 400 modes, and no user falls below {:.1f} dB", worst)
    for level in worst_db(linear(12)), to_db(equations.linear_bound(20, 0.5, 12)):
        row("With 144 modes the bound and the worst case are both {:.1f} dB", level)
    assert worst_db(linear(10)) == -np.inf
    row(
        "that is {:.1f} dB. The mean of γ over a period is {:.1f} dB for the linear "
        "design and {:.1f} dB",
        *(to_db(25 / 400), mean_db(linear(5)), mean_db(quadratic(5))),
    )


def test_the_remarks_on_fig_1():
    (narrow, high), (wide, low) = edges_and_peak(0), edges_and_peak(0.75)
    row("grows from {:.1f}° to {:.1f}°", np.ptp(narrow), np.ptp(wide))
    row("falls from {:.1f} to {:.1f} dB", high, low)
    edges, peaks = zip(*(edges_and_peak(0.25, t) for t in (0, 20, -20)), strict=True)
    row("centre from {:.1f}° to {:.1f}° and {:.1f}°", *np.mean(edges, axis=1))
    for peak in peaks:
        row("stays at {:.1f} dB", peak)
    inside = np.linspace(0, 0.25, 201)
    levels = to_db([beam(0.25, inside, cells=q).mean() for q in (10, 20, 40)])
    row("give {:.1f}, {:.1f} and {:.1f} dB", *levels)


def test_the_distance_of_proposition_1_from_the_sum():
    cuts = [(20, width, 0) for width in (0, 0.25, 0.5, 0.75)]
    cuts += [(20, 0.25, tilt) for tilt in (0, 20, -20)]
    cuts += [(cells, 0.25, 0) for cells in (10, 20, 40)]
    gaps = {0: [], 0.5: []}
    for cells, width, tilt in cuts:
        for share, found in gaps.items():
            at = sines(THETA[::25], tilt), share * width
            exact = beam(width, *at, cells)
            closed = abs(equations.quadratic_response(cells, 0.5, 0, width, *at)) ** 2
            found.extend(abs(to_db(closed / exact))[exact >= exact.max() / 4])
    template = "is {:.1f} dB in our cut, along the beams' edge, and {:.1f} dB"
    row(template, *map(np.median, gaps.values()))


def test_the_remarks_on_fig_2():
    a = np.arange(200) / 1000
    first = a[irslib.efficiency_at(linear(10), a) < 1e-20][0]
    row("the first at ±{:.1f}°", np.rad2deg(np.arcsin(first)))
    row("no null. The worst case is {:.1f} dB", worst_db(quadratic(5)))


@pytest.mark.slow
def test_the_remarks_on_fig_3():
    ramps, bent = curve(linear), curve(quadratic)
    row("Its average is {:.1f} dB", exact_db(irslib.dft_codebook(PAPER)))
    template = "there is {:.1f} dB, and at {}, {}, {}, {} and {} modes it is −∞"
    row(template, ramps[:10].max(), *SIZES[np.isinf(ramps)])
    leads = bent[[2, 7]] - ramps[[2, 7]]
    row("With 9 modes the lead is {:.1f} dB, and with 64 it is {:.1f} dB", *leads)
    row("only from {} modes on", SIZES[ramps > bent].min())
    gaps = (to_db(SIZES / 400) - bent)[1:]
    row("the gap is {:.1f} to {:.1f} dB", gaps.min(), gaps.max())
    large = to_db(25 / 320**2) - exact_db(
        irslib.quadratic_codebook(Surface(320), (5, 5))
    )
    row("closes from {:.1f} to {:.1f} dB", gaps[3], large)


@pytest.mark.slow
def test_the_wider_beams_and_the_oblong_surface():
    wider = [exact_db(quadratic(m, width=2.6 / m)) for m in range(2, 21)]
    gain = wider - curve(quadratic)[1:]
    says("figure_3", "gain {:.1f} to {:.1f} dB", gain[:11].min(), gain[:11].max())
    assert (gain[12:] > -0.5).all() and (gain[12:] < 0).all()  # from 196 on
    oblong = Surface((48, 24), 0.4)
    levels = [
        exact_db(irslib.quadratic_codebook(oblong, m)) for m in ((12, 12), (16, 9))
    ]
    says(
        "differences", "{:.1f} dB with 12 × 12 modes and {:.1f} dB with 16 × 9", *levels
    )
