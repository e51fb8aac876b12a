"""What Binder installs. The image itself has never been built."""

import os
import subprocess
from importlib.metadata import version

from tests.support import ROOT

FAKE_PYTHON = """#!/bin/sh
while [ "$1" != --constraint ]; do shift || exit 1; done
cat "$2"
"""


def test_binder_is_held_to_the_versions_that_made_the_stored_outputs(tmp_path):
    (tmp_path / "python").write_text(FAKE_PYTHON)
    (tmp_path / "python").chmod(0o755)
    places = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "TMPDIR": tmp_path}
    given = subprocess.check_output(
        ["bash", ".binder/postBuild"], cwd=ROOT, env=os.environ | places, text=True
    )
    pins = {line.partition(" ;")[0] for line in given.splitlines()}
    for name in "numpy", "scipy", "matplotlib":
        assert f"{name}=={version(name)}" in pins
    assert not any(pin.startswith("-e") for pin in pins)  # pip refuses it there
