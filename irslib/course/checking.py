"""Judging a student's function, and saying what is wrong with it."""

import copy
import io
import reprlib
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

import numpy as np

from .._base.chapters import require_known
from .tasks import TASKS, Task

_SHOWN = 8  # the most numbers of one array that a message spells out
_HALF = "That is half the level: is it one axis of two, or an amplitude not squared?"


class NotYet(AssertionError):
    """The answer to a coding task is missing or wrong."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback through the checker."""
        return [f"✗ {self}"]


def check(answer: Callable[..., Any]) -> None:
    """Try an answer to one of the book's coding tasks, and say whether it is right.

    It prints a line with ✓ if the answer is right on all of the task's test cases.

    A chapter marks its own solution with ``@check.solution``, so that running it
    leaves your answer in place. Only while yours is blank is the book's judged, and
    the line then says so.

    Parameters
    ----------
    answer
        The function itself, under the name that the exercise gives it. That name
        chooses the task.

    Raises
    ------
    NotYet
        If the answer is blank or wrong. The message gives the first case that fails,
        and names the slip if it is a usual one.
    ValueError
        If no task has this name.
    """
    if not callable(answer):
        raise NotYet(
            "Give check the function itself, without brackets or quotes, "
            f"and not {reprlib.repr(answer)}."
        )
    name = getattr(answer, "__name__", repr(answer))
    require_known("task", name, TASKS)
    task = TASKS[name]
    for case in task.cases:
        call = f"{name}({', '.join(map(_brief, case))})"
        result = _numbers(call, _run(name, call, answer, case))
        if fault := _fault(name, case, result):
            raise NotYet(f"{call} {fault}")
    verdict = f"is right on all {len(task.cases)} test cases."
    if hasattr(answer, "from_the_book"):
        print(f"✓ The book's solution {verdict} Fill in {name} to have yours judged.")
    else:
        print(f"✓ {name} {verdict}")


def _solution(function: Any) -> Any:
    """The reader's function of the same name, or the book's while theirs is blank."""
    function.from_the_book = True
    own = function.__globals__.get(function.__name__, function)
    return function if hasattr(own, "from_the_book") or _is_blank(own) else own


check.solution = _solution  # type: ignore[attr-defined]


def _is_blank(function: Any) -> bool:
    def blank() -> Any:
        return ...

    if (code := getattr(function, "__code__", None)) is None:
        return False
    return code.co_code == blank.__code__.co_code and ... in code.co_consts


def _run(
    name: str, call: str, answer: Callable[..., Any], case: tuple[Any, ...]
) -> Any:
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            given = answer(*copy.deepcopy(case))
    except Exception as error:
        raise NotYet(f"{call} raised {type(error).__name__}: {error}") from error
    finally:
        print(printed.getvalue(), end="")
    if given is Ellipsis:
        raise NotYet(f"{name} is still blank: replace the ... with your answer.")
    if given is None and printed.getvalue():
        raise NotYet(f"{name} prints its result, but must return it: use return.")
    if given is None:
        raise NotYet(f"{name} gave nothing: it is still blank, or lacks a return.")
    return given


def _numbers(call: str, given: Any) -> Any:
    try:
        if np.asarray(given).dtype.kind in "US":
            raise TypeError
        return np.asarray(given, complex)
    except (TypeError, ValueError):
        raise NotYet(
            f"{call} should give numbers, but gave {reprlib.repr(given)}."
        ) from None


def _fault(name: str, case: tuple[Any, ...], result: Any) -> str | None:
    task = TASKS[name]
    expected = np.asarray(task.expected(*case))
    if not np.iscomplexobj(expected):
        expected = expected.astype(float)  # a count or a truth value is a number too
    if result.size == expected.size == 1:
        result = result.reshape(expected.shape)
    if result.shape != expected.shape:
        return f"should have shape {expected.shape}, but has {result.shape}."
    wrong = ~_close(task, result, expected)
    if task.ends:
        low, high = task.ends
        wrong |= (result.real < low - task.atol) | (result.real > high + task.atol)
    if not wrong.any():
        return None
    slips = [(mistake(*case), hint) for mistake, hint in task.mistakes]
    slips.append((-expected, "Only the sign is wrong."))
    if name.endswith("_db"):
        slips.append((10 ** (expected / 10), "That is a linear power: give it in dB."))
        slips.append((expected / 2, _HALF))
    elif np.isrealobj(expected) and (expected > 0).all():
        hint = "That is in dB: give the linear value, with no logarithm."
        slips += [(factor * np.log10(expected), hint) for factor in (10, 20)]
        slips.append((np.sqrt(expected), "That is its root, or amplitude: square it."))
    hints = (
        hint
        for slip, hint in slips
        if np.shape(slip) == result.shape and _close(task, result, slip).all()
    )
    return f"{_difference(result, expected, wrong)} {next(hints, task.advice)}"


def _close(task: Task, result: Any, expected: Any) -> Any:
    with np.errstate(invalid="ignore"):
        if task.period:
            turns = np.rint((result - expected).real / task.period)
            result = result - task.period * turns
        return np.isclose(result, expected, rtol=task.rtol, atol=task.atol)


def _difference(result: Any, expected: Any, wrong: Any) -> str:
    """The first wrong number and the right one, with digits enough to differ."""
    index = tuple(np.argwhere(wrong)[0].tolist())
    given, right = result[index], expected[index]
    given = given if given.imag else given.real
    digits = next((n for n in range(4, 17) if f"{given:.{n}g}" != f"{right:.{n}g}"), 17)
    place = f" at {list(index)}" if index else ""
    count = f" Wrong values: {wrong.sum()} of {wrong.size}." if index else ""
    return f"gave {given:.{digits}g}{place}, but should give {right:.{digits}g}.{count}"


def _brief(argument: Any) -> str:
    if isinstance(argument, np.ndarray) and argument.size > _SHOWN:
        return f"<array of shape {argument.shape}>"
    if isinstance(argument, np.ndarray | np.generic):
        argument = argument.tolist()
    if isinstance(argument, list):
        return f"[{', '.join(map(_brief, argument))}]"
    return f"{argument:.6g}" if isinstance(argument, float) else repr(argument)
