"""Cutting a chapter's figure down to what one slide can show legibly."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageOps

_INK = 200  # a grey level below this is part of the drawing
_REACH = 0.02  # of the figure's side: how far a cut may move to find blank paper
_MARGIN = 4  # pixels
_SLIVER = 0.1  # of the figure's side: too little for a panel, so it holds a label


def cropped(
    image: Image.Image,
    box: Sequence[float] = (0, 0, 1, 1),
    without: Sequence[Sequence[float]] = (),
) -> Image.Image:
    """The part of `image` in `box`, less the bands `without` and the blank margins.

    `box` is (left, top, right, bottom), and each band is (top, bottom), from 0 to 1.
    A sliver on the left of `box` holds the label that the panels share: it is set
    beside those that stay. To keep the label below them, leave out a band.
    """
    image = image.convert("RGB")
    ink = np.asarray(image.convert("L")) < _INK
    left, top, right, bottom = box
    if 1 - _SLIVER < bottom < 1:
        raise LookupError(f"a cut at {bottom} takes the label off the lower axis")
    columns = np.arange(image.width)
    kept_columns = columns[_pixel(left, columns.size) : _pixel(right, columns.size)]
    inked_rows = np.asarray(ink[:, kept_columns].any(axis=1))
    rows = np.zeros(image.height, bool)
    rows[_cut(top, inked_rows) : _cut(bottom, inked_rows)] = True
    for start, end in without:
        rows[_cut(start, inked_rows) : _cut(end, inked_rows)] = False
    inked_columns = np.asarray(ink[rows].any(axis=0))
    sides = slice(_cut(left, inked_columns), _cut(right, inked_columns))
    part = _trimmed(Image.fromarray(np.asarray(image)[rows, sides]))
    if 0 < left < _SLIVER:
        edge = _cut(left, np.asarray(ink.any(axis=0)))
        return _beside(_trimmed(image.crop((0, 0, edge, image.height))), part)
    return part


def _trimmed(image: Image.Image) -> Image.Image:
    drawn = image.crop(ImageOps.invert(image).getbbox())
    return ImageOps.expand(drawn, _MARGIN, "white")


def _beside(label: Image.Image, part: Image.Image) -> Image.Image:
    height = max(label.height, part.height)
    both = Image.new("RGB", (label.width + part.width, height), "white")
    both.paste(label, (0, (height - label.height) // 2))
    both.paste(part, (label.width, (height - part.height) // 2))
    return both


def _pixel(share: float, size: int) -> int:
    return round(share * size)


def _cut(share: float, inked: np.ndarray) -> int:
    """The blank line of pixels that is nearest to `share` of the way across."""
    wanted = _pixel(share, inked.size)
    if share in (0, 1):
        return wanted
    blank = np.flatnonzero(~inked)
    near = blank[abs(blank - wanted) <= _REACH * inked.size]
    if not near.size:
        raise LookupError(f"a cut at {share} cuts through the figure's drawing")
    return int(near[abs(near - wanted).argmin()])
