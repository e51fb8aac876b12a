"""Reading a table by its columns: some say where a number belongs, and some hold it."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._base.checks import Ints
from ..variables import FULL_RECTANGLES, Numbers, Variable
from . import headings as known
from .by_position import order_of_rows, with_order_of_headings
from .choice import Choice, Taken
from .labels import counts, direction, evenly_spaced
from .table_body import Frame
from .values import amplitude_doubts

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001}


class _Axis(NamedTuple):
    """A column's title, its distinct values in order, and each row's among them."""

    title: str
    levels: Numbers
    ranks: Ints


def variable(frame: Frame, choice: Choice) -> Variable | None:
    """The phases of a table whose headings, or whose user, say what its columns hold.

    None if neither does, so that its cells count by position.
    """
    taken = choice.taken(frame.headings)
    roles = _roles(frame, taken, choice.dropped(frame.headings))
    frame = replace(frame, roles=roles)
    pair, columns = _cell_pair(frame), _value_columns(frame, taken)
    if not columns and (pair or list(roles.values()) == ["amplitude"]):
        raise ValueError(
            f"by their headings, {frame.title(*roles)} hold no phases. Name "
            "the column that does with columns (--columns), as in 'phase=3'"
        )
    if not columns or not (taken or _is_understood(frame, columns)):
        return None
    _require_aligned(frame)
    doubts = [] if taken else _choice_doubts(frame, columns)
    unnamed = [column for column in columns if roles[column] in (None, "angle")]
    frame = replace(frame, roles=roles | dict.fromkeys(unnamed, "phase"))
    if not taken:
        _require_one_quantity(frame, columns, listed=bool(pair))
    numbers = _numbers(frame, columns)
    if pair:
        minus = {item.column for item in taken if item.reversed}
        axes = {column: _grid_axis(frame, column, column in minus) for column in pair}
        found = _by_two_axes(frame, axes, numbers)
    else:
        found = _by_rows(frame, numbers)
        doubts += order_of_rows(frame, frame.having("cell"))
        if numbers.shape[1] == len(columns) > 1 and not taken:
            found = with_order_of_headings(found, frame, columns)
    doubts += _left_out_doubts(frame) + _scale_doubts(frame, columns, numbers)
    unknown = [] if taken else [c for c in frame.having(None) if not frame.is_text(c)]
    about = [f"from {frame.title(*columns)}", found.about]
    if unknown:
        about.append(f"without {frame.title(*unknown)}")
    return replace(
        found,
        about=", ".join(filter(None, about)),
        values=known.common_unit([frame.headings[column] for column in columns]),
        doubts=(*frame.doubts, *found.doubts, *doubts),
        columns=[column + 1 for column in columns],
        guessed=bool(unknown),
    )


def _roles(frame: Frame, taken: list[Taken], dropped: set[int]) -> dict[int, Any]:
    """The role of each column that holds anything and is not dropped."""
    roles = dict(enumerate(known.roles(frame.headings)))
    for column in range(frame.corner):  # a word such as "phase" there is a title
        if roles[column] not in known.PLACES:
            roles[column] = "other"
    if given := {item.role for item in taken if item.role}:
        outvoted = given | {f"i{role}" for role in given}
        roles = {c: "other" if r in outvoted else r for c, r in roles.items()}
        roles |= {item.column: item.role for item in taken if item.role}
    used = {k for _, cells in frame.body for k, cell in enumerate(cells) if cell != ""}
    used |= {item.column for item in taken}
    return {c: role for c, role in roles.items() if c in used and c not in dropped}


def _cell_pair(frame: Frame) -> tuple[int, int] | None:
    """The two columns that place a cell. Positions count for more than indices."""
    along = [found[0] for axis in "xyz" if (found := frame.having(axis))]
    varying = [column for column in along if len(set(frame.column(column))) > 1]
    if len(varying) == 3:
        raise ValueError(
            f"{frame.title(*varying)} all vary, but only flat surfaces are "
            "modelled. Leave one out with drop_columns (--drop-columns)"
        )
    if len(varying) == 2:  # which may be a wall in the plane of x and z
        return varying[0], varying[1]
    if pair := known.cell_pair(frame.roles.values()):
        return frame.having(pair[0])[0], frame.having(pair[1])[0]
    return None


def _value_columns(frame: Frame, taken: list[Taken]) -> list[int]:
    plain = [t.column for t in taken if not t.role and t.column in frame.roles]
    for fitting in frame.having(None, *known.VALUES), frame.having("angle"):
        if named := [t.column for t in taken if t.column in fitting]:
            return named
    if plain and len(plain) == len(taken) == 1:
        raise ValueError(
            f"by its heading, {frame.title(plain[0])} holds no phases. If it does, "
            f"give columns (--columns) 'phase={plain[0] + 1}'"
        )
    for wanted in ("phase",), ("re", "im"), (None,), ("angle",):
        found = [c for c in frame.having(*wanted) if not frame.is_text(c)]
        if wanted == (None,) and any(frame.headings[column] for column in found):
            found = [column for column in found if frame.headings[column]]
        if found:
            return found
    return []


def _is_understood(frame: Frame, columns: list[int]) -> bool:
    """Whether the headings name the values, or else only what stands beside them."""
    if any(frame.roles[column] for column in columns):
        return True
    others = [c for c, role in frame.roles.items() if role and not frame.is_text(c)]
    beside = all(not columns[0] < column < columns[-1] for column in others)
    if frame.corner:
        return any(frame.roles[column] in known.PLACES for column in others)
    return bool(others) and (beside or _cell_pair(frame) is not None)


def _require_aligned(frame: Frame) -> None:
    """A lost or added cell would move the numbers after it under other headings."""
    ends = [line.end for line in frame.body]
    usual = int(np.bincount(ends).argmax())
    for (line, cells), end in zip(frame.body, ends, strict=True):
        unheaded = end > usual and not frame.headings[end - 1]
        if unheaded or len(cells) < usual:
            raise ValueError(
                f"line {line} has {len(cells)} cells, but others have {usual}: a cell "
                "was added or lost, or the file is cut short"
            )


def _require_one_quantity(frame: Frame, columns: list[int], listed: bool) -> None:
    """Several columns are modes or cells only if they are a series, as e0, e1, …."""
    names = [frame.headings[column] for column in columns]
    if len(columns) == 1 or frame.corner or frame.roles[columns[0]] in ("re", "im"):
        return
    share = len(known.series(names)) / len(names)
    mixed = len({known.unit(name) for name in names}) > 1
    if share < 1 and (listed or mixed or share > 0.5):
        raise ValueError(
            f"the phases could be in {frame.title(*columns, word='or')}. Choose one "
            "with variable (--variable), or name several with columns (--columns)"
        )


def _numbers(frame: Frame, columns: list[int]) -> Numbers:
    real, imag = ([c for c in columns if frame.roles[c] == p] for p in ("re", "im"))
    if not real and not imag:
        return frame.numbers(columns)
    if not len(real) == len(imag) == len(columns) / 2:
        raise ValueError(
            f"{frame.title(*columns)} must be real and imaginary parts in pairs. "
            "Name them with columns (--columns), as in 're=3,im=4'"
        )
    return frame.numbers(real) + 1j * frame.numbers(imag)


def _by_two_axes(frame: Frame, axes: dict[int, _Axis], numbers: Numbers) -> Variable:
    """A list with a row for each cell, as an array of shape (M, Q_x, Q_y)."""
    order, shape, doubts = _order(frame, *axes.values())
    array = np.moveaxis(numbers[order].reshape(*shape, -1), -1, 1)
    layouts = ("m x y", "m y x") if set(axes) & set(frame.having("i")) else ("m x y",)
    return replace(
        Variable.of("", array.reshape(-1, *shape[1:])),
        layouts=layouts,
        about=f"placed by {frame.title(*axes)}",
        pitch_mm=_pitch_mm(frame, axes),
        doubts=doubts,
    )


def _by_rows(frame: Frame, numbers: Numbers) -> Variable:
    """A table whose rows have at most a mode and one index, with its rows in order."""
    roles = {c: role for c, role in frame.roles.items() if not frame.is_text(c)}
    numeric = replace(frame, roles=roles)
    places = numeric.having("ix", "iy", "x", "y", "i", "j")
    counters = [c for c in numeric.having("counter") if _all_differ(frame, c)]
    key = next(iter(numeric.having("cell") or places or counters), None)
    is_list = numbers.shape[1] == 1
    if not is_list:  # each row stays a mode of its own, whatever its angles or name
        frame = replace(frame, roles={c: r for c, r in roles.items() if r != "angle"})
    order, (modes, cells), doubts = _order(frame, _row_axis(frame, key))
    rows = order.reshape(modes, cells)
    if is_list and modes > 1:
        flat = Variable.of("", numbers[rows, 0])
        return replace(flat, layouts=("m (x y)", "m (y x)"), doubts=doubts)
    falling = key in places and not is_list and direction(rows[0]) < 0
    if falling:  # the rows stay as the file shows them, which is what a layout names
        order = rows[:, ::-1].ravel()
    found = Variable.of("", numbers[order], pages=modes if cells > 1 else 1)
    return replace(found, doubts=doubts, falling=(-2,) if falling else ())


def _all_differ(frame: Frame, column: int) -> bool:
    return len(set(frame.column(column))) == len(frame.body)


def _real(frame: Frame, column: int) -> Numbers:
    values = frame.numbers([column])[:, 0]
    if values.imag.any():
        raise ValueError(f"{frame.title(column)} must hold real numbers")
    return values.real


def _grid_axis(frame: Frame, column: int, minus: bool) -> _Axis:
    """Positions that differ only by rounding are the same line of cells."""
    values = _real(frame, column)
    distinct, index = np.unique(-values if minus else values, return_inverse=True)
    gaps = np.diff(distinct)
    are_indices = gaps.min(initial=2) == 1
    starts = gaps > (0 if are_indices else 0.1 * gaps.max(initial=0))
    levels = distinct[np.r_[True, starts]]
    as_written = -levels if minus else levels
    if not evenly_spaced(levels, 0.2):
        k = int(np.diff(levels).argmax())
        low, high = sorted(as_written[k : k + 2])
        raise ValueError(
            f"{frame.title(column)} is not evenly spaced: it steps from {low:g} to "
            f"{high:g}. {FULL_RECTANGLES}"
        )
    return _Axis(frame.title(column), as_written, np.r_[0, starts.cumsum()][index])


def _modes(frame: Frame) -> tuple[list[int], Ints]:
    """The columns that tell the modes apart, and the mode of each row."""
    columns = frame.having("mode")
    if not columns and frame.having("ix", "x") and frame.having("iy", "y"):
        columns = [c for c in frame.having("i") if known.key(frame.headings[c]) == "m"]
    if not columns:  # a beam's cells share its angles
        columns = [c for c in frame.having("angle") if not _is_cell_data(frame, c)]
    codes = [_codes(frame, column) for column in columns]
    if not codes:
        return [], np.zeros(len(frame.body), np.intp)
    return columns, np.unique(codes, axis=1, return_inverse=True)[1].ravel()


def _is_cell_data(frame: Frame, column: int) -> bool:
    """Whether a column varies although no cell is listed twice."""
    places = frame.having("x", "y", "z", "ix", "iy", "i", "j", "cell")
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


def _row_axis(frame: Frame, key: int | None) -> _Axis:
    """Each row's place in its mode: by a numeric column, or else as the rows come."""
    _, modes = _modes(frame)
    if key is not None:
        runs_on = frame.roles[key] == "counter" or modes.any()
        if not (runs_on and _all_differ(frame, key)):
            return _grid_axis(frame, key, minus=False)
    order = np.lexsort([modes] if key is None else [_real(frame, key), modes])
    ranks = np.empty_like(modes)
    ranks[order] = np.arange(len(modes)) - np.searchsorted(modes[order], modes[order])
    return _Axis("its row", np.arange(ranks.max() + 1) + 1, ranks)


def _order(frame: Frame, *axes: _Axis) -> tuple[Ints, tuple[int, ...], tuple[str, ...]]:
    """The rows by mode and cell, the shape that they then fill, and any doubt."""
    sizes = tuple(len(axis.levels) for axis in axes)
    cells = np.ravel_multi_index(tuple(axis.ranks for axis in axes), sizes)
    count = int(np.prod(sizes))
    by, modes = _modes(frame)
    doubts: tuple[str, ...] = ()
    if not by and len(cells) > count and not len(cells) % count:
        _require_no_other_key(frame, cells, count)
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
        lacking = np.setdiff1d(np.arange(len(place) + 1), place)[0]
        mode, *at = np.unravel_index(lacking, shape)
        line = frame.body[np.argmax(modes == mode)]
        where = [f"{frame.title(c)} = {_shown(line.at(c))}" for c in by]
        where += [f"{a.title} = {a.levels[k]:g}" for a, k in zip(axes, at, strict=True)]
        raise ValueError(
            f"there is no row for {', '.join(where)}: {shape[0] * count - len(place)} "
            f"of {shape[0] * count} are missing. {FULL_RECTANGLES}"
        )
    return order, shape, doubts


def _shown(cell: Any) -> str:
    return repr(cell[:40]) if isinstance(cell, str) else f"{cell:g}"


def _require_no_other_key(frame: Frame, cells: Ints, count: int) -> None:
    """Rows that differ in frequency, say, are not modes unless the user says so."""
    for column in frame.having(None, "other", "counter", "i", "j"):
        labels = frame.column(column)
        each_once = len(set(zip(labels, cells, strict=True))) == len(cells)
        if each_once and len(set(labels)) * count == len(cells):
            raise ValueError(
                f"each cell is listed once for each value of {frame.title(column)}. "
                f"If these are modes, give columns (--columns) 'mode={column + 1}'. "
                "If not, keep the rows of one value"
            )


def _pitch_mm(frame: Frame, axes: dict[int, _Axis]) -> tuple[float, float] | None:
    pitch = []
    for column, axis in axes.items():
        unit = re.search(r"[\W_]([mcu]?m)\W*$", frame.headings[column].lower())
        if not unit or len(axis.levels) < 2:
            return None
        step = np.ptp(axis.levels) / (len(axis.levels) - 1)
        pitch.append(float(step) * _MILLIMETRES[unit[1]])
    return pitch[0], pitch[1]


def _choice_doubts(frame: Frame, columns: list[int]) -> list[str]:
    """Whether the headings leave it open that `columns` are those with the phases."""
    advice = "Name the column to take with variable (--variable)"
    names = [frame.headings[column] for column in columns]
    unexplained = all(names) and not any(frame.roles[column] for column in columns)
    is_series = bool(frame.corner or known.series(names))
    if unexplained and len(names) <= 3 and not (is_series or known.common_unit(names)):
        return [
            f"no heading says phase, so {frame.title(*columns)} may hold something "
            f"else. {advice}"
        ]
    rivals = [
        column
        for column in frame.having(None, "angle")
        if column not in columns
        and known.unit(frame.headings[column])
        and len(columns) == 1
        and len(set(frame.column(column))) > 1
        and _is_cell_data(frame, column)
    ]
    if rivals:
        return [
            f"{frame.title(*rivals, word='or')} could hold the phases too. {advice}"
        ]
    return []


def _scale_doubts(frame: Frame, columns: list[int], numbers: Numbers) -> list[str]:
    """No choice of values stands for multiples of π or of a turn."""
    heading = frame.headings[columns[0]].lower()
    words = set(re.findall("[a-z]+|π", heading))
    if words & {"pi", "π", "turns", "cycles"} and np.abs(numbers).max() <= 2:
        return [
            f"{frame.title(columns[0])} seems to count in π or in turns, which is not "
            "converted: save radians or degrees"
        ]
    return []


def _left_out_doubts(frame: Frame) -> list[str]:
    """Amplitudes and switches are not modelled, which matters only if they vary."""
    doubts = []
    for column in frame.having("amplitude", "switch"):
        values = np.array([c for c in frame.column(column) if not isinstance(c, str)])
        if frame.roles[column] == "switch" and not values.all():
            doubts.append(
                f"{frame.title(column)} is 0 in some rows, but every cell is taken to "
                "reflect"
            )
        elif frame.roles[column] == "amplitude" and values.any():
            in_db = known.key(frame.headings[column]).endswith("db")
            sizes = 10 ** (values.real.clip(-999, 999) / 20) if in_db else abs(values)
            doubts += amplitude_doubts(sizes.astype(float), f"in {frame.title(column)}")
    return doubts[:2]
