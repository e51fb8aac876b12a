"""The low-rank multi-user MIMO channel, in the forms (1) and (2)-(3)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import equations
from ._base import checks, limits
from ._base.checks import Complexes, Floats, Ints
from ._fast import sums
from .codebooks import Codebook, phasors
from .geometry import Direction, Surface, in_brief, steering_vector
from .regions import Region, random_end
from .responses import response_at
from .states import with_states
from .units import to_db

Seed = int | np.random.Generator

_INCIDENT, _REFLECTED = 0, 1  # the ends, as `random_end` numbers them
_HELD_NUMBERS = 2**26
"""Complex numbers that a simulation may hold: 1 GiB, and at most 4 with its copies."""


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    r"""One hop as a sum of L paths, by (1.2).

    .. math:: \mathbf H = \mathbf A \boldsymbol\Sigma \mathbf D^{\mathsf H}

    Attributes
    ----------
    arrival
        A: a steering vector at the receiving end for each path, shape (receivers, L).
    gains
        The diagonal of Σ: each path's complex amplitude, shape (L,).
    departure
        D: a steering vector at the sending end for each path, shape (senders, L).
    """

    arrival: Complexes
    gains: Complexes
    departure: Complexes

    def __post_init__(self) -> None:
        for name in ("arrival", "gains", "departure"):
            array = checks.finite_array(name, getattr(self, name), complex)
            object.__setattr__(self, name, array)
        shapes = self.arrival.shape, self.gains.shape, self.departure.shape
        if len(shapes[1]) != 1 or not shapes[0][1:] == shapes[1] == shapes[2][1:]:
            raise ValueError(
                "arrival, gains and departure must have shapes (N, L), (L,) and "
                f"(N', L), got {shapes}"
            )

    @property
    def matrix(self) -> Complexes:
        """H, of shape (receivers, senders) and rank at most L."""
        return (self.arrival * self.gains) @ self.departure.conj().T

    def __repr__(self) -> str:
        return (
            f"<Link: senders {len(self.departure)}, receivers {len(self.arrival)}, "
            f"paths {len(self.gains)}, "
            f"gain {to_db(sums.power(self.gains).sum()):.1f} dB>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Channel:
    """A base station, a surface and K users. `random_channel` draws one.

    The station has N_t antennas, and each user N_r.

    Attributes
    ----------
    surface
        The `Surface` of Q cells.
    incident, to_surface
        The L_i directions from which waves reach the surface, and the `Link` H_i.
    reflected, from_surface
        For each user, the L_r directions that lead to it, and the `Link` H_r,k.
    direct
        For each user, the `Link` H_d,k that bypasses the surface.
    """

    surface: Surface
    incident: Direction
    to_surface: Link
    reflected: tuple[Direction, ...]
    from_surface: tuple[Link, ...]
    direct: tuple[Link, ...]

    def __repr__(self) -> str:
        n_r, n_t = self.direct[0].matrix.shape
        return (
            f"<Channel: users {len(self.direct)}, antennas {n_r} × {n_t}, "
            f"paths {len(self.to_surface.gains)} in and "
            f"{len(self.from_surface[0].gains)} out, on {in_brief(self.surface)}>"
        )

    def phase_shift_matrix(
        self, phases: ArrayLike, *, states: ArrayLike | None = None
    ) -> Complexes:
        r"""Each user's end-to-end matrix for one pattern of phases, by the model (1).

        .. math::

            \mathbf H_{d,k} + \mathbf H_{r,k} \boldsymbol\Omega \mathbf H_i, \qquad
            \boldsymbol\Omega = \operatorname{diag}(\bar g\, e^{j\omega})

        Parameters
        ----------
        phases
            ω in radians, of shape (Q_x, Q_y).
        states
            What real cells reflect, as in `with_states`. For a mode of a codebook, pass
            ``codebook.states`` along with its phases. None means lossless cells.

        Returns
        -------
        ndarray
            Complex, of shape (K, N_r, N_t).
        """
        omega = checks.finite_array("phases", phases)
        if omega.shape != self.surface.cells:
            raise ValueError(
                f"phases must have shape {self.surface.cells}, got {omega.shape}"
            )
        if states is None:
            weights = phasors(omega)
        else:
            mode = Codebook.from_phases(self.surface, omega[None])
            weights = with_states(mode, states).weights
        diagonal = self.surface.cell_factor * weights.ravel()
        h_d, h_r = _matrices(self.direct), _matrices(self.from_surface)
        return equations.phase_shift_model(h_d, h_r, diagonal, self.to_surface.matrix)

    def response_matrices(self, codebook: Codebook) -> Complexes:
        r"""The response (6) for each mode, user and pair of paths: the matrices of (3).

        .. math::

            \mathbf G_{m,k} =
            \mathbf D_{r,k}^{\mathsf H} \boldsymbol\Omega_m \mathbf A_i

        Parameters
        ----------
        codebook
            M modes for this channel's surface.

        Returns
        -------
        ndarray
            Complex, of shape (M, K, L_r, L_i).
        """
        _require_same_surface(codebook, self.surface)
        return np.moveaxis(response_at(codebook, *self.sums()), -1, 0)

    def mode_matrices(self, codebook: Codebook) -> Complexes:
        r"""Each user's end-to-end matrix under every mode, by the model (2).

        .. math::

            \mathbf H_{d,k} + \mathbf A_{r,k} \boldsymbol\Sigma_{r,k} \mathbf G_{m,k}
            \boldsymbol\Sigma_i \mathbf D_i^{\mathsf H}

        Parameters
        ----------
        codebook
            M modes for this channel's surface.

        Returns
        -------
        ndarray
            Complex, of shape (M, K, N_r, N_t).
        """
        return self._end_to_end(self.response_matrices(codebook))

    def tiled_matrix(self, codebook: Codebook, selection: ArrayLike) -> Complexes:
        r"""Each user's end-to-end matrix if each tile has a mode of its own.

        By (1.3) the tiles' responses g' add up, each with the path phase of its corner.
        A tile has the lengths L'.

        .. math::

            g = \sum_{p_x, p_y} e^{j2\pi (A_x p_x L'_x + A_y p_y L'_y)} g'_{m(p_x, p_y)}

        Parameters
        ----------
        codebook
            The modes of one tile.
        selection
            Each tile's mode number, of shape (T_x, T_y). The tiles must cover the
            surface.

        Returns
        -------
        ndarray
            Complex, of shape (K, N_r, N_t).
        """
        chosen = _tile_selection(codebook, selection)
        tile = codebook.surface
        cells = tuple(np.multiply(tile.cells, chosen.shape).tolist())
        if (cells, tile.spacing) != (self.surface.cells, self.surface.spacing):
            raise ValueError(
                f"selection {chosen.shape} of {tile} does not cover {self.surface}"
            )
        a_x, a_y = self.sums()
        t_x, t_y = np.indices(chosen.shape).reshape(2, -1)
        path = a_x[..., None] * t_x * tile.size[0] + a_y[..., None] * t_y * tile.size[1]
        g = response_at(codebook, a_x, a_y)[..., chosen.ravel()]
        return self._end_to_end((g * np.exp(2j * np.pi * path)).sum(axis=-1))

    def sums(self) -> tuple[Floats, Floats]:
        """(A_x, A_y) for every user and pair of paths: (K, L_r, L_i)."""
        a_x = np.array([user.a_x for user in self.reflected])
        a_y = np.array([user.a_y for user in self.reflected])
        return a_x[..., None] + self.incident.a_x, a_y[..., None] + self.incident.a_y

    def _end_to_end(self, g: Complexes) -> Complexes:
        a_r = np.array([link.arrival for link in self.from_surface])
        sigma_r = np.array([link.gains[None] for link in self.from_surface])
        sigma_i, d_i = self.to_surface.gains, self.to_surface.departure
        return equations.mode_model(
            _matrices(self.direct), a_r, sigma_r, g, sigma_i, d_i
        )


def _matrices(links: Sequence[Link]) -> Complexes:
    return np.array([link.matrix for link in links])


@dataclass(frozen=True, eq=False, repr=False)
class Channels:
    """Many one-user channels, in the form (2) alone. `random_channels` draws them.

    ``len(channels)`` is their number, which the shapes below call trials.

    Attributes
    ----------
    surface
        The `Surface` that they share.
    incident, reflected
        The direction cosines (a_x, a_y) of each path at the surface, of shapes
        (2, trials, L_i) and (2, trials, L_r).
    left, right
        A Σ of the second hop, of shape (trials, N_r, L_r), and Σ Dᴴ of the first, of
        shape (trials, L_i, N_t). The whole matrix is ``direct + left @ G @ right``.
    direct
        H_d, of shape (trials, N_r, N_t).
    """

    surface: Surface
    incident: Floats
    reflected: Floats
    left: Complexes
    right: Complexes
    direct: Complexes

    @classmethod
    def stack(cls, channels: Sequence[Channel]) -> Self:
        """Gather the first user of each of many channels. It warns if there are more.

        Parameters
        ----------
        channels
            A list of `Channel`, which share one surface and one (N_r, N_t).

        Returns
        -------
        Channels
            Where one has fewer paths than another, it gets paths of no gain.
        """
        count = require_trials_fit(len(channels))
        kinds = {
            (checks.instance("channels", c, Channel).surface, c.direct[0].matrix.shape)
            for c in channels
        }
        if len(kinds) > 1:
            raise ValueError(
                f"channels must share one surface and one (N_r, N_t), got {kinds}"
            )
        if (users := max(len(c.direct) for c in channels)) > 1:
            warnings.warn(
                f"the channels have up to {users} users, but only the first of each is "
                "kept. Channel.mode_matrices gives each user's matrix for each mode",
                stacklevel=2,
            )
        ((surface, (n_r, n_t)),) = kinds
        l_i = max(len(c.to_surface.gains) for c in channels)
        l_r = max(len(c.from_surface[0].gains) for c in channels)
        incident, reflected = np.zeros((2, count, l_i)), np.zeros((2, count, l_r))
        left = np.zeros((count, n_r, l_r), complex)
        right = np.zeros((count, l_i, n_t), complex)
        for k, c in enumerate(channels):
            first, second = c.to_surface, c.from_surface[0]
            i, r = slice(len(first.gains)), slice(len(second.gains))
            incident[:, k, i] = c.incident.a_x, c.incident.a_y
            reflected[:, k, r] = c.reflected[0].a_x, c.reflected[0].a_y
            left[k, :, r] = second.arrival * second.gains
            right[k, i] = (first.departure.conj() * first.gains).T
        direct = np.array([c.direct[0].matrix for c in channels])
        arrays = incident, reflected, left, right, direct
        return cls(surface, *map(checks.frozen, arrays))

    def __len__(self) -> int:
        return len(self.direct)

    def __repr__(self) -> str:
        count, n_r, n_t = self.direct.shape
        return (
            f"<Channels: trials {count}, antennas {n_r} × {n_t}, paths "
            f"{self.incident.shape[2]} in and {self.reflected.shape[2]} out, direct "
            f"{to_db(sums.power(self.direct).mean()):.1f} dB, "
            f"on {in_brief(self.surface)}>"
        )

    def mode_matrices(self, codebook: Codebook) -> Complexes:
        """Each channel's end-to-end matrix under every mode, as `Channel` gives it.

        Parameters
        ----------
        codebook
            M modes for these channels' surface.

        Returns
        -------
        ndarray
            Complex, of shape (trials, M, N_r, N_t).
        """
        _require_same_surface(codebook, self.surface)
        count, n_r, n_t = self.direct.shape
        require_trials_fit(count, len(codebook) * n_r * n_t)
        pairs = self.incident.shape[2] * self.reflected.shape[2]
        matrices = np.empty((count, len(codebook), n_r * n_t), complex)
        for k in sums.blocks(count, pairs * max(len(codebook), n_r * n_t)):
            both = self.reflected[:, k, :, None] + self.incident[:, k, None, :]
            g = response_at(codebook, *both).reshape(-1, pairs, len(codebook))
            # What each pair of paths would add to the matrix for a response of 1.
            routes = np.einsum("krl,kit->klirt", self.left[k], self.right[k])
            matrices[k] = g.swapaxes(1, 2) @ routes.reshape(len(g), pairs, -1)
            matrices[k] += self.direct[k].reshape(len(g), 1, -1)
        return matrices.reshape(count, -1, n_r, n_t)


def require_trials_fit(trials: int, numbers_each: int = 1) -> int:
    """Return `trials` if so many fit into 4 GB of memory, and raise if not.

    Call it before a long simulation. `numbers_each` counts the complex numbers that
    are held for each trial, such as M N_r N_t.
    """
    trials = checks.integer("trials", trials)
    limits.require_at_most("trials", trials, limits.TRIALS)
    limits.require_at_most(
        f"trials that fit into 4 GB at {numbers_each:,} numbers each (fewer modes, "
        "antennas or paths make room)",
        trials,
        _HELD_NUMBERS // numbers_each,
    )
    return trials


def random_channel(
    surface: Surface,
    *,
    users: int = 1,
    transmit_antennas: int = 4,
    receive_antennas: int = 2,
    paths: Sequence[int] = (2, 2, 2),
    direct_gain: float = 1e-3,
    angles: str = "uniform",
    region: Region | None = None,
    seed: Seed = 0,
) -> Channel:
    """Draw a channel with random directions and complex Gaussian path gains.

    The paper fixes the model's structure only; these statistics are our choice.
    Both ends have half-wavelength line arrays. The paths of a link have equal mean
    power, scaled so that a surface with γ = 1 on every pair of paths would give each
    antenna pair a mean power gain of 1.

    Parameters
    ----------
    surface
        The surface between the two hops.
    users
        Their number, K.
    transmit_antennas, receive_antennas
        N_t at the base station, and N_r at each user.
    paths
        (L_i, L_r, L_d): the paths to the surface, from it, and past it.
    direct_gain
        The mean linear power gain of the direct link on that scale. 0 blocks it.
    angles
        The law of the paths' directions at the surface, as in `random_directions`.
    region
        Draw those directions from this `Region`: every path in from the station's
        sector, and every path out from the users'. So if the station is a single
        direction, all its paths arrive from there.
    seed
        A whole number, or a NumPy generator to draw from.

    Returns
    -------
    Channel
        With the links of all K users.
    """
    checks.instance("surface", surface, Surface)
    users = checks.integer("users", users)
    n_t, n_r, l_i, l_r, l_d = _counts(transmit_antennas, receive_antennas, paths)
    direct_gain = checks.non_negative("direct_gain", direct_gain)
    limits.require_array_fits(
        "the links", (users, max(surface.cell_count, n_t, n_r), max(l_i, l_r, l_d, n_t))
    )
    rng = checks.generator(seed)

    def line(antennas: int, count: int) -> Complexes:
        return _line_array(antennas, (count,), rng)

    def gains(count: int, power: float) -> Complexes:
        return complex_noise((count,), power / count, rng)

    def directions(end: int, count: int) -> Direction:
        return random_end(end, count, region=region, angles=angles, seed=rng)

    hop = 1 / surface.peak_response
    incident = directions(_INCIDENT, l_i)
    arrival = steering_vector(surface, incident).T
    to_surface = Link(arrival, gains(l_i, hop), line(n_t, l_i))
    reflected = tuple(directions(_REFLECTED, l_r) for _ in range(users))
    from_surface = tuple(
        Link(line(n_r, l_r), gains(l_r, hop), steering_vector(surface, user).conj().T)
        for user in reflected
    )
    direct = tuple(
        Link(line(n_r, l_d), gains(l_d, direct_gain), line(n_t, l_d)) for _ in reflected
    )
    return Channel(surface, incident, to_surface, reflected, from_surface, direct)


def random_channels(
    surface: Surface,
    trials: int,
    *,
    transmit_antennas: int = 4,
    receive_antennas: int = 2,
    paths: Sequence[int] = (2, 2, 2),
    direct_gain: float = 1e-3,
    angles: str = "uniform",
    region: Region | None = None,
    seed: Seed = 0,
) -> Channels:
    """Draw many one-user channels at once, each as `random_channel` would.

    Parameters
    ----------
    surface
        The surface between the two hops.
    trials
        How many channels to draw.
    transmit_antennas, receive_antennas, paths, direct_gain, angles, region, seed
        As in `random_channel`.

    Returns
    -------
    Channels
        Ready for `sound`.

    Examples
    --------
    >>> from irslib import Surface, random_channels
    >>> random_channels(Surface(20), 1000).direct.shape
    (1000, 2, 4)
    """
    checks.instance("surface", surface, Surface)
    n_t, n_r, l_i, l_r, l_d = _counts(transmit_antennas, receive_antennas, paths)
    direct_gain = checks.non_negative("direct_gain", direct_gain)
    held = (n_t + n_r) * (l_i + l_r + l_d) + n_t * n_r * l_i * l_r
    count = require_trials_fit(trials, held)
    rng = checks.generator(seed)

    def directions(end: int, paths: int) -> Floats:
        drawn = random_end(end, count * paths, region=region, angles=angles, seed=rng)
        return np.reshape([drawn.a_x, drawn.a_y], (2, count, paths))

    def line(antennas: int, paths: int) -> Complexes:
        return _line_array(antennas, (count, paths), rng)

    def gains(paths: int, power: float) -> Complexes:
        return complex_noise((count, 1, paths), power / paths, rng)

    hop = 1 / surface.peak_response
    incident = directions(_INCIDENT, l_i)
    right = (gains(l_i, hop) * line(n_t, l_i).conj()).swapaxes(1, 2)
    reflected = directions(_REFLECTED, l_r)
    left = line(n_r, l_r) * gains(l_r, hop)
    direct = line(n_r, l_d) * gains(l_d, direct_gain)
    direct = direct @ line(n_t, l_d).conj().swapaxes(1, 2)
    arrays = incident, reflected, left, right, direct
    return Channels(surface, *map(checks.frozen, arrays))


def receive(
    matrix: ArrayLike, signal: ArrayLike, *, noise_power: float, seed: Seed = 0
) -> Complexes:
    r"""Send a signal through a channel, and add complex Gaussian noise, as in (1).

    .. math:: \mathbf y = \mathbf H \mathbf x + \mathbf n

    Parameters
    ----------
    matrix
        H, of shape (..., N_r, N_t).
    signal
        x, of shape (N_t,), or (N_t, T) for T symbols.
    noise_power
        The linear power of each entry of n.
    seed
        A whole number, or a NumPy generator to draw from.

    Returns
    -------
    ndarray
        y: complex, of shape (..., N_r) or (..., N_r, T).
    """
    h = checks.finite_array("matrix", matrix, complex)
    x = checks.finite_array("signal", signal, complex)
    if h.ndim < 2 or x.ndim not in (1, 2) or len(x) != h.shape[-1]:
        raise ValueError(f"signal of shape {x.shape} does not fit matrix {h.shape}")
    power = checks.non_negative("noise_power", noise_power)
    clean = h @ x
    return clean + complex_noise(clean.shape, power, checks.generator(seed))


def tile_phases(codebook: Codebook, selection: ArrayLike) -> Floats:
    """The phases of a whole surface whose tiles each use a mode of their own.

    Parameters
    ----------
    codebook
        The modes of one tile of Q_x × Q_y cells.
    selection
        Each tile's mode number, of shape (T_x, T_y).

    Returns
    -------
    ndarray
        Radians, of shape (T_x Q_x, T_y Q_y). If the codebook has real states, these
        are their commands: pass ``codebook.states`` on with them.
    """
    tiles = codebook.phases[_tile_selection(codebook, selection)]
    t_x, t_y, q_x, q_y = tiles.shape
    return tiles.transpose(0, 2, 1, 3).reshape(t_x * q_x, t_y * q_y)


def complex_noise(
    shape: tuple[int, ...], power: float, rng: np.random.Generator
) -> Complexes:
    """An array of `shape` of circular Gaussian numbers, of the linear mean `power`."""
    real, imaginary = rng.normal(scale=np.sqrt(power / 2), size=(2, *shape))
    return real + 1j * imaginary


def _counts(transmit: int, receive: int, paths: Sequence[int]) -> tuple[int, ...]:
    """(N_t, N_r, L_i, L_r, L_d), checked."""
    if np.shape(paths) != (3,):
        raise ValueError(f"paths must be three counts (L_i, L_r, L_d), got {paths!r}")
    return (
        checks.integer("transmit_antennas", transmit),
        checks.integer("receive_antennas", receive),
        *(checks.integer("paths", count) for count in paths),
    )


def _line_array(
    antennas: int, shape: tuple[int, ...], rng: np.random.Generator
) -> Complexes:
    """Steering vectors at random angles, for `shape` (..., L): (..., antennas, L)."""
    sines = np.sin(rng.uniform(-np.pi / 2, np.pi / 2, shape))
    return np.exp(1j * np.pi * (np.arange(antennas)[:, None] * sines[..., None, :]))


def _require_same_surface(codebook: Codebook, surface: Surface) -> None:
    if checks.instance("codebook", codebook, Codebook).surface != surface:
        raise ValueError(
            f"codebook is for {codebook.surface}, but channel has {surface}"
        )


def _tile_selection(codebook: Codebook, selection: ArrayLike) -> Ints:
    checks.instance("codebook", codebook, Codebook)
    chosen = checks.finite_array("selection", selection)
    if chosen.ndim != 2 or not np.isin(chosen, np.arange(len(codebook))).all():
        raise ValueError(
            f"selection must be a 2-D array of modes from 0 to {len(codebook) - 1}, "
            f"got {chosen.tolist()}"
        )
    return chosen.astype(np.intp)
