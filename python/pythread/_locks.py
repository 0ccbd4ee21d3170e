"""Lock, RLock and RWLock."""

from __future__ import annotations

from . import _green, _native, _standard
from ._pickling import PicklesLikeALock
from ._standard import describe_lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

#: While install() is in force, the type of `_thread` that each class stands in for.
standing_in: dict[type, type] = {}


class _StandIn(PicklesLikeALock):
    """Passes a check for `_thread`'s type, as a proxy does, while it is handed out as one."""

    __slots__ = ()

    @property
    def __class__(self) -> type:
        return standing_in.get(type(self), type(self))

    @__class__.setter
    def __class__(self, cls: type) -> None:
        vars(object)["__class__"].__set__(self, cls)


@_native.adopt_methods
class Lock(_native.Lock, _StandIn):
    """A lock that is not reentrant, and that any thread may release."""

    __slots__ = ("__weakref__",)

    acquire_lock = _native.Lock.acquire
    release_lock = _native.Lock.release
    locked_lock = _native.Lock.locked

    def __init__(self) -> None:
        """Make an unlocked lock."""

    def _pickled_state(self) -> bool:
        return self.locked()

    def _unpickle_state(self, state: bool) -> None:
        if state:
            _native.Lock.acquire(self)

    def __repr__(self) -> str:
        return describe_lock(self, self.locked())


@_native.adopt_methods
class RLock(_native.RLock, _StandIn):
    """A lock that its owner may acquire again, and that only its owner may release."""

    __slots__ = ("__weakref__",)

    def __new__(cls, /, *args: Any, **kwargs: Any) -> Any:
        if cls is RLock:
            if args or kwargs:
                _standard.object_to_rlock_arguments()
            if _green.took_over():
                return _green.rlock()
        return super().__new__(cls)

    def locked(self) -> bool:
        """Return whether any thread holds the lock."""
        return self._holder()[1] > 0

    def _recursion_count(self) -> int:
        return self._holder()[1] if self._is_owned() else 0

    def _pickled_state(self) -> int:
        return self._holder()[1]

    def _unpickle_state(self, state: int) -> None:
        if state:
            self._acquire_restore((state, 0))

    def __repr__(self) -> str:
        owner, count = self._holder()
        return describe_lock(self, count > 0, f"owner={owner} count={count} ")


class ReadLock(_native.ReadLock):
    """The side of an RWLock that many threads may hold at once."""

    __slots__ = ("__weakref__",)

    def locked(self) -> bool:
        """Return whether there are readers."""
        return self._holders()[1] > 0

    def __repr__(self) -> str:
        return describe_lock(self, self.locked())


class WriteLock(_native.WriteLock):
    """The side of an RWLock that one thread holds alone, and only that thread may release."""

    __slots__ = ("__weakref__",)

    def locked(self) -> bool:
        """Return whether there is a writer."""
        return self._holders()[0] != 0

    def __repr__(self) -> str:
        return describe_lock(self, self.locked())


class RWLock:
    """A lock for many readers or one writer, in which neither side starves.

    `reader` and `writer` each have the methods of a Lock. Neither is reentrant.
    """

    __slots__ = ("__weakref__", "reader", "writer")

    def __init__(self) -> None:
        self.writer = WriteLock()
        self.reader = ReadLock(self.writer)

    def _at_fork_reinit(self) -> None:
        self.writer._at_fork_reinit()

    def __repr__(self) -> str:
        writer, readers = self.writer._holders()
        return describe_lock(self, bool(writer or readers), f"writer={writer} readers={readers} ")
