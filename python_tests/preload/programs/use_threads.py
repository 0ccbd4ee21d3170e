"""use_threads.py [LIBRARY MODE]: uses each part of the thread layer, after any ctypes load."""

import ctypes
import queue
import sys
import threading

if len(sys.argv) > 1:
    ctypes.CDLL(sys.argv[1], getattr(ctypes, sys.argv[2]))

threading.stack_size(1 << 20)
results = queue.SimpleQueue()
worker = threading.Thread(target=lambda: results.put(threading.get_native_id()))
worker.start()
worker.join()
assert results.get() == worker.native_id

for lock in threading.Lock(), threading.RLock():
    assert lock.acquire(timeout=1)
    lock.release()
    if hasattr(lock, "_at_fork_reinit"):
        lock._at_fork_reinit()
print("used threads")
