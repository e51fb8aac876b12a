"""The sum (6) without ḡ, evaluated on blocks of points small enough to stay in cache.

Points run along the last axis of every array here, so that NumPy's inner loops are
long and contiguous.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
import scipy

from .._base.checks import Complexes, Floats, Ints
from .._base.lattices import ShiftedModes
from ..codebooks import Codebook, phasors
from .long_axes import LONG, interpolated

BLOCK_ELEMENTS = 2**15
_FEW_BEAMS = 32


def blocks(points: int, rows: int) -> Iterator[slice]:
    """Cut `points` into blocks whose (rows, block) arrays fit in cache."""
    size = max(BLOCK_ELEMENTS // rows, min(256, 2**22 // rows), 1)
    return (slice(start, start + size) for start in range(0, points, size))


def power(values: Complexes) -> Floats:
    return values.real**2 + values.imag**2


def steering(turns: Floats, cells: int) -> Complexes:
    """exp(j 2π n turns) for n < cells: shape (cells, points).

    Row n is the nth power of row 1, so each pass doubles the finished rows with one
    multiplication. Row 1 comes from a single tangent, which costs a fraction of a
    complex exponential: exp(2jx) = (1 + j tan x)² / (1 + tan² x).
    """
    tangent = np.tan(np.pi * (turns - np.rint(turns)))
    scale = 2 / (1 + tangent * tangent)
    factor = np.empty(len(turns), complex)
    factor.real, factor.imag = scale - 1, scale * tangent
    rows = np.empty((cells, len(turns)), complex)
    rows[0] = 1
    done = 1
    while done < cells:
        count = min(done, cells - done)
        np.multiply(rows[:count], factor, out=rows[done : done + count])
        factor *= factor
        done += count
    return rows


def waves(turns: Floats, cells: int) -> tuple[Floats, Complexes]:
    """`steering`, counted from the middle cell c = cells // 2, in real numbers.

    Cells c + k and c - k see conjugate phasors, so the rows cos kx (k = 0...c) and
    sin kx (k = 1...c) carry them all. That halves both the powers to take and the
    arithmetic of the matrix product. Also returns the middle cell's own phasor.
    """
    rows = steering(turns, cells // 2 + 1)
    return np.concatenate([rows.real, rows.imag[1:]]), rows[-1]


def fold(weights: Complexes) -> Complexes:
    """Cell weights, along the last axis, as the coefficients of `waves`."""
    middle = weights.shape[-1] // 2
    down = weights[..., middle::-1]
    up = np.zeros_like(down)
    up[..., 1 : weights.shape[-1] - middle] = weights[..., middle + 1 :]
    return np.concatenate([up + down, 1j * (up - down)[..., 1:]], axis=-1)


def axis_powers(
    profiles: Floats, spacing: float, a: Floats
) -> Iterator[tuple[slice, Floats]]:
    """Each profile's power on one axis, over Q_t²: blocks of shape (M_t, points)."""
    count, cells = profiles.shape
    if min(cells, len(a)) > LONG:
        sums = interpolated(phasors(profiles) / cells)
        for block in blocks(len(a), max(count, 16)):
            yield block, power(sums(spacing * a[block])).T
        return
    folded = fold(phasors(profiles)) / cells
    parts = np.concatenate([folded.real, folded.imag])
    for block in blocks(len(a), max(count, cells // 2 + 1)):
        squares = parts @ waves(spacing * a[block], cells)[0]
        squares *= squares
        yield block, squares[:count] + squares[count:]


def axis_efficiency(codebook: Codebook, axis: int, a: Floats) -> Floats:
    """One axis's share of a separable codebook's γ: the best of `axis_powers`."""
    assert codebook.axes is not None
    profiles, spacing = codebook.axes[axis], codebook.surface.spacing[axis]
    if codebook.design == "dft" and len(profiles) > _FEW_BEAMS:
        # The nearest beam is the best, and it is the first one, moved.
        step = 1 / codebook.surface.size[axis]
        profiles, a = profiles[:1], a - step * np.rint(a / step)
    best = np.empty(len(a))
    for block, powers in axis_powers(profiles, spacing, a):
        powers.max(axis=0, out=best[block])
    return best


def mode_sums(
    codebook: Codebook, a_x: Floats, a_y: Floats
) -> Iterator[tuple[slice, Complexes]]:
    """The sum for every mode: blocks of shape (M, points)."""
    (q_x, q_y), (d_x, d_y) = codebook.surface.cells, codebook.surface.spacing
    count = len(codebook)
    if codebook.axes is not None:
        w_x, w_y = (phasors(profiles) for profiles in codebook.axes)
        for block in blocks(len(a_x), max(count, q_x, q_y)):
            x = w_x @ steering(d_x * a_x[block], q_x)
            y = w_y @ steering(d_y * a_y[block], q_y)
            yield block, (x[:, None] * y).reshape(count, -1)
        return
    if codebook.lattice is not None:
        lattice = LatticeSums(codebook.lattice)
        for block in blocks(len(a_x), 2 * lattice.groups[..., 0].size):
            sums = lattice.at(d_x * a_x[block], d_y * a_y[block])
            yield block, sums[codebook.lattice.places]
        return
    # The steering vector separates even if the phases do not. With few modes, sum
    # along y and then along x. With many, one product over all cells holds less.
    parts = folded_parts(codebook)
    few = 2 * count < q_y
    partial_sums = (2 * count if few else q_y) * q_x  # real numbers held for a point
    for block in blocks(len(a_x), max(partial_sums * 3 // 4, q_y, count)):
        waves_x, middle_x = waves(d_x * a_x[block], q_x)
        waves_y, middle_y = waves(d_y * a_y[block], q_y)
        if few:
            rows = parts.reshape(-1, len(waves_y)) @ waves_y
            rows = rows.reshape(2 * count, len(waves_x), -1)
            real = np.einsum("mxp,xp->mp", rows, waves_x)
        else:
            cells = (waves_x[:, None] * waves_y).reshape(-1, waves_y.shape[1])
            real = parts.reshape(2 * count, -1) @ cells
        yield block, (real[:count] + 1j * real[count:]) * (middle_x * middle_y)


def efficiency(codebook: Codebook, a_x: Floats, a_y: Floats) -> Floats:
    """γ at each point. For a separable codebook each axis picks its own mode."""
    if codebook.axes is not None:
        gamma = axis_efficiency(codebook, 0, a_x)
        gamma *= axis_efficiency(codebook, 1, a_y)
    else:
        gamma = np.empty(len(a_x))
        for block, sums in mode_sums(codebook, a_x, a_y):
            gamma[block] = power(sums).max(axis=0)
        gamma /= codebook.surface.cell_count**2
    return np.minimum(gamma, 1, out=gamma)  # round-off can pass 1 at a beam's peak


def best_mode(codebook: Codebook, a_x: Floats, a_y: Floats) -> Ints:
    """The number of the mode that gives `efficiency` at each point."""
    best = np.zeros(len(a_x), np.intp)
    if codebook.axes is None:
        for block, sums in mode_sums(codebook, a_x, a_y):
            best[block] = power(sums).argmax(axis=0)
        return best
    for t, (profiles, a) in enumerate(zip(codebook.axes, (a_x, a_y), strict=True)):
        best *= len(profiles)
        for block, powers in axis_powers(profiles, codebook.surface.spacing[t], a):
            best[block] += powers.argmax(axis=0)
    return best


def mode_powers(codebook: Codebook, a_x: Floats, a_y: Floats) -> Floats:
    """Each mode's power over Q²: shape (M, points)."""
    if codebook.axes is None:
        powers = [power(sums) for _, sums in mode_sums(codebook, a_x, a_y)]
        return np.hstack(powers) / codebook.surface.cell_count**2
    axes = zip(codebook.axes, codebook.surface.spacing, (a_x, a_y), strict=True)
    x, y = (np.hstack([part for _, part in axis_powers(*axis)]) for axis in axes)
    return (x[:, None] * y).reshape(len(codebook), -1)


def cell_sums(codebook: Codebook) -> Callable[[Complexes], Complexes]:
    """The function from any waves (points, Q_x, Q_y) to their sums (points, M)."""
    if codebook.axes is None:
        weights = codebook.weights.reshape(len(codebook), -1).T
        return lambda waves: waves.reshape(len(waves), -1) @ weights
    w_x, w_y = (phasors(profiles) for profiles in codebook.axes)
    return lambda waves: (w_x @ waves @ w_y.T).reshape(len(waves), -1)


class LatticeSums:
    """All M sums of a lattice for the price of one, and an FFT of M points.

    The shifts turn some cells alike, and these form a group: with n_x = a + C b and
    n_y + shear(b) = k + R l, for C columns and R rows, the group is (a, k). We sum
    each group over (b, l), and an FFT over the groups then gives every mode. Points
    come as turns per cell, u = d_x A_x and v = d_y A_y.
    """

    def __init__(self, lattice: ShiftedModes) -> None:
        self.columns, self.rows = columns, rows = lattice.columns, lattice.rows
        first = phasors(lattice.phases(slice(1))[0])
        q_x, q_y = first.shape
        self.shear = np.arange(math.ceil(q_x / columns)) * lattice.slant % rows
        depth = math.ceil((q_y + self.shear.max()) / rows)
        sheared = np.zeros((len(self.shear) * columns, depth * rows), complex)
        n_x = np.arange(q_x)[:, None]
        sheared[n_x, np.arange(q_y) + self.shear[n_x // columns]] = first
        by_group = sheared.reshape(-1, columns, depth, rows).transpose(1, 3, 0, 2)
        self.groups = by_group.reshape(columns * rows, -1, depth).copy()
        turns = np.outer(range(columns), range(rows)) * lattice.slant / (columns * rows)
        self.slant = np.exp(-2j * np.pi * turns)[..., None]

    def along_y(self, v: Floats) -> Complexes:
        """The sums over l: shape (points, groups, b)."""
        count, width, depth = self.groups.shape
        sums = steering(self.rows * v, depth).T @ self.groups.reshape(-1, depth).T
        return sums.reshape(-1, count, width)

    def x_waves(self, u: Floats, v: Floats) -> Complexes:
        """The factors for the sum over b: shape (b, points)."""
        unshear = steering(-v, self.shear.max() + 1)[self.shear]
        return steering(self.columns * u, len(self.shear)) * unshear

    def combine(self, groups: Complexes, u: Floats, v: Floats) -> Complexes:
        """From the groups' sums to the modes', by place: shape (M, points)."""
        sums = groups.reshape(self.columns, self.rows, -1) * steering(v, self.rows)
        sums = scipy.fft.fft(sums, axis=1, overwrite_x=True)
        sums *= self.slant
        sums *= steering(u, self.columns)[:, None]
        return scipy.fft.fft(sums, axis=0, overwrite_x=True).reshape(groups.shape)

    def at(self, u: Floats, v: Floats) -> Complexes:
        """The sum of the mode at each place: shape (M, points)."""
        groups = self.along_y(v) @ self.x_waves(u, v).T.copy()[..., None]
        return self.combine(groups[..., 0].T, u, v)


def folded_parts(codebook: Codebook) -> Floats:
    """Real parts over imaginary parts of the weights, with `fold` on both axes."""
    folded = fold(fold(codebook.weights).swapaxes(1, 2)).swapaxes(1, 2)
    return np.concatenate([folded.real, folded.imag]).copy(order="C")
