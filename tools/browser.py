"""Finding and starting Chromium, for the PDF and for the browser tests."""

import os
import shutil

from playwright.sync_api import Browser, Page, Playwright

SETTING = "IRSLIB_CHROMIUM"
MISSING = f"no Chromium on PATH: install it, or set {SETTING} to a Chrome executable"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_QUIET = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",  # without one, Chromium would emulate it
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # the book is offline
]


def find_chromium() -> str | None:
    names = [os.environ[SETTING]] if os.environ.get(SETTING) else _NAMES
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    if not (path := find_chromium()):
        raise SystemExit(MISSING)
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


def settle(page: Page) -> None:
    """Wait until the maths is typeset and fitted, and the fonts are in."""
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise;"
        " await document.fonts.ready; await window.laidOut }"
    )
