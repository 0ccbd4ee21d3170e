"""Reads the version from pythread.h, the one place where it stands."""

from __future__ import annotations

import os

_PACKAGE = os.path.dirname(os.path.abspath(__file__))
# In a wheel, and in a checkout.
_HEADERS = ("include/pythread.h", "../../pythread.h")


def _read() -> str:
    for header in _HEADERS:
        try:
            with open(os.path.join(_PACKAGE, header), "rb") as file:
                definition = file.read().partition(b'#define PYTHREAD_VERSION "')[2]
        except OSError:
            continue
        if definition:
            return definition.partition(b'"')[0].decode()
    missing = os.path.join(_PACKAGE, _HEADERS[0])
    raise ImportError(f"{missing} is missing. Reinstall the libpythread package.")


VERSION = _read()
