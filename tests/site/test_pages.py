import json
import re
from copy import copy
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell
from PIL import Image
from playwright.sync_api import expect

from irslib._base.chapters import NAMES, Chapter
from irslib.figures.export import MAPS_KEY
from irslib.runs import STRICT_VARIABLE
from tests.site.accessibility import Audit
from tests.site.conftest import build, run_build
from tools.pdf import page_names

pytestmark = [pytest.mark.slow, pytest.mark.browser]
pages = pytest.mark.parametrize("name", page_names())
schemes = pytest.mark.parametrize("scheme", ["http", "file"])
UNFOLD = """() => Promise.all(
    [...document.querySelectorAll('article details:not([open])')].map(
        fold => new Promise(done => { fold.ontoggle = done; fold.open = true }))
).then(() => new Promise(requestAnimationFrame))"""
STILL = "* { animation: none !important; transition: none !important }"
LOOSE_TEXT = """() => {
    const article = document.querySelector('article.bd-article').cloneNode(true);
    const code = 'pre, code, .sig, .field-list strong, mjx-container';
    article.querySelectorAll(code).forEach(e => e.remove());
    return article.textContent;
}"""
SHOWN_FIGURES = """[...document.querySelectorAll('.cell_output img')]
    .filter(image => image.offsetWidth).map(image => image.src)"""
IMAGES = """[...document.querySelectorAll('article img')]
    .map(image => [image.alt, image.naturalWidth])"""
CUT_OFF_CODE = """[...document.querySelectorAll('.cell_input pre')]
    .filter(pre => pre.scrollWidth > pre.clientWidth).map(pre => pre.textContent)"""
# A formula whose ink leaves its box, or whose type is too small to read.
UNFIT_FORMULAS = """[...document.querySelectorAll('article .math')].filter(formula => {
    const box = formula.getBoundingClientRect();
    const size = getComputedStyle(formula.querySelector('mjx-container')).fontSize;
    return box.width && (formula.matches('div') && parseFloat(size) < 11
        || [...formula.querySelectorAll('mjx-c')].map(c => c.getBoundingClientRect())
            .some(c => c.width && (c.left < box.left - 2 || c.right > box.right + 2)));
}).map(formula => MathJax.startup.document.getMathItemsWithin(formula)[0].math)"""
# For each table: is it too wide, and does a sign above it say so?
TABLE_SIGNS = """[...document.querySelectorAll('article table')].map(table => {
    let box = table.parentElement;
    while (getComputedStyle(box).overflowX === 'visible') box = box.parentElement;
    const sign = getComputedStyle(box, '::before').content.includes('Scroll sideways');
    return [box.scrollWidth > box.clientWidth, sign];
})"""
# The targets of links that do not come to rest under the header, or at the page's end.
MISSED_TARGETS = """ids => ids.filter(id => {
    const target = document.getElementById(id);
    target.scrollIntoView();
    const header = document.querySelector('.bd-header-article');
    const gap = target.getBoundingClientRect().top - header.offsetHeight;
    const atEnd = scrollY + innerHeight > document.documentElement.scrollHeight - 2;
    return gap < 0 || gap > (atEnd ? innerHeight : 40);
})"""


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def ids(path):
    return {element["id"] for element in parsed(path).select("[id]")}


@cache
def link_targets(site):
    """For each page, the ids that the book's articles link to."""
    targets = {name: set() for name in page_names()}
    for name in page_names():
        for link in parsed(site / "book" / f"{name}.html").select(
            "article a[href*='#']"
        ):
            address = urlsplit(link["href"])
            if address.fragment and not address.scheme:
                page = address.path.removesuffix(".html") or name
                targets[page].add(unquote(address.fragment))
    return targets


@pytest.fixture(scope="module")
def audit():
    return Audit()


@pages
def test_page(site, visit, audit, name):
    # Typesetting a page is slow, so one visit serves all checks. Whatever loads from
    # file:// loads from a server too, and the tests below go there.
    page = visit(f"book/{name}.html", "file", theme="dark")
    page.add_style_tag(content=STILL)
    page.evaluate(UNFOLD)
    assert_works_offline_on_a_phone(page)
    assert page.evaluate(UNFIT_FORMULAS) == []
    assert all(wide == sign for wide, sign in page.evaluate(TABLE_SIGNS))
    assert page.locator("mjx-container[tabindex='0']").count() == 0
    assert page.evaluate(MISSED_TARGETS, sorted(link_targets(site)[name])) == []
    assert_figures_follow_the_theme(page, "dark")
    assert audit.structure(page) == []
    assert audit.colours(page) == []
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    assert_figures_follow_the_theme(page, "light")
    assert audit.colours(page) == []
    page.add_style_tag(content="pre { white-space: pre !important }")
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.evaluate(CUT_OFF_CODE) == []


def assert_figures_follow_the_theme(page, theme):
    for name in page.evaluate(SHOWN_FIGURES):
        assert name.endswith("-dark.png") == (theme == "dark")


def assert_works_offline_on_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert (
        page.locator("mjx-merror, [data-mjx-error], mjx-mtext[style*=red]").count() == 0
    )
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert not re.findall(r"[$\\]|\*\*", page.evaluate(LOOSE_TEXT))
    assert page.locator(".jupyter-widgets, script[type*=jupyter]").count() == 0
    for alt, width in page.evaluate(IMAGES):
        assert len(alt) > 40 and ".png" not in alt and width > 0


@pages
def test_internal_links_have_targets(site, name):
    path = site / "book" / f"{name}.html"
    for link in parsed(path).select("a[href]"):
        address = urlsplit(link["href"])
        if not address.scheme:
            target = (
                (path.parent / unquote(address.path)).resolve()
                if address.path
                else path
            )
            assert target.exists(), link["href"]
            assert not address.fragment or address.fragment in ids(target), link["href"]


@pages
def test_text_is_tidy(site, name):
    article = copy(parsed(site / "book" / f"{name}.html").select_one("article"))
    for code in article.select("pre, code, .sig, .math"):
        code.string = "code"
    text = article.get_text()
    assert not re.findall(r"\d (?:dBm?|[GM]Hz|[cm]?m|bit/s)\b|≈[−\d]|✓.* agree", text)
    assert not re.findall(r"−0\.0+(?!\d)", text)
    assert "Try it in JupyterLab" not in text and "not on this page" not in text


@pages
def test_no_two_code_bars_in_a_row(site, name):
    article = parsed(site / "book" / f"{name}.html").select_one("article")
    for cell in article.select(".cell:has(details.hide)"):
        if not cell.select(".cell_output"):
            after = cell.find_next_siblings()
            shown = next(
                (e for e in after if e.text.strip() or e.select("iframe")), None
            )
            assert shown is None or not shown.select(":scope > details.hide"), cell.text


def test_the_dark_copy_of_a_figure_is_dark_except_for_its_maps(site):
    page = parsed(site / "book/dft_design.html")
    light, dark = (
        Image.open(
            site / "book" / page.select_one(f".cell_output .only-{theme}")["src"]
        )
        for theme in ("light", "dark")
    )
    assert light.getpixel((0, 0))[:3] == (255, 255, 255)
    assert dark.getpixel((0, 0)) == (18, 18, 18)
    boxes = json.loads(light.info[MAPS_KEY])
    assert boxes
    for box in boxes:
        assert light.convert("RGB").crop(box).tobytes() == dark.crop(box).tobytes()


def test_no_summary_on_the_api_page_is_mistaken_for_a_type(site):
    # Napoleon reads "words: more words" in a property's first line as "type: text".
    properties = parsed(site / "book/api.html").select("dl.property")
    assert any(": " in p.dd.text for p in properties)
    assert not [p.dt.text for p in properties if "Type:" in p.dd.text]


def test_a_docstring_is_set_with_its_formula_sections_and_links(site):
    api = parsed(site / "book/api.html")
    entry = api.find(id="irslib.sweep").find_next_sibling("dd")
    fields = [name.text.rstrip(":") for name in entry.select(".field-list > dt")]
    assert fields == ["Parameters", "Returns"]
    assert r"\arg\max" in entry.select_one("div.math").text
    links = {link.text: link["href"] for link in entry.select("a")}
    assert links["(14.1)"] == "beam_training.html#equation-14-1"
    assert links["sound"] == "#irslib.sound" and links["Training"] == "#irslib.Training"
    assert "N<sub>t</sub>" in str(entry) and "snr_db" in entry.text
    assert api.select("dd a[href='system_model.html#equation-6']")
    assert not re.findall(r"numpy\.dtype|\n-{4}|\.\. math", api.article.text)


def test_the_audit_finds_faults_among_looks_that_it_has_passed(page):
    text = "<p>Some words with <a href='#top'>a link</a> in them, and more words.</p>"
    audit = Audit()

    def broken_rules(html):
        page.goto("about:blank")
        page.set_content(text + html)
        faults = audit.structure(page) + audit.colours(page)
        return {fault.partition(":")[0] for fault in faults}

    assert broken_rules("") == set() and audit.legible
    for style in "color: #aaa", "background: #333", "opacity: 0.3":
        for _ in range(2):  # a look that has failed must fail again
            assert "color-contrast" in broken_rules(f"<div style='{style}'>{text}")
    bare = "<style>a { text-decoration: none; color: #222 !important }</style>"
    assert broken_rules(bare) == {"link-in-text-block"}
    assert broken_rules("<input type=range>") == {"label"}


def test_mentions_are_links(site):
    article = parsed(site / "book/figure_2.html").select_one("article")
    links = {link.text: link["href"] for link in article.select("a")}
    assert links["(6)"] == "system_model.html#equation-6"
    assert links["Lemma\xa01"] == "dft_design.html#lemma-1"


@schemes
def test_phone_menu(visit, scheme):
    page = visit("book/intro.html", scheme, touch=True)
    link = page.locator(".bd-sidebar-primary a", has_text="The DFT codebook")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").tap()
    link.tap()
    expect(page).to_have_title("2. The DFT codebook — Wide beams from small codebooks")


@pytest.mark.parametrize("name", NAMES[1:])
def test_a_chapter_opens_with_its_question_and_a_picture(site, name):
    article = copy(parsed(site / "book" / f"{name}.html").select_one("article"))
    assert article.select("details.parameters:not([open]) .tag_parameters")
    for folded in article.select("details"):
        folded.extract()
    before = article.select_one("img, iframe").find_all_previous(["p", "pre"])
    assert any(block.text.startswith("The question.") for block in before)
    assert not [block.text for block in before if block.name == "pre"]
    assert sum(len(block.text.split()) for block in before) <= 260


def test_the_parameters_unfold_and_a_preview_leads_to_its_figure(visit):
    page = visit("book/figure_1.html", "file", width=1280)
    expect(page.locator(".preview img:visible")).to_be_in_viewport(ratio=1)
    parameters = page.locator(".tag_parameters pre")
    expect(parameters).to_be_hidden()
    page.get_by_text("Parameters", exact=True).click()
    expect(parameters).to_be_visible()
    page.locator(".preview a").click()
    source = page.locator(".preview img:visible").get_attribute("src")
    assert page.locator(":target img:visible").get_attribute("src") == source


def test_the_landing_page_leads_to_the_slides(visit):
    page = visit("book/intro.html", "file", width=1280)
    page.locator("article a[href$='slides/index.html']").first.click()
    expect(page.get_by_role("link", name="The single lecture")).to_be_visible()


def test_solutions_start_folded_with_their_code(visit):
    solution = visit("book/dft_design.html").locator("details.solution").last
    expect(solution.locator("pre").first).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre").first).to_contain_text("% cells")
    expect(solution.locator("pre").first).to_be_visible()


def one_page(folder, *code):
    """A book of one chapter, which is quick to build."""
    small = folder / "small"
    (small / "book/_static").mkdir(parents=True)
    (small / "_toc.yml").write_text("format: jb-book\nroot: book/figure_3")
    for name in "references.bib", "_static/favicon.svg":
        (small / "book" / name).touch()
    notebook = Chapter("figure_3").notebook()
    notebook["cells"] = [new_markdown_cell("# A chapter"), *map(new_code_cell, code)]
    (small / "book/figure_3.ipynb").write_text(json.dumps(notebook))
    return small


def test_a_difference_fails_the_build_and_no_kernel_warns(tmp_path, monkeypatch):
    monkeypatch.delenv(STRICT_VARIABLE, raising=False)
    code = "from irslib import notebook; notebook.expect(1 > 2, 'The two differ.')"
    done = run_build(tmp_path, one_page(tmp_path, code), execute="force")
    printed = done.stdout + done.stderr
    assert done.returncode != 0 and "AssertionError" in printed
    assert "without encryption" not in printed


def test_one_setting_switches_the_launch_buttons_on(site, tmp_path):
    unpublished = (site / "book/figure_3.html").read_text("utf-8")
    assert "mybinder.org" not in unpublished and "colab.research" not in unpublished
    published = build(tmp_path, one_page(tmp_path), "https://github.com/OWNER/PROJECT")
    page = parsed(published / "book/figure_3.html")
    assert page.select_one("a[href*='mybinder.org']")["href"].endswith(
        "/gh/OWNER/PROJECT/main?urlpath=lab/tree/book/figure_3.ipynb"
    )
    assert page.select_one("a[href*='colab.research.google.com']")["href"].endswith(
        "/github/OWNER/PROJECT/blob/main/book/figure_3.ipynb"
    )
