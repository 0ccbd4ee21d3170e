"""use_ctypes.py LIBRARY MODE: the loaded library and the interpreter keep separate state."""

import ctypes
import sys
import threading

library = ctypes.CDLL(sys.argv[1], getattr(ctypes, sys.argv[2]))
library.PyThread_allocate_lock.restype = library.PyThread_tss_alloc.restype = ctypes.c_void_p
library.PyThread_get_stacksize.restype = ctypes.c_size_t

library.PyThread_init_thread()
lock = ctypes.c_void_p(library.PyThread_allocate_lock())
assert library._PyThread_at_fork_reinit(ctypes.byref(lock)) == 0
assert library.pythread_lock_locked(lock) == 0
assert [library.PyThread_acquire_lock(lock, 0) for _ in range(2)] == [1, 0]
library.PyThread_release_lock(lock)
library.PyThread_free_lock(lock)

key = ctypes.c_void_p(library.PyThread_tss_alloc())
assert library.PyThread_tss_create(key) == 0
library.PyThread_tss_free(key)

assert library.PyThread_set_stacksize(ctypes.c_size_t(2 << 20)) == 0
assert threading.stack_size(1 << 20) == 0
assert library.PyThread_get_stacksize() == 2 << 20
