"""The thread functions of `_thread`, on the library's threads."""

from __future__ import annotations

import _thread
import atexit
import ctypes
import os
import sys
from _operator import index

from . import _interpreter, _native
from ._library import library_with_gil as _c
from ._locks import RWLock, WriteLock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

TIMEOUT_MAX = _thread.TIMEOUT_MAX
_LEAST_STACK_SIZE = _interpreter.least_stack_size()

_c.PyThread_get_thread_ident.restype = ctypes.c_ulong
_c.PyThread_get_thread_native_id.restype = ctypes.c_ulong
_c.PyThread_get_stacksize.restype = ctypes.c_size_t

# A thread that reached the interpreter after finalisation would crash it. So each start holds
# this for reading, and the exit waits for them and then refuses new ones from other threads.
_starts = RWLock()
_exiting_thread: int | None = None

# Where a subinterpreter cannot end with a thread left, each thread holds this for reading, and the
# exit waits for that too.
_running = WriteLock() if _interpreter.ABORTS_WITH_THREADS_LEFT else None

# The main interpreter's is the library's own setting.
_subinterpreter_stack_size = 0


@atexit.register
def _refuse_late_starts() -> None:
    global _exiting_thread
    _exiting_thread = get_ident()
    if sys.is_finalizing():
        return  # the process's exit has stopped the other threads already
    with _starts.writer:
        pass
    if _running:
        with _running:
            pass


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_starts._at_fork_reinit)


def start_new_thread(
    function: Callable[..., object],
    args: tuple[Any, ...],
    kwargs: dict[str, Any] | None = None,
    /,
) -> int:
    """Run function(*args, **kwargs) on a new thread, and return the thread's ident.

    The process does not wait for the thread. An exception other than SystemExit goes to
    sys.unraisablehook.
    """
    if not callable(function):
        raise TypeError("first arg must be callable")
    if not isinstance(args, tuple):
        raise TypeError("2nd arg must be a tuple")
    if not (kwargs is None or isinstance(kwargs, dict)):
        raise TypeError("optional 3rd arg must be a dictionary")
    sys.audit("_thread.start_new_thread", function, args, kwargs)
    if not _interpreter.allows_threads():
        raise RuntimeError("thread is not supported for isolated subinterpreters")
    size = _chosen_stack_size()
    with _starts.reader:
        if _too_late():
            raise _interpreter.FinalizationError("can't create new thread at interpreter shutdown")
        call = function, args, kwargs or {}
        return _native.start_thread(call, size and max(size, _LEAST_STACK_SIZE), _running)


def _too_late() -> bool:
    if _exiting_thread is None:
        return sys.is_finalizing()
    return sys.is_finalizing() or _exiting_thread != get_ident() or _running is not None


def exit() -> NoReturn:
    """End the calling thread, by raising SystemExit."""
    raise SystemExit


def get_ident() -> int:
    """Return the calling thread's ident, which is also that of threading.get_ident()."""
    return int(_c.PyThread_get_thread_ident())


def get_native_id() -> int:
    """Return the kernel's number for the calling thread."""
    return int(_c.PyThread_get_thread_native_id())


def _chosen_stack_size() -> int:
    return int(_c.PyThread_get_stacksize()) if _interpreter.IS_MAIN else _subinterpreter_stack_size


def stack_size(size: int = 0, /) -> int:
    """Set the stack size of the threads that start_new_thread makes, and return the old one.

    0 is the platform's default.
    """
    global _subinterpreter_stack_size
    size = index(size)
    if abs(size) > sys.maxsize:
        raise OverflowError("size is too large")
    if size < 0:
        raise ValueError("size must be 0 or a positive value")
    if 0 < size < _LEAST_STACK_SIZE:
        raise ValueError(f"size not valid: {size} bytes; it must be at least {_LEAST_STACK_SIZE}")
    previous = _chosen_stack_size()
    if not _interpreter.IS_MAIN:
        _subinterpreter_stack_size = size
    elif _c.PyThread_set_stacksize(ctypes.c_size_t(size)) != 0:
        raise ValueError(f"size not valid: {size} bytes")
    return previous


def set_thread_name(name: str) -> None:
    """Name the calling thread for top and gdb. Linux keeps the first 15 bytes."""
    if not isinstance(name, str):
        raise TypeError(f"a thread's name must be str, not {type(name).__name__}")
    text = name.encode()
    if b"\0" in text:
        raise ValueError("embedded null character")
    if _c.pythread_set_thread_name(text) != 0:
        raise OSError("the operating system refused to name the thread")
