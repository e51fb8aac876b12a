"""The package, installed in new environments outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from irslib._base.chapters import NAMES
from tests.support import ROOT

pytestmark = pytest.mark.slow


def call(*line, cwd, check=True):
    environment = {"UV_SYSTEM_CERTS": "1"} | {
        k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")
    }
    done = subprocess.run(
        list(map(str, line)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert not check or done.returncode == 0, done.stderr[-2000:]
    return done


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The working tree as a repository of its own, so that uncommitted work counts."""
    copy = tmp_path_factory.mktemp("project")
    ignore = shutil.ignore_patterns("__pycache__", "outputs", ".ipynb_checkpoints")
    for folder in "irslib", "book":
        shutil.copytree(ROOT / folder, copy / folder, ignore=ignore)
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, copy)
    call("git", "init", cwd=copy)
    call("git", "add", ".", cwd=copy)
    call(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=",
        "commit",
        "-m",
        "copy",
        cwd=copy,
    )
    return copy


def environment(folder):
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=folder)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def install(scripts, what):
    """With uv, which reads the same metadata as pip, and is quicker."""
    uv = sys.executable, "-m", "uv", "pip", "install"
    call(*uv, "--python", scripts.parent, what, cwd=scripts.parent.parent)


def pip(scripts, *line):
    line = "-m", "pip", "--python", scripts / "python", "install", *line
    call(sys.executable, *line, cwd=scripts.parent.parent)


@pytest.fixture(scope="module")
def wheel(project, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # This goes by way of the sdist.
    call(sys.executable, "-m", "build", "--installer=uv", "-o", folder, cwd=project)
    (path,) = folder.glob("*.whl")
    return path


def test_wheel(wheel, tmp_path):
    scripts = environment(tmp_path)

    def irslib(line, check=True):
        return call(scripts / "irslib", *line.split(), cwd=tmp_path, check=check)

    install(scripts, wheel)
    refused = irslib("run figure_1 -o run", check=False)
    assert refused.returncode == 1 and refused.stderr.count("\n") == 1
    assert "irslib[run]" in refused.stderr
    refused = call(
        scripts / "python", "-c", "import irslib.widgets", cwd=tmp_path, check=False
    )
    assert "irslib[run]" in refused.stderr
    irslib("figures -o figures --cells 6 --samples 100")
    assert len(list((tmp_path / "figures").iterdir())) == 9
    irslib("notebooks copy")
    copied = {path.stem for path in (tmp_path / "copy").glob("*.ipynb")}
    assert copied == {"00_index", "lab", *NAMES}
    assert (tmp_path / "copy/reference/glossary.ipynb").is_file()

    install(scripts, f"{wheel}[run]")
    pip(scripts, "--no-index", "irslib[run]")  # the refusal's advice finds this copy
    call(scripts / "python", "-c", "import irslib.widgets", cwd=tmp_path)
    irslib("run quadratic_design -f small -o run")
    assert (tmp_path / "run/figures/quadratic_modes.pdf").exists()


def test_a_git_url_installs_what_the_wheel_does(project, wheel, tmp_path):
    scripts = environment(tmp_path)
    pip(scripts, "--no-deps", "--no-compile", f"git+{project.as_uri()}")
    (package,) = tmp_path.rglob("site-packages/irslib/__init__.py")
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/RECORD")]
        assert "irslib/_book/intro.ipynb" in names
        for name in names:
            assert (package.parents[1] / name).read_bytes() == archive.read(name), name
