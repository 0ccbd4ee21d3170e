"""Event."""

from __future__ import annotations

from . import _native
from ._condition import Condition
from ._locks import Lock
from ._pickling import PicklesLikeALock
from ._standard import describe, warn_of_old_name


class Event(_native.Event, PicklesLikeALock):
    """A flag that threads can wait for. A set wakes them even if a clear follows at once."""

    def __init__(self) -> None:
        _native.Event.clear(self)

    def isSet(self) -> bool:
        """The deprecated name of is_set."""
        warn_of_old_name("isSet", "is_set")
        return self.is_set()

    @property
    def _flag(self) -> bool:
        return _native.Event.is_set(self)

    @property
    def _cond(self) -> Condition:
        """For code that borrows threading.Event's private lock. The event itself has none."""
        lent: dict[str, Condition] = vars(self)
        return lent.get("_cond") or lent.setdefault("_cond", Condition(Lock()))

    def _at_fork_reinit(self) -> None:
        super()._at_fork_reinit()
        vars(self).pop("_cond", None)

    def _pickled_state(self) -> bool:
        return self._flag

    def _unpickle_state(self, state: bool) -> None:
        if state:
            _native.Event.set(self)

    def __repr__(self) -> str:
        return describe(self, "set" if self._flag else "unset")
