"""Runs the package of this checkout in child interpreters."""

import os
import subprocess
import textwrap
from pathlib import Path

import interpreters

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "build" / "libpythread.so.1"
SUPPORTED = [each for each in interpreters.find_all() if each.version >= (3, 9)]


def named(*names):
    """The interpreters of these names, with the newest for one that is missing."""
    # One with a GIL is preferred, because some packages have no free-threaded wheel.
    newest = max(SUPPORTED, key=lambda each: (not each.free_threaded, each.version))
    return sorted({interpreters.find(name) or newest for name in names})


def clean_environment(**changes):
    unwanted = ("PYTHON", "PYTHREAD_LIBRARY", "LD_PRELOAD", "LD_LIBRARY_PATH")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}
    return {**kept, **{name: str(value) for name, value in changes.items()}}


def run(*command, cwd=None, timeout=100, **environment):
    return subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=clean_environment(**environment),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
    )


def run_code(python, code, **environment):
    environment.setdefault("PYTHONPATH", ROOT / "python")
    return run(python, "-S", "-X", "dev", "-c", textwrap.dedent(code), **environment)


def output_of(result):
    assert (result.returncode, result.stderr) == (0, ""), result.stdout + result.stderr
    return result.stdout.strip()
