"""Where released modules and names have gone. Each old path still leads to them."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    "irslib.chapters": "irslib._base.chapters",
    "irslib.designs.cut_patches": "irslib.optimize.fitted:cut_patches",
    "irslib.designs.fitted_codebook": "irslib.optimize.fitted:fitted_codebook",
    "irslib.extras": "irslib._base.extras",
    "irslib.files.binary": "irslib.files.numpy_arrays",
    "irslib.files.choice": "irslib.files.foreign.choice",
    "irslib.files.digits": "irslib.files.foreign.digit_rows",
    "irslib.files.doubts": "irslib.files.foreign.doubts",
    "irslib.files.fits": "irslib.files.foreign.fits",
    "irslib.files.formats": "irslib.files.foreign.opening",
    "irslib.files.frames": "irslib.files.foreign.table_body",
    "irslib.files.grids": "irslib.files.foreign.by_position",
    "irslib.files.hdf5": "irslib.files.foreign.hdf5",
    "irslib.files.headings": "irslib.files.foreign.headings",
    "irslib.files.importing": "irslib.files.foreign.importing",
    "irslib.files.labels": "irslib.files.foreign.labels",
    "irslib.files.layouts": "irslib.files.foreign.layouts",
    "irslib.files.lists": "irslib.files.foreign.by_heading",
    "irslib.files.nested": "irslib.files.foreign.json_text",
    "irslib.files.octave": "irslib.files.foreign.octave",
    "irslib.files.printed": "irslib.files.foreign.plain_text",
    "irslib.files.sheets": "irslib.files.foreign.spreadsheets",
    "irslib.files.table": "irslib.files.codebook_csv",
    "irslib.files.tables": "irslib.files.foreign.table_arrays",
    "irslib.files.values": "irslib.files.foreign.values",
    "irslib.files.workbook": "irslib.files.foreign.xlsx",
    "irslib.lattices": "irslib._base.lattices",
    "irslib.limits": "irslib._base.limits",
    "irslib.recommendation": "irslib.optimize.recommendation",
    "irslib.reports.maps": "irslib.figures.maps",
    "irslib.reports.scorecard": "irslib.optimize.scorecard",
    "irslib.series": "irslib.exact.series",
    "irslib.training": "irslib.physics.training",
    "irslib.typography": "irslib._base.typography",
    "irslib.widgets": "irslib.notebook.widgets",
    "irslib.worst_case": "irslib.exact.worst_case",
}
"""Old path: new ``module``, or new ``module:name``.

A name's old path starts with the present name of the module that it left, and that
module sets ``__getattr__ = moved.attributes(__name__)``.
"""


def attributes(module: str) -> Callable[[str], Any]:
    """A module's ``__getattr__``: names that left it, and submodules on first use."""

    def find(name: str) -> Any:
        path = f"{module}.{name}"
        home, _, member = MOVED.get(path, path).partition(":")
        if member:
            return getattr(importlib.import_module(home), member)
        is_package = "__path__" in vars(sys.modules[module])
        if name.isidentifier() and name[0] != "_" and is_package and find_spec(home):
            return importlib.import_module(path)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class Finder:
    """Imports an old path as the very module that stands at the new one."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_module = ":" not in MOVED.get(name, ":")
        return ModuleSpec(name, self) if is_module else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, old: ModuleType) -> None:
        sys.modules[old.__name__] = importlib.import_module(MOVED[old.__name__])
