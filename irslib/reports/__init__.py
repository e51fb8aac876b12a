"""What ``irslib score``, ``irslib codebook`` and the two last chapters share."""

from .._base import moved

__getattr__ = moved.attributes(__name__)
