"""Links each mention such as "(6)", "Lemma 1" or "Figure 4.2" to its target.

A mention without a target is a warning, and so fails the build. Numbers are also
joined to their units here.
"""

import re
from itertools import pairwise

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from irslib._base.typography import bind_units

_MENTION = re.compile(
    r"(?<![\w)])\((?P<equation>[1-9]\d?(?:\.\d\d?)?)\)"
    r"|(?P<kind>Lemma|Corollary|Proposition|Theorem|Exercise|Explorer|Chapter|Figure|Fig\.)"
    r"\s(?P<number>\d+(?:\.\d+)?)"
)
_LEFT_ALONE = (
    nodes.FixedTextElement,
    nodes.literal,
    nodes.math,
    nodes.reference,
    nodes.title,
    nodes.strong,
    addnodes.pending_xref,
    addnodes.desc_signature,
)


def label(kind: str, number: str) -> str:
    return f"{kind.lower().rstrip('.')}-{number.replace('.', '-')}"


def link_mentions(app: Sphinx, doctree: nodes.document) -> None:
    for text in list(doctree.findall(nodes.Text)):
        if not _MENTION.search(text) or is_inside(text, _LEFT_ALONE):
            continue
        pieces: list[nodes.Node] = []
        position = 0
        for match in _MENTION.finditer(text):
            link = addnodes.pending_xref(
                "",
                nodes.inline("", "\N{NO-BREAK SPACE}".join(match[0].split())),
                refdoc=app.env.docname,
                refdomain="std",
                reftype="ref",
                reftarget=label(
                    match["kind"] or "Equation", match["number"] or match["equation"]
                ),
                refexplicit=True,
                refwarn=True,
            )
            pieces += [nodes.Text(text[position : match.start()]), link]
            position = match.end()
        text.parent.replace(text, [*pieces, nodes.Text(text[position:])])


def keep_units_together(app: Sphinx, doctree: nodes.document) -> None:
    for text in list(doctree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.FixedTextElement | nodes.literal | nodes.math):
            continue
        # A formula before the text counts as its number.
        lead = "0" if isinstance(_before(text), nodes.math) else ""
        bound = bind_units(lead + text)[len(lead) :]
        if _MENTION.fullmatch(text) and is_inside(text, (addnodes.pending_xref,)):
            bound = bound.replace(" ", "\N{NO-BREAK SPACE}")
        if bound != text:
            text.parent.replace(text, nodes.Text(bound))


def _before(text: nodes.Text) -> nodes.Node | None:
    # Equal strings compare equal, so docutils' own look-up may find an earlier twin.
    siblings = text.parent.children
    return next((a for a, b in pairwise(siblings) if b is text), None)


def is_inside(node: nodes.Node, kinds: tuple[type, ...]) -> bool:
    while node.parent is not None:
        node = node.parent
        if isinstance(node, kinds):
            return True
    return False
