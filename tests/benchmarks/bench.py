"""`make bench`: print the performance page's tables. Exits 1 on a missed target."""

import os
import platform
import subprocess
import sys
import time
from functools import partial
from unittest import mock

import numpy as np
from phased_array import array_factor_uv
from playwright.sync_api import sync_playwright
from scipy import optimize

import irslib
from irslib.explorers import TITLES, explorer
from tools.browser import MISSING, find_chromium, launch

SURFACE = irslib.Surface(20, 0.5)
STREET = irslib.Region(irslib.Sector(-30, 10), irslib.Sector((-60, 60), (-30, 0)))


def timed(function, repeats):
    """The best time of `repeats` calls, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def pairs(count):
    return (irslib.random_directions(count, seed=seed) for seed in (1, 2))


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
    print("| Call | irslib | Baseline | Ratio | Error |\n" + "| --- " * 5 + "|")
    for name, (ours, baseline) in cases.items():
        # Take turns, so that a busy spell on the machine slows both alike.
        fast = slow = np.inf
        for _ in range(5):
            (first, result), (second, expected) = timed(ours, 5), timed(baseline, 1)
            fast, slow = min(fast, first), min(slow, second)
        error = np.abs(result - expected).max() / np.abs(expected).max()
        print(
            f"| {name} | {1e3 * fast:.1f} ms | {1e3 * slow:.0f} ms "
            f"| {slow / fast:.0f}× | {error:.0e} |"
        )
        yield slow / fast >= 50 and error < 1e-10


def at_scale():
    print("\n| Pairs | Time | Per pair | Peak memory |\n" + "| --- " * 4 + "|")
    counts, each = (250_000, 500_000, 1_000_000), []
    line = sys.executable, "-m", __spec__.name
    peaks = [float(subprocess.check_output([*line, str(count)])) for count in counts]
    calls = [*map(large_surface, counts)]
    # The sizes take turns, so that a slow spell of the machine hits none alone.
    times = np.min([[timed(call, 1)[0] for call in calls] for _ in range(7)], axis=0)
    for count, seconds, megabytes in zip(counts, times, peaks, strict=True):
        each.append(1e6 * seconds / count)
        print(
            f"| {count:,} | {seconds:.2f} s | {each[-1]:.2f} µs | {megabytes:.0f} MB |"
        )
        yield megabytes < 500
    yield max(each) < 1.5 * min(each)


def large_surface(count):
    codebook = irslib.quadratic_codebook(irslib.Surface(200), (50, 50))
    incident, reflected = pairs(count)
    return lambda: irslib.power_efficiency(codebook, incident, reflected)


def peak_megabytes(function):
    import resource  # here, since Windows has none

    function()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)


def level(codebook, objective, region=None):
    return irslib.to_db(irslib.optimize.score(codebook, objective, region=region))


def decibels(value):
    return f"{value:.2f} dB".replace("-", "−").replace("inf", "∞")


def searches():
    print("\n| Cells | Modes | Goal | Time | Score | Target |\n" + "| --- " * 6 + "|")
    for cells, modes, objective, bits, region, target in [
        (20, 7, "average", None, None, -18.65),
        (20, 25, "average", None, None, -13.40),
        (20, 100, "average", None, None, -8.20),
        (20, 25, "worst_case", None, None, -15.0),
        (20, 400, "worst_case", None, None, -6.2),
        (20, 25, "average", 1, None, -14.9),
        (20, 16, "average", None, STREET, -9.5),
        (20, 16, "worst_case", None, STREET, -12.3),
        (20, 16, "average", 1, STREET, -12.0),
        (60, 25, "average", 1, None, None),
        (200, 100, "average", None, None, None),
    ]:
        options = {"objective": objective, "bits": bits, "region": region}
        search = partial(irslib.optimized_codebook, irslib.Surface(cells), modes)
        seconds, codebook = timed(partial(search, **options), 1)
        score = level(codebook, objective, region)
        goal = objective.replace("_", " ") + (f", {bits} bit" if bits else "")
        print(
            f"| {cells} × {cells} | {modes} | {goal}{', sector' if region else ''} "
            f"| {seconds:.1f} s | {decibels(score)} "
            f"| {decibels(target) if target else '–'} |"
        )
        yield seconds < 30 and (target is None or score > target)


def gains():
    """Each score has a search of its own, against the better of the paper's designs."""
    header = (
        "| Modes | Average: paper | ours | gain | Worst case: paper | ours | gain |"
    )
    print(f"\n{header}\n" + "| --- " * 7 + "|")
    designs = irslib.linear_codebook, irslib.quadratic_codebook
    for m in 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20:
        row = []
        for goal in "average", "worst_case":
            paper = max(level(design(SURFACE, (m, m)), goal) for design in designs)
            ours = level(
                irslib.optimized_codebook(SURFACE, m * m, objective=goal), goal
            )
            row += [paper, ours, ours - paper]
            yield ours > paper - 0.01
        print(f"| {m * m} | {' | '.join(map(decibels, row))} |", flush=True)


def scipy_lbfgs(loss, start, evaluations, first_step):
    def flat(x):
        value, gradient = loss(x.reshape(start.shape))
        return value, gradient.ravel().astype(float)

    options = {"maxfun": evaluations, "maxcor": 8, "ftol": 0, "gtol": 0}
    found = optimize.minimize(
        flat, start.ravel(), jac=True, method="L-BFGS-B", options=options
    )
    return found.x.reshape(start.shape)


def against_scipy():
    print("\n| Search | Threads | Our L-BFGS | SciPy's |\n" + "| --- " * 4 + "|")
    for threads in "1", "2":
        sys.stdout.flush()
        limit = os.environ | {"OPENBLAS_NUM_THREADS": threads}
        subprocess.check_call([sys.executable, "-m", __spec__.name, "scipy"], env=limit)


def both_minimizers():
    threads = os.environ["OPENBLAS_NUM_THREADS"]
    for name, modes, region in ("25 modes", 25, None), ("16 modes, sector", 16, STREET):
        search = partial(irslib.optimized_codebook, SURFACE, modes, region=region)
        results = [timed(search, 2)]
        with mock.patch("irslib.optimize.descent.minimize", scipy_lbfgs):
            results.append(timed(search, 2))
        cells = (
            f"{t:.1f} s, {decibels(level(c, 'average', region))}" for t, c in results
        )
        print(f"| {name} | {threads} | {' | '.join(cells)} |")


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
    print("\n| Explorer | Median redraw | 95th percentile |\n" + "| --- " * 3 + "|")
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for name, title in TITLES.items():
            page = browser.new_page(viewport={"width": 780, "height": 600})
            page.set_content(explorer(name).page())
            median, slow = np.percentile(page.evaluate(DRAG), [50, 95])
            print(f"| {title} | {median:.0f} ms | {slow:.0f} ms |")
            page.close()
            yield median < 34


if __name__ == "__main__":
    if sys.argv[1:] == ["scipy"]:
        both_minimizers()
    elif sys.argv[1:]:
        print(peak_megabytes(large_surface(int(sys.argv[1]))))
    else:
        print(
            f"{platform.machine()}, {os.cpu_count()} cores, Python "
            f"{platform.python_version()}, NumPy {np.__version__}"
        )
        # The children go first: on Linux they inherit this process's peak memory.
        scale = list(at_scale())
        print()
        met = [*scale, *against_baselines(), *searches(), *gains(), *explorers()]
        against_scipy()
        sys.exit(None if all(met) else "A target was missed.")
