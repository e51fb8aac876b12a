"""A surface of loaded dipoles over a ground plane, coupled by mutual impedances.

The circuit model is that of Gradoni and Di Renzo, arXiv:2009.02694. It is a simulation
of lossless wires, and not of a printed surface.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from .._base import checks, limits
from .._base.checks import Complexes, Floats
from ..codebooks import Codebook
from ..geometry import Direction, Surface, direction_sum, steering_vector
from ..responses import cosine_pattern, empty_response
from .wires import Wires, contract

DIPOLES = 2500
"""The most in one array. Each mode solves a dense system of this many equations."""


@dataclass(frozen=True)
class DipoleArray:
    """One thin dipole along y in each cell of a surface, over a conducting plane.

    It shows what mutual coupling does to a codebook. Each wire has a load at its
    middle, which would give it the cell's phase if it stood alone. If a codebook has
    states, the load also has the resistance that absorbs as much as the state does.
    Each end of the link is polarised along y, or as nearly as its direction allows.

    Attributes
    ----------
    surface
        The grid of Q cells, with 2,500 at most.
    length, radius, height
        Of each wire, in wavelengths. The height is that above the plane.

    Examples
    --------
    >>> from irslib import DipoleArray, Surface
    >>> z = DipoleArray(Surface(12)).impedance
    >>> round(z.real), round(z.imag)
    (48, -33)
    """

    surface: Surface
    length: float = 0.42
    radius: float = 0.005
    height: float = 0.2

    def __post_init__(self) -> None:
        surface = checks.instance("surface", self.surface, Surface)
        limits.require_at_most("dipoles in surface", surface.cell_count, DIPOLES)
        length, radius, height = (
            checks.positive(name, getattr(self, name))
            for name in ("length", "radius", "height")
        )
        if not 0.02 <= length <= 1:
            raise ValueError(
                f"length must lie between 0.02 and 1 wavelength, got {length:g}"
            )
        if not 1e-9 <= radius <= length / 20:
            raise ValueError(
                "radius must be that of a thin wire, from 1e-09 to length / 20 = "
                f"{length / 20:g}, got {radius:g}"
            )
        if height < (lowest := max(2 * radius, 0.005)):
            raise ValueError(
                f"height must be at least {lowest:g}, to keep the wires clear of the "
                f"plane, got {height:g}"
            )
        limits.require_at_most("height in wavelengths", height, limits.SPACING)
        if surface.cells[1] > 1 and length >= surface.spacing[1]:
            raise ValueError(
                f"length must be less than the spacing along y, {surface.spacing[1]:g},"
                f" or the dipoles touch end to end, got {length:g}"
            )
        if surface.cells[0] > 1 and radius > surface.spacing[0] / 4:
            raise ValueError(
                "radius must be at most a quarter of the spacing along x, "
                f"{surface.spacing[0]:g}, to keep the wires apart, got {radius:g}"
            )

    @property
    def impedance(self) -> complex:
        """Z_0 = R_0 + j X_0 in ohms, of one dipole alone over the plane."""
        return complex(self._lone.impedances[0, 0])

    @property
    def array_impedance(self) -> complex:
        r"""The impedance in ohms of a dipole when all carry one current, (19.7).

        .. math:: Z_\mathrm{array} = \frac{1}{Q} \sum_{n, n'} Z_{n n'}
        """
        return complex(self.impedances.sum() / self.surface.cell_count)

    @property
    def impedances(self) -> Complexes:
        """The matrix Z of own and mutual impedances in (19.3), with the plane.

        It is in ohms, and of shape (Q, Q). Cell n is n_x Q_y + n_y.
        """
        return self._wires.impedances

    def voltages(self, direction: Direction) -> Complexes:
        """What a plane wave from `direction` induces at the open gaps: v in (19.3).

        Parameters
        ----------
        direction
            Where the wave comes from, of any shape (...).

        Returns
        -------
        ndarray
            Complex, of shape (..., Q), and scaled so that (19.4) has the units of
            `response`.
        """
        return self._wires.voltages(direction)

    def reactances(self, codebook: Codebook) -> Floats:
        r"""The lossless loads that give a lone dipole the codebook's phases, (19.1).

        .. math:: X = R_0 \cot\frac{\omega}{2} - X_0

        A codebook with states is refused, since a reactance cannot absorb.

        Parameters
        ----------
        codebook
            M modes for the array's surface.

        Returns
        -------
        ndarray
            X in ohms, of shape (M, Q_x, Q_y). At ω = 0 it is infinite: an open gap.
        """
        z, phases = self.impedance, self._lossless_phases(codebook) % (2 * np.pi)
        with np.errstate(divide="ignore", over="ignore"):
            return z.real / np.tan(phases / 2) - z.imag

    def calibrated(self, codebook: Codebook) -> Codebook:
        """The codebook with its loads chosen for a dipole among its neighbours.

        They are those of (19.1), with `array_impedance` in place of Z_0. A codebook
        with states is refused, since these fix the loads.

        Parameters
        ----------
        codebook
            M modes for the array's surface.

        Returns
        -------
        Codebook
            Its phases only stand for these loads, by `reactances`. They are meant for
            this array, and not for the sum (6).
        """
        half = self._lossless_phases(codebook) / 2
        lone, inside = self.impedance, self.array_impedance
        # R_0 cot(new/2) - X_0 = R cot(ω/2) - X, solved without dividing by sin(ω/2)
        cosine = inside.real * np.cos(half) + (lone - inside).imag * np.sin(half)
        phases = 2 * np.arctan2(lone.real * np.sin(half), cosine)
        return Codebook.from_phases(codebook.surface, phases, modes=codebook.modes)

    def cell_factor(self, incident: Direction, reflected: Direction) -> Complexes:
        """What a lone dipole has in place of ḡ in (19.5).

        Parameters
        ----------
        incident, reflected
            The directions of the base station and the user. They broadcast to (...).

        Returns
        -------
        ndarray
            Complex, of shape (...). Its size is the root of the product of the
            dipole's antenna gains towards the two ends.
        """
        direction_sum(incident, reflected)  # checks both, and that they broadcast
        v_i, v_r = (self._lone.voltages(end)[..., 0] for end in (incident, reflected))
        return v_i * v_r / (2 * self.impedance.real)

    def scattered_field(
        self,
        codebook: Codebook,
        incident: Direction,
        reflected: Direction,
        *,
        coupling: bool = True,
    ) -> Complexes:
        r"""The dipoles' own far field, (19.4): what the loads add to `mirror_field`.

        .. math::

            g_\mathrm{own} = -\mathbf{v}_r^{\mathsf T}
            (\mathbf{Z} + j\mathbf{X})^{-1} \mathbf{v}_i

        Parameters
        ----------
        codebook
            M modes for the array's surface.
        incident, reflected
            The directions of the base station and the user. They broadcast to (...).
        coupling
            If false, Z keeps only Z_0 on its diagonal. That gives (19.5): the sum (6)
            with exp(jω) - 1 for exp(jω), and `cell_factor` for ḡ.

        Returns
        -------
        ndarray
            Complex, of shape (..., M), in the units of `response`.
        """
        self._require_own(codebook)
        shape = direction_sum(incident, reflected)[0].shape
        g = empty_response(codebook, shape)
        # The link is reciprocal, so let the end with fewer directions do the sending.
        ends = sorted((incident, reflected), key=lambda end: end.theta.size)
        sent, heard = map(self.voltages if coupling else self._lone_voltages, ends)
        for mode, weights in enumerate(codebook.weights.reshape(len(codebook), -1)):
            waves = self._local_voltages(weights, sent) if coupling else sent
            g[:, mode] = contract(heard, waves * (weights - 1)).ravel()
        return g.reshape(*shape, len(codebook)) / (2 * self.impedance.real)

    def mirror_field(self, incident: Direction, reflected: Direction) -> Complexes:
        r"""The reflection with every gap open.

        It is the little that the open wires scatter, and the field of a metal plate of
        the surface's size by physical optics, (19.6):

        .. math::

            g_\mathrm{mirror} = \bar g Q \sqrt{\cos\theta_i \cos\theta_r}\,
            \operatorname{sinc}(L_x A_x) \operatorname{sinc}(L_y A_y)

        Parameters
        ----------
        incident, reflected
            The directions of the base station and the user. They broadcast to (...).

        Returns
        -------
        ndarray
            Complex, of shape (...), in the units of `response`.
        """
        sums = direction_sum(incident, reflected)
        g = self.surface.peak_response * np.sqrt(cosine_pattern(incident, reflected))
        for t, (a, size) in enumerate(zip(sums, self.surface.size, strict=True)):
            centre = (size - self.surface.spacing[t]) / 2
            g = g * np.sinc(size * a) * np.exp(2j * np.pi * centre * a)
        return g + self._wires.open_field(incident, reflected)

    def efficiency(
        self, codebook: Codebook, incident: Direction, reflected: Direction
    ) -> Floats:
        r"""The best mode's power, relative to the area that the two ends see, (19.8).

        .. math::

            \gamma = \max_m \frac{|g_{\mathrm{own},m} + g_\mathrm{mirror}|^2}
            {(\bar g Q)^2 \cos\theta_i \cos\theta_r}

        Parameters
        ----------
        codebook
            M modes for the array's surface.
        incident, reflected
            The directions of the base station and the user. They broadcast to (...).

        Returns
        -------
        ndarray
            γ as a linear power, of shape (...). Wires at the rim reach beyond the
            area, so it can pass 1.
        """
        g = self.scattered_field(codebook, incident, reflected)
        g += self.mirror_field(incident, reflected)[..., None]
        area = self.surface.peak_response**2 * cosine_pattern(incident, reflected)
        return np.abs(g).max(axis=-1) ** 2 / area

    def _require_own(self, codebook: Codebook) -> None:
        if checks.instance("codebook", codebook, Codebook).surface != self.surface:
            raise ValueError(
                f"codebook must be for the dipoles' {self.surface}, got {codebook}"
            )

    def _lossless_phases(self, codebook: Codebook) -> Floats:
        self._require_own(codebook)
        if codebook.states is not None:
            raise ValueError(
                "codebook has states, which fix its loads and may absorb: lossless "
                "loads can be chosen only for a codebook without states"
            )
        return codebook.phases

    def _lone_voltages(self, direction: Direction) -> Complexes:
        """`voltages` as if no wire had neighbours."""
        return self._lone.voltages(direction) * steering_vector(self.surface, direction)

    def _local_voltages(self, weights: Complexes, voltages: Complexes) -> Complexes:
        """What drives each dipole once its neighbours' currents flow: (..., Q).

        This solves (19.3) in a form in which an open circuit is no special case.
        """
        matrix = self._coupling * (1 - weights)
        matrix[np.diag_indices_from(matrix)] += 1
        factors = scipy.linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)
        columns = voltages.reshape(-1, len(matrix)).T
        local = scipy.linalg.lu_solve(factors, columns, check_finite=False)
        return local.T.reshape(voltages.shape)

    @cached_property
    def _wires(self) -> Wires:
        return Wires(self.surface, self.length, self.radius, self.height)

    @cached_property
    def _lone(self) -> Wires:
        return Wires(Surface(1), self.length, self.radius, self.height)

    @cached_property
    def _coupling(self) -> Complexes:
        mutual = self.impedances - self.impedance * np.eye(self.surface.cell_count)
        return np.asfortranarray(mutual / (2 * self.impedance.real))
