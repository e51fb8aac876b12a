"""Reading and writing codebooks, parameter files and controller commands."""

from .._base import moved

__getattr__ = moved.attributes(__name__)
