"""What every blocked call owes: the GIL, its deadline, an ear for signals, and fairness."""

import signal
import threading
import time

import pythread
from obstacles import MUTEXES, OBSTACLES
from pythread import capi
from support import (
    EFFORT,
    PATIENCE,
    Case,
    Interrupt,
    Worker,
    for_each,
    once_main_is_asleep,
    raise_interrupt,
    signal_main,
    task_file,
    until,
)


@for_each(OBSTACLES)
class Blocked(Case):
    def assert_still_works(self, obstacle):
        self.assertEqual(obstacle.waiting(), 0)
        self.assertFalse(obstacle.wait(0))
        waiter = Worker(obstacle.wait).asleep()
        obstacle.clear()
        self.assertTrue(waiter.result())

    def check_the_longest_timeout_waits_on_the_monotonic_clock(self, obstacle):
        waiter = Worker(obstacle.wait, pythread.TIMEOUT_MAX).asleep()
        until(lambda: len(task_file(waiter, "syscall").split()) > 2)
        operation = int(task_file(waiter, "syscall").split()[2], 16)
        self.assertEqual(operation, 9 | 128)  # FUTEX_WAIT_BITSET, private, without CLOCK_REALTIME
        obstacle.clear()
        self.assertTrue(waiter.result())

    def check_ctrl_c_ends_it(self, obstacle):
        self.handle(signal.SIGINT, signal.default_int_handler)
        once_main_is_asleep(signal_main, signal.SIGINT)
        self.assertRaises(KeyboardInterrupt, obstacle.wait)
        self.assert_still_works(obstacle)

    def check_signals_do_not_move_the_deadline(self, obstacle):
        signals = []
        self.signal_every(0.005, lambda *_: signals.append(1))
        started = time.monotonic()
        self.assertFalse(obstacle.wait(0.1))  # a wait that restarted would never end
        self.assertGreaterEqual(time.monotonic() - started, 0.1)
        self.assertTrue(signals)
        signal.setitimer(signal.ITIMER_REAL, 0)
        self.assert_still_works(obstacle)

    def check_a_handler_may_end_it(self, obstacle):
        self.handle(signal.SIGUSR1, lambda *_: obstacle.clear())
        once_main_is_asleep(signal_main, signal.SIGUSR1)
        self.assertTrue(obstacle.wait())


class MainThread(Case):
    def test_a_signal_gets_through_while_another_thread_has_the_gil(self):
        self.handle(signal.SIGUSR1, raise_interrupt)

        def compute_then_signal():
            deadline = time.monotonic() + 0.25
            while time.monotonic() < deadline:
                pass
            signal_main(signal.SIGUSR1)

        once_main_is_asleep(compute_then_signal)
        self.assertRaises(Interrupt, pythread.Event().wait)

    def test_an_idle_wait_ends_on_time_and_seldom_wakes(self):
        def sleeps():
            status = task_file(threading.main_thread(), "status")
            return int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])

        before, started = sleeps(), time.monotonic()
        self.assertFalse(pythread.Event().wait(0.7))
        self.assertGreaterEqual(time.monotonic() - started, 0.7)
        self.assertLess(sleeps() - before, 10)

    def test_a_handler_does_not_cost_a_condition_waiter_its_place(self):
        condition, handled = pythread.Condition(), []
        self.handle(signal.SIGUSR1, lambda *_: handled.append(1))

        def wait():
            with condition:
                return condition.wait(PATIENCE)

        def queue_behind_then_notify_one():
            second = Worker(wait)
            signal_main(signal.SIGUSR1)
            until(lambda: handled)
            with condition:
                condition.notify()
            return second

        notifier = once_main_is_asleep(queue_behind_then_notify_one)
        self.assertTrue(wait())
        with condition:
            self.assertEqual(condition._waiting(), 1)
            condition.notify()
        self.assertTrue(notifier.result().result())


OWN_MUTEXES = {name: make for name, make in MUTEXES.items() if "standard" not in name}


@for_each(OWN_MUTEXES)
class Contention(Case):
    def check_one_holder_at_a_time(self, mutex):
        self.preempt_often()
        total, rounds = 0, 300 * EFFORT

        def add():
            nonlocal total
            for turn in range(rounds):
                with mutex:
                    seen = total
                    if turn % 16 == 0:
                        time.sleep(0)
                    total = seen + 1

        for worker in [Worker(add) for _ in range(4)]:
            worker.result()
        self.assertEqual(total, 4 * rounds)


@for_each(OWN_MUTEXES if capi.pythread_policy() != b"barging" else {})  # which promises none
class Fairness(Case):
    def check_a_greedy_thread_cannot_keep_another_out(self, mutex):
        stop = []

        def hog():
            while not stop:
                with mutex:
                    time.sleep(0.002)

        greedy = Worker(hog)
        try:
            for _ in range(5):
                self.assertTrue(mutex.acquire(timeout=PATIENCE))
                mutex.release()
                time.sleep(0.002)
        finally:
            stop.append(True)
        greedy.result()
