import gc
import os
import sys

# Tests run side by side, and competing BLAS threads would slow them all.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Dozens of subprocesses import the same modules, and should not each compile them.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest
from hypothesis import settings

# At the usual 700, up to a quarter of the time goes into looking for garbage.
gc.set_threshold(100_000)
# An optional parser of jsonschema's, which takes seconds to import.
sys.modules["rfc3987_syntax"] = None

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Under IRSLIB_NO_SKIPS, as in CI, a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("IRSLIB_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which IRSLIB_NO_SKIPS forbids: {report.longrepr}"
    return report
