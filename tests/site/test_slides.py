"""The decks in a browser. `visit` fails on any error or outside request."""

import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tools import slides
from tools.browser import settle

pytestmark = [pytest.mark.slow, pytest.mark.browser]
DECKS = sorted(path.stem for path in slides.SOURCES.glob("*.md"))

# What is wrong with each slide, with all its pauses shown, on screen or for print.
FAULTS = """async () => {
  const frame = () => new Promise(requestAnimationFrame), faults = [];
  const printed = Reveal.isPrintView(), scale = printed ? 1 : Reveal.getScale();
  for (const [index, slide] of [...document.querySelectorAll(".slides section:not(.stack)")].entries()) {
    if (!printed) Reveal.slide(index, 0, 99);
    const explorer = slide.querySelector("iframe");
    for (let wait = 0; explorer && wait < 8; wait++) await frame();
    const fault = (text) => faults.push(`${slide.querySelector("h1, h2").innerText}: ${text}`);
    const room = (slide.querySelector(".stage") ?? slide).getBoundingClientRect();
    const parts = "p, li, table, img, iframe, mjx-math, mjx-mtable";
    for (const part of slide.querySelectorAll(parts)) {
      const box = part.getBoundingClientRect();
      if (part.closest(".notes, .source") || !box.width) continue;
      const over = Math.max(
        room.top - box.top, box.bottom - room.bottom, room.left - box.left, box.right - room.right,
      );
      if (over > 2) fault(`${part.localName} overflows by ${Math.round(over)}`);
      if (!part.matches("img")) continue;
      // A figure's smallest letters have 10 points. The slide is 1280 pixels wide.
      const zoom = Math.min(part.offsetWidth / part.naturalWidth, part.offsetHeight / part.naturalHeight);
      const letters = (zoom * part.dataset.dpi * 10) / 72;
      if (letters < 17.5) fault(`the figure's letters have ${letters.toFixed(1)} pixels`);
    }
    const [picture, words] = [".picture", ".words"].map((part) => slide.querySelector(part)?.getBoundingClientRect());
    const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]) > 2;
    if (picture && shared(picture, words, "top", "bottom") && shared(picture, words, "left", "right")) fault("words on the picture");
    if (room.bottom > slide.getBoundingClientRect().top + 720 * scale + 1) fault("runs off the page");
    if (slide.querySelector(".fragment.picture, .plain .step:first-child > .ask:only-child")) fault("opens almost blank");
    for (const math of slide.querySelectorAll(".words div.math")) {
      if (math.scrollWidth > math.clientWidth + 2) fault("an equation is too wide");
    }
    if (slide.querySelector("h2")?.offsetHeight > 60 && !slide.querySelector(".opening")) fault("long title");
    if (slide.querySelector("mjx-merror") || /[$\\\\]|\\*\\*/.test(slide.innerText)) fault("raw markup");
    if (!slide.querySelector(".notes")?.textContent.trim()) fault("no notes");
    if (!explorer) continue;
    const canvas = explorer.contentDocument.querySelector("canvas");
    const zoom = explorer.getBoundingClientRect().width / explorer.offsetWidth / scale;
    if (canvas.height !== 3 * canvas.clientHeight) fault("not drawn at its size");
    if (12 * zoom < 20 || canvas.clientHeight * zoom < 290) fault("the explorer is too small");
  }
  return faults;
}"""  # noqa: E501


# For each explorer: its slide's words, its readout, its sliders, and its still's.
EXPLORERS = """() => [...document.querySelectorAll(".live")].map((stage) => {
  const frame = stage.querySelector("iframe"), inside = frame.contentDocument;
  return {
    words: stage.querySelector(".words").textContent,
    readout: inside.querySelector("[role=status]").textContent,
    sliders: Object.fromEntries([...inside.querySelectorAll("input")].map((input) => [input.id, +input.value])),
    still: JSON.parse(frame.closest("[data-still]").dataset.still),
    page: [...document.querySelectorAll(".pdf-page")].indexOf(stage.closest(".pdf-page")),
  };
})"""  # noqa: E501
PRINTED = """() => document.querySelector(".pdf-page") && [...document.querySelectorAll("iframe")]
  .every((frame) => frame.contentDocument.querySelector("input")?.offsetWidth === 0)"""  # noqa: E501


def levels(text):
    return {float(n.replace("−", "-")) for n in re.findall(r"(−?[\d.]+)\sdB", text)}


@pytest.mark.parametrize("deck", DECKS)
def test_every_slide_fits_on_the_screen_and_on_paper(visit, site, deck):
    page = visit(f"slides/{deck}.html", "file", width=1280)
    assert page.evaluate(FAULTS) == []
    count, opened = page.evaluate("Reveal.getTotalSlides()"), page.evaluate(EXPLORERS)
    links = "links => links.map(link => link.getAttribute('href').split(/[#?]/)[0])"
    for link in set(page.eval_on_selector_all(".slides a", links)):
        assert (site / "slides" / link).is_file()

    page.goto(page.url.partition("#")[0] + "?print-pdf")
    settle(page)
    page.wait_for_function(PRINTED)
    assert page.evaluate(FAULTS) == []
    data = page.pdf(prefer_css_page_size=True, print_background=True)
    sheets = PdfReader(io.BytesIO(data)).pages
    assert len(sheets) == count
    for first, still in zip(opened, page.evaluate(EXPLORERS), strict=True):
        assert still["sliders"] == first["sliders"] | still["still"]
        assert (still["readout"] != first["readout"]) == bool(still["still"])
        # A level in the slide's words is one that the room can read off the explorer.
        assert levels(still["words"]) <= levels(first["readout"] + still["readout"])
        sheet = sheets[still["page"]]
        assert still["readout"].split()[-1] in sheet.extract_text()
        plots = [np.asarray(plot.image.convert("RGB")) for plot in sheet.images]
        assert plots and all(np.ptp(plot) > 100 for plot in plots)


@pytest.mark.parametrize("scheme", ["file", "http"])
def test_a_slider_moves_in_both_windows(visit, scheme):
    page = visit("slides/week_1.html", scheme, width=1280)
    first = page.locator("section:has(> .live)").first
    first.evaluate("slide => Reveal.slide(Reveal.getIndices(slide).h)")
    live = ".present > .live iframe"
    room = page.frame_locator(live)
    room.locator("#cells").fill("30")
    with page.expect_popup() as opened:
        page.evaluate("Reveal.getPlugin('notes').open()")
    speaker = opened.value.frame_locator("#current-slide iframe").frame_locator(live)
    expect(speaker.locator("#cells")).to_have_value("30", timeout=60_000)

    speaker.locator("#angle").fill("3.7")
    speaker.get_by_role("button", name="more").first.click()
    expect(room.locator("#angle")).to_have_value("3.8")
    room.locator("#aim").fill("4")
    expect(speaker.locator("#aim")).to_have_value("4")
    readout = speaker.get_by_role("status").inner_text()
    expect(room.get_by_role("status")).to_have_text(readout)

    page.reload()  # the speaker's window finds the deck again, and follows it
    expect(speaker.locator("#angle")).to_have_value("0", timeout=60_000)
    speaker.locator("#angle").fill("5.7")
    expect(room.get_by_role("status")).to_contain_text("The chain closes")


def test_a_lecturer_drags_a_slider_goes_on_and_opens_the_notes(visit):
    page = visit("slides/week_1.html", "file", width=1280)
    while not page.locator(".present > .live").count():
        page.keyboard.press("Space")
    explorer = page.frame_locator(".present > .live iframe")
    expect(explorer.get_by_role("status")).to_contain_text("dB")
    angle = explorer.locator("#angle")
    expect(angle).to_have_value("0")  # the slide's setting: in the book it opens at 3
    box = angle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 0.03 * box["width"], y, steps=3)
    page.mouse.up()
    steps = round((5.7 - float(angle.input_value())) * 10)
    assert abs(steps) < 20
    button = explorer.get_by_role("button", name="more" if steps > 0 else "less").first
    for _ in range(abs(steps)):
        button.click()
    expect(explorer.get_by_role("status")).to_contain_text("The chain closes")
    page.wait_for_function("document.activeElement === document.body")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".present > h2")).to_have_text("Everything rests on one sum")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("the chain of the last slide", timeout=60_000)
