"""Nothing leaks: no object, no reference and no memory."""

import contextlib
import ctypes
import gc
import sys
import threading
import weakref

import pythread
import pythread.capi
from obstacles import OBSTACLES
from support import Case, Worker, for_each, until

ROUNDS = 2000

OBJECTS = {
    "lock": pythread.Lock,
    "rlock": pythread.RLock,
    "rwlock": pythread.RWLock,
    "condition": pythread.Condition,
    "condition_on_lock": lambda: pythread.Condition(pythread.Lock()),
    "semaphore": pythread.Semaphore,
    "event": pythread.Event,
    "barrier": lambda: pythread.Barrier(1),
    "local": pythread.local,
}


class MallocInfo(ctypes.Structure):
    _fields_ = [("before", ctypes.c_int * 7), ("in_use", ctypes.c_int), ("after", ctypes.c_int * 2)]


mallinfo = ctypes.CDLL(None).mallinfo
mallinfo.restype = MallocInfo


def usage():
    gc.collect()
    return {
        "blocks": sys.getallocatedblocks(),
        "malloc": mallinfo().in_use // 32,
        **{repr(each): sys.getrefcount(each) for each in (None, True, False, pythread.Lock)},
    }


class Steady(Case):
    def assert_steady(self, action):
        for _ in range(2):  # the first round fills the caches
            before = usage()
            for _ in range(ROUNDS):
                action()
            drift = {name: count - before[name] for name, count in usage().items()}
        self.assertEqual({name: n for name, n in drift.items() if abs(n) > ROUNDS / 2}, {})


@for_each({name: lambda make=make: make for name, make in OBJECTS.items()})
class Objects(Steady):
    def check_it_goes_with_its_last_reference(self, make):
        gc.disable()
        self.addCleanup(gc.enable)
        self.assertIsNone(weakref.ref(make())())

    def check_making_many_leaves_nothing(self, make):
        self.assert_steady(make)


@for_each(OBSTACLES)
class Waits(Steady):
    def check_waits_that_fail_leave_nothing(self, obstacle):
        def fail():
            obstacle.wait(0)
            with self.assertRaises(OverflowError):
                obstacle.wait(1e100)

        self.assert_steady(fail)


class Operations(Steady):
    def test_calls_that_succeed_and_calls_that_raise(self):
        condition, semaphore = pythread.Condition(pythread.Lock()), pythread.BoundedSemaphore()
        event, rwlock, barrier = pythread.Event(), pythread.RWLock(), pythread.Barrier(1, list)
        failing = pythread.Barrier(1, lambda: 1 / 0)

        def operate():
            with condition, semaphore, rwlock.reader:
                condition.notify(2), condition.notify_all()
            event.set(), event.wait(), event.clear(), barrier.wait(), failing.reset()
            repr((condition, semaphore, event, rwlock, barrier))
            for mistake in condition.wait, condition.release, semaphore.release, failing.wait:
                with contextlib.suppress(RuntimeError, ValueError, ZeroDivisionError):
                    mistake()

        self.assert_steady(operate)

    def test_threads_and_their_attributes(self):
        data, done = pythread.local(), pythread.Semaphore(0)

        def visit(value):
            data.value = value
            done.release()

        self.assert_steady(lambda: (pythread.start_new_thread(visit, ([],)), done.acquire()))

    def test_a_leak_is_noticed(self):
        kept = []
        for leak in lambda: kept.append(pythread.Lock()), pythread.capi.PyThread_allocate_lock:
            self.assertRaises(AssertionError, self.assert_steady, leak)

    def test_a_cycle_through_an_action_or_a_lock_is_collected(self):
        class Owner(threading._PyRLock):
            def __init__(self):
                super().__init__()
                self.barrier = pythread.Barrier(1, self.release)
                self.condition = pythread.Condition(self)

        owner = weakref.ref(Owner())
        gc.collect()
        self.assertIsNone(owner())

    def test_the_woken_thread_may_drop_the_object_at_once(self):
        # A method would keep the event alive during the set, so this goes by its address.
        def primitive(event):
            field = id(event) + object.__basicsize__ + ctypes.sizeof(ctypes.c_void_p)
            return ctypes.POINTER(pythread.capi.pythread_event).from_address(field).contents

        class Mortal(pythread.Event):
            def __del__(self):
                freed_by.append(threading.current_thread())

        def own_and_wait():
            event = Mortal()
            primitives.append(primitive(event))
            return event.wait()

        for _ in range(200):
            freed_by, primitives = [], []
            waiter = Worker(own_and_wait)
            until(primitives.__len__)
            pythread.capi.pythread_event_set(primitives[0])
            self.assertEqual((waiter.result(), freed_by), (True, [waiter]))

    def test_a_reader_keeps_its_lock_alive(self):
        reader = pythread.RWLock().reader
        gc.collect()
        with reader:
            self.assertTrue(reader.locked())
