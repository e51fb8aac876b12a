"""The book's notebooks: where they are, and which parameters they take."""

import ast
import difflib
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the book inside the package. In a checkout it lies beside it.
BOOK = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent / "book"
PRESETS = BOOK / "parameters"
NAMES = (
    "intro",
    "system_model",
    "dft_design",
    "linear_design",
    "quadratic_design",
    "erfi_derivation",
    "ideal_tradeoff",
    "figure_1",
    "figure_2",
    "figure_3",
    "exact_tradeoff",
    "twisted_design",
    "optimized_codebooks",
    "discrete_phases",
    "beam_training",
    "rivals_and_limits",
    "coverage_regions",
    "near_field",
    "bandwidth",
    "mutual_coupling",
    "design_your_own",
    "score_your_own",
)


class Parameter(NamedTuple):
    default: Any  # ``...`` if the cell computes it
    help: str


# papermill sets values after the cell, too late for what the cell makes of them. And
# parameter files ignore case, so they could not tell q from Q.
REUSED = Parameter(..., "cannot be set, since the cell has this name twice, case aside")


@dataclass(unsafe_hash=True)
class Chapter:
    name: str

    def __post_init__(self) -> None:
        require_known("chapter", self.name, NAMES)
        self.path = BOOK / f"{self.name}.ipynb"
        # These two differ for a user's notebook, which `runs.own` describes.
        self.original: Chapter | None = self  # whose rules the parameters follow
        self.digest: str | None = None  # of the code, which the user may edit

    def notebook(self) -> dict[str, Any]:
        """A fresh copy of the notebook's JSON."""
        return json.loads(self.path.read_text("utf-8"))

    @cached_property
    def title(self) -> str:
        return source(self.notebook()["cells"][0]).splitlines()[0].lstrip("# ")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Each ``name = default  # help`` of the ``parameters`` cell.

        In a notebook that papermill has executed, its values count too.
        """
        found: dict[str, Parameter] = {}
        for cell in self.notebook()["cells"]:
            if {"parameters", "injected-parameters"} & set(tags(cell)):
                found |= dict(_assignments(source(cell)))
        return found


def _assignments(text: str) -> Iterator[tuple[str, Parameter]]:
    text = re.sub(r"(?m)^[%!].*", "", text)  # IPython's magics are no Python
    tree = ast.parse(text, "the parameters cell")
    names = [node.id.lower() for node in ast.walk(tree) if isinstance(node, ast.Name)]
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                line = text.encode().splitlines()[(value.end_lineno or 1) - 1]
                comment = line[value.end_col_offset :].decode().partition("#")[2]
                default = ...
                with suppress(ValueError):
                    default = ast.literal_eval(value)
                once = names.count(name.lower()) == 1
                yield name, Parameter(default, comment.strip()) if once else REUSED


def source(cell: dict[str, Any]) -> str:
    return "".join(cell["source"])


def tags(cell: dict[str, Any]) -> list[str]:
    return cell["metadata"].get("tags", [])


def clear_outputs(notebook: dict[str, Any]) -> None:
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)


def require_known(kind: str, name: str, known: Iterable[str]) -> None:
    """Raise ``ValueError`` for an unknown name, and suggest the nearest."""
    names = list(known)
    if name not in names:
        nearest = difflib.get_close_matches(name.lower(), names, 1, cutoff=0.5)
        hint = f"did you mean {nearest[0]!r}? " if nearest else ""
        raise ValueError(
            f"unknown {kind} {name!r}: {hint}Choose from {', '.join(names)}"
        )
