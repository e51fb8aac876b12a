"""The book's notebooks: where they are, and which parameters they take."""

import ast
import difflib
import json
from collections.abc import Iterable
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
    default: Any
    help: str


@dataclass(frozen=True)
class Chapter:
    name: str

    def __post_init__(self) -> None:
        require_known("chapter", self.name, NAMES)

    @property
    def path(self) -> Path:
        return BOOK / f"{self.name}.ipynb"

    def notebook(self) -> dict[str, Any]:
        """A fresh copy of the notebook's JSON."""
        return json.loads(self.path.read_text("utf-8"))

    @property
    def title(self) -> str:
        return source(self.notebook()["cells"][0]).splitlines()[0].lstrip("# ")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Each ``name = default  # help`` line of the ``parameters`` cell."""
        (cell,) = (c for c in self.notebook()["cells"] if "parameters" in tags(c))
        found = {}
        for line in source(cell).splitlines():
            statement, _, comment = line.partition("#")
            if statement.strip():
                name, _, value = map(str.strip, statement.partition("="))
                found[name] = Parameter(ast.literal_eval(value), comment.strip())
        return found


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
