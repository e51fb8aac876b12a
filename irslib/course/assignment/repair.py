"""Rebuilding a submission round the assignment's cells, with all the student's work.

Cells get pasted, deleted, moved and retyped, and some editors drop their metadata. So
the questions and tests come from the gradebook, each exactly once, and the student's
notebook says only what goes between them.
"""

import ast
import re
from typing import Any, NamedTuple

from ..writing import Cell, code, markdown
from .questions import data_source
from .sites import Values

_HIDDEN = re.compile(r"^.*BEGIN HIDDEN TESTS(?s:.*?)END HIDDEN TESTS.*$", re.M)
_DATA = re.compile(r"^frequency_ghz = .*^ramp_x_deg = ", re.M | re.S)
_NUMBER = re.compile(r"-?[\d.]*\d")


class Part(NamedTuple):
    """One of the assignment's cells, with nbgrader's metadata for it as `roles`."""

    kind: str
    source: str
    roles: dict[str, Any]

    @property
    def is_answer(self) -> bool:
        return self.roles["solution"]

    @property
    def is_written(self) -> bool:
        return self.is_answer and self.kind == "markdown"

    @property
    def is_test(self) -> bool:
        return self.roles["grade"] and not self.is_answer

    @property
    def visible(self) -> str:
        return _HIDDEN.sub("", self.source).strip()

    def cell(self, text: str) -> Cell:
        make = code if self.kind == "code" else markdown
        return make(text, nbgrader=dict(self.roles))


Parts = dict[str, Part]  # by name, in the assignment's order
Sections = dict[str, list[Cell]]  # the student's cells from each part to the next


def repaired(
    cells: list[Cell], parts: Parts, student: str, entries: dict[str, Values]
) -> tuple[list[Cell], list[str]]:
    """The notebook to mark, and notes for the lecturer on what was amiss."""
    cells, data, notes = _without_data(cells, student, entries)
    sections, strays = _sections(_named(cells, parts), parts)
    lost = [n for n, part in parts.items() if part.is_test and n not in sections]
    if lost:
        notes.append(f"put back {', '.join(lost)}")
    _gather_written_answers(sections, parts, strays, notes)
    orders = [_students_order(sections, parts), list(parts)]
    notebooks = [_assembled(order, sections, parts, strays, data) for order in orders]
    # Keep the student's order, unless it uses names before it makes them.
    return min(notebooks, key=_early_uses), notes


def _without_data(
    cells: list[Cell], student: str, entries: dict[str, Values]
) -> tuple[list[Cell], Cell, list[str]]:
    """The student's own cells, the cell of numbers to mark with, and notes on it."""

    def handout(folder: str) -> str:
        return data_source(entries[folder]["name"], entries[folder]["given"])

    own = handout(student)
    theirs = next((c["source"] for c in cells if _DATA.search(c["source"])), "")
    if not theirs:
        return cells, code(own), ["put back the student's numbers"]
    for owner in [student, *entries]:
        if _holds(theirs, data := handout(owner)):
            first = next((c for c in cells if c["cell_type"] == "code"), None)
            rest = [c for c in cells if c is not first or c["source"].strip() != data]
            warning = f"THE NUMBERS IN IT ARE THOSE OF {owner}: misfiled, or copied?"
            return rest, code(data), [] if owner == student else [warning]
    mended = []
    for cell in cells:
        mended.append(cell)
        if cell["source"] == theirs:
            mended.append(code(own))
    warning = "its numbers were edited, or are an old handout's: used the key's"
    return mended, code(own), [warning]


def _holds(text: str, data: str) -> bool:
    """Whether the text has the numbers of this data cell, however it is laid out."""

    def numbers(source: str) -> str:
        return " ".join(_NUMBER.findall(source.partition("frequency_ghz")[2]))

    return numbers(text).startswith(numbers(data))


def _named(cells: list[Cell], parts: Parts) -> list[tuple[str | None, Cell]]:
    """Each cell with the part that it stands for, known by its text or its metadata."""
    locked = {name: part for name, part in parts.items() if not part.is_answer}
    by_text = {_squeezed(part.visible): name for name, part in locked.items()}
    by_title = {
        part.source.partition("\n")[0]: name
        for name, part in locked.items()
        if part.source.startswith("#") and part.kind == "markdown"
    }
    named = []
    for cell in cells:
        own = {key: cell[key] for key in cell if key not in ("name", "untouched")}
        name = by_text.get(_squeezed(cell["source"])) or cell.get("name")
        if name not in parts:
            name = by_title.get(cell["source"].partition("\n")[0])
        if name in locked and cell.get("untouched"):  # perhaps in an earlier wording
            own["source"] = ""
        named.append((name, own))
    return named


def _sections(
    named: list[tuple[str | None, Cell]], parts: Parts
) -> tuple[Sections, list[Cell]]:
    """The student's own cells under each part that is there, and those above all parts.

    An answer's section starts with the answer, which has the type that it should.
    """
    sections: Sections = {}
    strays: list[Cell] = []
    current = strays
    well_typed = {n for n, cell in named if n and cell["cell_type"] == parts[n].kind}
    for name, cell in named:
        if name is None:
            current.append(cell)
            continue
        part = parts[name]
        if part.is_answer and name not in well_typed:
            cell = (code if part.kind == "code" else markdown)(cell["source"])
        own = [cell] if part.is_answer else _additions(cell, part)
        if part.is_test:  # code that was typed into a test must run before it
            current += own
            own = []
        if part.is_answer and cell["cell_type"] != part.kind:
            current += own  # a copy, put to other use
        elif name not in sections:
            current = sections[name] = own
        elif part.is_written:
            sections[name] += own
        else:
            current += own
    _adopt_unnamed_answers(sections, parts)
    return sections, strays


def _additions(cell: Cell, part: Part) -> list[Cell]:
    """What a student typed into a cell that was not theirs."""
    if _squeezed(cell["source"]) in ("", _squeezed(part.visible)):
        return []
    if cell["cell_type"] == "code":
        return [cell]
    given = part.visible.splitlines()
    lines = [line for line in cell["source"].splitlines() if line not in given]
    return [cell | {"source": "\n\n".join(lines)}] if lines else []


def _adopt_unnamed_answers(sections: Sections, parts: Parts) -> None:
    """An answer without metadata is the first cell of its type under its question."""
    names = list(parts)
    for question, name in zip(names, names[1:], strict=False):
        if parts[name].is_answer and name not in sections and question in sections:
            under = sections[question]
            if parts[name].kind in _kinds(under):
                start = _kinds(under).index(parts[name].kind)
                items = list(sections.items())
                items.insert(list(sections).index(question) + 1, (name, under[start:]))
                del under[start:]
                sections.clear()
                sections.update(items)


def _gather_written_answers(
    sections: Sections, parts: Parts, strays: list[Cell], notes: list[str]
) -> None:
    """nbgrader gives 0 for an untouched answer cell, so move nearby text into it."""
    names = list(parts)
    for question, name in zip(names, names[1:], strict=False):
        if not parts[name].is_written:
            continue
        stub = parts[name].source
        near = [*sections.get(question, []), *sections.get(name, [])]
        prose = [cell for cell in near if cell["cell_type"] == "markdown"]
        texts = [c["source"] for c in prose if c["source"].strip() not in ("", stub)]
        others = [*strays, *(cell for cells in sections.values() for cell in cells)]
        if not texts and any(_is_prose(cell) for cell in others):
            # Changing the cell puts it before the lecturer.
            texts = ["*This cell was left empty, but there is text in other cells.*"]
            notes.append(f"{name} is empty: look for it elsewhere in the notebook")
        answer = markdown("\n\n".join(dict.fromkeys(texts)) or stub)
        for cell in prose:
            if "attachments" in cell:
                answer.setdefault("attachments", {}).update(cell["attachments"])
        if question in sections:
            sections[question] = []
        sections[name] = [answer, *(c for c in near if c["cell_type"] == "code")]


def _is_prose(cell: Cell) -> bool:
    """Whether a cell holds a sentence: in a code cell, a longer one than a comment."""
    words = 4 if cell["cell_type"] == "markdown" else 12
    return bool(re.search(rf"\b([a-z]+[,.]? ){{{words}}}", cell["source"], re.I))


def _opening(parts: Parts) -> list[str]:
    """The parts above the first question."""
    first_answer = [part.is_answer for part in parts.values()].index(True)
    return list(parts)[: max(first_answer - 1, 0)]


def _students_order(sections: Sections, parts: Parts) -> list[str]:
    """All parts, as the student has them, but with each test below its answer."""
    names = list(parts)
    order = list(dict.fromkeys([*_opening(parts), *sections]))
    for previous, name in zip([None, *names], names, strict=False):
        start = order.index(previous) + 1 if previous else 0
        if name in order[:start] and parts[name].is_test:
            order.remove(name)
            start -= 1
        if name not in order:
            order.insert(start, name)
    return order


def _assembled(
    order: list[str], sections: Sections, parts: Parts, strays: list[Cell], data: Cell
) -> list[Cell]:
    """The numbers and the set-up come before any code of the student's.

    They also stay where they were if code stands above them, such as ``%reset``.
    """
    opening = _opening(parts)
    cells = [parts[name].cell(parts[name].source) for name in opening]
    cells.insert([*_kinds(cells), "code"].index("code"), data)
    start = len(cells)
    cells += strays
    for name in order:
        part, own = parts[name], list(sections.get(name, []))
        if part.is_answer and own:
            answer = own.pop(0)
            cells.append(part.cell(answer["source"]))
            if "attachments" in answer and part.is_written:
                cells[-1]["attachments"] = answer["attachments"]
        elif not part.is_answer and name not in opening:
            cells.append(part.cell(part.source))
        elif name in opening and part.kind == "code" in _kinds(cells[start:]):
            cells.append(code(part.source))
        cells += own
    return cells


def _kinds(cells: list[Cell]) -> list[str]:
    return [cell["cell_type"] for cell in cells]


def _early_uses(cells: list[Cell]) -> int:
    """How often a cell reads a name that only a later cell makes."""
    made: set[str] = set()
    wanted: list[str] = []
    for cell in cells:
        if cell["cell_type"] != "code":
            continue
        without_magics = re.sub(r"(?m)^[%!].*", "", cell["source"])
        try:
            nodes = list(ast.walk(ast.parse(without_magics)))
        except (SyntaxError, ValueError, RecursionError):
            continue
        names = [node for node in nodes if isinstance(node, ast.Name)]
        made |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
        made |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        made |= {n.asname or n.name for n in nodes if isinstance(n, ast.alias)}
        wanted += {name.id for name in names} - made
    return sum(name in made for name in wanted)


def _squeezed(text: str) -> str:
    return "".join(text.split())
