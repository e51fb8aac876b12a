"""Choosing a mode from noisy pilots, and the rate that is left. Beyond the paper.

To try a mode the base station sends one pilot from each of its N_t antennas, and the
user sees the end-to-end matrix plus noise. The user picks the mode whose estimate has
the most energy. Both ends then beamform one stream along that estimate's strongest
singular vectors, so pilot noise costs twice: in the mode and in the beamformers.
"""

import warnings
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Complexes, Floats, Ints
from .._fast import sums
from ..channel import Channel, Channels, Seed
from ..codebooks import Codebook, mode_pair
from ..designs import quadratic_codebook
from ..geometry import Surface, plane_waves
from ..units import to_db

_Z95 = 1.959964
_TINY = 1e-300
_ALIGNMENT_ROUNDS = 2
_SNR_RANGE_DB = 1000
_MOST_PHASES_CHECKED = 2**22
_AIM_SLACK = 0.2  # between aims of size 1 at most, so that rounding makes no strays
_MOST_STRAYS = 0.2  # the share of a level's beams that may lie with another parent


class Estimate(NamedTuple):
    """A Monte Carlo mean, and how far to trust it. It prints as ``mean ± margin``.

    Attributes
    ----------
    mean
        The mean of n samples, in their unit.
    margin
        The half-width of its 95% confidence interval: 1.96 s/√n, where s is the
        samples' standard deviation.
    """

    mean: float
    margin: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        """Estimate a mean from independent samples.

        Parameters
        ----------
        values
            Of shape (n,), with n at least 2. To compare two methods on the same
            channels, pass their differences.

        Returns
        -------
        Estimate
            In the unit of `values`.

        Examples
        --------
        >>> from irslib import Estimate
        >>> Estimate.of([1.0, 3.0])
        2 ± 2
        """
        samples = checks.finite_array("values", values)
        if samples.ndim != 1 or len(samples) < 2:
            raise ValueError(
                f"values must list at least 2 samples, got shape {samples.shape}"
            )
        margin = _Z95 * samples.std(ddof=1) / np.sqrt(len(samples))
        return cls(float(samples.mean()), float(margin))

    def __repr__(self) -> str:
        return f"{self.mean:.4g} ± {self.margin:.2g}"


@dataclass(frozen=True, eq=False, repr=False)
class Training:
    """The outcome of `sweep` or `hierarchical_search` on many channels.

    Attributes
    ----------
    pilots
        N_p, the pilot symbols spent on each channel.
    chosen, best
        The mode picked, and the one that a sweep without noise would pick. Each has
        shape (trials,).
    snr
        The linear SNR of the data stream on each channel, of shape (trials,).
    """

    pilots: int
    chosen: Ints
    best: Ints
    snr: Floats

    def rates(self, coherence: float) -> Floats:
        r"""Each channel's net rate (14.2): what is left once the pilots are sent.

        .. math::

            R = \max\Big(0,\ 1 - \frac{N_p}{T}\Big) \log_2(1 + \mathrm{SNR})

        Parameters
        ----------
        coherence
            T, the number of symbols for which a channel stays the same.

        Returns
        -------
        ndarray
            In bit/s/Hz, of shape (trials,).
        """
        share = max(0.0, 1 - self.pilots / checks.positive("coherence", coherence))
        return share * np.log2(1 + self.snr)

    def net_rate(self, coherence: float) -> Estimate:
        """The mean of `rates` over the channels.

        Parameters
        ----------
        coherence
            T, the number of symbols for which a channel stays the same.

        Returns
        -------
        Estimate
            In bit/s/Hz.
        """
        return Estimate.of(self.rates(coherence))

    @property
    def error_rate(self) -> Estimate:
        """The share of channels whose chosen mode is not the best, as an `Estimate`."""
        return Estimate.of((self.chosen != self.best).astype(float))

    def __repr__(self) -> str:
        return (
            f"<Training on {len(self.snr)} channels: {self.pilots} pilots, median SNR "
            f"{to_db(np.median(self.snr)):.1f} dB, best mode found on "
            f"{np.mean(self.chosen == self.best):.0%}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Trials:
    """The noise-free matrices of many channels under each mode of one codebook.

    `sound` makes them once. They then serve any number of SNRs and searches.

    Attributes
    ----------
    modes
        The codebook's (M_x, M_y).
    matrices
        The complex end-to-end matrices H_m of (2), of shape (trials, M, N_r, N_t).
    codebook
        The one that was sounded, or None if you made the matrices yourself.
    """

    modes: tuple[int, int]
    matrices: Complexes
    codebook: Codebook | None = None

    def __post_init__(self) -> None:
        modes, shape = mode_pair(self.modes), np.shape(self.matrices)
        if len(shape) != 4 or shape[1] != modes[0] * modes[1]:
            raise ValueError(
                f"matrices must have shape (trials, {modes[0] * modes[1]}, N_r, N_t) "
                f"for modes {modes}, got {shape}"
            )
        object.__setattr__(self, "modes", modes)

    @cached_property
    def best(self) -> Ints:
        """The mode with the most energy on each channel, of shape (trials,)."""
        parts = self.matrices.real, self.matrices.imag
        energy = sum(np.einsum("kmrt,kmrt->km", part, part) for part in parts)
        return checks.frozen(np.argmax(energy, axis=1))

    @cached_property
    def _aims(self) -> Complexes | None:
        """Where each mode points: its mean turn from cell to cell, of shape (M, 2)."""
        codebook = self.codebook
        if codebook is None:
            return None
        if len(codebook) * codebook.surface.cell_count > _MOST_PHASES_CHECKED:
            return None
        w = codebook.weights
        turns = w[:, 1:] * w[:, :-1].conj(), w[..., 1:] * w[..., :-1].conj()
        return np.column_stack([turn.sum(axis=(1, 2)) for turn in turns]) / w[0].size

    def __repr__(self) -> str:
        count, modes, n_r, n_t = self.matrices.shape
        strongest = self.matrices[np.arange(count), self.best]
        gain = np.median(sums.power(strongest).mean(axis=(1, 2)))
        return (
            f"<Trials of {modes} modes on {count} channels, {n_r} × {n_t} antennas: "
            f"median gain of the best mode {to_db(gain):.1f} dB>"
        )


@overload
def sound(channels: Channels | Sequence[Channel], codebook: Codebook) -> Trials: ...
@overload
def sound(first: Codebook, second: Channels | Sequence[Channel], /) -> Trials: ...
def sound(channels: Any, codebook: Any) -> Trials:
    """Work out what each mode does to each channel, ready for training.

    This is (2) without noise. The two arguments may come in either order.

    Parameters
    ----------
    channels
        `Channels`, or a list of `Channel`, of at least two. Training serves one user:
        if a `Channel` has more, it warns, and the first counts.
    codebook
        For the same surface as the channels.

    Returns
    -------
    Trials
        With matrices of shape (trials, M, N_r, N_t), for `sweep`.
    """
    if isinstance(channels, Codebook):
        channels, codebook = codebook, channels
    matrices = _stacked(channels).mode_matrices(codebook)
    return Trials(codebook.modes, checks.frozen(matrices), codebook)


def without_surface(channels: Channels | Sequence[Channel]) -> Trials:
    """The direct link of each of `channels` alone, as `Trials` of one mode."""
    return Trials((1, 1), _stacked(channels).direct[:, None])


def perfect_alignment(channels: Channels | Sequence[Channel]) -> Floats:
    """Each channel's power gain if it were known for free and any phases were allowed.

    The cells are lossless, and the SNR of the data is ρ times this. The surface first
    aims at the strongest pair of paths. Then the cells and the two ends' beamformers
    take turns to adapt to each other, which can only raise the gain. With several paths
    the result is close to a local optimum, and so a yardstick but no bound.

    Parameters
    ----------
    channels
        As in `sound`.

    Returns
    -------
    ndarray
        Linear power gains, of shape (trials,).
    """
    batch = _stacked(channels)
    surface, gains = batch.surface, np.empty(len(batch))
    paths = batch.incident.shape[2] + batch.reflected.shape[2]
    limits.require_array_fits("the steering vectors", (paths, surface.cell_count))

    for k in sums.blocks(len(batch), paths * surface.cell_count):
        left, right, direct = batch.left[k], batch.right[k], batch.direct[k]
        rows = np.arange(len(direct))
        u = left[rows, :, np.linalg.norm(left, axis=1).argmax(axis=1)].conj()
        v = right[rows, np.linalg.norm(right, axis=2).argmax(axis=1)].conj()
        h_r = surface.cell_factor * left @ plane_waves(surface, *batch.reflected[:, k])
        h_i = right.swapaxes(1, 2) @ plane_waves(surface, *batch.incident[:, k])
        for _ in range(_ALIGNMENT_ROUNDS):
            # Turn each cell's share of the signal to the phase of the direct link's.
            bypass = np.angle(u[:, None] @ direct @ v[:, :, None])
            shares = (u[:, None] @ h_r) * (v[:, None] @ h_i)
            cells = shares.conj() * (1 / np.maximum(abs(shares), _TINY))
            matrix = direct + np.exp(1j * bypass) * (h_r * cells @ h_i.swapaxes(1, 2))
            u, v = _beamformers(matrix)
        gains[k] = sums.power(np.einsum("kr,krt,kt->k", u, matrix, v))
    return gains


def sweep(
    trials: Trials,
    *,
    snr_db: float,
    repeats: int = 1,
    pilot_gain: float = 1.0,
    seed: Seed = 0,
) -> Training:
    r"""Try every mode with noisy pilots, keep the strongest, and beamform on it.

    The user sees each mode's matrix plus noise, and picks by (14.1):

    .. math::

        \hat{\mathbf H}_m = \mathbf H_m + \mathbf N_m, \qquad
        \hat m = \arg\max_m \|\hat{\mathbf H}_m\|^2,

        \mathrm{SNR} = \rho\, |\mathbf u^{\mathsf H} \mathbf H_{\hat m} \mathbf v|^2

    The weights u and v are the first singular vectors of the noisy estimate. Each
    entry of the noise has the power 1/(ρ G_p r).

    Parameters
    ----------
    trials
        From `sound`.
    snr_db
        ρ in dB: the data's SNR for one antenna pair through a surface with γ = 1.
        `LinkBudget.snr_db` gives it for a link.
    repeats
        r, how often each pilot is sent. The copies are averaged.
    pilot_gain
        G_p, the pilots' SNR over the data's, as a linear factor. It costs no symbols.
        It is 200 if a pilot is heard on 200 subcarriers that have the same channel.
    seed
        Of the noise: a whole number, or a NumPy generator.

    Returns
    -------
    Training
        It has spent r M N_t pilots on each channel.

    Examples
    --------
    >>> from irslib import Surface, quadratic_codebook, random_channels, sound, sweep
    >>> channels = random_channels(Surface(20), 500)
    >>> trials = sound(channels, quadratic_codebook(Surface(20), (5, 5)))
    >>> sweep(trials, snr_db=20).pilots
    100
    """
    checks.instance("trials", trials, Trials)
    return hierarchical_search(
        [trials], snr_db=snr_db, repeats=repeats, pilot_gain=pilot_gain, seed=seed
    )


def nested_codebooks(surface: Surface, modes: int | Sequence[int]) -> list[Codebook]:
    """The levels of a tree: quadratic codebooks whose patches split the level above.

    Each coarser level divides M_t by its smallest prime factor. Every level covers all
    directions.

    Parameters
    ----------
    surface
        The surface that they are for.
    modes
        The size of the finest level, as in `quadratic_codebook`.

    Returns
    -------
    list of Codebook
        From coarse to fine. `sound` each, for `hierarchical_search`.

    Examples
    --------
    >>> from irslib import Surface, nested_codebooks
    >>> [level.modes for level in nested_codebooks(Surface(20), (12, 8))]
    [(3, 2), (6, 4), (12, 8)]
    """

    def coarser(count: int) -> int:
        return count // next((f for f in range(2, count + 1) if count % f == 0), 1)

    levels = [quadratic_codebook(surface, modes)]
    while True:
        m_x, m_y = map(coarser, levels[0].modes)
        if m_x == m_y == 1:
            return levels
        levels.insert(0, quadratic_codebook(surface, (m_x, m_y)))


def hierarchical_search(
    levels: Sequence[Trials],
    *,
    snr_db: float,
    repeats: int | Sequence[int] = 1,
    first_level: int = 0,
    pilot_gain: float = 1.0,
    seed: Seed = 0,
) -> Training:
    """Search a tree: sweep the first level, then only the children of each winner.

    Each level is tried, and the data is sent, as in `sweep`. A mode's children are
    known by their numbers alone: if M_t grows by the factor f, those of m_t run from
    f m_t to f m_t + f - 1. That suits `nested_codebooks`. Twisted, fitted and searched
    codebooks lay out their patches otherwise, so `sweep` those. It warns if many beams
    lie nearer to another parent than to their own, in levels of up to four million
    phases.

    Parameters
    ----------
    levels
        `sound` of the same channels for each of `nested_codebooks`, coarse to fine.
    snr_db, pilot_gain, seed
        As in `sweep`.
    repeats
        How often each pilot is sent. Averaging r copies divides the noise power by r.
        One number serves all levels; a list has one for each level that is searched.
    first_level
        The index of the level to start from. Coarser ones, whose beams are the
        weakest, are skipped.

    Returns
    -------
    Training
        Its modes are those of the last level. Each mode tried costs r N_t pilots.
    """
    rho, pilot_snr = _linear_snrs(snr_db, pilot_gain)
    plan = _plan(levels, repeats, first_level)
    for (coarse, _), (fine, _) in pairwise(plan):
        if (strays := _stray_share(coarse, fine)) > _MOST_STRAYS:
            warnings.warn(
                f"levels do not nest: {strays:.0%} of the beams of modes {fine.modes} "
                f"lie nearer to another of the modes {coarse.modes} than to their "
                "parent, so the search misses them. Use nested_codebooks, or sweep",
                stacklevel=2,
            )
    rng = checks.generator(seed)
    count, _, _, n_t = levels[0].matrices.shape
    rows, chosen = np.arange(count), np.zeros(count, np.intp)
    above, tried = (1, 1), 0
    for level, copies in plan:
        children = _children(chosen, above, level.modes)
        if above == (1, 1):  # every mode is tried, so spare the copy
            true = level.matrices
        else:
            true = level.matrices[rows[:, None], children]
        seen = rng.standard_normal((2, *true.shape))  # real and imaginary parts
        seen *= np.sqrt(1 / (2 * pilot_snr * copies))
        seen[0] += true.real
        seen[1] += true.imag
        pick = np.einsum("pkmrt,pkmrt->km", seen, seen).argmax(axis=1)
        chosen, above = children[rows, pick], level.modes
        tried += copies * children.shape[1]
    estimate = seen[0, rows, pick] + 1j * seen[1, rows, pick]
    u, v = _beamformers(estimate)
    snr = rho * sums.power(np.einsum("kr,krt,kt->k", u, true[rows, pick], v))
    return Training(
        tried * n_t, checks.frozen(chosen), levels[-1].best, checks.frozen(snr)
    )


def tuned_repeats(
    levels: Sequence[Trials],
    *,
    snr_db: float,
    coherence: float,
    pilot_gain: float = 1.0,
    seed: int = 0,
) -> tuple[tuple[int, ...], float]:
    """The best `repeats` found for `hierarchical_search`, and their net rate.

    One level is a sweep. From single pilots, it sends half as many again on all levels
    at once, and then on each alone, for as long as that raises the rate. The rate is
    flattered by the choice, so measure the plan anew on other channels.

    Parameters
    ----------
    levels, snr_db, pilot_gain
        As in `hierarchical_search`.
    coherence
        T, the number of symbols for which a channel stays the same.
    seed
        A whole number. Every plan is tried on the same noise.

    Returns
    -------
    repeats : tuple of int
        One for each level.
    rate : float
        Their mean net rate on these channels, in bit/s/Hz.
    """

    @cache
    def rate(repeats: tuple[int, ...]) -> float:
        run = hierarchical_search(
            levels, snr_db=snr_db, repeats=repeats, pilot_gain=pilot_gain, seed=seed
        )
        return float(run.rates(coherence).mean())

    def climb(repeats: tuple[int, ...], raised: Iterable[int]) -> tuple[int, ...]:
        more = list(repeats)
        for level in raised:
            more[level] += (more[level] + 1) // 2
        if rate(tuple(more)) > rate(repeats):
            return climb(tuple(more), raised)
        return repeats

    every = range(len(levels))
    best = climb((1,) * len(levels), every)
    for level in every:
        best = climb(best, [level])
    return best, rate(best)


def _linear_snrs(snr_db: float, pilot_gain: float) -> tuple[float, float]:
    """The SNR of the data and that of the pilots, checked."""
    if abs(checks.number("snr_db", snr_db)) > _SNR_RANGE_DB:
        raise ValueError(f"snr_db must lie within ±{_SNR_RANGE_DB} dB, got {snr_db}")
    if abs(to_db(checks.positive("pilot_gain", pilot_gain))) > _SNR_RANGE_DB:
        raise ValueError(
            f"pilot_gain must lie within ±{_SNR_RANGE_DB} dB of 1, got {pilot_gain}"
        )
    rho = 10 ** (snr_db / 10)
    return rho, rho * pilot_gain


def _children(parents: Ints, coarse: tuple[int, int], fine: tuple[int, int]) -> Ints:
    """The `fine` modes inside each `coarse` parent's patch: (trials, children)."""
    split_x, split_y = fine[0] // coarse[0], fine[1] // coarse[1]
    child_x, child_y = np.indices((split_x, split_y)).reshape(2, -1)
    parent_x, parent_y = np.divmod(parents, coarse[1])
    first = parent_x * split_x * fine[1] + parent_y * split_y
    return first[:, None] + (child_x * fine[1] + child_y)


def _stray_share(coarse: Trials, fine: Trials) -> float:
    """The share of `fine` beams that are clearly nearer to a parent not their own."""
    if coarse._aims is None or fine._aims is None:
        return 0.0
    parents = np.arange(len(coarse._aims))
    children = fine._aims[_children(parents, coarse.modes, fine.modes)]
    strays = 0
    for parent, aims in enumerate(children):
        gaps = np.linalg.norm(aims[:, None] - coarse._aims, axis=2)
        strays += int(np.sum(gaps[:, parent] > gaps.min(axis=1) + _AIM_SLACK))
    return strays / len(fine._aims)


def _plan(
    levels: Sequence[Trials], repeats: int | Sequence[int], first_level: int
) -> list[tuple[Trials, int]]:
    """The levels to search, each with its repeats, checked."""
    if isinstance(levels, Trials):
        raise TypeError("levels must be a list of Trials; `sweep` takes a single one")
    sizes = [checks.instance("levels", level, Trials).modes for level in levels]
    nested = all(not np.mod(fine, coarse).any() for coarse, fine in pairwise(sizes))
    if not nested or len({len(level.matrices) for level in levels}) != 1:
        raise ValueError(
            "levels must be soundings of the same channels in which each M_t divides "
            f"the next, got modes {sizes}"
        )
    first = checks.integer("first_level", first_level, minimum=0)
    if first >= len(levels):
        raise ValueError(
            f"first_level must be below the {len(levels)} levels given, got {first}"
        )
    searched = levels[first:]
    counts = np.array(repeats, object)
    if counts.shape not in ((), (len(searched),)):
        raise ValueError(
            f"repeats must be one number or {len(searched)}, one for each level "
            f"searched, got {repeats!r}"
        )
    copies = np.broadcast_to(counts, len(searched))
    return [
        (level, checks.integer("repeats", r))
        for level, r in zip(searched, copies, strict=True)
    ]


def _beamformers(matrices: Complexes) -> tuple[Complexes, Complexes]:
    """The unit weights u (k, N_r) and v (k, N_t) that maximise |uᵀ H v|."""
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    return left[..., 0].conj(), right[:, 0].conj()


def _stacked(channels: Channels | Sequence[Channel]) -> Channels:
    if isinstance(channels, Channel):
        raise TypeError("channels must be a list of channels, got a single Channel")
    if isinstance(channels, Codebook) or not isinstance(channels, Sized):
        raise TypeError(
            f"channels must be Channels or a list of channels, got {channels!r}"
        )
    if len(channels) < 2:
        raise ValueError(f"channels must hold at least 2 channels, got {len(channels)}")
    return channels if isinstance(channels, Channels) else Channels.stack(channels)
