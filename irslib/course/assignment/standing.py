"""Whether a student has a score. Marking and exporting both ask here, and nowhere else.

A score of 0 means that the student's own code ran in a sound kernel and failed, or that
their folder is empty. Anything else is marked, or gets no score and a note.
"""

import hashlib
import json
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from nbgrader.api import Gradebook, MissingEntry

from .enrolment import folder_name
from .key import read_key
from .marking import KEY, NAME, NOTEBOOK
from .submissions import Submission, handed_in, is_visible, listed, read_submission

# The metadata of a marked notebook: what was marked, by which tests, on which terms,
DIGEST, SCHEME, TERMS = "irslib_digest", "irslib_scheme", "irslib_terms"
# what to tell the lecturer, until it has been run, whether it may be the wrong file,
NOTES, DOUBTS = "irslib_notes", "irslib_doubts"
# and whether its marks are no score, or might be better on another try.
WITHHELD, AGAIN = "irslib_withheld", "irslib_again"
_CHANGED = {
    DIGEST: "changed since marking",
    SCHEME: "the tests have changed",
    TERMS: "the deadline, the penalty or the files have changed",
}


class Standing(NamedTuple):
    """Whether the gradebook's score holds, and whether the work is due for marking."""

    who: str
    notes: list[str]
    has_score: bool = False
    is_absent: bool = False
    is_due: bool = False
    work: Submission | None = None
    waits: bool = False  # for the lecturer to mark the written answer


class Register:
    """The class, what it has handed in, and what has been marked."""

    def __init__(self, course: Any, gradebook: Gradebook, config: Any) -> None:
        self.course, self.gradebook, self.config = course, gradebook, config
        self.entries = read_key(Path(course.root, KEY))["students"]
        try:
            self.assignment = gradebook.find_notebook(NAME, NAME)
        except MissingEntry:
            raise ValueError(f"gradebook.db has no rows for {NAME!r}") from None
        self.submitted = Path(course.root, course.submitted_directory)
        others = {assignment.name for assignment in gradebook.assignments} - {NAME}
        self.files: dict[str, list[Path]] = {}
        for top in sorted(self.submitted.glob("*")):
            paths = list(handed_in(top, others))
            student = top.name if top.name in self.entries else folder_name(top.name)
            if student in self.entries:
                self.files[student] = self.files.get(student, []) + paths
            elif any(is_visible(path, self.submitted) for path in paths):
                self.files[top.name] = paths

    def chosen(self) -> list[str]:
        """Those who are to be marked, and the folders and files that are no one's."""
        pattern = self.course.student_id
        names = [n for n in self.entries | self.files if fnmatchcase(n, pattern)]
        excluded = self.course.student_id_exclude.split(",")
        return sorted(set(names or [pattern]) - set(excluded))

    def standing(self, student: str) -> Standing:
        entry, record = self.entries.get(student), None
        who = f"{entry['name']} ({student})" if entry else student
        with suppress(MissingEntry):
            record = self.gradebook.find_submission(NAME, student)
        paths = self.files.get(student)
        if not entry and (paths or student == self.course.student_id):
            right = f"{self.submitted.name}/ID/{NAME}"
            return Standing(who, [f"{KEY} has no such student: put work in {right}"])
        if not paths and not (record and record.score):
            strays = [self.submitted / n for n in self.files if n not in self.entries]
            strays += [] if self.submitted.is_dir() else [self.submitted]
            unless = f", unless in {listed(strays, self.course.root)}" * bool(strays)
            return Standing(who, [f"nothing handed in{unless}"], not strays, True)
        try:
            work = read_submission(self.submitted / student, paths) if paths else None
        except (OSError, ValueError) as error:
            return Standing(who, [str(error)])
        marked = self.marked(student)
        if work and (why := self._outdated(student, work, record, marked)):
            notes = [f"{why}: run nbgrader autograde"]
            return Standing(who, notes, is_due=True, work=work)
        return _of_marked(who, work, record, marked)

    def _outdated(self, student: str, work: Any, record: Any, marked: Any) -> str:
        if not (record and marked) or DOUBTS in marked:  # or the marking was cut off
            return "not marked"
        # Earlier versions, and nbgrader alone, looked at neither kernel nor deadline.
        is_suspect = record.late_submission_penalty or not record.code_score
        if is_suspect and TERMS not in marked:
            return "marked by an earlier version"
        stamp = self.stamp(student, work, record)
        changed = (key for key in stamp if marked.get(key, stamp[key]) != stamp[key])
        return _CHANGED.get(next(changed, ""), "")

    def stamp(self, student: str, work: Submission, record: Any) -> dict[str, Any]:
        """All that the marks depend on. They are out of date once it changes."""
        code = [cell["source"] for cell in work.cells], self.entries[student]["given"]
        graded = {cell.name for cell in self.assignment.grade_cells}
        cells = self.assignment.source_cells
        terms: list[Any] = [(path.name, path.lstat().st_size) for path in work.others]
        terms.append(work.timestamp)
        if work.timestamp and record.duedate and work.timestamp > record.duedate:
            rules = self.config.LateSubmissionPlugin, self.config.AssignLatePenalties
            terms += [record.duedate, rules]
        return {
            DIGEST: hashlib.sha256(json.dumps(code).encode()).hexdigest(),
            SCHEME: {cell.name: cell.checksum for cell in cells if cell.name in graded},
            TERMS: json.dumps(terms, default=str, sort_keys=True),
        }

    def place(self, student: str) -> Path:
        step = self.course.autograded_directory
        return Path(self.course.format_path(step, student, NAME))

    def marked(self, student: str) -> dict[str, Any]:
        """The metadata of the marked notebook, or nothing if there is none."""
        with suppress(OSError, ValueError, KeyError):
            path = self.place(student) / NOTEBOOK.name
            return json.loads(path.read_bytes())["metadata"]
        return {}


def _of_marked(who: str, work: Any, record: Any, marked: dict[str, Any]) -> Standing:
    """What the lecturer has marked wholly by hand holds in any case."""
    notes, marks = marked.get(NOTES, []), grades(record)
    if record.late_submission_penalty:
        notes.append(f"late: {record.late_submission_penalty:g} marks taken off")
    by_hand = all(grade.manual_score is not None for grade in marks)
    waits = any(g.auto_score is None and g.manual_score is None for g in marks)
    has_score = by_hand or not marked.get(WITHHELD)
    is_due = DIGEST not in marked or marked.get(AGAIN, False) and not by_hand
    return Standing(who, notes, has_score, is_due=is_due, work=work, waits=waits)


def grades(record: Any) -> list[Any]:
    return [grade for notebook in record.notebooks for grade in notebook.grades]
