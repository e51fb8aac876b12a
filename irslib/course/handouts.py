"""Copies of the book for a folder of one's own, whole or without the solutions.

The site numbers and links the chapters when it is built. A folder has no such step,
so the copies get their numbers, their links and a contents page here.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._base.chapters import BOOK, NAMES, PRESETS, Chapter, clear_outputs, source, tags
from .lab import LAB, lab_cells
from .writing import Cell, code, markdown, notebook_text

INDEX = "00_index.ipynb"
PARTS = {
    "system_model": "The paper's idea",
    "figure_1": "The paper's figures",
    "exact_tradeoff": "Can we do better?",
    "coverage_regions": "On a real wall",
    "design_your_own": "Your own surface",
}
"""The first chapter of each part, and the part's name."""

_FOR_THE_SITE = "teaching", "maintaining", "performance"
_EXERCISE = re.compile(r"\*\*(Exercise [\d.]+)\*\*")
_MENTION = re.compile(
    r"^#[^\n]*|```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$\n]*\$|<summary>.*?</summary>"
    r"|!?\[(?P<words>[^][]*)\]\((?P<target>[^()\s]*)\)"
    r"|Chapter\s(?P<number>\d+)",
    re.M | re.S,
)
_HOW_TO = """\
Read the chapters in this order. In each, choose *Run All Cells* from the *Run* menu
first: that draws the figures and starts the explorers. Three dots stand for folded
plotting code, which a click opens.

The first number of an equation, figure or exercise is its chapter. An equation number
with no dot is the paper's."""
_HOW_TO_ANSWER = """\
Each exercise has a cell for your answer. In a coding task, replace the `...` and run
the `check` cell below it, which shows ✗ until your function is right."""


def handout_files(*, student: bool) -> dict[str, str]:
    """The text of the chapters, lab, reference pages and presets, by file name."""
    texts = {}
    pages = _reference_pages()
    texts[INDEX] = notebook_text([markdown(_index(pages, student))])
    for number, chapter in enumerate(map(Chapter, NAMES)):
        notebook = student_notebook(chapter) if student else chapter.notebook()
        cells = notebook["cells"]
        _link_cells(cells, pages)
        opening = source(cells[0]).partition("\n")[2]
        cells[0]["source"] = f"# {_title(number)}\n\n{_signposts(number)}\n{opening}"
        texts[chapter.path.name] = notebook_text(cells, notebook["metadata"])
    lab = lab_cells()
    _link_cells(lab, pages)
    texts[LAB] = notebook_text(lab)
    for name, text in pages.items():
        page = markdown(_linked(text, pages, "../"))
        texts[f"reference/{name}.ipynb"] = notebook_text([page])
    for preset in sorted(PRESETS.glob("*.yaml")):
        texts[f"parameters/{preset.name}"] = preset.read_text("utf-8")
    return texts


def student_notebook(chapter: Chapter) -> dict[str, Any]:
    """The chapter with room for answers, and no solution or output."""
    notebook = chapter.notebook()
    clear_outputs(notebook)
    notebook["cells"] = list(_unanswered(notebook["cells"]))
    return notebook


def _unanswered(cells: list[Cell]) -> Iterator[Cell]:
    exercise = ""
    offered: set[str] = set()
    for cell in cells:
        if match := _EXERCISE.match(source(cell)):
            exercise, offered = match[1], set()
        if "starter" in tags(cell):
            offered = {"markdown", "code"}
        if "check" in tags(cell):  # a blank task must not stop "Run All"
            cell["metadata"]["tags"].append("raises-exception")
        if "solution" not in tags(cell):
            yield cell
        elif (kind := cell["cell_type"]) not in offered:
            offered.add(kind)
            blank = (
                code(f"# Your working for {exercise}")
                if kind == "code"
                else markdown(f"*Your answer to {exercise}: double-click to write.*")
            )
            yield blank | {"id": cell["id"], "metadata": {"tags": ["answer"]}}


def _reference_pages() -> dict[str, str]:
    """The pages that can be read without the site's build."""
    texts = {path.stem: path.read_text("utf-8") for path in sorted(BOOK.glob("*.md"))}
    return {
        name: text
        for name, text in texts.items()
        if name not in _FOR_THE_SITE and "```{" not in text
    }


def _link_cells(cells: list[Cell], pages: dict[str, str]) -> None:
    for cell in cells:
        if cell["cell_type"] == "markdown":
            cell["source"] = _linked(source(cell), pages)


def _linked(text: str, pages: dict[str, str], up: str = "") -> str:
    """Link each "Chapter 4", and point each link to the book at its copy."""

    def link(match: re.Match[str]) -> str:
        if match["number"] and int(match["number"]) < len(NAMES):
            return f"[{match[0]}]({up}{NAMES[int(match['number'])]}.ipynb)"
        if match["target"] is None or re.match(r"\w+:|#", match["target"]):
            return match[0]
        name = Path(match["target"].partition("#")[0]).stem
        if name not in (*NAMES, *pages):
            return f"{match['words']} (see the web book)"
        folder = "reference/" if name in pages else ""
        return f"[{match['words']}]({up}{folder}{name}.ipynb)"

    return _MENTION.sub(link, text)


def _title(number: int) -> str:
    title = Chapter(NAMES[number]).title
    return f"{number}. {title}" if number else title


def _link(number: int) -> str:
    return f"[{_title(number)}]({NAMES[number]}.ipynb)"


def _signposts(number: int) -> str:
    following = f" · Next: {_link(number + 1)}" if number + 1 < len(NAMES) else ""
    return f"[Contents]({INDEX}){following}"


def _index(pages: dict[str, str], student: bool) -> str:
    blocks = ["# Contents", _HOW_TO]
    if student:
        blocks.append(_HOW_TO_ANSWER)
    blocks.append(f"Begin with the introduction, {_link(0)}.")
    for number, name in enumerate(NAMES[1:], 1):
        if name in PARTS:
            blocks.append(f"## {PARTS[name]}\n")
        blocks[-1] += f"\n- {_link(number)} (`{name}`)"
    blocks.append(f"## Practice\n\n- [The lab]({LAB}), for a class of three hours")
    blocks.append("## Reference\n")
    for name, text in pages.items():
        blocks[-1] += f"\n- [{text.splitlines()[0][2:]}](reference/{name}.ipynb)"
    return "\n\n".join(blocks)
