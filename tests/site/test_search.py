"""The search page, from a server and from a folder."""

import re

import pytest
from playwright.sync_api import expect

from tools.browser import settle

pytestmark = [pytest.mark.slow, pytest.mark.browser]
FURNITURE = r"[$\\]|Show the code|needs JavaScript|Skip to|\.ipynb \.pdf|Contents"
# Where the icon ends, and where the query's first letter starts.
EDGES = """form => {
    const input = form.querySelector("input"), style = getComputedStyle(input);
    const indent = parseFloat(style.paddingLeft) + parseFloat(style.textIndent);
    const icon = form.querySelector("i").getBoundingClientRect();
    return [icon.right, input.getBoundingClientRect().left + indent];
}"""


def search(page, query):
    """The titles that `query` finds, best first."""
    page.locator("#search-input:visible").fill(query)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator(".search-summary")).not_to_be_empty(timeout=60_000)
    return page.locator("#search-results li > a").all_inner_texts()


@pytest.mark.parametrize(("scheme", "width"), [("http", 1280), ("file", 390)])
def test_a_reader_searches_and_follows_a_result(visit, scheme, width):
    page = visit("book/intro.html", scheme, width=width)
    page.locator(".search-button__button:visible").last.click()
    for query in "Cornu", "Cornu spiral":  # in the pop-up, and on the search page
        icon, letters = page.locator("form.bd-search:visible").evaluate(EDGES)
        assert icon < letters
        assert search(page, query)[0] == "5. From the sum to erfi"
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    first = page.locator("#search-results li").first
    expect(first.locator("mark").first).to_have_text("Cornu")
    first.locator("a").click()
    page.wait_for_url("**/erfi_derivation.html#*")
    settle(page)
    expect(page.locator("h2", has_text="Cornu")).to_be_in_viewport()


def test_a_subject_finds_its_own_page_first(visit):
    page = visit("search.html", "file")
    for query, title in {
        "quadratic phase": "4. The quadratic codebook",
        "linear codebooks": "3. The linear codebook",
        "near field": "17. The near field",
        "nearfield": "17. The near field",
        "quantisation": "13. Real phase shifters",
        "quantization": "13. Real phase shifters",
        "bandwi": "18. Bandwidth",
        "quadratic_codebook": "irslib.quadratic_codebook",
    }.items():
        assert search(page, query)[0] == title


def test_a_number_leads_straight_to_what_it_names(visit):
    page = visit("search.html", "file")
    for query, address in {
        "Exercise 11.3": "twisted_design.html#exercise-11-3",
        "Chapter 11": "twisted_design.html#chapter-11",
        "chapter 1": "system_model.html#chapter-1",
        "lemma 1": "dft_design.html#lemma-1",
        "Figure 3": "figure_3.html#fig-3",
        "fig. 4.1": "quadratic_design.html#figure-4-1",
        "Explorer 11.1": "twisted_design.html#explorer-11-1",
        "(6)": "system_model.html#equation-6",
        "eq. (11.4)": "twisted_design.html#equation-11-4",
    }.items():
        search(page, query)
        first = page.locator("#search-results li > a").first
        assert first.get_attribute("href") == f"book/{address}"
        assert page.locator("mjx-merror").count() == 0


def test_accents_and_spelling_make_no_difference(visit):
    page = visit("search.html", "file")
    for ours, theirs in [
        ("Björnson", "Bjornson"),
        ("optimised", "optimized"),
        ("neighbours", "neighbors"),
        ("centre", "center"),
    ]:
        assert search(page, ours) == search(page, theirs) != []


def test_the_page_that_is_found_marks_whole_words_only(visit):
    page = visit("search.html", "file")
    search(page, "near")
    page.locator("#search-results a[href*='near_field']").first.click()
    page.wait_for_url("**/near_field.html*")
    settle(page)
    assert "linear" in page.locator("article").inner_text()
    marks = page.locator(".highlighted").evaluate_all(
        "all => all.map(m => [m.previousSibling, m, m.nextSibling]"
        ".map(node => node?.textContent ?? ''))"
    )
    assert marks
    for before, word, after in marks:
        assert word.lower().startswith("near")
        assert not before[-1:].isalpha() and not after[:1].isalpha()
    page.get_by_text("Hide search matches").click()
    expect(page.locator(".highlighted")).to_have_count(0)


def test_only_whole_words_match_and_a_query_stays_text(visit):
    page = visit("search.html", "file")
    titles = search(page, "RIS")
    defining = "Wide beams from small codebooks", "1. The surface and the channel"
    assert titles[0] in (*defining, "Glossary")
    assert not [title for title in titles if "characteristic" in title]
    assert set(page.locator("#search-results mark").all_inner_texts()) == {"RIS"}
    assert "irslib.characteristic_function" in search(page, "characteristic")
    for query in "<img src=nowhere> zzz", r"(\[*", "the":
        assert search(page, query) == []


def test_snippets_hold_prose_and_typeset_formulas(visit):
    page = visit("search.html", "file")
    for query in "gradient", "show code", "beta":
        titles = search(page, query)
        snippets = page.locator("#search-results .context").all_inner_texts()
        assert len(snippets) == len(titles) > 0
        assert not re.findall(FURNITURE, " ".join(snippets))
    assert page.locator(".context mjx-container").count() > 0
    assert page.locator("mjx-container[tabindex='0']").count() == 0
    assert page.locator("mjx-merror").count() == 0
