"""Programs that nest locks and do not deadlock. The argument names one."""

import contextlib
import logging
import os
import queue
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

a = threading.Lock()  # lock a
b = threading.RLock()  # lock b
c, gate = threading.Lock(), threading.Lock()


def in_turn(*routines):
    for routine in routines:
        thread = threading.Thread(target=routine, name=routine.__name__)
        thread.start()
        thread.join()


def nest(*locks):
    with contextlib.ExitStack() as stack:
        for lock in locks:
            stack.enter_context(lock)


def forward():
    with a:  # a first
        then_b()  # calls for b


def then_b():
    with b:  # b second
        pass


def backward():
    with b:  # b first
        with a:  # a second
            pass


# These can deadlock.


def opposite():
    in_turn(forward, backward)


def opposite_and_failing():
    opposite()
    sys.exit(3)


def interrupted_by_a_handler():
    handled = threading.Event()

    def hold_until_handled():
        with a:
            holding.set()
            handled.wait()

    def handle(_, frame):
        if frame.f_code is forward.__code__:
            signal.setitimer(signal.ITIMER_REAL, 0)
            handled.set()  # which takes a lock

    holding = threading.Event()
    threading.Thread(target=hold_until_handled).start()
    holding.wait()
    signal.signal(signal.SIGALRM, handle)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    forward()
    in_turn(backward)


def ring_of_three():
    in_turn(forward, lambda: nest(b, c), lambda: nest(c, a))


def one_worker_runs_both():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(forward)
        pool.submit(backward)


def once_without_the_gate():
    in_turn(lambda: nest(gate, a, b), lambda: nest(gate, b, a), backward)


def through_a_context_manager():
    @contextlib.contextmanager
    def holding_a():
        with a:
            yield

    def use():
        with holding_a():
            then_b()

    in_turn(use, backward)


def in_a_loop_over_a_generator():
    def use():
        for _ in stream():
            then_b()

    in_turn(use, backward)


def through_logging():
    class Handler(logging.Handler):
        def emit(self, record):
            record.getMessage()

    class Model:
        def __str__(self):
            with b:
                return "model"

    def change():
        with b:
            log.warning("changed")

    log = logging.getLogger("app")
    log.addHandler(Handler())
    in_turn(change, lambda: log.warning("%s", Model()))


def waiting_under_a_lock():
    changed = threading.Condition()

    def wait():
        with changed, a:
            changed.wait(0.001)

    in_turn(wait, wait)


def among_short_lived_locks():
    def once():
        mine = threading.Lock()
        in_turn(lambda: nest(a, mine), lambda: nest(mine, a))

    once()
    for _ in range(10_000):
        nest(a, threading.Lock())


# These cannot.


def stream():
    with a:
        yield


def gated():
    in_turn(lambda: nest(gate, a, b), lambda: nest(gate, b, a))


def tries():
    def back_off():
        with b:
            if a.acquire(blocking=False):
                a.release()
            if a.acquire(timeout=5):
                a.release()

    in_turn(forward, back_off)


def reentry():
    in_turn(lambda: nest(b, a, b), backward)


def signals():
    items, changed, done = queue.Queue(1), threading.Condition(), threading.Event()
    simple, turns = queue.SimpleQueue(), threading.Semaphore(0)

    def consume():
        for _ in range(50):
            simple.put(items.get())
            with changed:
                changed.wait(0)
                changed.wait(0.0001)
            turns.release()
        done.set()

    threading.Thread(target=consume).start()
    for item in range(50):
        items.put(item)
        with changed:
            changed.notify()
        turns.acquire()
        simple.get()
    done.wait()


def a_lock_as_a_signal():
    def ask():
        a.acquire()
        then_b()

    in_turn(ask, a.release, backward)


def reused_addresses():
    """Goes on until new locks have come at the addresses of two old ones, in the other order."""
    nested, addresses = set(), ()
    while addresses[::-1] not in nested:
        pair = random.sample([threading.Lock(), threading.Lock()], 2)
        addresses = tuple(map(id, pair))
        nested.add(addresses)
        in_turn(lambda: nest(*pair))  # noqa: B023, since it is called at once
        pair.clear()


def ordered_instances():
    accounts = [threading.Lock() for _ in range(3)]
    in_turn(lambda: nest(*accounts[:2]), lambda: nest(*accounts[1:]), lambda: nest(*accounts[::2]))


def generator_moves():
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        chunks = stream()
        first.submit(next, chunks).result()
        first.submit(then_b).result()
        second.submit(list, chunks).result()
    in_turn(backward)


def generator_could_move():
    with ThreadPoolExecutor(1) as pool:
        chunks = stream()
        pool.submit(next, chunks)
        pool.submit(then_b)
        pool.submit(list, chunks)
    in_turn(backward)


def forks():
    in_turn(forward)
    if os.fork() == 0:
        in_turn(forward)
    else:
        os.wait()


def main_alone():
    forward()
    backward()


globals()[sys.argv[1]]()
