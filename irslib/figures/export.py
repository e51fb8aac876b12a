"""Figures as files: PNG, PDF, and the plotted numbers as CSV."""

import io
import json
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.checks import Floats
from ..files import disk
from ..files.staging import Stage
from .style import styled

SUFFIXES = (".png", ".pdf", ".csv")
MAPS_KEY = "colour maps"
"""Names the note in which `render_for_page` lists a PNG's colour-mapped boxes."""
_UNDATED = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


class FigureData(Protocol):
    @property
    def header(self) -> Sequence[str]: ...

    def rows(self) -> Iterable[Sequence[Any]]: ...


class Series(NamedTuple):
    """The points of a line, or the pixels of an image, whose values are `z`."""

    label: str
    x: Floats
    y: Floats
    z: Floats | None


def plotted_series(ax: Axes) -> Iterator[Series]:
    """What `ax` shows in data coordinates. Guide lines are left out."""
    for index, line in enumerate(ax.lines):
        x, y = np.asarray(line.get_xydata(), float).T
        if line.get_transform() is ax.transData and len(x):
            label = str(line.get_label())
            yield Series(f"line {index}" if label[0] == "_" else label, x, y, None)
    for image in ax.images:
        z = np.asarray(image.get_array(), float)
        left, right, bottom, top = image.get_extent()
        if image.origin == "upper":
            bottom, top = top, bottom
        row, column = np.indices(z.shape).reshape(2, -1) + 0.5
        x = left + (right - left) * column / z.shape[1]
        y = bottom + (top - bottom) * row / z.shape[0]
        yield Series("image", x, y, z.ravel())


@styled()
def render(figure: Figure, file_format: str = "png") -> bytes:
    """The figure as an image file, with no date in it, so that reruns are equal."""
    stream = io.BytesIO()
    figure.savefig(stream, format=file_format, metadata=_UNDATED[file_format])
    return stream.getvalue()


def render_for_page(figure: Figure) -> bytes:
    """A PNG that notes where its maps are, for the site's dark theme to spare."""
    png = render(figure)
    size = struct.unpack(">II", png[16:24])
    boxes = []
    for ax in figure.findobj(Axes):
        if ax.images or any(c.get_array() is not None for c in ax.collections):
            box = ax.bbox.transformed(figure.transFigure.inverted())
            corners = np.array([[box.x0, 1 - box.y1], [box.x1, 1 - box.y0]])
            boxes.append(np.rint(corners * size).clip(0).astype(int).ravel().tolist())
    # The boxes are known only once drawn, so the note goes in after the file's header.
    note = f"tEXt{MAPS_KEY}\0{json.dumps(boxes)}".encode()
    length, checksum = (struct.pack(">I", n) for n in (len(note) - 4, zlib.crc32(note)))
    return png[:33] + length + note + checksum + png[33:]


def save_figure(
    figure: Figure,
    folder: disk.PathLike,
    name: str,
    data: FigureData | None = None,
    png: bytes | None = None,
) -> list[Path]:
    """Write a figure as ``name.png`` and ``name.pdf``, and its numbers as ``name.csv``.

    Earlier files of these names are replaced: all three, or none if a write fails.

    Parameters
    ----------
    figure
        Any Matplotlib figure.
    folder, name
        Where the files go, and their name without a suffix. The folder is made if
        it is missing.
    data
        The result of `figure_1`, `figure_2` or `figure_3`, for a table with that
        figure's own columns. Without it the table lists every plotted point.
    png
        The figure's image, if it has been rendered already.

    Returns
    -------
    list of Path
        The three files.
    """
    with Stage() as stage:
        return stage_figure(stage, figure, disk.as_path(folder), name, data, png)


def stage_figure(
    stage: Stage,
    figure: Figure,
    folder: Path,
    name: str,
    data: FigureData | None = None,
    png: bytes | None = None,
) -> list[Path]:
    """As `save_figure`, but as part of a larger change."""
    image, pdf, csv = paths = [folder / (name + end) for end in SUFFIXES]
    stage.write(image, png or render(figure))
    stage.write(pdf, render(figure, "pdf"))
    header: Sequence[str] = ("panel", "series", "x_axis", "y_axis", "x", "y", "value")
    rows: Iterable[Sequence[Any]] = _plotted_rows(figure)
    if data is not None:
        header, rows = data.header, data.rows()
    stage.write(csv, lambda draft: disk.write_table(draft, header, rows))
    return paths


def _plotted_rows(figure: Figure) -> Iterator[Sequence[Any]]:
    for index, ax in enumerate(figure.axes):
        panel = ax.get_title("left") or f"panel {index + 1}"
        for label, x, y, z in plotted_series(ax):
            values = [""] * len(x) if z is None else z.tolist()
            for point in zip(x.tolist(), y.tolist(), values, strict=True):
                yield panel, label, ax.get_xlabel(), ax.get_ylabel(), *point
