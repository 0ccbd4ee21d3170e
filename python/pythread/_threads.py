"""The thread functions of `_thread`, on the library's threads."""

from __future__ import annotations

import _thread
import atexit
import ctypes
import os
import sys
from _operator import index

from . import _native
from ._library import library_with_gil as _c
from ._locks import RWLock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

TIMEOUT_MAX = _thread.TIMEOUT_MAX

_c.PyThread_get_thread_ident.restype = ctypes.c_ulong
_c.PyThread_get_thread_native_id.restype = ctypes.c_ulong
_c.PyThread_get_stacksize.restype = ctypes.c_size_t

# A thread that reached the interpreter after finalisation would crash it. So each start holds
# this for reading, and the exit waits for them and then refuses new ones from other threads.
_starts = RWLock()
_exiting_thread: int | None = None


@atexit.register
def _refuse_late_starts() -> None:
    global _exiting_thread
    _exiting_thread = get_ident()
    with _starts.writer:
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
    with _starts.reader:
        if sys.is_finalizing() or _exiting_thread not in (None, get_ident()):
            raise RuntimeError("can't create new thread at interpreter shutdown")
        return _native.start_thread(function, args, kwargs or {})


def exit() -> NoReturn:
    """End the calling thread, by raising SystemExit."""
    raise SystemExit


def get_ident() -> int:
    """Return the calling thread's ident, which is also that of threading.get_ident()."""
    return int(_c.PyThread_get_thread_ident())


def get_native_id() -> int:
    """Return the kernel's number for the calling thread."""
    return int(_c.PyThread_get_thread_native_id())


def stack_size(size: int = 0, /) -> int:
    """Set the stack size of the threads that start_new_thread makes, and return the old one.

    0 is the platform's default.
    """
    size = index(size)
    if abs(size) > sys.maxsize:
        raise OverflowError("size is too large")
    if size < 0:
        raise ValueError("size must be 0 or a positive value")
    previous = int(_c.PyThread_get_stacksize())
    if _c.PyThread_set_stacksize(ctypes.c_size_t(size)) != 0:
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
