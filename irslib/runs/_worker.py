"""papermill's command, as a script that ends with its kernel when a lock comes free.

The parent holds the lock, and the system frees it however the parent ends. A thread
that waited on stdin instead could hang the import of NumPy on Windows.
"""

import os
import sys
import threading
from contextlib import suppress

import psutil
from filelock import FileLock

from irslib.runs.kernel import encrypt_kernels


def _follow_parent(lock: str) -> None:
    with suppress(OSError):  # its folder may be gone already
        FileLock(lock).acquire()
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_follow_parent, args=[sys.argv.pop()], daemon=True).start()
    # If JupyterLab is installed, jsonschema loads this optional parser, which takes
    # seconds. No notebook needs it.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    from papermill.cli import papermill

    encrypt_kernels()
    papermill()
