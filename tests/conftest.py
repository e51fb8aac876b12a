import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run side by side, and competing BLAS threads would slow them all.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# In an unedited chapter, a difference from the library is an error and no note.
os.environ["IRSLIB_STRICT"] = "1"
# Dozens of subprocesses import the same modules, and should not each compile them.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
places = str(Path(__file__).with_name("startup")), os.environ.get("PYTHONPATH")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, places))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
settings.load_profile("seeded")


def pytest_configure():
    from irslib.runs.kernel import encrypt_kernels

    encrypt_kernels()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Under IRSLIB_NO_SKIPS, as in CI, a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("IRSLIB_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which IRSLIB_NO_SKIPS forbids: {report.longrepr}"
    return report
