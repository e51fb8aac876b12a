"""Links land, Back returns, and the Contents list follows the reader."""

import re

import pytest
from playwright.sync_api import expect

from tools.browser import settle

pytestmark = [pytest.mark.slow, pytest.mark.browser]
BELOW_HEADER = """element => element.getBoundingClientRect().top
    - document.querySelector('.bd-header-article').getBoundingClientRect().bottom"""
FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


class SlowLine:
    """A tab whose formulas and pictures arrive only when told to."""

    def __init__(self, page):
        self.page, self.waiting = page, []
        for late in "**/tex-chtml.js*", "**/_images/*":
            page.route(late, lambda route: self.waiting.append(route))

    def read_bare_page(self):
        self.page.wait_for_selector(".bd-footer-content", state="attached")
        self.page.evaluate(FRAME)

    def deliver(self):
        """The pictures first, so that the formulas are the last to move the page."""
        while self.page.evaluate("document.readyState") != "complete":
            if self.waiting:
                self.waiting.sort(key=lambda route: "chtml" in route.request.url)
                self.waiting.pop(0).continue_()
            self.page.evaluate(FRAME)
        settle(self.page)
        self.page.evaluate(FRAME)


@pytest.fixture
def fresh(browser):
    """A tab with nothing in its cache."""
    with browser.new_context(reduced_motion="no-preference") as context:
        yield context.new_page()


@pytest.fixture
def line(fresh):
    return SlowLine(fresh)


def assert_landed(page):
    assert 0 <= page.locator(":target").evaluate(BELOW_HEADER) < 40


@pytest.mark.parametrize(
    ("link", "width", "anchoring"),
    [
        ("system_model.html#equation-6", 1400, "auto"),
        ("mutual_coupling.html#equation-19-8", 390, "auto"),
        ("quadratic_design.html#figure-4-1", 1400, "none"),
        ("dft_design.html#exercise-2-1", 390, "none"),
    ],
)
def test_a_link_lands_though_formulas_and_pictures_are_late(
    line, addresses, link, width, anchoring
):
    line.page.set_viewport_size({"width": width, "height": 800})
    line.page.goto(f"{addresses['http']}book/{link}", wait_until="commit")
    line.read_bare_page()
    # Not every browser keeps its place when the page grows above the window.
    line.page.add_style_tag(content=f"* {{ overflow-anchor: {anchoring} }}")
    line.deliver()
    assert_landed(line.page)


def test_a_reader_who_scrolls_on_is_not_pulled_back(line, addresses):
    address = f"{addresses['http']}book/dft_design.html#lemma-1"
    line.page.goto(address, wait_until="commit")
    line.read_bare_page()
    line.page.mouse.move(600, 400)
    line.page.mouse.wheel(0, 1500)
    expect(line.page.locator(":target")).not_to_be_in_viewport()
    line.deliver()
    expect(line.page.locator(":target")).not_to_be_in_viewport()


def test_a_click_lands_and_back_returns_to_the_link(fresh, addresses):
    page = fresh
    page.goto(f"{addresses['http']}book/quadratic_design.html#exercises")
    settle(page)
    link = page.locator("article a[href$='system_model.html#equation-6']").first
    link.evaluate("link => link.scrollIntoView({ block: 'center' })")
    link.click()
    page.wait_for_url("**#equation-6")
    settle(page)
    page.wait_for_timeout(500)  # for a scroll that is still on its way
    assert_landed(page)
    page.go_back()
    settle(page)
    expect(link).to_be_in_viewport()


def test_a_link_leads_to_a_function_of_the_paper(visit):
    page = visit("book/equations.html#response", "file", width=1280)
    assert_landed(page)
    expect(page.locator(":target")).to_contain_text("def response(")


def test_contents_follows_the_reader_down_and_up_the_api_page(visit):
    page = visit("book/api.html", "file", width=1280)
    entries = page.locator(".bd-toc-nav .toc-h2 > a, .bd-toc-nav .toc-h3 > a")
    hashes = entries.evaluate_all("links => links.map(link => link.hash)")
    marked = page.locator(".bd-toc-nav a.active")
    for place in [*hashes[3:-5:25], hashes[40], hashes[0]]:
        page.evaluate(
            "id => scrollBy(0, document.getElementById(id)"
            ".getBoundingClientRect().top - innerHeight / 4 + 5)",
            place[1:],
        )
        expect(marked).to_have_attribute("href", place)
        expect(marked).to_be_in_viewport()
    page.locator(".bd-toc-nav .toc-h2 > a").last.click()
    expect(marked).to_have_attribute("href", "#" + page.url.partition("#")[2])


def test_the_contents_drawer_closes_after_a_choice(visit):
    page = visit("book/dft_design.html", "file", touch=True)
    page.locator(".secondary-toggle:visible").tap()
    entry = page.locator(".bd-toc-nav").get_by_text("What to remember")
    entry.tap()
    expect(entry).not_to_be_in_viewport()
    expect(page).to_have_url(re.compile("#what-to-remember$"))
    assert_landed(page)
