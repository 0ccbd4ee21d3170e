"""Barrier."""

from __future__ import annotations

from threading import BrokenBarrierError

from . import _native, _standard
from ._pickling import PicklesLikeALock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class _Gathering(_native.Barrier, PicklesLikeALock):
    """The library's barrier. Barrier does not derive from it, so that a subclass can be rebased."""

    def __init__(self, parties: int, has_action: bool) -> None:
        self.setup(parties, has_action)
        self.arguments = parties, has_action

    def _pickled_state(self) -> tuple[tuple[int, bool], bool]:
        return self.arguments, self.broken()

    def _unpickle_state(self, state: tuple[tuple[int, bool], bool]) -> None:
        arguments, broken = state
        self.setup(*arguments)
        if broken:
            self.abort()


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
        if isinstance(self, _standard.Barrier):  # a rebased subclass calls this by its global name
            _standard.Barrier.__init__(self, parties, action, timeout)  # type: ignore[arg-type]
            return
        if parties < 1:
            raise ValueError("parties must be >= 1")
        self._parties = parties
        self._action = action
        self._timeout = timeout
        self._barrier = _Gathering(parties, bool(action))

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        # The Barrier of multiprocessing and of its forks runs threading.Barrier's own code on
        # shared memory. Imported after install(), it gets this class as its base instead.
        if _standard.uses_private_condition(cls):
            cls.__bases__ = tuple(
                _standard.Barrier if base is Barrier else base for base in cls.__bases__
            )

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
