"""Chapter 9's task: build a codebook of flat facets, and score it as Fig. 3 does."""

import numpy as np

import irslib
from irslib._base.checks import Floats

from ..task import Task


def _gradients(modes: int, facets: int) -> Floats:
    """The gradient of each mode on each facet: shape (modes, facets)."""
    return (2 * np.arange(modes * facets) + 1).reshape(modes, facets) / (modes * facets)


def _codebook(profiles: Floats) -> irslib.Codebook:
    surface = irslib.Surface(profiles.shape[1])
    return irslib.Codebook.from_axes(surface, profiles, profiles)


def _joined(cells: int, modes: int, facets: int) -> irslib.Codebook:
    """Each facet adds its gradient once for each of its cells that lies before n."""
    length = cells // facets
    before = np.arange(cells) - length * np.arange(facets)[:, None]
    return _codebook(-np.pi * _gradients(modes, facets) @ before.clip(0, length))


def _stepped(cells: int, modes: int, facets: int) -> irslib.Codebook:
    gradients = _gradients(modes, facets).repeat(cells // facets, axis=1)
    return _codebook(-np.pi * gradients * np.arange(cells))


def _average_db(codebook: irslib.Codebook) -> Floats:
    return irslib.to_db(irslib.average_efficiency(codebook, method="exact"))


def _mean_db(codebook: irslib.Codebook) -> Floats:
    return irslib.to_db(irslib.sample_efficiency(codebook, samples=20_000).mean())


TASKS = {
    "faceted_average_db": Task(
        [(20, 5, 4), (20, 5, 2), (12, 3, 3)],
        lambda *case: _average_db(_joined(*case)),
        [
            (
                lambda *case: _average_db(_stepped(*case)),
                "The phase jumps between facets: add up the gradients cell by cell.",
            ),
            (
                lambda *case: _mean_db(_joined(*case)),
                "That is the plain mean of γ. Fig. 3 averages 1/γ.",
            ),
        ],
        "With as many facets as cells, your phases should be those of (11).",
        atol=0.2,  # room for a Monte Carlo average
    ),
}
