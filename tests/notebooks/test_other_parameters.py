"""Every chapter, executed away from the paper's values.

The cells run in this process, which saves starting a kernel some eighty times. nbval
runs each chapter in a real kernel, and tests/commands does so under ``irslib run``.
"""

import json
import re
import warnings

import matplotlib as mpl
import pytest
from IPython.display import Markdown

from irslib import notebook
from irslib._base.chapters import NAMES, PRESETS, Chapter, source, tags
from irslib.figures import style
from irslib.files.parameters import read_parameters
from irslib.runs import RESULTS_FILE, RUN_FOLDER_VARIABLE
from tests.notebooks.prose import stored_text

pytestmark = pytest.mark.slow
QUICK = {"effort": 0.02, "samples": 3000, "trials": 20, "seed": 7}
# The unit tests and nbval judge accuracy, so the exact scores take longer steps here.
COARSE = {
    "irslib.exact.quadrature._PARTS": 3,
    "irslib.exact.quadrature._BEND": 0.05,
    "irslib.exact.quadrature._DEEP_BEND": 0.1,
    "irslib.exact.worst_case._DENSITY": 6,
    "irslib.exact.worst_case._SLACK": 0.02,
}
UNEVEN = {
    "cells": "13x6",
    "spacing": "0.7x0.2",
    "modes": "3x2",
    "angles": "solid_angle",
    "bits": "none",
    "width": "0.6",
    "objective": "worst_case",
}


@pytest.fixture
def execute(monkeypatch, tmp_path, capsys):
    """Runs a chapter at a setting, and returns its text. Any warning fails it."""
    shown = []
    monkeypatch.setattr(notebook, "display", lambda item, **_: shown.append(item))
    monkeypatch.setattr(notebook, "get_ipython", lambda: True)
    monkeypatch.setenv(RUN_FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    mpl.use("agg")
    for constant, value in COARSE.items():
        monkeypatch.setattr(constant, value)
    # Embedding TrueType fonts is half the cost of a PDF, and no parameter affects it.
    monkeypatch.setitem(style._RC, "pdf.fonttype", 3)

    def run(name, setting):
        chapter = Chapter(name)
        if setting == "uneven":
            given = {k: v for k, v in UNEVEN.items() if k in chapter.parameters}
            if "modes" in given and isinstance(
                chapter.parameters["modes"].default, int
            ):
                given["modes"] = 7
        else:
            given = read_parameters(PRESETS / f"{setting}.yaml", name)
            # Each figure is still built. One setting is enough to render them all too.
            for step in "save_figure", "render_for_page", "render":
                monkeypatch.setattr(notebook.export, step, lambda *_: b"")
        given |= {k: v for k, v in QUICK.items() if k in chapter.parameters}
        space = {}
        with mpl.rc_context(), warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.simplefilter("ignore", ResourceWarning)
            for cell in chapter.notebook()["cells"]:
                if cell["cell_type"] == "code":
                    exec(compile(source(cell), f"{name} {cell['id']}", "exec"), space)
                if "parameters" in tags(cell):
                    space |= given  # as text, which the chapter itself must type
        assert not capsys.readouterr().err
        return "\n\n".join(item.data for item in shown if isinstance(item, Markdown))

    return run


@pytest.mark.parametrize("setting", ["small", "dense", "large", "uneven"])
@pytest.mark.parametrize("name", NAMES)
def test_runs_cleanly_and_gives_its_own_numbers(name, setting, execute, tmp_path):
    text = execute(name, setting)
    assert text and text != stored_text(name)
    assert not re.search(r"(?<![\w\\])(nan|inf)\b", text)
    assert json.loads((tmp_path / RESULTS_FILE).read_text())
    if (name, setting) == ("figure_2", "uneven"):
        # 13 is not a multiple of any smaller mode count, so here the claim fails.
        assert "The linear modes share no null" in text
        assert "The linear modes share a null" in stored_text(name)
