"""Store fresh outputs in the chapters: ``python -m tools.refresh [CHAPTER ...]``."""

import base64
import os
import sys
import time

import nbformat
from nbclient import NotebookClient

from irslib._base.chapters import BOOK, NAMES, Chapter
from irslib.files import disk
from irslib.runs.kernel import own_kernel, scan_fonts

README_FIGURE = BOOK / "_static" / "tradeoff.png"
_WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(chapter: Chapter) -> None:
    notebook = nbformat.read(chapter.path, as_version=4)
    NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": BOOK}},
    ).execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(_WIDGET, None)  # without its kernel a widget shows as an error
            if data.get("text/plain", "").startswith("<tradeoff_twisted:"):
                README_FIGURE.write_bytes(base64.b64decode(data["image/png"]))
    disk.write_text(chapter.path, nbformat.writes(notebook) + "\n")


if __name__ == "__main__":
    os.environ.update(own_kernel(BOOK.parent / "_build" / "jupyter"))
    scan_fonts()
    for name in sys.argv[1:] or NAMES:
        start = time.perf_counter()
        refresh(Chapter(name))
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
