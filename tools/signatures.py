"""Record what the API page and the commands offer, to hold later releases to it.

``python -m tools.signatures`` adds the lines that the records lack, and removes none.
A line of names is ``module:name`` and then the arguments. A star marks a keyword-only
argument, and ``=`` an optional one. A line of flags is one fact about one flag.
"""

import argparse
import importlib
import inspect
import itertools
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from irslib.cli.arguments import parser

ROOT = Path(__file__).parent.parent
RECORD = ROOT / "tests" / "data" / "signatures.txt"
FLAGS = RECORD.with_name("flags.txt")
_DIRECTIVE = re.compile(r"^\.\. auto(\w+):: (\S+)((?:\n +:.*)*)", re.MULTILINE)


def offered() -> str:
    """The API page, and the equations, which a page of their own shows."""
    page = (ROOT / "book" / "api.md").read_text("utf-8")
    return f"{page}\n.. automodule:: irslib.equations"


def documented(page: str) -> Iterator[str]:
    """The dotted name of each function, class and member that the page shows."""
    for kind, name, options in _DIRECTIVE.findall(page):
        if kind == "module":
            module = importlib.import_module(name)
            for member, value in vars(module).items():
                own = getattr(value, "__module__", None) == name and callable(value)
                if own and _is_shown(member, value, options):
                    yield f"{name}.{member}"
            continue
        yield name
        if ":members:" in options:
            for member, value in vars(pkgutil.resolve_name(name)).items():
                method = inspect.isroutine(value) or isinstance(value, property)
                if method and _is_shown(member, value, options):
                    yield f"{name}.{member}"


def lines(page: str) -> Iterator[str]:
    """A line for each name, at its path on the page and at no other."""
    for name in documented(page):
        path, _, last = name.rpartition(".")
        if inspect.isclass(pkgutil.resolve_name(path)):
            path, _, owner = path.rpartition(".")
            last = f"{owner}.{last}"
        yield _line(f"{path}:{last}", pkgutil.resolve_name(name))


def missing() -> list[str]:
    """The page's lines that are not on record."""
    recorded = RECORD.read_text("utf-8").splitlines()
    return [line for line in lines(offered()) if line not in recorded]


def flags(command: argparse.ArgumentParser) -> Iterator[str]:
    """What a script can rely on: each flag, its values, and what holds without it."""
    positions = itertools.count(1)
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                yield from flags(subcommand)
            continue
        for name in action.option_strings or [f"#{next(positions)}"]:
            flag = f"{command.prog} {name}"
            yield f"{flag} takes {1 if action.nargs is None else action.nargs}"
            yield from (f"{flag} accepts {choice}" for choice in action.choices or [])
            if isinstance(action, argparse._AppendAction):
                yield f"{flag} repeats"
            if not action.required and action.default != argparse.SUPPRESS:
                yield f"{flag} defaults to {action.default}"


def missing_flags() -> list[str]:
    """The commands' lines that are not on record."""
    recorded = FLAGS.read_text("utf-8").splitlines()
    return [line for line in flags(parser()) if line not in recorded]


def _is_shown(member: str, value: Any, options: str) -> bool:
    excluded = re.findall(r"\w+", options.partition(":exclude-members:")[2])
    return bool(value.__doc__) and member[0] != "_" and member not in excluded


def _line(name: str, target: Any) -> str:
    words = [name]
    if callable(target):
        for argument in inspect.signature(target).parameters.values():
            if argument.kind is argument.VAR_KEYWORD or argument.name[0] == "_":
                continue
            star = "*" if argument.kind is argument.KEYWORD_ONLY else ""
            optional = "" if argument.default is argument.empty else "="
            words.append(star + argument.name + optional)
    return " ".join(words)


if __name__ == "__main__":
    for path, added in (RECORD, missing()), (FLAGS, missing_flags()):
        with path.open("a", encoding="utf-8") as record:
            record.writelines(f"{line}\n" for line in added)
        print(f"{len(added)} lines added to {path.name}")
