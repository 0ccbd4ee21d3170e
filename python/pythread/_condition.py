"""Condition."""

from __future__ import annotations

import _thread
from types import MethodType

from . import _native
from ._locks import Lock, RLock
from ._pickling import PicklesLikeALock
from ._standard import warn_of_old_name

TYPE_CHECKING = False  # importing typing would double the time to import the package
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Result = TypeVar("Result")

_PLAIN_LOCKS = (Lock, _thread.LockType)


class _Waiters:
    """threading.Condition's `_waiters`, for code that counts them. A subclass may have its own."""

    def __get__(self, condition: Condition | None, _cls: type) -> object:
        return self if condition is None else (None,) * condition._waiting()


class Condition(_native.Condition, PicklesLikeALock):
    """A condition variable over any lock, by default a new RLock.

    Waiters are notified in arrival order.
    """

    acquire: Callable[..., bool]
    release: Callable[[], None]
    _waiters = _Waiters()

    def __init__(self, lock: Any = None) -> None:
        if lock is None:
            lock = RLock()
        self._lock = lock
        self.acquire = lock.acquire
        self.release = lock.release
        # The lock's own steps take the place of the three methods below, in the middle of
        # which an interrupt can land.
        steps: Any = self
        if type(lock) in _PLAIN_LOCKS:
            steps._is_owned = lock.locked
            steps._release_save = lock.release
            steps._acquire_restore = MethodType(_native.reacquire, lock.acquire)
            return
        if hasattr(lock, "_is_owned"):
            steps._is_owned = lock._is_owned
        if hasattr(lock, "_release_save"):
            steps._release_save = lock._release_save
        if hasattr(lock, "_acquire_restore"):
            steps._acquire_restore = lock._acquire_restore

    def _is_owned(self) -> bool:
        free = self._lock.acquire(False)
        if free:
            self._lock.release()
        return not free

    def _release_save(self) -> object:
        return self._lock.release()

    def _acquire_restore(self, state: object) -> None:
        self._lock.acquire()

    def _recursion_count(self) -> int:
        return int(self._lock._recursion_count())

    def _at_fork_reinit(self) -> None:
        self._lock._at_fork_reinit()
        self._forget_waiters()

    def locked(self) -> bool:
        """Return whether the lock is held."""
        return bool(self._lock.locked())

    def wait_for(self, predicate: Callable[[], Result], timeout: float | None = None) -> Result:
        """Wait until the predicate is true or the timeout passes, and return its last value."""
        result = predicate()
        if result:
            return result
        # The library's clock, which runs on where a test has frozen that of `time`.
        deadline = None if timeout is None else _native.monotonic() + timeout
        while True:
            self.wait(timeout)
            result = predicate()
            if deadline is not None:
                timeout = deadline - _native.monotonic()
            if result or not (timeout is None or timeout > 0):
                return result

    def notifyAll(self) -> None:
        """The deprecated name of notify_all."""
        warn_of_old_name("notifyAll", "notify_all")
        self.notify_all()

    def __repr__(self) -> str:
        return f"<Condition({self._lock}, {self._waiting()})>"
