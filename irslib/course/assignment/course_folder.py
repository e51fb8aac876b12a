"""Writing the course folder: the key, the handouts, and what nbgrader needs."""

import json
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..._base import checks, extras
from ..._base.chapters import tags
from ...files.staging import Stage, require_writable
from ..writing import notebook_text
from .enrolment import enrol
from .key import answers_text, read_key
from .marking import KEY, NAME, NOTEBOOK
from .questions import DATA_TAG, data_source, source_cells
from .roster import Note, Student
from .sites import Values, draw

_CONFIG = b"""c = get_config()  # noqa: F821
c.Execute.timeout = 120  # seconds a cell: a student may run a search of their own
"""
_HOOK = b"""
# Mend the students' slips before marking, and export their names and ids.
try:
    from irslib.course.assignment.autograde import configure
except ImportError as error:  # nbgrader would go on, and give everyone 0
    raise SystemExit(f"This nbgrader's Python needs irslib[course]: {error}")

configure(get_config(), __file__)  # noqa: F821
"""


def write_assignment(
    students: Sequence[Student],
    folder: Path,
    *,
    seed: int | None,
    overwrite: bool,
    note: Note = print,
) -> Values:
    """Write or extend a course folder, wholly or not at all, and return its key.

    Students who are in the key keep their numbers. The source notebook is the
    lecturer's to edit, so it is written only if missing, and nbgrader's settings are
    only added to.
    """
    extras.require("course", "irslib assignment", "nbgrader")
    from .autograde import require_version
    from .release import released

    require_version()
    if set(str(folder.resolve())) & set("*?["):
        raise ValueError(f"nbgrader cannot work in a path with *, ? or [: {folder}")
    require_writable([folder / KEY], overwrite=True)
    old = read_key(folder / KEY) if (folder / KEY).exists() else None
    key = _new_key(old, students, _seed(old, seed, folder, overwrite), note)
    source = folder / "source" / NOTEBOOK
    files = {folder / KEY: json.dumps(key).encode() + b"\n"}
    if not source.exists():
        files[source] = notebook_text(source_cells()).encode()
    files |= _config(folder / "nbgrader_config.py")
    previous = _previous_handouts(folder, old)
    files |= released(folder, files.get(source), key["students"])
    release = files[folder / "release" / NOTEBOOK]
    handouts = _handouts(folder, release, key)
    if not overwrite:
        with_old_names = _handouts(folder, release, old)
        _require_unchanged(handouts, with_old_names, has_key=old is not None)
    files |= handouts

    table = (folder / KEY).with_suffix(".csv")
    previous[table] = answers_text(old).encode() if old else b""
    if (text := answers_text(key).encode()) != previous[table] or not table.exists():
        files[table] = text
    precious = [p for p in (table, *handouts) if _differs(p, previous.get(p))]
    if old and old["seed"] != key["seed"]:
        precious.append(folder / KEY)
        note("every student has new numbers: send out all handouts again")
    _commit(files, precious, folder, key, note)
    return key


def _seed(old: Values | None, seed: int | None, folder: Path, overwrite: bool) -> int:
    if seed is None:
        return old["seed"] if old else secrets.randbits(63)
    checks.integer("seed", seed, minimum=0)
    if old and seed != old["seed"] and not overwrite:
        raise FileExistsError(
            f"{folder / KEY} is for another seed: leave out --seed to keep its "
            "numbers, or add --overwrite to replace them"
        )
    return seed


def _new_key(
    old: Values | None, students: Sequence[Student], seed: int, note: Note
) -> Values:
    entries = enrol(old["students"] if old else {}, students, note)
    for student, entry in entries.items():
        if not old or seed != old["seed"] or "given" not in entry:
            given, answers = draw(seed, student)
            entries[student] = entry | {"given": given, "answers": answers}
    return {"seed": seed, "students": entries}


def _config(path: Path) -> dict[Path, bytes]:
    text = path.read_bytes() if path.is_file() else _CONFIG
    return {} if b"assignment.autograde" in text else {path: text + _HOOK}


def _handouts(folder: Path, release: bytes, key: Values | None) -> dict[Path, bytes]:
    notebook = json.loads(release)
    if sum(DATA_TAG in tags(cell) for cell in notebook["cells"]) != 1:
        raise ValueError(f"the source notebook needs one cell with the tag {DATA_TAG}")
    return {
        folder / "handouts" / student / NOTEBOOK: _own(notebook, entry).encode()
        for student, entry in (key["students"] if key else {}).items()
    }


def _previous_handouts(folder: Path, old: Values | None) -> dict[Path, bytes]:
    """What the last run wrote, by which a handout is known to be unedited."""
    try:
        return _handouts(folder, (folder / "release" / NOTEBOOK).read_bytes(), old)
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _own(release: dict[str, Any], entry: Values) -> str:
    data = {
        "source": data_source(entry["name"], entry["given"]),
        "metadata": {"editable": False, "deletable": False},
    }
    cells = [c | data if DATA_TAG in tags(c) else c for c in release["cells"]]
    return notebook_text(cells, release["metadata"])


def _require_unchanged(
    handouts: dict[Path, bytes], with_old_names: dict[Path, bytes], *, has_key: bool
) -> None:
    """A handout may have been sent, so no more than its student's name may change."""
    for path, text in handouts.items():
        if _differs(path, text) and _differs(path, with_old_names.get(path)):
            if has_key:
                raise FileExistsError(
                    f"{path} exists already, and it or the source notebook was edited: "
                    "add --overwrite to write it anew, with the same numbers"
                )
            raise FileExistsError(
                f"{path} exists already, but {KEY} is missing. If the handouts were "
                "sent, put the key back, or give their --seed. If not, add --overwrite"
            )


def _differs(path: Path, content: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() != content


def _commit(
    files: dict[Path, bytes],
    precious: list[Path],
    folder: Path,
    key: Values,
    note: Note,
) -> None:
    """Write what has changed, and keep a copy of each precious file among it."""
    changed = {
        p: new for p, new in files.items() if not p.is_file() or _differs(p, new)
    }
    require_writable(changed, overwrite=True)
    with Stage() as stage:
        copies = {path: stage.keep_copy(path) for path in precious if path in changed}
        for path, content in changed.items():
            stage.write(path, content)
        for student in key["students"]:
            stage.make_folder(folder / "submitted" / student / NAME)
    for path, copy in copies.items():
        note(f"the earlier {path} is kept as {copy.name}")
