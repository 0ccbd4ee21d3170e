"""Semaphore and BoundedSemaphore."""

from __future__ import annotations

from . import _native, _standard

# Half of the library's range, to leave room for releases. Programs say "no limit" with more
# than this (sys.maxsize, math.inf), and cannot use it up.
_MOST_PERMITS = 1 << 45


class Semaphore(_native.Semaphore):
    """A counter of permits. It may be released past its initial value."""

    _bounded = False
    _surplus = 0

    def __init__(self, value: int = 1) -> None:
        if isinstance(self, _standard.Semaphore):
            # Before Python 3.12, threading.BoundedSemaphore calls this by its global name.
            _standard.Semaphore.__init__(self, value)
            return
        if value < 0:
            raise ValueError("semaphore initial value must be >= 0")
        permits = int(min(value, _MOST_PERMITS))
        self._surplus = value - permits
        self._setup(permits, self._bounded)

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
