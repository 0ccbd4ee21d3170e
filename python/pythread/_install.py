"""Puts the package's primitives in the place of those of `threading`."""

from __future__ import annotations

import _thread
import threading

from ._barrier import Barrier
from ._condition import Condition
from ._event import Event
from ._locks import Lock, RLock
from ._semaphore import BoundedSemaphore, Semaphore

_REPLACEMENTS = {
    cls.__name__: cls
    for cls in (Lock, RLock, Condition, Semaphore, BoundedSemaphore, Event, Barrier)
}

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
    with _changing:
        if _displaced:
            return Installation(made_the_change=False)
        _displaced.update({name: getattr(threading, name) for name in _REPLACEMENTS})
        vars(threading).update(_REPLACEMENTS)
        return Installation(made_the_change=True)


def uninstall() -> None:
    """Undo install(), if it is in force. Objects that were made meanwhile go on working."""
    with _changing:
        vars(threading).update(_displaced)
        _displaced.clear()


def is_installed() -> bool:
    """Return whether install() is in force."""
    return bool(_displaced)
