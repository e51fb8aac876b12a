"""What a departure from the paper's model does to a codebook's average efficiency."""

from collections.abc import Callable

import numpy as np

from .._base.checks import Floats
from ..codebooks import Codebook
from ..efficiency import power_efficiency
from ..exact.worst_case import worst_case_efficiency
from ..geometry import Direction
from ..regions import Region, random_pairs
from ..units import to_db


def loss_db(
    codebook: Codebook,
    efficiency: Callable[[Direction, Direction], Floats],
    region: Region | None,
    samples: int,
    seed: int,
) -> float | None:
    """How far the average of `efficiency` lies below that of the paper's γ.

    Both averages use the same random pairs, so most of the sampling error cancels.
    """
    pairs = random_pairs(samples, region=region, seed=seed)
    real = efficiency(*pairs)
    if worst_case_efficiency(codebook, region=region) == 0:
        return None
    ideal = power_efficiency(codebook, *pairs)
    with np.errstate(divide="ignore"):
        return float(to_db(1 / np.mean(1 / ideal)) - to_db(1 / np.mean(1 / real)))
