"""The README and the introduction repeat the book's findings, and must not drift."""

import ast
import base64
import re

import numpy as np
import pytest

from irslib._base.chapters import Chapter
from tests.notebooks.prose import stored_text, table_row
from tests.support import ROOT
from tools.refresh import README_FIGURE

README = (ROOT / "README.md").read_text("utf-8")


def test_the_table_is_the_books():
    rows = re.findall(r"^\|.* dB \|$", README, re.M)
    stored = stored_text("intro").replace("\N{WORD JOINER}", "")
    assert len(rows) == 6
    assert rows == re.findall(r"^\|.* dB \|$", " ".join(stored.split("\xa0")), re.M)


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


def test_the_words_on_the_table():
    twist, by_axis, by_cell = (
        table_row("intro", label)
        for label in (
            "The twist, tuned",
            "A search, axis by axis",
            "A search, cell by cell",
        )
    )
    assert np.abs(twist - by_axis).max() < 0.5
    gains = by_cell - twist
    assert (gains > 0).all() and gains[2] > gains[0]


def code_lines(path):
    """Lines that hold code: no docstrings, comments or blank lines."""
    text = path.read_text("utf-8")
    spans = {
        line
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if isinstance(node.value.value, str)
        for line in range(node.lineno, node.end_lineno + 1)
    }
    lines = enumerate(map(str.strip, text.splitlines()), 1)
    return sum(k not in spans and line[:1] not in ("", "#") for k, line in lines)


def test_the_sizes_that_it_states():
    package = ROOT / "irslib"
    core = [*package.glob("*.py")]
    core += [
        p for name in ("_base", "_fast", "exact") for p in package.glob(f"{name}/*.py")
    ]
    stated = [
        int(n.replace(",", "")) for n in re.findall(r"about ([\d,]+) lines", README)
    ]
    counted = [sum(map(code_lines, paths)) for paths in (core, package.rglob("*.py"))]
    assert counted == pytest.approx(stated, rel=0.03)
    assert counted[1] <= 14_700
