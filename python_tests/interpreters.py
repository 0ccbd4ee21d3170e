"""Finds the CPythons, 3.8 and later, under pyenv and on PATH. Run it for a list, newest first."""

from __future__ import annotations

import functools
import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

OLDEST = (3, 8)

# Also valid Python 2, so that an old interpreter can answer and be left out.
_DESCRIBE = """
import json, os, platform, sys
print(json.dumps([platform.python_implementation(), os.path.realpath(sys.executable),
                  sys.version_info[:3], os.path.realpath(getattr(sys, "base_prefix", sys.prefix))]))
"""


@dataclass(frozen=True, order=True)
class Interpreter:
    version: tuple[int, ...]
    path: str
    origin: str  # "pyenv", "system" (the distribution's own) or "path"

    def __str__(self) -> str:
        return f"{self.origin}-{'.'.join(map(str, self.version))}"


@functools.lru_cache(maxsize=1)
def find_all() -> tuple[Interpreter, ...]:
    """Every interpreter once, oldest first."""
    pyenv = _pyenv_root()
    described = (_describe(path, pyenv) for path in set(_candidates(pyenv)))
    return tuple(sorted({interpreter for interpreter in described if interpreter}))


def system() -> Interpreter | None:
    """The distribution's own interpreter, such as Debian's python3."""
    return next((each for each in reversed(find_all()) if each.origin == "system"), None)


def _pyenv_root() -> Path:
    root = os.environ.get("PYENV_ROOT")
    if not root and shutil.which("pyenv"):
        root = subprocess.check_output(["pyenv", "root"], text=True).strip()
    return Path(root or "~/.pyenv").expanduser().resolve()


def _candidates(pyenv: Path) -> Iterator[Path]:
    yield from (path.resolve() for path in pyenv.glob("versions/*/bin/python3"))
    for folder in os.get_exec_path() + os.defpath.split(os.pathsep):
        for path in Path(folder).glob("python3*"):
            # pyenv's shims are slow scripts that lead to the versions above.
            is_shim = path.parent.resolve() == pyenv / "shims"
            if re.fullmatch(r"python3(\.\d+t?)?", path.name) and not is_shim:
                yield path.resolve()


def _describe(candidate: Path, pyenv: Path) -> Interpreter | None:
    try:
        answer = subprocess.check_output(
            [str(candidate), "-E", "-S", "-c", _DESCRIBE], stderr=subprocess.DEVNULL, timeout=60
        )
        implementation, path, version, prefix = json.loads(answer)
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
    if implementation != "CPython" or tuple(version) < OLDEST:
        return None
    origin = "pyenv" if pyenv in Path(prefix).parents else "system" if prefix == "/usr" else "path"
    return Interpreter(tuple(version), path, origin)


if __name__ == "__main__":
    for found in reversed(find_all()):
        print(found.path)
