"""Large surfaces: many pairs, exact scores, and the command that designs."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np

import irslib

from .measuring import alone, decibels, headings, level, pairs, row, timed

BOARD = "--frequency-ghz 28 --pitch-mm 5.35"
README = "--cells 20 --pilots 16 --station -30 10 --users -60:60 -30:0"
LARGE = "--cells 100 --pilots 100 --bits 1"


def many_pairs():
    headings("Pairs", "Time", "Per pair", "Peak memory")
    counts, each = (250_000, 500_000, 1_000_000), []
    peaks = [alone(score_pairs, count)[1] for count in counts]
    calls = [scoring_of(count) for count in counts]
    # The sizes take turns, so that a slow spell of the machine hits none alone.
    times = np.min([[timed(call, 1)[0] for call in calls] for _ in range(7)], axis=0)
    for count, seconds, peak in zip(counts, times, peaks, strict=True):
        each.append(1e6 * seconds / count)
        row(f"{count:,}", f"{seconds:.2f} s", f"{each[-1]:.2f} µs", f"{peak:.0f} MB")
        yield peak < 500
    yield max(each) < 1.5 * min(each)


def scoring_of(count):
    codebook = irslib.quadratic_codebook(irslib.Surface(200), (50, 50))
    return partial(irslib.power_efficiency, codebook, *pairs(count))


def score_pairs(count):
    scoring_of(count)()


def exact_scores():
    headings("Cells", "Modes", "Phases", "Design", "Average", "Worst case", "Memory")
    for cells, modes, bits in (100, 100, None), (100, 100, 1), (1000, 400, None):
        (design, scores), peak = alone(score_twist, cells, modes, bits)
        row(
            f"{cells} × {cells}",
            modes,
            "continuous" if bits is None else f"{bits} bit",
            f"{design:.1f} s",
            *(f"{seconds:.2f} s, {decibels(score)}" for seconds, score in scores),
            f"{peak:.0f} MB",
        )
        scoring = sum(seconds for seconds, _ in scores)
        if cells == 100:
            yield scoring < (1 if bits is None else 6)
        yield design + scoring < 60 and peak < 1000


def score_twist(cells, modes, bits):
    twist = partial(irslib.twisted_codebook, irslib.Surface(cells), modes, bits=bits)
    seconds, codebook = timed(twist, 1)
    goals = "average", "worst_case"
    return seconds, [timed(partial(level, codebook, goal), 1) for goal in goals]


def thin_surfaces():
    """A line array of 16 modes. Four times the cells may take six times as long."""
    headings("Call", "Cells", "Time", "Memory")
    for call, lengths in (
        ("twisted_codebook", (1024, 4096)),
        ("scorecard", (1000, 4000)),
    ):
        (short, low), (long, high) = each = [alone(on_a_line, call, n) for n in lengths]
        for cells, (seconds, peak) in zip(lengths, each, strict=True):
            row(f"`{call}`", f"{cells} × 1", f"{seconds:.1f} s", f"{peak:.0f} MB")
        yield long < 6 * short
        yield short < 3 if call == "scorecard" else max(low, high) < 300


def on_a_line(call, cells):
    line = irslib.Surface((cells, 1))
    if call == "scorecard":
        paper = irslib.quadratic_codebook(line, (16, 1))
        return timed(partial(irslib.scorecard, paper), 2)[0]
    return timed(partial(irslib.twisted_codebook, line, 16), 2)[0]


def commands():
    headings("`irslib codebook`", "Machine", "Time", "Longest silence")
    for name, options, busy in [
        ("The README's", README, 0),
        ("The README's", README, os.cpu_count()),
        ("100 × 100 cells, 100 pilots, 1 bit", LARGE, 0),
    ]:
        spin = [sys.executable, "-c", "while True: pass"]
        spinners = [subprocess.Popen(spin) for _ in range(busy)]
        try:
            seconds, silence = watched(f"codebook {BOARD} {options} -o codebook.npz")
        finally:
            for spinner in spinners:
                spinner.kill()
                spinner.wait()
        row(name, "busy" if busy else "quiet", f"{seconds:.1f} s", f"{silence:.1f} s")
        yield seconds < 60 and silence < 6


def watched(arguments):
    """How long a command takes, and its longest time without output."""
    line = [sys.executable, "-m", "irslib", *arguments.split()]
    both = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with tempfile.TemporaryDirectory() as folder:
        moments = [time.perf_counter()]
        with subprocess.Popen(line, cwd=folder, **both) as command:
            while command.stdout.read1():
                moments.append(time.perf_counter())
        moments.append(time.perf_counter())
    if command.returncode:
        raise subprocess.CalledProcessError(command.returncode, line)
    return moments[-1] - moments[0], np.diff(moments).max()
