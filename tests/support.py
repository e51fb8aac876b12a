"""Independent references, Hypothesis strategies and shared helpers."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import threadpoolctl
from hypothesis import strategies as st

import irslib

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PAPER = irslib.Surface((20, 20), 0.5)

_spacings = st.sampled_from([0.5, 0.25, 0.125]) | st.floats(0.05, 1.5)
surfaces = st.builds(
    irslib.Surface,
    st.tuples(st.integers(1, 12), st.integers(1, 12)),
    st.tuples(_spacings, _spacings),
)
mode_pairs = st.tuples(st.integers(1, 5), st.integers(1, 5))
seeds = st.integers(0, 2**31)


def random_codebook(surface, count, seed=0):
    phases = np.random.default_rng(seed).uniform(-7, 7, (count, *surface.cells))
    return irslib.Codebook.from_phases(surface, phases)


codebooks = st.one_of(
    st.builds(irslib.dft_codebook, surfaces),
    st.builds(irslib.linear_codebook, surfaces, mode_pairs),
    st.builds(irslib.quadratic_codebook, surfaces, mode_pairs),
    st.builds(random_codebook, surfaces, st.integers(1, 14), seeds),
)


def entangled(codebook):
    """The same beams, with a constant added to each mode so that it cannot separate."""
    offsets = np.random.default_rng(0).random((len(codebook), 1, 1))
    result = irslib.Codebook.from_phases(codebook.surface, codebook.phases + offsets)
    assert not result.separable
    return result


def random_pair(count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        irslib.Direction(
            rng.uniform(-np.pi / 2, np.pi / 2, count), rng.uniform(0, 7, count)
        )
        for _ in range(2)
    ]


def brute_force(codebook, incident, reflected):
    """(6), term by term from the angles: shape (..., M)."""
    d_x, d_y = codebook.surface.spacing
    ends = incident, reflected
    a_x = sum(np.sin(end.theta) * np.cos(end.phi) for end in ends)[..., None]
    a_y = sum(np.sin(end.theta) * np.sin(end.phi) for end in ends)[..., None]
    phases, total = codebook.phases, 0
    for n_x, n_y in np.ndindex(codebook.surface.cells):
        path = 2 * np.pi * (d_x * a_x * n_x + d_y * a_y * n_y)
        total = total + np.exp(1j * (path + phases[:, n_x, n_y]))
    return 4 * np.pi * d_x * d_y * total


def exact_db(codebook, **options):
    return float(
        irslib.to_db(irslib.average_efficiency(codebook, method="exact", **options))
    )


def worst_db(codebook, region=None):
    return float(irslib.to_db(irslib.worst_case_efficiency(codebook, region=region)))


def blas_threads():
    """The threads of the most limited BLAS: NumPy's wheel and SciPy's each have one."""
    pools = threadpoolctl.threadpool_info()
    return min(pool["num_threads"] for pool in pools if pool["user_api"] == "blas")


def command(*arguments, cwd=None):
    """Run the irslib command as a user would."""
    line = [sys.executable, "-m", "irslib", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, capture_output=True, text=True, timeout=900)
