"""Finds and loads the shared library."""

from __future__ import annotations

import ctypes
import os
import sys

from ._version import VERSION

_FILE_NAME = "pythread.dll" if sys.platform == "win32" else "libpythread.so.1"
_PACKAGE = os.path.dirname(os.path.abspath(__file__))


def _already_loaded() -> ctypes.CDLL | None:
    """A preloaded copy wins: a second one would have its own settings and its own watchers."""
    if sys.platform == "win32":
        return None
    try:
        return ctypes.CDLL(_FILE_NAME, os.RTLD_NOLOAD)
    except OSError:
        return None


def _find() -> str:
    chosen = os.environ.get("PYTHREAD_LIBRARY")
    if chosen:
        if not os.path.isfile(chosen):
            raise ImportError(
                f"PYTHREAD_LIBRARY is {chosen!r}, which is not a file. "
                f"Set it to the path of {_FILE_NAME}, or unset it."
            )
        return os.path.abspath(chosen)

    shipped = os.path.join(_PACKAGE, _FILE_NAME)
    if os.path.isfile(shipped):
        return shipped
    checkout = os.path.dirname(os.path.dirname(_PACKAGE))
    if os.path.isfile(os.path.join(checkout, "pythread.h")):
        built = os.path.join(checkout, "build", _FILE_NAME)
        if os.path.isfile(built):
            return built
        raise ImportError(f"{built} is missing. Run `make` in {checkout} to build it.")
    raise ImportError(
        f"{shipped} is missing. Reinstall the libpythread package, "
        f"or set PYTHREAD_LIBRARY to the path of {_FILE_NAME}."
    )


def _open(path: str) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(path)
    except OSError as refusal:
        raise ImportError(
            f"cannot load {path}: {refusal}. Install a libpythread built for this platform."
        ) from None


def _load() -> ctypes.CDLL:
    loaded = _already_loaded() or _open(_find())
    if not hasattr(loaded, "pythread_py_bind"):
        raise ImportError(f"{loaded._name} is not libpythread. Check PYTHREAD_LIBRARY.")
    loaded.pythread_version.restype = ctypes.c_char_p
    version = loaded.pythread_version().decode().split()[0]
    if version != VERSION:
        raise ImportError(
            f"{loaded._name} is version {version}, and this package needs {VERSION}. "
            "Check PYTHREAD_LIBRARY and LD_PRELOAD."
        )
    return loaded


library = _load()

# The same copy, for calls that cannot block. They keep the GIL, which is faster, and may raise.
library_with_gil = ctypes.PyDLL(library._name, handle=library._handle)


def library_path() -> str:
    """Return the file of the library that is in use."""
    if os.path.isabs(library._name):
        return library._name
    # dladdr fills in four pointers, of which the first is the file's name.
    found = (ctypes.c_char_p * 4)()
    ctypes.CDLL(None).dladdr(library.pythread_version, found)
    return os.path.abspath(os.fsdecode(found[0] or library._name))
