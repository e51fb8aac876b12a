import csv
import json
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from irslib.cli import main
from irslib.runs.execute import require_tools
from tests.commands.failures import posix
from tests.support import DATA, command

pytestmark = pytest.mark.slow
SMALL = (
    "run",
    "figure_3",
    "-p",
    "cells",
    "6",
    "-p",
    "samples",
    "5e2",
    "-p",
    "seed",
    "3",
)


def record(folder):
    return json.loads((folder / "run.json").read_text())


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_a_run_is_complete_repeatable_and_safe(tmp_path, instant):
    first, second = tmp_path / "with {braces} and spaces", tmp_path / "again"
    done = command(*SMALL, "-o", first)
    assert (done.returncode, done.stderr) == (0, "")
    notes = record(first)
    assert (
        notes["seed"] == 3
        and notes["parameters"]["samples"] == 500
        and "numpy" in notes["versions"]
    )
    written = (path for path in first.rglob("*.*") if path.name[0] != ".")
    names = {path.relative_to(first).as_posix() for path in written} - {"run.json"}
    assert notes["files"] == sorted(names)
    assert {f"figures/figure_3.{s}" for s in ("csv", "pdf", "png")} < names
    assert "This run has its own parameters" in (first / "figure_3.ipynb").read_text(
        "utf-8"
    )

    assert (
        command("run", "figure_3", "-f", first / "run.json", "-o", second).returncode
        == 0
    )
    table = (first / "figures/figure_3.csv").read_bytes()
    assert (second / "figures/figure_3.csv").read_bytes() == table

    (first / "mine.txt").write_text("keep")
    assert "holds this run already" in command(*SMALL, "-o", first).stdout
    assert "--overwrite" in command("run", "figure_3", "-o", first).stderr
    failed = command(
        "run", "figure_3", "-p", "spacing", "-1", "-o", first, "--overwrite"
    )
    assert (
        failed.stderr
        == "irslib: error: ValueError: spacing must be positive, got -1.0\n"
    )
    assert (
        record(first) == notes
        and (first / "figures/figure_3.csv").read_bytes() == table
    )

    assert instant("dft_design", "-f", "small", "-o", first, "--overwrite") == 0
    assert not (first / "figure_3.ipynb").exists() and (first / "mine.txt").exists()


def test_a_failed_point_costs_no_other(tmp_path):
    done = command(
        "run", "dft_design", "--grid", "cells", "0,4,6x2,99999", "-o", tmp_path
    )
    assert (
        done.returncode == 1 and "Traceback" not in done.stderr and "4/4" in done.stderr
    )
    assert "cells=0: ValueError: cells must be at least 1" in done.stderr
    rows = summary(tmp_path)
    assert [row["status"] for row in rows] == ["failed", "ok", "ok", "failed"]
    assert float(rows[1]["worst_db"]) == pytest.approx(-7.40, abs=0.01)
    other = command(
        "run",
        "dft_design",
        "--grid",
        "cells",
        "4",
        "-p",
        "spacing",
        "1",
        "-o",
        tmp_path,
    )
    assert "other settings" in other.stderr and summary(tmp_path) == rows


@posix
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_then_resume(tmp_path, jobs, instant, capsys):
    cells = ["3", "4", "5"][: int(jobs) + 1]  # the last starts once another has ended
    line = ["run", "ideal_tradeoff", "--grid", "cells", ",".join(cells), "-j", jobs]
    line += ["-o", str(tmp_path)]
    process = subprocess.Popen(
        [sys.executable, "-m", "irslib", *line],
        stderr=subprocess.PIPE,
        text=True,
        # A test runner in the background would pass on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    deadline, last = time.monotonic() + 300, tmp_path / f"cells={cells[-1]}"
    while process.poll() is None and not last.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "Traceback" not in errors
    done = [row["point"] for row in summary(tmp_path) if row["status"] == "ok"]
    assert 1 <= len(done) < len(cells) and summary(tmp_path)[-1]["status"] == "not run"
    stamp = (tmp_path / done[0] / "run.json").stat().st_mtime_ns

    assert instant(*line[1:]) == 0
    assert f"Resuming: {len(done)} of {len(cells)}" in capsys.readouterr().err
    assert [row["status"] for row in summary(tmp_path)] == ["ok"] * len(cells)
    assert (tmp_path / done[0] / "run.json").stat().st_mtime_ns == stamp


def test_a_version_1_sweep_can_be_extended(tmp_path, instant):
    shutil.copy(DATA / "sweep_v1.json", tmp_path / "sweep.json")
    assert instant("dft_design", "--grid", "cells", "2", "-o", tmp_path) == 0
    assert [row["point"] for row in summary(tmp_path)] == ["cells=4", "cells=2"]


def start(*arguments):
    line = [sys.executable, "-m", "irslib", *map(str, arguments)]
    return subprocess.Popen(line, stderr=subprocess.PIPE, text=True)


@posix
@pytest.mark.parametrize(
    ("ending", "grid"), [("SIGTERM", "-p"), ("SIGHUP", "--grid"), ("SIGKILL", "-p")]
)
def test_papermill_and_its_kernel_end_with_the_command(tmp_path, ending, grid):
    number = getattr(signal, ending)
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # as if not under nohup
    process = start("run", "figure_3", grid, "samples", "2e7", "-o", tmp_path)
    signal.signal(signal.SIGHUP, before)
    deadline, family = time.monotonic() + 120, []
    while len(family) < 2 and time.monotonic() < deadline:
        time.sleep(0.1)
        family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (-9 if ending == "SIGKILL" else 128 + number)

    def alive(child):
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    while any(map(alive, family)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert len(family) >= 2 and not any(map(alive, family))


def test_a_users_own_python3_kernel_and_matplotlibrc_do_not_take_over(
    tmp_path, monkeypatch
):
    spec = tmp_path / "jupyter/kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    argv = [sys.executable, "-c", "raise SystemExit('the wrong kernel')"]
    spec.write_text(
        json.dumps({"argv": argv, "display_name": "x", "language": "python"})
    )
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("MATPLOTLIBRC", str(tmp_path))
    done = command("run", "ideal_tradeoff", "-f", "small", "-o", tmp_path / "run")
    assert (done.returncode, done.stderr) == (0, "")


def test_two_sweeps_at_once_give_one_whole_table(tmp_path, instant, papermill):
    papermill.seconds = 0.2
    with ThreadPoolExecutor() as pool:
        sweeps = [
            pool.submit(
                instant, "dft_design", "--grid", "cells", grid, "-j", 1, "-o", tmp_path
            )
            for grid in ("2,3,4", "5")
        ]
    assert [sweep.result() for sweep in sweeps] == [0, 0]
    rows = {row["cells"]: row["twice"] for row in summary(tmp_path)}
    assert rows == {"2": "4", "3": "6", "4": "8", "5": "10"}


def test_the_table_holds_no_point_of_a_replaced_sweep(tmp_path, instant):
    def sweep(cells, spacing, *flags):
        line = "--grid", "cells", cells, "-p", "spacing", spacing, "-o", tmp_path
        return instant("dft_design", *line, *flags)

    assert (sweep("2,3", 0.5), sweep("2", 0.3, "--overwrite")) == (0, 0)
    assert (sweep("3", 0.3), sweep("4", 0.3)) == (1, 0)
    rows = [(row["point"], row["spacing"]) for row in summary(tmp_path)]
    assert rows == [("cells=2", "0.3"), ("cells=4", "0.3")]


def test_a_run_from_before_a_chapter_gained_a_parameter_still_counts(
    tmp_path, instant, capsys
):
    assert instant("figure_3", "-o", tmp_path) == 0
    older = record(tmp_path)
    del older["parameters"]["seed"]
    (tmp_path / "run.json").write_text(json.dumps(older))
    assert instant("figure_3", "-o", tmp_path) == 0
    assert "holds this run already" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("spacing: 1e6", "limit is 1,000"),
        ("trials: 1e12", "limit is 1,000,000"),
        ("effort: 1e12", "limit is 1,000"),
        (f"cells: {'1' * 100_000}x", "characters in cells"),
        (
            f"a: &a [{'1,' * 999}1]\n" + "".join(f"k{i}: *a\n" for i in range(3000)),
            "aliases",
        ),
        (
            "a: &a [1]\n" + "".join(f"k{i}: *a\n" for i in range(30_000)),
            "lines and list",
        ),
    ],
    ids=["spacing", "trials", "effort", "digits", "aliases", "lines"],
)
def test_an_oversized_parameter_is_refused_before_any_work(
    tmp_path, instant, capsys, text, cause
):
    (tmp_path / "big.yaml").write_text(text)
    assert (
        instant("beam_training", "-f", tmp_path / "big.yaml", "-o", tmp_path / "run")
        == 1
    )
    message = capsys.readouterr().err
    assert cause in message and len(message) < 400 and not (tmp_path / "run").exists()


class Started(Exception):
    """Carries the options with which a process was to be started."""


@pytest.fixture
def start_options(monkeypatch, tmp_path):
    def refuse(line, **options):
        raise Started(options)

    def options(*line):
        require_tools()  # it may start a program to list the fonts
        monkeypatch.setattr(subprocess, "Popen", refuse)
        with pytest.raises(Started) as started:
            main(["run", "dft_design", *line, "-o", str(tmp_path)])
        return started.value.args[0]

    return options


def test_on_windows_the_worker_has_its_own_group_and_no_stdin(
    start_options, monkeypatch
):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    options = start_options()
    assert options["creationflags"] == 0x200
    # Waiting on a pipe there hangs NumPy's import. A worker that still waited on this
    # stdin would end at once, and fail every other test.
    assert options["stdin"] == subprocess.DEVNULL


def test_a_sweep_gives_each_blas_one_thread(start_options, monkeypatch):
    names = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL")]
    names.append("VECLIB_MAXIMUM_THREADS")
    for name in names:
        monkeypatch.setenv(name, "8")
    environment = start_options("--grid", "cells", "2", "-j", "1")["env"]
    assert [environment[name] for name in names] == ["1"] * 4
