"""Introduces the interpreter to the library. pybinding.h is the other half."""

from __future__ import annotations

import ctypes
import sys

from ._library import library_with_gil
from ._standard import refuses_nan


def _address(names: list[str]) -> int:
    """Return the address of the first of these that the interpreter has."""
    for name in names:
        try:
            return ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, name))
        except ValueError:
            continue
    if names[-1] == "NULL":
        return 0
    raise ImportError(f"pythread needs {names[0]}, which this Python does not export")


def bind(module_name: str) -> None:
    """Have the library fill a module with its types and functions."""
    if sys.implementation.name != "cpython":
        raise ImportError(f"pythread needs CPython, and this is {sys.implementation.name}")
    module = sys.modules[module_name]

    library_with_gil.pythread_py_imports.restype = ctypes.c_char_p
    imports = library_with_gil.pythread_py_imports().decode().splitlines()
    addresses = [_address(line.split()) for line in imports]
    library_with_gil.pythread_py_bind(
        ctypes.py_object(module),
        (ctypes.c_void_p * len(addresses))(*addresses),
        ctypes.c_size_t(object.__basicsize__),
        sys.hexversion,
        refuses_nan(),
    )
