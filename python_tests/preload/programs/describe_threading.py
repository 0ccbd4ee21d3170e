"""Prints all that a program can learn of its locks and threads, for comparison with stock."""

import _thread
import copy
import ctypes
import gc
import inspect
import multiprocessing
import pickle
import queue
import re
import signal
import sys
import threading
import weakref


def outcome(function, *arguments, **keywords):
    try:
        result = function(*arguments, **keywords)
    except Exception as error:
        result = error
    return re.sub(r"0x[0-9a-f]+|\d{6,}", "N", repr(result))


def describe_type(made):
    kind = type(made)
    print(kind, kind.__mro__, kind.__flags__ & ~(1 << 19), sys.getsizeof(made))  # a cache's flag
    for name, member in sorted(vars(kind).items()):
        print(name, type(member), outcome(inspect.signature, member), member.__doc__)
    print(outcome(pickle.dumps, made), outcome(pickle.dumps, kind), outcome(copy.copy, made))


def describe_calls(lock):
    print(outcome(lock.release), outcome(lock.acquire, False, 1), outcome(lock.acquire, timeout=-2))
    print(outcome(lock.acquire, 1, 2, 3), outcome(lock.acquire, wait=1), outcome(lock.acquire, "x"))
    print(outcome(lock.acquire, timeout=float("nan")), outcome(lock.acquire, timeout=1e100))
    print(outcome(lock.acquire, False), outcome(lock.acquire, True, 0.001), outcome(repr, lock))
    print(outcome(lock.release, 1), outcome(lock.__exit__, None, None, None))


class Falsy:
    def __bool__(self):
        print("asked")
        return False


def describe_acquires(lock):
    """Each way to call acquire, on a free and on a held lock, often enough to be specialised."""
    kind, marker = type(lock), Falsy()
    print(lock.acquire == lock.__enter__, lock.acquire == getattr(lock, "acquire_lock", None))
    calls = [
        lambda: lock.acquire(False),
        lambda: lock.acquire(*[False], **{}),
        lambda: lock.acquire(blocking=False),
        lambda: lock.acquire(False, timeout=-1),
        lambda: lock.acquire(False, timeout=1),
        lambda: lock.acquire(False, blocking=False),
        lambda: lock.acquire(timeout=0, blocking=True),
        lambda: kind.acquire(lock, False),
        lambda: kind.acquire(None),
        lambda: kind.acquire(),
    ]
    for call in calls:
        results = set()
        for _ in range(100):
            results.add((outcome(call), outcome(call), outcome(repr, lock)))
            while outcome(lock.release) == "None":
                pass
        print(results)
    with lock as entered:
        print(entered, outcome(repr, lock), getattr(lock, "_is_owned", bool)())
        print(in_another_thread(lock.acquire, False), in_another_thread(lock.acquire, True, 0.001))
        before = sys.getrefcount(marker)
        outcome(lock.acquire, marker), outcome(lock.acquire, blocking=marker, timeout=marker)
        gc.collect()
        print(sys.getrefcount(marker) - before)


def in_another_thread(*call):
    results = []
    thread = threading.Thread(target=lambda: results.append(outcome(*call)))
    thread.start()
    thread.join()
    return results


class Counted(_thread.RLock):
    made = 0

    def __init__(self):
        Counted.made += 1


def handler(*_):
    pass


print(sorted(sys.modules), sys.thread_info, sys.getswitchinterval(), threading.TIMEOUT_MAX)
print(outcome(list, (threading.Lock, threading.RLock, threading.Thread, threading.local)))
for maker in threading.Lock, threading.RLock, threading.Condition, queue.SimpleQueue:
    describe_type(maker())
for maker in threading.Lock, threading.RLock, Counted:
    describe_calls(maker())
    describe_acquires(maker())
    gone = weakref.ref(maker())
    gc.collect()
    print(gone(), Counted.made)
print(outcome(threading.stack_size, 1), threading.stack_size(1 << 20), threading.stack_size())

signal.signal(signal.SIGUSR1, handler)
ctypes.pythonapi.PyOS_getsig.restype = ctypes.c_void_p
start = ctypes.cast(ctypes.pythonapi.PyEval_RestoreThread, ctypes.c_void_p).value
print(signal.getsignal(signal.SIGUSR1) is handler, ctypes.pythonapi.PyOS_getsig(10) - start)

context = multiprocessing.get_context("fork")
shared = context.Semaphore(0)
child = context.Process(target=shared.release)
child.start()
print(shared.acquire(timeout=60), shared.get_value(), child.join())
