"""The codebook type: M phase patterns for one surface."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ._base import checks, limits, slips
from ._base.checks import Complexes, Floats
from ._base.lattices import ShiftedModes, shifted
from .geometry import Surface, in_brief

DESIGNS = ("dft", "linear", "quadratic", "twisted", "optimized", "quantized", "custom")


class Gradients(NamedTuple):
    """One axis of (11): mode m sweeps from ``starts[m]`` to ``starts[m] + width``."""

    starts: Floats
    width: float


@dataclass(frozen=True, eq=False, repr=False)
class Codebook:
    """M phase patterns, called modes, for one surface.

    Make one with a design function such as `quadratic_codebook`, or with
    `from_phases`, `from_axes` or `from_lattice`. ``len(codebook)`` is M.

    Attributes
    ----------
    surface
        The `Surface` that the patterns are for.
    modes
        (M_x, M_y). Mode m is ``m_x * M_y + m_y``.
    design
        "dft", "linear", "quadratic", "twisted", "optimized", "quantized" or "custom".
    axes
        If each mode is an x profile plus a y profile, these profiles in radians, with
        shapes (M_x, Q_x) and (M_y, Q_y). Otherwise None.
    gradients
        The (starts, width) of each axis for a design of the paper, otherwise None.
    states
        What the N states of a real cell reflect, from `with_states`: shape (N,).
        None for ideal cells.
    lattice
        If the modes do not separate, but are one pattern shifted to each point of a
        lattice, an object with that `prototype` and those `shifts`. Otherwise None.
    twists
        From `twisted_codebook`, how many of the modes are really twisted. The rest are
        the paper's parabolas or ramps. Otherwise None, and a file does not keep it.
    """

    surface: Surface
    modes: tuple[int, int]
    design: str
    axes: tuple[Floats, Floats] | None
    gradients: tuple[Gradients, Gradients] | None = None
    _phases: Floats | None = None
    _: KW_ONLY
    states: Complexes | None = None
    lattice: ShiftedModes | None = None
    twists: int | None = None

    @classmethod
    def from_phases(
        cls,
        surface: Surface,
        phases: ArrayLike,
        *,
        modes: int | Sequence[int] | None = None,
    ) -> Self:
        """A codebook from any phases.

        Phases that split into x and y profiles, or that form a lattice, are recognised
        and scored much faster. It warns if the phases look like degrees or state
        numbers, or the spacing like metres.

        Parameters
        ----------
        surface
            The surface that the patterns are for.
        phases
            In radians: shape (M, Q_x, Q_y).
        modes
            A pair fixes (M_x, M_y). Otherwise that is the split that was found, or
            (M, 1). One number must equal M.

        Returns
        -------
        Codebook
            With the design "custom".

        Examples
        --------
        >>> import numpy as np
        >>> from irslib import Codebook, Surface
        >>> mirror = Codebook.from_phases(Surface((4, 3)), np.zeros((1, 4, 3)))
        >>> len(mirror), mirror.separable
        (1, True)
        """
        checks.instance("surface", surface, Surface)
        if isinstance(phases, np.ndarray):
            limits.require_array_fits("phases", phases.shape)
        table = checks.finite_array("phases", phases)
        if table.ndim != 3 or table.shape[1:] != surface.cells or not len(table):
            raise ValueError(
                f"phases must have shape (M, {surface.cells[0]}, {surface.cells[1]}) "
                f"with M at least 1, got {table.shape}"
            )
        count = len(table)
        limits.require_at_most("modes", count, limits.MODES)
        for doubt in slips.doubts(table, surface.spacing):
            warnings.warn(doubt, stacklevel=2)
        if modes is not None and math.prod(mode_pair(modes)) != count:
            raise ValueError(f"modes is {modes}, but phases holds {count} modes")
        if modes is not None and np.iterable(modes):
            return cls._recognised(surface, table, [mode_pair(modes)])
        return cls._recognised(surface, table, mode_splits(count))

    @classmethod
    def _recognised(
        cls, surface: Surface, table: Floats, splits: list[tuple[int, int]]
    ) -> Self:
        """A codebook of checked phases, with what structure they have."""
        for split in splits:
            if axes := _separate(table, split):
                return cls(surface, split, "custom", axes, _phases=table)
        lattice = _find_lattice(table)
        return cls(surface, splits[0], "custom", None, _phases=table, lattice=lattice)

    @classmethod
    def from_axes(cls, surface: Surface, x: ArrayLike, y: ArrayLike) -> Self:
        """A separable codebook: every sum of an x profile and a y profile.

        Parameters
        ----------
        surface
            The surface that the patterns are for.
        x, y
            Profiles in radians, of shapes (M_x, Q_x) and (M_y, Q_y).

        Returns
        -------
        Codebook
            With M_x M_y modes.
        """
        checks.instance("surface", surface, Surface)
        axes = checks.finite_array("x", x), checks.finite_array("y", y)
        for name, axis, cells in zip("xy", axes, surface.cells, strict=True):
            if axis.ndim != 2 or axis.shape[1] != cells or not len(axis):
                raise ValueError(
                    f"{name} must have shape (M_{name}, {cells}), got {axis.shape}"
                )
        return cls(surface, mode_pair((len(axes[0]), len(axes[1]))), "custom", axes)

    @classmethod
    def from_lattice(
        cls, surface: Surface, prototype: ArrayLike, shifts: ArrayLike
    ) -> Self:
        r"""One pattern, with its beam moved by each of M shifts (u_m, v_m).

        .. math:: \omega_{m, n_x, n_y} = \omega_{n_x, n_y} - 2\pi (n_x u_m + n_y v_m)

        If the shifts form a lattice that fills the period, the M Q phases are not
        written out, and the scores need only the one pattern.

        Parameters
        ----------
        surface
            The surface that the patterns are for.
        prototype
            The pattern in radians: shape (Q_x, Q_y).
        shifts
            In turns per cell, which is (d_x β_x, d_y β_y): shape (M, 2).

        Returns
        -------
        Codebook
            With the modes (M, 1).
        """
        checks.instance("surface", surface, Surface)
        pattern = checks.finite_array("prototype", prototype)
        moves = checks.finite_array("shifts", shifts)
        if pattern.shape != surface.cells:
            raise ValueError(
                f"prototype must have shape {surface.cells}, got {pattern.shape}"
            )
        if moves.ndim != 2 or moves.shape[1] != 2 or not len(moves):
            raise ValueError(f"shifts must have shape (M, 2), got {moves.shape}")
        modes = mode_pair((len(moves), 1))
        if lattice := ShiftedModes.find(pattern, moves):
            return cls(surface, modes, "custom", None, lattice=lattice)
        limits.require_array_fits("phases", (len(moves), *surface.cells))
        return cls._recognised(surface, checks.frozen(shifted(pattern, moves)), [modes])

    def __len__(self) -> int:
        return self.modes[0] * self.modes[1]

    def __repr__(self) -> str:
        cells = "" if self.states is None else f", with {len(self.states)} real states"
        twists = "" if self.twists is None else f", {self.twists} of them twisted"
        modes, surface = f"modes={self.modes}{twists}", in_brief(self.surface)
        return f"<{self.design} codebook, {modes}, on {surface}{cells}>"

    @property
    def separable(self) -> bool:
        """Whether each mode is an x profile plus a y profile."""
        return self.axes is not None

    @property
    def phases(self) -> Floats:
        """ω in radians, not wrapped, of shape (M, Q_x, Q_y). Built on demand."""
        if self._phases is not None:
            return self._phases
        shape = (len(self), *self.surface.cells)
        limits.require_array_fits("phases", shape)
        if self.lattice is not None:
            return checks.frozen(self.lattice.phases())
        assert self.axes is not None
        x, y = self.axes
        return checks.frozen((x[:, None, :, None] + y[None, :, None, :]).reshape(shape))

    @property
    def weights(self) -> Complexes:
        """What each cell reflects, exp(jω) or its real state: shape (M, Q_x, Q_y)."""
        return checks.frozen(phasors(self.phases, self.states))


def profiles(codebook: Codebook) -> tuple[Floats, Floats]:
    """The x and y profiles of a codebook that must be separable."""
    if codebook.axes is None:
        raise ValueError(f"codebook must be separable, got {codebook}")
    return codebook.axes


def one_mode(codebook: Codebook, mode: int) -> Codebook:
    """One mode's phases as a codebook. The other modes are not built."""
    if codebook.axes is not None:
        (x, y), (m_x, m_y) = codebook.axes, divmod(mode, codebook.modes[1])
        return Codebook.from_axes(codebook.surface, x[[m_x]], y[[m_y]])
    source = codebook.lattice
    phases = source.phases(slice(mode, mode + 1)) if source else codebook.phases[[mode]]
    return Codebook.from_phases(codebook.surface, phases)


def with_modes(codebook: Codebook, modes: tuple[int, int]) -> Codebook:
    """`codebook` with these (M_x, M_y), unless its profiles fix their own."""
    return replace(codebook, modes=modes) if codebook.axes is None else codebook


def repeat_cell(codebook: Codebook) -> Floats | None:
    """The sides in (A_x, A_y) of a cell in which γ repeats, if the modes give one."""
    lattice = codebook.lattice
    if lattice is None:
        return None
    return 1 / np.multiply(codebook.surface.spacing, (lattice.columns, lattice.rows))


def scoring_load(codebook: Codebook, everywhere: bool) -> tuple[int, int]:
    """How many patterns a score must compare, and how many phases it must sum."""
    if codebook.axes is not None:
        return max(codebook.modes), sum(axis.size for axis in codebook.axes)
    if codebook.lattice is not None and everywhere:  # one mode stands for all
        return len(codebook), 0
    return len(codebook), len(codebook) * codebook.surface.cell_count


def phasors(phases: Floats, states: Complexes | None = None) -> Complexes:
    """What cells reflect at these `phases`. With N `states`, 2πk/N commands state k."""
    if states is None:
        return np.exp(1j * phases)
    numbers = np.rint(phases * (len(states) / (2 * np.pi))).astype(np.intp)
    return states[numbers % len(states)]


def mode_pair(
    modes: int | Sequence[int], surface: Surface | None = None
) -> tuple[int, int]:
    """`modes` as a checked pair (M_x, M_y).

    One number is M. It is split so that each mode's share of the directions comes
    closest to a square, measured in the beamwidths of `surface`.

    >>> mode_pair(16), mode_pair(8, Surface((16, 32))), mode_pair(6, Surface((20, 1)))
    ((4, 4), (2, 4), (6, 1))
    """
    if isinstance(modes, Sequence) or np.ndim(modes):
        counts = checks.pair("modes", modes, checks.integer, single=False)
        limits.require_at_most("modes", counts[0] * counts[1], limits.MODES)
        return counts
    count = checks.integer("modes", modes)
    limits.require_at_most("modes", count, limits.MODES)
    beams = np.ones(2)
    if surface is not None:
        beams = np.multiply(surface.size, surface.gradient_range)
        beams[np.equal(surface.cells, 1)] = 0  # one cell cannot steer
    return by_promise(mode_splits(count), beams)[0]


def by_promise(splits: list[tuple[int, int]], beams: Floats) -> list[tuple[int, int]]:
    """The (M_x, M_y), best first, for directions that span (x, y) `beams`.

    Each axis gains in proportion to its modes, until they outnumber its beams. So of
    the splits of one M, that with the squarest patch comes first.
    """
    return sorted(splits, key=lambda split: np.prod(1 + beams / split))


def mode_splits(count: int) -> list[tuple[int, int]]:
    """Every (M_x, M_y) with `count` modes, from (count, 1) to (1, count)."""
    low = [y for y in range(1, math.isqrt(count) + 1) if count % y == 0]
    return [(count // y, y) for y in sorted({*low, *(count // y for y in low)})]


def _separate(phases: Floats, modes: tuple[int, int]) -> tuple[Floats, Floats] | None:
    """The x and y profiles that add up to `phases` modulo 2π, if there are any."""
    table = phases.reshape(*modes, *phases.shape[1:])
    x = table[:, 0, :, 0].copy()
    y = table[0, :, 0, :] - table[0, 0, 0, 0]
    for block in _mode_blocks(phases):
        m_x, m_y = np.divmod(np.arange(*block.indices(len(phases))), modes[1])
        if not _whole_turns(phases[block] - x[m_x, :, None] - y[m_y, None, :], 1e-12):
            return None
    return checks.frozen(x), checks.frozen(y)


def _find_lattice(phases: Floats) -> ShiftedModes | None:
    """The lattice on which the first mode repeats as the others, if there is one."""
    count, q_x, q_y = phases.shape
    # A shift shows in the next cell along each axis, and is a multiple of 1/M.
    nearest = phases[:, [min(1, q_x - 1), 0], [0, min(1, q_y - 1)]]
    shifts = np.rint((nearest[0] - nearest) * count / (2 * np.pi)) / count
    lattice = ShiftedModes.find(phases[0], checks.frozen(shifts))
    if lattice is None:
        return None
    for block in _mode_blocks(phases):
        if not _whole_turns(phases[block] - lattice.phases(block), 1e-11):
            return None
    return lattice


def _mode_blocks(phases: Floats) -> Iterator[slice]:
    """A few modes at a time, to keep the memory low and to give up early."""
    step = max(1, 2**14 // phases[0].size)
    return (slice(start, start + step) for start in range(0, len(phases), step))


def _whole_turns(phases: Floats, tolerance: float) -> bool:
    turns = phases / (2 * np.pi)
    return bool(np.abs(turns - np.rint(turns)).max() <= tolerance)


def phase_levels(bits: int) -> int:
    """2**bits, for a checked number of `bits`."""
    limits.require_at_most("bits", checks.integer("bits", bits), 16)
    return 2 ** int(bits)


def nearest_level(phases: Floats, levels: int) -> Floats:
    """Round to a multiple of 2π/levels in [0, 2π). Halfway cases round up.

    The paper's designs put many cells exactly halfway, where round-off alone would
    pick the level, so anything within 1e-9 of a step counts as halfway.
    """
    step = 2 * np.pi / levels
    return np.floor(phases / step + 0.5 + 1e-9) % levels * step


def quantize(codebook: Codebook, bits: int) -> Codebook:
    r"""Round each cell's phase to the nearest of 2^B evenly spaced levels.

    .. math:: \omega \to \frac{2\pi}{2^B}
              \left\lfloor \frac{2^B \omega}{2\pi} + \frac12 \right\rfloor \bmod 2\pi

    A phase halfway between two levels goes to the higher one.

    Parameters
    ----------
    codebook
        Any codebook. One with real states keeps them, if they include these levels.
    bits
        B, from 1 to 16.

    Returns
    -------
    Codebook
        With phases in [0, 2π). In general it is not separable, since the sum of the x
        and y profiles is rounded.

    Examples
    --------
    >>> import numpy as np
    >>> from irslib import Codebook, Surface, quantize
    >>> ramp = Codebook.from_phases(Surface((4, 1)), [[[0.0], [1.1], [2.2], [6.0]]])
    >>> (quantize(ramp, bits=2).phases.ravel() / np.pi).tolist()
    [0.0, 0.5, 0.5, 0.0]
    """
    checks.instance("codebook", codebook, Codebook)
    levels = phase_levels(bits)
    table = checks.frozen(nearest_level(codebook.phases, levels))
    if codebook.states is None:
        rounded = Codebook._recognised(codebook.surface, table, [codebook.modes])
        return replace(rounded, design="quantized")
    if len(codebook.states) % levels:
        raise ValueError(
            f"bits={bits} needs {levels} evenly spaced commands, but the codebook's "
            f"cells have {len(codebook.states)} states"
        )
    return replace(codebook, _phases=table)
