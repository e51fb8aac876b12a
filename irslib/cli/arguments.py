"""The options of each command."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..files.foreign.values import VALUES
from ..geometry import ANGLE_LAWS
from ..optimize import OBJECTIVES
from . import commands, course, notebooks, running

_FILE = {"type": Path, "metavar": "FILE"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # Read "-10,0,10", "-1e-3" and "-inf@0" as values, and not as options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def parser() -> argparse.ArgumentParser:
    root = _Parser(prog="irslib", description="Codebooks for reflecting surfaces.")
    root.add_argument("--version", action="version", version=__version__)
    choices = root.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Callable[[argparse.Namespace], None]) -> Any:
        text = action.__doc__
        sub = choices.add_parser(action.__name__, help=text, description=text)
        sub.set_defaults(command=action)
        sub.add_argument(
            "--overwrite", action="store_true", help="replace earlier results"
        )
        return sub.add_argument

    per_axis = {"nargs": "+", "type": float, "metavar": "N"}

    add = command(commands.figures)
    add("-o", "--output", type=Path, required=True, metavar="DIR")
    add("--cells", **per_axis, default=[20], help="per axis, or x and y (20)")
    add("--spacing", **per_axis, default=[0.5], help="in wavelengths (0.5)")
    add("--samples", type=float, default=1e5, help="pairs of directions (1e5)")
    add("--angles", choices=ANGLE_LAWS, default="uniform", help="law of the directions")
    add("--seed", type=int, default=0, help="of the directions (0)")
    add("--width-in", type=float, metavar="W", help="in inches: 3.5 for a column")

    add = command(running.run)
    add("chapter", nargs="?", metavar="CHAPTER", help="its name, or a file.ipynb")
    add("--list", action="store_true", help="list chapters and their parameters")
    add("-o", "--output", type=Path, metavar="DIR")
    repeated = {"action": "append", "default": []}
    named = {**repeated, "nargs": 2}
    add("-p", "--parameter", **named, metavar=("NAME", "VALUE"), help="set a parameter")
    add("-f", "--file", **repeated, help="YAML, JSON, run.json or preset")
    add("--grid", **named, metavar=("NAME", "V1,V2,..."), help="sweep a parameter")
    add("-j", "--jobs", type=int, help="points to run at once (one for each core)")

    add = command(notebooks.notebooks)
    add("folder", type=Path, metavar="DIR")
    add("--student", action="store_true", help="leave out solutions and outputs")

    course.declare(command)

    add = command(commands.codebook)
    add("--frequency-ghz", type=float, required=True, metavar="F", help="the carrier")
    add("--cells", **per_axis, required=True, help="per axis, or x and y")
    add("--pitch-mm", **per_axis, required=True, help="one pitch, or x and y")
    add("--bits", type=int, help="phase resolution (continuous)")
    _declare_states(add)
    add("--pilots", type=int, required=True, help="the budget for one sweep")
    add("--pilots-per-mode", type=int, default=1, help="what trying a mode costs (1)")
    add("--objective", choices=OBJECTIVES, default="average", help="(average)")
    add("--effort", type=float, default=1.0, help="scales the search (1)")
    add("--seed", type=int, default=0, help="of the search (0)")
    add("-o", "--output", **_FILE, required=True, help=".npz, .mat or .csv")
    add("--controller", **_FILE, help="OpenSourceRIS commands")
    add("--bandwidth-mhz", type=float, metavar="B", help="report the loss over a band")
    add("--nearest-m", type=float, metavar="R", help="report the loss for near users")
    _declare_site(add)

    add = command(commands.score)
    add("file", **_FILE, help=".mat, .npy, .npz, .json, .csv, .txt or .xlsx")
    add("--cells", **per_axis, help="per axis, or x and y (from the file)")
    add("--spacing", **per_axis, help="in wavelengths (from the file, or else 0.5)")
    add("--pitch-mm", **per_axis, help="with --frequency-ghz, in place of --spacing")
    add("--frequency-ghz", type=float, metavar="F")
    add("--values", choices=VALUES, help="what the numbers are")
    add("--layout", metavar="L", help='the axes, as in "y x m", "y x" or "(x y) m"')
    add("--variable", metavar="NAME", help="the array, sheet or column to read")
    names: dict[str, Any] = {"nargs": "+", "metavar": "C"}
    add("--columns", **names, help="to take, by heading or number: e0:e31, x=1 y=2 3")
    add("--drop-columns", **names, help="to leave out, as in theta phi or 1:2")
    add("--drop-rows", nargs="+", metavar="R", help="lines to leave out, as in 1:2")
    add("--bits", type=int, metavar="B", help="of the states")
    _declare_states(add)
    add("--conjugate", action="store_true", help="negate the phases")
    add("-o", "--output", **_FILE, help="convert: .npz, .mat or .csv")
    add("--json", action="store_true", help="print one JSON object, and no table")
    _declare_site(add)
    return root


def _declare_states(add: Any) -> None:
    add(
        "--states",
        nargs="+",
        metavar="DB@DEG",
        help="what each state of a real cell reflects, in dB and degrees, from state "
        "0 on, as in -0.9@0 -4.4@120 (lossless cells)",
    )


def _declare_site(add: Any) -> None:
    add(
        "--station",
        nargs=2,
        metavar=("H", "V"),
        help="its horizontal and vertical angle in degrees, as in -30 10 (anywhere)",
    )
    add(
        "--users",
        nargs=2,
        metavar=("H1:H2", "V1:V2"),
        help="their ranges of angles, as in -60:60 -30:0 (anywhere)",
    )
    add("--map", **_FILE, help="coverage map: .png, .pdf or .svg")
