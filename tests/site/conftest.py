import os
import subprocess
import sys
import threading
from contextlib import ExitStack
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import yaml
from filelock import FileLock
from playwright.sync_api import sync_playwright

from tests.support import ROOT
from tools import slides
from tools.browser import MISSING, find_chromium, launch, settle


def run_build(folder, source, repository="", execute="off"):
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = execute
    config["repository"]["url"] = repository
    config["sphinx"]["local_extensions"]["companion"] = str(ROOT / "book" / "_ext")
    (folder / "config.yml").write_text(yaml.safe_dump(config))
    line = [Path(sys.executable).with_name("jupyter-book"), "build", source, "-W"]
    line += ["--config", folder / "config.yml", "--path-output", folder]
    return subprocess.run(line, capture_output=True, text=True)


def build(folder, source=ROOT, repository=""):
    """The site from the stored outputs, which nbval keeps current."""
    done = run_build(folder, source, repository)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return folder / "_build" / "html"


@pytest.fixture(scope="session")
def chromium():
    if not find_chromium():
        pytest.skip(MISSING)


@pytest.fixture(scope="session")
def site(chromium, tmp_path_factory):
    given = os.environ.get("IRSLIB_SITE")
    if given:
        return Path(given).resolve()
    # Parallel workers share one build, in the folder above their own.
    folder = tmp_path_factory.getbasetemp()
    folder = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "site"
    folder.mkdir(exist_ok=True)
    with FileLock(folder / "lock"):
        if not (folder / "done").exists():
            slides.build(build(folder))
            (folder / "done").touch()
    return folder / "_build" / "html"


@pytest.fixture(scope="package")
def browser(chromium):
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(tab):
    page = tab(False)
    page.set_viewport_size({"width": 1280, "height": 720})
    page.emulate_media(color_scheme="light")
    yield page
    page.goto("about:blank")


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def addresses(site):
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(QuietHandler, directory=site)
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield {
        "http": f"http://127.0.0.1:{server.server_port}/",
        "file": site.as_uri() + "/",
    }
    server.shutdown()


@pytest.fixture(scope="package")
def tab(browser):
    """A tab with a touch screen and one without, kept so that scripts compile once."""
    return cache(lambda touch: browser.new_context(has_touch=touch).new_page())


@pytest.fixture
def visit(tab, addresses):
    """Opens a page at phone width. Any error or outside request fails the test."""
    problems = []

    def open_page(name, scheme="http", width=390, theme="light", touch=False):
        base, page = addresses[scheme], tab(touch)

        def on_request(request):
            if not request.url.startswith((base, "data:", "blob:")):
                problems.append(f"outside request: {request.url}")

        for event, listener in {
            "request": on_request,
            "pageerror": lambda error: problems.append(f"script error: {error}"),
            "console": lambda message: (
                message.type == "error"
                and problems.append(f"{message.text} {message.location}")
            ),
        }.items():
            page.on(event, listener)
            leaving.callback(page.remove_listener, event, listener)
        leaving.callback(leave, page)
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=theme)
        page.goto(f"{base}{name}")
        settle(page)
        return page

    with ExitStack() as leaving:
        yield open_page
    assert not problems


def leave(page):
    """Make the tab as new for the next test."""
    for popup in page.context.pages[1:]:
        popup.close()
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    page.goto("about:blank")
