"""Finds the CPythons, 3.8 and later. Run it for a list, newest first.

It looks at those that .ci/fetch-toolchains fetched, at pyenv's and uv's, and on PATH.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import os
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

OLDEST = (3, 8)


def _folder(variable: str, default: Path | str) -> Path:
    return Path(os.environ.get(variable) or default).expanduser()


# Outside the checkout, so that it outlives `make clean`. .ci/fetch-toolchains uses the same place.
CACHE = _folder("PYTHREAD_TEST_CACHE", _folder("XDG_CACHE_HOME", "~/.cache") / "libpythread-tests")
TOOLCHAINS = CACHE / "toolchains"

_PYENV = _folder("PYENV_ROOT", "~/.pyenv")
_UV = _folder("UV_PYTHON_INSTALL_DIR", _folder("XDG_DATA_HOME", "~/.local/share") / "uv/python")
_ORIGINS = {"pyenv": _PYENV, "uv": _UV, "fetched": TOOLCHAINS}

# Also valid Python 2, so that an old interpreter can answer and be left out.
_DESCRIBE = """
import json, os, platform, sys
with open("/proc/self/maps") as maps:
    files = [line.split(None, 5)[-1].strip() for line in maps]
libpythons = [file for file in files if os.path.basename(file).startswith("libpython3")]
print(json.dumps({
    "implementation": platform.python_implementation(),
    "path": os.path.realpath(sys.executable),
    "version": sys.version_info[:3],
    "prefix": os.path.realpath(getattr(sys, "base_prefix", sys.prefix)),
    "free_threaded": "t" in getattr(sys, "abiflags", ""),
    "libpython": libpythons[0] if libpythons else "",
}))
"""


@dataclass(frozen=True, order=True)
class Interpreter:
    version: tuple[int, ...]
    path: str
    origin: str  # "pyenv", "uv", "fetched", "system" (the distribution's own) or "path"
    free_threaded: bool = False
    libpython: str = ""  # the shared library that it runs on; empty for a static build

    @property
    def name(self) -> str:
        """Such as 3.14, or 3.14t."""
        return f"{self.version[0]}.{self.version[1]}{'t' * self.free_threaded}"

    def __str__(self) -> str:
        return f"{self.origin}-{'.'.join(map(str, self.version))}{'t' * self.free_threaded}"


@functools.lru_cache(maxsize=1)
def find_all() -> tuple[Interpreter, ...]:
    """Every interpreter once, oldest first."""
    described = (_describe(path) for path in set(_candidates()))
    return tuple(sorted({interpreter for interpreter in described if interpreter}))


def find(name: str, *, shared: bool | None = None) -> Interpreter | None:
    """The newest release with a name such as 3.14 or 3.14t; shared or static, if that is said."""
    named = (each for each in reversed(find_all()) if each.name == name)
    return next((each for each in named if shared in (None, bool(each.libpython))), None)


def at(path: str) -> Interpreter | None:
    """The interpreter at a path, wherever that is."""
    return _describe(Path(path).resolve())


def system() -> Interpreter | None:
    """The distribution's own interpreter, such as Debian's python3."""
    return next((each for each in reversed(find_all()) if each.origin == "system"), None)


def _candidates() -> Iterator[Path]:
    folders = [TOOLCHAINS / "bin", *_PYENV.glob("versions/*/bin"), *_UV.glob("cpython-*/bin")]
    folders += map(Path, os.get_exec_path() + os.defpath.split(os.pathsep))
    # pyenv's shims are slow scripts that lead to the versions above.
    shims = (_PYENV / "shims").resolve()
    for folder in (each for each in folders if each.resolve() != shims):
        for path in folder.glob("python3*"):
            if re.fullmatch(r"python3(\.\d+t?)?", path.name):
                yield path.resolve()


def _describe(candidate: Path) -> Interpreter | None:
    try:
        facts = _ask(candidate)
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
    version, prefix = tuple(facts["version"]), Path(facts["prefix"])
    if facts["implementation"] != "CPython" or version < OLDEST:
        return None
    origins = (name for name, root in _ORIGINS.items() if root.resolve() in prefix.parents)
    origin = next(origins, "system" if prefix == Path("/usr") else "path")
    return Interpreter(version, facts["path"], origin, facts["free_threaded"], facts["libpython"])


def _ask(candidate: Path) -> Any:
    """What an interpreter says of itself. The answer is kept until the file changes."""
    key = f"{candidate} {candidate.stat().st_ctime_ns} {_DESCRIBE}"
    kept = CACHE / "interpreters" / hashlib.sha256(key.encode()).hexdigest()
    try:
        return json.loads(kept.read_bytes())
    except (OSError, ValueError):
        pass
    command = [str(candidate), "-E", "-S", "-c", _DESCRIBE]
    answer = subprocess.check_output(command, stderr=subprocess.DEVNULL, timeout=60)
    facts = json.loads(answer)
    # A script may lead to another interpreter tomorrow.
    if facts["path"] == str(candidate):
        with contextlib.suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_bytes(answer)
    return facts


if __name__ == "__main__":
    for found in reversed(find_all()):
        print(found.path)
