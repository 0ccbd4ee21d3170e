"""Goes beneath a running interpreter. internal/cpython/seam/start.c is the other half."""

from __future__ import annotations

import ctypes
import itertools
import os
import threading
import time

from ._library import library_with_gil as _c

_PATIENCE_SECONDS = 5
_one_at_a_time = threading.RLock()


def _policy(number: int) -> str:
    """The name of a policy, or "" after the last. -1 stands for the one in force."""
    name = ctypes.c_void_p()
    length = _c.pythread_py_gil_policy(number, ctypes.byref(name))
    return ctypes.string_at(name, length).decode() if length else ""


def _call(name: str, *arguments: bytes) -> None:
    function = _c[name]
    function.restype = ctypes.c_char_p
    refusal = function(*arguments)
    if refusal:
        raise RuntimeError(f"pythread.activate() changed nothing: {refusal.decode()}")


def _progress(thread: str) -> int | None:
    """A thread's processor time in clock ticks, or None if it sleeps or has ended."""
    try:
        with open(f"/proc/self/task/{thread}/stat", "rb") as stat:
            fields = stat.read().rpartition(b")")[2].split()
    except (FileNotFoundError, ProcessLookupError):
        return None
    return None if fields[0] in b"SZX" else int(fields[11]) + int(fields[12])


def _outlast_the_loader() -> None:
    """Returns once every other thread has been seen to sleep or to make headway.

    One of them may be in the dynamic loader, about to fill in one of the interpreter's import
    slots. It would undo the library's entry there, and later hand one of its locks to libc.
    """
    others = set(os.listdir("/proc/self/task")) - {str(threading.get_native_id())}
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for thread, before in [(thread, _progress(thread)) for thread in others]:
        now = before
        while before is not None and now is not None and now < before + 2:
            if time.monotonic() > deadline:
                raise RuntimeError(
                    f"pythread.activate() changed nothing: thread {thread} neither runs nor "
                    "sleeps. Call it before starting threads, or use pythread run."
                )
            time.sleep(0.001)
            now = _progress(thread)


def activate(gil: str = "responsive") -> None:
    """Schedule this interpreter's GIL by a policy from now on, as `pythread run --gil` does.

    The waits of locks made from now on move to the library too. The program's types stay stock.
    Other threads may be running. It lasts until the process ends, and a forked child inherits it.

    Raises ValueError for an unknown policy, and RuntimeError, with nothing changed, where this
    cannot be done or another policy is in force.
    """
    if not hasattr(_c, "pythread_py_activate"):
        raise RuntimeError("pythread.activate() needs Linux and the direct build of the library")
    policies = list(itertools.takewhile(bool, map(_policy, itertools.count())))
    if gil not in policies:
        raise ValueError(f"unknown GIL policy {gil!r}; the policies are {', '.join(policies)}")
    with _one_at_a_time:
        if _policy(-1) not in (gil, "stock"):
            raise RuntimeError(f"the GIL policy is already {_policy(-1)!r}, and cannot change")
        _call("pythread_py_prepare")
        _outlast_the_loader()
        _call("pythread_py_activate", gil.encode())
