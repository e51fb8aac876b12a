"""The three figures at other widths, in other fonts, and with further curves."""

import io
import itertools
from dataclasses import replace
from functools import cache

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given, strategies as st
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import irslib
from irslib import Direction, Surface, figures, to_db
from irslib.figures import Curve, export
from irslib.figures.tradeoff import affordable_modes
from irslib.geometry import beamwidths
from tests.support import PAPER, exact_db

DRAW = {1: figures.draw_figure_1, 2: figures.draw_figure_2, 3: figures.draw_figure_3}
LONG = "a design of my own, with a name that is far too long for one line of a column"


@cache
def data(number, crowded=False):
    if number == 3:
        found = figures.figure_3(PAPER, samples=300)
        names = [LONG, *"uvwxyz"] if crowded else []
        more = {
            n: Curve([1, 50, 40_000], [0, 0.1 / k, 1]) for k, n in enumerate(names, 1)
        }
        return replace(found, curves=found.curves | more)
    found = figures.figure_1(PAPER) if number == 1 else figures.figure_2(PAPER)
    if crowded:
        found.panels["c"] += [replace(found.cuts[0], label=n) for n in (LONG, *"xyz")]
    return found


def visible_text(figure):
    """All text that is drawn. A tick beyond its axis has a label that is not."""
    hidden = set()
    for axis in (a for ax in figure.axes for a in (ax.xaxis, ax.yaxis)):
        low, high = axis.get_view_interval()
        ticks = axis.majorTicks + axis.minorTicks
        hidden |= {t.label1 for t in ticks if not low <= (t.get_loc() or 0) <= high}
        hidden |= {t.label1 for t in axis.majorTicks[len(axis.get_majorticklocs()) :]}
    texts = figure.findobj(Text)
    return [t for t in texts if t.get_visible() and t.get_text() and t not in hidden]


def assert_nothing_clipped_or_covered(figure):
    figure.draw_without_rendering()
    texts = {
        text: text.get_window_extent().padded(-0.5) for text in visible_text(figure)
    }
    for text, box in texts.items():
        assert figure.bbox.count_contains(box.corners()) == 4, text
        assert not any(ax.bbox.overlaps(box) for ax in figure.axes), text
    for (one, box), (other, next_box) in itertools.combinations(texts.items(), 2):
        assert not box.overlaps(next_box), (one, other)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("number", DRAW)
@pytest.mark.parametrize(
    ("width", "crowded"), [(2.5, False), (3.5, False), (3.5, True), (7.16, True)]
)
def test_a_column_is_exact_legible_and_clear(number, width, crowded):
    with mpl.rc_context({"savefig.bbox": "tight"}):
        figure = DRAW[number](data(number, crowded), width_in=width)
        image = Image.open(io.BytesIO(export.render(figure)))
    assert figure.get_figwidth() == width and image.width == round(150 * width)
    assert_nothing_clipped_or_covered(figure)
    for text in visible_text(figure):
        subscript = 0.7 if {"_", "^"} & set(text.get_text()) else 1
        assert subscript * text.get_fontsize() >= 7, text
    if crowded:
        assert LONG in {t.get_text().replace("\n", " ") for t in visible_text(figure)}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")  # such as a missing Greek letter
@pytest.mark.parametrize("number", DRAW)
def test_the_users_font_holds(number):
    font = {"font.family": "serif", "font.serif": ["STIXGeneral"], "font.size": 9}
    with mpl.rc_context(font | {"mathtext.fontset": "stix"}):
        figures.use_style()  # as a chapter does
        figure = DRAW[number](data(number), width_in=3.5)
        pdf = export.render(figure, "pdf")
        assert_nothing_clipped_or_covered(figure)
        assert {t.get_fontname() for t in visible_text(figure)} == {"STIXGeneral"}
    assert {text.get_fontsize() for text in visible_text(figure)} == {9}
    assert b"STIXGeneral" in pdf and b"/MediaBox [ 0 0 252 " in pdf


def test_formulas_take_the_users_font_unless_they_have_their_own():
    with mpl.rc_context({"font.family": "serif"}):
        pdf = export.render(figures.draw_figure_3(data(3)), "pdf")
    assert b"DejaVuSerif" in pdf and b"DejaVuSans" not in pdf


@pytest.mark.parametrize("number", DRAW)
@pytest.mark.parametrize("width", [0, 2, 89, np.nan, "3.5"])
def test_a_width_that_is_no_column(number, width):
    with pytest.raises((TypeError, ValueError), match="width_in must be"):
        DRAW[number](data(number), width_in=width)


def test_every_curve_of_fig_3_has_a_look_of_its_own():
    lines = figures.draw_figure_3(data(3, True)).axes[0].lines[:-1:2]
    looks = {(line.get_color(), line.get_ls(), line.get_marker()) for line in lines}
    assert len(looks) == len(data(3, True).curves) == 11
    assert ("z", 1, -np.inf, False, -np.inf) in data(3, True).rows()


def test_a_cut_of_ones_own_needs_no_closed_form():
    mode = irslib.Codebook.from_phases(Surface(4), np.zeros((1, 4, 4)))
    cut = figures.Cut("mine", mode, Direction(0), [-10, 0, 10], [1.0, 100.0, 10.0])
    own = figures.BeamFigure({"a": [cut]})
    for draw in figures.draw_figure_1, figures.draw_figure_2:
        assert draw(own).axes[0].lines[-1].get_ydata().tolist() == [0, 20, 10]
    assert list(own.rows())[1] == ("a", "mine", 0, 0, 20, "")
    with pytest.raises(ValueError, match="append a Cut"):
        own.with_lines([cut.exact, cut.exact])


def test_a_fill_takes_no_dashes_from_the_style():
    """With a line width of 0, Matplotlib 3.9 cannot draw them."""
    with mpl.rc_context():
        figures.use_style()
        ax = Figure().subplots()
        fills = [ax.fill([0, 1, 1], [0, 0, 1], color="grey", lw=0)[0] for _ in range(4)]
    assert {fill.get_linestyle() for fill in fills} <= {"-", "solid"}


@given(st.integers(1, 200), st.integers(1, 200), st.floats(0.05, 1), st.floats(0.05, 1))
def test_the_choices_rise_to_a_mode_for_each_beamwidth(q_x, q_y, d_x, d_y):
    surface = Surface((q_x, q_y), (d_x, d_y))
    choices, last = figures.mode_choices(surface), 0
    for (m, also_m), *others in choices:
        sizes = [m * m, *(x * y for x, y in others)]
        assert m == also_m and last < min(sizes) and max(sizes) == m * m
        last = m * m
    assert choices[-1][-1] == (beamwidths(surface, 0), beamwidths(surface, 1))
    assert affordable_modes(surface) == [pairs[0] for pairs in choices]
    assert all(len(pairs) == 1 for pairs in figures.mode_choices(Surface(q_x, d_x)))


@pytest.mark.slow
def test_an_oblong_surface_gets_the_better_split_at_each_size():
    surface = Surface((48, 24), 0.4)
    curve = figures.figure_3(surface, method="exact").curves["quadratic"]
    levels = dict(zip(curve.sizes, to_db(curve.efficiency), strict=True))
    assert levels[144] == pytest.approx(-13.1, abs=0.05)
    squares = [irslib.quadratic_codebook(surface, m) for m in affordable_modes(surface)]
    assert (to_db(curve.efficiency) >= np.array([exact_db(c) for c in squares])).all()
    assert levels[289] > exact_db(irslib.quadratic_codebook(surface, (24, 12))) + 2
    own = figures.figure_3(surface, counts=[12, (16, 9)], method="exact")
    assert to_db(own.curves["quadratic"].efficiency) == pytest.approx(
        [-14.6, -13.1], abs=0.05
    )
