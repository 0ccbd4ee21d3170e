"""Opens pages in headless Chromium. Run it with PAGE.html PICTURE.png to picture a page."""

from __future__ import annotations

import contextlib
import shutil
import sys
from pathlib import Path

import pypi
from interpreters import Interpreter

PLAYWRIGHT = "playwright==1.65.2"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
WINDOW = {"width": 1060, "height": 704}


def install(requirement: str) -> Path:
    """Returns a folder that has the package, for the Python that runs the tests."""
    return pypi.folder(Interpreter(sys.version_info[:3], sys.executable, "path"), requirement)


@contextlib.contextmanager
def chromium():
    sys.path.append(str(install(PLAYWRIGHT)))
    from playwright.sync_api import sync_playwright

    # No address resolves, not even this machine's, so a page can reach nothing.
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu"]
    with sync_playwright() as playwright:
        with playwright.chromium.launch(executable_path=CHROMIUM, args=offline) as browser:
            yield browser


if __name__ == "__main__":
    with chromium() as browser:
        page = browser.new_page(viewport=WINDOW)
        page.goto(Path(sys.argv[1]).resolve().as_uri())
        page.screenshot(path=sys.argv[2])
