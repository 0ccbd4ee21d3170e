"""Runs a command on a stock interpreter and under the tool, several at a time."""

import contextlib
import os
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import interpreters
import pytest

TOOL = Path(__file__).resolve().parents[2] / "build/pythread"
RUN_SECONDS = 300

# The ways to run a command, by name: what goes before it.
STOCK = "stock"
WAYS = {
    STOCK: [],
    "run": [TOOL, "run", "--"],
    "fifo": [TOOL, "run", "--policy", "fifo", "--gil", "fifo", "--"],
    "watched": [TOOL, "run", "--deadlock", "--profile", "profile.pb.gz", "--"],
}
# Most users are on this one, so it gets the quick form, and every way in the long form.
MAIN = "3.14"


@dataclass(frozen=True)
class Finished:
    status: int
    stdout: str
    stderr: str  # without the tool's greeting
    folder: Path


def run(way, command, folder, **variables):
    """Runs in an empty folder. Whatever the command started ends with it."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "PYTHREAD", "PYTEST", "LD_PRELOAD"))
    }
    # Files, because a stray child would keep a pipe open.
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        process = subprocess.Popen(
            [*WAYS[way], *command],
            cwd=folder,
            env={**inherited, "HOME": str(folder), **variables},
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(RUN_SECONDS)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        status, printed, said = process.wait(), _text(stdout), _text(stderr)
    if way != STOCK:
        # A run that left the interpreter as it was would pass for one that behaves the same.
        greeting, _, said = said.partition("\n")
        assert "runs with the library preloaded" in greeting, greeting + said
        assert "libpythread:" not in said, said
    return Finished(status, printed, said, folder)


def _text(file):
    file.seek(0)
    return file.read().decode(errors="replace")


def missing(name):
    reason = f"there is no CPython {name}; .ci/fetch-toolchains gets 3.13 to 3.15, pyenv the rest"
    return pytest.mark.skip(reason=reason)


def matrix(config, names):
    """The interpreter and the way of each comparison; for a missing interpreter, its name."""
    if not config.getoption("--all-interpreters"):
        return [(interpreters.find(MAIN) or MAIN, "run")]
    pairs = [(MAIN, way) for way in WAYS if way != STOCK]
    pairs += [(name, "run") for name in names if name != MAIN]
    return [(interpreters.find(name) or name, way) for name, way in pairs]


def parametrize(metafunc, cases):
    """Each case is an interpreter, a way, and the subject that is run."""
    marked = [
        pytest.param(python, *rest, marks=[missing(python)] if isinstance(python, str) else [])
        for python, *rest in cases
    ]
    metafunc.parametrize("python, way, subject", marked, ids=str)
