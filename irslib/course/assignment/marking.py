"""The tests in the assignment's notebook: `ready` for students, the rest for nbgrader.

nbgrader starts a submission in ``COURSE/autograded/STUDENT/ASSIGNMENT``. That folder,
and nothing in the notebook, says whose answers apply and where the key is. Gradebooks
store the calls to these functions, so their names and arguments are fixed.
"""

import json
import os
import reprlib
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.chapters import source
from ..._base.checks import Floats
from ..checking import NotYet
from . import feedback
from .sites import NEEDED_SNR_DB, Values, margins_db, surface_of

NAME = "codebooks"
KEY = f"{NAME}_key.json"
NOTEBOOK = Path(NAME, f"{NAME}.ipynb")
SHAPES = {
    "aim_deg": (2,),
    "sweep": (2,),
    "user_a_x": (),
    "user_m": (),
    "beams": (3, 2),
    "margins_db": (12,),
}
TOLERANCES = {
    "aim_deg": 0.5,
    "sweep": 0.01,
    "user_a_x": 0.003,
    "user_m": 0.3,
    "margins_db": 0.2,
}
_PARTS = {"aim_deg": ("h", "v"), "sweep": ("β", "Δβ")}
_NULL_DB = -40  # below this, round-off decides a level


def ready(**answers: Any) -> None:
    """Raise `NotYet` unless each answer has the form that its question asks for."""
    for name, answer in answers.items():
        _numbers(name, answer)
    if not _marking_shell():
        print("✓ This has the right form. Whether it is right is marked later.")


def mark(name: str, answer: Any) -> None:
    """Give each number that is the key's, within its tolerance, its share of marks."""
    given, answers = _entry()
    values = _numbers(name, answer)

    def agrees(target: Any) -> Any:
        error = np.atleast_1d(values - target)
        if name in ("sweep", "user_a_x"):
            period = 1 / surface_of(given).spacing[0]
            error[0] -= period * np.rint(error[0] / period)
        return np.abs(error) <= TOLERANCES[name] + 1e-9

    right = agrees(answers[name])
    if right.all():
        return _award(name, 1, f"{name} is right.")
    share = right.mean()
    text = (
        f"{name} should be {answers[name]}, within {TOLERANCES[name]}, "
        f"but is {values.round(4).tolist()}."
    )
    if right.any():
        text += f" Your {_PARTS[name][right.argmax()]} is right."
    for slip in feedback.slips(name, given, answers):
        if agrees(slip.result).all():
            return _award(name, max(share, slip.share), f"{text} {slip.hint}")
    return _award(name, share, f"{text} {feedback.ADVICE[name]}")


def mark_margins(beams: Any, claimed: Any) -> None:
    """Give a share of the marks for each true margin of the student's own beams."""
    true = margins_db(_entry()[0], _numbers("beams", beams))
    values = _numbers("margins_db", claimed)

    def agrees(margins: Floats) -> Any:
        error = true.clip(_NULL_DB) - margins.clip(_NULL_DB)
        return np.abs(error) <= TOLERANCES["margins_db"]

    right = agrees(values)
    if right.all():
        return _award("margins_db", 1, "margins_db is right.")
    text = f"The margins of your beams are {true.round(1).tolist()} dB."
    if agrees(values - NEEDED_SNR_DB).all():
        hint = f"Yours are the SNRs: take off the {NEEDED_SNR_DB} dB that are needed."
        return _award("margins_db", 0.5, f"{text} {hint}")
    text += f" You have {right.sum()} of {right.size} right."
    return _award("margins_db", right.mean(), f"{text} {feedback.ADVICE['margins_db']}")


def mark_design(beams: Any) -> None:
    """Give a share of the marks for each doorway that the beams serve."""
    given, pairs = _entry()[0], _numbers("beams", beams)
    margins = margins_db(given, pairs)
    served = margins >= 0
    text = f"Your beams serve {served.sum()} of {served.size} doorways."
    if not served.all():
        text += (
            f" The worst, at {given['doorways_deg'][margins.argmin()]}°, is "
            f"{-margins.min():.2f} dB short. {feedback.design_hint(given, pairs)}"
        )
    _award("beams", served.mean(), f"{text}\n\n{feedback.levels(given, pairs)}")


def _award(name: str, share: float, text: str) -> None:
    """nbgrader gives nothing for an error, a displayed number's worth, or else all."""
    text = text.replace(". ", ".\n")  # nbgrader's feedback page does not wrap lines
    if share == 1:
        print(f"✓ {text}")
        return
    points = _points(name)
    if not share or not points:
        raise NotYet(text)
    earned = round(float(share) * points, 2)
    print(f"{earned:g} of {points:g} marks.\n{text}")
    sys.displayhook(_Marks(earned))


class _Marks(float):
    """Is displayed in full, whatever ``%precision`` the student has set."""

    def __repr__(self) -> str:
        return f"{self:g}"


def _points(name: str) -> float:
    """What the test of this answer is worth, since a lecturer may have changed it."""
    if not _marking_shell():
        return 0
    for cell in json.loads((_folder() / NOTEBOOK.name).read_bytes())["cells"]:
        roles = cell["metadata"].get("nbgrader", {})
        if roles.get("grade") and f"ready({name}=" in source(cell):
            return float(roles["points"])
    raise LookupError(f"no test has the line ready({name}={name}): put it back")


def _numbers(name: str, answer: Any) -> Floats:
    shape = SHAPES[name]
    with suppress(TypeError, ValueError, OverflowError):
        values = np.asarray(answer, float).squeeze()
        if values.shape == shape and np.isfinite(values).all():
            return values
    form = f"finite numbers of shape {shape}" if shape else "one finite number"
    raise NotYet(f"{name} should be {form}, but is {reprlib.repr(answer)}.")


def _entry() -> tuple[Values, Values]:
    here = _folder()
    student, key = here.parent.name, here.parent.parent.parent / KEY
    students = json.loads(key.read_text("utf-8"))["students"]
    if student not in students:
        raise LookupError(f"{KEY} has no student {student!r}: check the folder's name")
    return students[student]["given"], students[student]["answers"]


def _folder() -> Path:
    """Where the notebook was started, wherever the student's code has gone since."""
    shell = _marking_shell()
    return Path(shell.starting_dir) if shell else Path.cwd()


def _marking_shell() -> Any:
    """IPython's shell if this is a kernel of ``nbgrader autograde``, or else None."""
    if os.environ.get("NBGRADER_EXECUTION") == "autograde" and "IPython" in sys.modules:
        return sys.modules["IPython"].get_ipython()
    return None


def _forgive_habits(shell: Any) -> None:
    """Go on with a cell after a line that works only on the student's own computer.

    Such a line names a folder, a package or a window, or asks for input. A stub that
    was left in is passed over too. Any other error ends its cell, as it did for them.
    """
    from IPython.core.error import UsageError

    run_statement, forgiven = shell.run_code, set()

    async def run_and_go_on(statement: Any, result: Any, **options: Any) -> bool:
        if not await run_statement(statement, result, **options):
            return False
        error, cell = result.error_in_exec, result.info.raw_cell
        if isinstance(error, ImportError | OSError | RuntimeError | UsageError):
            forgiven.add(cell)
        return not (cell in forgiven and isinstance(error, Exception))

    shell.run_code = run_and_go_on
    shell.push({"exit": sys.exit, "quit": sys.exit})  # these end the cell alone


# The notebook's set-up cell imports this module, ahead of the student's code.
if _marking_shell():
    _forgive_habits(_marking_shell())
