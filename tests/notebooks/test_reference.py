"""The reference pages against the library, and the promises to released programs."""

import ast
import doctest
import inspect
import json
import pkgutil
import re
import subprocess
import sys

import pytest

import irslib
from irslib._base import limits
from irslib._base.chapters import Chapter
from irslib.runs.values import resolve
from tests.notebooks.prose import page
from tests.support import DATA, ROOT
from tools import signatures

RELEASED = json.loads((DATA / "parameters_v1.json").read_text("utf-8"))


def test_the_reference_pages_are_complete():
    assert all(re.search(rf"irslib\.{name}\b", page("api")) for name in irslib.__all__)
    values = [value for name, value in vars(limits).items() if name.isupper()]
    assert all(f"| {value:,} |" in page("running") for value in values)


@pytest.mark.parametrize("name", RELEASED)
def test_released_parameters_keep_their_names_and_meaning(name):
    released = RELEASED[name]
    assert resolve(Chapter(name), released).items() >= released.items()
    if "modes" in released:  # one number means that many on each axis
        assert resolve(Chapter(name), {"modes": "3"})["modes"] == [3, 3]


def test_the_table_of_names_links_to_every_name():
    linked = set(re.findall(r"\{obj\}`~(irslib\.[\w.]+)`", page("api")))
    top_level = {f"irslib.{name}" for name in irslib.__all__ if not name.isupper()}
    assert top_level <= linked <= set(signatures.documented(page("api")))


@pytest.mark.parametrize("name", list(signatures.documented(page("api"))))
def test_each_function_describes_its_arguments(name):
    target = pkgutil.resolve_name(name)
    words = set(re.findall(r"\w+", inspect.getdoc(target)))
    arguments = inspect.signature(target).parameters if callable(target) else []
    unsaid = {word for word in arguments if word[0] != "_"} - words - {"self"}
    assert not unsaid or {"arguments", "those"} <= words


@pytest.mark.slow
def test_the_worked_job_runs(tmp_path):
    (job,) = re.findall(r"```python\n(.*?)```", page("api"), re.DOTALL)
    line = [sys.executable, "-W", "error::UserWarning", "-c", job]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"yours.*SNR of -?\d.*Net rate: \d", done.stdout, re.DOTALL)
    assert (tmp_path / "coverage.png").stat().st_size


def test_the_map_of_the_library_is_true():
    section = page("maintaining").partition("## A map")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (\d) \|([^|]*)\|", section, re.MULTILINE)
    layer = {name: k for k, row in rows for name in re.findall(r"`(\w+)`", row)}
    found = set()
    for path in (ROOT / "irslib").rglob("*.py"):
        parts = path.relative_to(ROOT / "irslib").with_suffix("").parts
        if parts[0].startswith("__"):
            continue
        found.add(parts[0])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                names = [node.module] if node.module else [a.name for a in node.names]
                for name in {name.split(".")[0] for name in names} - {"__version__"}:
                    assert layer[name] <= layer[parts[0]], f"{path} imports {name}"
    assert found == set(layer)


@pytest.mark.parametrize("name", list(signatures.documented(page("api"))))
def test_each_example_runs_in_an_empty_namespace(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(pkgutil.resolve_name(name))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert not doctest.DocTestRunner().run(example).failed
