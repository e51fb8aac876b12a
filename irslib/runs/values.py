"""Turning what a user typed into plain data of the type that a parameter has.

Only what JSON can hold comes out of here. Nothing is evaluated.
"""

import json
import math
import os
import re
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._base import checks, limits
from .._base.chapters import REUSED, Chapter, Parameter, require_known
from ..files import disk
from ..geometry import ANGLE_LAWS
from ..optimize import OBJECTIVES

# These names mean the same in every chapter that has them.
_PAIRS = ("cells", "spacing", "pitch_mm", "modes", "linear_modes", "quadratic_modes")
_COUNTS = ("cells", "modes", "linear_modes", "quadratic_modes")
_OPTIONS = {"angles": ANGLE_LAWS, "objective": OBJECTIVES}
_LIMITS = {
    "cells": limits.CELLS_PER_AXIS,
    "spacing": limits.SPACING,
    "samples": limits.SAMPLES,
    "trials": limits.TRIALS,
    "effort": limits.EFFORT,
}
_TEXTS = ("file", "values", "layout", "variable")
_TRUTHS = dict.fromkeys(("true", "yes", "1"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "0"), False)
_WORDS = {"none": None, "null": None, "~": None, "true": True, "false": False}
_LONGEST_VALUE = 4000


def resolve(chapter: Chapter, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter of `chapter`: the `given` ones typed, the others at default."""
    values, ours = completed(chapter, {}), _book_parameters(chapter)
    for key, value in given.items():
        name = spelling(chapter, key)
        default = (chapter.parameters | ours)[name].default
        values[name] = _typed(name, value, default, ours=name in ours)
    return values


def spelling(chapter: Chapter, given: str) -> str:
    """The parameter that `given` names, whatever its case and its dashes."""
    names = {disk.plain_name(name): name for name in chapter.parameters}
    require_known(f"{chapter.name} parameter", plain := disk.plain_name(given), names)
    if chapter.parameters[names[plain]] == REUSED:
        raise ValueError(f"{given} {REUSED.help}: move one use to a later cell")
    return names[plain]


def interpret(chapter: Chapter, variables: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among a notebook's `variables`, typed as `resolve` types them."""
    values = {}
    for name, (default, _) in _book_parameters(chapter).items():
        # In place of text, a chapter may take an object, such as a pair or a path.
        is_text = name in _TEXTS or isinstance(default, str)
        takes = str | int | float if is_text else object
        if variables.get(name) is not None and isinstance(variables[name], takes):
            values[name] = _typed(name, variables[name], default, ours=True)
    require_within_limits(chapter, values)
    return values


def completed(chapter: Chapter, stored: Mapping[str, Any]) -> dict[str, Any]:
    """A record's parameters, with the defaults of any that `chapter` gained since.

    A default that JSON cannot hold, such as a computed one, is left to the notebook.
    """
    values = {n: p.default for n, p in chapter.parameters.items() if p.default != ...}
    file = values.get("file")
    if isinstance(file, str) and (chapter.path.parent / file).is_file():
        values["file"] = str(chapter.path.parent / file)
    values |= interpret(chapter, values)
    return {n: value for n, value in values.items() if _is_plain(value)} | dict(stored)


def _is_plain(value: Any) -> bool:
    return json.loads(json.dumps(value, skipkeys=True, default=repr)) == value


def _book_parameters(chapter: Chapter) -> dict[str, Parameter]:
    return chapter.original.parameters if chapter.original else {}


def require_within_limits(chapter: Chapter, values: Mapping[str, Any]) -> None:
    """Refuse an oversized request before a kernel has to start."""
    for name in _LIMITS.keys() & values.keys() & _book_parameters(chapter).keys():
        if (asked := values[name]) is not None:
            largest = max(asked) if isinstance(asked, list) else asked
            limits.require_at_most(name, largest, _LIMITS[name])


def split_values(text: str) -> list[str]:
    """A comma-separated list, whose items may be lists in brackets.

    >>> split_values("10, [16, 24],20x8")
    ['10', '[16, 24]', '20x8']
    """
    return [item.strip() for item in re.split(r",(?![^][()]*[])])", text)]


def _typed(name: str, value: Any, default: Any, *, ours: bool) -> Any:
    """`value` in the type of `default`. The book's own names have rules besides."""
    if not ours and value == default:  # as in a record, which holds every default
        return value
    if isinstance(value, str):
        value = value.strip()
        if not value and default != "":
            raise ValueError(f"{name} has no value: is the file cut short?")
    optional = default is None or name == "bits"
    if optional and _WORDS.get(str(value).lower(), value) is None:
        return None
    if ours and name in _OPTIONS:
        return checks.choice(name, disk.plain_name(str(value)), _OPTIONS[name])
    if isinstance(default, bool):
        return _TRUTHS[checks.choice(name, str(value).lower(), _TRUTHS)]
    if isinstance(default, str) or name in (_TEXTS if ours else ["file"]):
        return _text(name, value)
    listed = isinstance(default, list | tuple)
    sample = default[0] if listed and default else default
    read = _read(name, value, fractional=isinstance(sample, float))
    if listed and not isinstance(read, list) and name != "pitch_mm":
        read = [read] * (2 if name in _PAIRS else 1)
    if not ours:
        return read
    whole = name in _COUNTS or isinstance(sample, int)
    if not isinstance(read, list):
        return _number(name, read, whole)
    if not (len(read) == 2 if name in _PAIRS else listed and read):
        kind = "a list of numbers" if listed else "one number"
        kind = "one number or a pair" if name in _PAIRS else kind
        raise ValueError(f"{name} must be {kind}, got {reprlib.repr(value)}")
    return [_number(name, item, whole) for item in read]


def _text(name: str, value: Any) -> str:
    if isinstance(value, list | dict) or value is None:
        raise ValueError(f"{name} must be text, got {reprlib.repr(value)}")
    if name == "file" and value:  # the kernel runs in a folder of its own
        # Path's own method would refuse ~draft.mat, which is nobody's home.
        return str(Path(os.path.expanduser(str(value))).absolute())  # noqa: PTH111
    return str(value)


def _read(name: str, value: Any, *, fractional: bool) -> Any:
    """A list, a number or a word. Unless `fractional`, 2e4 is a whole number."""
    if isinstance(value, str):
        limits.require_at_most(f"characters in {name}", len(value), _LONGEST_VALUE)
        text = re.sub(r"(?<=\d)_(?=\d)", "", value.strip())
        if disk.NUMBER.fullmatch(text):
            number = float(text)
            if fractional or not number.is_integer():
                return number
            return int(text if text.isdigit() else number)
        if text[:1] + text[-1:] in ("[]", "()"):
            limits.require_at_most(f"lists in {name}", sum(map(text.count, "[(")), 100)
            value = split_values(text[1:-1])
        elif all(map(disk.NUMBER.fullmatch, sizes := re.split(" *[x×] *", text))):
            value = sizes
        else:
            return _WORDS.get(text.lower(), value)
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", None):
        return [_read(name, item, fractional=fractional) for item in value]
    return value


def _number(name: str, value: Any, whole: bool) -> int | float:
    if isinstance(value, str):
        hint = ": write decimals as 0.5, and lists as [16, 24]" if "," in value else ""
        raise ValueError(f"{name} must be a number, got {reprlib.repr(value)}{hint}")
    if isinstance(value, int) and abs(value) >= 2**63:
        raise ValueError(f"{name} is too large: about 1e{math.log10(abs(value)):.0f}")
    if whole:
        return checks.integer(name, value, minimum=-(2**63))
    return checks.number(name, value)
