"""Makes every chapter open with a picture.

Some chapters must build their first figure before they can show it. These get a small
copy under their question, which links to the figure.
"""

from docutils import nodes
from sphinx.application import Sphinx

from irslib._base.chapters import NAMES

from .links import label

_PATIENCE = 250  # the words that a reader may meet before a picture


def add_preview(_app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if docname.rpartition("/")[2] not in NAMES or _shows_a_picture_early(doctree):
        return
    for image in doctree.findall(nodes.image):
        legend = image.next_node(_is_legend, descend=False, ascend=True)
        if legend is None:
            return
        name = legend.next_node(nodes.strong).astext().removesuffix(".")
        link = nodes.reference("", name, refid=label(*name.split()))
        caption = nodes.paragraph("", "A look ahead: ", link)
        preview = nodes.container("", image.deepcopy(), caption, classes=["preview"])
        question = doctree.next_node(_is_question)
        question.parent.insert(question.parent.index(question) + 1, preview)
        return


def _shows_a_picture_early(doctree: nodes.document) -> bool:
    words = 0
    for node in doctree.findall(nodes.Element):
        if isinstance(node, nodes.image) or _is_explorer(node):
            return words <= _PATIENCE
        if isinstance(node, nodes.paragraph):
            words += len(node.astext().split())
        if node["classes"] == ["cell"]:  # a cell without tags shows its code
            return False
    return False


def _is_explorer(node: nodes.Node) -> bool:
    return isinstance(node, nodes.raw) and "data-explorer" in node.astext()


def _is_legend(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Element) and "legend" in node["classes"]


def _is_question(node: nodes.Node) -> bool:
    is_paragraph = isinstance(node, nodes.paragraph)
    return is_paragraph and node.astext().startswith("The question.")
