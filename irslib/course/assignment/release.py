"""Having nbgrader move the hidden tests from the source notebook into its gradebook."""

import io
import logging
import os
import sys
import sysconfig
import tempfile
from contextlib import redirect_stderr
from pathlib import Path
from unittest.mock import patch

from nbgrader.api import Gradebook
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from sqlalchemy import URL
from sqlalchemy.exc import DBAPIError

from ...files import disk
from .marking import NAME
from .sites import Values

GRADEBOOK = "gradebook.db"
_NO_TAGS = str.maketrans("<>", "‹›")  # Formgrader puts names into a page as they are


def database_url(folder: Path) -> str:
    """Unlike nbgrader's own, this address survives a % in the path."""
    return URL.create("sqlite", database=str(folder / GRADEBOOK)).render_as_string()


def released(
    folder: Path, source: bytes | None, entries: dict[str, Values]
) -> dict[Path, bytes]:
    """The course folder's new gradebook and release, made in a copy of it.

    `source` is the source notebook, if the folder has none yet.
    """
    own = Path("source", NAME)
    paths = [folder / GRADEBOOK, *(folder / own).rglob("*")]
    inputs = {p.relative_to(folder): p.read_bytes() for p in paths if p.is_file()}
    if source:
        inputs[own / f"{NAME}.ipynb"] = source
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name).resolve()
        with disk.writing(copy.parent):
            for path, content in inputs.items():
                (copy / path).parent.mkdir(parents=True, exist_ok=True)
                (copy / path).write_bytes(content)
        _generate(copy, folder, entries)
        made = [copy / GRADEBOOK, *(copy / "release").rglob("*")]
        return {
            folder / p.relative_to(copy): p.read_bytes() for p in made if p.is_file()
        }


class _FirstFailure(logging.Handler):
    """nbgrader logs the cause of a failure as a traceback, and raises another error."""

    cause: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.cause = self.cause or sys.exception()


def _generate(copy: Path, folder: Path, entries: dict[str, Values]) -> None:
    log, failure = logging.Logger("nbgrader", logging.ERROR), _FirstFailure()
    log.addHandler(failure)
    url = database_url(copy)
    course = CourseDirectory(root=str(copy), assignment_id=NAME, db_url=url)
    try:
        with patch.dict(os.environ, with_alembic()), redirect_stderr(io.StringIO()):
            GenerateAssignment(coursedir=course, force=True, log=log).start()
            _add_students(url, entries)
    except (NbGraderException, DBAPIError, OSError, ValueError) as error:
        cause = failure.cause or error
        if isinstance(cause, DBAPIError):
            what = f"update {folder / GRADEBOOK} in {copy.parent}: {cause.orig}"
        elif isinstance(cause, OSError):
            what = f"work in {copy.parent}: {cause.strerror or cause}"
        else:
            reason = str(cause).partition("\n")[0]
            what = f"use {folder / 'source' / NAME / NAME}.ipynb: {reason}"
        raise ValueError(f"nbgrader cannot {what}. Nothing was changed") from error


def _add_students(url: str, entries: dict[str, Values]) -> None:
    with Gradebook(url) as gradebook:
        for student, entry in entries.items():
            first, last = entry.get("first", ""), entry.get("last", "")
            if not (first and last):
                first, last = "", entry["name"]
            details = {"first_name": first.translate(_NO_TAGS)}
            details["last_name"] = last.translate(_NO_TAGS)
            if "email" in entry:
                details["email"] = entry["email"]
            gradebook.update_or_create_student(student, **details)


def with_alembic() -> dict[str, str]:
    """nbgrader runs `alembic` by name, and our environment need not be activated."""
    folders = [sysconfig.get_path("scripts"), *os.get_exec_path()]
    return {"PATH": os.pathsep.join(dict.fromkeys(folders))}
