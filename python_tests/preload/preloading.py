"""What the preload tests share: the library, the interpreters that it can replace, a runner."""

import dataclasses
import functools
import os
import re
import subprocess
import sys
from pathlib import Path

import interpreters
import pytest

PROGRAMS = Path(__file__).parent / "programs"
BUILD = Path(__file__).resolve().parents[2] / "build"
LIBRARY = BUILD / "libpythread.so.1"
PACKAGE = BUILD.parent / "python"
# Each policy for locks, with one for the GIL.
POLICIES = {"adaptive": "responsive", "fifo": "fifo", "barging": "stock"}


def environment(*preloaded, **variables):
    """The caller's environment, less whatever would change the interpreter or its backend."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "PYTHREAD", "LD_PRELOAD"))
    }
    return {**kept, "LD_PRELOAD": " ".join(map(str, preloaded)), **variables}


def beneath(policy="adaptive", **variables):
    """The environment that pythread run gives a program."""
    settings = {"PYTHREAD_POLICY": policy, "PYTHREAD_GIL": POLICIES[policy], **variables}
    return environment(LIBRARY, PYTHREAD_BENEATH="1", **settings)


def run(python, program, *arguments, env):
    """Runs a script from programs/, which must succeed, and returns the finished process."""
    command = [python.path, str(PROGRAMS / program), *map(str, arguments)]
    result = subprocess.run(
        command, env=env, capture_output=True, text=True, timeout=100, check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr[-4000:]
    return result


@functools.lru_cache(maxsize=32)
def interposable(python):
    """The PyThread functions that this interpreter's libpython leaves to the dynamic linker.

    This is read from the file, so it is a prediction for the tests to hold against what they see.
    """
    linked = subprocess.run(["ldd", python.path], capture_output=True, text=True, check=False)
    libpython = re.search(r"libpython3\S+ => (\S+)", linked.stdout)
    if not libpython:
        return frozenset()
    relocations = subprocess.check_output(["readelf", "-rW", libpython[1]], text=True)
    return frozenset(re.findall(r"\b_?PyThread_\w+", relocations))


REPLACEABLE = [
    python for python in interpreters.find_all() if "PyThread_allocate_lock" in interposable(python)
]
NONE_REPLACEABLE = "no CPython built with --enable-shared, as pyenv's are, was found"


def for_each(pythons, reason_if_none):
    nobody = pytest.param(None, marks=pytest.mark.skip(reason=reason_if_none))
    return pytest.mark.parametrize("python", pythons or [nobody], ids=str)


each_replaceable = for_each(REPLACEABLE, NONE_REPLACEABLE)

# The long form has an interpreter of each version and linkage. The short one has those at which
# the insides change: locks on semaphores, the first parking lot, PyMutex, and the newest.
EVERY_KIND = list(
    {(each.name, bool(each.libpython)): each for each in interpreters.find_all()}.values()
)
if "--all-interpreters" not in sys.argv:
    CHOSEN = [interpreters.find(name) for name in ("3.9", "3.14", "3.14t", "3.15")]
    CHOSEN += [interpreters.system(), interpreters.find("3.13", shared=True)]
    EVERY_KIND = [each for each in EVERY_KIND if each in CHOSEN] or EVERY_KIND
WITH_GIL = [python for python in EVERY_KIND if not python.free_threaded]
each_kind = for_each(EVERY_KIND, "no CPython was found")
each_with_gil = for_each(WITH_GIL, "no CPython with a GIL was found")


@dataclasses.dataclass(frozen=True)
class Host:
    """An interpreter, and the way in which the library is in it."""

    python: interpreters.Interpreter
    as_backend: bool

    def environment(self, policy="adaptive"):
        return environment(LIBRARY, PYTHREAD_POLICY=policy) if self.as_backend else beneath(policy)

    def __str__(self):
        return f"{self.python}-{'backend' if self.as_backend else 'beneath'}"


HOSTS = [Host(python, False) for python in EVERY_KIND]
HOSTS += [Host(python, True) for python in REPLACEABLE if python in EVERY_KIND]
