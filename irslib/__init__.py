"""Phase-shift codebooks for intelligent reflecting surfaces.

To read the paper in code, open `irslib.equations`. The names here do the same with
objects, checks and speed. They are listed in ``__init__.pyi``, and load on first use.

Lengths are in wavelengths, angles and phases in radians and powers linear, unless a
name says otherwise. Equation numbers without a dot are those of arXiv:2009.05956v1;
those with a dot are the companion book's.
"""

import sys
from typing import Any

import lazy_loader

from ._base import moved

__version__ = "1.2.0"

sys.meta_path.append(moved.Finder())
_listed, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    return (_listed if name in __all__ else moved.attributes(__name__))(name)
