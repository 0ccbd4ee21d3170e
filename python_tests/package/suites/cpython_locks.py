"""The interpreter's own tests of locks and of local, on the package's types."""

import threading
import unittest

import pythread
from test import lock_tests, test_threading_local


class Lock(lock_tests.LockTests):
    locktype = pythread.Lock


class RLock(lock_tests.RLockTests):
    locktype = pythread.RLock


class ConditionAsRLock(lock_tests.RLockTests):
    locktype = pythread.Condition

    def test_constructor_noargs(self):
        # A condition does take a lock, so CPython too leaves out this test of an RLock's.
        self.assertRaises(TypeError, self.locktype, x=1)


class Condition(lock_tests.ConditionTests):
    condtype = pythread.Condition


class StandardConditionOnRLock(lock_tests.ConditionTests):
    @staticmethod
    def condtype(lock=None):
        return threading.Condition(lock or pythread.RLock())


class Semaphore(lock_tests.SemaphoreTests):
    semtype = pythread.Semaphore


class BoundedSemaphore(lock_tests.BoundedSemaphoreTests):
    semtype = pythread.BoundedSemaphore


class Event(lock_tests.EventTests):
    eventtype = pythread.Event


class Barrier(lock_tests.BarrierTests):
    barriertype = pythread.Barrier


class Local(unittest.TestCase, test_threading_local.BaseLocalTest):
    _local = pythread.local


class Coverage(unittest.TestCase):
    def test_no_class_of_lock_tests_is_left_out(self):
        def cases(namespace):
            classes = (each for each in namespace.values() if isinstance(each, type))
            return [cls for cls in classes if issubclass(cls, unittest.TestCase)]

        for theirs in cases(vars(lock_tests)):
            self.assertTrue(any(issubclass(ours, theirs) for ours in cases(globals())), theirs)
