"""Codebooks whose modes are one pattern, shifted to each point of a lattice.

A linear phase moves a beam without changing its shape. If the shifts form a lattice,
γ repeats from one lattice cell to the next, and all modes are one FFT of the pattern.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from . import checks
from .checks import Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class ShiftedModes:
    """Mode m is ``prototype - 2π (n_x shifts[m, 0] + n_y shifts[m, 1])``.

    Counted from that of mode 0, the shifts are `rows` rows of `columns` points in one
    period, in turns per cell, with each row `slant`/M further along x.

    Attributes
    ----------
    places
        ``column * rows + row`` of each mode: shape (M,).
    """

    prototype: Floats
    shifts: Floats
    columns: int
    rows: int
    slant: int
    places: Ints

    @classmethod
    def find(cls, prototype: Floats, shifts: Floats) -> Self | None:
        """The lattice that two or more `shifts` (M, 2) form, if they form one."""
        count = len(shifts)
        steps = (shifts - shifts[0]) * count
        if count < 2 or np.abs(steps - np.rint(steps)).max() > 1e-11 * count:
            return None
        x, y = (np.rint(steps) % count).astype(np.intp).T
        rows = len(np.unique(y))
        columns, spare = divmod(count, rows)
        if spare or (y % columns).any():
            return None
        row = y // columns
        slant = int(x[row == 1 % rows][0] % rows)
        column, misfit = np.divmod((x - row * slant) % count, rows)
        places = column * rows + row
        if misfit.any() or len(np.unique(places)) < count:
            return None
        return cls(prototype, shifts, columns, rows, slant, checks.frozen(places))

    def __repr__(self) -> str:
        return f"<{self.rows} rows of {self.columns} shifts, with slant {self.slant}>"

    def phases(self, modes: slice = slice(None)) -> Floats:
        """These modes, written out: shape (modes, Q_x, Q_y)."""
        return shifted(self.prototype, self.shifts[modes])


def shifted(prototype: Floats, shifts: Floats) -> Floats:
    """`prototype` with its beam moved by each of `shifts`: shape (M, Q_x, Q_y)."""
    q_x, q_y = prototype.shape
    x, y = np.outer(shifts[:, 0], range(q_x)), np.outer(shifts[:, 1], range(q_y))
    return prototype - 2 * np.pi * (x[:, :, None] + y[:, None, :])
