"""γ at many points that share rows of constant A_y, as the exact scores ask for it."""

from collections.abc import Callable

import numpy as np

from .._base.checks import Floats, Ints
from .._fast import sums
from ..codebooks import Codebook


class Rows:
    """A row sums each mode along y once, and then a point costs M Q_x and not M Q."""

    def __init__(self, codebook: Codebook) -> None:
        self.codebook, self.height = codebook, 1
        if codebook.lattice is not None:
            self.lattice = sums.LatticeSums(codebook.lattice)
            self.height = 2 * self.lattice.groups[..., 0].size
        elif codebook.axes is None:
            self.parts = sums.folded_parts(codebook)
            self.height = self.parts[..., 0].size

    def blocks(self, rows: int) -> list[slice]:
        """Cut `rows` into blocks that `at` can hold."""
        size = min(max(2**21 // self.height, 1), 2048)
        return [slice(start, start + size) for start in range(0, rows, size)]

    def at(self, a_y: Floats) -> Callable[[Ints, Floats], Floats]:
        """The function (row numbers in ascending order, A_x) -> γ."""
        codebook, surface = self.codebook, self.codebook.surface
        q_x, (d_x, d_y) = surface.cells[0], surface.spacing
        if codebook.axes is not None:
            factor = sums.axis_efficiency(codebook, 1, a_y)
            return lambda row, a_x: factor[row] * sums.axis_efficiency(codebook, 0, a_x)
        prepare = self._any if codebook.lattice is None else self._lattice
        best_power, width = prepare(d_y * a_y), max(len(codebook), q_x)

        def along(row: Ints, a_x: Floats) -> Floats:
            # Pad the rows to one length, so that one call multiplies many of them.
            starts = np.flatnonzero(np.diff(row, prepend=-1))
            lengths = np.diff(starts, append=len(row))
            gamma = np.empty(len(row))
            order = np.argsort(-lengths, kind="stable")
            while order.size:
                longest = lengths[order[0]]
                size = max(1, 2 * sums.BLOCK_ELEMENTS // (width * max(longest, q_x)))
                some, order = order[:size], order[size:]
                index = np.minimum(np.arange(longest), lengths[some, None] - 1)
                index += starts[some, None]
                gamma[index] = best_power(row[starts[some]], d_x * a_x[index])
            return gamma / surface.cell_count**2

        return along

    def on_blocks(self, x: Floats, y: Floats) -> Floats:
        """γ on many small grids (blocks, N_x) by (blocks, N_y): (blocks, N_y, N_x)."""
        levels, row = np.unique(y.ravel(), return_inverse=True)
        order = np.argsort(row)
        gamma, count = np.empty((y.size, x.shape[1])), x.shape[1]
        for block in self.blocks(len(levels)):
            some = order[slice(*np.searchsorted(row[order], [block.start, block.stop]))]
            found = self.at(levels[block])(
                np.repeat(row[some] - block.start, count), x[some // y.shape[1]].ravel()
            )
            gamma[some] = found.reshape(-1, count)
        return gamma.reshape(*y.shape, count)

    # Each of these takes the rows' turns per cell along y. It returns the function
    # (row numbers (R,), turns per cell along x (R, N)) -> the best mode's power (R, N).

    def _any(self, v: Floats) -> Callable[[Ints, Floats], Floats]:
        (q_x, q_y), count = self.codebook.surface.cells, len(self.codebook)
        totals = sums.waves(v, q_y)[0].T @ self.parts.reshape(self.height, -1).T
        totals = totals.reshape(len(v), len(self.parts), -1)

        def best_power(rows: Ints, u: Floats) -> Floats:
            x = sums.waves(u.ravel(), q_x)[0].reshape(-1, *u.shape)
            real = np.empty((2 * count, *u.shape))
            np.matmul(totals[rows], x.swapaxes(0, 1), out=real.swapaxes(0, 1))
            real *= real
            real[:count] += real[count:]
            return real[:count].max(axis=0)

        return best_power

    def _lattice(self, v: Floats) -> Callable[[Ints, Floats], Floats]:
        lattice = self.lattice
        totals = lattice.along_y(v)

        def best_power(rows: Ints, u: Floats) -> Floats:
            points = u.ravel(), np.repeat(v[rows], u.shape[1])
            x = lattice.x_waves(*points).reshape(-1, *u.shape)
            groups = (totals[rows] @ x.swapaxes(0, 1)).swapaxes(0, 1)
            modes = lattice.combine(groups.reshape(-1, u.size), *points)
            return sums.power(modes).max(axis=0).reshape(u.shape)

        return best_power
