"""Shows a module whole, so that ``page.md#name`` leads to each of its functions."""

import ast
import importlib
import inspect
from itertools import pairwise

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class Listing(SphinxDirective):
    """``{listing} module``: a block of code for each function, with its name as id."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        module = importlib.import_module(self.arguments[0])
        self.env.note_dependency(inspect.getfile(module))
        source = inspect.getsource(module)
        lines = source.splitlines()
        # A block starts where the statement before it ends, and so keeps its comments.
        starts = {
            before.end_lineno or 0: node.name
            for before, node in pairwise(ast.parse(source).body)
            if isinstance(node, ast.FunctionDef) and node.name[0] != "_"
        }
        listing = nodes.container(classes=["listing"])
        for first, last in pairwise([0, *starts, len(lines)]):
            code = "\n".join(lines[first:last]).strip("\n")
            block = nodes.literal_block(code, code, language="python")
            ids = [starts[first]] if first else []
            listing += nodes.container("", block, ids=ids, function=True)
        return [listing]


def offer_anchors(app: Sphinx, doctree: nodes.document) -> None:
    """MyST resolves a link's ``#name`` among a page's headings. Add the functions."""
    for node in doctree.findall(nodes.container):
        for name in node["ids"] if node.get("function") else []:
            anchors = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
            anchors[name] = (0, name, name)
