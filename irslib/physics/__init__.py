"""Beyond the paper's model: metres and dBm, spherical waves, bands, coupling."""

from .._base import moved

__getattr__ = moved.attributes(__name__)
