"""Semaphore and BoundedSemaphore."""

from __future__ import annotations

from . import _native, _standard
from ._pickling import PicklesLikeALock

# Half of the library's range, to leave room for releases. Programs say "no limit" with more
# than this (sys.maxsize, math.inf), and cannot use it up.
_MOST_PERMITS = 1 << 45


class Semaphore(_native.Semaphore, PicklesLikeALock):
    """A counter of permits. It may be released past its initial value."""

    _bounded = False
    _surplus = 0
    _runs_threadings_code = False

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        # Such a subclass, like that in Celery's pool, counts for itself in `_value`.
        if _standard.uses_private_condition(cls):
            cls._runs_threadings_code = True
            type.__setattr__(cls, "_value", vars(cls).get("_value", 0))

    def __init__(self, value: int = 1) -> None:
        # Before Python 3.12, threading.BoundedSemaphore calls this by its global name.
        borrowed = isinstance(self, _standard.Semaphore)
        if borrowed or self._runs_threadings_code:
            _standard.Semaphore.__init__(self, value)  # type: ignore[arg-type]
            if not borrowed:
                self._delegate_to_threading()
            return
        if value < 0:
            raise ValueError("semaphore initial value must be >= 0")
        permits = int(min(value, _MOST_PERMITS))
        self._surplus = value - permits
        self._setup(permits, self._bounded)

    def _delegate_to_threading(self) -> None:
        self._delegate(_standard.BoundedSemaphore if self._bounded else _standard.Semaphore)

    def _pickled_state(self) -> tuple[int, int]:
        """The permits that there were at the start, as far as that matters, and those taken."""
        permits = self._permits()
        bound = int(min(vars(self)["_initial_value"], _MOST_PERMITS)) if self._bounded else permits
        return bound, bound - permits

    def _unpickle_state(self, state: tuple[int, int]) -> None:
        if self._runs_threadings_code:
            self._delegate_to_threading()
            return
        bound, taken = state
        self._setup(bound, self._bounded)
        for _ in range(taken):
            _native.Semaphore.acquire(self)

    @property
    def _value(self) -> int:
        return self._permits() + self._surplus

    def __repr__(self) -> str:
        return _standard.describe(self, f"value={self._value}")


class BoundedSemaphore(Semaphore):
    """A semaphore that raises ValueError for a release past its initial value."""

    _bounded = True

    def __init__(self, value: int = 1) -> None:
        super().__init__(value)
        self._initial_value = value

    def __repr__(self) -> str:
        return _standard.describe(self, f"value={self._value}/{self._initial_value}")
