"""What the suites share. They use only unittest, so that they run on any interpreter as it is."""

import faulthandler
import os
import signal
import sys
import threading
import time
import traceback
import unittest
import warnings
from pathlib import Path

WATCHDOG_SECONDS = 90
PATIENCE = 30  # for something that should happen at once

# How many times longer the random and stress tests run.
EFFORT = int(os.environ.get("PYTHREAD_TEST_EFFORT", "1"))

HAS_GIL = getattr(sys, "_is_gil_enabled", lambda: True)()


class Interrupt(BaseException):
    """What the tests' signal handlers raise."""


def raise_interrupt(*_):
    raise Interrupt


class Case(unittest.TestCase):
    """A test with a watchdog, in which a thread keeps the GIL until it blocks."""

    def setUp(self):
        faulthandler.dump_traceback_later(WATCHDOG_SECONDS * EFFORT, exit=True)
        self.addCleanup(faulthandler.cancel_dump_traceback_later)
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)

    def preempt_often(self):
        sys.setswitchinterval(1e-5)

    def handle(self, number, handler):
        self.addCleanup(signal.signal, number, signal.signal(number, handler))

    def signal_every(self, seconds, handler):
        self.handle(signal.SIGALRM, handler)
        self.addCleanup(signal.setitimer, signal.ITIMER_REAL, 0)
        signal.setitimer(signal.ITIMER_REAL, seconds, seconds)

    def in_child(self, function):
        """Run the function in a forked child, which must succeed."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of a fork with threads
            child = os.fork()
        if child == 0:
            status = 1
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(PATIENCE)
                function()
                status = 0
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 0)


def for_each(table):
    """Make a class decorator that turns each check_* method into one test for each row."""

    def add_tests(cls):
        for name, check in list(vars(cls).items()):
            for label, row in table.items() if name.startswith("check_") else ():
                setattr(cls, f"test_{name[6:]}__{label}", lambda s, c=check, r=row: c(s, r()))
        return cls

    return add_tests


def until(predicate):
    deadline = time.monotonic() + PATIENCE
    while not predicate():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.0005)


def task_file(thread, name):
    return Path(f"/proc/self/task/{thread.native_id}/{name}").read_text()


def is_asleep(thread):
    return task_file(thread, "stat").rpartition(")")[2].split()[0] == "S"


def until_asleep(thread):
    until(lambda: is_asleep(thread))


class Worker(threading.Thread):
    """Starts a call on another thread. It has blocked or ended on return."""

    def __init__(self, function, *args, **kwargs):
        super().__init__(daemon=True)
        self._call = lambda: function(*args, **kwargs)
        self._value = self._error = None
        self._calling = False
        self.start()
        if not HAS_GIL:  # with one, Case's rule sees to it
            until(self._has_blocked_or_ended)

    def _has_blocked_or_ended(self):
        try:
            return self._calling and is_asleep(self)
        except (FileNotFoundError, ProcessLookupError):
            return True

    def run(self):
        try:
            self._calling = True
            self._value = self._call()
        except BaseException as error:
            self._error = error

    def asleep(self):
        until_asleep(self)
        return self

    def result(self):
        self.join(PATIENCE)
        assert not self.is_alive(), "the thread is stuck"
        if self._error:
            raise self._error
        return self._value


def once_main_is_asleep(function, *args):
    """Call the function on another thread, during the caller's next wait."""
    returned = []

    def watch():
        until(lambda: returned)
        until_asleep(threading.main_thread())
        return function(*args)

    worker = Worker(watch)
    returned.append(True)
    return worker


def signal_main(number):
    signal.pthread_kill(threading.main_thread().ident, number)
