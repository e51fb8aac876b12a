"""The coding task of the chapter on training."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._base.checks import Floats
from ..task import Task


def _walk(power: Floats, first: int, hear: Callable[..., Floats] = np.mean) -> int:
    """The mode that a noise-free tree reaches, if a wide beam `hear`s its children."""
    count, size = len(power), first
    allowed = np.ones((size, size), bool)
    while True:
        heard = hear(power.reshape(size, count // size, size, -1), axis=(1, 3))
        winner = int(np.where(allowed, heard, -np.inf).argmax())
        if size == count:
            return winner
        allowed = np.arange(size * size).reshape(size, size) == winner
        allowed, size = allowed.repeat(2, axis=0).repeat(2, axis=1), 2 * size


# Sines of squares: irregular, and the same on every machine.
_POWERS = [np.sin(np.arange(n * n).reshape(n, n) ** 2.0 + 1) ** 8 for n in (4, 8, 16)]

TASKS = {
    "tree_choice": Task(
        [(power, first) for power in _POWERS for first in (2, 4)],
        _walk,
        [
            (
                partial(_walk, hear=np.max),
                "That is the best mode of all. A wide beam hears only the mean of its "
                "block, so the tree can miss it.",
            ),
            (lambda p, n: _walk(p.T, n), "The axes are swapped: count m_x M_y + m_y."),
            (
                lambda power, first: _walk(power, 2),
                "The search must start from `first` blocks on each axis.",
            ),
        ],
        "At each level compare only the four quarters of the block that won before.",
    ),
}
