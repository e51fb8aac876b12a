"""The sum along a long axis, at a cost for each point that does not grow with it.

One FFT samples each beam at twice the rate that it needs, and any other point is
interpolated from its nearest samples. This is the non-uniform FFT with a Kaiser-Bessel
window, and its error is that of the plain sum's own round-off.
"""

from collections.abc import Callable

import numpy as np
import scipy

from .._base.checks import Complexes, Floats

LONG = 256
"""Past so many cells, and as many points, this is quicker than a steering matrix."""

_REACH = 8  # samples on each side of a point
_SHAPE = 1.5 * np.pi  # of the window, for two samples to a beamwidth


def interpolated(weights: Complexes) -> Callable[[Floats], Complexes]:
    """The function from turns per cell (points,) to the sums (points, rows).

    `weights` has the shape (rows, cells). The cells count from the middle one.
    """
    rows, cells = weights.shape
    length, n = scipy.fft.next_fast_len(2 * cells), np.arange(cells) - cells // 2
    # The window's transform, which interpolating would otherwise leave on the cells.
    taper = scipy.special.i0(
        _REACH * np.sqrt(_SHAPE**2 - (2 * np.pi * n / length) ** 2)
    )
    samples = np.zeros((length, rows), weights.dtype)
    samples[n] = (weights / taper).T
    samples = scipy.fft.ifft(samples, axis=0, norm="forward", overwrite_x=True)
    parts = np.ascontiguousarray(samples).view(samples.real.dtype)
    steps = np.arange(1 - _REACH, 1 + _REACH)

    def sums(turns: Floats) -> Complexes:
        below, past = np.divmod((turns - np.rint(turns))[:, None] * length, 1)
        root = np.sqrt(_REACH**2 - (past - steps) ** 2).clip(1e-100)
        window = (np.sinh(_SHAPE * root) / (np.pi * root)).astype(parts.dtype)
        columns = (below.astype(np.intp) + steps) % length
        starts = np.arange(len(turns) + 1) * len(steps)
        entries = window.ravel(), columns.ravel(), starts
        matrix = scipy.sparse.csr_array(entries, shape=(len(turns), length))
        return (matrix @ parts).view(weights.dtype)

    return sums


def sizes_on_grid(weights: Complexes, u: Floats, v: Floats) -> Floats:
    """|sum| of weights (M, Q_x, Q_y) at turns per cell u × v: shape (M, N_x, N_y)."""
    if weights.shape[2] > weights.shape[1]:
        return sizes_on_grid(weights.swapaxes(1, 2), v, u).swapaxes(1, 2)
    modes, long, short = weights.shape
    half = interpolated(weights.swapaxes(1, 2).reshape(-1, long))(u).reshape(-1, short)
    waves = np.exp(2j * np.pi * np.outer(range(short), v)).astype(weights.dtype)
    return np.abs(half.dot(waves)).reshape(len(u), modes, -1).swapaxes(0, 1)
