"""Ctrl-C, SIGTERM and a closed terminal: one way to stop, and a way to put it off."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_ENDING = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@contextmanager
def interruptible() -> Iterator[None]:
    """Have each of the signals raise ``KeyboardInterrupt(its number)`` in the block.

    A handler may run inside a finalizer or a weak reference's callback, of which
    Matplotlib has thousands. Python drops what is raised there, so it is raised again
    at the next call.
    """

    def stop(number: int, _: Any) -> None:
        raise KeyboardInterrupt(number)

    def dropped(report: Any) -> None:
        error = report.exc_value

        def again(frame: Any, event: str, _: Any) -> None:
            if event.endswith("call"):
                raise error  # which also takes this function off

        if isinstance(error, KeyboardInterrupt):
            sys.setprofile(again)
        else:
            usual(report)

    usual, sys.unraisablehook = sys.unraisablehook, dropped
    try:
        with _handled_by(stop):
            yield
    finally:
        sys.unraisablehook = usual


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off the signals until the block ends."""
    caught: list[int] = []
    try:
        with _handled_by(lambda number, _: caught.append(number)):
            yield
    finally:
        if caught:
            signal.raise_signal(caught[0])


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    # Only the main thread is ever interrupted. Under nohup a signal is ignored, and
    # must stay so. None is a handler that C code set, which could not be put back.
    is_main = threading.current_thread() is threading.main_thread()
    ours = [n for n in _ENDING if signal.getsignal(n) not in (signal.SIG_IGN, None)]
    before = {number: signal.signal(number, handler) for number in ours if is_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
