"""One BLAS thread for work that is made of many small matrix products.

More threads gain little there, and on a busy machine they spin while they wait for each
other. NumPy has no switch for this, so we ask the OpenBLAS that its wheels carry.
"""

import ctypes
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

_SETTINGS = "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"
_SPELLINGS = (
    "scipy_openblas_{}_num_threads64_",
    "scipy_openblas_{}_num_threads",
    "openblas_{}_num_threads64_",
    "openblas_{}_num_threads",
)
_lock = threading.Lock()
_found: list[int] = []
"""The thread count that each open `one_blas_thread` met. The first is the user's."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold NumPy's BLAS to one thread, as a ``with`` block or a decorator.

    It does nothing if the environment sets a number of threads, or with another BLAS.
    """
    controls = thread_controls()
    if controls is None or any(name in os.environ for name in _SETTINGS):
        yield
        return
    get_threads, set_threads = controls
    with _lock:
        _found.append(get_threads())
        set_threads(1)
    try:
        yield
    finally:
        with _lock:
            set_threads(_found.pop())


@cache
def thread_controls() -> tuple[Callable[[], int], Callable[[int], None]] | None:
    """OpenBLAS's functions to get and set its threads, if NumPy's wheel carries it."""
    package = Path(np.__file__).parent
    for folder in package.with_name("numpy.libs"), package / ".dylibs":
        for path in folder.glob("*openblas*"):
            try:
                library = ctypes.CDLL(str(path))
            except OSError:
                continue
            for name in _SPELLINGS:
                if hasattr(library, name.format("set")):
                    return library[name.format("get")], library[name.format("set")]
    return None
