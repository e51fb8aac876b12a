"""Our own formats, and writing files safely. Other tools' files are in `foreign`."""

from .._base import moved

__getattr__ = moved.attributes(__name__)
