"""Doing something small at intervals, while the real work goes on."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


@contextmanager
def ticking(show: Callable[[], object], seconds: float) -> Iterator[None]:
    """Call `show` every so many `seconds`, in another thread, until the block ends."""
    ended = threading.Event()

    def repeat() -> None:
        with suppress(OSError):  # a closed pipe or a full log must not stop the work
            while not ended.wait(seconds):
                show()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
