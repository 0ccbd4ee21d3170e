"""The commands and the code of the pages work, on Python 3.14, and print what the pages show."""

import os
import re
import shlex
import shutil
import subprocess

import interpreters
import pypi
import pytest
from pages import PAGES, ROOT, Block, Page
from reader import Reader, matches

pytestmark = pytest.mark.timeout(pypi.TIMEOUT_SECONDS)

POLICIES = Page(ROOT / "docs/policies.md")

# A block with one of these is not run here, for the reason given.
ELSEWHERE = {
    r"make (test|bench|soak)|build/c_tests/|fetch-toolchains": "It runs the tests themselves.",
    r"sudo |PREFIX=/usr|cmake -B": "abi_tests/consumers installs in each of these ways.",
    r"pip install|uvx": "python_tests/distribution installs in each of these ways.",
    r"cc hello\.c": "abi_tests/headers builds this program.",
    r"mingw32": "make test-windows links to the DLL.",
    r"completion fish": "It has a line for each shell; python_tests/tool tests the scripts.",
}
# Blocks with these are left to the long form, as are the commands within sentences and tables.
LONG = r"pythread compare|\bpytest\b"
PLACEHOLDER = re.compile(r"\b[A-Z]{3,}\b")

# What stands in for the reader's own program and tests.
APP = """\
import threading

def test_a_thread():
    thread = threading.Thread(target=print)
    thread.start()
    thread.join()

test_a_thread()
"""


def steps(page, long_form):
    commands = (span for span in page.code_spans() if re.match(r"pythread .* -- ", span))
    in_text = [command for command in commands if long_form and not PLACEHOLDER.search(command)]
    blocks = page.blocks() + [Block("sh", command, "") for command in in_text]
    left_out = "|".join([*ELSEWHERE] if long_form else [*ELSEWHERE, LONG])
    return [
        block
        for block in blocks
        if block.language in ("console", "sh", "python") and not re.search(left_out, block.text)
    ]


def pytest_generate_tests(metafunc):
    if "page" in metafunc.fixturenames:
        long_form = metafunc.config.getoption("--all-interpreters")
        pages = {page: steps(page, long_form) for page in PAGES if page != POLICIES}
        cases = [pytest.param(blocks, id=str(page)) for page, blocks in pages.items() if blocks]
        metafunc.parametrize("page", cases)


def write_script(path, *command):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
    path.chmod(0o755)


@pytest.fixture
def environment(tmp_path):
    python = interpreters.find("3.14") or pytest.skip(".ci/fetch-toolchains fetches Python 3.14")
    commands = tmp_path / "bin"
    commands.mkdir()
    for name in "python", "python3", "python3.14":
        (commands / name).symlink_to(python.path)
    write_script(commands / "pytest", python.path, "-m", "pytest", "-p", "_pythread_pytest")
    packages = [ROOT / "python", pypi.folder(python, "pytest==8.3.5", "pytest-timeout==2.4.0")]
    # make install PREFIX=$HOME/.local must not reach the real home, but Go keeps its caches there.
    caches = ("GOCACHE", "GOMODCACHE", "GOENV")
    places = subprocess.check_output(["go", "env", *caches], text=True).splitlines()
    return {
        **os.environ,
        **dict(zip(caches, places)),
        "HOME": str(tmp_path),
        "MAKEFLAGS": "",
        "PATH": os.pathsep.join([str(commands), str(ROOT / "build"), os.environ["PATH"]]),
        "PYTHONPATH": os.pathsep.join(map(str, packages)),
        "PYTHONUNBUFFERED": "1",  # keeps the two streams in order, as a terminal does
    }


@pytest.fixture
def reader(tmp_path, environment):
    folder = tmp_path / "project"
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "build").symlink_to(ROOT / "build")
    (folder / "app").symlink_to(ROOT / "build/examples/first")
    for name in "app.py", "test_app.py":
        (folder / name).write_text(APP)
    write_script(tmp_path / "bin/make", shutil.which("make"), "-C", ROOT)
    return Reader(folder, environment)


def test_page(page, reader):
    for block in page:
        reader.follow(block)


def apply(diff, tree):
    """The block names a file, and has lines of it with new ones between them."""
    header, *lines = diff.text.splitlines(keepends=True)
    path = tree / header.removeprefix("--- ").strip()
    before = "".join(line[1:] for line in lines if not line.startswith("+"))
    assert path.read_text().count(before) == 1
    path.write_text(path.read_text().replace(before, "".join(line[1:] for line in lines)))


def not_sources(folder, names):
    at_top = folder == str(ROOT)
    return [name for name in names if at_top and (name in ("build", "dist") or name[0] == ".")]


def test_writing_a_policy(tmp_path, environment, pytestconfig):
    """The short form only makes the edits. The long one also builds and runs the result."""
    tree = tmp_path / "clone"
    shutil.copytree(ROOT, tree, ignore=not_sources)
    diffs = [block for block in POLICIES.blocks() if block.language == "diff"]
    assert len(diffs) == 2
    for diff in diffs:
        apply(diff, tree)
    if pytestconfig.getoption("--all-interpreters"):
        (session,) = (block for block in POLICIES.blocks() if block.language == "console")
        Reader(tree, environment, patience=500).follow(session)


@pytest.mark.parametrize(
    "shown, printed, same",
    [
        ("took  1.5 s", "took 12.25 s", True),
        ("one\n...\nfour", "one\ntwo\nthree\nfour", True),
        ("one\nfour", "one\ntwo\nfour", False),
        ("took 1.5 s", "took 1.5 ms", False),
        ("0 overdrawn", "3 overdrawn", False),
        ("3 overdrawn", "0 overdrawn", False),
        ("worker_0", "worker_1", True),
        ("at examples/a.py:7", "at examples/a.py:8", False),
    ],
)
def test_what_may_differ_from_the_page(shown, printed, same):
    assert matches(shown, printed) == same
