"""The surface, directions in front of it, and steering vectors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import equations
from ._base import checks, limits
from ._base.checks import Complexes, Floats
from .units import wavelength_mm

ANGLE_LAWS = ("uniform", "solid_angle")
REACH = 2.0
"""The longest direction sum (A_x, A_y): both waves graze the surface."""


@dataclass(frozen=True, init=False)
class Surface:
    """A planar grid of unit cells in the x-y plane, facing +z.

    Cell (n_x, n_y) sits at (n_x d_x, n_y d_y), with both indices counted from 0. Each
    argument is also an attribute, `cells` and `spacing` always as pairs.

    Parameters
    ----------
    cells
        (Q_x, Q_y), or one number for a square surface of that many cells a side.
    spacing
        (d_x, d_y) in wavelengths, or one number for both.
    frequency_ghz
        The frequency whose wavelength `spacing` counts, if it is known.
        `physical_surface` sets it. Only `wavelength_m` and `LinkBudget` need it, so two
        surfaces that differ in nothing else are equal.

    Examples
    --------
    >>> from irslib import Surface
    >>> surface = Surface(cells=(20, 10), spacing=0.5)
    >>> surface.cell_count, surface.size, surface.gradient_range
    (200, (10.0, 5.0), (2.0, 2.0))
    """

    cells: tuple[int, int]
    spacing: tuple[float, float]
    frequency_ghz: float | None = field(default=None, compare=False)

    def __init__(
        self,
        cells: int | Sequence[int],
        spacing: float | Sequence[float] = 0.5,
        *,
        frequency_ghz: float | None = None,
    ) -> None:
        counts = checks.pair("cells", cells, checks.integer)
        limits.require_at_most("cells per axis", max(counts), limits.CELLS_PER_AXIS)
        steps = checks.pair("spacing", spacing, checks.positive)
        limits.require_at_most("spacing in wavelengths", max(steps), limits.SPACING)
        if frequency_ghz is not None:
            frequency_ghz = checks.positive("frequency_ghz", frequency_ghz)
        vars(self).update(cells=counts, spacing=steps, frequency_ghz=frequency_ghz)

    def __repr__(self) -> str:
        frequency = self.frequency_ghz
        known = "" if frequency is None else f", frequency_ghz={frequency}"
        return f"Surface(cells={self.cells}, spacing={self.spacing}{known})"

    @property
    def wavelength_m(self) -> float:
        """λ in metres. Divide a distance in metres by it to get wavelengths.

        It raises ``ValueError`` if the surface knows no frequency.
        """
        if self.frequency_ghz is None:
            raise ValueError(
                f"{self} knows no frequency: give it frequency_ghz, or make it with "
                "physical_surface"
            )
        return wavelength_mm(self.frequency_ghz) / 1000

    @property
    def cell_count(self) -> int:
        """The number of cells, Q = Q_x Q_y."""
        return self.cells[0] * self.cells[1]

    @property
    def size(self) -> tuple[float, float]:
        """The lengths (L_x, L_y) in wavelengths, with L_t = Q_t d_t."""
        return self.cells[0] * self.spacing[0], self.cells[1] * self.spacing[1]

    @property
    def cell_factor(self) -> float:
        """The size of one cell's response, ḡ = 4π d_x d_y."""
        return equations.cell_factor(self.spacing)

    @property
    def peak_response(self) -> float:
        """The size ḡ Q of the response when all cells add in phase."""
        return self.cell_factor * self.cell_count

    @property
    def gradient_range(self) -> tuple[float, float]:
        """The span of A_t that a codebook must cover, β̄_t = min(4, 1/d_t)."""
        x, y = map(equations.gradient_range, self.spacing)
        return x, y


def in_brief(surface: Surface) -> str:
    """The surface in a few rounded words, for the line that a result prints.

    >>> in_brief(Surface((24, 12), (0.48567, 0.5), frequency_ghz=5.2))
    '24 × 12 cells of 0.486 × 0.5 λ at 5.2 GHz'
    """
    (q_x, q_y), (d_x, d_y) = surface.cells, surface.spacing
    text = f"{q_x} × {q_y} cells of {d_x:.3g} × {d_y:.3g} λ"
    if surface.frequency_ghz is None:
        return text
    return f"{text} at {surface.frequency_ghz:g} GHz"


def beamwidths(surface: Surface, axis: int) -> int:
    """How many beamwidths 1/L_t fit into the span β̄_t of an axis, rounded up."""
    return max(1, math.ceil(surface.size[axis] * surface.gradient_range[axis] - 1e-9))


def midpoints(span: float, count: int) -> Floats:
    """The centres of `count` equal parts of [-span/2, span/2]."""
    return ((np.arange(count) + 0.5) / count - 0.5) * span


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Direction:
    """One direction, or an array of them, pointing away from the surface.

    It says where an end of the link lies, whichever way its wave travels.

    Parameters
    ----------
    theta
        Radians from the surface normal, at most π/2 in size. A negative angle
        means the azimuth ``phi + π``.
    phi
        Azimuth in radians from the x axis, at most 4π in size. It broadcasts
        with `theta`.

    Attributes
    ----------
    theta, phi
        The two angles in radians, broadcast to `shape`.
    a_x, a_y
        The direction cosines sin θ cos φ and sin θ sin φ, of that shape too.

    Examples
    --------
    >>> from irslib import Direction
    >>> Direction.from_degrees(theta=[-30, 30]).a_x.round(3).tolist()
    [-0.5, 0.5]
    >>> Direction.from_degrees(theta=[-30, 0, 30], phi=90)
    <Direction of shape (3,): theta -30° to 30°, phi 90°>
    >>> Direction(theta=30)
    Traceback (most recent call last):
    ValueError: theta must lie within ±π/2, got 30: for degrees use \
Direction.from_degrees
    """

    theta: Floats
    phi: Floats
    a_x: Floats
    a_y: Floats

    def __init__(self, theta: ArrayLike, phi: ArrayLike = 0.0) -> None:
        hint = ": for degrees use Direction.from_degrees"
        theta = _angles("theta", theta, np.pi / 2, "π/2", hint)
        phi = _angles("phi", phi, 4 * np.pi, "4π", hint)
        shape = checks.broadcast(theta=theta.shape, phi=phi.shape)
        limits.require_array_fits("the directions", shape)
        arrays = theta, phi, *equations.direction_cosines(theta, phi)
        for name, array in zip(("theta", "phi", "a_x", "a_y"), arrays, strict=True):
            vars(self)[name] = np.broadcast_to(array, shape)[()]  # a read-only view

    @classmethod
    def from_degrees(cls, theta: ArrayLike, phi: ArrayLike = 0.0) -> Self:
        """A direction from its two angles in degrees.

        Parameters
        ----------
        theta, phi
            Degrees from the normal, within ±90, and of azimuth from the x axis.

        Returns
        -------
        Direction
            In the shape to which the two angles broadcast.
        """
        return cls(
            np.deg2rad(_angles("theta", theta, 90, "90 degrees")),
            np.deg2rad(_angles("phi", phi, 720, "720 degrees")),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        """The broadcast shape of `theta` and `phi`."""
        return self.theta.shape

    def __repr__(self) -> str:
        name = f"Direction of shape {self.shape}" if self.shape else "Direction"
        if not self.theta.size:
            return f"<{name}>"
        return f"<{name}: theta {_in_degrees(self.theta)}, phi {_in_degrees(self.phi)}>"


def _in_degrees(angles: Floats) -> str:
    low, high = (f"{np.rad2deg(end):.4g}°" for end in (angles.min(), angles.max()))
    return low if low == high else f"{low} to {high}"


def _angles(
    name: str, value: ArrayLike, bound: float, spelled: str, hint: str = ""
) -> Floats:
    angles = checks.finite_array(name, value)
    # The margin lets a single-precision π/2 through.
    outside = angles[np.abs(angles) > bound * (1 + 1e-7)]
    if outside.size:
        raise ValueError(f"{name} must lie within ±{spelled}, got {outside[0]:g}{hint}")
    return angles


def direction_sum(incident: Direction, reflected: Direction) -> tuple[Floats, Floats]:
    r"""The direction sums (1.1): all that a surface senses of a pair of directions.

    .. math::

        A_x &= \sin\theta_i\cos\phi_i + \sin\theta_r\cos\phi_r \\
        A_y &= \sin\theta_i\sin\phi_i + \sin\theta_r\sin\phi_r

    Parameters
    ----------
    incident, reflected
        Where the base station and the user lie. Their shapes broadcast to (...).

    Returns
    -------
    a_x, a_y : ndarray
        Each of shape (...), without unit. The point lies in a disc of radius 2.

    Examples
    --------
    >>> from irslib import Direction, direction_sum
    >>> a_x, a_y = direction_sum(Direction(0.3), Direction(-0.3))  # a mirror pair
    >>> float(a_x), float(a_y)
    (0.0, 0.0)
    """
    checks.instance("incident", incident, Direction)
    checks.instance("reflected", reflected, Direction)
    shape = checks.broadcast(incident=incident.shape, reflected=reflected.shape)
    limits.require_array_fits("the direction pairs", shape)
    return incident.a_x + reflected.a_x, incident.a_y + reflected.a_y


def steering_vector(surface: Surface, direction: Direction) -> Complexes:
    r"""The phasor that a plane wave leaves at each cell.

    .. math::

        e^{j2\pi (n_x d_x \sin\theta\cos\phi + n_y d_y \sin\theta\sin\phi)}

    This is a column of the arrival matrix in (1.2). For a wave that leaves the
    surface, the column of the departure matrix is its complex conjugate.

    Parameters
    ----------
    surface
        The grid of Q cells.
    direction
        Where the wave comes from, of any shape (...).

    Returns
    -------
    ndarray
        Complex numbers of size 1, of shape (..., Q). Cell (n_x, n_y) has the index
        ``n_x * Q_y + n_y``.
    """
    checks.instance("surface", surface, Surface)
    checks.instance("direction", direction, Direction)
    shape = (*direction.shape, surface.cell_count)
    limits.require_array_fits("the steering vectors", shape)
    return plane_waves(surface, direction.a_x, direction.a_y)


def plane_waves(surface: Surface, a_x: Floats, a_y: Floats) -> Complexes:
    """`steering_vector`, from direction cosines of the shape (...): shape (..., Q)."""
    x, y = map(equations.steering_vector, surface.cells, surface.spacing, (a_x, a_y))
    waves = x[..., :, None] * y[..., None, :]
    return waves.reshape(*waves.shape[:-2], surface.cell_count)


def random_directions(
    samples: int, *, angles: str = "uniform", seed: int | np.random.Generator = 0
) -> Direction:
    """Draw independent directions from the half space in front of the surface.

    This is one end of a link. `random_pairs` draws both, and takes a `Region`.

    Parameters
    ----------
    samples
        How many to draw.
    angles
        With "uniform", θ is uniform on [0, π/2]. With "solid_angle", cos θ is uniform
        on [0, 1]. The azimuth is uniform in both.
    seed
        A whole number, or a NumPy generator to draw from.

    Returns
    -------
    Direction
        Of shape (samples,).
    """
    samples = checks.integer("samples", samples)
    limits.require_at_most("samples", samples, limits.SAMPLES)
    checks.choice("angles", angles, ANGLE_LAWS)
    first, second = checks.generator(seed).random((2, samples))
    theta = first * np.pi / 2 if angles == "uniform" else np.arccos(first)
    return Direction(theta, 2 * np.pi * second)
