"""The ``irslib`` command. Every failure is one line on stderr and a non-zero exit."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

from .._base.extras import MissingExtraError
from .._base.signals import interruptible
from .._base.threads import one_blas_thread
from ..runs.execute import RunError
from .arguments import parser
from .outputs import warn


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console has no λ
    try:
        options = parser().parse_args(argv)
        with interruptible(), one_blas_thread(), warnings.catch_warnings():
            warnings.showwarning = warn  # type: ignore[assignment]
            options.command(options)
        print(end="", flush=True)
    except KeyboardInterrupt as interruption:
        _report("interrupted", interruption)
        return 128 + int(interruption.args[0] if interruption.args else signal.SIGINT)
    except (ValueError, TypeError, MissingExtraError, RunError, MemoryError) as error:
        _report(f"error: {str(error) or 'out of memory'}", error)
        return 1
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _settle_stdout()
        return 141
    except OSError as error:
        _settle_stdout()
        named = error.filename and error.strerror
        cause = f"{error.filename}: {error.strerror}" if named else str(error)
        _report(f"error: {cause}", error)
        return 1
    return 0


def _report(message: str, cause: BaseException) -> None:
    notes = getattr(cause, "__notes__", [])
    with suppress(OSError):  # the terminal may have been closed
        print(f"irslib: {'. '.join([message, *notes])}", file=sys.stderr)


def _settle_stdout() -> None:
    """Drop what stdout cannot take, or Python would complain again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
