import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from filelock import FileLock
from paths import ROOT
from playwright.sync_api import sync_playwright

USUAL_BROWSERS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]
# Emulating a GPU, and optimising scripts that run once, cost more time than they save.
FLAGS = ["--disable-quic", "--disable-gpu", "--js-flags=--max-optimization-level=1"]


@pytest.fixture(scope="session")
def find_browser():
    """The program that a variable names, or else the first of the usual ones that is installed."""

    def find(variable, usual, advice):
        chosen = os.environ.get(variable)
        found = next(filter(None, map(shutil.which, [chosen] if chosen else usual)), None)
        if found is None:
            give_up = pytest.fail if os.environ.get("QFFNN_REQUIRE_BROWSER") == "1" else pytest.skip
            give_up(f"{advice}, or set {variable} to its path")
        return found

    return find


@pytest.fixture(scope="session")
def browser(find_browser):
    advice = "no browser: install Chromium or Chrome"
    executable = find_browser("QFFNN_BROWSER", USUAL_BROWSERS, advice)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=FLAGS)


@pytest.fixture(scope="session")
def offline_tab(browser):
    """One tab with the network off, and its errors and outside requests so far.

    A page loads in half the time in a tab that has already compiled the book's scripts.
    """
    with browser.new_context(offline=True) as context:
        page, problems = context.new_page(), []
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda entry: entry.type == "error" and problems.append(entry.text))
        # A link that turns into a download is aborted. A missing file fails in another way.
        page.on("requestfailed", lambda to: "ABORTED" in to.failure or problems.append(to.url))
        page.on(
            "request", lambda to: to.url.startswith(("file:", "data:")) or problems.append(to.url)
        )
        yield page, problems


@pytest.fixture
def used_tab(offline_tab):
    """The shared tab, as the last test left it. A test fails if anything goes wrong in it."""
    page, problems = offline_tab
    yield page
    found, problems[:] = problems[:], []
    assert found == []


@pytest.fixture
def tab(used_tab):
    used_tab.emulate_media(media="screen")
    return used_tab


@pytest.fixture(scope="session")
def site(browser, tmp_path_factory, request):
    """The HTML book, brought up to date. Without a browser it is not built."""
    if built := os.environ.get("QFFNN_SITE"):
        return Path(built).resolve()
    command = "from jupyter_book.cli.main import main; main()"
    options = ["--warningiserror", "--keep-going"]
    folder = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):  # the processes of one run share one build
        folder = folder.parent
    with FileLock(folder / "site.lock"):
        if not (folder / "site.built").exists():
            build = [sys.executable, "-c", command, "build", str(ROOT), *options]
            subprocess.run(build, check=True)
            (folder / "site.built").touch()
    return ROOT / "_build" / "html"


@pytest.fixture(scope="session")
def live_site(site):
    if not (site / "_static/live/python.js").exists():
        give_up = pytest.fail if os.environ.get("QFFNN_REQUIRE_LIVE") == "1" else pytest.skip
        give_up("this book was built without Python in its pages: install npm, and build again")
    return site


@pytest.fixture
def reader(browser, live_site):
    """`reader("05-ripe")` opens a page for somebody new, who is offline and has no answers yet."""
    with browser.new_context(offline=True, reduced_motion="reduce") as context:
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))

        def visit(name, page=None):
            page = page or context.new_page()
            page.goto((live_site / f"book/{name}.html").as_uri())
            return page

        yield visit
    assert errors == []


@pytest.fixture
def served(live_site):
    """The book under a sub-path of a plain server, and the files that it has been asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

        def end_headers(self):
            if self.path.endswith("?strict"):
                self.send_header("Content-Security-Policy", "script-src 'self' 'unsafe-inline'")
            super().end_headers()

    handler = partial(Handler, directory=live_site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/{live_site.name}/book", asked
        server.shutdown()
