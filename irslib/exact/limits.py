"""What the exact scores refuse, since they would take too long."""

import math

import numpy as np

from .._base import limits
from .._base.checks import Floats
from ..geometry import Surface
from ..regions import Region
from .domains import region_pace


def require_scorable(surface: Surface, region: Region | None = None) -> None:
    """Refuse now what the exact scores would refuse for a codebook of no structure."""
    limits.require_at_most(
        "cells per axis for the exact scores of a non-separable codebook",
        max(surface.cells),
        limits.SEARCH_CELLS_PER_AXIS,
    )
    if region is not None:
        require_resolvable(region_pace(surface, region))


def require_resolvable(beamwidths: Floats, where: str = "the region") -> None:
    """Refuse a domain with too many beams in it to visit each."""
    limits.require_at_most(
        f"beam areas in {where} for an exact score (Monte Carlo has no such limit)",
        math.ceil(np.maximum(beamwidths, 1).prod() - 1e-6),
        limits.SEARCH_CELLS_PER_AXIS**2,
    )
