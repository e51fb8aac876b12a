"""What the exact scores stand on: sets of direction sums, and a rule to integrate."""

from .._base import moved

__getattr__ = moved.attributes(__name__)
