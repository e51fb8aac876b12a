import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

import irslib
from irslib._base.chapters import Chapter
from irslib.notebook import db
from tests.support import PAPER

pytestmark = [pytest.mark.slow, pytest.mark.browser]


@pytest.fixture
def lab(chromium, tmp_path):
    """The address of a chapter in a private JupyterLab on loopback."""
    shutil.copy(Chapter("linear_design").path, tmp_path)
    folders = (
        "JUPYTER_RUNTIME_DIR",
        "JUPYTER_CONFIG_DIR",
        "JUPYTERLAB_SETTINGS_DIR",
        "JUPYTERLAB_WORKSPACES_DIR",
    )
    token = secrets.token_hex(16)
    line = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
    ]
    line += [
        "--expose-app-in-browser",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
    ]
    line += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    line += ["--LanguageServerManager.autodetect=False"]
    settings = {name: str(tmp_path / ".jupyter") for name in folders} | {
        "JUPYTER_TOKEN": token
    }
    server = subprocess.Popen(line, cwd=tmp_path, env=os.environ | settings)
    try:
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob(".jupyter/jpserver-*.html")):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        (info,) = tmp_path.glob(".jupyter/jpserver-*.json")
        address = json.loads(info.read_text())["url"]
        yield f"{address}lab/tree/linear_design.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(60)


@pytest.fixture
def page(browser):
    """Tall enough for JupyterLab to draw every cell."""
    with browser.new_page(viewport={"width": 1200, "height": 9000}) as page:
        page.set_default_timeout(120_000)
        yield page


def test_a_widget_drives_the_library_in_a_live_jupyterlab(lab, page):
    page.goto(lab)
    page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
    parameters = page.locator(".jp-CodeCell .cm-content").first
    expect(parameters).to_contain_text("cells = 20")  # folded on the site, but not here
    expect(parameters).to_be_visible()
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    page.get_by_text("M = 144: average").wait_for()
    picture = page.locator("img.widget-image")
    before = picture.get_attribute("src")
    page.locator(".widget-slider .noUi-handle").press("ArrowRight")
    average = irslib.average_efficiency(
        irslib.linear_codebook(PAPER, (13, 13)), method="exact"
    )
    page.get_by_text(f"M = 169: average {db(average)}").wait_for()
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)
    expect(
        page.frame_locator("iframe[data-explorer]").locator("canvas")
    ).to_be_visible()
