"""The types as a user meets them: signatures, subclasses, mixing, and what threading lacks."""

import contextlib
import copy
import inspect
import math
import pickle
import sys
import threading
import warnings

import pythread
from obstacles import MUTEXES, PLAIN_AND_REENTRANT_LOCKS, is_free
from support import Case, Worker, for_each, until

PYTHON_CLASSES = ("Condition", "Semaphore", "BoundedSemaphore", "Event", "Barrier")


class LikeThreading(Case):
    def test_every_public_name_has_the_same_signature(self):
        def parameters(function):
            listed = list(inspect.signature(function).parameters.values())[1:]
            return [(each.name, each.default, each.kind) for each in listed]

        for class_name in PYTHON_CLASSES:
            ours, theirs = getattr(pythread, class_name), getattr(threading, class_name)
            for name in ["__init__", *(name for name in dir(theirs) if name[0] != "_")]:
                with self.subTest(f"{class_name}.{name}"):
                    mine = getattr(ours, name)
                    if callable(getattr(theirs, name)):
                        self.assertEqual(parameters(mine), parameters(getattr(theirs, name)))

    def test_the_locks_have_every_public_name(self):
        for name in "Lock", "RLock":
            public = {each for each in dir(getattr(threading, name)()) if each[0] != "_"}
            self.assertLessEqual(public, set(dir(getattr(pythread, name)())))
        self.assertRaises(TypeError, pythread.Lock, 1)

    def test_reprs(self):
        lock = pythread.RLock()
        lock.acquire()
        held = (
            f"<locked pythread.RLock object owner={threading.get_ident()} count=1 at {id(lock):#x}>"
        )
        self.assertEqual(repr(pythread.Condition(lock)), f"<Condition({held}, 0)>")
        for subject, state in [
            (pythread.Semaphore(2), "Semaphore at {:#x}: value=2"),
            (pythread.BoundedSemaphore(2), "BoundedSemaphore at {:#x}: value=2/2"),
            (pythread.Event(), "Event at {:#x}: unset"),
            (pythread.Barrier(3), "Barrier at {:#x}: waiters=0/3"),
        ]:
            self.assertEqual(repr(subject), f"<pythread.{state.format(id(subject))}>")

    def test_old_names_warn_as_they_do_in_threading(self):
        def complaints(module):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                self.assertFalse(module.Event().isSet())
                self.assertRaises(RuntimeError, lambda: module.Condition().notifyAll())
            return [(each.category, str(each.message), each.lineno) for each in caught]

        self.assertEqual(complaints(pythread), complaints(threading))

    def test_arguments_to_rlock_fare_as_they_do_in_threading(self):
        def reaction(module):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    module.RLock(1)
                except TypeError:
                    return TypeError
            return [(each.category, str(each.message), each.lineno) for each in caught]

        class Named(pythread.RLock):
            def __init__(self, name):
                self.name = name

        self.assertEqual(reaction(pythread), reaction(threading))
        self.assertEqual(Named("ledger").name, "ledger")

    def test_an_argument_cannot_be_given_twice(self):
        self.assertRaisesRegex(TypeError, "multiple", pythread.Lock().acquire, 0, blocking=0)
        self.assertRaisesRegex(TypeError, "multiple", pythread.Event().wait, 0, timeout=0)

    def test_a_subclass_may_say_how_it_is_pickled(self):
        class Fresh(pythread.Event):
            def __getstate__(self):
                return {"was_set": self.is_set()}

        self.assertEqual(vars(copy.deepcopy(Fresh())), {"was_set": False})

    def test_a_subclass_that_uses_the_private_condition_runs_threadings_code(self):
        class Growing(pythread.Semaphore):
            def grow(self):
                with self._cond:
                    self._value += 1
                    self._cond.notify()

        semaphore = Growing(0)
        waiter = Worker(pythread.Semaphore.acquire, semaphore).asleep()
        semaphore.grow()
        self.assertTrue(waiter.result())
        semaphore.release(2)
        with semaphore:
            self.assertEqual(semaphore._value, 1)

    def test_nothing_can_be_pickled_or_copied_deeply(self):
        others = [pythread.Event(), pythread.Barrier(1), pythread.RWLock(), pythread.local()]
        for subject in [make() for make in MUTEXES.values()] + others:
            self.assertRaises(TypeError, pickle.dumps, subject)
            self.assertRaises(TypeError, copy.deepcopy, subject)

    def test_with_calls_a_subclass_release(self):
        class Counting(pythread.Semaphore):
            releases = 0

            def release(self):
                self.releases += 1
                super().release()
                return True

        semaphore = Counting()
        with self.assertRaises(KeyError), semaphore:
            raise KeyError
        self.assertEqual((semaphore.releases, semaphore._value), (1, 1))

    def test_numbers_beyond_the_librarys_range(self):
        endless = pythread.BoundedSemaphore(math.inf)
        with endless, endless:
            self.assertEqual(endless._value, math.inf)
        self.assertRaises(ValueError, endless.release)
        semaphore = pythread.Semaphore(3)
        self.assertRaises(OverflowError, semaphore.release, sys.maxsize)
        self.assertEqual(semaphore._value, 3)
        self.assertRaises(OverflowError, pythread.Barrier, 2**31)
        self.assertRaises(ValueError, pythread.Barrier, 0)
        lock = pythread.RLock()
        lock._acquire_restore((2**64 - 1, 0))
        self.assertRaises(OverflowError, lock.acquire)

    def test_an_object_whose_init_never_ran_does_not_crash(self):
        condition = pythread.Condition.__new__(pythread.Condition)
        for method in condition.__enter__, condition.wait, condition.notify:
            self.assertRaises(AttributeError, method)
        self.assertFalse(pythread.Semaphore.__new__(pythread.Semaphore).acquire(False))
        for stranger in 1, pythread.Lock():
            self.assertRaises(TypeError, type(pythread.RWLock().reader), stranger)


@for_each(MUTEXES)
class ContextManagers(Case):
    def check_an_exit_stack_can_hold_it(self, mutex):
        with contextlib.ExitStack() as stack:
            self.assertTrue(stack.enter_context(mutex))
            self.assertFalse(is_free(mutex))
        self.assertTrue(is_free(mutex))


class BareLock:
    """The least that threading.Condition accepts."""

    def __init__(self):
        lock = threading.Lock()
        self.acquire, self.release, self.locked = lock.acquire, lock.release, lock.locked

    def __enter__(self):
        return self.acquire()

    def __exit__(self, kind, value, traceback):
        self.release()


@for_each(
    {
        **PLAIN_AND_REENTRANT_LOCKS,
        "writer": MUTEXES["writer"],
        "python_rlock": threading._PyRLock,
        "bare_lock": BareLock,
    }
)
class Mixing(Case):
    def check_either_condition_notifies_in_order_at_any_depth(self, lock):
        depth = 3 if hasattr(lock, "_release_save") else 1

        def wait(condition):
            with contextlib.ExitStack() as stack:
                for _ in range(depth):
                    stack.enter_context(condition)
                return condition.wait()

        for condition in pythread.Condition(lock), threading.Condition(lock):
            self.assertRaises(RuntimeError, condition.notify)
            for waiter in [Worker(wait, condition) for _ in range(3)]:
                with condition:
                    condition.notify()
                self.assertTrue(waiter.result())
            self.assertTrue(is_free(lock))


class ReadersAndWriters(Case):
    def setUp(self):
        super().setUp()
        self.lock = pythread.RWLock()
        self.reader, self.writer = self.lock.reader, self.lock.writer

    def test_readers_share_and_a_writer_does_not(self):
        with self.reader:
            self.assertEqual((is_free(self.reader), is_free(self.writer)), (True, False))
            self.assertEqual((self.reader.locked(), self.writer.locked()), (True, False))
            self.assertRegex(repr(self.lock), "^<locked pythread.RWLock object writer=0 readers=1 ")
        with self.writer:
            self.assertEqual((is_free(self.reader), is_free(self.writer)), (False, False))
            self.assertEqual((self.reader.locked(), self.writer.locked()), (False, True))

    def test_waiters_are_served_in_arrival_order(self):
        order = []

        def visit(side):
            with side:
                order.append(side)

        sides = [self.writer, self.reader, self.writer]
        with self.reader:
            visitors = [Worker(visit, side).asleep() for side in sides]
        for visitor in visitors:
            visitor.result()
        self.assertEqual(order, sides)

    def test_misuse_raises_and_changes_nothing(self):
        self.assertRaises(RuntimeError, self.reader.release)
        self.assertRaises(RuntimeError, self.writer.release)
        with self.writer:
            self.assertRaises(RuntimeError, Worker(self.writer.release).result)
            for side in self.reader, self.writer:
                self.assertRaisesRegex(RuntimeError, "wait for itself", side.acquire)
                self.assertFalse(side.acquire(False))
        self.assertTrue(is_free(self.writer))


class Barriers(Case):
    def test_a_slow_action_does_not_deadlock_the_next_group_or_a_timeout(self):
        acting, go_on = [], threading.Event()
        barrier = pythread.Barrier(2, lambda: (acting.append(1), go_on.wait()))
        first_group = [Worker(barrier.wait, 1), Worker(barrier.wait)]
        until(lambda: acting)
        second_group = [Worker(barrier.wait), Worker(barrier.wait)]
        first_group[0].join(1.05)  # its time runs out, but its group is complete
        self.assertEqual(acting, [1])
        go_on.set()
        indexes = [worker.result() for worker in first_group + second_group]
        self.assertEqual((sorted(indexes), acting), ([0, 0, 1, 1], [1, 1]))
