"""Reading a page's words, to compare them with recomputed numbers."""

import re

import numpy as np

from irslib._base.chapters import BOOK, Chapter, source


def page(name):
    if (BOOK / f"{name}.md").exists():
        return (BOOK / f"{name}.md").read_text("utf-8")
    cells = Chapter(name).notebook()["cells"]
    return "\n".join(source(cell) for cell in cells if cell["cell_type"] == "markdown")


def stored_text(name):
    """The sentences and tables that a chapter computed, which nbval keeps current."""
    cells = Chapter(name).notebook()["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    texts = ["".join(o.get("data", {}).get("text/markdown", "")) for o in outputs]
    return "\n\n".join(filter(None, texts))


def says(name, template, *values):
    assert re.sub(r"(?<![a-z])-", "−", template.format(*values)) in page(name)


def table_row(name, label, text=stored_text):
    """The numbers after `label` in a stored table, or with `page` in a typed one."""
    row = re.search(rf"\| {re.escape(label)} \|(.*)", text(name))[1]
    return np.array(re.findall(r"-?\d+\.\d+", row.replace("−", "-")), float)


def written_table(name, heading):
    """The pairs of levels in a table of the prose: shape (rows, designs, 2 scores)."""
    (text,) = (text for text in page(name).split("\n\n") if f"| {heading} |" in text)
    rows = [re.findall(r"−([\d.]+), −([\d.]+)", row) for row in text.splitlines()[2:]]
    return -np.array(rows, float)
