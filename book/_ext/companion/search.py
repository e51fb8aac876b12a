"""Collects what the search page looks through: the passages that a reader sees.

Sphinx's own search knows only which words a page holds. It cannot rank by how often or
how close together they stand, and cuts its snippets from the whole page's source.
``search.js`` ranks these passages in its place.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx

from irslib._base.chapters import NAMES

from .links import label

_INDEX = "search.js"  # a script, since file:// forbids fetching data
_SCRIPT = Path(__file__).with_name("search.js")
_NOT_TEXT = (
    ".headerlink, .toctree-wrapper, .explorer, .preview, .admonition-title, summary, "
    "thead, div.math, details.hide, details.parameters, details.solution"
)
# A new term is set in italics, and a box or a caption starts with its name.
_DEFINED = (
    "section > p > em, dl.myst > dt, .admonition-title, .legend strong:first-child"
)
_ABBREVIATION = re.compile(r"(?<=[a-z] \()[A-Z]{3,}(?=\))")  # "... surface (RIS)"
_GLOSSARY = "book/glossary"
_BLOCKS = ["h2", "h3", "p", "dt", "tr", "pre"]


def add_scripts(app: Sphinx, page: str, *_rest: Any) -> None:
    if page == "search":
        settings = json.dumps(app.config.mathjax3_config)
        app.add_js_file(None, body=f"window.MathJax = {settings}")
        app.add_js_file(app.config.mathjax_path, loading_method="defer")
        app.add_js_file(_INDEX, loading_method="defer")


def write_index(app: Sphinx, error: Exception | None) -> None:
    """Write the pages' passages, and after them the script that searches them."""
    if error is None:
        pages = [_page(app.outdir, name) for name in sorted(app.env.found_docs)]
        others = _other_names(app.outdir) if _GLOSSARY in app.env.found_docs else {}
        for page in pages:
            page["otherNames"] = others.get(Path(page["url"]).name, [])
        script = f"const PAGES = {json.dumps(pages)};\n{_SCRIPT.read_text('utf-8')}"
        (app.outdir / "_static" / _INDEX).write_text(script, "utf-8")


def _article(site: Path, name: str) -> Any:
    html = (site / f"{name}.html").read_text("utf-8")
    html = html[html.index("<article") : html.rindex("</article>")]
    return BeautifulSoup(html, "html.parser")


def _other_names(site: Path) -> dict[str, list[str]]:
    """For each page, the field's words that the glossary's table sends there."""
    names: dict[str, list[str]] = {}
    for link in _article(site, _GLOSSARY).select("td:last-child a"):
        page = link["href"].partition("#")[0]
        names.setdefault(page, []).append(_words(link.find_parent("tr").td.text))
    return names


def _page(site: Path, name: str) -> dict[str, Any]:
    article = _article(site, name)
    numbered = list(_numbered(article, Path(name).name))
    defined = {_words(term.text) for term in article.select(_DEFINED)}
    defined |= set(_ABBREVIATION.findall(article.text))
    for unwanted in article.select(_NOT_TEXT):
        unwanted.extract()
    return {
        "url": f"{name}.html",
        "title": _words(article.h1.text),
        "defined": sorted(defined),
        "numbered": numbered,
        "passages": list(_passages(article)),
    }


def _numbered(article: Any, page: str) -> Iterator[dict[str, str]]:
    """The chapter, and each box, figure, explorer and equation, by its name."""

    def entry(name: str, text: str) -> dict[str, str]:
        anchor = label(*name.split())
        return {"name": name, "anchor": anchor, "text": _words(text)}

    if page in NAMES[1:]:
        opening = article.select_one("section > p")
        yield entry(f"Chapter {NAMES.index(page)}", opening.text if opening else "")
    for box in article.select(".admonition.exercise, .admonition.statement"):
        title, *body = box.find_all("p")
        yield entry(" ".join(title.text.split()[:2]), " ".join(p.text for p in body))
    for caption in article.select(".legend"):
        yield entry(_words(caption.strong.text).removesuffix("."), caption.text)
    for equation in article.select("div.math"):
        if tag := re.search(r"\\tag\{([\d.]+)\}", equation.text):
            formula = equation.text.strip()[2:-2].replace(tag[0], "")
            yield entry(f"Equation {tag[1]}", rf"\({formula}\)")


def _passages(article: Any) -> Iterator[dict[str, str]]:
    """Each heading, paragraph, table row and line of code, with its section."""
    place = {"anchor": "", "section": ""}
    for block in article.find_all(_BLOCKS):
        if block.find_parent("tr"):
            continue
        if block.name in ("h2", "h3"):
            place = {"anchor": block.parent["id"], "section": _words(block.text)}
            yield place | {"kind": "heading", "text": place["section"]}
        elif block.name == "dt" and "sig" in block.get("class", []):
            name = block.get("id", "")
            place = {"anchor": name, "section": name}
            yield place | {"kind": "name", "text": name}
        elif block.name == "pre":
            for line in block.text.splitlines():
                if line.strip() and not re.search(r"[$\\]", line):
                    yield place | {"kind": "code", "text": _words(line)}
        elif block.name == "tr":
            cells = [_words(cell.text) for cell in block.find_all(["th", "td"])]
            yield place | {"kind": "prose", "text": " · ".join(filter(None, cells))}
        elif block.name == "p":
            yield place | {"kind": "prose", "text": _words(_with_term(block))}


def _with_term(paragraph: Any) -> str:
    """A glossary's definition starts with the term that it defines."""
    definition = paragraph.parent
    if definition.name == "dd" and "myst" in definition.parent.get("class", []):
        return f"{definition.find_previous_sibling('dt').text}: {paragraph.text}"
    return str(paragraph.text)


def _words(text: str) -> str:
    return " ".join(text.split())
