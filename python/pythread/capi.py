"""Every function of pythread.h and pythread_sync.h, with its C types. The headers are the manual.

    lock = capi.PyThread_allocate_lock()
    capi.PyThread_acquire_lock(lock, capi.WAIT_LOCK)

These are plain ctypes calls: each releases the GIL, and none runs Python's signal handlers.
"""

from __future__ import annotations

import sys
from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char_p,
    c_int,
    c_longlong,
    c_size_t,
    c_uint,
    c_uint64,
    c_ulong,
    c_ulonglong,
    c_void_p,
)

from ._library import library

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WAIT_LOCK, NOWAIT_LOCK = 1, 0
PY_LOCK_FAILURE, PY_LOCK_ACQUIRED, PY_LOCK_INTR = 0, 1, 2
PY_TIMEOUT_MAX = c_longlong.in_dll(library, "PY_TIMEOUT_MAX").value
PYTHREAD_INVALID_THREAD_ID = c_ulong(-1).value
PYTHREAD_FOREVER = -1
PYTHREAD_SEM_VALUE_MAX = (1 << 46) - 1

PYTHREAD_OK = 0
PYTHREAD_TIMED_OUT = 1
PYTHREAD_INTERRUPTED = 2
PYTHREAD_BROKEN = 3
PYTHREAD_ERR_NULL = -1
PYTHREAD_ERR_NOT_LOCKED = -2
PYTHREAD_ERR_NOT_OWNER = -3
PYTHREAD_ERR_LOCK_NOT_HELD = -4
PYTHREAD_ERR_BOUND = -5
PYTHREAD_ERR_OVERFLOW = -6
PYTHREAD_ERR_INVALID = -7
PYTHREAD_ERR_DEADLOCK = -8
PYTHREAD_ERR_SYSTEM = -9

PyThread_type_lock = c_void_p
PyThread_ident_t = c_ulonglong
PyThread_handle_t = c_size_t
thread_routine = CFUNCTYPE(None, c_void_p)
pythread_barrier_action = CFUNCTYPE(c_int, c_void_p)


class Py_tss_t(Structure):
    _fields_ = (
        ("_is_initialized", c_int),
        ("_key", c_ulong if sys.platform == "win32" else c_uint),
    )


class pythread_lock(Structure):
    _fields_ = (("_words", c_uint64 * 4),)


class pythread_rlock(Structure):
    _fields_ = (("_words", c_uint64 * 8),)


class pythread_cond(Structure):
    _fields_ = (
        ("_lock", POINTER(pythread_lock)),
        ("_rlock", POINTER(pythread_rlock)),
        ("_words", c_uint64 * 6),
    )


class pythread_sem(Structure):
    _fields_ = (("_words", c_uint64 * 6),)


class pythread_event(Structure):
    _fields_ = (("_words", c_uint64 * 4),)


class pythread_barrier(Structure):
    _fields_ = (
        ("_parties", c_longlong),
        ("_action", pythread_barrier_action),
        ("_arg", c_void_p),
        ("_words", c_uint64 * 13),
    )


class pythread_rwlock(Structure):
    _fields_ = (("_words", c_uint64 * 8),)


#: Each function's name, with its result type and its argument types.
PROTOTYPES: dict[str, tuple[Any, tuple[Any, ...]]] = {}


def _declare(name: str, result: Any, *arguments: Any) -> Any:
    PROTOTYPES[name] = (result, arguments)
    function = library[name]
    function.restype, function.argtypes = result, arguments
    return function


_KEY = POINTER(Py_tss_t)
_LOCK = POINTER(pythread_lock)
_RLOCK = POINTER(pythread_rlock)
_COND = POINTER(pythread_cond)
_SEM = POINTER(pythread_sem)
_EVENT = POINTER(pythread_event)
_BARRIER = POINTER(pythread_barrier)
_RWLOCK = POINTER(pythread_rwlock)
_NUMBER = POINTER(c_uint64)
_WAIT = (c_longlong, c_int)  # timeout, intr_flag

# pythread.h
pythread_version = _declare("pythread_version", c_char_p)
pythread_policy = _declare("pythread_policy", c_char_p)
PyThread_allocate_lock = _declare("PyThread_allocate_lock", PyThread_type_lock)
PyThread_free_lock = _declare("PyThread_free_lock", None, PyThread_type_lock)
PyThread_acquire_lock = _declare("PyThread_acquire_lock", c_int, PyThread_type_lock, c_int)
PyThread_acquire_lock_timed = _declare(
    "PyThread_acquire_lock_timed", c_int, PyThread_type_lock, *_WAIT
)
PyThread_release_lock = _declare("PyThread_release_lock", None, PyThread_type_lock)
_PyThread_at_fork_reinit = _declare("_PyThread_at_fork_reinit", c_int, POINTER(PyThread_type_lock))
PyThread_init_thread = _declare("PyThread_init_thread", None)
PyThread_start_new_thread = _declare("PyThread_start_new_thread", c_ulong, thread_routine, c_void_p)
PyThread_start_joinable_thread = _declare(
    "PyThread_start_joinable_thread",
    c_int,
    thread_routine,
    c_void_p,
    POINTER(PyThread_ident_t),
    POINTER(PyThread_handle_t),
)
PyThread_join_thread = _declare("PyThread_join_thread", c_int, PyThread_handle_t)
PyThread_detach_thread = _declare("PyThread_detach_thread", c_int, PyThread_handle_t)
PyThread_exit_thread = _declare("PyThread_exit_thread", None)
PyThread_hang_thread = _declare("PyThread_hang_thread", None)
PyThread_get_thread_ident = _declare("PyThread_get_thread_ident", c_ulong)
PyThread_get_thread_ident_ex = _declare("PyThread_get_thread_ident_ex", PyThread_ident_t)
PyThread_get_thread_native_id = _declare("PyThread_get_thread_native_id", c_ulong)
PyThread_get_stacksize = _declare("PyThread_get_stacksize", c_size_t)
PyThread_set_stacksize = _declare("PyThread_set_stacksize", c_int, c_size_t)
PyThread_tss_alloc = _declare("PyThread_tss_alloc", _KEY)
PyThread_tss_free = _declare("PyThread_tss_free", None, _KEY)
PyThread_tss_create = _declare("PyThread_tss_create", c_int, _KEY)
PyThread_tss_is_created = _declare("PyThread_tss_is_created", c_int, _KEY)
PyThread_tss_delete = _declare("PyThread_tss_delete", None, _KEY)
PyThread_tss_set = _declare("PyThread_tss_set", c_int, _KEY, c_void_p)
PyThread_tss_get = _declare("PyThread_tss_get", c_void_p, _KEY)
PyThread_create_key = _declare("PyThread_create_key", c_int)
PyThread_delete_key = _declare("PyThread_delete_key", None, c_int)
PyThread_set_key_value = _declare("PyThread_set_key_value", c_int, c_int, c_void_p)
PyThread_get_key_value = _declare("PyThread_get_key_value", c_void_p, c_int)
PyThread_delete_key_value = _declare("PyThread_delete_key_value", None, c_int)
PyThread_ReInitTLS = _declare("PyThread_ReInitTLS", None)

# pythread_sync.h
pythread_strerror = _declare("pythread_strerror", c_char_p, c_int)
pythread_set_thread_name = _declare("pythread_set_thread_name", c_int, c_char_p)
pythread_lock_init = _declare("pythread_lock_init", c_int, _LOCK)
pythread_lock_reinit = _declare("pythread_lock_reinit", c_int, _LOCK)
pythread_lock_acquire = _declare("pythread_lock_acquire", c_int, _LOCK, *_WAIT)
pythread_lock_release = _declare("pythread_lock_release", c_int, _LOCK)
pythread_lock_locked = _declare("pythread_lock_locked", c_int, _LOCK)
pythread_rlock_init = _declare("pythread_rlock_init", c_int, _RLOCK)
pythread_rlock_reinit = _declare("pythread_rlock_reinit", c_int, _RLOCK)
pythread_rlock_acquire = _declare("pythread_rlock_acquire", c_int, _RLOCK, *_WAIT)
pythread_rlock_release = _declare("pythread_rlock_release", c_int, _RLOCK)
pythread_rlock_is_owned = _declare("pythread_rlock_is_owned", c_int, _RLOCK)
pythread_rlock_holder = _declare("pythread_rlock_holder", c_int, _RLOCK, _NUMBER, _NUMBER)
pythread_rlock_release_save = _declare("pythread_rlock_release_save", c_int, _RLOCK, _NUMBER)
pythread_rlock_acquire_restore = _declare(
    "pythread_rlock_acquire_restore", c_int, _RLOCK, c_uint64, *_WAIT
)
pythread_cond_init = _declare("pythread_cond_init", c_int, _COND, _LOCK)
pythread_cond_init_rlock = _declare("pythread_cond_init_rlock", c_int, _COND, _RLOCK)
pythread_cond_reinit = _declare("pythread_cond_reinit", c_int, _COND)
pythread_cond_wait = _declare("pythread_cond_wait", c_int, _COND, *_WAIT)
pythread_cond_notify = _declare("pythread_cond_notify", c_int, _COND, c_longlong)
pythread_cond_notify_all = _declare("pythread_cond_notify_all", c_int, _COND)
pythread_cond_waiting = _declare("pythread_cond_waiting", c_int, _COND)
pythread_sem_init = _declare("pythread_sem_init", c_int, _SEM, c_longlong)
pythread_sem_init_bounded = _declare("pythread_sem_init_bounded", c_int, _SEM, c_longlong)
pythread_sem_reinit = _declare("pythread_sem_reinit", c_int, _SEM)
pythread_sem_acquire = _declare("pythread_sem_acquire", c_int, _SEM, *_WAIT)
pythread_sem_release = _declare("pythread_sem_release", c_int, _SEM, c_longlong)
pythread_sem_value = _declare("pythread_sem_value", c_longlong, _SEM)
pythread_event_init = _declare("pythread_event_init", c_int, _EVENT)
pythread_event_reinit = _declare("pythread_event_reinit", c_int, _EVENT)
pythread_event_set = _declare("pythread_event_set", c_int, _EVENT)
pythread_event_clear = _declare("pythread_event_clear", c_int, _EVENT)
pythread_event_is_set = _declare("pythread_event_is_set", c_int, _EVENT)
pythread_event_wait = _declare("pythread_event_wait", c_int, _EVENT, *_WAIT)
pythread_barrier_init = _declare(
    "pythread_barrier_init", c_int, _BARRIER, c_longlong, pythread_barrier_action, c_void_p
)
pythread_barrier_reinit = _declare("pythread_barrier_reinit", c_int, _BARRIER)
pythread_barrier_wait = _declare("pythread_barrier_wait", c_int, _BARRIER, POINTER(c_int), *_WAIT)
pythread_barrier_abort = _declare("pythread_barrier_abort", c_int, _BARRIER)
pythread_barrier_reset = _declare("pythread_barrier_reset", c_int, _BARRIER)
pythread_barrier_broken = _declare("pythread_barrier_broken", c_int, _BARRIER)
pythread_barrier_parties = _declare("pythread_barrier_parties", c_int, _BARRIER)
pythread_barrier_waiting = _declare("pythread_barrier_waiting", c_int, _BARRIER)
pythread_rwlock_init = _declare("pythread_rwlock_init", c_int, _RWLOCK)
pythread_rwlock_reinit = _declare("pythread_rwlock_reinit", c_int, _RWLOCK)
pythread_rwlock_acquire_read = _declare("pythread_rwlock_acquire_read", c_int, _RWLOCK, *_WAIT)
pythread_rwlock_release_read = _declare("pythread_rwlock_release_read", c_int, _RWLOCK)
pythread_rwlock_acquire_write = _declare("pythread_rwlock_acquire_write", c_int, _RWLOCK, *_WAIT)
pythread_rwlock_release_write = _declare("pythread_rwlock_release_write", c_int, _RWLOCK)
pythread_rwlock_holders = _declare("pythread_rwlock_holders", c_int, _RWLOCK, _NUMBER, _NUMBER)
