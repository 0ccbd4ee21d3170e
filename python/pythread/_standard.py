"""What the classes need to know of their counterparts in `threading`."""

from __future__ import annotations

import _thread
import sys
import threading

# These outlast install(), which rebinds the names in `threading`. Meanwhile pickle finds them here.
Barrier = threading.Barrier
BoundedSemaphore = threading.BoundedSemaphore
Condition = threading.Condition
Event = threading.Event
RLock = threading.RLock
Semaphore = threading.Semaphore


def is_green() -> bool:
    """Return whether gevent, eventlet or the like has put `threading` on green threads."""
    return not isinstance(vars(threading)["_allocate_lock"], type(len))


def refuses_nan() -> bool:
    """Return whether a timeout of NaN is an error. That changed within the releases of 3.14."""
    if is_green() or sys.version_info[:2] not in ((3, 13), (3, 14)):
        return sys.version_info >= (3, 14)
    condition = Condition(_thread.allocate_lock())
    try:
        with condition:
            condition.wait(float("nan"))
    except ValueError:
        return True
    return False


def uses_private_condition(cls: type) -> bool:
    """Return whether a subclass's own methods use `_cond`, and so need `threading`'s code."""
    codes = (getattr(member, "__code__", None) for member in vars(cls).values())
    return any("_cond" in code.co_names for code in codes if code)


def describe(instance: object, state: str) -> str:
    """Return the repr of a semaphore, an event or a barrier."""
    cls = type(instance)
    return f"<{cls.__module__}.{cls.__qualname__} at {id(instance):#x}: {state}>"


def describe_lock(instance: object, locked: bool, details: str = "") -> str:
    """Return the repr of a lock."""
    cls = type(instance)
    state = "locked" if locked else "unlocked"
    return f"<{state} {cls.__module__}.{cls.__qualname__} object {details}at {id(instance):#x}>"


def warn_of_old_name(old: str, new: str) -> None:
    """Warn the caller's caller, on the versions where `threading` does."""
    if sys.version_info >= (3, 10):
        _deprecate(f"{old}() is deprecated, use {new}() instead")


def object_to_rlock_arguments() -> None:
    """Do what this version's threading.RLock does about arguments."""
    if sys.version_info >= (3, 15):
        raise TypeError("RLock() takes no arguments")
    if sys.version_info >= (3, 13):
        _deprecate("Passing arguments to RLock is deprecated and will be removed in 3.15")


def _deprecate(message: str) -> None:
    import warnings

    warnings.warn(message, DeprecationWarning, stacklevel=4)
