"""The command ``run``."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.chapters import NAMES, PRESETS, Chapter
from ..files import disk
from ..files.parameters import read_parameters
from ..runs import execute, sweep, values
from ..runs.folder import RECORD, exclusive
from ..runs.own import find_notebook
from .outputs import Progress

_PRESETS = {path.stem: path for path in sorted(PRESETS.glob("*.yaml"))}


def run(options: Namespace) -> None:
    """Execute a chapter, or a notebook of yours, with your own parameters."""
    if options.list:
        return _list([options.chapter] if options.chapter else list(NAMES))
    if options.chapter is None:
        raise ValueError("name a CHAPTER; irslib run --list shows them")
    chapter = find_notebook(options.chapter)
    execute.require_tools()
    given: dict[str, Any] = {}
    for name in options.file:
        path = _parameter_file(name)
        content = read_parameters(path, chapter.name)
        with disk.naming(path):
            values.resolve(chapter, content)
        given |= content
    names = [values.spelling(chapter, n) for n, _ in options.parameter + options.grid]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"the parameter {twice[0]!r} is given twice")
    given |= {disk.plain_name(name): text for name, text in options.parameter}
    lists = {values.spelling(chapter, name): text for name, text in options.grid}
    grid = {name: values.split_values(text) for name, text in lists.items()}
    # Mistakes are refused here, before the folder is made.
    first, *_ = sweep.grid_points(chapter, given, grid).values()
    if not grid:
        values.require_within_limits(chapter, first)
    if options.jobs is not None:
        checks.integer("--jobs", options.jobs)
    folder, overwrite = options.output, options.overwrite
    if folder is None:
        raise ValueError("say where the results go with -o DIR")
    if chapter.digest and chapter.path.resolve().is_relative_to(folder.resolve()):
        raise ValueError(f"{folder} holds the notebook itself: choose another")
    try:
        with exclusive(folder):
            if not grid:
                return _run_once(chapter, first, folder, overwrite)
            errors = sweep.run_sweep(
                chapter, given, grid, folder, jobs=options.jobs, overwrite=overwrite
            )
    except KeyboardInterrupt as interruption:
        interruption.add_note("Run the same command to go on.")
        raise
    print(f"The table of all points is {folder / sweep.SUMMARY}")
    if errors:
        raise execute.RunError(sweep.failures(errors))


def _run_once(chapter: Chapter, point: Any, folder: Path, overwrite: bool) -> None:
    if not overwrite and execute.is_finished(folder, chapter, point):
        print(f"{folder} holds this run already. Add --overwrite to repeat it.")
        return
    with Progress(f"Running {chapter.name}", sys.stdout):
        execute.run_chapter(chapter, point, folder, overwrite=overwrite)
    print(f"Wrote {chapter.path.name}, its figures and {RECORD} to {folder}")


def _parameter_file(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    if name in _PRESETS:
        return _PRESETS[name]
    known = ", ".join(_PRESETS)
    raise FileNotFoundError(f"there is no file {name!r}, and the presets are {known}")


def _list(names: list[str]) -> None:
    for chapter in map(find_notebook, names):
        print(f"{chapter.name}: {chapter.title}")
        for name, (default, text) in chapter.parameters.items():
            shown = "..." if default is ... else default
            print(f"    {f'{name} = {shown}':<34}  {text}")
    print(f"Presets for -f: {', '.join(_PRESETS)}")
