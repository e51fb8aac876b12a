"""The launch and download buttons, and mends to the theme's pages."""

import json
import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from .dark import add_dark_figures


def configure(app: Sphinx, config: Config) -> None:
    # These do nothing while pages are read, but do not declare it.
    for name in "sphinx_multitoc_numbering", "sphinx-mathjax-offline":
        app.extensions[name].parallel_read_safe = True
    # The launch buttons come on once the project has an address.
    options = config.html_theme_options
    published = bool(options.get("repository_url"))
    options["use_repository_button"] = published
    launch = {
        "notebook_interface": "jupyterlab",
        "binderhub_url": "https://mybinder.org",
        "colab_url": "https://colab.research.google.com",
    }
    options["launch_buttons"] = launch if published else {}


def drop_thebe(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: Any
) -> None:
    """Jupyter Book adds the unused Thebe script twice, which throws an error."""
    context["script_files"] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def mend_pages(app: Sphinx, _error: Exception | None) -> None:
    for path in [*app.outdir.glob("*.html"), *app.outdir.glob("book/*.html")]:
        html = path.read_text("utf-8")
        # A cross-origin font preload is an error under file://. The fonts load anyway.
        html = re.sub(r'<link rel="preload" as="font"[^>]*>', "", html)
        # This 1.5 MB script redraws the icons that the theme's font draws already.
        html = re.sub(r'<script src="[^"]*/fontawesome/[^>]*></script>', "", html)
        # Docutils calls the bibliography a list, but its entries not list items.
        html = html.replace('role="doc-biblioentry"', 'role="listitem"')
        # navigation.js does the work of Bootstrap's scroll spy.
        html = html.replace('<body data-bs-spy="scroll"', "<body")
        # Without this a browser shows a notebook as JSON.
        html = re.sub(
            r'(<a href="[./]*_sources/[^"]*") target="_blank"', r"\1 download", html
        )
        path.write_text(add_dark_figures(path, html), "utf-8")


def write_source_scripts(app: Sphinx, _error: Exception | None) -> None:
    """Each page's source as a script, from which saving.js downloads under file://."""
    for path in [*(app.outdir / "_sources").rglob("*")]:
        if path.is_file() and path.suffix != ".js":
            arguments = json.dumps([path.name, path.read_bytes().decode()])
            script = path.with_name(f"{path.name}.js")
            script.write_text(f"saveSource(...{arguments});", "utf-8")
