"""Runs first in every Python under the pythread tool, and then makes way for the user's own.

kit.go describes the folder that it is in.
"""

import os
import sys

KIT = os.path.dirname(os.path.abspath(__file__))


def say(message: str) -> None:
    os.write(2, f"pythread: {message}\n".encode(errors="backslashreplace"))


def choose_mode() -> str:
    executable = os.stat("/proc/self/exe")
    known = os.path.join(KIT, "modes", f"{executable.st_dev}-{executable.st_ino}")
    if not os.path.lexists(known):
        if not sys.executable or not os.path.samestat(executable, os.stat(sys.executable)):
            say("an embedded Python runs through pythread.install()")
            return "install"
        tool = os.path.join(KIT, "tool")
        os.spawnv(os.P_WAIT, tool, [tool, "_examine", KIT, sys.executable])
    return os.readlink(known)


def is_loaded(library: str) -> bool:
    with open("/proc/self/maps", "rb") as maps:
        return os.fsencode(library) in maps.read()


def replace_locks() -> None:
    library = os.readlink(os.path.join(KIT, "libpythread.so.1"))
    mode = choose_mode()
    # A parent may have kept PYTHONPATH and dropped LD_PRELOAD.
    if mode == "install" or (mode == "preload" and not is_loaded(library)):
        os.environ.setdefault("PYTHREAD_LIBRARY", library)
        __import__("pythread").install()
    if os.environ.get("PYTHREAD_JITTER"):
        # A delayed thread keeps the GIL, and gives it up only if another has asked by then.
        sys.setswitchinterval(50e-6)


def make_way() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != KIT]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError as error:
        if error.name != __name__:
            raise
        sys.modules[__name__] = this  # the import that is running expects to find one


try:
    replace_locks()
except Exception as failure:
    say(f"{sys.executable} runs on its STOCK locks: {failure!r}")
make_way()
