"""JSON files: nested lists are arrays, and a list of flat records is a table."""

import re
from typing import Any

import numpy as np

from ..._base import limits
from .. import disk
from ..csv_rows import Row
from ..guards import DEEPEST_NESTING, MOST_VARIABLES, TABLE_CELLS
from ..variables import Variable, gathered
from . import headings as known, table_arrays
from .choice import Choice
from .plain_text import parse


def read(text: str, choice: Choice) -> list[Variable] | None:
    """The arrays of a text, if it is JSON."""
    if not re.match(r"\s*[\[{]", text):
        return None
    what = "values in a JSON file (save more as .npy or .mat)"
    limits.require_at_most(what, max(map(text.count, ",[{")), TABLE_CELLS)
    try:
        content = disk.parse_json(text, object_pairs_hook=_record, parse_int=float)
    except ValueError as error:
        if error.__cause__ and not re.match(r'[\s\[]*\{\s*"', text):
            return None  # NumPy and MATLAB print brackets too
        raise
    found = _variables(content, "", choice, 0)
    limits.require_at_most("variables", len(found), MOST_VARIABLES)
    return found


def _record(pairs: list[tuple[str, Any]]) -> Any:
    """An object as a dict, or as the complex number or the list that it stands for."""
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("an object has the same key twice")
    if record and list(record) == [str(k) for k in range(len(record))]:
        return list(record.values())
    if len(record) == 2 and all(isinstance(v, float) for v in record.values()):
        parts = {known.role(key): value for key, value in record.items()}
        if parts.keys() == {"re", "im"}:
            return complex(parts["re"], parts["im"])
    return record


def _variables(value: Any, path: str, choice: Choice, depth: int) -> list[Variable]:
    name = path or "table"
    if depth > DEEPEST_NESTING:
        return [Variable.unread(name, "objects that are nested too deeply")]
    if rows := _rows(value):
        return table_arrays.of_cells(name, rows, choice, alone=not path)
    if isinstance(value, list) and value and all(isinstance(v, dict) for v in value):
        keys = dict.fromkeys(key for record in value for key in record)
        limits.require_at_most("keys of records", len(keys) * len(value), TABLE_CELLS)
        value = {key: [record.get(key) for record in value] for key in keys}
    if not isinstance(value, dict):
        return [_array(name, value, choice)]
    found = [
        variable
        for key, item in value.items()
        for variable in _variables(item, f"{path}.{key}".lstrip("."), choice, depth + 1)
    ]
    arrays = [v for v in found if v.size > 2]
    return found + gathered(path or "all_keys", arrays)


def _is_flat(items: Any) -> bool:
    return not any(isinstance(item, list | dict) for item in items)


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and _is_flat(value)


def _rows(value: Any) -> list[Row]:
    """A list of texts, of flat records, or of equal columns that place each cell."""
    table: list[Any] = []
    if isinstance(value, list):
        if all(isinstance(item, str) for item in value):
            table = [[item] for item in value]
        elif all(isinstance(item, dict) and _is_flat(item.values()) for item in value):
            keys = list(value[0])
            table = [keys, *([item.get(key) for key in keys] for item in value)]
    elif isinstance(value, dict) and value.keys() >= {"columns", "data"}:  # from pandas
        data = value["data"]
        rows = [value["columns"], *data] if isinstance(data, list) else []
        if all(map(_is_flat_list, rows)):
            table = rows
    elif isinstance(value, dict):
        columns = {key: item for key, item in value.items() if _is_flat_list(item)}
        roles = set(known.roles(list(columns)))
        equal = len({len(column) for column in columns.values()}) == 1
        if equal and known.cell_pair(roles) and roles & set(known.VALUES):
            table = [list(columns), *zip(*columns.values(), strict=True)]
    texts = (["" if x is None else str(x).strip() for x in row] for row in table)
    return [Row(*numbered) for numbered in enumerate(texts, 1)]


def _array(name: str, value: Any, choice: Choice) -> Variable:
    """A bare array of three axes is also one table, unless that would set the size."""
    if isinstance(value, str):
        return Variable.of(name, value)
    try:
        items = np.array(value, dtype=object)
    except ValueError:
        return Variable.unread(name, "lists of unequal lengths")
    if items.ndim > DEEPEST_NESTING or not _is_flat(items.flat):
        return Variable.unread(name, "lists of unequal lengths")
    cells = [parse(x) if isinstance(x, str) else x for x in items.flat]
    if any(isinstance(cell, str) for cell in cells):
        return Variable.unread(name, "words")
    array = np.reshape([np.nan if c is None else c for c in cells], items.shape)
    if name == "table" and array.ndim == 3 and (choice.cells or len(array) == 1):
        return Variable.of(name, np.concatenate(array), pages=len(array))
    return Variable.of(name, array)
