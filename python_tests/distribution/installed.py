"""Installs the package outside the checkout, and checks that it works there with no toolchain."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.search(r'define PYTHREAD_VERSION "(.*)"', (ROOT / "pythread.h").read_text())[1]
BUILD_SECONDS = 600

# It prints every copy of the library that is in its process.
APP = """
import concurrent.futures
with concurrent.futures.ThreadPoolExecutor(4) as pool:
    assert sum(pool.map(abs, range(1000))) == 499500
with open("/proc/self/maps") as maps:
    print(*{line.split(None, 5)[-1].strip() for line in maps if "libpythread.so" in line})
"""

USE_PACKAGE = """
import os, pythread, queue
with pythread.install():
    box = queue.Queue()
pythread.start_new_thread(box.put, (pythread.library_path(),))
print(pythread.__version__, os.path.realpath(box.get()))
"""


def run(*command, cwd="/", **changes):
    """Nothing in the environment leads to the checkout."""
    leads = ("PYTHON", "PYTHREAD_", "LD_", "VIRTUAL_ENV")
    env = {name: value for name, value in os.environ.items() if not name.startswith(leads)}
    env.update((name, str(value)) for name, value in changes.items())
    options = {"capture_output": True, "text": True, "timeout": BUILD_SECONDS}
    return subprocess.run(list(map(str, command)), cwd=cwd, env=env, input="", **options)


def output(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def pip(python=sys.executable):
    return sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"


def in_new_environment(folder, *source, python=sys.executable, **environment):
    output(python, "-m", "venv", "--without-pip", folder)
    output(*pip(folder / "bin/python"), "install", *source, **environment)
    return folder


def assert_works(environment, library=None):
    """The package, the command and `python -m pythread` all use the one library."""
    python = environment / "bin/python"
    if library is None:
        (library,) = environment.glob("lib/*/site-packages/pythread/libpythread.so.1")
    assert output(python, "-c", USE_PACKAGE, PATH="") == f"{VERSION} {library}"
    for command in [environment / "bin/pythread"], [python, "-m", "pythread"]:
        assert output(*command, "--version", PATH="") == f"pythread version {VERSION}"
        assert output(*command, "run", "--", python, "-c", APP, PATH="") == str(library)
