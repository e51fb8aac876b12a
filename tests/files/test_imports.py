"""What reading a file of our own, or a site as it is typed, has to import."""

import subprocess
import sys

import pytest

from tests.support import DATA


def loaded_by(code):
    program = f"import sys, irslib\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.decode().split())


def test_our_own_formats_need_nothing_of_the_importer():
    paths = [str(DATA / f"codebook_v1{end}") for end in (".npz", ".mat", ".csv")]
    loaded = loaded_by(f"for path in {paths}: irslib.load_codebook(path)")
    of_files = {name for name in loaded if name.startswith("irslib.files.")}
    assert "irslib.files.codebooks" in of_files and len(of_files) <= 8
    assert not loaded & {"irslib.files.foreign", "irslib.optimize", "matplotlib"}


@pytest.mark.parametrize("module", ["site", "states"])
def test_what_chapters_and_commands_share_needs_no_notebook(module):
    loaded = loaded_by(f"import irslib.reports.{module}")
    assert not loaded & {"IPython", "matplotlib", "irslib.files.foreign"}
