"""Making notebooks, cell by cell."""

import json
from typing import Any

from .._base.chapters import source

Cell = dict[str, Any]
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_LANGUAGE = {"name": "python", "file_extension": ".py", "nbconvert_exporter": "python"}


def markdown(text: str, **metadata: Any) -> Cell:
    return {"cell_type": "markdown", "metadata": metadata, "source": text}


def code(text: str, **metadata: Any) -> Cell:
    unrun: Cell = {"cell_type": "code", "execution_count": None, "outputs": []}
    return markdown(text, **metadata) | unrun


def notebook_text(cells: list[Cell], metadata: dict[str, Any] | None = None) -> str:
    notebook = {
        "cells": [
            {"id": f"cell-{index}"} | cell | {"source": source(cell).splitlines(True)}
            for index, cell in enumerate(cells)
        ],
        "metadata": metadata or {"kernelspec": _KERNEL, "language_info": _LANGUAGE},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
