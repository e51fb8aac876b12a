"""Running a submission so that a cell which hangs or crashes spares the others."""

import re
from copy import deepcopy
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader import utils
from nbgrader.preprocessors import Execute

from .marking import SHAPES
from .standing import AGAIN, DOUBTS, NOTES, WITHHELD

_MOST_OUTPUTS, _MOST_CHARACTERS = 200, 20_000
_OWN_READY = "from irslib.course.assignment.marking import ready\n"
_STOPPED = {
    "CellTimeoutError": "ran out of time",
    "DeadKernelError": "hung or crashed Python, and was left out",
}
# All that our tests say of a wrong or a missing answer. A lecturer may add an assert.
_VERDICT = re.compile(f"NotYet|AssertionError|NameError: name '({'|'.join(SHAPES)})'")
# Errors that the same code need not meet on the student's own computer.
_OF_THE_MACHINE = re.compile(
    r"\w*(Import|NotFound|OS|Permission|URL|Memory|Timeout|DeadKernel|Usage|Tcl)Error"
    r"|StdinNotImplementedError|AttributeError: (module|`np)"
)
# A package is missing, and then a name. Colab's own package cannot be installed.
_LACKED = re.compile("No module named '(?!google).*NameError")


class CarefulExecute(Execute):
    """Runs each test in its place and again at the end, where the better mark counts.

    So an answer may be finished below its test, and a later cell may reuse its name.
    """

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        tests = [place for place, cell in enumerate(nb.cells) if _is_test(cell)]
        fatal: set[int] = set()
        while (trial := self._trial(nb, tests, fatal, resources)) is None:
            self.log.warning("The kernel hung or died: leaving out that cell")
        repeats = dict(zip(tests, trial.cells[len(nb.cells) :], strict=True))
        for place, (cell, run) in enumerate(zip(nb.cells, trial.cells, strict=False)):
            if place in repeats:
                run = _better(run, repeats[place])
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = run.outputs, run.execution_count
        for place in fatal:
            text = "This cell hung or crashed Python, so it was left out."
            error = new_output("error", ename="DeadKernelError", traceback=[text])
            nb.cells[place].outputs = [error]
        nb.metadata.language_info = trial.metadata.language_info
        _judge(nb)
        return nb, resources

    def _trial(
        self, nb: NotebookNode, tests: list[int], fatal: set[int], resources: Any
    ) -> NotebookNode | None:
        """A copy that has been run, or None after adding a cell to `fatal`."""
        trial = deepcopy(nb)
        trial.metadata.kernelspec.name = "python3"  # and not the lecturer's editor's
        for place in fatal:
            trial.cells[place].source = ""
        for place in tests:
            trial.cells[place].source = _OWN_READY + trial.cells[place].source
            trial.cells.append(deepcopy(trial.cells[place]))
        self._suspect: int | None = None
        try:
            super().preprocess(trial, resources)
        except (DeadKernelError, CellTimeoutError):
            if self._suspect is None:
                raise
            fatal.add(self._suspect)
            return None
        return trial

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        is_students = cell.cell_type == "code" and not utils.is_locked(cell)
        if is_students and cell.source.strip():
            self._suspect = index
        return super().preprocess_cell(cell, resources, index)

    def output(self, outs: list[NotebookNode], msg: Any, *rest: Any) -> Any:
        """Keep only the start of what a cell prints, which may be without end."""
        if len(outs) >= _MOST_OUTPUTS and msg["msg_type"] in ("stream", "display_data"):
            return None
        if msg["msg_type"] == "stream":
            msg["content"]["text"] = msg["content"]["text"][:_MOST_CHARACTERS]
        return super().output(outs, msg, *rest)


def _is_test(cell: NotebookNode) -> bool:
    return utils.is_grade(cell) and not utils.is_solution(cell)


def _better(first: NotebookNode, second: NotebookNode) -> NotebookNode:
    for cell in first, second:  # nbgrader would take any warning for a wrong answer
        cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    return max(first, second, key=lambda run: (_score(run), bool(_fault(run))))


def _score(cell: NotebookNode) -> float:
    return utils.determine_grade(cell)[0] or 0


def _name(cell: NotebookNode) -> str:
    return cell.metadata.get("nbgrader", {}).get("grade_id", "an added cell")


def _errors(cell: NotebookNode) -> list[str]:
    errors = [out for out in cell.get("outputs", []) if out.output_type == "error"]
    return [f"{error.ename}: {error.evalue}".splitlines()[0] for error in errors]


def _fault(cell: NotebookNode) -> str:
    """How a cell of ours failed, unless that was its verdict on an answer."""
    is_our_test = _name(cell).removesuffix("-test") in SHAPES
    for error in _errors(cell):
        if _name(cell) == "set-up" or is_our_test and not _VERDICT.match(error):
            return f"the assignment's own cell {_name(cell)} ended in {error}"
    return ""


def _judge(nb: NotebookNode) -> None:
    """Note what went wrong, and whether the marks can stand.

    They cannot if the kernel was unsound, which our own cells show, or lacked a package
    that an answer needed. Nor can they if no test was passed while the cause may
    lie with this machine, or with the choice of file.
    """
    tests = [cell for cell in nb.cells if _is_test(cell)]
    passed = [_score(cell) >= cell.metadata.nbgrader.points for cell in tests]
    notes, costly = [], []
    for cell in nb.cells:
        for error in [] if _is_test(cell) else _errors(cell):
            kind = error.partition(":")[0]
            costly += [] if all(passed) else [error]
            if kind in _STOPPED:
                notes.append(f"{_name(cell)} {_STOPPED[kind]}")
            elif costly and kind not in ("NotImplementedError", "NotYet"):
                notes.append(f"{_name(cell)} ended in {error[:80]}")
    if not any(map(_score, tests)):
        notes.append("no test gave a mark: is this the right file?")
    fault = next(filter(None, map(_fault, nb.cells)), "")
    unanswered = any("NameError" in error for cell in tests for error in _errors(cell))
    lacked = unanswered and _LACKED.search(" ".join(costly))
    again, found = any(map(_OF_THE_MACHINE.match, costly)), nb.metadata
    in_doubt = (found.pop(DOUBTS) or again) and not any(passed)
    found[NOTES] += [fault] if fault else list(dict.fromkeys(notes))
    found[WITHHELD] = bool(fault or lacked or in_doubt)
    found[AGAIN] = again or found[WITHHELD]
