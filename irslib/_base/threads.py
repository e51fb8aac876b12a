"""One BLAS thread for work that is made of many small matrix products.

More threads gain little there, and on a busy machine they spin while they wait for each
other.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np  # noqa: F401  (loads the BLAS that is to be limited)
from threadpoolctl import ThreadpoolController

_SETTINGS = "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"
_libraries = cache(ThreadpoolController)  # looking for them takes milliseconds
_lock = threading.Lock()
_open: list[Any] = []
"""One for each open `one_blas_thread`. The first restores the user's own count."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold NumPy's BLAS to one thread, as a ``with`` block or a decorator.

    It does nothing if the environment sets a number of threads.
    """
    if any(name in os.environ for name in _SETTINGS):
        yield
        return
    with _lock:
        _open.append(_libraries().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            _open.pop().restore_original_limits()
