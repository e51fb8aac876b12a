"""Axe's serious findings in a page's article and in its explorers."""

from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

SCRIPT = AXE_SCRIPT + Path(__file__).with_suffix(".js").read_text("utf-8")


class Audit:
    """Remembers which looks of text Axe has passed, since that is its slow part."""

    def __init__(self):
        self.legible = set()

    def structure(self, page):
        """By every rule but those on colour."""
        return [
            fault
            for frame in _frames(page)
            for fault in frame.evaluate("audit.structure()")
        ]

    def colours(self, page):
        """By the rules on colour, in the theme that the page now has."""
        faults = []
        for frame in _frames(page):
            found = frame.evaluate("seen => audit.colours(seen)", sorted(self.legible))
            self.legible.update(found["legible"])
            faults += found["faults"]
        return faults


def _frames(page):
    for frame in page.frames:
        if not frame.evaluate("'audit' in window"):
            frame.evaluate("script => void (0, eval)(script)", SCRIPT)
    return page.frames
