"""Wherever an exception from a signal handler lands, no lock and no wake-up is lost."""

import contextlib
import dis
import signal
import sys
import threading
import time

import pythread
from obstacles import MUTEXES, PLAIN_AND_REENTRANT_LOCKS, is_free
from support import (
    EFFORT,
    HAS_GIL,
    Case,
    Interrupt,
    Worker,
    for_each,
    once_main_is_asleep,
    raise_interrupt,
    signal_main,
    until,
    until_asleep,
)


def python_calls_in(function):
    """The Python functions that it calls: the only places where an interrupt could land."""
    calls = []
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code.co_name))
    try:
        function()
    finally:
        sys.setprofile(None)
    return calls[1:]


def is_in_the_interpreters_gap(frame):
    """Python 3.14 takes interrupts between __enter__ and the block, whatever the lock."""
    if sys.version_info[:2] != (3, 14):
        return False
    return dis.opname[frame.f_code.co_code[frame.f_lasti - 2]] == "LOAD_SPECIAL"


class Storm(Case):
    def storm(self, action, after_each, count):
        """Repeat the action until that many interrupts have landed in it."""
        armed = False

        def interrupt(_, frame):
            nonlocal armed
            if armed and frame.f_code is not interrupt.__code__:  # handlers can nest
                armed = False
                if not is_in_the_interpreters_gap(frame):
                    raise Interrupt
                armed = True

        self.signal_every(0.0003, interrupt)
        for _ in range(count * EFFORT):
            with contextlib.suppress(Interrupt):
                armed = True
                while True:
                    action()
            after_each()
        signal.setitimer(signal.ITIMER_REAL, 0)


@for_each(MUTEXES)
class Mutexes(Storm):
    def check_no_python_runs_inside_an_operation(self, mutex):
        def use():
            with mutex:
                pass
            mutex.acquire(timeout=1)
            mutex.release()

        self.assertEqual(python_calls_in(use), [])

    # Python 3.9 takes interrupts between a block's last line and __exit__, whatever the lock.
    if sys.version_info >= (3, 10):

        def check_a_storm_never_leaks_a_with_block(self, mutex):
            def use():
                with mutex:
                    len("")

            self.storm(use, lambda: self.assertTrue(is_free(mutex)), 150)


class Probes(Storm):
    def test_the_probe_sees_a_method_written_in_python(self):
        self.assertIn("__enter__", python_calls_in(lambda: threading.Condition().__enter__()))

    def test_the_storm_does_leak_a_lock_written_in_python(self):
        semaphore = threading.Semaphore()

        def use():
            with semaphore:
                len("")

        def verify():
            self.assertEqual((semaphore._value, semaphore._cond._lock.locked()), (1, False))

        self.assertRaises(AssertionError, self.storm, use, verify, 3000)


@for_each(PLAIN_AND_REENTRANT_LOCKS)
class Conditions(Storm):
    def wait(self, condition):
        with condition:
            return condition.wait()

    def check_no_python_runs_inside_wait_or_notify(self, lock):
        condition = pythread.Condition(lock)

        def use():
            with condition:
                condition.wait(1e-6)
                condition.notify()
                condition.notify_all()

        self.assertEqual(python_calls_in(use), [])

    def check_a_storm_leaves_the_lock_held_and_the_line_empty(self, lock):
        condition = pythread.Condition(lock)

        def use():
            condition.wait(1e-5)
            condition.notify()

        def verify():
            self.assertTrue(condition._is_owned())
            self.assertEqual(condition._waiting(), 0)

        with condition:
            self.storm(use, verify, 150)

    def check_a_notify_that_an_interrupted_waiter_got_is_passed_on(self, lock):
        condition = pythread.Condition(lock)

        def notify_and_raise(*_):
            with condition:
                condition.notify()
            raise Interrupt

        def queue_behind_then_signal():
            second = Worker(self.wait, condition)
            signal_main(signal.SIGUSR1)
            return second.result()

        self.handle(signal.SIGUSR1, notify_and_raise)
        other = once_main_is_asleep(queue_behind_then_signal)
        self.assertRaises(Interrupt, self.wait, condition)
        self.assertTrue(other.result())

    def check_an_interrupt_while_taking_the_lock_back_loses_nothing(self, lock):
        condition = pythread.Condition(lock)

        def notify_then_signal_with_the_lock_held():
            second = Worker(self.wait, condition)
            with condition:
                condition.notify()
                for _ in range(3):
                    time.sleep(0.005)
                    until_asleep(threading.main_thread())
                    signal_main(signal.SIGUSR1)
            return second.result()

        # The last signal may be handled only after the wait has raised for the first.
        self.handle(signal.SIGUSR1, lambda _, at: at.f_code.co_name == "wait" and raise_interrupt())
        other = once_main_is_asleep(notify_then_signal_with_the_lock_held)
        self.assertRaises(Interrupt, self.wait, condition)
        self.assertTrue(other.result())
        self.assertTrue(is_free(lock))

    def check_a_notify_is_never_spent_on_a_timeout(self, lock):
        condition = pythread.Condition(lock)

        def wait_briefly():
            with condition:
                return condition.wait(0.001)

        for turn in range(30 * EFFORT):
            waiter = Worker(wait_briefly)
            deadline = time.monotonic() + 0.0009 + turn % 30 * 1e-5
            while time.monotonic() < deadline:
                pass
            with condition:
                was_waiting = condition._waiting() == 1
                condition.notify()
            # With no GIL, the waiter can leave between the look and the notify.
            self.assertIn(waiter.result(), {was_waiting} if HAS_GIL else {was_waiting, False})


class Handlers(Case):
    def test_an_acquire_that_races_an_interrupt_is_undone(self):
        self.handle(signal.SIGUSR1, raise_interrupt)
        for mutex in pythread.Lock(), pythread.Semaphore():
            mutex.acquire()

            def signal_then_release(mutex=mutex):
                signal.raise_signal(signal.SIGUSR1)  # here, so that the wait does not notice
                mutex.release()

            once_main_is_asleep(signal_then_release)
            self.assertRaises(Interrupt, mutex.acquire)
            self.assertTrue(is_free(mutex))

    def test_set_and_release_in_a_handler_never_deadlock_with_their_own_thread(self):
        event, semaphore, lock = pythread.Event(), pythread.Semaphore(0), pythread.Lock()
        released, taken = [], 0

        def handler(*_):
            event.set()
            semaphore.release()
            released.append(1)
            with contextlib.suppress(RuntimeError):
                lock.release()

        self.signal_every(0.0003, handler)
        while len(released) < 300 * EFFORT:
            event.clear()
            event.wait(1e-5)
            lock.acquire(timeout=1e-5)
            taken += semaphore.acquire(timeout=1e-5)
        signal.setitimer(signal.ITIMER_REAL, 0)
        self.assertEqual(taken + semaphore._value, len(released))

    def test_an_interrupt_in_the_action_breaks_the_barrier(self):
        barrier = pythread.Barrier(2, raise_interrupt)
        other = Worker(barrier.wait)
        until(lambda: barrier.n_waiting)
        self.assertRaises(Interrupt, barrier.wait)
        self.assertRaises(threading.BrokenBarrierError, other.result)
