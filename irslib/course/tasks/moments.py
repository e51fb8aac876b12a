"""The coding task of the chapter on rivals and limits."""

import numpy as np

from ..._base.checks import Floats
from ..task import Task


def _ceiling(phases: Floats, padding: int = 2) -> float:
    _, q_x, q_y = phases.shape
    beams = np.fft.fft2(np.exp(1j * phases), (padding * q_x, padding * q_y))
    return float(np.sqrt(len(phases) * np.mean(abs(beams / (q_x * q_y)) ** 4)))


TASKS = {
    "own_ceiling": Task(
        [
            (np.zeros((1, 4, 3)),),
            (np.arange(24.0).reshape(2, 3, 4) ** 2,),
            (np.sqrt(np.arange(75.0)).reshape(3, 5, 5) * 4,),
        ],
        _ceiling,
        [
            (
                lambda phases: _ceiling(phases, 1),
                "One point a beamwidth is too few: squaring doubles the harmonics.",
            ),
            (lambda phases: _ceiling(phases) ** 2, "The square root is missing."),
            (
                lambda phases: _ceiling(phases) / np.sqrt(len(phases)),
                "Add over the modes; take the mean over the directions only.",
            ),
        ],
        "γ_m is |U_m / Q|². Square it, take its mean over a period, and add the modes.",
        rtol=1e-3,
    ),
}
