"""Building a quadratic codebook and scoring it."""

import irslib

from ..task import Task


def _worst_db(cells: int, modes: int, stretch: float) -> float:
    surface, width = irslib.Surface(cells), stretch * 2 / modes
    codebook = irslib.quadratic_codebook(surface, (modes, modes), width=width)
    return float(irslib.to_db(irslib.worst_case_efficiency(codebook)))


TASKS = {
    "stretched_worst_db": Task(
        [(20, 5, 1.3), (20, 5, 1.0), (16, 6, 1.5), (12, 3, 1.2)],
        _worst_db,
        [
            (
                lambda q, m, s: _worst_db(q, m, 1),
                "That is the paper's codebook: multiply its width by the stretch.",
            ),
            (
                lambda q, m, s: _worst_db(q, m, 2 * s),
                "The sweep is twice too wide: the slope of n² is 2n, so halve it.",
            ),
        ],
        "Take the best profile at each direction sum, then the worst direction sum. "
        "The dips are sharp, so use a few thousand points from 0 to 2.",
        atol=0.2,
    ),
}
