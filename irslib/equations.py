"""The equations of arXiv:2009.05956v1 (Jamali, Najafi, Schober, Poor), in its order.

Lengths are in wavelengths, angles in radians, and powers linear. A pair is (x, y):
`cells` is (Q_x, Q_y), `spacing` (d_x, d_y), `modes` (M_x, M_y) and `mode` (m_x, m_y).
`a_x` and `a_y` are the sums of the direction cosines of both ends, A_x and A_y.

Nothing is checked, and nothing else of irslib is needed: copy the file and change it.
A comment that starts with "Departure" marks where it differs from the printed form.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy
from numpy import exp, pi, sin, sqrt
from numpy.typing import ArrayLike as Pair, NDArray

Array = NDArray[Any]


def _axes(*pairs: Pair) -> Iterator[tuple[Any, ...]]:
    """The values for x, and then those for y. One number serves both axes."""
    return zip(*(np.broadcast_to(pair, 2) for pair in pairs), strict=True)


# Section II: the model


def cell_factor(spacing: Pair) -> float:
    """ḡ: the size of one cell's response."""
    d_x, d_y = np.broadcast_to(spacing, 2)
    return float(4 * pi * d_x * d_y)


def phase_shift_model(h_d: Array, h_r: Array, omega: Array, h_i: Array) -> Array:
    """(1): a user's channel H, in y = H x + n. `omega` is Ω's diagonal, ḡ exp(jω)."""
    return h_d + (h_r * omega) @ h_i


def mode_model(
    h_d: Array, a_r: Array, sigma_r: Array, g: Array, sigma_i: Array, d_i: Array
) -> Array:
    """(2): the same channel, path by path. Each `sigma` is the diagonal of a Σ."""
    return h_d + (a_r * sigma_r) @ g @ (d_i.conj() * sigma_i).T


def response_matrix(d_r: Array, omega: Array, a_i: Array) -> Array:
    """(3): G for the chosen mode, with a response for each pair of paths."""
    return (d_r.conj().T * omega) @ a_i


def direction_cosines(theta: Array, phi: Array) -> tuple[Array, Array]:
    """One direction's share of (A_x, A_y). θ counts from the surface's normal."""
    sine = sin(theta)
    return sine * np.cos(phi), sine * sin(phi)


def power_efficiency(g: Array, cells: Pair, spacing: Pair) -> Array:
    """(4): γ, from the responses `g` of all modes, which run along its first axis."""
    g_max = cell_factor(spacing) * np.prod(np.broadcast_to(cells, 2))
    return np.max(np.abs(g) / g_max, axis=0) ** 2


# Section III-A: the two baselines


def dft_phases(cells: Pair, mode: Pair) -> Array:
    """(5): ω of one mode of the DFT design, of shape (Q_x, Q_y)."""
    x, y = (-2 * pi * m * np.arange(q) / q for q, m in _axes(cells, mode))
    return np.add.outer(x, y)


def steering_vector(cells: int, spacing: float, a: Array) -> Array:
    """The phasor that a plane wave leaves at each cell of one axis: (..., Q_t)."""
    return exp(2j * pi * spacing * np.multiply.outer(a, np.arange(cells)))


def response(phases: Array, spacing: Pair, a_x: Array, a_y: Array) -> Array:
    """(6): g of one mode with any `phases` (Q_x, Q_y). Each cell adds one phasor."""
    (q_x, d_x), (q_y, d_y) = _axes(np.shape(phases), spacing)
    x, y = steering_vector(q_x, d_x, a_x), steering_vector(q_y, d_y, a_y)
    return cell_factor(spacing) * np.sum(x @ exp(1j * np.asarray(phases)) * y, axis=-1)


def ramp_sum(cells: int, varpi: Array) -> Array:
    """One axis of (7): exp(j (Q - 1) ϖ) sin(Q ϖ) / sin ϖ."""
    # Departure: (7) is 0/0 at the multiples of π. Its period and sinc give the limit.
    turns = varpi / pi - np.rint(varpi / pi)
    size = cells * np.sinc(cells * turns) / np.sinc(turns)
    # Departure: (7) prints exp(-j (Q - 1) ϖ). The sum (6) gives the plus sign.
    return size * exp(1j * pi * (cells - 1) * turns)


def dft_response(
    cells: Pair, spacing: Pair, mode: Pair, a_x: Array, a_y: Array
) -> Array:
    """(7), Lemma 1: g of one DFT mode, in closed form."""
    (q_x, d_x, m_x), (q_y, d_y, m_y) = _axes(cells, spacing, mode)
    varpi_x = pi * d_x * np.asarray(a_x) - pi * m_x / q_x
    varpi_y = pi * d_y * np.asarray(a_y) - pi * m_y / q_y
    return cell_factor(spacing) * ramp_sum(q_x, varpi_x) * ramp_sum(q_y, varpi_y)


def dft_bound(cells: Pair) -> float:
    """(8), Corollary 1: the DFT design's least γ. It is never below 16/π⁴."""
    q = np.broadcast_to(cells, 2)
    return float(np.prod(q * sin(pi / (2 * q))) ** -2)


def gradient_range(spacing: float) -> float:
    """β̄ of one axis: the span of gradients that a codebook must cover."""
    return min(4.0, 1 / spacing)


def mode_starts(spacing: float, modes: int, width: float = 0.0) -> Array:
    """β of each mode of one axis, for (9) and (11): even steps of β̄/M."""
    step = gradient_range(spacing) / modes
    # Departure: below λ/4, [0, 4) misses every A < 0. Centre the modes on [-2, 2].
    first = (step - width) / 2 - 2 if spacing < 1 / 4 else 0.0
    return first + step * np.arange(modes)


def linear_phases(cells: Pair, spacing: Pair, modes: Pair, mode: Pair) -> Array:
    """(9): ω of one mode of the linear design, of shape (Q_x, Q_y)."""
    x, y = (
        -2 * pi * d * mode_starts(d, count)[m] * np.arange(q)
        for q, d, count, m in _axes(cells, spacing, modes, mode)
    )
    return np.add.outer(x, y)


def linear_bound(cells: Pair, spacing: Pair, modes: Pair) -> float:
    """(10), Corollary 2: the linear design's least γ, if each M ≥ d β̄ Q / 2."""
    bound = 1.0
    # Departure: (10) prints d_x once in its y factor, where d_y is meant.
    for q, d, count in _axes(cells, spacing, modes):
        varpi = pi * d * gradient_range(d) / (2 * count)
        bound *= (sin(q * varpi) / (q * sin(varpi))) ** 2
    return float(bound)


# Section III-B: the quadratic design. A mode's gradient sweeps from β, its `start`,
# to β + Δβ. The paper takes β from `mode_starts`, and the `width` Δβ = β̄/M.


def quadratic_profile(cells: int, spacing: float, start: Array, width: float) -> Array:
    """One axis of (11): ω for each `start`, of shape (..., Q_t)."""
    n = np.arange(cells)
    path = width * n**2 / (2 * cells) + np.multiply.outer(start, n)
    return -2 * pi * spacing * path


def quadratic_phases(cells: Pair, spacing: Pair, start: Pair, width: Pair) -> Array:
    """(11): ω of one mode of the quadratic design, of shape (Q_x, Q_y)."""
    x, y = (quadratic_profile(*axis) for axis in _axes(cells, spacing, start, width))
    return np.add.outer(x, y)


def sheet_response(
    cells: Pair, spacing: Pair, start: Pair, width: Pair, a_x: Array, a_y: Array
) -> Array:
    """(12): (6) for a continuous sheet in place of cells, by numerical integration."""

    def integral(a: Array, q: int, d: float, beta: float, delta: float) -> Array:
        def wave(x: float) -> Array:
            return exp(2j * pi * (a * x - delta / (2 * q * d) * x**2 - beta * x))

        return scipy.integrate.quad_vec(wave, 0, q * d)[0]

    x, y = _axes(cells, spacing, start, width)
    return 4 * pi * integral(np.asarray(a_x), *x) * integral(np.asarray(a_y), *y)


def chirp_integral(offset: Array, width: float, length: float) -> Array:
    """One axis of (13), at the `offset` A - β, on a sheet of the `length` L = Q d."""
    theta = -pi * width / length
    nu, upsilon = 2 * pi * offset, 2 * pi * (offset - width)
    # Departure: (13) is singular at Δβ = 0, which Fig. 1a plots. This is its limit.
    if width == 0:
        return length * exp(1j * nu * length / 2) * np.sinc(offset * length)
    root = sqrt(1j / (4 * theta))
    ends = scipy.special.erfi(root * upsilon) - scipy.special.erfi(root * nu)
    # Departure: the two axes' roots multiply to +j, where (13) prints -j.
    size = np.sign(theta) * sqrt(pi / (4j * theta))
    return size * exp(-1j * nu**2 / (4 * theta)) * ends


def nearest_offset(a: Array, spacing: float, start: Array, width: float) -> Array:
    """A - β, after moving A by whole periods 1/d towards the mode's interval."""
    offset = np.subtract(a, start)
    return offset - np.rint((offset - width / 2) * spacing) / spacing


def quadratic_response(
    cells: Pair, spacing: Pair, start: Pair, width: Pair, a_x: Array, a_y: Array
) -> Array:
    """(13), Proposition 1: g of one quadratic mode, in closed form."""
    axes = zip((a_x, a_y), _axes(cells, spacing, start, width), strict=True)
    # Departure: cells repeat their beam in A, and a sheet does not. Take the nearest.
    x, y = (
        chirp_integral(nearest_offset(a, d, beta, delta), delta, q * d)
        for a, (q, d, beta, delta) in axes
    )
    return 4 * pi * x * y


def chirp_antiderivative(theta: float, nu: Array, x: Array) -> Array:
    """(14): a function of x whose derivative is exp(j (ϑ x² + ν x))."""
    # Departure: with principal roots, (14) needs the sign of ϑ, which is negative here.
    size = np.sign(theta) * sqrt(pi / (4j * theta))
    erfi = scipy.special.erfi(sqrt(1j / (4 * theta)) * (2 * theta * x + nu))
    return size * exp(-1j * nu**2 / (4 * theta)) * erfi


# Sections III-C and IV: the yardstick, and the score of Fig. 3


def ideal_efficiency(cells: Pair, modes: Pair) -> float:
    """γ if flat beams shared all directions out among M_x M_y modes: M/Q."""
    m, q = np.broadcast_to(modes, 2), np.broadcast_to(cells, 2)
    # Departure: the paper assumes M ≪ Q. Past M = Q, γ stays at 1.
    return min(1.0, float(np.prod(m) / np.prod(q)))


def average_efficiency(gamma: Array) -> float:
    """The average of Fig. 3: a user needs 1/γ times the power, so 1/E[1/γ]."""
    return float(1 / np.mean(1 / np.asarray(gamma)))
