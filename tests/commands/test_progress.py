"""No command is silent for long."""

import io
import re
import sys
import threading
from itertools import chain, count, repeat
from types import SimpleNamespace

import pytest

from irslib.cli import commands, outputs

SMALL = "codebook --frequency-ghz 30 --cells 4 3 --pitch-mm 5 --effort 0.02 --pilots 2"


def set_clock(monkeypatch, readings):
    monkeypatch.setattr(outputs, "time", SimpleNamespace(monotonic=readings.__next__))


@pytest.fixture
def impatient(monkeypatch):
    """A clock on which everything takes long."""
    set_clock(monkeypatch, count(0, 10))


def test_progress_shows_on_long_work_only(run, monkeypatch):
    set_clock(monkeypatch, repeat(0))
    assert not run(f"{SMALL} -o a.npz")[2]
    set_clock(monkeypatch, chain([0], repeat(2.5)))  # long, but no tick is due
    err = run(f"{SMALL} -o b.npz")[2]
    shares = list(map(int, re.findall(r"Searching: (\d+)%", err)))
    assert 1 < len(shares) <= 11 and shares == sorted(shares) and shares[-1] == 100


def test_work_that_reports_nothing_is_still_shown(run, impatient, monkeypatch):
    shown = threading.Semaphore(0)

    class Log(io.StringIO):
        def write(self, text):
            if text.startswith("Scoring: at work after"):
                shown.release()

    def compare(*_):
        return all(shown.acquire(timeout=30) for _ in "12") and "shown twice"

    monkeypatch.setattr(sys, "stderr", Log())
    monkeypatch.setattr(commands.Request, "compare", compare)
    assert "shown twice" in run(f"{SMALL} -o c.npz")[1]


def test_a_run_shows_that_it_is_at_work(run, impatient, papermill):
    papermill.seconds = 1.5
    _, out, err = run("run dft_design -o out")
    assert "Running dft_design: at work" in out and not err


def test_a_terminal_gets_one_line_that_is_wiped_at_the_end(impatient):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    with outputs.Progress("A long name", terminal) as progress:
        progress(0.5)
        progress.begin("B")
        progress(1.0)
    screen, seen = "", []
    for line in terminal.getvalue().split("\r"):
        screen = line + screen[len(line) :]
        seen.append(screen.strip())
    assert "\n" not in terminal.getvalue() and not seen[-1]
    assert any(re.fullmatch(r"B: 100% after \d+ s", line) for line in seen)
