"""Installs packages from PyPI for any interpreter, once, into a folder for its PYTHONPATH."""

from __future__ import annotations

import fcntl
import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from interpreters import CACHE, Interpreter

TIMEOUT_SECONDS = 600


def folder(python: Interpreter, *requirements: str) -> Path:
    """A folder with the requirements, such as "trio==0.30.0", and all that they depend on.

    It is kept outside the checkout, so pin the versions. Only the first call runs pip, and a test
    that may be the first needs a timeout that allows for that.
    """
    digest = hashlib.sha256("\n".join(sorted(requirements)).encode()).hexdigest()[:16]
    target = CACHE / "packages" / f"{python.name}-{digest}"
    target.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{target}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not target.exists():
            unfinished = Path(f"{target}.unfinished")
            shutil.rmtree(unfinished, ignore_errors=True)
            _install(python, requirements, unfinished)
            unfinished.rename(target)
    return target


def _install(python: Interpreter, requirements: tuple[str, ...], target: Path) -> None:
    # This environment's pip runs in the other interpreter, which need not have one.
    pip = [sys.executable, "-m", "pip", "--python", python.path, "--disable-pip-version-check"]
    command = [*pip, "install", "--prefer-binary", "--no-compile", "--target", str(target)]
    done = subprocess.run(
        [*command, *requirements], capture_output=True, text=True, timeout=TIMEOUT_SECONDS
    )
    if done.returncode != 0:
        raise RuntimeError(f"pip could not install {requirements} for {python}:\n{done.stderr}")
