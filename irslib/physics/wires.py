"""Parallel thin wires over a conducting plane, as a circuit with a port at each feed.

The current on a wire is the sum of three overlapping sinusoids, each half as long as
the wire. Only the middle one passes through the feed, so the outer two can be solved
for once, whatever the loads. Images stand in for the plane. Impedances are in ohms, and
time runs as exp(+jωt), as in (6).
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Complexes, Floats
from ..geometry import Direction, Surface, steering_vector

ETA = 376.730313
"""The impedance of free space, μ₀c, in ohms."""
_K = 2 * np.pi
_PIECES = 0, -1, 1  # their centres, in quarters of the wire's length


def mutual_impedance(length: float, across: ArrayLike, along: ArrayLike) -> Complexes:
    """The integral (19.2), for two parallel sinusoidal currents in free space.

    Their centres lie `across` the wires and `along` them apart. With `across` the
    wire's radius and `along` 0, this is one current's own impedance.

    >>> complex(mutual_impedance(0.5, 1e-6, 0).round(1))  # the half-wave dipole
    (73.1+42.5j)
    """
    if not 0.01 <= checks.number("length", length) <= 0.9:
        raise ValueError(f"length must lie between 0.01 and 0.9, got {length}")
    rho = checks.finite_array("across", across)
    offset = checks.finite_array("along", along)
    shape = checks.broadcast(across=rho.shape, along=offset.shape)
    limits.require_array_fits("the impedances", shape)
    if (rho < 1e-12).any():
        raise ValueError(f"across must be at least 1e-12, got {rho.min()}")

    def primitive(s: Floats) -> Complexes:
        """Of exp(-jk(R - s))/R along the wire, where R = hypot(rho, s)."""
        far = np.hypot(rho, s) + np.abs(s)
        sine, cosine = scipy.special.sici(_K * np.where(s > 0, rho**2 / far, far))
        return 1j * sine - cosine

    # A sinusoidal current's field is that of three points: its ends and its middle.
    # Against the other current, each gives sine and cosine integrals at three points.
    half = length / 2
    points = (-half, 1.0), (0.0, -2 * np.cos(_K * half)), (half, 1.0)
    total = sum(
        first * second * np.exp(-1j * _K * s) * primitive(s)
        for source, first in points
        for probe, second in points
        for s in (offset + probe - source, source - probe - offset)
    )
    return -ETA / (8 * np.pi * np.sin(_K * half) ** 2) * np.asarray(total)


class Wires:
    """The unloaded wires of a `DipoleArray`, which checks their dimensions.

    Attributes
    ----------
    impedances
        Z between the feeds: shape (Q, Q), cell n_x Q_y + n_y.
    """

    def __init__(
        self, surface: Surface, length: float, radius: float, height: float
    ) -> None:
        self._surface, self._length, self._height = surface, length, height
        n_x, n_y = np.indices(surface.cells).reshape(2, -1)
        rows, columns = np.abs(n_x[:, None] - n_x), np.subtract.outer(n_y, n_y)
        columns += surface.cells[1] - 1
        x = surface.spacing[0] * np.arange(surface.cells[0])[:, None]
        y = surface.spacing[1] * np.arange(1 - surface.cells[1], surface.cells[1])
        y = y + length / 4 * np.arange(-2, 3)[:, None, None]
        table = mutual_impedance(length / 2, np.maximum(x, radius), y)
        # A wire radiates as its axis does. Taken at its surface, as the reactance must
        # be, the resistance would not quite account for the power in the far field.
        table.real = mutual_impedance(length / 2, np.maximum(x, 1e-9), y).real
        table -= mutual_impedance(length / 2, np.hypot(x, 2 * height), y)

        def block(first: tuple[int, ...], second: tuple[int, ...]) -> Complexes:
            return np.block(
                [[table[p - q + 2][rows, columns] for q in second] for p in first]
            )

        feed, outer = _PIECES[:1], _PIECES[1:]
        self._outer = scipy.linalg.lu_factor(block(outer, outer).T, overwrite_a=True)
        between = block(outer, feed)
        self._induced = scipy.linalg.lu_solve(self._outer, between)
        self.impedances = checks.frozen(block(feed, feed) - between.T @ self._induced)

    def voltages(self, direction: Direction) -> Complexes:
        """What a plane wave induces at the open feeds: shape (..., Q).

        The scale makes -v_rᵀ (Z + jX)⁻¹ v_i a field in the units of `response`.
        """
        feed, outer = self._excitation(direction)
        return feed - outer @ self._induced

    def open_field(self, incident: Direction, reflected: Direction) -> Complexes:
        """What the wires scatter with every feed open: shape (...)."""
        sent, heard = (self._excitation(end)[1] for end in (incident, reflected))
        currents = scipy.linalg.lu_solve(
            self._outer, sent.reshape(-1, sent.shape[-1]).T
        )
        return -contract(heard, currents.T.reshape(sent.shape))

    def _excitation(self, direction: Direction) -> tuple[Complexes, Complexes]:
        """The voltages of the middle pieces (..., Q) and the outer ones (..., 2Q)."""
        checks.instance("direction", direction, Direction)
        shape = *direction.shape, len(_PIECES), self._surface.cell_count
        limits.require_array_fits("the wires' voltages", shape)
        a_y, half = direction.a_y[..., None], self._length / 4
        # (cos(k half a_y) - cos(k half)) / sqrt(1 - a_y²), with no 0/0 along the wire
        piece = np.sinc(half * (1 + a_y)) * np.sinc(half * (1 - a_y))
        piece *= (_K * half) ** 2 / 2 * np.sqrt(1 - a_y**2) / np.sin(_K * half)
        ground = 2 * np.sin(_K * self._height * np.cos(direction.theta))[..., None]
        feed = steering_vector(self._surface, direction)
        feed *= np.sqrt(2 * ETA / np.pi) * piece * ground
        outer = [feed * np.exp(1j * _K * p * half * a_y) for p in _PIECES[1:]]
        return feed, np.concatenate(outer, axis=-1)


def contract(first: Complexes, second: Complexes) -> Complexes:
    """The sum of the products along the last axis, with the other axes broadcast."""
    return np.einsum("...q,...q", first, second, optimize=True)
