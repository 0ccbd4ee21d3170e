"""The library's threads and thread-specific storage, and its raw functions."""

import contextlib
import ctypes
import sys
import threading
import weakref
from concurrent.futures import Future
from pathlib import Path

import pythread
from pythread import capi
from support import PATIENCE, Case, Worker, until


def on_new_thread(function):
    outcome = Future()
    ident = pythread.start_new_thread(lambda: outcome.set_result(function()), ())
    return ident, outcome.result(PATIENCE)


def own_stack_size():
    libc, attributes, size = ctypes.CDLL(None), (ctypes.c_long * 16)(), ctypes.c_size_t()
    libc.pthread_getattr_np(ctypes.c_ulong(threading.get_ident()), attributes)
    libc.pthread_attr_getstacksize(attributes, ctypes.byref(size))
    libc.pthread_attr_destroy(attributes)
    return size.value


class Threads(Case):
    def test_identities_agree_with_threading(self):
        def identities(module):
            return module.get_ident(), module.get_native_id()

        ident, (ours, theirs) = on_new_thread(lambda: (identities(pythread), identities(threading)))
        self.assertEqual((ours, ident), (theirs, theirs[0]))
        self.assertNotEqual(ours, identities(pythread))

    def test_arguments_arrive(self):
        outcome = Future()
        pythread.start_new_thread(lambda a, b: outcome.set_result((a, b)), (1,), {"b": 2})
        self.assertEqual(outcome.result(PATIENCE), (1, 2))

    def test_bad_arguments(self):
        for arguments in (None, ()), (print, []), (print, (), []):
            self.assertRaises(TypeError, pythread.start_new_thread, *arguments)

    def test_exit_is_quiet_and_an_exception_is_not(self):
        reports, unwound = [], []
        self.addCleanup(setattr, sys, "unraisablehook", sys.unraisablehook)
        sys.unraisablehook = lambda report: reports.append(report.exc_type)

        def leave():
            try:
                pythread.exit()
            finally:
                unwound.append(True)

        pythread.start_new_thread(leave, ())
        until(lambda: unwound)
        pythread.start_new_thread(lambda: 1 / 0, ())
        until(lambda: reports)
        self.assertEqual(reports, [ZeroDivisionError])

    def test_stack_size(self):
        self.addCleanup(pythread.stack_size, 0)
        self.assertEqual(pythread.stack_size(48 << 20), 0)
        for size, error in (
            (-1, ValueError),
            (4096, ValueError),
            (2**64, OverflowError),
            (1.5, TypeError),
        ):
            self.assertRaises(error, pythread.stack_size, size)
        self.assertEqual(on_new_thread(own_stack_size)[1], 48 << 20)
        self.assertEqual(pythread.stack_size(), 48 << 20)
        self.assertEqual(pythread.stack_size(), 0)

    def test_the_least_stack_is_the_interpreters_and_runs_python(self):
        def least(module):
            self.addCleanup(module.stack_size, 0)
            for size in range(4096, 1 << 20, 4096):
                with contextlib.suppress(ValueError):
                    module.stack_size(size)
                    return size

        theirs = least(threading)
        threading.stack_size(0)
        self.assertEqual(least(pythread), theirs)
        ran = []
        pythread.start_new_thread(lambda: ran.append(1), ())
        until(lambda: ran)

    def test_a_thread_that_cannot_start_is_an_error(self):
        self.addCleanup(pythread.stack_size, 0)
        pythread.stack_size(1 << 60)
        self.assertRaisesRegex(RuntimeError, "can't start", pythread.start_new_thread, print, ())

    def test_naming(self):
        def name():
            pythread.set_thread_name("a name that is too long")
            return Path("/proc/thread-self/comm").read_text()

        self.assertEqual(Worker(name).result(), "a name that is \n")
        self.assertRaises(ValueError, pythread.set_thread_name, "a\0b")
        self.assertRaises(TypeError, pythread.set_thread_name, b"bytes")


class Locals(Case):
    def test_a_threads_attributes_end_with_it(self):
        data = pythread.local()

        def store():
            self.assertEqual(vars(data), {})
            data.value = threading.Event()
            return weakref.ref(data.value)

        for value in on_new_thread(store)[1], Worker(store).result():
            until(lambda value=value: value() is None)

    def test_a_finalizer_may_use_it_while_the_thread_ends(self):
        data, seen = pythread.local(), []

        class Late:
            def __del__(self):
                data.other = 1
                seen.append(data.other)

        Worker(lambda: setattr(data, "late", Late())).result()
        until(lambda: seen)
        self.assertEqual((seen, vars(data)), ([1], {}))

    def test_there_can_be_more_than_there_are_keys(self):
        many = [pythread.local() for _ in range(3000)]
        for number, each in enumerate(many):
            each.number = number
        self.assertEqual([each.number for each in many], list(range(3000)))

    def test_an_init_that_raises_is_tried_again(self):
        outcomes = [1, 0, 1]

        class Fragile(pythread.local):
            def __init__(self):
                self.value = 1 / outcomes.pop()

        def use_twice():
            self.assertRaises(ZeroDivisionError, getattr, data, "value")
            return data.value

        data = Fragile()
        self.assertEqual(Worker(use_twice).result(), 1)


class RawFunctions(Case):
    def test_a_lock_passes_between_threads(self):
        lock = capi.PyThread_allocate_lock()
        self.assertEqual(capi.PyThread_acquire_lock(lock, capi.NOWAIT_LOCK), 1)
        self.assertEqual(capi.PyThread_acquire_lock_timed(lock, 1000, 0), capi.PY_LOCK_FAILURE)
        waiter = Worker(capi.PyThread_acquire_lock_timed, lock, 2**63 - 1, 0).asleep()
        capi.PyThread_release_lock(lock)
        self.assertEqual(waiter.result(), capi.PY_LOCK_ACQUIRED)
        capi.PyThread_free_lock(lock)

    def test_structures_and_errors(self):
        semaphore = capi.pythread_sem()
        self.assertEqual(capi.pythread_sem_init_bounded(semaphore, 1 << 40), capi.PYTHREAD_OK)
        self.assertEqual(capi.pythread_sem_value(semaphore), 1 << 40)
        self.assertEqual(capi.pythread_sem_release(semaphore, 1), capi.PYTHREAD_ERR_BOUND)
        self.assertEqual(capi.pythread_sem_release(None, 1), capi.PYTHREAD_ERR_NULL)
        self.assertRaises(ctypes.ArgumentError, capi.pythread_sem_release, capi.pythread_lock(), 1)

    def test_they_are_not_the_interpreters(self):
        self.addCleanup(pythread.stack_size, 0)
        capi.PyThread_set_stacksize(1 << 20)
        self.assertEqual((threading.stack_size(), pythread.stack_size()), (0, 1 << 20))
