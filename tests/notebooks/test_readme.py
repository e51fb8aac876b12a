"""The README and the introduction repeat the book's findings, and must not drift."""

import base64
import re

import numpy as np
import pytest

from irslib._base.chapters import Chapter
from tests.notebooks.prose import page, stored_text
from tests.notebooks.test_prose_search import written_table
from tests.support import ROOT
from tools.refresh import README_FIGURE

README = (ROOT / "README.md").read_text("utf-8")
# For each row of the README, the introduction's rows with its average and worst case.
ROWS = [
    ("Quadratic, the paper's proposal",) * 2,
    ("Quadratic, tuned for the average", "Quadratic, tuned for the worst case"),
    ("Twist, tuned for the average", "Twist, tuned for the worst case"),
    ("Searched for the average", "Searched for the worst case"),
    ("The paper's ideal: perfectly flat beams",) * 2,
]


def levels(text):
    return -np.array(re.findall(r"−([\d.]+)\sdB", text), float)


def test_the_table_is_the_books():
    rows = re.findall(r"^\|.* dB \|$", README, re.M)
    for row, labels in zip(rows, ROWS, strict=True):
        for score, label in enumerate(labels):
            (stored,) = re.findall(rf"\| {label} \|.*", stored_text("intro"))
            assert levels(row)[score] == levels(stored)[score], row


def test_the_figure_is_the_twists_tradeoff():
    cells = Chapter("twisted_design").notebook()["cells"]
    outputs = [o.get("data", {}) for cell in cells for o in cell.get("outputs", [])]
    (png,) = (
        "".join(data["image/png"])
        for data in outputs
        if "".join(data.get("text/plain", "")).startswith("<tradeoff_twisted:")
    )
    assert README_FIGURE.read_bytes() == base64.b64decode(png)


def test_the_example_prints_what_it_says(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", README, re.S)
    exec(code, {})
    promised = float(code.rpartition("#")[2])
    assert float(capsys.readouterr().out) == pytest.approx(promised, abs=0.05)


@pytest.mark.parametrize("text", [README, page("intro")], ids=["README", "intro"])
def test_the_findings_are_the_chapters(text):
    row = re.search(
        r"^\| 64 \| ([\d.]+).*?\| ([\d.]+)", stored_text("twisted_design"), re.M
    )
    assert f"{float(row[1]):.1f} dB less" in text and f"{row[2]} dB less" in text

    contest = written_table("rivals_and_limits", "Best rival")
    added = contest[:, 2, 0] - contest[:, 1, 0]
    assert f"{added.min():.1f} to {added.max():.1f} dB in the average" in text

    rows = (rf"\| {name} \|.*" for name in ("The paper's", "Fitted"))
    paper, fitted = (
        levels(re.search(row, stored_text("coverage_regions"))[0])[0] for row in rows
    )
    assert f"about {fitted - paper:.0f} dB" in text
