"""Build the lecture slides: ``python -m tools.slides [SITE]`` writes ``SITE/slides``.

A deck in ``book/slides`` takes a chapter's slides from its ``chapters`` with a line
``{{ slides("name") }}``. It can also hold slides of its own, which name the chapters
that they draw on in a line ``From:``. `tools.slide` says how a slide is written.
"""

import re
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

from jinja2 import TemplateError
from sphinx.cmd.build import build_main

from .excerpts import Excerpts
from .questions import Room
from .slide import Slide, aside, opening

ROOT = Path(__file__).parent.parent
SOURCES = ROOT / "book" / "slides"
_CHAPTER = re.compile(r'\{\{ slides\("(\w+)"\) \}\}\s*')
_FROM = re.compile(r"^From: (.*)\n", re.M)

_excerpts = cache(Excerpts)


def compose(deck: str, site: Path, sources: Path = SOURCES) -> str:
    """The text of a deck, with its slides put in."""
    cover, *blocks = re.split(r"^(?=## |\{\{ slides\()", deck, flags=re.M)
    cover, _, notes = cover.partition("\nNotes:")
    room, made = Room(), [cover, aside(notes)]
    for block in blocks:
        if chapter := _CHAPTER.fullmatch(block):
            made += _chapter_slides(_excerpts(chapter[1], site), sources, room)
        else:
            made.append(_own_slide(block, site, room))
    room.leave()
    return _with_links("\n\n".join(made))


def build(site: Path) -> None:
    if not (site / "_static" / "mathjax").is_dir():
        raise LookupError(f"{site} is not the built site: run make book first")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for deck in SOURCES.glob("*.md"):
            try:
                text = compose(deck.read_text("utf-8"), site)
            except LookupError as error:
                raise LookupError(f"{deck.name}: {error}") from error
            (folder / deck.name).write_text(text, "utf-8")
        options = ["-q", "-W", "-b", "revealjs", "-c", SOURCES, "-d", folder / "trees"]
        if build_main([str(word) for word in (*options, folder, folder / "out")]):
            raise LookupError("Sphinx could not build the slides")
        shutil.rmtree(site / "slides", ignore_errors=True)
        unused = shutil.ignore_patterns("*.map", "*.esm.js", "*.scss", "highlight")
        shutil.copytree(folder / "out", site / "slides", ignore=unused)


def _chapter_slides(chapter: Excerpts, sources: Path, room: Room) -> list[str]:
    """The chapter's opening question, and then all its slides."""
    title = f"<small>Chapter {chapter.number}</small> {chapter.title}"
    notes = f"**Where we are going.**\n\n{chapter.passage('## What to remember')}"
    made = [opening(title, chapter.passage("**The question.**"), notes, room)]
    path = f"chapters/{chapter.name}.md"
    text = (sources / path).read_text("utf-8")
    for source in re.split(r"^(?=## )", text, flags=re.M)[1:]:
        made.append(_rendered(Slide([chapter]), source, room, f"{path}, "))
    return made


def _own_slide(source: str, site: Path, room: Room) -> str:
    if source.startswith("## <small>"):
        title, _, text = source.removeprefix("## ").partition("\n")
        question, _, notes = text.partition("\nNotes:")
        return opening(title, question, notes, room)
    names = _FROM.search(source)
    chapters = [_excerpts(name, site) for name in names[1].split(", ")] if names else []
    return _rendered(Slide(chapters, alone=True), _FROM.sub("", source), room)


def _rendered(slide: Slide, source: str, room: Room, file: str = "") -> str:
    try:
        return slide.render(source, room)
    except (LookupError, TypeError, ValueError, TemplateError) as error:
        title = source.partition("\n")[0].removeprefix("## ")
        raise LookupError(f"{file}slide {title!r}: {error}") from error


def _with_links(text: str) -> str:
    """Links to the book's pages as HTML, since they lie outside this project."""
    return re.sub(
        r"\[([^][]*)\]\((\w+)\.(?:md|ipynb)(#[\w-]*)?\)",
        r'<a href="../book/\2.html\3">\1</a>',
        text,
    )


if __name__ == "__main__":
    place = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "_build" / "html"
    try:
        build(place.resolve())
    except LookupError as problem:
        sys.exit(f"slides: {problem}")
    print(f"Wrote the slides: open {place / 'slides' / 'index.html'}")
