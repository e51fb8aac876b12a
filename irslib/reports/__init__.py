"""A site and its cells as people type them, for the commands and the chapters alike.

It needs `optimize` and `physics`, so it stands above them, and it loads neither IPython
nor Matplotlib, so it stands outside `notebook`.
"""

from .._base import moved

__getattr__ = moved.attributes(__name__)
