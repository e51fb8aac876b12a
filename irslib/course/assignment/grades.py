"""``nbgrader export``: a row for each student, under the class list's own id."""

import csv
import io
import re
from collections import Counter
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook, MissingEntry
from nbgrader.plugins import ExportPlugin

from ...files import disk
from ...files.staging import Stage
from .marking import NAME
from .sites import Values
from .standing import Register

_SCORES = "raw_score", "late_submission_penalty", "score"
_COLUMNS = ["assignment", "duedate", "timestamp", "student_id", "last_name"]
_COLUMNS += ["first_name", "email", *_SCORES, "max_score"]  # so far, nbgrader's own
_COLUMNS += ["name", "username", "folder", "note"]


class GradesExport(ExportPlugin):
    """Writes CSV, or a workbook if the name ends in ``.xlsx``."""

    def export(self, gradebook: Gradebook) -> None:
        path = Path(self.to or "grades.csv")
        try:
            rows = self._rows(gradebook)
            if not rows:
                raise ValueError(f"the gradebook has no rows for {path}")
            is_workbook = path.suffix.lower() == ".xlsx"
            with Stage() as stage:
                stage.write(path, _workbook(rows) if is_workbook else self._csv(rows))
        except (OSError, ValueError) as error:
            self.parent.fail("%s", error)
        self.log.info("Exported %d rows to %s", len(rows), path)
        uses = Counter((row["assignment"], row["student_id"]) for row in rows)
        for row in rows:
            name = f"{row['name'] or ''} ({row['folder']})".lstrip()
            if row["score"] is None:
                self.log.warning("%s has no score: %s", name, row["note"])
            if uses[row["assignment"], row["student_id"]] > 1:
                self.log.warning("%s shares an id: upload only one such row", name)

    def _rows(self, gradebook: Gradebook) -> list[Values]:
        register = Register(self.parent.coursedir, gradebook, self.config)
        records = {student.id: student for student in gradebook.students}
        wanted = set(map(str, self.student))
        rows = []
        for assignment in gradebook.assignments:
            if self.assignment and assignment.name not in map(str, self.assignment):
                continue
            for student in register.entries | records:
                entry = register.entries.get(student, {})
                row = _person(student, entry, records.get(student))
                if wanted and wanted.isdisjoint({student, row["student_id"]}):
                    continue
                row |= _marks(gradebook, assignment, student)
                if assignment.name == NAME:
                    standing = register.standing(student)
                    waits = ["the written answer awaits its marks"] * standing.waits
                    row["note"] = "; ".join(standing.notes + waits)
                    row |= {} if standing.has_score else dict.fromkeys(_SCORES)
                rows.append({column: row.get(column) for column in _COLUMNS})
        return rows

    def _csv(self, rows: list[Values]) -> str:
        text = io.StringIO()
        writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
        writer.writeheader()
        for row in rows:
            safe = {column: disk.inert(value) for column, value in row.items()}
            if re.fullmatch(r"[+-][0-9]+", row["student_id"]):  # no formula
                safe["student_id"] = row["student_id"]
            elif safe["student_id"] != row["student_id"]:
                self.log.warning(
                    "A spreadsheet would run the id %s as a formula, so it has a ' in "
                    "front. Export --to grades.xlsx to have it exactly.",
                    row["student_id"],
                )
            writer.writerow(safe)
        return text.getvalue()


def _person(student: str, entry: Values, record: Any) -> Values:
    """From the class list, or else from what was typed into nbgrader."""
    person = {"student_id": entry.get("id", student), "folder": student}
    person |= {field: entry.get(field) for field in ("name", "username", "email")}
    if "first" in entry and "last" in entry:
        person |= {"first_name": entry["first"], "last_name": entry["last"]}
    elif entry:
        last, _, first = entry["name"].partition(", ")
        person |= {"first_name": first, "last_name": last}
    else:
        person |= {"first_name": record.first_name, "last_name": record.last_name}
    if record and not person["email"]:
        person["email"] = record.email
    return person


def _marks(gradebook: Gradebook, assignment: Any, student: str) -> Values:
    marks = {"assignment": assignment.name, "duedate": assignment.duedate}
    marks["max_score"] = assignment.max_score
    try:
        work = gradebook.find_submission(assignment.name, student)
    except MissingEntry:
        return marks | dict.fromkeys(_SCORES, 0.0)
    penalty = work.late_submission_penalty
    scores = work.score, penalty, max(0.0, work.score - penalty)
    marks |= {name: round(s, 6) for name, s in zip(_SCORES, scores, strict=True)}
    return marks | {"timestamp": work.timestamp}


def _workbook(rows: list[Values]) -> bytes:
    """Text is stored as text, so 007 keeps its zeros and =1+1 is no formula."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook()
    for line, values in enumerate([_COLUMNS, *(row.values() for row in rows)], 1):
        for column, value in enumerate(values, 1):
            cell = book.active.cell(line, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                cell.data_type, cell.number_format = "s", "@"
            else:
                cell.value = value
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
