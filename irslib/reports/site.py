"""A site as people type it: angles in degrees, a band in MHz, a distance in metres."""

import math
import re
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._base import checks
from .._base.checks import Complexes
from ..codebooks import Codebook
from ..files.disk import plain_signs
from ..geometry import Surface
from ..optimize.recommendation import physical_surface
from ..physics.bandwidth import band_samples, bandwidth_loss_db
from ..physics.budget import require_frequency
from ..physics.near_field import near_field_loss_db
from ..regions import Region, Sector
from ..units import wavelength_mm
from . import states as data_sheet
from .states import on_real_cells as on_real_cells, states_of as states_of

End = str | Sequence[Any] | None
_ANYWHERE = Sector((-90, 90), (-90, 90))


def spacing_of(
    spacing: float | Sequence[float] | None,
    pitch_mm: float | Sequence[float] | None,
    frequency_ghz: float | None,
) -> float | Sequence[float] | None:
    """The `spacing` in wavelengths, or else that of `pitch_mm` at `frequency_ghz`."""
    if pitch_mm is None and frequency_ghz is None:
        return spacing
    if pitch_mm is None or frequency_ghz is None or spacing is not None:
        raise ValueError(
            "give either spacing (--spacing), or both pitch_mm (--pitch-mm) and "
            "frequency_ghz (--frequency-ghz)"
        )
    return physical_surface(1, pitch_mm, frequency_ghz).spacing


def region_of(station: End, users: End) -> Region | None:
    """A `Region` from the angles of the `station` and the `users`, in degrees.

    Each end is a text "horizontal vertical", or a pair. An angle is a number or a range
    "low:high". An end that is not given is anywhere, and with neither the result is
    None, which stands for all directions.

    >>> from irslib.reports.site import region_of
    >>> region_of("-30 10", "-60:60 -30:0").reflected
    Sector(horizontal_deg=(-60.0, 60.0), vertical_deg=(-30.0, 0.0))
    """
    if not station and not users:
        return None
    return Region(_sector("station", station), _sector("users", users))


def _sector(name: str, end: End) -> Sector:
    if not end:
        return _ANYWHERE
    try:
        angles: Sequence[Any] = _angles(end) if isinstance(end, str) else end
        horizontal, vertical = angles
    except (ValueError, TypeError):
        raise ValueError(
            f"{name} must be a horizontal and a vertical angle in degrees, each a "
            f"number or a range, as in -60:60 -10, got {reprlib.repr(end)}"
        ) from None
    try:
        return Sector(horizontal, vertical)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def _angles(text: str) -> list[Any]:
    words = re.sub("[][()°]", "", plain_signs(text)).replace(", ", " ").split()
    return [[*map(float, w.split(":"))] if ":" in w else float(w) for w in words]


def describe(region: Region | None) -> str:
    """The directions of a `region`, in words.

    >>> from irslib.reports.site import describe, region_of
    >>> describe(region_of("-30 10", None))
    'station at -30° across and 10° up, users at -90° to 90° across and -90° to 90° up'
    """
    if region is None:
        return "every pair of directions"

    def span(angle: float | tuple[float, float]) -> str:
        ends = angle if isinstance(angle, tuple) else (angle,)
        return " to ".join(f"{end:g}°" for end in ends)

    return ", ".join(
        f"{name} at {span(end.horizontal_deg)} across and {span(end.vertical_deg)} up"
        for name, end in (("station", region.incident), ("users", region.reflected))
    )


def setting(surface: Surface, region: Region | None, states: Complexes | None) -> str:
    """The lines that say what a command's scores are for."""
    lines = ["Spacing: {:.3f} by {:.3f} wavelengths".format(*surface.spacing)]
    if states is not None:
        lines.append(f"Cells of every design: {data_sheet.describe(states)}")
    return "\n".join([*lines, f"Scored over: {describe(region)}"])


@dataclass(frozen=True)
class Conditions:
    """What the paper's model leaves out. Making one checks it, before any search.

    Attributes
    ----------
    surface, frequency_ghz
        The surface, and its carrier.
    bandwidth_mhz
        Of the signal, or None to ignore the band.
    nearest_m
        The distance of the users, or None if they are far.
    """

    surface: Surface
    frequency_ghz: float
    bandwidth_mhz: float | None = None
    nearest_m: float | None = None

    def __post_init__(self) -> None:
        carrier_mhz = 1000 * checks.positive("frequency_ghz", self.frequency_ghz)
        require_frequency(self.surface, self.frequency_ghz)
        band, nearest = self.bandwidth_mhz, self.nearest_m
        if band is not None:
            if checks.non_negative("bandwidth_mhz", band) > carrier_mhz:
                raise ValueError(
                    f"bandwidth_mhz must be at most the carrier's {carrier_mhz:g} MHz, "
                    f"got {band:g}: check that the units are MHz and GHz"
                )
            band_samples(self.surface, band / carrier_mhz)  # there may be too many
        if nearest is not None and checks.positive("nearest_m", nearest) < self.least_m:
            raise ValueError(
                f"nearest_m must be at least {self.least_m:.3g} m, to clear the "
                f"surface's corners, got {nearest:g}"
            )

    @property
    def wavelength_m(self) -> float:
        return wavelength_mm(self.frequency_ghz) / 1000

    @property
    def least_m(self) -> float:
        """A wavelength more than the distance from the centre to a corner."""
        return (math.hypot(*self.surface.size) / 2 + 1) * self.wavelength_m

    def losses_db(
        self,
        codebook: Codebook,
        region: Region | None = None,
        *,
        samples: int = 10_000,
        seed: int = 0,
    ) -> dict[str, float | None]:
        """What the average of `codebook` loses to each condition alone, by its name.

        The users are `samples` draws from `region`, with `seed`. A loss is None if the
        average is 0 anyway.
        """
        losses = {}
        users: Any = {"region": region, "samples": samples, "seed": seed}
        if self.bandwidth_mhz is not None:
            share = self.bandwidth_mhz / self.frequency_ghz / 1000
            label = f"a band of {self.bandwidth_mhz:g} MHz, at its weakest frequency"
            losses[label] = bandwidth_loss_db(codebook, share, **users)
        if self.nearest_m is not None:
            distances = math.inf, self.nearest_m / self.wavelength_m
            label = f"users {self.nearest_m:g} m away"
            losses[label] = near_field_loss_db(codebook, distances, **users)
        return losses
