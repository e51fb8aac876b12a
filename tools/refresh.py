"""Store fresh outputs in the chapters: ``python -m tools.refresh [CHAPTER ...]``."""

import base64
import json
import os
import sys
import time

import nbformat
import yaml
from nbclient import NotebookClient

from irslib._base.chapters import BOOK, NAMES, Chapter, tags
from irslib.files import disk
from irslib.runs import STRICT_VARIABLE
from irslib.runs.kernel import use_own_kernel

README_FIGURE = BOOK / "_static" / "tradeoff.png"
_WIDGET = "application/vnd.jupyter.widget-view+json"

# Without the last two, nbconvert takes a chapter's script for plain text.
LANGUAGE = {
    "name": "python",
    "pygments_lexer": "ipython3",
    "file_extension": ".py",
    "nbconvert_exporter": "python",
}
_SETUP = """\
# Finds irslib, and gives the parameters their meaning.
try:
    from irslib.notebook import take_parameters
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"{{error}}. This chapter needs the book's library, irslib. "
        {advice}
    ) from None

take_parameters(globals(), "{name}")"""


def repository_url() -> str:
    config = yaml.safe_load((BOOK.parent / "_config.yml").read_text("utf-8"))
    return config["repository"]["url"] or ""


def setup_source(name: str, url: str) -> str:
    """The cell after a chapter's parameters. Its advice names `url`, if given."""
    advice = [
        "Get a copy of the book's repository, and put its path for FOLDER. ",
        "Then run this in a new cell, and run the chapter again:\n",
        '%pip install "FOLDER[run]"',
    ]
    if url:
        advice = [
            "Run this in a new cell, and run the chapter again:\n",
            f'%pip install "irslib[run] @ git+{url}"',
        ]
    lines = [repr(a) if '"' in a else json.dumps(a) for a in advice]
    return _SETUP.format(name=name, advice="\n        ".join(lines))


def refresh(chapter: Chapter) -> None:
    notebook = nbformat.read(chapter.path, as_version=4)
    for cell in notebook.cells:
        if "setup" in tags(cell):
            cell.source = setup_source(chapter.name, repository_url())
    NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": BOOK}},
    ).execute()
    notebook.metadata.language_info = LANGUAGE
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(_WIDGET, None)  # without its kernel a widget shows as an error
            if data.get("text/plain", "").startswith("<tradeoff_twisted:"):
                README_FIGURE.write_bytes(base64.b64decode(data["image/png"]))
    disk.write_text(chapter.path, nbformat.writes(notebook) + "\n")


if __name__ == "__main__":
    os.environ[STRICT_VARIABLE] = "1"
    use_own_kernel(BOOK.parent / "_build" / "jupyter")
    for name in sys.argv[1:] or NAMES:
        start = time.perf_counter()
        refresh(Chapter(name))
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
