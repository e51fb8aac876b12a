"""Writing several files as one: check first, stage all, and then commit.

Whatever fails, and whenever Ctrl-C comes, either every file is new or none is.
"""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Self

from .._base.signals import uninterrupted
from . import disk

Content = str | bytes | Callable[[Path], object]
_LONGEST_NAME = 255


def require_writable(paths: Iterable[Path], *, overwrite: bool) -> None:
    """Find every reason not to write now, and not after the work. Leaves nothing."""
    paths = list(paths)
    folders = {_nearest_folder(path): path for path in paths}
    places = [Path(os.path.realpath(path)) for path in paths]
    uses = Counter(places)
    for path, place in zip(paths, places, strict=True):
        if uses[place] > 1 or any(folder in uses for folder in place.parents):
            raise ValueError(f"{path}: the outputs must be different files")
        _require_replaceable(path)
    for folder, path in folders.items():
        with disk.writing(path), uninterrupted():
            # Not tempfile, which on Windows takes a refusal for a name that is taken.
            (probe := folder / disk.hidden_name()).touch(exist_ok=False)
            probe.unlink()
    if not overwrite and (taken := [path for path in paths if path.exists()]):
        raise FileExistsError(
            f"{taken[0]} exists already: choose another place, or add --overwrite"
        )


def _nearest_folder(path: Path) -> Path:
    """The deepest folder on the way to `path` that exists."""
    if any(len(os.fsencode(part)) > _LONGEST_NAME for part in path.parts):
        raise ValueError(f"{path}: the name is too long")
    folder = next((p for p in path.parents if os.path.lexists(p)), path.parent)
    if not folder.is_dir():
        raise NotADirectoryError(f"{path}: {folder} is not a folder")
    return folder


def _require_replaceable(path: Path) -> None:
    if path.is_dir() or path.name == "..":
        raise IsADirectoryError(f"{path} is a folder, where a file must go")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is a device or a pipe, where a file must go")


class Stage:
    """Changes to files that take effect together, when the ``with`` block ends.

    Each new file is first written in full, under a hidden name beside its place. The
    renames that follow need no room on the disk, and are undone if one of them fails.
    They happen in the order of the calls.
    """

    def __init__(self) -> None:
        self._steps: list[tuple[Path, Path | None]] = []  # no draft: remove the file
        self._folders: list[Path] = []
        self._spares: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with uninterrupted():
            try:
                if failure is None:
                    self._commit()
            finally:
                self._tidy()

    def write(self, path: Path, content: Content) -> None:
        """Stage text, bytes, or what a function writes to the path that it is given."""
        _nearest_folder(path)
        _require_replaceable(path)
        self.make_folder(path.parent)
        # The draft keeps the suffix, by which writers choose their format.
        draft = self._spare(path, "new")
        self._steps.append((path, draft))
        with disk.writing(path):
            if callable(content):
                content(draft)
            else:
                disk.write_text(draft, content)
            if path.exists():
                with suppress(OSError):  # not every file system has permissions
                    shutil.copymode(path, draft)

    def keep_copy(self, path: Path) -> Path:
        """Stage a copy of `path` as it is now, and return the copy's name.

        That is ``name.edited-1.suffix``, with the first number that is free or that
        holds this very content already.
        """
        content = path.read_bytes()
        for number in count(1):
            copy = path.with_name(f"{path.stem}.edited-{number}{path.suffix}")
            if not os.path.lexists(copy):
                self.write(copy, lambda draft: shutil.copy2(path, draft))
                break
            plain = copy.is_file() and not copy.is_symlink()
            if plain and copy.read_bytes() == content:
                break
        return copy

    def remove(self, path: Path) -> None:
        """Stage the removal of a file, if there is one."""
        if path.is_file():
            self._steps.append((path, None))

    def make_folder(self, path: Path) -> None:
        """Make a folder and its parents, which go again unless the commit succeeds."""
        for folder in reversed([path, *path.parents]):
            if not folder.is_dir():
                self._folders.append(folder)
                folder.mkdir(exist_ok=True)

    def _spare(self, path: Path, kind: str) -> Path:
        spare = path.with_name(disk.hidden_name(kind, path.suffix[:16]))
        self._spares.append(spare)
        return spare

    def _commit(self) -> None:
        earlier: list[tuple[Path, Path | None]] = []
        try:
            for path, draft in self._steps:
                with disk.writing(path):
                    old = self._spare(path, "old") if os.path.lexists(path) else None
                    earlier.append((path, old))
                    if old:
                        _set_aside(path, old)
                    if draft:
                        draft.replace(path)
                    else:
                        path.unlink(missing_ok=True)
        except BaseException:
            self._roll_back(earlier)
            raise
        self._folders.clear()

    def _roll_back(self, earlier: list[tuple[Path, Path | None]]) -> None:
        stranded = []
        for path, old in reversed(earlier):
            if old is None:
                with suppress(OSError):
                    path.unlink()
            elif os.path.lexists(old) and not _same_file(old, path):
                try:
                    old.replace(path)
                except OSError:
                    self._spares.remove(old)
                    stranded.append(f"the earlier {path} is in {old}")
        if stranded:
            raise OSError(f"a failed write could not be undone: {', '.join(stranded)}")

    def _tidy(self) -> None:
        for spare in self._spares:
            with suppress(OSError):
                spare.unlink()
        for folder in reversed(self._folders):
            with suppress(OSError):
                folder.rmdir()


def _set_aside(path: Path, spare: Path) -> None:
    """Give a file a second name, so that its place is not empty even for a moment."""
    try:
        os.link(path, spare, follow_symlinks=False)
    except (OSError, NotImplementedError):  # as on a FAT memory stick
        path.rename(spare)


def _same_file(first: Path, second: Path) -> bool:
    return os.path.lexists(second) and os.path.samestat(first.lstat(), second.lstat())
