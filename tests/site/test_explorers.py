import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import special

import irslib
from irslib import Surface, to_db
from irslib._base.chapters import NAMES, Chapter, source
from irslib.explorers import TITLES, explorer
from tests.support import exact_db, worst_db

pytestmark = [pytest.mark.slow, pytest.mark.browser]
HOMES = {
    shown: name
    for name in NAMES
    for cell in Chapter(name).notebook()["cells"]
    for shown in re.findall(r'explorer\("(\w+)"\)', source(cell))
}
PICTURE = "[...document.querySelectorAll('canvas')].map(c => c.toDataURL()).join()"


def open_explorer(visit, name, scheme="http", **options):
    page = visit(f"book/{HOMES[name]}.html", scheme, **options)
    holder = page.locator(f"iframe[data-explorer={name}]")
    holder.scroll_into_view_if_needed()
    return page, holder.element_handle().content_frame()


@pytest.mark.parametrize(
    ("name", "scheme"), [("holes", "http"), *((name, "file") for name in TITLES)]
)
def test_keyboard_touch_theme_and_fit(visit, name, scheme):
    page, frame = open_explorer(visit, name, scheme, touch=True)
    sliders = frame.locator("input[type=range]").all()
    assert sliders and page.locator(".explorer p").count() == 0
    for slider in sliders:
        pictures = [frame.evaluate(PICTURE)]
        at_end = slider.input_value() == slider.get_attribute("max")
        for move in "ArrowLeft" if at_end else "ArrowRight", "Home", "End":
            slider.press(move)
            pictures.append(frame.evaluate(PICTURE))
            assert not re.search(
                r"NaN|Infinity|undefined|−0\.0\b|zero",
                frame.locator("[role=status]").inner_text(),
            )
        slider.tap()
        pictures.append(frame.evaluate(PICTURE))
        assert all(a != b for a, b in zip(pictures, pictures[1:], strict=False))
    assert frame.evaluate(
        "document.body.scrollWidth <= innerWidth"
        " && document.body.scrollHeight <= innerHeight"
    )
    light = frame.evaluate(PICTURE)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert (
        frame.evaluate("getComputedStyle(document.body).backgroundColor")
        == "rgb(20, 24, 30)"
    )
    assert frame.evaluate(PICTURE) != light


def alone(page, name, **settings):
    """The explorer without its chapter, which takes seconds to typeset."""
    page.goto("about:blank")
    page.set_content(explorer(name, **settings).page())
    return page


def readout(frame, **settings):
    """The explorer's sentence with its sliders at `settings`, and the dB in it."""
    for name, value in settings.items():
        frame.locator(f"#{name}").fill(str(value))
    text = frame.locator("[role=status]").inner_text().replace("−", "-")
    levels = re.findall(r"(\S+)\xa0dB", text.replace("∞", "inf"))
    return " ".join(text.split()), [float(level) for level in levels]


def near(*powers):
    return pytest.approx(to_db(powers).tolist(), abs=0.1)


@pytest.mark.parametrize("name", TITLES)
def test_every_slider_can_be_preset_and_the_panels_line_up(page, name):
    ends = "sliders => sliders.map(slider => [slider.id, Number(slider.min)])"
    settings = dict(alone(page, name).eval_on_selector_all("input", ends))
    alone(page, name, **settings)
    assert {key: float(page.input_value(f"#{key}")) for key in settings} == settings
    page.set_viewport_size({"width": 600, "height": 720})
    page.evaluate("document.querySelector('figcaption').append(' longer'.repeat(9))")
    boxes = [canvas.bounding_box() for canvas in page.locator("canvas").all()[:2]]
    assert boxes[0]["y"] == boxes[-1]["y"]


def framed(page, folder, name):
    """The explorer as a notebook shows it, on a long page of its own."""
    path = folder / "framed.html"
    html = explorer(name)._repr_html_()
    path.write_text(f"<meta charset=utf-8>{html}<p style='height: 300vh'>", "utf-8")
    page.goto(path.as_uri())
    return page.frames[1]


def shown(frame):
    labels = frame.locator(".slider span").all_inner_texts()
    return labels, readout(frame)[0], frame.evaluate(PICTURE)


def test_after_back_the_picture_is_that_of_the_sliders(page, tmp_path):
    frame = framed(page, tmp_path, "holes")
    readout(frame, modes=13)
    before = shown(frame)
    page.goto("about:blank")
    page.go_back()
    expect(page.frames[1].locator(".slider span").first).to_have_text("13")
    assert page.frames[1].input_value("#modes") == "13"
    assert shown(page.frames[1]) == before


def test_a_finger_scrolls_past_a_slider_or_slides_it(tab, tmp_path):
    page = tab(True)
    frame = framed(page, tmp_path, "holes")
    screen = page.context.new_cdp_session(page)

    def swipe(right, down):
        box = frame.locator("#modes").bounding_box()
        x, y = box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2
        for step, kind in enumerate(["touchStart", *["touchMove"] * 5, "touchEnd"]):
            point = {"x": x + step * right, "y": y + step * down}
            points = [] if kind == "touchEnd" else [point]
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": points}
            )

    before = shown(frame)
    swipe(-1, -8)
    page.wait_for_function("scrollY > 0")
    assert frame.input_value("#modes") == "5" and shown(frame) == before
    frame = framed(page, tmp_path, "holes")
    swipe(-10, 1)
    expect(frame.locator(".slider span").first).not_to_have_text("5")
    assert shown(frame)[0][0] == frame.input_value("#modes")


def test_a_notebook_is_told_that_an_explorer_ignores_its_parameters(page, tmp_path):
    framed(page, tmp_path, "holes")
    expect(page.get_by_text("ignores the notebook's parameters")).to_be_visible()


def test_a_level_has_no_signed_zero_and_a_null_no_round_off(page):
    assert "that is 0.0 dB" in readout(alone(page, "phasors", angle=0.1))[0]
    assert readout(alone(page, "bits", bits=2, aim=30))[1] == [0, 0, -np.inf]


@pytest.mark.parametrize(("cells", "aim"), [(20, 0), (40, 0), (13, 25)])
def test_the_buttons_step_into_the_first_null(page, cells, aim):
    null = round(np.rad2deg(np.arcsin(np.sin(np.deg2rad(aim)) + 2 / cells)), 1)
    alone(page, "phasors", angle=round(null - 0.1, 1), aim=aim, cells=cells)
    closed = []
    for word in "more", "more", "less":
        closed.append("chain closes" in readout(page)[0])
        page.get_by_role("button", name=f"User's angle (°): {word}").click()
    assert closed == [False, True, False]
    assert float(page.input_value("#angle")) == null


def test_the_best_stretches_are_within_the_sliders_reach(page):
    alone(page, "widen")
    top = float(page.get_attribute("#factor", "max"))
    best = """([modes, top]) => ["average", "worst"].map(score => {
      const stretches = IRS.linspace(0.8, top + 0.5, 24);
      const levels = stretches.map(factor => IRS.scores(20, modes, factor)[score]);
      return stretches[levels.indexOf(Math.max(...levels))];
    })"""
    for modes in 2, 5, 8:
        assert max(page.evaluate(best, [modes, top])) < top


def test_the_gaps_explorer_reports_what_chapter_3_finds(page):
    frame = alone(page, "comb")
    for modes, place in (12, "inside their main"), (7, "outside their main"):
        row = irslib.linear_codebook(Surface((20, 1)), (modes, 1))
        halfway = irslib.axis_efficiencies(row, 1 / modes)[0]
        text, levels = readout(frame, modes=modes)
        assert place in text
        assert levels == near(halfway, irslib.worst_case_efficiency(row))
    text, levels = readout(frame, modes=10)
    assert "on their first nulls, and gets -∞ dB (no power)" in text
    assert levels == [-np.inf, -np.inf]


def test_the_wide_beam_explorers_report_what_chapter_4_finds(page):
    frame = alone(page, "beam")
    mode = irslib.quadratic_mode(Surface((40, 1)), width=0.5)
    text, levels = readout(frame, width=0.5, cells=40)
    assert "10.0 beamwidths" in text
    assert levels == near(1 / 10, irslib.efficiency_at(mode, 0.25))

    codebook = irslib.quadratic_codebook(Surface(20), (5, 5), width=1.5 * 0.4)
    peak = irslib.axis_efficiencies(codebook, np.linspace(0, 2, 2001)).max() ** 2
    _, levels = readout(alone(page, "coverage"), factor=1.5)
    assert levels == near(peak, irslib.worst_case_efficiency(codebook))


def test_javascript_agrees_with_irslib(page):
    frame = alone(page, "coverage")
    a = np.linspace(-1.97, 1.99, 67)

    def along(function):
        return frame.evaluate(f"points => points.map({function})", a.tolist())

    for cells, start, width in (
        (20, 0.0, 0.4),
        (33, 1.6, 0.07),
        (8, -0.3, 0.0),
        (80, 0.2, 1.0),
    ):
        mode = irslib.quadratic_mode(
            Surface((cells, 1)), start=(start, 0), width=(width, 0)
        )
        phases = f"IRS.profile({cells}, {start}, {width})"
        tip = f"IRS.chain({phases}, a).at(-1)"
        closed = (
            abs(
                irslib.closed_form_response_at(mode, a)[:, 0]
                / mode.surface.peak_response
            )
            ** 2
        )
        for function, expected in {
            f"IRS.beam({phases})": irslib.efficiency_at(mode, a),
            f"a => IRS.power({tip}) / {cells**2}": irslib.efficiency_at(mode, a),
            f"IRS.beam(IRS.quantize({phases}, 2))": irslib.efficiency_at(
                irslib.quantize(mode, 2), a
            ),
            f"a => IRS.closedForm({cells}, {start}, {width}, a)": closed,
        }.items():
            np.testing.assert_allclose(along(function), expected, atol=1e-7)
    np.testing.assert_allclose(
        along("a => IRS.fresnel(4 * a)"),
        np.transpose(special.fresnel(4 * a)[::-1]),
        atol=1e-7,
    )

    cases = [(20, m, factor) for m in range(1, 21) for factor in (0, 1)]
    for cells, m, factor in [
        *cases,
        (20, 5, 1.32),
        (20, 2, 2.5),
        (31, 4, 0.7),
        (8, 3, 1.5),
    ]:
        codebook = irslib.quadratic_codebook(
            Surface(cells), (m, m), width=factor * 2 / m
        )
        found = frame.evaluate(f"IRS.scores({cells}, {m}, {factor})")
        expected = [exact_db(codebook), worst_db(codebook)]
        assert to_db([found["average"], found["worst"]]) == pytest.approx(
            expected, abs=0.05
        ), (cells, m, factor)
