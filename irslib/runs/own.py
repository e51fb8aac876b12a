"""A notebook of the user's, which is run like a chapter."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

from .._base import limits
from .._base.chapters import NAMES, Chapter, source, tags
from ..files import disk

_SETUP = re.compile(r"""^take_parameters\(globals\(\), ["'](\w+)""", re.MULTILINE)


class OwnNotebook(Chapter):
    """It keeps its `text`, so that an edit during a sweep reaches no point."""

    def __init__(self, path: Path, text: str) -> None:
        self.name, self.path, self.text = path.stem, path.absolute(), text
        try:
            cells = [c for c in self.notebook()["cells"] if c["cell_type"] == "code"]
            code = [source(cell) for cell in cells]
            count = sum("parameters" in tags(cell) for cell in cells)
            self.parameters  # noqa: B018  (so that a fault shows now)
        except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
            raise ValueError("this is no Jupyter notebook, or is cut short") from None
        except SyntaxError as error:
            raise ValueError(f"this is no Python: {error}") from None
        if count != 1:
            raise ValueError(f"one code cell needs the tag 'parameters', not {count}")
        self.title = str(path)
        # The code alone counts, since saving new outputs changes the file.
        self.digest = hashlib.sha256(json.dumps(code).encode()).hexdigest()
        named = _SETUP.search("\n".join(code))
        self.original = Chapter(named[1]) if named and named[1] in NAMES else None

    def notebook(self) -> dict[str, Any]:
        return json.loads(self.text)


def find_notebook(name: str) -> Chapter:
    """The ``.ipynb`` file of this name, or else the book's chapter."""
    path, stem = Path(name), name.removesuffix(".ipynb")
    if stem == name or (stem in NAMES and not path.exists()):
        return Chapter(stem)
    with disk.naming(path):
        data = disk.read_bytes(path, limits.CODEBOOK_FILE_BYTES)
        return OwnNotebook(path, disk.decode(data))
