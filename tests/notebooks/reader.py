"""Running a chapter in this process as a reader would: edit it, then Run All."""

import os
from contextlib import chdir
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from unittest import mock

import matplotlib as mpl
import matplotlib.pyplot as plt
from IPython.display import Markdown

from irslib import notebook
from irslib._base.chapters import Chapter, source, tags
from irslib.runs import NOTE, STRICT_VARIABLE


@dataclass
class Reading:
    variables: dict
    sentences: list  # what `say` and `table` displayed
    figures: dict  # by the name that `show` was given

    @property
    def text(self):
        return "\n\n".join(self.sentences)

    @property
    def notes(self):
        return [text for text in self.sentences if text.startswith(NOTE)]


def run_all(name, edits=None, *, strict=False, until=None, **parameters):
    """Run a chapter with `edits`, {old: new}, and with `parameters` typed in.

    It stops after the cell that holds the text `until`. Figures are not rendered.
    """
    cells = [c for c in Chapter(name).notebook()["cells"] if c["cell_type"] == "code"]
    texts = list(map(source, cells))
    for old, new in (edits or {}).items():
        assert sum(text.count(old) for text in texts) == 1, old
        texts = [text.replace(old, new) for text in texts]
    reading = Reading({}, [], {})

    def display(item, **_):
        if isinstance(item, Markdown):
            reading.sentences.append(item.data)

    def show(figure, name, *_, **__):
        reading.figures[name] = figure
        plt.close(figure)

    mpl.use("agg")
    with (
        TemporaryDirectory() as folder,
        chdir(folder),
        mpl.rc_context(),
        mock.patch.dict(os.environ, {STRICT_VARIABLE: "1" if strict else ""}),
        mock.patch.multiple(
            notebook, display=display, show=show, get_ipython=lambda: True
        ),
    ):
        for cell, text in zip(cells, texts, strict=True):
            exec(compile(text, f"{name} {cell['id']}", "exec"), reading.variables)
            if "parameters" in tags(cell):
                reading.variables |= parameters
            if until and until in text:
                break
    return reading
