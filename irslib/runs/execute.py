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
import warnings
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from .._base import extras, limits
from .._base.chapters import Chapter, clear_outputs, source, tags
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
_ALLOWED = "raises-exception"
_ELSEWHERE = ". A run works in an empty folder, so give files by their full path"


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
    same_input = record.get("input") == _digest(chapter, values)
    if not (same_input and describes(record, chapter, values)):
        raise FileExistsError(
            f"{folder} holds a run of {record['chapter']} with other settings or "
            "input, or other code: choose another folder, or add --overwrite"
        )
    return all((folder / name).exists() for name in record["files"])


def describes(record: dict[str, Any], chapter: Chapter, values: dict[str, Any]) -> bool:
    """Whether a run's or a sweep's `record` is of this code, with these `values`."""
    if (record.get("chapter"), record.get("code")) != (chapter.name, chapter.digest):
        return False
    return completed(chapter, record["parameters"]) == completed(chapter, values)


def _digest(chapter: Chapter, values: dict[str, Any]) -> str | None:
    """The SHA-256 of the file that a run reads, so that an edited one is noticed."""
    path = Path(str(values.get("file")))
    if not values.get("file") or not (chapter.original or path.is_file()):
        return None
    size = path.stat().st_size
    limits.require_at_most(f"size of {path}", size, limits.CODEBOOK_FILE_BYTES)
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
    require_within_limits(chapter, values)
    digest = _digest(chapter, values)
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
        record["input"] = digest
        require_room(record["files"])
        with Stage() as stage:
            stage_run(stage, work, record, folder)
    if error:
        raise RunError(error)
    if record["results"].get("has_notes"):
        warnings.warn(
            f"{folder}: a check found a difference: see its note", stacklevel=1
        )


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
    from filelock import FileLock

    scratch = work.parent
    disk.write_text(scratch / "input.ipynb", json.dumps(_prepared(chapter, values)))
    disk.write_text(scratch / "values.yaml", yaml.safe_dump(values))
    command = [sys.executable, "-P", str(_WORKER), "../input.ipynb", "../output.ipynb"]
    command += ["-f", "../values.yaml", "-k", "python3", "-l", "python"]
    command += ["--no-progress-bar", "--no-request-save-on-cell-execute", "../lock"]
    beside = chapter.path.parent if chapter.digest else None
    ours = own_kernel(scratch, beside) | {RUN_FOLDER_VARIABLE: str(work)}
    lock, log = FileLock(scratch / "lock"), scratch / "log.txt"
    with (
        lock,
        log.open("wb") as stream,
        subprocess.Popen(
            command,
            cwd=work,
            env=os.environ | (environment or {}) | ours,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            # Ctrl-C is for us to handle, on POSIX and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as process,
    ):
        try:
            while process.poll() is None:
                if stop.wait(0.05):
                    raise KeyboardInterrupt
        finally:
            lock.release()  # this ends the worker
    output = work / f"{chapter.name}.ipynb"
    with suppress(FileNotFoundError):
        (scratch / "output.ipynb").replace(output)
    return _error(output, log) if process.returncode else None


def _prepared(chapter: Chapter, values: dict[str, Any]) -> dict[str, Any]:
    """The notebook without outputs, and with a notice if its text may not fit."""
    notebook = chapter.notebook()
    clear_outputs(notebook)
    notebook["cells"] = [c for c in notebook["cells"] if source(c) != _NOTICE]
    if chapter.original and values != completed(chapter.original, {}):
        notice = {"cell_type": "markdown", "id": "notice", "metadata": {}}
        notebook["cells"].insert(1, notice | {"source": _NOTICE})
    return notebook


def _error(notebook: Path, log: Path) -> str | None:
    try:
        content = json.loads(notebook.read_text("utf-8"))
    except (OSError, ValueError):  # papermill died before or while it wrote
        content = {"cells": []}
    cells = [c for c in content["cells"] if "papermill-error-cell-tag" not in tags(c)]
    for cell in cells:
        for output in cell.get("outputs", []):
            if output["output_type"] == "error" and _ALLOWED not in tags(cell):
                hint = _ELSEWHERE if output["ename"] == "FileNotFoundError" else ""
                return " ".join(f"{output['ename']}: {output['evalue']}{hint}".split())
    # papermill also marks an error that a cell is allowed, such as a blank exercise's.
    if cells != content["cells"] and not content["metadata"]["papermill"]["exception"]:
        disk.write_text(notebook, json.dumps(content | {"cells": cells}, indent=1))
        return None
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
        "code": chapter.digest,
        "parameters": values,
        "seed": values.get("seed"),
        "status": "failed" if error else "ok",
        "error": error,
        "results": results,
        "files": files,
        "versions": versions | {name: metadata.version(name) for name in _PACKAGES},
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
    }
