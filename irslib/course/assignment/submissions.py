"""Finding and reading the notebook that a student handed in, whatever it is called."""

import json
import os
from collections.abc import Container, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from nbgrader.utils import compute_checksum, parse_utc

from ...files import disk
from ..writing import Cell, code, markdown
from .marking import NAME, NOTEBOOK

_MOST_BYTES = 2**27
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep"}
_TIMESTAMP = [NAME, "timestamp.txt"]
_BY_PRODUCTS = {"timestamp.txt", "__MACOSX", "__pycache__"}


class Submission(NamedTuple):
    """A notebook, its cells without outputs, and the files that came with it."""

    path: Path
    cells: list[Cell]
    others: list[Path]
    timestamp: datetime | None


def handed_in(top: Path, other_assignments: Container[str]) -> Iterator[Path]:
    """Each file in or at this entry of ``submitted``, and each unreadable folder.

    Only litter and the work for the course's other assignments are left out.
    """
    faults: list[OSError] = []
    walk = os.walk(top, onerror=faults.append, followlinks=True)
    paths = [Path(folder, name) for folder, _, names in walk for name in names]
    for path in sorted(paths + [Path(fault.filename) for fault in faults]):
        subfolder = "".join(path.relative_to(top).parts[:1])
        is_ours = subfolder not in other_assignments or path.name.startswith(NAME)
        if is_ours and path.name not in _LITTER:
            yield path


def is_visible(path: Path, submitted: Path) -> bool:
    parts = path.relative_to(submitted).parts
    return not any(part.startswith(".") or part in _BY_PRODUCTS for part in parts)


def read_submission(folder: Path, paths: list[Path]) -> Submission:
    """The notebook to mark among a student's files, or a ``ValueError`` with why not.

    `folder` is ``submitted/STUDENT``, and files are named from there.
    """
    visible = [path for path in paths if is_visible(path, folder.parent)]
    notebooks, faults = {}, []
    for path in visible:
        try:
            notebooks[path] = _cells(path)
        except (ValueError, OSError, RecursionError):
            kind = "is damaged" if path.suffix == ".ipynb" else "is no notebook"
            faults.append(f"{listed([path], folder)} {kind}")
    if not notebooks:
        hidden = f"the folder holds only {listed(paths, folder)}"
        raise ValueError(", ".join(faults[:5]) or hidden)
    usual = folder / NOTEBOOK
    named = [path for path in notebooks if path.name == usual.name]
    chosen, *rivals = [usual] if usual in notebooks else named or notebooks
    if rivals:
        raise ValueError(
            f"there are several notebooks ({listed(list(notebooks), folder)}): "
            f"rename the right one to {listed([usual], folder)}"
        )
    visible.remove(chosen)
    return Submission(chosen, notebooks[chosen], visible, _timestamp(folder, paths))


def listed(paths: list[Path], folder: Path) -> str:
    names = [Path(os.path.relpath(path, folder)).as_posix() for path in paths]
    return ", ".join(names[:5] + ["…"] * (len(names) > 5))


def _timestamp(folder: Path, paths: list[Path]) -> datetime | None:
    """From nbgrader's place for it, and never from within a student's upload."""
    for path in paths:
        if [p.lower() for p in path.relative_to(folder.parent).parts[1:]] == _TIMESTAMP:
            with disk.naming(Path(path.name)):
                return parse_utc(path.read_text("utf-8-sig").strip() or None)
    return None


def _cells(path: Path) -> list[Cell]:
    notebook = json.loads(disk.decode(disk.read_bytes(path, _MOST_BYTES)), strict=False)
    try:
        return [_cell(cell) for cell in notebook["cells"]]
    except (TypeError, KeyError, AttributeError) as error:
        raise ValueError("this JSON is no notebook") from error


def _cell(cell: Any) -> Cell:
    """A valid cell with the same text.

    Where nbgrader's metadata is whole, `name` is its id for the cell, and `untouched`
    says whether the cell is as it was handed out.
    """
    text = "".join(cell.get("source") or "").encode(errors="replace").decode()
    kind = cell.get("cell_type")
    fresh = code(text) if kind == "code" else markdown(text)
    if kind == "markdown" and isinstance(cell.get("attachments"), dict):
        fresh["attachments"] = cell["attachments"]
    with suppress(TypeError, KeyError, AttributeError, ValueError):
        roles = cell["metadata"]["nbgrader"]
        fresh["name"] = str(roles["grade_id"])
        checksum = compute_checksum(nbformat.from_dict(cell | {"source": text}))
        fresh["untouched"] = checksum == roles["checksum"]
    return fresh
