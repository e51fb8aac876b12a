"""Reading a table by its columns: some say where a number belongs, and some hold it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import Ints
from ..variables import FULL_RECTANGLES, Variable, in_words
from . import headings as known
from .by_position import order_of_rows, with_order_of_headings
from .choice import Choice, Taken
from .labels import counts, direction, evenly_spaced
from .table_body import Frame
from .values import amplitude_doubts

Roles = dict[int, str | None]
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001}


class _Axis(NamedTuple):
    """A column's place, its distinct values in order, and each row's among them."""

    column: int
    levels: NDArray[Any]
    ranks: Ints


def variable(frame: Frame, choice: Choice) -> Variable | None:
    """The phases of a table whose headings, or whose user, say what its columns hold.

    None if neither does, so that its cells count by position.
    """
    taken = choice.taken(frame.headings)
    roles = _roles(frame, taken, choice.dropped(frame.headings))
    pair = _cell_pair(frame, roles)
    columns = _value_columns(frame, roles, taken)
    if not columns and (pair or list(roles.values()) == ["amplitude"]):
        raise ValueError(
            f"by their headings, {_titles(frame, list(roles))} hold no phases. Name "
            "the column that does with columns (--columns), as in 'phase=3'"
        )
    if not columns or not (taken or _is_understood(frame, roles, columns)):
        return None
    _require_aligned(frame)
    doubts = [] if taken else _choice_doubts(frame, roles, columns)
    roles |= {column: "phase" for column in columns if roles[column] in (None, "angle")}
    if not taken:
        _require_one_quantity(frame, roles, columns, listed=bool(pair))
    numbers = _numbers(frame, roles, columns)
    minus = {item.column for item in taken if item.reversed}
    if pair:
        found = _by_two_axes(frame, roles, pair, minus, numbers)
    else:
        found = _by_rows(frame, roles, numbers)
        doubts += order_of_rows(frame, _having(roles, "cell"))
        if numbers.shape[1] == len(columns) > 1 and not taken:
            found = with_order_of_headings(found, frame, columns)
    doubts += _left_out_doubts(frame, roles) + _scale_doubts(frame, columns, numbers)
    unknown = [c for c, role in roles.items() if role is None and not frame.is_text(c)]
    guessed = bool(unknown) and not taken
    about = [f"from {_titles(frame, columns)}", found.about]
    if guessed:
        about.append(f"without {_titles(frame, unknown)}")
    return replace(
        found,
        about=", ".join(filter(None, about)),
        values=known.common_unit([frame.headings[column] for column in columns]),
        doubts=(*frame.doubts, *found.doubts, *doubts),
        columns=[column + 1 for column in columns],
        guessed=guessed,
    )


def _roles(frame: Frame, taken: list[Taken], dropped: set[int]) -> Roles:
    """The role of each column that holds anything and is not dropped."""
    roles = dict(enumerate(known.roles(frame.headings)))
    if frame.corner:  # a word such as "phase" in the corner is a title
        roles |= {
            column: "other"
            for column in range(frame.corner)
            if roles[column] not in known.PLACES
        }
    if given := {item.role for item in taken if item.role}:
        outvoted = given | {f"i{role}" for role in given}
        roles = {c: "other" if r in outvoted else r for c, r in roles.items()}
        roles |= {item.column: item.role for item in taken if item.role}
    used = {k for _, cells in frame.body for k, cell in enumerate(cells) if cell != ""}
    used |= {item.column for item in taken}
    return {c: role for c, role in roles.items() if c in used and c not in dropped}


def _having(roles: Roles, *wanted: str | None) -> list[int]:
    return [column for column, role in roles.items() if role in wanted]


def _cell_pair(frame: Frame, roles: Roles) -> tuple[int, int] | None:
    """The two columns that place a cell. Positions count for more than indices."""
    along = [found[0] for axis in "xyz" if (found := _having(roles, axis))]
    varying = [column for column in along if len(set(frame.column(column))) > 1]
    if len(varying) == 3:
        raise ValueError(
            f"{_titles(frame, varying)} all vary, but only flat surfaces are "
            "modelled. Leave one out with drop_columns (--drop-columns)"
        )
    if len(varying) == 2:  # which may be a wall in the plane of x and z
        return varying[0], varying[1]
    if pair := known.cell_pair(roles.values()):
        return _having(roles, pair[0])[0], _having(roles, pair[1])[0]
    return None


def _value_columns(frame: Frame, roles: Roles, taken: list[Taken]) -> list[int]:
    named = [
        item.column
        for item in taken
        if item.column in roles and roles[item.column] in (None, *known.VALUES)
    ]
    plain = [item.column for item in taken if not item.role and item.column in roles]
    angles = [column for column in plain if roles[column] == "angle"]
    if named and {roles[column] for column in named} in ({"re"}, {"im"}):
        return _having(roles, "re", "im")
    if named or angles:
        return named or angles
    if plain and len(plain) == len(taken) == 1:
        raise ValueError(
            f"by its heading, {frame.title(plain[0])} holds no phases. If it does, "
            f"give columns (--columns) 'phase={plain[0] + 1}'"
        )
    for wanted in ("phase",), ("re", "im"), (None,), ("angle",):
        found = [c for c in _having(roles, *wanted) if not frame.is_text(c)]
        if wanted == (None,) and any(frame.headings[column] for column in found):
            found = [column for column in found if frame.headings[column]]
        if found:
            return found
    return []


def _is_understood(frame: Frame, roles: Roles, columns: list[int]) -> bool:
    """Whether the headings name the values, or else only what stands beside them."""
    if any(roles[column] for column in columns):
        return True
    others = [c for c, role in roles.items() if role and not frame.is_text(c)]
    beside = all(not columns[0] < column < columns[-1] for column in others)
    if frame.corner:
        return any(roles[column] in known.PLACES for column in others)
    return bool(others) and (beside or _cell_pair(frame, roles) is not None)


def _require_aligned(frame: Frame) -> None:
    """A lost or added cell would move the numbers after it under other headings."""
    ends = [
        max((k for k, c in enumerate(cells, 1) if not isinstance(c, str)), default=0)
        for _, cells in frame.body
    ]
    usual = int(np.bincount(ends).argmax())
    for (line, cells), end in zip(frame.body, ends, strict=True):
        unheaded = end > usual and not frame.headings[end - 1]
        if unheaded or len(cells) < usual:
            raise ValueError(
                f"line {line} has {len(cells)} cells, but others have {usual}: a cell "
                "was added or lost, or the file is cut short"
            )


def _require_one_quantity(
    frame: Frame, roles: Roles, columns: list[int], listed: bool
) -> None:
    """Several columns are modes or cells only if they are a series, as e0, e1, …."""
    names = [frame.headings[column] for column in columns]
    if len(columns) == 1 or frame.corner or roles[columns[0]] in ("re", "im"):
        return
    in_series = known.series(names)
    if len(in_series) == len(columns):
        return
    if listed or len({known.unit(name) for name in names}) > 1:
        raise ValueError(
            f"the phases could be in {_titles(frame, columns, 'or')}. Choose one with "
            "variable (--variable), or take several as modes with columns (--columns)"
        )
    if 2 * len(in_series) > len(columns):
        odd = [column for k, column in enumerate(columns) if k not in in_series]
        raise ValueError(
            f"{_titles(frame, odd)} may hold labels. Name the columns to take with "
            "columns (--columns), or those to drop with drop_columns (--drop-columns)"
        )


def _numbers(frame: Frame, roles: Roles, columns: list[int]) -> NDArray[Any]:
    real, imaginary = ([c for c in columns if roles[c] == p] for p in ("re", "im"))
    if not real and not imaginary:
        return frame.numbers(columns)
    if not len(real) == len(imaginary) == len(columns) / 2:
        raise ValueError(
            f"{_titles(frame, columns)} must be real and imaginary parts in pairs. "
            "Name them with columns (--columns), as in 're=3,im=4'"
        )
    return frame.numbers(real) + 1j * frame.numbers(imaginary)


def _by_two_axes(
    frame: Frame,
    roles: Roles,
    pair: tuple[int, int],
    minus: set[int],
    numbers: NDArray[Any],
) -> Variable:
    """A list with a row for each cell, as an array of shape (M, Q_x, Q_y)."""
    axes = [_grid_axis(frame, column, column in minus) for column in pair]
    order, shape, doubts = _order(frame, roles, axes)
    array = np.moveaxis(numbers[order].reshape(*shape, -1), -1, 1)
    layouts = ("m x y", "m y x") if roles[pair[0]] == "i" else ("m x y",)
    return replace(
        Variable.of("", array.reshape(-1, *shape[1:])),
        layouts=layouts,
        about=f"placed by {_titles(frame, pair)}",
        pitch_mm=_pitch_mm(frame, axes),
        doubts=doubts,
    )


def _by_rows(frame: Frame, roles: Roles, numbers: NDArray[Any]) -> Variable:
    """A table whose rows have at most a mode and one index, with its rows in order."""
    numeric = {c: role for c, role in roles.items() if not frame.is_text(c)}
    is_list = numbers.shape[1] == 1
    keys = _having(numeric, "cell") or _having(numeric, "ix", "iy", "x", "y", "i", "j")
    if not keys:
        keys = [c for c in _having(numeric, "counter") if _all_differ(frame, c)]
    if not is_list:  # each row stays a mode of its own, whatever its angles or name
        roles = {c: role for c, role in numeric.items() if role != "angle"}
    falling = bool(keys) and roles[keys[0]] not in ("cell", "counter") and not is_list
    axes = []
    if keys and _all_differ(frame, keys[0]):
        axes = [_rank_in_mode(frame, roles, keys[0])]
    elif keys:
        axes = [_grid_axis(frame, keys[0], False)]
    order, shape, doubts = _order(frame, roles, axes or [_rank_in_mode(frame, roles)])
    places = order.reshape(shape)
    falling = falling and direction(places[0]) < 0
    if falling:  # the rows stay as the file shows them, which is what a layout names
        order = places[:, ::-1].ravel()
    found = replace(Variable.of("", numbers[order]), doubts=doubts)
    if is_list and shape[0] > 1:
        flat = Variable.of("", numbers[order].reshape(shape))
        return replace(flat, layouts=("m (x y)", "m (y x)"), doubts=doubts)
    pages = shape[0] if shape[1] > 1 else 1
    return replace(found, pages=pages, falling=(-2,) if falling else ())


def _all_differ(frame: Frame, column: int) -> bool:
    return len(set(frame.column(column))) == len(frame.body)


def _real(frame: Frame, column: int) -> NDArray[Any]:
    values = frame.numbers([column])[:, 0]
    if values.imag.any():
        raise ValueError(f"{frame.title(column)} must hold real numbers")
    return values.real


def _grid_axis(frame: Frame, column: int, minus: bool) -> _Axis:
    """Positions that differ only by rounding are the same line of cells."""
    values = _real(frame, column)
    distinct, index = np.unique(-values if minus else values, return_inverse=True)
    gaps = np.diff(distinct)
    are_whole = (distinct == np.rint(distinct)).all() and gaps.min(initial=2) == 1
    starts = gaps > (0 if are_whole else 0.1 * gaps.max(initial=0))
    levels = distinct[np.r_[True, starts]]
    as_written = -levels if minus else levels
    if not evenly_spaced(levels, 0.2):
        k = int(np.diff(levels).argmax())
        low, high = sorted(as_written[k : k + 2])
        raise ValueError(
            f"{frame.title(column)} is not evenly spaced: it steps from {low:g} to "
            f"{high:g}. {FULL_RECTANGLES}"
        )
    return _Axis(column, as_written, np.r_[0, starts.cumsum()][index])


def _modes(frame: Frame, roles: Roles) -> tuple[list[int], Ints]:
    """The columns that tell the modes apart, and the mode of each row."""
    columns = _having(roles, "mode")
    if not columns and _having(roles, "ix", "x") and _having(roles, "iy", "y"):
        columns = [
            c for c in _having(roles, "i") if known.key(frame.headings[c]) == "m"
        ]
    if not columns:  # a beam's angles stay the same for all of its cells
        columns = [
            column
            for column in _having(roles, "angle")
            if _having(roles, "phase", "re") and not _is_cell_data(frame, roles, column)
        ]
    codes = [_codes(frame, column) for column in columns]
    if not codes:
        return [], np.zeros(len(frame.body), np.intp)
    return columns, np.unique(codes, axis=1, return_inverse=True)[1].ravel()


def _is_cell_data(frame: Frame, roles: Roles, column: int) -> bool:
    """Whether a column varies although no cell is listed twice."""
    places = _having(roles, "x", "y", "z", "ix", "iy", "i", "j", "cell")
    cells = set(zip(*map(frame.column, places), strict=True))
    return len(cells) == len(frame.body) or _all_differ(frame, column)


def _codes(frame: Frame, column: int) -> Ints:
    """The rank of each label: by its number if they count, or else as they appear."""
    labels = frame.column(column)
    if "" in labels:
        line = frame.body[labels.index("")].number
        raise ValueError(f"line {line} has no {frame.title(column)}: fill it in")
    distinct = list(dict.fromkeys(labels))
    numbered = known.series([f"mode {label}" for label in distinct])
    in_order = sorted(numbered, key=numbered.__getitem__)
    if len(in_order) == len(distinct) and counts([numbered[k] for k in in_order]):
        distinct = [distinct[k] for k in in_order]
    rank = {label: k for k, label in enumerate(distinct)}
    return np.array([rank[label] for label in labels])


def _rank_in_mode(frame: Frame, roles: Roles, column: int = -1) -> _Axis:
    """Each row's place in its mode: by a running number, or else as the rows come."""
    _, modes = _modes(frame, roles)
    running = _real(frame, column) if column >= 0 else np.arange(len(modes))
    if roles.get(column) not in (None, "counter") and not modes.any():
        return _grid_axis(frame, column, False)
    order = np.lexsort((running, modes))
    sizes = np.bincount(modes)
    if np.ptp(sizes):
        few, many = (
            frame.body[np.argmax(modes == m)].number
            for m in (sizes.argmin(), sizes.argmax())
        )
        raise ValueError(
            f"the mode of line {few} has {sizes.min()} rows, but that of line {many} "
            f"has {sizes.max()}: a row was added or lost, or the file is cut short"
        )
    index = np.empty_like(modes)
    index[order] = np.arange(len(modes)) % sizes[0]
    return _Axis(column, np.arange(sizes[0]), index)


def _order(
    frame: Frame, roles: Roles, axes: Sequence[_Axis]
) -> tuple[Ints, tuple[int, ...], tuple[str, ...]]:
    """The rows by mode and cell, the shape that they then fill, and any doubt."""
    sizes = tuple(len(axis.levels) for axis in axes)
    cells = np.ravel_multi_index(tuple(axis.ranks for axis in axes), sizes)
    count = int(np.prod(sizes))
    by, modes = _modes(frame, roles)
    doubts: tuple[str, ...] = ()
    if not by and len(cells) > count and not len(cells) % count:
        _require_no_other_key(frame, roles, cells, count)
        if (np.sort(cells.reshape(-1, count)) == np.arange(count)).all():
            modes = np.arange(len(cells)) // count
            doubts = (
                f"each cell is listed {len(cells) // count} times, and no column "
                "names the mode, so each pass is taken as one",
            )
    place = modes * count + cells
    order = np.argsort(place, kind="stable")
    if (twice := np.flatnonzero(np.diff(place[order]) == 0)).size:
        first, second = (frame.body[row].number for row in order[twice[0] :][:2])
        raise ValueError(
            f"line {second} repeats the cell of line {first}. If a column tells their "
            "modes apart, name it with columns (--columns), as in 'mode=1'"
        )
    shape = (int(modes.max()) + 1, *sizes)
    if len(place) < shape[0] * count:
        skipped = np.flatnonzero(place[order] != np.arange(len(place)))
        mode, *at = np.unravel_index(skipped[0] if skipped.size else len(place), shape)
        row = int(np.argmax(modes == mode))
        where = [f"{frame.title(c)} = {_shown(frame.column(c)[row])}" for c in by]
        where += [
            f"{frame.title(axis.column)} = {axis.levels[k]:g}"
            for axis, k in zip(axes, at, strict=True)
        ]
        raise ValueError(
            f"there is no row for {', '.join(where)}: {shape[0] * count - len(place)} "
            f"of {shape[0] * count} are missing. {FULL_RECTANGLES}"
        )
    return order, shape, doubts


def _shown(cell: Any) -> str:
    return repr(cell[:40]) if isinstance(cell, str) else f"{cell:g}"


def _require_no_other_key(frame: Frame, roles: Roles, cells: Ints, count: int) -> None:
    """Rows that differ in frequency, say, are not modes unless the user says so."""
    for column in _having(roles, None, "other", "counter", "i", "j"):
        labels = frame.column(column)
        each_once = len(set(zip(labels, cells, strict=True))) == len(cells)
        if each_once and len(set(labels)) * count == len(cells):
            raise ValueError(
                f"each cell is listed once for each value of {frame.title(column)}. "
                f"If these are modes, give columns (--columns) 'mode={column + 1}'. "
                "If not, keep the rows of one value"
            )


def _pitch_mm(frame: Frame, axes: Sequence[_Axis]) -> tuple[float, float] | None:
    pitch = []
    for axis in axes:
        unit = re.search(r"[\W_]([mcu]?m)\W*$", frame.headings[axis.column].lower())
        if not unit or len(axis.levels) < 2:
            return None
        step = np.ptp(axis.levels) / (len(axis.levels) - 1)
        pitch.append(float(step) * _MILLIMETRES[unit[1]])
    return pitch[0], pitch[1]


def _choice_doubts(frame: Frame, roles: Roles, columns: list[int]) -> list[str]:
    """Whether the headings leave it open that `columns` are those with the phases."""
    advice = "Name the column to take with variable (--variable)"
    names = [frame.headings[column] for column in columns]
    unexplained = all(names) and not any(roles[column] for column in columns)
    is_series = bool(frame.corner or known.series(names))
    if unexplained and len(names) <= 3 and not (is_series or known.common_unit(names)):
        return [
            f"no heading says phase, so {_titles(frame, columns)} may hold something "
            f"else. {advice}"
        ]
    rivals = [
        column
        for column in _having(roles, None, "angle")
        if column not in columns
        and known.unit(frame.headings[column])
        and len(columns) == 1
        and len(set(frame.column(column))) > 1
        and _is_cell_data(frame, roles, column)
    ]
    if rivals:
        return [f"{_titles(frame, rivals, 'or')} could hold the phases too. {advice}"]
    return []


def _scale_doubts(frame: Frame, columns: list[int], numbers: NDArray[Any]) -> list[str]:
    """No choice of values stands for multiples of π or of a turn."""
    heading = frame.headings[columns[0]].lower()
    words = set(re.findall("[a-z]+|π", heading))
    if words & {"pi", "π", "turns", "cycles"} and np.abs(numbers).max() <= 2:
        return [
            f"{frame.title(columns[0])} seems to count in π or in turns, which is not "
            "converted: save radians or degrees"
        ]
    return []


def _left_out_doubts(frame: Frame, roles: Roles) -> list[str]:
    """Amplitudes and switches are not modelled, which matters only if they vary."""
    doubts = []
    for column in _having(roles, "amplitude", "switch"):
        values = np.array([c for c in frame.column(column) if not isinstance(c, str)])
        if roles[column] == "switch" and not values.all():
            doubts.append(
                f"{frame.title(column)} is 0 in some rows, but every cell is taken to "
                "reflect"
            )
        elif roles[column] == "amplitude" and values.any():
            in_db = known.key(frame.headings[column]).endswith("db")
            sizes = 10 ** (values.real.clip(-999, 999) / 20) if in_db else abs(values)
            doubts += amplitude_doubts(sizes.astype(float), f"in {frame.title(column)}")
    return doubts[:2]


def _titles(frame: Frame, columns: Sequence[int], word: str = "and") -> str:
    return in_words([frame.title(column) for column in columns], word)
