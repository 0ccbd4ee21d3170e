"""Random operations must give the same results and exceptions from pythread and threading."""

import math
import random
import re
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from operator import attrgetter, methodcaller

import pythread
from support import EFFORT, Case, for_each

SEEDS = range(40 * EFFORT)
STEPS = 60

INSTANT = [0, 0.0, 1e-7, 1e-4, True / 1e5]
ABSURD = [-2, -0.5, 1e100, 10**30, math.inf, "1", [], threading.TIMEOUT_MAX + 1]


def call(name, *args, **kwargs):
    return methodcaller(name, *args, **kwargs)


def state(subject):
    """The repr, less the addresses and the names of classes."""
    return re.sub(r"0x\w+|\w+\.\w+", "", repr(subject))


def lock_step(rng):
    timeout = rng.choice([*INSTANT, *ABSURD, math.nan, -1e100, None])
    return rng.choice(
        [
            *[call("acquire", False), call("acquire", blocking=0, timeout=-1)],
            *[call("acquire", timeout=timeout), call("acquire", rng.random() < 0.7, timeout)],
            *[call("release"), call("release"), call("__exit__", None, None, None)],
            *[call("acquire", False, -1, 0), call("acquire", wait=False), call("release", 1)],
            state,
        ]
    )


def plain_lock_step(rng):
    extra = [call("locked"), call("_at_fork_reinit")]
    return rng.choice(extra) if rng.random() < 0.2 else lock_step(rng)


def save_and_restore(lock):
    if not lock._is_owned():
        return None  # threading.RLock would release it for its owner
    saved = lock._release_save()
    between = state(lock)
    lock._acquire_restore(saved)
    return saved, between


def rlock_step(rng):
    extra = [call("_is_owned"), save_and_restore]
    return rng.choice(extra) if rng.random() < 0.2 else lock_step(rng)


def condition_step(rng):
    timeout = rng.choice([*INSTANT, *ABSURD, -1, math.nan])
    return rng.choice(
        [
            *[call("acquire", False), call("acquire", False), call("release"), call("_is_owned")],
            *[call("wait", timeout), call("wait", timeout=timeout), call("wait", 0, 0)],
            *[call("notify"), call("notify", n=rng.choice([-1, 0, 2, 10**30])), call("notify_all")],
            call(
                "wait_for",
                rng.choice([list, sys.getrecursionlimit]),
                rng.choice([*INSTANT, -1, "1"]),
            ),
            *[call("__exit__", None, None, None), state],
        ]
    )


def semaphore_step(rng):
    timeout = rng.choice([*INSTANT, *ABSURD, -1])
    return rng.choice(
        [
            *[call("acquire", False), call("acquire", False, None), call("acquire", False, 1)],
            *[call("acquire", timeout=timeout), call("__enter__", True, timeout)],
            *[call("release"), call("release", n=rng.choice([-1, 0, 1, 2, 3, "1", None]))],
            *[call("__exit__", None, None, None), attrgetter("_value")],
        ]
    )


def event_step(rng):
    timeout = rng.choice([*INSTANT, *ABSURD, -1, math.nan])
    return rng.choice(
        [
            *[call("set"), call("clear"), call("is_set"), call("set", 1)],
            *[call("wait", timeout), call("wait", timeout=timeout), call("_at_fork_reinit")],
        ]
    )


def barrier_step(rng):
    return rng.choice(
        [
            *[call("wait"), call("wait", rng.choice([*INSTANT, *ABSURD, -1]))],
            *[call("reset"), call("reset"), call("abort")],
            attrgetter("parties", "n_waiting", "broken"),
        ]
    )


def local_step(rng):
    name, value = rng.choice(["a", "b", "shared", "doubled", "slot", "__dict__"]), rng.randrange(9)
    return rng.choice(
        [
            lambda subject: setattr(subject, name, value),
            lambda subject: delattr(subject, name),
            lambda subject: repr(getattr(subject, name)),
            lambda subject: sorted(vars(subject).items()),
        ]
    )


def make_semaphore(name):
    values = [-1, 0, 1, 2, 5, 2.0, sys.maxsize, 10**30, "1", None]
    return lambda module, rng: getattr(module, name)(rng.choice(values))


def make_condition(module, rng):
    """Each module's condition, over either module's lock."""
    lock_module, name = rng.choice([threading, pythread]), rng.choice(["Lock", "RLock", None])
    return module.Condition(name and getattr(lock_module, name)())


def make_barrier(module, rng):
    action = rng.choice([None, list, lambda: 1 / 0])
    return module.Barrier(rng.choice([1, 1, 2, 3]), action, rng.choice(INSTANT))


def make_local(module, rng):
    class Derived(module.local):
        __slots__ = ("slot",)
        shared = "of the class"
        doubled = property(lambda self: 2 * self.a, lambda self, value: setattr(self, "a", value))

        def __init__(self, a):
            self.a = a

    return rng.choice([module.local, lambda: module.local(1), lambda: Derived(a=4)])()


SUBJECTS = {
    "lock": lambda: (lambda module, _: module.Lock(), plain_lock_step),
    "rlock": lambda: (lambda module, _: module.RLock(), rlock_step),
    "condition": lambda: (make_condition, condition_step),
    "semaphore": lambda: (make_semaphore("Semaphore"), semaphore_step),
    "bounded_semaphore": lambda: (make_semaphore("BoundedSemaphore"), semaphore_step),
    "event": lambda: (lambda module, _: module.Event(), event_step),
    "barrier": lambda: (make_barrier, barrier_step),
    "local": lambda: (make_local, local_step),
}


class Differential(Case):
    def setUp(self):
        super().setUp()
        self.other_thread = ThreadPoolExecutor(1)
        self.addCleanup(self.other_thread.shutdown)

    def history(self, module, make, choose_step, seed):
        rng = random.Random(seed)
        try:
            subject = make(module, rng)
        except Exception as error:
            return [("make", type(error))]
        outcomes = []
        for _ in range(STEPS):
            step, elsewhere = choose_step(rng), rng.random() < 0.25
            try:
                value = (
                    self.other_thread.submit(step, subject).result() if elsewhere else step(subject)
                )
            except Exception as error:
                value = type(error)
            label = step if isinstance(step, (methodcaller, attrgetter)) else step.__name__
            outcomes.append((str(label), elsewhere, value))
        return outcomes

    def compare(self, module, make, choose_step):
        for seed in SEEDS:
            ours = self.history(module, make, choose_step, seed)
            theirs = self.history(threading, make, choose_step, seed)
            for step, pair in enumerate(zip(ours, theirs)):
                self.assertEqual(*pair, f"seed {seed}, step {step}, after {ours[:step]}")


@for_each(SUBJECTS)
class SameHistory(Differential):
    def check_random_sequences(self, subject):
        self.compare(pythread, *subject)

    def test_a_difference_is_noticed(self):
        unbounded = types.SimpleNamespace(BoundedSemaphore=pythread.Semaphore)
        with self.assertRaisesRegex(AssertionError, r"seed \d+, step \d+"):
            self.compare(unbounded, *SUBJECTS["bounded_semaphore"]())
