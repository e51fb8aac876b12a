"""Units: decibels and the speed of light."""

import numpy as np
from numpy.typing import ArrayLike

from ._base.checks import Floats, finite_array

LIGHT_MM_GHZ = 299.792458
"""The speed of light: a wavelength in millimetres times a frequency in GHz."""


def wavelength_mm(frequency_ghz: float) -> float:
    """λ = c/f, in millimetres."""
    return LIGHT_MM_GHZ / frequency_ghz


def to_db(power: ArrayLike) -> Floats:
    """Linear powers in decibels: ``10 log10(power)``.

    Parameters
    ----------
    power
        Powers or their ratios, not negative, of any shape.

    Returns
    -------
    ndarray
        In dB, of the same shape. A power of 0 gives ``-inf``, without a warning.

    Examples
    --------
    >>> from irslib import to_db
    >>> to_db([100, 1, 0]).tolist()
    [20.0, 0.0, -inf]
    """
    values = finite_array("power", power)
    if (values < 0).any():
        raise ValueError(f"power must not be negative, got {values.min()}")
    with np.errstate(divide="ignore"):
        return 10 * np.log10(values)
