"""People have copied the released chapters out. Their code must keep working.

`tests/data/chapters` holds the code cells of each chapter of version 1.1.
"""

import ast
import inspect
import os
import pkgutil
import subprocess
import sys

import pytest

from tests.support import DATA
from tests.used_names import calls, used_names

CHAPTERS = {
    path.stem: path.read_text("utf-8") for path in sorted(DATA.glob("chapters/*.txt"))
}


def test_the_record_is_whole():
    names = set().union(*map(used_names, CHAPTERS.values()))
    assert len(CHAPTERS) == 22
    assert {"irslib.figures.tradeoff.Curve", "irslib.reports.site.Conditions"} <= names


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_import_name_and_call_still_binds(name):
    for node in ast.walk(ast.parse(CHAPTERS[name])):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("irslib"):
            exec(ast.unparse(node), {})
    for path in used_names(CHAPTERS[name]):
        pkgutil.resolve_name(path)
    for path, call in calls(CHAPTERS[name]):
        print(ast.unparse(call))
        positional = [a for a in call.args if not isinstance(a, ast.Starred)]
        keywords = {keyword.arg: None for keyword in call.keywords if keyword.arg}
        signature = inspect.signature(pkgutil.resolve_name(path))
        is_whole = len(positional) + len(keywords) == len(call.args + call.keywords)
        bind = signature.bind if is_whole else signature.bind_partial
        bind(*positional, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("system_model", ""),
        ("figure_1", ""),
        ("figure_3", "cells, spacing, samples = [12, 6], 0.4, 2000"),
        ("score_your_own", ""),
    ],
)
def test_a_copied_chapter_runs_and_its_checks_hold(name, parameters, tmp_path):
    first, _, rest = CHAPTERS[name].partition("\n\n# %%")
    assert first.startswith("# %% parameters")
    (tmp_path / "copy_of.py").write_text(f"{first}\n{parameters}\n#{rest}", "utf-8")
    done = subprocess.run(
        [sys.executable, "copy_of.py"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
