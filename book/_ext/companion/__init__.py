"""Turns notebooks in plain Markdown into a numbered, cross-linked, offline book.

The chapters hold no MyST directives, so that they read well in JupyterLab. The page
"Maintaining the book" lists the conventions that this extension reads instead.
"""

import os
import sys
from pathlib import Path

from sphinx.application import Sphinx

from irslib.runs import STRICT_VARIABLE
from irslib.runs.kernel import use_own_kernel

from . import cells, links, listing, opening, reference, search, site


def setup(app: Sphinx) -> dict[str, bool]:
    # Jupyter Book has no option for Sphinx's parallel reading, which executes two
    # chapters at once. It forks, which is safe on Linux only.
    if sys.platform == "linux":
        app.parallel = 2
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    use_own_kernel(Path(app.doctreedir) / "jupyter")
    # A difference from the library is a note for a reader, but fails the build.
    os.environ[STRICT_VARIABLE] = "1"
    app.add_css_file("companion.css", priority=900)
    for script in "fitting.js", "navigation.js", "saving.js":
        app.add_js_file(script)
    app.connect("config-inited", site.configure)
    app.connect("source-read", cells.rewrite_notebook)
    app.connect("doctree-read", links.link_mentions)
    app.connect("doctree-read", links.keep_units_together)
    app.add_directive("listing", listing.Listing)
    app.connect("doctree-read", listing.offer_anchors)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", reference.hide_colons, priority=400)
    app.connect("autodoc-process-docstring", reference.restore_colons, priority=600)
    app.connect("object-description-transform", reference.set_subscripts)
    app.connect("missing-reference", reference.find_at_top_level)
    app.connect("doctree-resolved", opening.add_preview)
    app.connect("html-page-context", search.add_scripts)
    app.connect("html-page-context", site.drop_thebe, priority=900)
    app.connect("build-finished", site.mend_pages)
    app.connect("build-finished", site.write_source_scripts)
    app.connect("build-finished", search.write_index)
    return {"parallel_read_safe": True}
