"""Coding tasks that turn one formula into a function.

Where it can, the expected value comes from the library, by another route than the
one that the exercise asks for. A task stays here after it leaves the book, because
notebooks that were copied out still call it.
"""

from typing import Any

import numpy as np

import irslib
from irslib import Direction, Surface, to_db

from ..task import Task


def _sums(theta_i: float, phi_i: float, theta_r: float, phi_r: float) -> Any:
    return irslib.direction_sum(Direction(theta_i, phi_i), Direction(theta_r, phi_r))


def _dft_mode(a: float, cells: int, spacing: float) -> Any:
    codebook = irslib.dft_codebook(Surface((cells, 1), spacing))
    return irslib.axis_efficiencies(codebook, a).argmax()


def _crossover(cells: int, modes: float) -> Any:
    return irslib.efficiency_at(
        irslib.linear_codebook(Surface((cells, 1)), (1, 1)), 1 / modes
    )


def _profile(cells: int, spacing: float, start: float, width: float) -> Any:
    mode = irslib.quadratic_mode(Surface((cells, 1), spacing), start=start, width=width)
    return mode.phases.ravel()


def _chord(offset: float, width: float, length: float) -> Any:
    return abs(irslib.chirp_integral(offset, width, length))


def _modes_for(cell_count: int, target_db: float) -> Any:
    return 1 + np.sum(to_db(np.arange(1, cell_count) / cell_count) < target_db)


def _edges(width: float, incidence_deg: float) -> Any:
    return np.rad2deg(np.arcsin([0, width] - Direction.from_degrees(incidence_deg).a_x))


def _rounded(phases: Any, bits: int) -> Any:
    row = irslib.Codebook.from_phases(Surface((len(phases), 1)), phases[None, :, None])
    return irslib.quantize(row, bits).phases.ravel()


def _rate(snr_db: float, pilots: int, coherence: int) -> Any:
    return max(coherence - pilots, 0) / coherence * np.log2(1 + 10 ** (snr_db / 10))


def _spacing(pitch_mm: float, frequency_ghz: float) -> Any:
    return irslib.physical_surface(1, pitch_mm, frequency_ghz).spacing[0]


_GAMMA = np.array([0.5, 0.02, 0.1, 0.25, 0.004, 0.9])
# Neighbouring values differ by 0.1%, so every convention for a quantile passes.
_SAMPLES = np.random.default_rng(0).permutation(np.geomspace(0.01, 0.5, 4000))
_BEAMS = np.array([[0.9, 0.001], [0.03, 0.002], [0.004, 0.2], [0.001, 0.005]])
_PHASES = np.array([0.1, 1.4, 2.9, 4.4, 6.1, -1.0])

TASKS = {
    "direction_sums": Task(
        [(0.3, 0.4, 0.9, 2.0), (0.5, 0.0, 0.5, np.pi), (0.0, 0.0, 1.2, -1.0)],
        _sums,
        [
            (
                lambda ti, pi, tr, pr: _sums(-ti, pi, tr, pr),
                "Both directions point away from the surface, so add them.",
            ),
            (
                lambda ti, pi, tr, pr: _sums(np.pi / 2 - ti, pi, np.pi / 2 - tr, pr),
                "θ is measured from the normal, so it enters as sin θ.",
            ),
        ],
        "Each direction gives (sin θ cos φ, sin θ sin φ).",
        atol=1e-3,
    ),
    "nearest_dft_mode": Task(
        [
            (0.33, 20, 0.5),
            (0.38, 20, 0.5),
            (-0.31, 20, 0.5),
            (1.97, 8, 0.5),
            (1.1, 16, 0.3),
        ],
        _dft_mode,
        [
            (
                lambda a, q, d: np.floor(a * q * d),
                "Round to the nearest peak, not down.",
            ),
            (
                lambda a, q, d: np.rint(a * q * d),
                "The response is periodic: reduce the index modulo the cell count.",
            ),
        ],
        "Mode m peaks at A = m / (cells × spacing).",
        rtol=0,
    ),
    "crossover_level": Task(
        [(20, 16), (20, 20), (8, 30)],
        _crossover,
        [
            (
                lambda q, m: _crossover(q, m / 2),
                "Beams cross half a step from their peaks, not a whole step.",
            ),
            (lambda q, m: _crossover(q, m) ** 2, "That is both axes: give one."),
        ],
        "Give one axis's factor of (10), as a linear power. `modes` counts one axis.",
        rtol=1e-3,
    ),
    "quadratic_phases": Task(
        [(4, 0.5, 0.4, 0.4), (5, 0.25, -0.3, 1.0), (3, 0.5, 0.8, 0.0)],
        _profile,
        [
            (
                lambda q, d, s, w: _profile(q, d, s, 2 * w),
                "The sweep is twice too wide: the slope of n² is 2n, so halve it.",
            )
        ],
        "Follow (11), and count the cells from 0.",
        atol=1e-3,
        period=2 * np.pi,
    ),
    "fresnel_magnitude": Task(
        [(0.2, 0.4, 10), (-0.15, 0.25, 10), (0.0, 0.5, 40)],
        _chord,
        [
            (
                lambda o, w, n: _chord(o, w, n) * np.sqrt(2 * w / n),
                "That is the chord alone: multiply by dx/du.",
            )
        ],
        "Check the two ends of the arc against (5.5).",
        rtol=1e-3,
    ),
    "modes_for_target": Task(
        [(400, -12.0), (400, -19.0), (2500, -6.5)],
        _modes_for,
        [
            (lambda q, t: _modes_for(q, t / 2), "γ is a power: use 10 log₁₀, not 20."),
            (lambda q, t: _modes_for(q, t) - 1, "Round up, or the target is missed."),
        ],
        "Solve M / Q ≥ γ for a whole number M.",
        rtol=0,
    ),
    "beam_edges_deg": Task(
        [(0.25, 20.0), (0.5, 0.0), (0.4, -15.0)],
        _edges,
        [
            (lambda w, i: _edges(w, -i), "A is a sum, so subtract sin θ_i from it."),
            (lambda w, i: np.deg2rad(_edges(w, i)), "Convert the result to degrees."),
        ],
        "The edges are where sin θ_i + sin θ_r is 0 and Δβ.",
        atol=0.01,
    ),
    "uncovered_fraction": Task(
        [(_BEAMS, -10.0), (_BEAMS, -20.0), (_BEAMS, -3.0)],
        lambda gamma, threshold: (to_db(gamma) < threshold).all(axis=1).mean(),
        [
            (
                lambda e, t: (to_db(e) < t).mean(),
                "Only the best mode counts: take the maximum over modes first.",
            )
        ],
        "Compare each row's best value with the threshold, in the same unit.",
        atol=1e-3,
    ),
    "average_db": Task(
        [(_GAMMA,), (_GAMMA[:2],)],
        lambda gamma: to_db(gamma.size / np.sum(1 / gamma)),
        [
            (lambda g: to_db(g.mean()), "That averages γ. Fig. 3 averages 1/γ."),
            (lambda g: to_db(g).mean(), "Average first, and convert to dB last."),
        ],
        "Invert, average, invert again, and convert to dB.",
        atol=0.01,
    ),
    "outage_level": Task(
        [(_SAMPLES, 0.2), (_SAMPLES, 0.05)],
        lambda gamma, p: np.sort(gamma)[int(p * gamma.size)],
        [
            (
                lambda g, p: np.quantile(g, 1 - p),
                "Outage is the lower tail, not the upper.",
            )
        ],
        "np.quantile does the work. It takes a fraction, not a percentage.",
        rtol=0.01,
    ),
    "soft_maximum": Task(
        [(_GAMMA, 4), (_GAMMA[:3], 16), (_GAMMA, 1)],
        np.linalg.norm,
        [
            (lambda g, p: (g**p).sum(), "Take the pth root at the end."),
            (
                lambda g, p: (g**p).mean() ** (1 / p),
                "Sum over the modes; do not average.",
            ),
        ],
        "It is the p-norm of the powers.",
        rtol=1e-4,
    ),
    "round_phases": Task(
        [(_PHASES, 2), (_PHASES, 1), (_PHASES, 3)],
        _rounded,
        [
            (lambda p, b: _rounded(p - np.pi / 2**b, b), "Round to nearest, not down."),
            (
                lambda p, b: np.rint(p * 2**b / (2 * np.pi)) * 2 * np.pi / 2**b,
                "Wrap the result into [0, 2π).",
            ),
        ],
        "There are 2**bits levels, 2π / 2**bits apart.",
        atol=1e-3,
        period=2 * np.pi,
        ends=(0, 2 * np.pi),
    ),
    "net_rate": Task(
        [(20.0, 50, 200), (3.0, 8, 1000), (20.0, 400, 200)],
        _rate,
        [
            (
                lambda s, p, c: _rate(float(to_db(s)), p, c),
                "The SNR is in dB: convert it to a power first.",
            ),
            (
                lambda s, p, c: (1 - p / c) * _rate(s, 0, c),
                "A rate cannot be negative: with no time left for data it is 0.",
            ),
        ],
        "Follow (14.2), with the logarithm to base 2.",
        rtol=1e-3,
    ),
    "spacing_in_wavelengths": Task(
        [(20.0, 5.5), (5.0, 28.0)],
        _spacing,
        [(lambda p, f: 1 / _spacing(p, f), "Divide the pitch by the wavelength.")],
        "Mind the units: millimetres and GHz.",
        rtol=1e-3,  # c = 3e8 is 0.07% high
    ),
}
