"""What the classes need to know of their counterparts in `threading`."""

import sys
import threading

# These outlast install(), which rebinds the names in `threading`.
Barrier = threading.Barrier
Semaphore = threading.Semaphore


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
        import warnings

        warnings.warn(f"{old}() is deprecated, use {new}() instead", DeprecationWarning, 3)
