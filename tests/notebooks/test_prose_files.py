"""The numbers and commands in the text of Chapters 20 and 21, and of File formats."""

import re
import shlex

import numpy as np
import pytest

import irslib
from irslib import Codebook, Surface, to_db
from irslib._base.chapters import Chapter, source, tags
from irslib.cli.arguments import parser
from irslib.files.controller import BOARD_CELLS, BOARD_PITCH_MM
from irslib.optimize.scorecard import scorecard
from irslib.reports.site import region_of
from tests.notebooks.prose import page, says, stored_text

DESIGN, SCORE = "design_your_own", "score_your_own"
BOARD = irslib.physical_surface(BOARD_CELLS, BOARD_PITCH_MM, 5.5)


def stored_tables(name):
    """The numbers of each table that a chapter shows, by the label of their row."""
    texts = stored_text(name).split("\n\n")
    return [
        {
            label: [*map(float, re.findall(r"-?[\d.]+", rest.replace("−", "-")))]
            for label, rest in re.findall(r"^\| (.*?) \|(.*)", text, re.M)
        }
        for text in texts
        if text.startswith("|")
    ]


@pytest.mark.parametrize("name", [DESIGN, SCORE, "file_formats"])
def test_the_commands_shown_are_valid(name):
    lines = re.findall(r"^irslib (.*)", page(name).replace("\\\n", ""), re.M)
    assert lines and all(parser().parse_args(shlex.split(x)).command for x in lines)


def test_the_example_is_the_real_board():
    defaults = {name: p.default for name, p in Chapter(DESIGN).parameters.items()}
    given = (defaults[name] for name in ("cells", "pitch_mm", "frequency_ghz"))
    assert irslib.physical_surface(*given) == BOARD
    says(DESIGN, "are {:g} mm apart across and {:g} mm up", *BOARD_PITCH_MM)
    says(DESIGN, "the wavelength is {:.1f} mm", 20 / BOARD.spacing[0])
    beams = np.multiply(BOARD.size, BOARD.gradient_range)
    says(DESIGN, "about {:.0f} × {:.0f} narrow beams", *beams)
    share = beams.prod() / 16
    says(DESIGN, "some {:.0f} beams, which costs {:.0f} dB", share, to_db(share))


def test_the_text_follows_the_searched_tables():
    _, everywhere, on_site, _, losses = stored_tables(DESIGN)
    paper, twist, ours = (
        everywhere[name][0] for name in ("Quadratic", "Twisted", "Recommended")
    )
    says(DESIGN, "gains about {:.0f} dB of average", ours - paper)
    says(DESIGN, "the search adds about {:.0f} dB", ours - twist)
    assert twist - paper > 0.6 * (ours - paper)
    for formula in "Fitted to this site", "Twisted for this site":
        lead, worst_lead = np.subtract(on_site[formula], on_site["Recommended above"])
        assert "4 to 5 dB above" in page(DESIGN) and 4 <= lead <= 5
        assert lead > ours - paper and worst_lead < 2
    assert on_site["Twisted for this site"] == on_site["Fitted to this site"]
    assert max(max(row, default=0) for row in losses.values()) < 1.2
    assert np.diff(losses["users 1\N{NO-BREAK SPACE}m away"]) > 0


def test_the_boards_cells_cost_what_their_difference_predicts():
    _, _, *rows = stored_tables(DESIGN)[3].values()
    costs = np.subtract(rows[0], rows[1:])
    says(DESIGN, "take {:.0f} to {:.0f} dB from the average", costs.min(), costs.max())
    says(DESIGN, "may cost {:.0f} to {:.0f} dB", costs.min(), costs.max())
    off, on = 10 ** (np.array([-5.2, -4.8]) / 20)
    steering = np.abs(off - on * np.exp(1j * np.deg2rad([180, 92]))) / 2
    assert np.abs(costs + to_db(steering**2)[:, None]).max() < 0.5


@pytest.mark.slow
def test_on_a_wide_site_the_fitted_design_only_ties_with_the_search():
    wide = region_of("-30 10", "-60:60 -60:60")
    fitted = irslib.quantize(irslib.fitted_codebook(BOARD, 16, wide), 1)
    searched = irslib.optimized_codebook(BOARD, 16, bits=1)
    first, second = (
        irslib.average_efficiency(each, method="exact", region=wide)
        for each in (fitted, searched)
    )
    assert "only ties with that search" in page(DESIGN)
    assert abs(to_db(first / second)) < 0.7


def test_a_ramp_for_the_wrong_pitch():
    meant = irslib.physical_surface((16, 1), 25, 5.5)
    ramp = irslib.quadratic_mode(meant, start=(0.5, 0), width=0)
    loaded = Codebook.from_phases(Surface((16, 1), BOARD.spacing), ramp.phases)
    a = np.linspace(0, 1, 1001)
    peak = a[irslib.efficiency_at(loaded, a).argmax()]
    says(
        DESIGN,
        "{:.3f}, and the beam goes to {:.1f}°",
        peak,
        np.rad2deg(np.arcsin(peak)),
    )
    says(DESIGN, "$1/L$ = {:.2f}", 1 / BOARD.size[0])
    says(DESIGN, "a loss of {:.1f} dB", -to_db(irslib.efficiency_at(loaded, 0.5)))


def test_the_widths_of_the_one_bit_row():
    row, a, worst = Surface((16, 1), 0.367), np.linspace(0, 0.9, 91), []
    for width in 0, 0.3, 0.6, 0.9:
        modes = (
            irslib.quadratic_mode(row, start=s, width=width) for s in (0, 0.3, 0.6)
        )
        gains = [irslib.efficiency_at(irslib.quantize(m, 1), a) for m in modes]
        worst.append(to_db(np.max(gains, axis=0).min()))
    says(DESIGN, "{:.1f}, {:.1f}, {:.1f} and {:.1f} dB", *worst)


@pytest.mark.slow
def test_the_labs_codebook_against_its_rivals():
    cells = Chapter(SCORE).notebook()["cells"]
    recipe = next(c for c in cells if c["cell_type"] == "code" and not tags(c))
    space = {"np": np, "irslib": irslib, "board": Surface(20)}
    exec(source(recipe), space)
    phases = np.angle(space["weights"]).reshape(20, 20, -1).T
    rows = scorecard(
        Codebook.from_phases(Surface(20), phases), region_of("-30 10", "-60:60 -30:0")
    ).rows
    hers, paper, fitted = (rows[name] for name in ("yours", "quadratic", "fitted"))
    says(SCORE, "quadratic one, by {:.1f} dB", to_db(hers.average / paper.average))
    says(SCORE, "is {:.1f} dB better than hers", to_db(fitted.average / hers.average))
    twist = to_db(rows["twisted"].average / fitted.average)
    says(SCORE, "The twist adds {:.1f} dB more", twist)
    assert fitted.average > 2 * hers.average
    median, low = (to_db(hers.quantile(p) / fitted.quantile(p)) for p in (50, 5))
    says(SCORE, "is about {:.0f} dB *better* off", median)
    says(SCORE, "level is about {:.0f} dB worse", -low)


def test_the_small_sums_of_chapter_21():
    says(SCORE, "the direction sum by {:.2f}", np.sin(np.deg2rad(10)))
    costs = 1 / np.array([0.5] * 9 + [0.005])
    says(
        SCORE,
        "= {:.1f}, so its average is {:.1f} dB",
        costs.mean(),
        -to_db(costs.mean()),
    )
    assert costs[-1] > 0.9 * costs.sum()
