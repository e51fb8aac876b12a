"""What is only near a lattice, or near a command, is not taken for one."""

import numpy as np
import pytest

import irslib
from irslib import Codebook, Surface
from tests.support import brute_force, random_pair


@pytest.mark.parametrize("offset", [1e-4, 1e-6, 1e-8])
def test_a_shift_just_off_a_lattice_keeps_its_own_beam(offset):
    surface, pair = Surface((60, 3)), random_pair(9)
    shifts = np.array([[0, 0], [0.5 + offset, 0], [0, 0.5], [0.5, 0.5]])
    prototype = np.random.default_rng(0).uniform(0, 6, surface.cells)
    codebook = Codebook.from_lattice(surface, prototype, shifts)
    found = irslib.response(codebook, *pair)
    np.testing.assert_allclose(found, brute_force(codebook, *pair), rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("count", "offset", "is_command"),
    [(2, 9e-4, True), (2, 2e-3, False), (256, 4e-4, True), (256, 9e-4, False)],
)
def test_the_finer_the_levels_the_closer_a_command_must_be(count, offset, is_command):
    """Each state reflects opposite to its command, so the weights show which won."""
    levels = 2 * np.pi * np.arange(count) / count
    wanted = levels.reshape(1, -1, 1) + offset
    codebook = Codebook.from_phases(Surface((count, 1)), wanted)
    weights = irslib.with_states(codebook, -np.exp(1j * levels)).weights
    sign = -1 if is_command else 1
    np.testing.assert_allclose(weights.ravel(), sign * np.exp(1j * levels), atol=1e-9)
