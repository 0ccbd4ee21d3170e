"""local: attributes that each thread has for itself.

One TSS key serves every instance, because a process has only about a thousand. It holds a
number for the thread, under which each instance files that thread's attributes.
"""

from __future__ import annotations

import _thread
import ctypes
from _weakref import ref
from itertools import count

from ._library import library_with_gil as _c

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn, TypeVar

    Local = TypeVar("Local", bound="local")

_c.PyThread_tss_alloc.restype = ctypes.c_void_p
_c.PyThread_tss_get.restype = ctypes.c_size_t
_key = ctypes.c_void_p(_c.PyThread_tss_alloc())
_numbers = count(1)
_MISSING = object()


class _Store:
    """What one instance holds for all threads."""

    __slots__ = ("__weakref__", "args", "by_thread", "kwargs")

    def __init__(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        self.args, self.kwargs = args, kwargs
        self.by_thread: dict[int, dict[str, Any]] = {}


class _Tenant:
    """A thread that has attributes somewhere, and takes them along when it ends."""

    # TSS has no destructors, so the interpreter's thread state owns each tenant.
    owner = _thread._local()

    def __init__(self) -> None:
        self.number = next(_numbers)
        self.stores: set[ref[_Store]] = set()
        self.tss = (_key, _c.PyThread_tss_get, _c.PyThread_tss_set)  # outlasts the globals

    def __del__(self) -> None:
        key, get, put = self.tss
        if get(key) == self.number:  # after a fork, another thread clears up
            put(key, None)
        for reference in self.stores.copy():
            store = reference()
            if store is not None:
                store.by_thread.pop(self.number, None)


def _move_in(store: _Store) -> dict[str, Any]:
    """Give the calling thread its empty attributes."""
    tenant: _Tenant | None = getattr(_Tenant.owner, "tenant", None)
    if tenant is None:
        tenant = _Tenant.owner.tenant = _Tenant()
    if _c.PyThread_tss_create(_key) or _c.PyThread_tss_set(_key, ctypes.c_void_p(tenant.number)):
        raise RuntimeError("can't allocate thread-specific storage")
    tenant.stores.add(ref(store, tenant.stores.discard))
    return store.by_thread.setdefault(tenant.number, {})


def _attributes(instance: local) -> dict[str, Any]:
    """Return the calling thread's attributes. Its first use runs __init__ again."""
    store: _Store = object.__getattribute__(instance, "_local__store")
    attributes = store.by_thread.get(_c.PyThread_tss_get(_key))
    if attributes is None:
        attributes = _move_in(store)
        try:
            type(instance).__init__(instance, *store.args, **store.kwargs)
        except BaseException:
            store.by_thread.pop(_c.PyThread_tss_get(_key), None)
            raise
    return attributes


def _class_decides(instance: local, name: str) -> bool:
    """Return whether the name is a property, a slot or another data descriptor."""
    for cls in type(instance).__mro__:
        found = cls.__dict__.get(name, _MISSING)
        if found is not _MISSING:
            return hasattr(type(found), "__set__") or hasattr(type(found), "__delete__")
    return False


def _refuse_dict(instance: local, name: str) -> None:
    if name == "__dict__":
        raise AttributeError(f"{type(instance).__name__!r} object attribute {name!r} is read-only")


class local:
    """An object whose attributes are separate in each thread."""

    __slots__ = ("__store", "__weakref__")

    def __new__(cls: type[Local], /, *args: Any, **kwargs: Any) -> Local:
        if (args or kwargs) and cls.__init__ is object.__init__:
            raise TypeError("Initialization arguments are not supported")
        self = super().__new__(cls)
        store = _Store(args, kwargs)
        object.__setattr__(self, "_local__store", store)
        _move_in(store)
        return self

    def __getattribute__(self, name: str) -> Any:
        attributes = _attributes(self)
        if name == "__dict__":
            return attributes
        if name in attributes and (type(self) is local or not _class_decides(self, name)):
            return attributes[name]
        return object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        attributes = _attributes(self)
        _refuse_dict(self, name)
        if _class_decides(self, name):
            object.__setattr__(self, name, value)
        else:
            attributes[name] = value

    def __delattr__(self, name: str) -> None:
        attributes = _attributes(self)
        _refuse_dict(self, name)
        if _class_decides(self, name):
            object.__delattr__(self, name)
        elif attributes.pop(name, _MISSING) is _MISSING:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"cannot pickle {type(self).__name__!r} object")
