"""Rewrites a chapter's cells as MyST, in memory, before they are executed."""

import json
import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from sphinx.application import Sphinx

from irslib._base.chapters import NAMES, source, tags

from .links import label

Cell = dict[str, Any]
_EQUATION = re.compile(r"^\$\$\n((?:(?!\$\$).)*?\\tag\{([\d.]+)\})\n\$\$$", re.M | re.S)
_BOX = re.compile(
    r"\*\*(Lemma|Corollary|Proposition|Theorem|Exercise) ([\d.]+)\*\*([^\n]*)\n(.*)",
    re.S,
)
_CAPTION = re.compile(r"\*\*(Fig\.|Figure|Explorer) ([\d.]+)\.\*\*")


def rewrite_notebook(app: Sphinx, docname: str, text: list[str]) -> None:
    name = docname.rpartition("/")[2]
    if name not in NAMES:
        return
    notebook = json.loads(text[0])
    cells = [_markdown(f"({label('Chapter', str(NAMES.index(name)))})=")]
    # A live panel needs a kernel, so the site has neither it nor its heading.
    static = [cell for cell in notebook["cells"] if "live" not in tags(cell)]
    for cell in static:
        if "setup" in tags(cell):  # it must run, but teaches nothing
            cell["metadata"]["tags"] = ["setup", "remove-cell"]
    for folded, group in groupby(_with_folded_parameters(static), _is_folded):
        run = list(group)
        cells += _fold(run) if folded else _rewrite(run)
    for index, cell in enumerate(cells):
        cell["metadata"].pop("jupyter", None)
        cell["id"] = f"cell-{index}"
    text[0] = json.dumps(notebook | {"cells": cells})


def _markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _with_folded_parameters(cells: list[Cell]) -> list[Cell]:
    """The parameters under one closed bar, which also takes the imports after them."""
    for start, cell in enumerate(cells):
        if "parameters" in tags(cell) and "remove-cell" not in tags(cell):
            end = start + 1
            while end < len(cells) and _shows_only_a_bar(cells[end]):
                end += 1
            bar = _markdown('<details class="parameters"><summary>Parameters</summary>')
            folded = [bar, *cells[start:end], _markdown("</details>")]
            return [*cells[:start], *folded, *cells[end:]]
    return cells


def _shows_only_a_bar(cell: Cell) -> bool:
    return "setup" in tags(cell) or ("hide-input" in tags(cell) and not cell["outputs"])


def _is_folded(cell: Cell) -> bool:
    return bool({"solution", "check"} & set(tags(cell)))


def _fold(cells: list[Cell]) -> list[Cell]:
    """Stretch a solution's ``<details>`` over its code and its check."""
    text = source(cells[0]).removesuffix("</details>")
    opening = _markdown(text.replace("<details>", '<details class="solution">'))
    return [opening, *cells[1:], _markdown("</details>")]


def _rewrite(cells: list[Cell]) -> Iterator[Cell]:
    for cell, following in zip(cells, [*cells[1:], _markdown("")], strict=True):
        if caption := _CAPTION.match(source(following)):
            yield _markdown(f"({label(*caption.groups())})=")
        if cell["cell_type"] == "markdown":
            yield _markdown(_myst(source(cell)))
        else:
            yield cell


def _myst(text: str) -> str:
    def equation(match: re.Match[str]) -> str:
        target = label("Equation", match[2])
        return f"({target})=\n```{{math}}\n:nowrap:\n\\[{match[1]}\\]\n```"

    text = _EQUATION.sub(equation, text)
    if box := _BOX.match(text):
        kind, number, rest, body = box.groups()
        style = "exercise" if kind == "Exercise" else "statement"
        options = f":class: {style}\n:name: {label(kind, number)}"
        return f"::::{{admonition}} {kind} {number}{rest}\n{options}\n{body}\n::::"
    if _CAPTION.match(text):
        return f"::::{{div}} legend\n{text}\n::::"
    return text
