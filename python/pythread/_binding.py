"""Introduces the interpreter to the library. pybinding.h is the other half."""

from __future__ import annotations

import ctypes
import sys

from ._library import library_with_gil


def bind(module_name: str) -> None:
    """Have the library fill a module with its types and functions."""
    if sys.implementation.name != "cpython":
        raise ImportError(f"pythread needs CPython, and this is {sys.implementation.name}")
    module = sys.modules[module_name]

    library_with_gil.pythread_py_imports.restype = ctypes.c_char_p
    addresses = [
        ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, name))
        for name in library_with_gil.pythread_py_imports().decode().split()
    ]
    library_with_gil.pythread_py_bind(
        ctypes.py_object(module),
        (ctypes.c_void_p * len(addresses))(*addresses),
        ctypes.c_size_t(object.__basicsize__),
    )
