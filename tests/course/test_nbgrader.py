"""What we take from nbgrader beyond its public names, and the versions it suits."""

import ast
import re
import runpy
import sys
import tomllib

import nbgrader
import pytest
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.plugins import ExportPlugin
from nbgrader.preprocessors import Execute
from traitlets.config import Config

from irslib.cli import main
from irslib.course.assignment.autograde import VERSIONS, configure
from tests.support import ROOT

CLASSES = (
    Autograde,
    GenerateAssignment,
    CourseDirectory,
    ExportPlugin,
    Execute,
    Gradebook,
)
PRIVATE = {name for cls in CLASSES for name in dir(cls) if re.match("_[a-z]", name)}


def liberties(text):
    """The code that rebinds something of nbgrader's, or uses a private name of it."""
    nodes = list(ast.walk(ast.parse(text)))
    imports = [n for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
    imports = [n for n in imports if re.match(r"\w+ nbgrader", ast.unparse(n))]
    names = {a.asname or a.name.split(".")[0] for n in imports for a in n.names}
    found = [n for n in imports if re.search(r"[ .]_", ast.unparse(n))]
    for node in nodes if imports else []:
        if isinstance(node, ast.Attribute):
            is_theirs = ast.unparse(node).split(".")[0] in names
            is_set = isinstance(node.ctx, ast.Store)
            is_private = re.match("_[a-z]", node.attr)
            if node.attr in PRIVATE or is_theirs and (is_set or is_private):
                found.append(node)
        elif isinstance(node, ast.FunctionDef) and node.name in PRIVATE:
            found.append(node)
        elif isinstance(node, ast.Call):
            call = re.match(r"(setattr|patch(\.object)?)\('?(\w+)", ast.unparse(node))
            found += [node] if call and call[3] in names else []
    return found


def test_one_file_alone_takes_liberties():
    paths = (ROOT / "irslib").rglob("*.py")
    assert [p.name for p in paths if liberties(p.read_text("utf-8"))] == [
        "autograde.py"
    ]


@pytest.mark.parametrize(
    "line",
    [
        "utils.rmtree = print",
        "setattr(utils, 'rmtree', print)",
        "self._format_dest(1, 2)",
        "def _init_preprocessors(self): pass",
        "from nbgrader._version import __version__",
    ],
)
def test_a_liberty_is_noticed(line):
    assert liberties(f"from nbgrader import utils\n{line}")


def test_the_declared_versions_are_those_that_are_checked():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert f"nbgrader{VERSIONS}" in project["optional-dependencies"]["course"]
    assert "<" in VERSIONS


@pytest.mark.parametrize("version", ["0.9.3", "0.10.0", "1.0.0a1"])
def test_another_version_is_refused_by_name(version, tmp_path, monkeypatch):
    monkeypatch.setattr(nbgrader, "__version__", version)
    (tmp_path / "class.txt").write_text("ann\n")
    message = f"nbgrader {version}. Run: pip install"
    with pytest.raises(SystemExit, match=message):
        main(["assignment", str(tmp_path / "class.txt"), "-o", str(tmp_path / "c")])
    assert not (tmp_path / "c").exists()
    with pytest.raises(SystemExit, match=message):  # nbgrader survives any other error
        configure(Config(), "nbgrader_config.py")


@pytest.mark.slow
def test_an_nbgrader_without_irslib_does_not_mark(tmp_path, monkeypatch):
    (tmp_path / "class.txt").write_text("ann\n")
    assert main(["assignment", str(tmp_path / "class.txt"), "-o", str(tmp_path)]) == 0
    monkeypatch.setitem(sys.modules, configure.__module__, None)
    with pytest.raises(SystemExit, match=r"needs irslib\[course\]"):
        runpy.run_path(str(tmp_path / "nbgrader_config.py"), {"get_config": Config})
