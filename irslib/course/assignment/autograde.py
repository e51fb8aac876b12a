"""``nbgrader autograde`` for a real class: one student's slip never stops the rest.

A course folder's ``nbgrader_config.py`` calls `configure`, so its name is fixed.

This is the only file that may rebind a class of nbgrader's or use a private name of
it. Try it on a new version before you widen `VERSIONS`, and pyproject.toml with it.
"""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import patch

import nbformat
import nbgrader
from nbgrader import utils
from nbgrader.api import Gradebook
from nbgrader.apps import api, autogradeapp
from nbgrader.converters import Autograde, NbGraderException
from nbgrader.preprocessors import Execute
from packaging.specifiers import SpecifierSet

from ...runs.kernel import encrypt_kernels, own_kernel
from ..writing import notebook_text
from .execution import CarefulExecute
from .grades import GradesExport
from .marking import NAME, NOTEBOOK
from .release import database_url, with_alembic
from .repair import Part, Parts, repaired
from .standing import DIGEST, DOUBTS, NOTES, Register, Standing, grades
from .submissions import Submission, listed

VERSIONS = ">=0.9.4,<0.10"


def require_version() -> None:
    """Exits, since nbgrader would log an error of its settings, and mark without us."""
    if not SpecifierSet(VERSIONS).contains(nbgrader.__version__, prereleases=True):
        raise SystemExit(
            f"irslib cannot mark with nbgrader {nbgrader.__version__}. "
            f'Run: pip install "nbgrader{VERSIONS}"'
        )


def configure(config: Any, config_file: str) -> None:
    """Have nbgrader mark and export with this package's classes."""
    require_version()
    # nbgrader has no setting for this class. These are its command and Formgrader.
    autogradeapp.Autograde = api.Autograde = CarefulAutograde
    config.ExportApp.setdefault("plugin_class", GradesExport)
    os.environ.update(with_alembic())
    folder = Path(config_file).resolve().parent
    if "%" in str(folder):
        config.CourseDirectory.setdefault("db_url", database_url(folder))


class CarefulAutograde(Autograde):
    """Marks our assignment student by student, and any other as nbgrader does."""

    autograde_preprocessors: Any

    @property
    def _is_ours(self) -> bool:
        return self.coursedir.assignment_id.rstrip("/") == NAME

    def init_notebooks(self) -> None:
        if not self._is_ours:
            super().init_notebooks()

    def convert_notebooks(self) -> None:
        if not self._is_ours:
            return super().convert_notebooks()
        self.autograde_preprocessors = [
            CarefulExecute if s is Execute else s for s in self.autograde_preprocessors
        ]
        encrypt_kernels()
        with Gradebook(self.coursedir.db_url) as gradebook:
            try:
                register = Register(self.coursedir, gradebook, self.config)
            except (OSError, ValueError) as error:
                self.log.error("%s. Put it back, or run irslib assignment.", error)
                raise NbGraderException(str(error)) from error
            self._report([self._mark(register, name) for name in register.chosen()])

    def _report(self, everyone: list[Standing]) -> None:
        present = [one for one in everyone if not one.is_absent]
        failed = [one.who for one in present if not one.has_score]
        marked = len(present) - len(failed)
        self.log.info("Marked: %d. Not marked: %d.", marked, len(failed))
        if absent := [one.who for one in everyone if one.is_absent]:
            self.log.warning("Nothing handed in: %s", ", ".join(absent))
        for one in sorted(present, key=lambda one: not one.has_score):
            if not one.has_score:
                self.log.error("NOT MARKED: %s: %s", one.who, "; ".join(one.notes))
            elif one.notes:
                self.log.warning("Look at %s: %s", one.who, "; ".join(one.notes))
        if failed:
            raise NbGraderException(f"not marked: {', '.join(failed)}")

    def _mark(self, register: Register, student: str) -> Standing:
        standing = register.standing(student)
        if standing.work is None or not (standing.is_due or self.force):
            return standing
        submitted = self.coursedir.submitted_directory
        try:
            self._run(register, student, standing.work)
        except Exception as error:
            shutil.rmtree(register.place(student), ignore_errors=True)
            self.log.debug("Marking %s failed", student, exc_info=True)
            reason = str(error).partition("\n")[0] or type(error).__name__
            return Standing(standing.who, [reason])
        finally:
            self.coursedir.submitted_directory = submitted
        register.gradebook.db.expire_all()  # nbgrader wrote by other connections
        return register.standing(student)

    def _run(self, register: Register, student: str, work: Submission) -> None:
        notebook, place = _to_mark(register, student, work), register.place(student)
        if place.exists():
            utils.rmtree(str(place))
        self.notebooks = [str(register.submitted / student / NOTEBOOK)]
        self.run_pre_convert_hook()
        place.mkdir(parents=True)
        for file in work.others:  # the notebook may import or read those beside it
            if file.is_relative_to(work.path.parent) and file.suffix != ".ipynb":
                copy = place / file.relative_to(work.path.parent)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        self.init_assignment(NAME, student)
        nbformat.write(notebook, place / NOTEBOOK.name)
        # nbgrader is to read the repaired copy. The student's file is never changed.
        self.coursedir.submitted_directory = self.coursedir.autograded_directory
        with tempfile.TemporaryDirectory() as scratch:
            # This very Python, without the lecturer's own settings.
            clean = {"IPYTHONDIR": scratch, "MPLBACKEND": "", "PYTHONWARNINGS": ""}
            with patch.dict(os.environ, own_kernel(Path(scratch)) | clean):
                self.convert_single_notebook(str(place / NOTEBOOK.name))
        self.set_permissions(NAME, student)
        self.run_post_convert_hook()


def _to_mark(register: Register, student: str, work: Submission) -> Any:
    """Enter the work in the gradebook, and return its repaired and stamped notebook."""
    gradebook, folder = register.gradebook, register.submitted / student
    with gradebook.db.no_autoflush:  # or SQLAlchemy warns of a half-made record
        gradebook.update_or_create_student(student)
        record = gradebook.update_or_create_submission(
            NAME, student, timestamp=work.timestamp
        )
    stamp, parts = register.stamp(student, work, record), _parts(register.assignment)
    cells, doubts = repaired(work.cells, parts, student, register.entries)
    if work.others:
        doubts.append(f"did not mark {listed(work.others, folder)}")
    is_usual = work.path == folder / NOTEBOOK
    notes = [] if is_usual else [f"marked {listed([work.path], folder)}"]
    own = sorted(g.name for g in grades(record) if g.manual_score is not None)
    if own and register.marked(student).get(DIGEST, stamp[DIGEST]) != stamp[DIGEST]:
        notes.append(f"changed after you marked {', '.join(own)}")
    notebook = nbformat.reads(notebook_text(cells), 4)
    notebook.metadata.update(stamp | {NOTES: notes + doubts, DOUBTS: bool(doubts)})
    return notebook


def _parts(notebook: Any) -> Parts:
    """The assignment's cells, as the gradebook has them."""
    graded = {cell.name: cell.max_score for cell in notebook.grade_cells}
    tasks = {cell.name: cell.max_score for cell in notebook.task_cells}
    answers = {cell.name for cell in notebook.solution_cells}
    parts = {}
    for cell in notebook.source_cells:
        roles = {"grade_id": cell.name, "schema_version": 3, "locked": cell.locked}
        roles |= {"grade": cell.name in graded, "task": cell.name in tasks}
        roles["solution"] = cell.name in answers
        if cell.name in graded | tasks:
            roles["points"] = (graded | tasks)[cell.name]
        parts[cell.name] = Part(cell.cell_type, cell.source, roles)
    return parts
