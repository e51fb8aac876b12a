"""What a command says besides its results: warnings, and that it is still at work."""

import sys
import threading
import time
from contextlib import ExitStack, suppress
from typing import Self, TextIO

from .._base.ticking import ticking

_QUIET_SECONDS = 2.0
_LOG_SECONDS = 3.0
_TICK_SECONDS = 0.5


def warn(message: object, *_: object) -> None:
    print(f"irslib: warning: {message}", file=sys.stderr)


class Progress:
    """Shows what a command is doing in a ``with`` block, once that has taken a while.

    A terminal gets one line that changes. A log gets a line for each tenth of a task,
    and one every few seconds in between. Call it with the share that is done.
    """

    def __init__(self, task: str, stream: TextIO | None = None) -> None:
        self._stream = stream or sys.stderr
        self._live = self._stream.isatty()
        self._start = self._last = time.monotonic()
        self._width = 0  # of the line that stands on the terminal
        self._lock, self._ticks = threading.RLock(), ExitStack()
        self.begin(task)

    def __enter__(self) -> Self:
        self._ticks.enter_context(ticking(self._tick, _TICK_SECONDS))
        return self

    def __exit__(self, *_: object) -> None:
        self._ticks.close()
        self._clear()

    def __call__(self, share: float) -> None:
        new_tenth = int(10 * share) > int(10 * (self._share or 0))
        self._share: float | None = share
        if new_tenth:
            self._show()

    def begin(self, task: str) -> None:
        """Go on to the next task."""
        self._task, self._share = task, None

    def say(self, text: str) -> None:
        """Print a result, clear of the line that changes."""
        with self._lock:
            self._clear()
            print(text, flush=True)

    def _tick(self) -> None:
        if self._live or time.monotonic() - self._last >= _LOG_SECONDS:
            self._show()

    def _show(self) -> None:
        with self._lock:
            now, share = time.monotonic(), self._share
            if now - self._start < _QUIET_SECONDS:
                return
            done = "at work" if share is None else f"{int(100 * share)}%"
            line = f"{self._task}: {done} after {now - self._start:.0f} s"
            self._clear()
            self._write(line)
            self._last, self._width = now, len(line)

    def _clear(self) -> None:
        if self._live and self._width:
            self._write(" " * self._width)
            self._width = 0

    def _write(self, line: str) -> None:
        with suppress(OSError):  # a closed terminal must not cost the work
            print(line, end="\r" if self._live else "\n", file=self._stream, flush=True)
