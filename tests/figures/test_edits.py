"""Chapters 7 to 9 follow a reader's edits: figure, tables and sentences alike."""

import re

import numpy as np
import pytest

import irslib
from irslib import Surface, equations, figures, to_db
from irslib.notebook import number
from tests.notebooks.reader import run_all
from tests.support import PAPER

pytestmark = pytest.mark.slow
DATA = "data = figures.BeamFigure(panels)"
METRIC = "1 / np.mean(1 / gamma)"
PAIRS = "return irslib.direction_sum(incident, reflected)"
PLOT = 'plot(curves, "figure_3")'


def run(name, edits=None, **parameters):
    """Up to the live panel, which draws by the library alone."""
    last = {"figure_1": "middles = ", "figure_2": "Ramps of", "figure_3": "closing = "}
    reading = run_all(name, edits, until=last[name], **parameters)
    reading.sentences = [text.replace("\xa0", " ") for text in reading.sentences]
    return reading


def row(reading, label):
    return re.search(rf"^\| {re.escape(label)} \| (.*) \|$", reading.text, re.M)[
        1
    ].split(" | ")


def legend(figure):
    legends = figure.legends + [ax.get_legend() for ax in figure.axes]
    return [text.get_text() for each in legends if each for text in each.texts]


def drawn(figure, label):
    (line,) = (line for line in figure.axes[0].lines if line.get_label() == label)
    return dict(line.get_xydata())


def test_another_phase_in_fig_1():
    edit = {"return -2 * np.pi * turns": "return -4 * np.pi * turns"}
    reading = run("figure_1", edit)
    # Twice the phase is twice the width: the row of 0.25 is the paper's row of 0.5.
    assert len(reading.notes) == 1 and row(reading, "0.25")[2:] == [
        "29.3",
        "45.3",
        "50.8",
    ]
    line, dots = reading.figures["figure_1"].axes[1].lines
    assert line.get_ydata().max() == pytest.approx(45.27, abs=0.01)
    assert dots.get_ydata().max() > 50  # the fixed reference, which says so
    assert "the paper's closed form" in legend(reading.figures["figure_1"])
    assert row(reading, "(0°, 0°)")[-1] == "45.3"
    mode = irslib.quadratic_mode(PAPER, width=0.5)
    level = np.mean(abs(irslib.response_at(mode, np.linspace(0, 0.25, 201))) ** 2)
    assert row(reading, "10λ × 10λ")[-1] == number(to_db(level))
    assert "higher by 6.4 dB" not in reading.text and "is 0.9 dB" not in reading.text
    with pytest.raises(AssertionError, match="Fig. 1 and the library's differ"):
        run("figure_1", edit, strict=True)


def test_another_sum_in_fig_1_reaches_every_level():
    plain, doubled = run("figure_1"), run("figure_1", {"abs(4 * np": "abs(40 * np"})
    assert not plain.notes
    assert "higher by 6.4 dB" in plain.text and "is 0.9 dB" in plain.text
    for label, levels in ("0.5", 2), ("(20°, 0°)", 1), ("5λ × 5λ", 1):
        before, after = (
            np.array(row(r, label)[-levels:], float) for r in (plain, doubled)
        )
        assert after - before == pytest.approx(20, abs=0.01)
    before, after = (r.figures["edge_cut"].axes[0].images[0] for r in (plain, doubled))
    assert after.get_array().max() - before.get_array().max() == pytest.approx(20)


@pytest.mark.parametrize("panel", "abc")
def test_a_further_curve_in_fig_1(panel):
    more = f'panels["{panel}"].append(curve("mine", surface, 0.4, 10))\n'
    reading = run("figure_1", {DATA: more + DATA})
    assert not reading.notes and row(reading, "mine")
    assert "mine" in legend(reading.figures["figure_1"])


def test_other_panels_and_angles_in_fig_1():
    edits = {
        DATA: 'panels["d) Mine"] = panels.pop("b")\n' + DATA,
        "theta_r = figures.cut_angles(surface)": "theta_r = np.linspace(-10, 50, 41)",
        r"reflection angle $\theta_r$ (degrees)": "Winkel",
    }
    reading = run("figure_1", edits)
    last = reading.figures["figure_1"].axes[-1]
    assert (last.get_title("left"), last.get_xlabel()) == ("d) Mine", "Winkel")
    assert last.get_xlim() == (-10, 50) and row(reading, "0.5")[2] == "29.3"


def test_another_phase_in_fig_2():
    reading = run(
        "figure_2", {"np.exp(1j * profiles)": "np.exp(1j * profiles.round())"}
    )
    profiles = (axis.round() for axis in irslib.quadratic_codebook(PAPER, (5, 5)).axes)
    rounded = irslib.Codebook.from_axes(PAPER, *profiles)
    worst = float(row(reading, "quadratic")[1].replace("−", "-"))
    assert worst == pytest.approx(to_db(irslib.worst_case_efficiency(rounded)), abs=0.5)
    assert abs(worst + 26.2) > 1 and row(reading, "10 × 10")[1] != "−∞"
    assert len(reading.notes) == 1 and "You have changed the sum" in reading.text
    assert "lie on the lines" not in reading.text and "+8.8 dB" not in reading.text
    assert max(map(float, re.findall(r"at most ([\d.]+)", reading.text))) < 30
    a = np.linspace(-1, 1, 201)
    np.testing.assert_allclose(
        reading.figures["coverage"].axes[2].images[0].get_array().T,
        to_db(irslib.efficiency_map(rounded, a, a)),
    )
    bold = reading.figures["figure_2"].axes[2].lines[-2]
    gamma = irslib.efficiency_at(rounded, np.sin(np.deg2rad(bold.get_xdata())))
    np.testing.assert_allclose(bold.get_ydata(), to_db(gamma * PAPER.peak_response**2))


def test_further_codebooks_in_fig_2():
    more = """
wider = irslib.quadratic_codebook(surface, (5, 5), width=0.52)
panels["c"].append(curves("wider", wider, station))
panels["d"] = [curves("coarse", irslib.quantize(quadratic, 2), station)]
"""
    reading = run("figure_2", {DATA: more + DATA})
    figure, wider = reading.figures["figure_2"], reading.variables["wider"]
    assert {"quadratic, M = 25", "wider, M = 25"} <= set(legend(figure))
    assert figure.axes[3].get_title("left") == "d) coarse, M = 25"
    assert row(reading, "wider")[1] == number(
        to_db(irslib.worst_case_efficiency(wider))
    )
    assert row(reading, "quadratic")[1] == "−26.2" and row(reading, "coarse")
    assert "lie on the lines" in reading.text and "+8.8 dB" in reading.text
    assert not reading.notes
    assert sum(len(ax.images) for ax in reading.figures["coverage"].axes) == 5


def test_a_station_in_the_null_leaves_panel_b_dark():
    tilted = "from_degrees(np.rad2deg(np.arcsin(0.1)), 90)"  # Exercise 8.4
    reading = run("figure_2", {"from_degrees(0, 0)": tilted})
    ax = reading.figures["figure_2"].axes[1]
    assert ax.lines[-2].get_ydata().max() < ax.get_ylim()[0]
    assert "For the DFT modes they lie on the lines" in reading.text


@pytest.mark.parametrize(
    ("cells", "spacing"), [(12, 0.5), ([16, 6], 0.4), ([9, 14], [0.7, 0.125])]
)
def test_the_unedited_fig_3_is_the_librarys(cells, spacing):
    reading = run_all(
        "figure_3", until=PLOT, cells=cells, spacing=spacing, samples=2000
    )
    library = figures.figure_3(Surface(cells, spacing), samples=2000)
    for name in "dft", "linear", "quadratic":
        ours, theirs = reading.variables["curves"][name], library.curves[name]
        np.testing.assert_array_equal(ours.sizes, theirs.sizes)
        np.testing.assert_allclose(ours.true_efficiency, theirs.true_efficiency)
    assert not reading.notes


def test_another_metric_in_fig_3():
    edits = {METRIC: "np.mean(gamma)", r"1/E[1/$\gamma$] (dB)": "mean (dB)"}
    reading = run("figure_3", edits, samples=20_000)
    assert "the average is −13.2 dB" in reading.text and "−16.4" not in reading.text
    assert row(reading, "25")[1] == "−13.2" and "−∞" not in reading.text
    assert len(reading.notes) == 1 and "times the power" not in reading.text
    figure = reading.figures["figure_3"]
    assert drawn(figure, "quadratic")[25] == pytest.approx(-13.2, abs=0.05)
    assert drawn(figure, "linear")[25] > -13
    assert "−∞ (shared null)" not in legend(figure)
    assert figure.axes[0].get_ylabel() == "mean (dB)"
    for label in "Fig. 3", "25 modes, larger surfaces":
        assert drawn(reading.figures["gap"], label)[4] == pytest.approx(1.15, abs=0.1)
    with pytest.raises(AssertionError, match="average and the library's differ"):
        run("figure_3", edits, samples=2000, strict=True)


def test_other_users_in_fig_3_meet_only_their_own_nulls():
    narrow = "return rng.uniform(-0.05, 0.05, (2, samples))"
    reading = run("figure_3", {PAIRS: narrow}, samples=5000)
    a = (np.arange(500) + 0.5) / 5000 - 0.05
    ramp = abs(equations.ramp_sum(20, np.pi * a / 2) / 20) ** 2
    expected = 2 * to_db(equations.average_efficiency(ramp))
    assert drawn(reading.figures["figure_3"], "linear")[25] == pytest.approx(
        expected, abs=0.1
    )
    assert row(reading, "25")[0] != "−∞" and "yours may pass it" in reading.text

    wide = run("figure_3", {PAIRS: narrow.replace("0.05", "0.15")}, samples=5000)
    assert row(wide, "25")[0] == "−∞"  # these reach the null at 0.1


def test_further_curves_in_fig_3():
    more = """
narrow = lambda surface, modes: irslib.quadratic_codebook(surface, modes, width=0.1)
curves["quadratic, narrow"] = curve(narrow)
curves["measured"] = figures.Curve([10, 30], [0.01, 0.1])
"""
    reading = run("figure_3", {PLOT: more + PLOT}, cells=8, samples=2000)
    names = {"quadratic", "quadratic, narrow", "measured"}
    assert names <= set(legend(reading.figures["figure_3"]))
    assert names | {"30% wider"} <= set(legend(reading.figures["own_design"]))
    assert drawn(reading.figures["figure_3"], "measured") == {10: -20, 30: -10}
    assert "−10.0 at 30" in row(reading, "36") and not reading.notes


def test_a_design_replaced_and_one_removed_in_fig_3():
    both = '{"linear": irslib.linear_codebook, "quadratic": irslib.quadratic_codebook}'
    mine = (
        '{"2 bits": lambda s, m: irslib.quantize(irslib.quadratic_codebook(s, m), 2)}'
    )
    reading = run("figure_3", {both: mine}, cells=6, samples=500)
    assert "| Modes | 2 bits (dB) | Ideal (dB) |" in reading.text
    assert len(drawn(reading.figures["gap"], "25 modes, larger surfaces")) == 3
