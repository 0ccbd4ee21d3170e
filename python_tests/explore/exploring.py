"""Runs explore and replay."""

import os
import subprocess
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TOOL = ROOT / "build/pythread"
LIBRARY = ROOT / "build/libpythread.so.1"
PROGRAMS = Path(__file__).resolve().parent / "programs"
LIMIT = 100


def need(interpreter):
    return interpreter or pytest.skip("there is no such Python; .ci/fetch-toolchains fetches some")


def pythread(*args, cwd=PROGRAMS, env=None, input=""):
    """The limit kills the tool, and the program goes with it."""
    return subprocess.run(
        [str(TOOL), *map(str, args)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        input=input,
        capture_output=True,
        text=True,
        timeout=LIMIT,
    )


def explore(python, *args, save, options=(), **how):
    return pythread(
        "explore", "--seed=1", "--save", save, *options, "--", python.path, *args, **how
    )


def explore_text(python, folder, text, *options, **how):
    """Explores app.py with that text, and saves a failure in app.schedule."""
    (folder / "app.py").write_text(textwrap.dedent(text).lstrip())
    return explore(python, "app.py", save="app.schedule", options=options, cwd=folder, **how)
