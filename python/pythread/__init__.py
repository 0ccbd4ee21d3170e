"""The primitives of `threading` and `_thread`, on libpythread.

Use them by name, or call `install()` to have `threading` hand them out. The library's C
functions are in `pythread.capi`.
"""

from threading import BrokenBarrierError

from ._activate import activate
from ._barrier import Barrier
from ._condition import Condition
from ._event import Event
from ._install import Installation, install, is_installed, uninstall
from ._library import library_path
from ._local import local
from ._locks import Lock, RLock, RWLock
from ._semaphore import BoundedSemaphore, Semaphore
from ._threads import (
    TIMEOUT_MAX,
    exit,
    get_ident,
    get_native_id,
    set_thread_name,
    stack_size,
    start_new_thread,
)
from ._version import VERSION

__version__ = VERSION

allocate_lock = Lock
LockType = Lock
error = RuntimeError

__all__ = [
    "TIMEOUT_MAX",
    "Barrier",
    "BoundedSemaphore",
    "BrokenBarrierError",
    "Condition",
    "Event",
    "Installation",
    "Lock",
    "LockType",
    "RLock",
    "RWLock",
    "Semaphore",
    "activate",
    "allocate_lock",
    "error",
    "exit",
    "get_ident",
    "get_native_id",
    "install",
    "is_installed",
    "library_path",
    "local",
    "set_thread_name",
    "stack_size",
    "start_new_thread",
    "uninstall",
]

# Reprs and tracebacks show where a user finds a class, not where it is written.
for _class in (
    *(Barrier, BoundedSemaphore, Condition, Event, Installation),
    *(Lock, RLock, RWLock, Semaphore, local),
):
    _class.__module__ = __name__
del _class
