"""What the benchmarks share: clocks, memory, scores and table rows."""

import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import irslib

SURFACE = irslib.Surface(20, 0.5)
SECTOR = irslib.Region(irslib.Sector(-30, 10), irslib.Sector((-60, 60), (-30, 0)))


def timed(function, repeats):
    """The best time of `repeats` calls, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def alone(function, *arguments):
    """The result of a call in a new process, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def _with_peak(function, arguments):
    result = function(*arguments)
    if sys.platform == "linux":  # where getrusage would report the parent's peak too
        status = Path("/proc/self/status").read_text()
        return result, int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) * 1024 / 1e6
    import resource  # here, since Windows has none

    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def pairs(count):
    return (irslib.random_directions(count, seed=seed) for seed in (1, 2))


def level(codebook, objective, region=None):
    return irslib.to_db(irslib.optimize.score(codebook, objective, region=region))


def decibels(value):
    return f"{value:.2f} dB".replace("-", "−").replace("inf", "∞")


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def headings(*names):
    print()
    row(*names)
    row(*["---"] * len(names))
