"""What the interpreter that imported the package allows of threads."""

from __future__ import annotations

import _thread
import builtins
import ctypes
import sys

_LIBRARYS_LEAST_STACK_SIZE = 32 << 10

FinalizationError: type[RuntimeError] = getattr(builtins, "PythonFinalizationError", RuntimeError)


def _interpreter_from(function: str) -> object:
    return ctypes.PYFUNCTYPE(ctypes.c_void_p)((function, ctypes.pythonapi))()


IS_MAIN = _interpreter_from("PyInterpreterState_Get") == _interpreter_from(
    "PyInterpreterState_Main"
)

# At its end. Later versions stop the threads, as the main interpreter does.
ABORTS_WITH_THREADS_LEFT = not IS_MAIN and sys.version_info < (3, 14)


def allows_threads() -> bool:
    """Return False in a subinterpreter that was set up to have none."""
    if IS_MAIN:
        return True
    try:
        interpreters = __import__("_interpreters")
    except ImportError:  # before Python 3.13
        return True
    return bool(interpreters.get_config(interpreters.get_current()[0]).allow_threads)


def least_stack_size() -> int:
    """Return the least stack on which Python code runs.

    From Python 3.14 on that depends on the build, and only the refusal of a size tells it.
    """
    numbers = []
    try:
        _thread.stack_size(1)
    except (ValueError, RuntimeError) as refusal:
        numbers = [int(word) for word in str(refusal).split() if word.isdigit()]
    return max([_LIBRARYS_LEAST_STACK_SIZE, *numbers])
