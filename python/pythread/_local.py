"""local: attributes that each thread has for itself.

One thread-specific key serves every instance, because a process has only about a thousand. It
holds a token for the thread, under which each instance files that thread's attributes. The library
looks them up, and comes here only on a thread's first use of an instance.
"""

from __future__ import annotations

import sys
from _weakref import ref

from . import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn, TypeVar

    Local = TypeVar("Local", bound="local")


class _Tenant:
    """A thread that has attributes somewhere, and takes them along when it ends."""

    key = _native.Key()
    # On the class, because the exit may have emptied the module before a tenant ends.
    free_threaded = "free-threading" in sys.version
    is_finalizing = staticmethod(sys.is_finalizing)

    def __init__(self) -> None:
        self.token = object()
        self.stores: set[ref[_Store]] = set()

    @classmethod
    def calling(cls) -> _Tenant:
        """Return the calling thread, with its token under the key."""
        # A key has no destructor, so the interpreter's thread state owns each tenant.
        owner = _native.thread_state_dict()
        tenant: _Tenant = owner.get(cls) or owner.setdefault(cls, cls())
        cls.key.set(tenant.token)
        return tenant

    def __del__(self) -> None:
        if self.key.get() is self.token:  # after a fork, another thread clears up
            self.key.clear()
        if self.free_threaded and self.is_finalizing():
            # CPython may have handed a store's dictionary lock to a thread that the exit then
            # stopped for good. The attributes go with their instance instead.
            return
        for reference in self.stores.copy():
            store = reference()
            if store is not None:
                store.by_token.pop(self.token, None)


class _Store:
    """What one instance holds for all threads."""

    __slots__ = ("__weakref__", "args", "by_token", "kwargs")

    def __init__(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        self.args, self.kwargs = args, kwargs
        self.by_token: dict[object, dict[str, Any]] = {}

    def admit(self, tenant: _Tenant) -> dict[str, Any]:
        """Give a thread its empty attributes."""
        tenant.stores.add(ref(self, tenant.stores.discard))
        return self.by_token.setdefault(tenant.token, {})

    def move_in(self, instance: local) -> dict[str, Any]:
        """Return the calling thread's attributes, after running __init__ for them."""
        tenant = _Tenant.calling()
        if tenant.token in self.by_token:  # the thread state came here from another thread
            return self.by_token[tenant.token]
        try:
            attributes = self.admit(tenant)
            type(instance).__init__(instance, *self.args, **self.kwargs)
        except BaseException:
            self.by_token.pop(tenant.token, None)
            raise
        return attributes


class local(_native.Local):
    """An object whose attributes are separate in each thread."""

    __slots__ = ("__weakref__",)

    def __new__(cls: type[Local], /, *args: Any, **kwargs: Any) -> Local:
        if (args or kwargs) and cls.__init__ is object.__init__:
            raise TypeError("Initialization arguments are not supported")
        store = _Store(args, kwargs)
        store.admit(_Tenant.calling())
        return super().__new__(cls, _Tenant.key, store.by_token, store.move_in, local)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"cannot pickle {type(self).__name__!r} object")
