"""`make bench`: print the performance page's tables. Exits 1 on a missed target."""

import os
import platform
import sys

import numpy as np
from phased_array import array_factor_uv
from playwright.sync_api import sync_playwright

import irslib
from irslib.explorers import TITLES, explorer
from tools.browser import MISSING, find_chromium, launch

from . import designs, large
from .measuring import SURFACE, headings, pairs, row, timed


def against_baselines():
    incident, reflected = pairs(100_000)
    a_x, a_y = irslib.direction_sum(incident, reflected)
    x, y = 0.5 * np.indices(SURFACE.cells).reshape(2, -1)
    codebook = irslib.quadratic_codebook(SURFACE, (5, 5))
    weights = np.exp(1j * codebook.phases).reshape(25, -1)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (1, 20, 20))
    arbitrary = irslib.Codebook.from_phases(SURFACE, phases)
    cells = SURFACE.cell_factor * np.exp(1j * phases.ravel())

    def dense():
        steering = np.exp(2j * np.pi * (np.outer(a_x, x) + np.outer(a_y, y)))
        return (np.abs(steering @ weights.T) ** 2).max(axis=1) / 400**2

    cases = {
        "`power_efficiency`, M = 25": (
            lambda: irslib.power_efficiency(codebook, incident, reflected),
            dense,
        ),
        "`response`, one arbitrary mode": (
            lambda: irslib.response(arbitrary, incident, reflected)[:, 0],
            lambda: array_factor_uv(a_x, a_y, x, y, cells, 2 * np.pi),
        ),
    }
    headings("Call", "irslib", "Baseline", "Ratio", "Error")
    for name, (ours, baseline) in cases.items():
        # Take turns, so that a busy spell on the machine slows both alike.
        fast = slow = np.inf
        for _ in range(5):
            (first, result), (second, expected) = timed(ours, 5), timed(baseline, 1)
            fast, slow = min(fast, first), min(slow, second)
        error = np.abs(result - expected).max() / np.abs(expected).max()
        times = f"{1e3 * fast:.1f} ms", f"{1e3 * slow:.0f} ms"
        row(name, *times, f"{slow / fast:.0f}×", f"{error:.0e}")
        yield slow / fast >= 50 and error < 1e-10


# Drag each slider over its range. Reading a pixel back makes the browser paint.
DRAG = """[...document.querySelectorAll('input')].flatMap(input => {
    const start = input.value;
    const times = IRS.linspace(+input.min, +input.max, 21).map(value => {
        input.value = value;
        const before = performance.now();
        input.dispatchEvent(new Event('input'));
        for (const canvas of document.querySelectorAll('canvas'))
            canvas.getContext('2d').getImageData(0, 0, 1, 1);
        return performance.now() - before;
    });
    input.value = start;
    return times;
})"""


def explorers():
    if not find_chromium():
        print(f"\nExplorers not timed: {MISSING}")
        return
    headings("Explorer", "Median redraw", "95th percentile")
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for name, title in TITLES.items():
            page = browser.new_page(viewport={"width": 780, "height": 600})
            page.set_content(explorer(name).page())
            median, slow = np.percentile(page.evaluate(DRAG), [50, 95])
            row(title, f"{median:.0f} ms", f"{slow:.0f} ms")
            page.close()
            yield median < 34


if __name__ == "__main__":
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, NumPy {np.__version__}"
    )
    met = [*designs.targets(), *large.exact_scores(), *large.many_pairs()]
    met += [*large.thin_surfaces(), *large.commands(), *against_baselines()]
    met += [*designs.gains(), *explorers()]
    designs.against_scipy()
    sys.exit(None if all(met) else "A target was missed.")
