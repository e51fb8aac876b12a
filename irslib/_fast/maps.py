"""γ on a grid of direction sums, by FFT where the grid allows it."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy

from .._base.checks import Complexes, Floats
from ..codebooks import Codebook, phasors
from . import sums

_FFT_COST = 45  # of one output of an FFT, in the products of a matrix multiplication


def efficiency(codebook: Codebook, a_x: Floats, a_y: Floats) -> Floats:
    """γ on the grid: shape (len(a_x), len(a_y))."""
    (q_x, q_y), (d_x, d_y) = codebook.surface.cells, codebook.surface.spacing
    if codebook.axes is not None:
        return np.outer(
            sums.axis_efficiency(codebook, 0, a_x),
            sums.axis_efficiency(codebook, 1, a_y),
        )
    u, lattice, copies = d_x * a_x, codebook.lattice, 1
    if lattice is not None and u.size:
        # One FFT holds a whole period, and so all the modes in a row of the lattice.
        whole_row = (u - np.arange(lattice.columns)[:, None] / lattice.columns).ravel()
        if _fft_length(whole_row, q_x):
            u, copies = whole_row, lattice.columns
    along_x, along_y = _transform(u, q_x), _transform(d_y * a_y, q_y)
    gamma = np.zeros((len(a_y), len(a_x)))
    rows = max(16, sums.BLOCK_ELEMENTS // max(len(u), 1))
    for weights in _mode_weights(codebook, first_column=copies > 1):
        half = along_y(weights).T
        for start in range(0, len(a_y), rows):
            best = gamma[start : start + rows]
            powers = sums.power(along_x(half[start : start + rows]))
            if copies > 1:
                powers = powers.reshape(len(best), copies, -1).max(axis=1)
            np.maximum(best, powers, out=best)
    gamma /= (q_x * q_y) ** 2
    return np.ascontiguousarray(gamma.T)


def _mode_weights(codebook: Codebook, first_column: bool) -> Iterator[Complexes]:
    """What the cells reflect, mode by mode, or for one mode in each lattice row."""
    lattice = codebook.lattice
    if lattice is None:
        for phases in codebook.phases:
            yield phasors(phases, codebook.states)
        return
    shifts, prototype = lattice.shifts, phasors(lattice.prototype)
    if first_column:
        shifts = shifts[lattice.places < lattice.rows]
    n_x, n_y = map(np.arange, prototype.shape)
    for u, v in shifts:
        ramps = np.exp(-2j * np.pi * u * n_x), np.exp(-2j * np.pi * v * n_y)
        yield prototype * np.outer(*ramps)


def _transform(turns: Floats, cells: int) -> Callable[[Complexes], Complexes]:
    """The function from weights (rows, cells) to their sums (rows, len(turns))."""
    length = _fft_length(turns, cells)
    if not length:
        waves = sums.steering(turns, cells)
        return lambda weights: weights @ waves
    ramp = np.exp(2j * np.pi * turns[0] * np.arange(cells))
    places = np.rint((turns - turns[0]) * length).astype(np.intp) % length

    def totals(weights: Complexes) -> Complexes:
        period = scipy.fft.ifft(weights * ramp, length, norm="forward")
        return period.take(places, axis=1)

    return totals


def _fft_length(turns: Floats, cells: int) -> int:
    """The length of an FFT that holds all `turns` and saves time, or else 0."""
    longest = len(turns) * cells / _FFT_COST
    step = abs(turns[1] - turns[0]) if len(turns) > 1 else 0.0
    if step * longest < 1 or (length := round(1 / step)) < cells:
        return 0
    places = (turns - turns[0]) * length
    return length if np.abs(places - np.rint(places)).max() < 1e-14 * length else 0
