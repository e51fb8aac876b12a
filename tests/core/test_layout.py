"""The package shows its size: what stands at the top, and what an import loads."""

import re
import subprocess
import sys

import irslib
from tests.support import ROOT

PACKAGE = ROOT / "irslib"


def loaded_by(code):
    program = f"import sys, irslib\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.check_output([sys.executable, "-c", program], text=True).split()
    )


def test_the_top_holds_few_files():
    assert len([path for path in PACKAGE.iterdir() if path.is_file()]) <= 18


def test_the_papers_part_loads_nothing_of_the_rest():
    loaded = loaded_by(
        "codebook = irslib.quadratic_codebook(irslib.Surface(8), 4)\n"
        "irslib.average_efficiency(codebook, samples=100)"
    )
    parts = {name.split(".")[1] for name in loaded if name.startswith("irslib.")}
    packages = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert "equations" in parts
    assert parts & packages <= {"_base", "_fast", "exact"}


def test_an_import_loads_no_plotting_or_notebook_package():
    loaded = loaded_by("irslib.Surface")
    assert "numpy" in loaded
    assert not loaded & {
        "matplotlib",
        "IPython",
        "ipywidgets",
        "papermill",
        "yaml",
        "joblib",
        "scipy.fft",  # each part of SciPy loads when it is first called
        "scipy.io",
        "scipy.linalg",
        "scipy.special",
    }


def test_every_listed_name_loads_and_completes():
    assert set(irslib.__all__) <= set(dir(irslib))
    assert all(hasattr(irslib, name) for name in irslib.__all__)


def test_few_files_decide_by_a_codebooks_structure():
    asks = re.compile(r"\.(axes|lattice) is (not )?None")
    files = [
        path for path in PACKAGE.rglob("*.py") if asks.search(path.read_text("utf-8"))
    ]
    assert 0 < len(files) <= 6, files
