"""Each command meets a full disk or Ctrl-C at every write, and loses nothing."""

import csv
import errno
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from pathlib import Path

import pytest

import irslib
from irslib.cli import commands, notebooks
from irslib.figures import export, maps
from tests.commands.failures import content, failing, posix, room_for
from tests.support import DATA

FULL = OSError(errno.ENOSPC, "No space left on device")
BOARD = "codebook --frequency-ghz 5.5 --cells 16 --pitch-mm 20 13 --bits 1 --pilots 2"
FILES = "-o out/c.npz --controller out/c.txt --map out/new/m.png"
SWEEP = "run dft_design -j 1 -o out --grid cells"


@pytest.fixture
def quick(monkeypatch, papermill):
    """Leaves of each command little but its writes."""
    board = irslib.physical_surface(16, (20, 13), 5.5)
    found = irslib.quantize(irslib.quadratic_codebook(board, (2, 1)), 1)
    card = irslib.scorecard(irslib.dft_codebook(irslib.Surface(2)), samples=10)
    monkeypatch.setattr(commands.Request, "search", lambda *_: found)
    monkeypatch.setattr(commands.Request, "baseline", found)
    monkeypatch.setattr(commands.Request, "compare", lambda *_: "scores")
    monkeypatch.setattr(commands, "scorecard", lambda *_, **__: card)
    monkeypatch.setattr(maps, "draw_maps", lambda *_: None)
    monkeypatch.setattr(export, "render", lambda *_: b"image")
    table = type("Table", (), {"header": ["x"], "rows": lambda _: [[1]]})()
    for k in "123":
        monkeypatch.setattr(irslib.figures, f"figure_{k}", lambda *_, **__: table)
        monkeypatch.setattr(irslib.figures, f"draw_figure_{k}", lambda *_, **__: None)
    texts = {"a.ipynb": "a", "b.ipynb": "b", "parameters/c.yaml": "c"}
    monkeypatch.setattr(notebooks, "handout_files", lambda student: texts)
    return found


@pytest.mark.parametrize(
    ("error", "status"), [(FULL, 1), (KeyboardInterrupt(), 130)], ids=["full", "ctrl-c"]
)
@pytest.mark.parametrize(
    "line",
    [
        "figures -o out --cells 2",
        f"{BOARD} {FILES}",
        f"score {DATA.as_posix()}/codebook_v1.npz -o out/c.mat --map out/new/m.png",
        "notebooks out",
        "run dft_design -p spacing 0.3 -o out",
    ],
    ids=lambda line: line.split()[0],
)
def test_a_failure_at_any_write_changes_nothing(run, quick, line, error, status):
    assert run("run dft_design -o out")[0] == 0
    for name in "figure_1.png", "figure_3.csv", "c.npz", "c.mat", "c.txt", "a.ipynb":
        Path("out", name).write_text("mine")
    before = content(Path())
    for step in range(100):
        with failing(step, error):
            found, out, err = run(f"{line} --overwrite")
        if found == 0:
            break
        assert found == status and err.count("\n") == 1 and "Wrote" not in out
        assert status == 130 or re.search(r"error: out\S*: No space left", err)
        assert content(Path()) == before, step
    assert step >= 5 and found == 0 and content(Path()) != before
    assert not [name for name in content(Path()) if "/." in name]


@posix
@pytest.mark.parametrize("suffix", ["npz", "mat", "csv"])
def test_a_write_that_the_system_refuses_is_one_line(run, quick, suffix):
    with room_for(200):
        status, _, err = run(f"{BOARD} -o 100%/c.{suffix}")
    assert (status, err) == (1, f"irslib: error: 100%/c.{suffix}: File too large\n")
    assert not content(Path())


@posix
def test_output_that_cannot_be_written_is_one_line(tmp_path):
    line = [sys.executable, "-m", "irslib", "run", "figure_3", "--list"]
    with (tmp_path / "log").open("w") as log, room_for(20):
        buffered = os.environ | {"PYTHONUNBUFFERED": ""}  # with what room_for sets
        done = subprocess.run(line, stdout=log, stderr=subprocess.PIPE, env=buffered)
    assert done.returncode == 1 and done.stderr.count(b"\n") == 1


def test_a_search_outlives_the_scoring_of_its_rivals(run, quick, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(commands.Request, "compare", interrupt)
    status, out, _ = run(f"{BOARD} {FILES}")
    assert status == 130 and out.count("Wrote") == 3
    assert (irslib.load_codebook("out/c.npz").phases == quick.phases).all()


def in_a_callback(number):
    """Python drops what a weak reference's callback raises, and Matplotlib has many."""
    target = set()
    reference = weakref.ref(target, lambda _: signal.raise_signal(number))
    del target
    return reference


@pytest.fixture
def not_under_nohup():
    numbers = signal.SIGINT, signal.SIGHUP
    before = [signal.signal(number, signal.default_int_handler) for number in numbers]
    yield
    for number, handler in zip(numbers, before, strict=True):
        assert signal.signal(number, handler) is signal.default_int_handler


@posix
@pytest.mark.parametrize("send", [signal.raise_signal, in_a_callback])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_search_outlives_a_signal_while_its_map_is_drawn(
    run, quick, monkeypatch, not_under_nohup, name, send
):
    def sync(_):  # the signal comes again while the copy is written
        signal.raise_signal(number)

    def draw(*_):
        send(number)
        pytest.fail("the signal was swallowed")

    number = getattr(signal, name)
    monkeypatch.setattr(maps, "draw_maps", draw)
    monkeypatch.setattr(os, "fsync", sync)
    status, _, err = run(f"{BOARD} {FILES}")
    assert status == 128 + number and not content(Path())
    rescued = irslib.load_codebook(err.partition("saved as ")[2].strip())
    assert (rescued.phases == quick.phases).all() and sys.getprofile() is None


@posix
def test_a_search_outlives_its_terminal(run, quick, monkeypatch, not_under_nohup):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EIO, "Input/output error")

    def draw(*_):
        monkeypatch.setattr(sys, "stderr", Closed())
        signal.raise_signal(signal.SIGHUP)

    monkeypatch.setattr(maps, "draw_maps", draw)
    assert run(f"{BOARD} {FILES}")[0] == 128 + signal.SIGHUP
    (copy,) = Path(tempfile.gettempdir()).glob("irslib-*.npz")
    assert (irslib.load_codebook(copy).phases == quick.phases).all()


@posix
def test_under_nohup_a_closed_terminal_stops_nothing(
    run, quick, monkeypatch, not_under_nohup
):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    monkeypatch.setattr(
        maps, "draw_maps", lambda *_: signal.raise_signal(signal.SIGHUP)
    )
    status = run(f"{BOARD} {FILES}")[0]
    signal.signal(signal.SIGHUP, before)
    assert status == 0 and Path("out/c.npz").exists()


def test_a_file_that_appears_during_a_search_costs_neither(run, quick, monkeypatch):
    def search(*_):
        Path("c.npz").write_text("mine")
        return quick

    monkeypatch.setattr(commands.Request, "search", search)
    status, _, err = run(f"{BOARD} -o c.npz")
    assert status == 1 and Path("c.npz").read_text() == "mine"
    rescued = irslib.load_codebook(err.partition("saved as ")[2].strip())
    assert (rescued.phases == quick.phases).all()


def rows(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8") as stream:
        return [(r["cells"], r["spacing"], r["status"]) for r in csv.DictReader(stream)]


def results(folder="out"):
    """What a sweep's folder holds, apart from a replacement that is under way."""
    return {k: v for k, v in content(Path(folder)).items() if ".pending" not in k}


REPLACING = f"{SWEEP} 2,3,4 -p spacing 0.3 --overwrite"
REPLACED = [(cells, "0.3", "ok") for cells in "234"]


def test_a_sweep_that_fails_throughout_leaves_no_trace(run, papermill):
    run(f"{SWEEP} 2,3")
    before, papermill.fails = content(Path()), (2, 3, 4)
    status, _, err = run(REPLACING)
    assert status == 1 and "nothing was replaced" in err and "cells=4: Value" in err
    assert content(Path()) == before


@pytest.mark.parametrize("again", [REPLACING, REPLACING.removesuffix("--overwrite")])
@pytest.mark.parametrize(("mishap", "left"), [("fails", [3]), ("interrupts", [3, 4])])
def test_a_replacement_waits_for_all_points(run, papermill, mishap, left, again):
    run(f"{SWEEP} 2,3")
    before = results()
    setattr(papermill, mishap, (3,))
    assert run(REPLACING)[0] != 0 and results() == before

    setattr(papermill, mishap, ())
    papermill.ran.clear()
    assert run(again)[0] == 0 and papermill.ran == left and rows() == REPLACED
    assert [path.name for path in Path("out/cells=2/figures").iterdir()] == ["0.3.csv"]
    assert content(Path("out")) == results()
    assert "overwriting" not in json.loads(Path("out/sweep.json").read_text())
    assert run(REPLACING)[0] == 0 and papermill.ran == [*left, 2, 3, 4]


def test_a_first_sweep_with_overwrite_resumes_too(run, papermill):
    papermill.interrupts = (3,)
    status, _, err = run(REPLACING)
    assert status == 130 and "Run the same command" in err
    assert [row[2] for row in rows()] == ["ok", "not run", "not run"]
    papermill.interrupts = ()
    assert run(REPLACING)[0] == 0 and papermill.ran == [2, 3, 4] and rows() == REPLACED


def test_a_replacement_of_other_settings_is_not_taken_up(run, papermill):
    run(f"{SWEEP} 2,3")
    papermill.interrupts = (3,)
    run(REPLACING)
    papermill.interrupts = ()
    assert "other settings" in run(f"{SWEEP} 2,3 -p spacing 0.4")[2]
    assert run(f"{SWEEP} 2,3 -p spacing 0.4 --overwrite")[0] == 0
    assert rows() == [("2", "0.4", "ok"), ("3", "0.4", "ok")]


def test_repeating_one_point_keeps_the_others_in_the_table(run, papermill):
    run(f"{SWEEP} 2,3")
    assert run(f"{SWEEP} 3 --overwrite")[0] == 0 and papermill.ran == [2, 3, 3]
    assert rows() == [("2", "0.5", "ok"), ("3", "0.5", "ok")]


def test_a_full_disk_at_any_write_of_a_sweep_replaces_nothing(run, papermill):
    run(f"{SWEEP} 2,3")
    before = results()
    for step in range(200):
        shutil.rmtree("out/.pending", ignore_errors=True)
        with failing(step, FULL):
            status, _, err = run(f"{SWEEP} 2 -p spacing 0.3 --overwrite")
        if status == 0:
            break
        assert "No space left" in err and results() == before, step
    assert step > 20 and rows() == REPLACED[:1]


def test_a_record_cannot_have_a_file_outside_its_folder_removed(run, papermill):
    run("run dft_design -o out")
    Path("mine.txt").write_text("mine")
    record = json.loads(Path("out/run.json").read_text())
    Path("out/run.json").write_text(json.dumps(record | {"files": ["../mine.txt"]}))
    assert run("run dft_design -o out --overwrite")[0] == 0
    assert Path("mine.txt").exists()


@posix
@pytest.mark.parametrize("folder", ["file", "file/a", "loop", "x" * 300, "a\0b"])
@pytest.mark.parametrize(
    "line",
    [
        "figures -o {}",
        BOARD + " -o {}/c.npz",
        "notebooks {}",
        "run dft_design -o {}",
        "run dft_design --grid cells 2 -o {}",
    ],
)
def test_an_impossible_folder_is_one_line(run, quick, line, folder):
    Path("file").write_text("mine")
    Path("loop").symlink_to("loop")
    status, out, err = run(line.format(folder))
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert sorted(path.name for path in Path().iterdir()) == ["file", "loop"]


def test_a_run_is_not_passed_off_as_that_of_an_edited_file(run, papermill):
    line = "run score_your_own -p file mine.csv -p cells 2 -o out"
    Path("mine.csv").write_text("0,1\n1,0\n")
    assert run(line)[0] == 0 and "holds this run already" in run(line)[1]
    Path("mine.csv").write_text("0,1\n1,1\n")
    status, _, err = run(line)
    assert status == 1 and "other settings or input" in err and papermill.ran == [2]
