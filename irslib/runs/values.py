"""Turning what a user typed into plain data of the type that a parameter has.

Only numbers, lists of numbers, None and strings come out of here. Nothing is evaluated.
"""

import math
import re
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._base import checks, limits
from .._base.chapters import Chapter, require_known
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
_TRUTHS = {
    "true": True,
    "yes": True,
    "1": True,
    "false": False,
    "no": False,
    "0": False,
}
_LONGEST_NUMBER = 400


def resolve(chapter: Chapter, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter of `chapter`: the `given` ones typed, the others at default."""
    parameters = chapter.parameters
    values = {name: parameter.default for name, parameter in parameters.items()}
    for name, value in given.items():
        require_known(f"{chapter.name} parameter", name, parameters)
        values[name] = _typed(name, value, parameters[name].default)
    return values


def interpret(chapter: Chapter, variables: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among a notebook's `variables`, typed as `resolve` types them."""
    values = {}
    for name, (default, _) in chapter.parameters.items():
        # In place of text, a chapter may take an object, such as a pair or a path.
        takes = str | int | float if _is_text(name, default) else object
        if name in variables and isinstance(variables[name], takes):
            values[name] = _typed(name, variables[name], default)
    require_within_limits(values)
    return values


def completed(chapter: Chapter, stored: Mapping[str, Any]) -> dict[str, Any]:
    """A record's parameters, with the defaults of any that `chapter` gained since."""
    return {name: p.default for name, p in chapter.parameters.items()} | dict(stored)


def require_within_limits(values: Mapping[str, Any]) -> None:
    """Refuse an oversized request before a kernel has to start."""
    for name in _LIMITS.keys() & values.keys():
        if (asked := values[name]) is not None:
            largest = max(asked) if isinstance(asked, list) else asked
            limits.require_at_most(name, largest, _LIMITS[name])


def split_values(text: str) -> list[str]:
    """A comma-separated list, whose items may be lists in brackets.

    >>> split_values("10, [16, 24],20x8")
    ['10', '[16, 24]', '20x8']
    """
    items, depth = [""], 0
    for piece in re.split(r"([][(),])", text):
        if piece in ("[", "("):
            depth += 1
        elif piece in ("]", ")"):
            depth -= 1
        if piece == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += piece
    return [item.strip() for item in items]


def _typed(name: str, value: Any, default: Any) -> Any:
    if isinstance(value, str):
        value = value.strip()
        if not value and default != "":
            raise ValueError(f"{name} has no value: is the file cut short?")
    nothing = value is None or str(value).lower() in ("none", "null", "~")
    if nothing and (default is None or name == "bits"):
        return None
    if name in _OPTIONS:
        return checks.choice(name, disk.plain_name(str(value)), _OPTIONS[name])
    if isinstance(default, bool):
        return _TRUTHS[checks.choice(name, str(value).lower(), _TRUTHS)]
    if _is_text(name, default):
        return _text(name, value)
    sample = default[0] if isinstance(default, list) else default
    whole = name in _COUNTS or isinstance(sample, int)
    items = _items(value)
    if items is None:
        number = _number(name, value, whole)
        if isinstance(default, list) and name != "pitch_mm":
            return [number] * (2 if name in _PAIRS else 1)
        return number
    if name in _PAIRS and len(items) != 2:
        raise ValueError(
            f"{name} must be one number or a pair, got {reprlib.repr(value)}"
        )
    if name not in _PAIRS and not (isinstance(default, list) and items):
        kind = "a list of numbers" if isinstance(default, list) else "one number"
        raise ValueError(f"{name} must be {kind}, got {reprlib.repr(value)}")
    return [_number(name, item, whole) for item in items]


def _is_text(name: str, default: Any) -> bool:
    return name in _TEXTS or isinstance(default, str)


def _text(name: str, value: Any) -> str:
    if isinstance(value, list | dict) or value is None:
        raise ValueError(f"{name} must be text, got {reprlib.repr(value)}")
    if name == "file" and value:  # the kernel runs in a folder of its own
        try:
            return str(Path(str(value)).expanduser().absolute())
        except RuntimeError:  # a name such as ~draft.mat, which is nobody's home
            return str(Path(str(value)).absolute())
    return str(value)


def _items(value: Any) -> list[Any] | None:
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", None):
        return list(value)
    if not isinstance(value, str):
        return None
    if value[0] + value[-1] in ("[]", "()"):
        return value[1:-1].split(",")
    parts = re.split(r"(?<=[\d.])\s*[x×]\s*(?=[\d.])", value)
    return parts if len(parts) > 1 else None


def _number(name: str, value: Any, whole: bool) -> int | float:
    if isinstance(value, str):
        limits.require_at_most(f"characters in {name}", len(value), _LONGEST_NUMBER)
        text = re.sub(r"(?<=\d)_(?=\d)", "", value.strip())
        if not disk.NUMBER.fullmatch(text):
            hint = (
                ": write decimals as 0.5, and lists as [16, 24]" if "," in text else ""
            )
            raise ValueError(
                f"{name} must be a number, got {reprlib.repr(value)}{hint}"
            )
        value = int(text) if text.isdigit() else float(text)
    if isinstance(value, int) and abs(value) >= 2**63:
        raise ValueError(f"{name} is too large: about 1e{math.log10(abs(value)):.0f}")
    if whole:
        return checks.integer(name, value, minimum=-(2**63))
    return checks.number(name, value)
