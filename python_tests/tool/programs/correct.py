"""Correct programs that look stuck for longer than a report takes. The argument names one."""

import multiprocessing
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

PAUSE = 2.5
a, b = threading.Lock(), threading.Lock()


def together(*targets):
    threads = [threading.Thread(target=target) for target in targets]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def later(action, pause=lambda: time.sleep(PAUSE)):
    def run():
        pause()
        action()

    return run


def on_alarm(action):
    signal.signal(signal.SIGALRM, lambda *_: action())
    signal.setitimer(signal.ITIMER_REAL, PAUSE)


def thread_pool():
    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(abs, range(100))) == 4950
        pool.submit(time.sleep, PAUSE).result()


def queue_pipeline():
    raw, cooked = queue.Queue(2), queue.Queue(2)
    together(
        later(lambda: [raw.put(n) for n in range(100)]),
        lambda: [cooked.put(raw.get()) for _ in range(100)],
        lambda: [cooked.get() for _ in range(100)],
    )


def long_hold():
    def hold():
        with a:
            time.sleep(PAUSE / 2)

    together(hold, hold, hold)


def released_by_another_thread():
    a.acquire()
    together(a.acquire, later(a.release))


def own_lock_released_by_another_thread():
    def wait():
        with a:
            a.acquire()

    together(wait, later(a.release))


def acquirer_ended(pause=lambda: time.sleep(PAUSE)):
    with a:
        pass
    together(a.acquire)
    together(a.acquire, later(a.release, pause))


def acquirer_ended_and_releaser_in_a_timed_wait():
    acquirer_ended(lambda: threading.Event().wait(PAUSE))


def acquirer_ended_and_releaser_waits_for_a_process():
    acquirer_ended(lambda: subprocess.run(["sleep", str(PAUSE)]))


def acquirer_ended_and_releaser_on_a_shared_semaphore():
    shared = multiprocessing.get_context("fork").Semaphore(0)
    if os.fork() == 0:
        later(shared.release)()
        os._exit(0)
    acquirer_ended(shared.acquire)


def acquirer_ended_and_a_handler_releases():
    together(a.acquire)
    on_alarm(a.release)
    a.acquire()


def crossed(timeout, *others):
    both_hold = threading.Barrier(2)

    def cross(first, second):
        first.acquire()
        both_hold.wait()
        second.acquire(timeout=timeout)

    together(lambda: cross(a, b), lambda: cross(b, a), *others)


def cycle_that_a_third_thread_breaks():
    crossed(-1, later(lambda: (a.release(), b.release())))


def cycle_with_timeouts():
    crossed(PAUSE)


def condition_until_a_signal():
    changed = threading.Condition()

    def notify():
        with changed:
            changed.notify()

    on_alarm(notify)
    with changed:
        changed.wait()


def idle_until_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    subprocess.Popen(["sh", "-c", f"sleep {PAUSE}; kill -INT {os.getpid()}"])
    for wait in queue.SimpleQueue().get, queue.Queue().get, threading.Event().wait:
        threading.Thread(target=wait, daemon=True).start()
    try:
        a.acquire()
        a.acquire()
    except KeyboardInterrupt:
        pass


globals()[sys.argv[1]]()
print("finished")
