"""Every way to block, behind one interface.

wait(timeout) blocks and returns whether it got through, and leaves nothing held. clear() lets one
wait through. waiting() is how many waiters the object counts, if it counts them.
"""

import threading

import pythread
from support import Worker


class Obstacle:
    def waiting(self):
        return 0


class HeldLock(Obstacle):
    def __init__(self, wanted, held=None):
        self.wanted = wanted
        self.done = threading.Event()
        self.holder = Worker(self.hold, held or wanted)

    def hold(self, lock):
        with lock:
            self.done.wait()

    def wait(self, timeout=None):
        acquired = self.wanted.acquire(timeout=-1 if timeout is None else timeout)
        if acquired:
            self.wanted.release()
        return acquired

    def clear(self):
        self.done.set()
        self.holder.result()


class EmptySemaphore(Obstacle):
    def __init__(self, kind):
        self.semaphore = kind(1)
        self.semaphore.acquire()

    def wait(self, timeout=None):
        return self.semaphore.acquire(timeout=timeout)

    def clear(self):
        self.semaphore.release()


class UnsetEvent(Obstacle):
    def __init__(self):
        self.event = pythread.Event()

    def wait(self, timeout=None):
        return self.event.wait(timeout)

    def clear(self):
        self.event.set()
        self.event.clear()


class QuietCondition(Obstacle):
    def __init__(self, lock):
        self.condition = pythread.Condition(lock)

    def wait(self, timeout=None):
        with self.condition:  # leaving raises if the wait lost the lock
            return self.condition.wait(timeout)

    def clear(self):
        with self.condition:
            self.condition.notify()

    def waiting(self):
        return self.condition._waiting()


class HalfBarrier(Obstacle):
    def __init__(self):
        self.barrier = pythread.Barrier(2)

    def wait(self, timeout=None):
        try:
            return self.barrier.wait(timeout) == 0
        except threading.BrokenBarrierError:
            self.barrier.reset()
            return False

    def clear(self):
        self.barrier.wait()

    def waiting(self):
        return self.barrier.n_waiting


def _rwlock(wanted, held):
    lock = pythread.RWLock()
    return HeldLock(getattr(lock, wanted), getattr(lock, held))


OBSTACLES = {
    "lock": lambda: HeldLock(pythread.Lock()),
    "rlock": lambda: HeldLock(pythread.RLock()),
    "reader": lambda: _rwlock("reader", held="writer"),
    "writer": lambda: _rwlock("writer", held="reader"),
    "semaphore": lambda: EmptySemaphore(pythread.Semaphore),
    "bounded_semaphore": lambda: EmptySemaphore(pythread.BoundedSemaphore),
    "event": UnsetEvent,
    "condition_on_rlock": lambda: QuietCondition(pythread.RLock()),
    "condition_on_lock": lambda: QuietCondition(pythread.Lock()),
    "condition_on_standard_rlock": lambda: QuietCondition(threading.RLock()),
    "condition_on_standard_lock": lambda: QuietCondition(threading.Lock()),
    "barrier": HalfBarrier,
}

# Everything that a with block holds alone.
MUTEXES = {
    "lock": pythread.Lock,
    "rlock": pythread.RLock,
    "writer": lambda: pythread.RWLock().writer,
    "semaphore": pythread.Semaphore,
    "bounded_semaphore": pythread.BoundedSemaphore,
    "condition": pythread.Condition,
    "condition_on_standard_lock": lambda: pythread.Condition(threading.Lock()),
}

PLAIN_AND_REENTRANT_LOCKS = {
    "lock": pythread.Lock,
    "rlock": pythread.RLock,
    "standard_lock": threading.Lock,
    "standard_rlock": threading.RLock,
}


def is_free(mutex):
    """Ask from another thread, to which a reentrant lock does not give way."""

    def attempt():
        acquired = mutex.acquire(False)
        if acquired:
            mutex.release()
        return acquired

    return Worker(attempt).result()
