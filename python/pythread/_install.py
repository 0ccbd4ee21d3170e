"""Puts the package's primitives in the place of those of `threading`."""

from __future__ import annotations

import _thread
import threading

from . import _green, _standard
from ._barrier import Barrier
from ._condition import Condition
from ._event import Event
from ._locks import Lock, RLock, standing_in
from ._semaphore import BoundedSemaphore, Semaphore

_REPLACEMENTS = {
    cls.__name__: cls
    for cls in (Lock, RLock, Condition, Semaphore, BoundedSemaphore, Event, Barrier)
}

_STOOD_IN_FOR: dict[type, type] = {Lock: _thread.LockType, RLock: _thread.RLock}

_displaced: dict[str, object] = {}
_changing = _thread.RLock()


class Installation:
    """What install() returns. As a context manager, it undoes that call on leaving."""

    def __init__(self, made_the_change: bool) -> None:
        self._made_the_change = made_the_change

    def __enter__(self) -> Installation:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._made_the_change:
            uninstall()


def install() -> Installation:
    """Make `threading` hand out this package's primitives. A second call changes nothing.

    Objects that exist, and names that were imported from `threading`, stay as they are.
    """
    if _standard.is_green():
        import warnings

        complaint = "pythread.install() does nothing: threading is patched to use green threads"
        warnings.warn(complaint, RuntimeWarning, stacklevel=2)
        return Installation(made_the_change=False)
    with _changing:
        if _displaced:
            return Installation(made_the_change=False)
        _green.watch(uninstall)
        _displaced.update({name: getattr(threading, name) for name in _REPLACEMENTS})
        _send_pickle_to(_standard.__name__, instead_of="threading")
        standing_in.update(_STOOD_IN_FOR)
        vars(threading).update(_REPLACEMENTS)
        return Installation(made_the_change=True)


def uninstall() -> None:
    """Undo install(), if it is in force. Objects that were made meanwhile go on working."""
    with _changing:
        for name, original in _displaced.items():
            if getattr(threading, name) is _REPLACEMENTS[name]:  # else another patch lies on top
                setattr(threading, name, original)
        standing_in.clear()
        _send_pickle_to("threading", instead_of=_standard.__name__)
        _displaced.clear()


def _send_pickle_to(module: str, instead_of: str) -> None:
    """pickle finds a class by its module and name, and multiprocessing.Manager pickles these."""
    for name, original in _displaced.items():
        if original is getattr(_standard, name, None) and original.__module__ == instead_of:
            original.__module__ = module


def is_installed() -> bool:
    """Return whether install() is in force."""
    return bool(_displaced)
