"""Living with gevent and eventlet, when they patch `threading` after install().

Their green threads share one real thread, so a wait in the library would stop them all, and an
RLock could not tell them apart. Neither announces its patch, so the package looks for it whenever
it makes an RLock or is about to sleep.
"""

from __future__ import annotations

import threading

from . import _native, _standard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TURN_SECONDS = 0.001

_uninstall: Callable[[], None] | None = None


def watch(uninstall: Callable[[], None]) -> None:
    """Start looking, for good: objects and imported names outlast uninstall()."""
    global _uninstall
    _uninstall = uninstall
    _native.set_give_way(_give_way)


def took_over() -> bool:
    """Return whether green threads came after install(), and if so, leave `threading` to them."""
    if _uninstall is None or not _standard.is_green():
        return False
    _uninstall()
    return True


def rlock() -> object:
    """Return a reentrant lock that tells green threads apart."""
    return vars(threading)["_PyRLock"]()


def _give_way() -> bool:
    """Let the other green threads run for a moment, and return whether there are any."""
    if not took_over():
        return False
    green_lock = vars(threading)["_allocate_lock"]()
    green_lock.acquire()
    green_lock.acquire(True, _TURN_SECONDS)
    return True
