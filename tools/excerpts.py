"""Looking up a chapter's figures, equations, tables and exercises, for the slides."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from irslib._base.chapters import NAMES, Chapter, source, tags

T = TypeVar("T")
NUMBER = re.compile(r"\d+(?:\.\d+)?")
_SEARCHED = re.compile(rf"\N{{WORD JOINER}}[−+]?{NUMBER.pattern}")
_CAPTION = re.compile(r"\*\*((?:Fig\.|Figure|Explorer) [\d.]+)\.\*\*(.*)", re.S)


class Picture(NamedTuple):
    content: str
    """A figure's PNG in base 64, or an explorer's HTML."""
    alt: str
    label: str
    caption: str


class Excerpts:
    """One chapter, with the outputs that `site` shows.

    Jupyter Book leaves the executed notebooks beside the site. If the site was copied
    away from them, the stored outputs serve.
    """

    def __init__(self, name: str, site: Path) -> None:
        chapter = Chapter(name)
        self.name, self.number, self.title = name, NAMES.index(name), chapter.title
        self._cells = [c for c in chapter.notebook()["cells"] if "live" not in tags(c)]
        self._prose = [source(c) for c in self._cells if c["cell_type"] == "markdown"]
        executed = site.parent / "jupyter_execute" / "book" / chapter.path.name
        path = executed if executed.exists() else chapter.path
        self._run = json.loads(path.read_bytes())["cells"]

    def figure(self, name: str) -> Picture:
        """The figure that the chapter passed to ``show`` under this name."""
        return self._picture("figure", name, "image/png", f"<{name}:")

    def explorer(self, name: str) -> Picture:
        return self._picture("explorer", name, "text/html", f'data-explorer="{name}"')

    def equation(self, key: str) -> str:
        """The equation with this number, or else the first that holds this TeX."""
        mark = rf"\tag{{{key}}}" if NUMBER.fullmatch(key) else key
        found = re.findall(r"^\$\$\n.*?\n\$\$$", "\n".join(self._prose), re.M | re.S)
        return self._first("equation", key, (text for text in found if mark in text))

    def table(self, words: str) -> list[list[str]]:
        """The first table that holds these words, as rows of cells."""
        text = "\n\n".join([*self._computed(), *self._prose])
        tables = re.findall(r"(?:^\|.*\|$\n?)+", text, re.M)
        header, _, *rows = self._first(
            "table", words, (t for t in tables if words in _plain(t))
        ).splitlines()
        return [line[2:-2].split(" | ") for line in (header, *rows)]

    def sentence(self, words: str) -> str:
        """The first computed sentence that holds these words."""
        found = re.split(r"(?<=\.)(?<!Fig\.) (?=[A-Z])|\n", "\n".join(self._computed()))
        return self._first("sentence", words, (s for s in found if words in _plain(s)))

    def exercise(self, number: str) -> tuple[str, str]:
        """An exercise's text and its solution."""
        pairs = zip(self._prose, self._prose[1:], strict=False)
        start = f"**Exercise {number}**"
        text, solution = self._first(
            "exercise", number, (pair for pair in pairs if pair[0].startswith(start))
        )
        solution = re.sub(r"</?details>|<summary>.*</summary>", "", solution)
        return text.partition("\n")[2].strip(), solution.strip()

    def passage(self, opening: str) -> str:
        """What follows `opening` in the prose, up to the next heading or bold lead."""
        pattern = rf"^{re.escape(opening)}(.*?)(?=^#|^\*\*|\Z)"
        found = re.findall(pattern, "\n".join(self._prose), re.M | re.S)
        return self._first("passage", opening, found).strip()

    def numbers(self) -> set[str]:
        """Every number that the chapter states, but for the results of a search."""
        printed = ("".join(output.get("text", "")) for output in self._outputs())
        text = "\n".join([*self._prose, *self._computed(), *printed])
        return set(NUMBER.findall(_SEARCHED.sub("", text)))

    def _outputs(self) -> Iterator[dict[str, Any]]:
        for cell in self._run:
            yield from [] if "live" in tags(cell) else cell.get("outputs", [])

    def _computed(self) -> Iterator[str]:
        for output in self._outputs():
            yield "".join(output.get("data", {}).get("text/markdown", ""))

    def _picture(self, kind: str, name: str, form: str, mark: str) -> Picture:
        content, index = self._first(
            kind,
            name,
            (
                ("".join(data[form]), index)
                for index, cell in enumerate(self._run)
                for data in (out.get("data", {}) for out in cell.get("outputs", []))
                if form in data and mark in "".join([*data["text/plain"], *data[form]])
            ),
        )
        image = self._run[index]["metadata"].get("mystnb", {}).get("image", {})
        captions = (_CAPTION.search(source(c)) for c in self._run[index + 1 :])
        label, caption = self._first("caption", name, filter(None, captions)).groups()
        return Picture(content, image.get("alt", ""), label, caption.strip(": \n"))

    def _first(self, kind: str, key: str, found: Iterable[T]) -> T:
        for item in found:
            return item
        raise LookupError(f"{self.name} has no {kind} {key!r}")


def _plain(text: str) -> str:
    return text.replace("\N{NO-BREAK SPACE}", " ")
