"""What a reader takes away: the notebook, a printout, and copied code."""

import doctest
import io
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from tests.support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.browser]
# Each block's text, and what its button would put on the clipboard.
BLOCKS = """() => [...document.querySelectorAll('.copybtn')].map(button => {
    let copied;
    document.execCommand = () => (copied = document.body.lastChild.value);
    button.click();
    return [button.previousElementSibling.textContent, copied];
})"""


@pytest.mark.parametrize("scheme", ["http", "file"])
@pytest.mark.parametrize("name", ["linear_design.ipynb", "notation.md"])
def test_the_button_downloads_the_source(visit, name, scheme):
    page = visit(f"book/{Path(name).stem}.html", scheme, width=1280)
    page.get_by_label("Download this page").click()
    with page.expect_download() as arrival:
        page.locator(".btn-download-source-button").click()
    assert arrival.value.suggested_filename == name
    assert arrival.value.path().read_bytes() == (ROOT / "book" / name).read_bytes()
    assert len(page.context.pages) == 1 and page.url.endswith(".html")


def test_a_dark_page_prints_light_and_stays_dark(visit):
    page = visit("book/linear_design.html", "file", width=1280, theme="dark")
    sheets = PdfReader(io.BytesIO(page.pdf())).pages
    pictures = [picture.image for sheet in sheets for picture in sheet.images]
    assert len(pictures) >= 2
    for picture in pictures:
        if picture.mode == "RGB":  # an explorer's canvas is transparent
            assert np.asarray(picture)[0, 0].min() > 240
    inks, ink = [], [None]

    def note(operator, operands, *_matrices):
        if operator == b"rg":
            ink[0] = max(operands)
        elif operator in (b"Tj", b"TJ"):
            inks.append(ink[0])

    sheets[1].extract_text(visitor_operand_before=note)
    assert np.median(inks) < 0.3
    assert page.locator("html").get_attribute("data-theme") == "dark"


@pytest.mark.parametrize("name", ["api", "equations", "system_model"])
def test_the_copy_button_takes_the_code_and_nothing_else(visit, name):
    blocks = visit(f"book/{name}.html", "file", width=1280).evaluate(BLOCKS)
    assert blocks
    for shown, copied in blocks:
        examples = doctest.DocTestParser().get_examples(shown)
        code = "".join(example.source for example in examples) or shown
        assert copied == code.removesuffix("\n")
