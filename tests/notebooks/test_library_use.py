"""How the chapters use the library: documented names, and links to the equations."""

import inspect
import pkgutil
import re

import pytest

from irslib import equations
from irslib._base.chapters import NAMES, Chapter, source
from tests.notebooks.prose import page
from tests.used_names import used_names
from tools import signatures


def cells(name, kind):
    found = Chapter(name).notebook()["cells"]
    return "\n".join(source(cell) for cell in found if cell["cell_type"] == kind)


def undocumented(code):
    documented = set(signatures.documented(signatures.offered()))
    return {
        path
        for path in used_names(code) - documented
        if not inspect.ismodule(pkgutil.resolve_name(path))
        and f"`{path}`" not in page("api")  # a constant
    }


@pytest.mark.parametrize("name", NAMES)
def test_a_chapter_uses_documented_names_alone(name):
    assert not undocumented(cells(name, "code"))


def test_a_name_at_another_path_counts_as_undocumented():
    code = "from irslib import geometry, Surface\ngeometry.Surface, Surface"
    assert undocumented(code) == {"irslib.geometry.Surface"}


@pytest.mark.parametrize("name", NAMES[1:10])
def test_the_papers_chapters_link_to_their_equations(name):
    links = re.findall(r"\[`(\w+)`\]\(equations\.md#(\w+)\)", cells(name, "markdown"))
    assert links
    for text, target in links:
        assert text == target and inspect.isfunction(getattr(equations, target))
