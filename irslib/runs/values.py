"""Turning what a user typed into plain data of the type that a parameter has.

Only what JSON can hold comes out of here. Nothing is evaluated.
"""

import json
import math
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
_WORDS = {"none": None, "null": None, "true": True, "false": False}
_LONGEST_NUMBER = 400


def resolve(chapter: Chapter, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter of `chapter`: the `given` ones typed, the others at default."""
    values, ours = completed(chapter, {}), _book_parameters(chapter)
    for key, value in given.items():
        name = spelling(chapter, key)
        if chapter.parameters[name] == REUSED:
            raise ValueError(f"{name} {REUSED.help}: move that line to a later cell")
        if name in ours:
            values[name] = _typed(name, value, ours[name].default)
        else:
            values[name] = _as_written(name, value, chapter.parameters[name].default)
    return values


def spelling(chapter: Chapter, name: str) -> str:
    """The parameter that `name` means, whatever its case and its dashes."""
    plain = disk.plain_name(name)
    meant = [known for known in chapter.parameters if disk.plain_name(known) == plain]
    if len(meant) > 1:
        raise ValueError(f"{name!r} may mean {' or '.join(meant)}: rename one of them")
    if not meant:
        require_known(f"{chapter.name} parameter", plain, chapter.parameters)
    return meant[0]


def interpret(chapter: Chapter, variables: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among a notebook's `variables`, typed as `resolve` types them."""
    values = {}
    for name, (default, _) in _book_parameters(chapter).items():
        # In place of text, a chapter may take an object, such as a pair or a path.
        takes = str | int | float if _is_text(name, default) else object
        if variables.get(name) is not None and isinstance(variables[name], takes):
            values[name] = _typed(name, variables[name], default)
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


def _as_written(name: str, value: Any, default: Any) -> Any:
    """A parameter that is not the book's. Only its default tells what it may be."""
    if value == default or not isinstance(value, str | list):  # typed already
        return value
    if isinstance(default, str) or name == "file":
        return _text(name, value)
    if isinstance(default, bool):
        return _TRUTHS[checks.choice(name, str(value).lower(), _TRUTHS)]
    listed = isinstance(default, list | tuple)
    sample = default[0] if listed and len({*map(type, default)}) == 1 else None
    if (items := _items(value)) is not None:
        return [_as_written(name, item, sample) for item in items]
    if (text := str(value).strip()).lower() in _WORDS:
        return _WORDS[text.lower()]
    if listed:
        return [_as_written(name, text, sample)] * (2 if name in _PAIRS else 1)
    if not isinstance(default, int | float) and not disk.NUMBER.fullmatch(text):
        return text
    number = _number(name, text, whole=False)
    whole = isinstance(default, int) or (default in (None, ...) and "." not in text)
    return _number(name, text, whole and float(number).is_integer())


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
    if value[:1] + value[-1:] in ("[]", "()"):
        return split_values(value[1:-1])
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
