"""A link in GHz, metres and dBm, so that a power efficiency has a consequence."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import Floats
from ..geometry import Surface
from ..units import to_db, wavelength_mm

THERMAL_DBM_PER_HZ = -174.0
"""The noise power density kT at room temperature."""


class _Assumed(float):
    """A default, which can be told from the same number given on purpose."""


_STREET_GHZ = _Assumed(28.0)


@dataclass(frozen=True, kw_only=True)
class LinkBudget:
    """Two free-space hops by way of a surface. The defaults are the book's street.

    Attributes
    ----------
    frequency_ghz
        The carrier. If you give none, the methods take that of a surface from
        `physical_surface`, and 28 GHz for a surface that knows none. If you give
        one, they refuse a surface that was made for another.
    station_m, user_m
        The distances from the surface to the base station and to the user, in metres.
    transmit_dbm
        The power that the base station sends.
    antenna_gain_db
        The gains of both ends' antennas together.
    bandwidth_mhz
        The width of the band in which the receiver collects noise.
    noise_figure_db
        What the receiver adds to the thermal noise.

    Examples
    --------
    >>> from irslib import LinkBudget, Surface
    >>> link, surface = LinkBudget(), Surface(20)
    >>> round(float(link.received_dbm(surface))), round(float(link.snr_db(surface)))
    (-67, 20)
    >>> from irslib import physical_surface
    >>> round(float(link.received_dbm(physical_surface(16, 30, frequency_ghz=5))))
    -41
    """

    frequency_ghz: float = _STREET_GHZ
    station_m: float = 30.0
    user_m: float = 15.0
    transmit_dbm: float = 30.0
    antenna_gain_db: float = 17.0
    bandwidth_mhz: float = 100.0
    noise_figure_db: float = 7.0

    def __post_init__(self) -> None:
        for name in "frequency_ghz", "station_m", "user_m", "bandwidth_mhz":
            checks.positive(name, getattr(self, name))
        for name in "transmit_dbm", "antenna_gain_db", "noise_figure_db":
            checks.number(name, getattr(self, name))

    def __repr__(self) -> str:
        # A frequency that was not given yields to the surface's, so it is not shown.
        given = [
            f"{name}={value}"
            for name, value in vars(self).items()
            if not isinstance(value, _Assumed)
        ]
        return f"LinkBudget({', '.join(given)})"

    @property
    def wavelength_m(self) -> float:
        """λ in metres at `frequency_ghz`, and so at 28 GHz if you gave none.

        That of a surface is `Surface.wavelength_m`.
        """
        return wavelength_mm(self.frequency_ghz) / 1000

    @property
    def noise_dbm(self) -> float:
        """The noise in the receiver: −174 dBm in each hertz, plus the noise figure."""
        band_db = 10 * math.log10(self.bandwidth_mhz * 1e6)
        return THERMAL_DBM_PER_HZ + band_db + self.noise_figure_db

    def far_field_m(self, surface: Surface) -> float:
        r"""The Fraunhofer distance, beyond which a wave counts as plane.

        .. math:: r = 2\,(L_x^2 + L_y^2) / \lambda

        Parameters
        ----------
        surface
            It gives the sides L_x and L_y, and λ if it knows its frequency.

        Returns
        -------
        float
            r in metres.
        """
        wavelength_m = self._wavelength_m_of(surface)
        return 2 * math.hypot(*surface.size) ** 2 * wavelength_m

    def received_dbm(
        self,
        surface: Surface,
        efficiency: ArrayLike = 1.0,
        *,
        user_m: ArrayLike | None = None,
    ) -> Floats:
        r"""The power that reaches the user, with both ends in the far field.

        Each hop loses what Friis's formula says, and the surface gives some back:

        .. math::

            P_r = P_t\, G \Big(\frac{\lambda}{4\pi r_i}\Big)^2
            \Big(\frac{\lambda}{4\pi r_r}\Big)^2 \gamma\, (\bar g Q)^2

        Parameters
        ----------
        surface
            It gives ḡ Q, and λ if it knows its frequency.
        efficiency
            γ as a linear power, of any shape. The default is perfect aim.
        user_m
            Distances r_r in metres, in place of the link's own. They broadcast with
            `efficiency`.

        Returns
        -------
        ndarray
            P_r in dBm, in the broadcast shape.
        """
        wavelength_m = self._wavelength_m_of(surface)
        gamma = checks.finite_array("efficiency", efficiency)
        if (gamma < 0).any():
            raise ValueError(f"efficiency is a linear power, not dB, got {gamma.min()}")
        user = checks.finite_array("user_m", self.user_m if user_m is None else user_m)
        if (user <= 0).any():
            raise ValueError(f"user_m must be positive, got {user.min()}")
        checks.broadcast(efficiency=gamma.shape, user_m=user.shape)
        hops = (wavelength_m / (4 * np.pi)) ** 2 / (self.station_m * user)
        gain = to_db(gamma * (hops * surface.peak_response) ** 2)
        return self.transmit_dbm + self.antenna_gain_db + gain

    def snr_db(
        self,
        surface: Surface,
        efficiency: ArrayLike = 1.0,
        *,
        user_m: ArrayLike | None = None,
    ) -> Floats:
        """The signal-to-noise ratio: `received_dbm` less `noise_dbm`.

        Parameters
        ----------
        surface, efficiency, user_m
            As in `received_dbm`: γ is a linear power, and `user_m` is in metres.

        Returns
        -------
        ndarray
            The SNR in dB, in the broadcast shape of `efficiency` and `user_m`.
        """
        return self.received_dbm(surface, efficiency, user_m=user_m) - self.noise_dbm

    def _wavelength_m_of(self, surface: Surface) -> float:
        """The wavelength in which `surface` counts its spacing."""
        checks.instance("surface", surface, Surface)
        if surface.frequency_ghz is None:
            return self.wavelength_m
        if not isinstance(self.frequency_ghz, _Assumed):
            require_frequency(surface, self.frequency_ghz)
        return surface.wavelength_m


def require_frequency(surface: Surface, frequency_ghz: float) -> None:
    """Refuse a surface whose spacing counts the wavelengths of another frequency."""
    own = surface.frequency_ghz
    if own is not None and not math.isclose(own, frequency_ghz, rel_tol=1e-3):
        raise ValueError(
            f"frequency_ghz is {frequency_ghz:g}, but the surface was made for {own:g} "
            "GHz: give both the same frequency. at_frequency moves a codebook and its "
            "surface to another"
        )
