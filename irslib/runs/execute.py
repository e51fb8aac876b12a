"""One papermill run of one chapter into one folder."""

import hashlib
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import threading
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from .._base import extras, limits
from .._base.chapters import Chapter, clear_outputs
from ..files import disk
from ..files.parameters import RECORD_VERSION
from ..files.staging import Stage, require_writable
from . import RESULTS_FILE, RUN_FOLDER_VARIABLE
from .folder import read_record, stage_run
from .kernel import own_kernel, scan_fonts
from .values import completed, require_within_limits

_PACKAGES = ("numpy", "scipy", "matplotlib", "papermill", "ipykernel")
_TOOLS = ("papermill", "ipykernel", "ipywidgets", "joblib", "tqdm", "yaml", "filelock")
_WORKER = Path(__file__).with_name("_worker.py")
_NOTICE = (
    "> **This run has its own parameters.** Its figures and tables are "
    "computed for them. The running text, captions, explorers and solutions describe "
    "the chapter's default setting."
)


class RunError(RuntimeError):
    """A chapter stopped with an error."""


def require_tools() -> None:
    extras.require("run", "irslib run", *_TOOLS)
    scan_fonts()


def is_finished(folder: Path, chapter: Chapter, values: dict[str, Any]) -> bool:
    """Whether `folder` holds this very run, complete. Another run there is an error."""
    record = read_record(folder)
    if record is None or record.get("status") != "ok":
        return False
    stored = record["chapter"], completed(chapter, record["parameters"])
    if stored != (chapter.name, values) or record.get("input") != _digest(values):
        raise FileExistsError(
            f"{folder} holds a run of {record['chapter']} with other settings or "
            "input: choose another folder, or add --overwrite"
        )
    return all((folder / name).exists() for name in record["files"])


def _digest(values: dict[str, Any]) -> str | None:
    """The SHA-256 of the file that a run reads, so that an edited one is noticed."""
    if not values.get("file"):
        return None
    path = Path(values["file"])
    limits.require_at_most(
        f"size of {path}", path.stat().st_size, limits.CODEBOOK_FILE_BYTES
    )
    if not path.is_file():
        raise ValueError(f"{path} is not a file")
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def run_chapter(
    chapter: Chapter,
    values: dict[str, Any],
    folder: Path,
    *,
    overwrite: bool = False,
    stop: threading.Event | None = None,
    environment: dict[str, str] | None = None,
) -> None:
    """Execute `chapter` and move its products into `folder`, the record last.

    A failure raises `RunError`. It leaves the notebook as far as it got, unless that
    would cost an earlier run's results. Setting `stop` ends the run like Ctrl-C.
    """
    require_within_limits(values)
    digest = _digest(values)
    earlier = read_record(folder) or {}
    keeps_results = earlier.get("status") == "ok"
    # The files of a failed or half-moved run are ours to replace.
    replaceable = [] if keeps_results else earlier.get("files", [])

    def require_room(names: list[str]) -> None:
        paths = [folder / name for name in names if name not in replaceable]
        require_writable(paths, overwrite=overwrite)

    require_room([f"{chapter.name}.ipynb"])
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        work = Path(scratch) / "run"
        work.mkdir()
        error = _papermill(
            chapter, values, work, stop or threading.Event(), environment
        )
        if error and keeps_results:
            raise RunError(error)
        record = _record(chapter, values, work, error)
        if digest:
            record["input"] = digest
        require_room(record["files"])
        with Stage() as stage:
            stage_run(stage, work, record, folder)
    if error:
        raise RunError(error)


def _papermill(
    chapter: Chapter,
    values: dict[str, Any],
    work: Path,
    stop: threading.Event,
    environment: dict[str, str] | None,
) -> str | None:
    """Run papermill as a process of its own, and return its error if it had one.

    It sees only fixed, relative file names, because it expands braces in paths.
    """
    import yaml

    notebook = chapter.notebook()
    clear_outputs(notebook)
    if values != {name: p.default for name, p in chapter.parameters.items()}:
        notice = {"cell_type": "markdown", "id": "notice", "metadata": {}}
        notebook["cells"].insert(1, notice | {"source": _NOTICE})
    disk.write_text(work.parent / "input.ipynb", json.dumps(notebook))
    disk.write_text(work.parent / "values.yaml", yaml.safe_dump(values))
    output, log = work / f"{chapter.name}.ipynb", work.parent / "log.txt"
    command = [sys.executable, "-P", str(_WORKER), "../input.ipynb", output.name]
    command += ["-f", "../values.yaml", "-k", "python3", "--no-progress-bar"]
    command += ["--no-request-save-on-cell-execute"]
    ours = own_kernel(work.parent) | {RUN_FOLDER_VARIABLE: str(work)}
    with (
        log.open("wb") as stream,
        subprocess.Popen(  # leaving the block closes its stdin, and so ends it
            command,
            cwd=work,
            env=os.environ | (environment or {}) | ours,
            stdin=subprocess.PIPE,
            stdout=stream,
            stderr=stream,
            start_new_session=True,  # Ctrl-C is for us to handle
        ) as process,
    ):
        while process.poll() is None:
            if stop.wait(0.05):
                raise KeyboardInterrupt
    return _error(output, log) if process.returncode else None


def _error(notebook: Path, log: Path) -> str:
    try:
        cells = json.loads(notebook.read_text("utf-8"))["cells"]
    except (OSError, ValueError):  # papermill died before or while it wrote
        cells = []
    for cell in cells:
        for output in cell.get("outputs", []):
            if output["output_type"] == "error":
                return " ".join(f"{output['ename']}: {output['evalue']}".split())
    lines = log.read_text("utf-8", errors="replace").strip().splitlines()
    return re.sub(r"\x1b\[[0-9;]*m", "", lines[-1]) if lines else "papermill was killed"


def _record(
    chapter: Chapter, values: dict[str, Any], work: Path, error: str | None
) -> dict[str, Any]:
    results = {}
    if (path := work / RESULTS_FILE).exists():
        # JSON has no infinity, so a null in dB is stored as the text "-Infinity".
        results = json.loads(path.read_text("utf-8"), parse_constant=str)
        path.unlink()
    files = sorted(
        p.relative_to(work).as_posix() for p in work.rglob("*") if p.is_file()
    )
    versions = {"irslib": __version__, "python": platform.python_version()}
    return {
        "format_version": RECORD_VERSION,
        "chapter": chapter.name,
        "parameters": values,
        "seed": values.get("seed"),
        "status": "failed" if error else "ok",
        "error": error,
        "results": results,
        "files": files,
        "versions": versions | {name: metadata.version(name) for name in _PACKAGES},
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
    }
