"""The printed book. Positions are read from the PDF, and not from the forecast."""

import io
import re
import unicodedata
from collections import defaultdict

import pytest
from pypdf import PdfReader

from irslib._base.chapters import NAMES, Chapter, source
from tools import pdf as printing

pytestmark = [pytest.mark.slow, pytest.mark.browser]

# A link's target is listed in the PDF with its page and height. So we pin one to the
# bottom of each block, and one to the top of each equation, where they take no room.
PINS = """<script>
const blocks = `p:not(.admonition-title, td *, th *), pre, td:first-child, dt,
  .cell_output, div.math`;
document.querySelectorAll(blocks).forEach((block, n) => {
  block.style.position = "relative";
  const kind = block.matches("div.math") ? "math" : "text";
  for (const end of kind === "math" ? ["top", "bottom"] : ["bottom"]) {
    const id = `pin-${kind}-${n}-${end}`;
    const style = `position: absolute; left: 0; ${end}: 2px`;
    block.insertAdjacentHTML("beforeend", `<a id=${id} href=#${id} style="${style}">`);
  }
});
</script>"""
TOP, HEIGHT = 842, 742  # of the text area, in the points of a link's target


def text(pages):
    words = " ".join(page.extract_text() for page in pages).split()
    return unicodedata.normalize("NFKC", " ".join(words))  # "fi" is one glyph


@pytest.fixture(scope="module")
def editions(site):
    return printing.editions(site)


@pytest.fixture(scope="module")
def book(browser, editions):
    data = printing.print_edition(browser, editions[0] + PINS)
    assert b"file://" not in data
    return PdfReader(io.BytesIO(data))


@pytest.fixture(scope="module")
def targets(book):
    return printing.link_targets(book)


def test_the_contents_give_the_page_of_each_heading(book):
    _cover, _contents, *entries = (
        entry for entry in book.outline if not isinstance(entry, list)
    )
    assert len(entries) == len(printing.page_names()) + 1
    contents = text(book.pages[1:2]).replace(" ", "")
    for entry, title in zip(entries, ["Introduction", *entries[1:]], strict=True):
        title = title if entry is entries[0] else entry.title
        line = f"{title}{book.get_destination_page_number(entry) + 1}"
        assert "".join(line.split()) in contents


def test_a_cover_comes_first_and_each_page_is_headed_by_its_chapter(book, targets):
    title, cover = "Wide beams from small codebooks", text(book.pages[:1])
    assert cover.startswith(title) and "Jamali" in cover and "not the work" in cover
    assert "Introduction" not in cover and book.pages[0].images
    for name, following, head in [
        ("intro", "system_model", "Introduction"),
        ("dft_design", "linear_design", "2. The DFT codebook"),
        ("glossary", "notation", "Glossary"),
    ]:
        for page in book.pages[targets[name] - 1 : targets[following] - 1]:
            top = page.extract_text(extraction_mode="layout").strip().splitlines()[0]
            assert "".join(top.split()) == "".join((title + head).split())


def test_no_caption_asks_for_a_gesture(editions):
    for edition in editions:
        captions = re.findall(r'class="legend.*?</div>', edition, re.S)
        stills = [caption for caption in captions if "<strong>Explorer" in caption]
        assert len(stills) == edition.count("<iframe") > 10
        assert all("the web book" in caption for caption in stills)
        gesture = r"\b(?:drag\w*|slide|sliders?|click)\b"
        assert not re.findall(gesture, " ".join(captions), re.I)


def test_the_student_edition_leaves_out_the_pages_for_others(editions):
    whole, student = (set(re.findall(r'<article[^>]* id="(\w+)"', e)) for e in editions)
    left_out = {"api", "maintaining", "performance", "teaching", "solutions"}
    assert whole - student == left_out and student >= {"cover", *NAMES, "glossary"}


def test_no_page_is_nearly_empty(book, targets):
    filled = defaultdict(float)
    places = book.root_object["/Dests"].items()
    pins = {name[1:]: place[3] for name, place in places if name.startswith("/pin")}
    for name, level in pins.items():
        filled[targets[name]] = max(filled[targets[name]], (TOP - level) / HEIGHT)
    assert 0.95 < max(filled.values()) < 1.02
    pages = range(1, len(book.pages) + 1)
    assert not {page: filled[page] for page in pages if filled[page] < 0.25}


def test_no_equation_is_split(targets):
    tops = [name for name in targets if re.fullmatch(r"pin-math-\d+-top", name)]
    assert len(tops) > 50
    assert not [
        targets[top] for top in tops if targets[top] != targets[top[:-3] + "bottom"]
    ]


def test_the_solutions_are_at_the_back_where_the_chapter_says(book, targets):
    chapter = text(book.pages[targets["dft_design"] - 1 : targets["linear_design"] - 1])
    start = int(re.search(r"Solutions: page (\d+)", chapter)[1])
    assert start >= targets["solutions"] > targets["bibliography"]
    first = text([book.pages[start - 1]])
    assert "2. The DFT codebook" in first and "Exercise 2.1" in first
    answer = "round(a * cells * spacing) % cells"
    assert answer in text(book.pages[start - 1 : start + 1]) and answer not in chapter
    assert "\\frac" not in chapter


def test_every_exercise_is_in_both_editions_and_solved_in_one(editions):
    whole, student = editions
    cells = [cell for name in NAMES for cell in Chapter(name).notebook()["cells"]]
    found = (re.match(r"\*\*(Exercise [\d.]+)\*\*", source(cell)) for cell in cells)
    exercises = [match[1] for match in found if match]
    assert re.findall(r'class="solved"><a[^>]*>([^<]*)', whole) == exercises
    assert re.findall(r'admonition-title">(Exercise [\d.]+)', student) == exercises
    for mark in 'class="solved"', "tag_solution", "Solutions: ", 'id="teaching"':
        assert mark in whole and mark not in student
    for edition in editions:
        assert "Try it in JupyterLab" not in edition
        places = set(re.findall(r' id="([^"]*)"', edition))
        assert set(re.findall(r' href="#([^"]*)"', edition)) <= places


def test_both_editions_are_written_and_a_wrong_forecast_is_mended(
    browser, site, tmp_path, monkeypatch
):
    parts = {"": ["intro"], "Part": ["discrete_phases", "design_your_own"]}
    monkeypatch.setattr(printing, "parts", lambda: parts)
    monkeypatch.setattr(printing, "TOOLS", tmp_path)
    for name in "print.css", "paginate.js":
        script = (printing.ROOT / "tools" / name).read_text("utf-8")
        (tmp_path / name).write_text(script.replace("first = 1", "first = 7"), "utf-8")
    printing.print_book(browser, site, tmp_path / "book.pdf")
    whole, student = (
        text(PdfReader(tmp_path / name).pages)
        for name in ("book.pdf", "book-student.pdf")
    )
    assert "Student edition" in student and "Introduction 3 " in student
    assert "Solutions" in whole and "Solutions" not in student
    assert "worst-served" in student  # an explorer's first frame
    assert "needs JavaScript" not in student
    assert re.search("[0-9A-F]{64}", student.replace(" ", ""))  # a long line, whole
