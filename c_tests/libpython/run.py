"""Links the cases of c_tests/cpython to each real libpython that is found, and runs them.

usage: run.py PROGRAM LINK-COMMAND...
"""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "python_tests"))
from interpreters import find_all

# Older ones have faults that the cases rule out, such as deadlines on the wall clock.
OLDEST = (3, 12)

DESCRIBE = """
import os, sys, sysconfig
print(os.path.join(*sysconfig.get_config_vars("LIBDIR", "INSTSONAME")), sys.base_prefix, sep="\\n")
"""


def find_libpythons() -> list[tuple[Path, str]]:
    """The shared library and the home of the newest release of each minor version."""
    found = {}
    for python in find_all():
        if python.version >= OLDEST:
            answer = subprocess.check_output([python.path, "-I", "-c", DESCRIBE], text=True)
            library, home = answer.splitlines()
            if ".so" in Path(library).suffixes and Path(library).exists():
                found[python.version[:2]] = Path(library), home
    return list(found.values())


def main(program: str, *link: str) -> int:
    libpythons = find_libpythons()
    if not libpythons:
        print("SKIPPED: the C cases against a real libpython; none of 3.12 or later was found")
        print("`pyenv install 3.13` gets one.")
        return int(os.environ.get("CI") == "true")
    failed = False
    for library, home in libpythons:
        subprocess.check_call([*link, "-o", program, library, f"-Wl,-rpath,{library.parent}"])
        failed |= subprocess.call([program], env={**os.environ, "PYTHONHOME": home}) != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
