"""Pickling, as far as it goes for the classes of `threading`."""

from __future__ import annotations

from _thread import allocate_lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn, SupportsIndex


class PicklesLikeALock:
    """Is refused by pickle and copy, and accepted by a pickler that takes locks, such as dill.

    A standard lock goes along for that purpose alone. `_pickled_state` returns what the library
    holds, and `_unpickle_state` gives that to a new instance.
    """

    __slots__ = ()

    def _pickled_state(self) -> Any:
        return None

    def _unpickle_state(self, state: Any) -> None:
        pass

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        cls = type(self)
        if any(getattr(cls, name, None) is not getattr(object, name, None) for name in _OWN_WAYS):
            return super().__reduce_ex__(protocol)
        attributes = getattr(self, "__dict__", None) or None
        return _rebuild, (cls, allocate_lock(), self._pickled_state()), attributes

    def __copy__(self) -> NoReturn:
        raise TypeError(f"cannot copy {type(self).__name__!r} object")


# With either of these, a user's subclass has said how it is pickled.
_OWN_WAYS = ("__reduce__", "__getstate__")


def _rebuild(cls: type[PicklesLikeALock], _lock: object, state: Any) -> PicklesLikeALock:
    native: Any = next(base for base in cls.__mro__ if base.__module__ == "pythread._native")
    instance: PicklesLikeALock = native.__new__(cls)
    instance._unpickle_state(state)
    return instance
