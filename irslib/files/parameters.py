"""Parameter files in YAML or JSON, and the record of an earlier run."""

import re
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from .._base import checks, extras, limits
from . import disk
from .guards import DEEPEST_NESTING

RECORD_VERSION = 1


def read_parameters(path: Path, chapter: str) -> dict[str, Any]:
    """The names and values in a file. YAML values stay text, for the caller to type."""
    suffix = disk.suffix(path, (".yaml", ".yml", ".json"))
    with disk.naming(path):
        text = disk.decode(disk.read_bytes(path, limits.PARAMETER_FILE_BYTES))
        content = _json(text) if suffix == ".json" else _yaml(text)
        if not isinstance(content, dict) or not content:
            raise ValueError("expected names with values, such as 'cells: 20'")
        if "format_version" not in content:
            return content
        require_record(content)
        if content["chapter"] != chapter:
            raise ValueError(
                f"this records a run of {content['chapter']}, not {chapter}"
            )
        return content["parameters"]


def require_record(content: Any) -> None:
    if not isinstance(content, dict) or "format_version" not in content:
        raise ValueError("this is not the record of a run")
    if checks.integer("format_version", content["format_version"]) > RECORD_VERSION:
        raise ValueError("a later irslib wrote this record: upgrade irslib")
    if "chapter" not in content or not isinstance(content.get("parameters"), dict):
        raise ValueError("the record lacks its chapter or its parameters")


def _unique(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if disk.plain_name(key) in content:
            raise ValueError(f"{key!r} is given twice")
        content[disk.plain_name(key)] = value
    return content


def _json(text: str) -> Any:
    # How deep the parser itself will go differs between versions of Python.
    tokens = re.findall(r'"(?:[^"\\]|\\.)*+"?|[][{}]', text)
    steps = {"[": 1, "{": 1, "]": -1, "}": -1}
    depths = accumulate(steps.get(token, 0) for token in tokens)
    if max(depths, default=0) > DEEPEST_NESTING:
        raise ValueError("the values are nested too deeply")
    return disk.parse_json(text, object_pairs_hook=_unique)


def _yaml(text: str) -> Any:
    """Parse without constructing: YAML's own typing reads 1e5 as text and 010 as 8."""
    extras.require("run", "reading YAML", "yaml")
    import yaml

    room = len(text)

    def value(node: Any, depth: int = 0) -> Any:
        nonlocal room
        line = node.start_mark.line + 1
        # Without aliases, the values cannot be longer than the file.
        if isinstance(node, yaml.ScalarNode):
            room -= max(1, len(node.value))
        if room < -limits.PARAMETER_FILE_BYTES // 16:
            raise ValueError("its aliases (*name) repeat far too many values")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise ValueError(f"line {line}: the tag {node.tag} is not allowed")
        if isinstance(node, yaml.ScalarNode):
            return node.value
        if isinstance(node, yaml.SequenceNode) and depth == 0:
            return [value(item, 1) for item in node.value]
        raise ValueError(f"line {line}: expected a value or a plain list of values")

    # The parser is slow enough to look stuck on a file of many thousands of values.
    items = sum(map(text.count, ",[{*\n"))
    limits.require_at_most("lines and list items", items, limits.PARAMETER_ITEMS)
    try:
        root = yaml.compose(text.expandtabs(4), yaml.SafeLoader)
    except RecursionError:
        raise ValueError("the values are nested too deeply") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", at line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise ValueError(
            f"not valid YAML, or cut short{place}: {problem}. A title needs a leading #"
        ) from error
    if not isinstance(root, yaml.MappingNode):
        return None
    return _unique((value(key, 1), value(item)) for key, item in root.value)
