"""Barrier."""

from __future__ import annotations

from threading import BrokenBarrierError

from . import _native, _standard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Barrier:
    """Lets threads through in groups of `parties`.

    The last of a group to arrive runs `action` before any goes on. `timeout` is the default of
    `wait`.
    """

    def __init__(
        self,
        parties: int,
        action: Callable[[], object] | None = None,
        timeout: float | None = None,
    ) -> None:
        if parties < 1:
            raise ValueError("parties must be > 0")
        self._parties = parties
        self._action = action
        self._timeout = timeout
        self._barrier = _native.Barrier()
        self._barrier.setup(parties, bool(action))

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        # multiprocessing.Barrier runs threading.Barrier's own code on shared memory. If it is
        # imported after install() it gets this class as its base, which works in one process.
        if cls.__module__ == "multiprocessing.synchronize":
            cls.__bases__ = (_standard.Barrier,)

    def wait(self, timeout: float | None = None) -> int:
        """Wait for the group, and return the caller's order of arrival, from 0.

        A timeout, or an action that raises, breaks the barrier.
        """
        index = self._barrier.wait(self._timeout if timeout is None else timeout, self._action)
        if index is None:
            raise BrokenBarrierError
        return index

    def reset(self) -> None:
        """Give present waiters BrokenBarrierError, and make the barrier whole for future ones."""
        self._barrier.reset()

    def abort(self) -> None:
        """Give present and future waiters BrokenBarrierError."""
        self._barrier.abort()

    @property
    def parties(self) -> int:
        """The size of a group."""
        return self._parties

    @property
    def n_waiting(self) -> int:
        """The number of threads in the group that is gathering."""
        return self._barrier.waiting()

    @property
    def broken(self) -> bool:
        """Whether the barrier is broken."""
        return self._barrier.broken()

    def __repr__(self) -> str:
        state = "broken" if self.broken else f"waiters={self.n_waiting}/{self.parties}"
        return _standard.describe(self, state)
