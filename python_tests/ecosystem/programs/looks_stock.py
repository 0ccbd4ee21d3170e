"""Prints all that a program can see of the thread layer: types, attributes, signatures, errors."""

import _thread
import gc
import inspect
import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import threading


def show(label, call, *arguments):
    try:
        outcome = repr(call(*arguments))
    except Exception as error:
        outcome = f"{type(error).__name__}: {error}"
    print(label, re.sub(r"0x[0-9a-f]+|owner=\d+", "ADDRESS", outcome))


for make in (
    threading.Lock,
    threading.RLock,
    threading.Condition,
    threading.Semaphore,
    threading.Event,
    threading.local,
    queue.SimpleQueue,
):
    thing = make()
    kind = type(thing)
    print(kind.__module__, kind.__qualname__, kind.__mro__, sys.getsizeof(thing), dir(thing))
    print(gc.is_tracked(thing))
    show("repr", repr, thing)
    show("pickled", pickle.dumps, thing)
    for name, member in sorted(vars(kind).items()):
        if callable(member):
            show(name, repr, (member, member.__doc__))
            show(name, inspect.signature, member)

assert isinstance(threading.Lock(), _thread.LockType)
assert isinstance(threading.RLock(), _thread.RLock)
for lock in threading.Lock(), threading.RLock():
    for call in (
        "lock.release()",
        "lock.__exit__(None, None, None)",
        "lock.release(1)",
        "lock.acquire(1, 2, 3)",
        "lock.acquire(False, 1)",
        "lock.acquire(timeout=-2)",
        "lock.acquire(timeout=1e100)",
        "lock.acquire(timeout=float('nan'))",
        "lock.acquire(timeout='soon')",
        "lock.acquire(patience=1)",
        "type(lock).acquire(object())",
        "lock._release_save()",
        "lock._acquire_restore('no state')",
        "lock.acquire(blocking=True, timeout=1), lock",
        "lock.acquire(timeout=0.001), lock",
        "lock.acquire == lock.acquire, lock.acquire == lock.release",
        "lock.acquire == lock.acquire_lock, lock.acquire == lock.__enter__",
        "lock._at_fork_reinit(), lock",
    ):
        show(call, eval, call, {"lock": lock})

print(sys.thread_info, sys.getswitchinterval(), threading.stack_size(), threading.TIMEOUT_MAX)
print(sorted(name for name in sys.modules if "pythread" in name), sys.path[1:], sys.flags)
print(len(os.listdir("/proc/self/task")), signal.pthread_sigmask(signal.SIG_BLOCK, []))
print({number: signal.getsignal(number) for number in sorted(signal.valid_signals())})

# An interpreter that knows nothing of the tool can load what names these classes.
load = [sys.executable, "-c", "import pickle, sys; print(pickle.load(sys.stdin.buffer))"]
classes = pickle.dumps([threading.Event, threading.Condition, threading.Semaphore, queue.Queue])
print(subprocess.check_output(load, input=classes, env={}))
