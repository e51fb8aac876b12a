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
from ..runs.folder import RECORD, exclusive, read_record
from ..runs.own import find_notebook
from .outputs import Progress, warn


def run(options: Namespace) -> None:
    """Execute a chapter, or a notebook of yours, with your own parameters."""
    if options.list:
        _list([options.chapter] if options.chapter else list(NAMES))
        return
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
    names = [disk.plain_name(name) for name, _ in options.parameter + options.grid]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"the parameter {twice[0]!r} is given twice")
    given |= {disk.plain_name(name): text for name, text in options.parameter}
    grid = {
        values.spelling(chapter, n): values.split_values(v) for n, v in options.grid
    }
    # Mistakes are refused here, before the folder is made.
    if grid:
        sweep.grid_points(chapter, given, grid)
    else:
        values.require_within_limits(chapter, values.resolve(chapter, given))
    if options.jobs is not None:
        checks.integer("--jobs", options.jobs)
    if options.output is None:
        raise ValueError("say where the results go with -o DIR")
    if chapter.digest and chapter.path.resolve().is_relative_to(
        options.output.resolve()
    ):
        raise ValueError(f"{options.output} holds the notebook itself: choose another")
    try:
        with exclusive(options.output):
            _execute(options, chapter, given, grid)
    except KeyboardInterrupt as interruption:
        interruption.add_note("Run the same command to go on.")
        raise


def _execute(
    options: Namespace, chapter: Chapter, given: dict[str, Any], grid: dict[str, Any]
) -> None:
    folder, overwrite = options.output, options.overwrite
    resolved = values.resolve(chapter, given)
    if grid:
        errors = sweep.run_sweep(
            chapter, given, grid, folder, jobs=options.jobs, overwrite=overwrite
        )
        print(f"The table of all points is {folder / sweep.SUMMARY}")
        if errors:
            raise execute.RunError(sweep.failures(errors))
    elif not overwrite and execute.is_finished(folder, chapter, resolved):
        print(f"{folder} holds this run already. Add --overwrite to repeat it.")
    else:
        with Progress(f"Running {chapter.name}", sys.stdout):
            execute.run_chapter(chapter, resolved, folder, overwrite=overwrite)
        print(f"Wrote {chapter.path.name}, its figures and {RECORD} to {folder}")
        if (read_record(folder) or {})["results"].get("has_notes"):
            warn("a check in the notebook found a difference: see its note")


def _presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(PRESETS.glob("*.yaml"))}


def _parameter_file(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    if name in _presets():
        return _presets()[name]
    raise FileNotFoundError(
        f"there is no file {name!r}, and the presets are {', '.join(_presets())}"
    )


def _list(names: list[str]) -> None:
    for chapter in map(find_notebook, names):
        print(f"{chapter.name}: {chapter.title}")
        for name, (default, text) in chapter.parameters.items():
            shown = "..." if default is ... else default
            print(f"    {f'{name} = {shown}':<34}  {text}")
    print(f"Presets for -f: {', '.join(_presets())}")
