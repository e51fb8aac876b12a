"""One slide: from its source, and the chapters that it draws on, to Markdown.

A slide starts at a ``##`` heading, a line ``. . .`` is a pause, and ``Notes:`` starts
its notes. A line ``Ask:`` puts a question to the room. The line ``Answer:`` after it is
not shown. It lists, between bars, what would give the answer away: words, or the
``[name]`` of a picture.
"""

import base64
import html
import io
import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from jinja2 import StrictUndefined, Template
from PIL import Image

from irslib._base.chapters import BOOK
from irslib._base.typography import bind_units
from irslib.explorers import explorer

from . import drawings
from .cropping import cropped
from .excerpts import NUMBER, Excerpts, Picture
from .questions import Room, refuse_hidden_question

T = TypeVar("T")
Headings = Sequence[str] | Mapping[str, str]

_FIGURE_DPI = 150
_WIDE = 2.3  # a picture this much wider than high stands above its words
_NOT_A_RESULT = re.compile(
    r"\{\{.*?\}\}(?!\})|(?:Chapters?|Part) \d+(?: (?:and|to) \d+)?", re.S
)
_QUESTION = re.compile(r"^Ask: (.*)\n(?:Answer: (.*)$)?", re.M)
_PICTURE = re.compile(r"<picture (\[\w+\])>")
# Inline maths with its punctuation, or a size: no line may break inside these.
_WHOLE = re.compile(r"(?<!\$)\$[^$\n]+\$[.,:?]?|\d+ × \d+")
_DARK = '```{revealjs-section}\n:data-background-color: "#0b4a73"\n```'


class Slide:
    """A slide's source calls the public methods, as in ``{{ figure("x") }}``.

    Each call takes from the first of `chapters` that has the thing. A slide that
    stands `alone`, without the book, gets no equation numbers and no captions.
    """

    def __init__(self, chapters: Sequence[Excerpts], *, alone: bool = False) -> None:
        self._chapters, self._alone = chapters, alone
        self._layout, self._picture = "plain", ""
        self._labels: list[str] = []
        self._notes: list[str] = []

    def figure(
        self,
        name: str,
        box: Sequence[float] = (0, 0, 1, 1),
        without: Sequence[Sequence[float]] = (),
    ) -> str:
        """A chapter's figure, or a part of it: see `cropped`."""
        picture = self._find(lambda chapter: chapter.figure(name))
        self._cite(picture)
        image = Image.open(io.BytesIO(base64.b64decode(picture.content)))
        return self._image(name, cropped(image, box, without), picture.alt, _FIGURE_DPI)

    def drawing(self, name: str) -> str:
        """One of the pictures that only the slides have."""
        image, alt = drawings.draw(name)
        return self._image(name, cropped(image), alt, drawings.DPI)

    def explorer(
        self,
        name: str,
        sliders: str = "",
        still: Mapping[str, float] | None = None,
        **settings: float,
    ) -> str:
        """An explorer that opens at `settings`, with all sliders or those named.

        In print, the sliders in `still` are moved to where the slide's words lead.
        """
        self._cite(self._find(lambda chapter: chapter.explorer(name)))
        # A blank line would end the HTML block in Markdown.
        frame = explorer(name, **settings)._repr_html_().replace("\n", "&#10;")
        moves = html.escape(json.dumps(dict(explorer(name, **(still or {})).settings)))
        tag = f'<div data-sliders="{sliders}" data-still="{moves}">{frame}</div>'
        return self._show(name, tag, "live")

    def equation(self, key: str) -> str:
        tex = self._find(lambda chapter: chapter.equation(key))[2:-2]
        if self._alone:
            tex = re.sub(r"\\tag\{.*?\}", "", tex)
        return f"```{{math}}\n:nowrap:\n\\[{tex}\\]\n```"

    def table(
        self,
        words: str,
        rows: Headings = (),
        columns: Headings = (),
        corner: str | None = None,
    ) -> str:
        """A table, or just the rows and columns whose headings hold the given words.

        A mapping also gives each a new heading, as `corner` does for the first cell.
        Where headings repeat, a key goes on into the next cells: ``"0.5 | linear"``.
        """
        lines = _chosen(self._find(lambda chapter: chapter.table(words)), rows)
        across = _chosen(list(zip(*lines, strict=True)), columns)
        header, *body = zip(*across, strict=True)
        if corner is not None:
            header = (corner, *header[1:])
        return "\n".join(
            f"| {' | '.join(line)} |" for line in (header, ["---"] * len(header), *body)
        )

    def sentence(self, words: str) -> str:
        return self._find(lambda chapter: chapter.sentence(words))

    def exercise(self, number: str) -> str:
        """The question, for an ``Ask:`` line. Its solution goes into the notes."""
        question, solution = self._find(lambda chapter: chapter.exercise(number))
        self._labels.append(f"Exercise {number}")
        self._notes.append(f"**Solution.** {solution}")
        return re.sub(r"Explorer \d+\.\d+", "the explorer", " ".join(question.split()))

    def homework(self, week: int) -> str:
        """The last cell of this week's row on the teaching page."""
        page = (BOOK / "teaching.md").read_text("utf-8")
        if row := re.search(rf"^\|.*slides/week_{week}\.html.*\|(.*)\|$", page, re.M):
            return row[1].strip()
        raise LookupError(f"teaching.md has no row for week {week}")

    def render(self, source: str, room: Room) -> str:
        """The slide as Markdown. It is also shown to `room`, step by step."""
        self._check_numbers(source)
        text = Template(source, undefined=StrictUndefined).render(self._calls())
        heading, _, text = bind_units(text).partition("\n")
        words, _, notes = text.partition("\nNotes:")
        steps = words.split("\n. . .\n")
        _rehearse(heading.removeprefix("## "), steps, notes, room)
        blocks = [heading, self._stage(steps)]
        if self._chapters:
            first = self._chapters[0]
            chapter = f"Chapter {first.number}" if first.number else "Introduction"
            link = f"[{' · '.join([chapter, *self._labels])}]({first.name}.ipynb)"
            blocks.append(_div("source", link))
        return "\n\n".join([*blocks, aside("\n\n".join([notes, *self._notes]))])

    def _calls(self) -> dict[str, object]:
        names = "figure drawing explorer equation table sentence exercise homework"
        return {name: getattr(self, name) for name in names.split()}

    def _find(self, look_up: Callable[[Excerpts], T]) -> T:
        problems = []
        for chapter in self._chapters:
            try:
                return look_up(chapter)
            except LookupError as problem:
                problems.append(str(problem))
        raise LookupError(", and ".join(problems) or "it has no line 'From:'")

    def _check_numbers(self, source: str) -> None:
        typed = set(NUMBER.findall(_NOT_A_RESULT.sub("", source)))
        unknown = typed.difference(*(chapter.numbers() for chapter in self._chapters))
        if unknown and self._chapters:
            names = " or ".join(chapter.name for chapter in self._chapters)
            raise LookupError(f"{names} does not state {', '.join(sorted(unknown))}")

    def _cite(self, picture: Picture) -> None:
        if not self._alone:
            self._labels.append(picture.label)
            self._notes.append(f"**{picture.label}.** {picture.caption}")

    def _image(self, name: str, image: Image.Image, alt: str, dpi: int) -> str:
        stream = io.BytesIO()
        image.save(stream, "png")
        data = base64.b64encode(stream.getvalue()).decode()
        tag = (
            f'<img alt="{html.escape(alt)}" data-dpi="{dpi}" '
            f'src="data:image/png;base64,{data}">'
        )
        wide = image.width > _WIDE * image.height
        return self._show(name, tag, "above" if wide else "beside")

    def _show(self, name: str, tag: str, layout: str) -> str:
        """Keep the picture for `_stage`, and mark its place among the steps."""
        if self._picture:
            raise LookupError("a slide has room for one picture")
        self._layout, self._picture = layout, tag
        return f"<picture [{name}]>"

    def _stage(self, steps: Sequence[str]) -> str:
        picture = _div("picture", self._picture) if self._picture else ""
        words = []
        for pause, step in enumerate(steps):
            if pause and _PICTURE.search(step):
                raise LookupError(
                    "a picture after a pause leaves the slide almost blank until then: "
                    "give it the next slide"
                )
            text = _QUESTION.sub(
                lambda ask: _div("ask", ask[1]), _PICTURE.sub("", step)
            )
            text = _WHOLE.sub(r'<span class="whole">\g<0></span>', text)
            words.append(_div("step", text, pause))
        return _div(f"stage {self._layout}", picture + _div("words", "".join(words)))


def opening(title: str, question: str, notes: str, room: Room) -> str:
    """The dark slide that starts a chapter, or a part of the lecture."""
    room.see(title, question)
    stage = _div("stage opening", question)
    return "\n\n".join([f"## {title}", _DARK, stage, aside(notes)])


def aside(notes: str) -> str:
    return f'<aside class="notes">\n\n{notes.strip()}\n\n</aside>\n\n'


def _rehearse(title: str, steps: Sequence[str], notes: str, room: Room) -> None:
    for step in steps:
        room.see(title, _QUESTION.sub(r"\1", step))
        for question, answers in _QUESTION.findall(step):
            if not answers:
                raise LookupError(f"no line 'Answer:' follows {question!r}")
            room.ask(title, answers.split(" | "))
    if not any(map(_QUESTION.search, steps)):
        if title.endswith("?"):
            raise LookupError("its title is a question, but it has no 'Ask:'")
        refuse_hidden_question(notes)


def _chosen(lines: Sequence[Sequence[str]], keys: Headings) -> list[Sequence[str]]:
    """The first line, and for each key the first other line whose heading has it."""
    if not keys:
        return list(lines)
    chosen = [lines[0]]
    for key in keys:
        depth = 1 + key.count(" | ")
        found = [
            line
            for line in lines[1:]
            if key in " ".join(" | ".join(line[:depth]).split())
        ]
        if not found:
            raise LookupError(f"the table has no row or column {key!r}")
        heading, *cells = found[0]
        chosen.append([keys[key] if isinstance(keys, Mapping) else heading, *cells])
    return chosen


def _div(style: str, text: str, pause: int = 0) -> str:
    """A block, which stays hidden until that many pauses have passed."""
    start = f'<div class="{style}">'
    if pause:
        start = f'<div class="{style} fragment" data-fragment-index="{pause}">'
    return f"{start}\n\n{text.strip()}\n\n</div>\n\n"
