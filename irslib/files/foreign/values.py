"""What a file's numbers mean, and turning them into radians."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import Floats
from ..._base.slips import likely_values
from ...codebooks import nearest_level, phase_levels
from ...geometry import Surface

VALUES = ("radians", "degrees", "complex", "signs", "states")
_ROUNDING = 0.01  # of a phase in radians, or of an amplitude, as text keeps them


def evident_values(
    array: NDArray[Any], surface: Surface, bits: int | None
) -> str | None:
    """The one sensible meaning of (M, Q_x, Q_y) numbers, if there is only one."""
    if array.dtype.kind == "c":
        return "complex"
    array = _from_binary(array, bits)
    low, high = array.min(), array.max()
    whole = bool((array == np.rint(array)).all())
    if whole and low >= 0 and high <= (1 if bits is None else phase_levels(bits)):
        return "states"
    if low < 0 and (np.abs(array) == high).all():
        return "signs"
    if not whole and max(-low, high) <= 2 * np.pi + _ROUNDING:
        # Within ±1 they might as well be fractions of π or of a turn, or amplitudes.
        return "radians" if high - low > 2 else None
    if whole and low >= 0 and high < 256 and (array % 15).any():
        return None  # states of up to 8 bits, or degrees
    likely = likely_values(array, surface.spacing)
    return likely if likely == "degrees" and max(-low, high) <= 360 else None


def to_radians(
    array: NDArray[Any], values: str, bits: int | None
) -> tuple[Floats, list[str]]:
    """The phases, and a sentence for each doubt about them."""
    if values == "complex":
        return _on_levels(np.angle(array), bits), _mode_doubts(np.abs(array))
    if array.imag.any():
        raise ValueError(f"the numbers are complex, so values cannot be {values!r}")
    array = array.real
    low, high = array.min(), array.max()
    if values == "states":
        return _states(_from_binary(array, bits), bits), []
    if values == "signs":
        if (odd := (np.abs(array) != np.abs(array).max()) | (array == 0)).any():
            raise ValueError(
                f"signs must be +1 or -1, but the numbers run from {low:g} to {high:g} "
                f"and include {array[odd][0]:g}. For 0 and 1, values is 'states'"
            )
        return np.where(array < 0, np.pi, 0.0), []
    if values == "radians":
        return _on_levels(array, bits), []
    doubts = []
    if low < high and max(-low, high) <= 2 * np.pi + _ROUNDING:
        doubts.append(
            f"the numbers run only from {low:g} to {high:g} and look like radians or "
            "states, but are taken as degrees"
        )
    return _on_levels(np.deg2rad(array), bits), doubts


def _from_binary(array: Floats, bits: int | None) -> Floats:
    """States such as 10 and 11, which are too large for their `bits` unless binary."""
    if bits is None or bits > 4 or array.max() <= phase_levels(bits):
        return array
    codes = [int(f"{state:b}") for state in range(phase_levels(bits))]
    if not np.isin(array, codes).all():
        return array
    return np.searchsorted(codes, array).astype(float)


def _states(array: Floats, bits: int | None) -> Floats:
    low, high = array.min(), array.max()
    if (broken := array != np.rint(array)).any():
        raise ValueError(f"states must be whole numbers, got {array[broken][0]:g}")
    if bits is None and high > 1:
        raise ValueError(f"the states run from {low:g} to {high:g}: give bits (--bits)")
    levels = phase_levels(bits or 1)
    # Counting from 1, as MATLAB does, turns all cells alike, which changes no beam.
    if low < 0 or high > levels or (high == levels and low == 0):
        raise ValueError(
            f"with bits={bits or 1} the states must be from 0 to {levels - 1}, but "
            f"they run from {low:g} to {high:g}"
        )
    return 2 * np.pi * (array % levels) / levels


def _on_levels(phases: Floats, bits: int | None) -> Floats:
    """With `bits`, phases that were rounded on saving get their exact levels back."""
    if bits is None:
        return phases
    exact = nearest_level(phases, phase_levels(bits))
    if (off := np.abs(np.angle(np.exp(1j * (phases - exact)))) > _ROUNDING).any():
        raise ValueError(
            f"bits is {bits}, but the phase {phases[off][0]:.4g} rad is not one of its "
            "levels. Leave bits out; irslib.quantize rounds a codebook"
        )
    return exact


def keeps_its_size(weights: NDArray[Any]) -> bool:
    """Whether all weights of each mode have one size, as those of phase shifters do."""
    sizes = np.abs(weights).reshape(len(weights), -1)
    return bool((sizes.min(axis=1) > (1 - 2 * _ROUNDING) * sizes.max(axis=1)).all())


def _mode_doubts(amplitudes: Floats) -> list[str]:
    peaks = amplitudes.max(axis=(1, 2))
    if not peaks.all():
        raise ValueError(f"mode {peaks.argmin()} is all zeros, and so has no phases")
    mode = int((amplitudes.min(axis=(1, 2)) / peaks).argmin())
    return amplitude_doubts(amplitudes[mode], f"in mode {mode}")


def amplitude_doubts(amplitudes: Floats, where: str) -> list[str]:
    """A sentence if these amplitudes differ, since only the phases are kept."""
    if keeps_its_size(amplitudes[None]):
        return []
    ratio = amplitudes.min() / amplitudes.max()
    return [
        f"the amplitudes differ between cells: {where} the least is {ratio:.2g} of the "
        "largest. Only the phases are kept, so every cell reflects fully"
        + ("" if ratio else ", even one of amplitude 0")
    ]
