"""A notebook of the user's, which is run like a chapter."""

import hashlib
import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from .._base import limits
from .._base.chapters import NAMES, Chapter, source, tags
from ..files import disk


@dataclass(frozen=True)
class OwnNotebook(Chapter):
    file: Path
    text: str  # read once, so that an edit during a sweep does not reach some points

    def __post_init__(self) -> None:
        try:
            tagged = [c for c in self._code() if "parameters" in tags(c)]
            self.parameters  # noqa: B018  (so that a fault shows now)
        except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
            raise ValueError("this is no Jupyter notebook, or is cut short") from None
        except SyntaxError as error:
            raise ValueError(f"this is no Python: {error}") from None
        if len(tagged) != 1:
            raise ValueError(
                f"one code cell must have the tag 'parameters', but {len(tagged)} do"
            )

    @property
    def path(self) -> Path:
        return self.file

    @property
    def title(self) -> str:
        return str(self.file)

    @cached_property
    def original(self) -> Chapter | None:
        code = "\n".join(map(source, self._code()))
        named = re.search(r"""(?m)^take_parameters\(globals\(\), ["'](\w+)""", code)
        return Chapter(named[1]) if named and named[1] in NAMES else None

    @cached_property
    def digest(self) -> str:
        """Of the code alone, which saving new outputs leaves as it is."""
        code = json.dumps([source(cell) for cell in self._code()])
        return hashlib.sha256(code.encode()).hexdigest()

    def notebook(self) -> dict[str, Any]:
        return json.loads(self.text)

    def _code(self) -> list[dict[str, Any]]:
        return [c for c in self.notebook()["cells"] if c["cell_type"] == "code"]


def find_notebook(name: str) -> Chapter:
    """The ``.ipynb`` file of this name, or else the book's chapter."""
    path = Path(name)
    stem = name.removesuffix(".ipynb")
    if stem == name or (stem in NAMES and not path.exists()):
        return Chapter(stem)
    with disk.naming(path):
        text = disk.decode(disk.read_bytes(path, limits.CODEBOOK_FILE_BYTES))
        return OwnNotebook(path.stem, path.absolute(), text)
