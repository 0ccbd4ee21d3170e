"""hazards.py NAME [ARGUMENT]: one situation in which a thread library has failed its host."""

import ctypes
import functools
import os
import queue
import resource
import signal
import sys
import threading
import time
import warnings


def spawn(target, *arguments):
    thread = threading.Thread(target=target, args=arguments, daemon=True)
    thread.start()
    return thread


def held(lock):
    """The lock, held for good by another thread."""
    taken = threading.Event()
    spawn(lambda: (lock.acquire(), taken.set(), threading.Event().wait()))
    taken.wait()
    return lock


def blocking_call(name):
    condition = threading.Condition()
    condition.acquire()
    makers = {
        "lock": lambda: held(threading.Lock()).acquire,
        "timed_lock": lambda: functools.partial(held(threading.Lock()).acquire, timeout=1000),
        "rlock": lambda: held(threading.RLock()).acquire,
        "condition": lambda: condition.wait,
        "event": lambda: threading.Event().wait,
        "semaphore": lambda: threading.Semaphore(0).acquire,
        "barrier": lambda: threading.Barrier(2).wait,
        "queue": lambda: queue.Queue().get,
        "simple_queue": lambda: queue.SimpleQueue().get,
        "join": lambda: spawn(threading.Event().wait).join,
    }
    return makers[name]()


def ctrl_c(*names):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.alarm(60)  # ends the process if a Ctrl-C is ignored
    for name in names:
        call = blocking_call(name)
        try:
            print("waiting", flush=True)
            call()
        except KeyboardInterrupt:
            print("interrupted", name, flush=True)


def timeout_under_signals():
    ticks = []
    signal.signal(signal.SIGALRM, lambda *_: ticks.append(None))
    lock = held(threading.Lock())
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    began = time.monotonic()
    # The signals never stop, so a timeout that restarted would never end.
    assert not lock.acquire(timeout=0.5)
    assert time.monotonic() - began >= 0.5
    signal.setitimer(signal.ITIMER_REAL, 0)
    assert len(ticks) > 1


def longest_timeout():
    lock = threading.Lock()
    lock.acquire()
    threading.Timer(0.05, lock.release).start()
    assert lock.acquire(timeout=threading.TIMEOUT_MAX)


def release_in_handler():
    lock = threading.Lock()
    lock.acquire()
    signal.signal(signal.SIGALRM, lambda *_: lock.locked() and lock.release())
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
    for _ in range(50):
        assert lock.acquire()
    signal.setitimer(signal.ITIMER_REAL, 0)


def hammer(lock):
    while True:
        with lock:
            time.sleep(0.0001)


def compute():
    while True:
        sum(range(100))


def no_starvation():
    """Counts the holder's turns, not time: a waiter is let in after a bounded number."""
    lock = threading.Lock()
    turns = 0

    def hog():
        nonlocal turns
        while True:
            with lock:
                turns += 1
                time.sleep(0.001)

    spawn(hog)
    for _ in range(20):
        time.sleep(0.003)
        before = turns
        with lock:
            assert turns - before < 200


def await_sleep(thread):
    """Returns once the thread has slept while the GIL was free, and so on something else."""

    def look():
        with open(f"/proc/self/task/{thread.native_id}/status") as status:
            return [line for line in status if "State:" in line or "ctxt_switches" in line]

    before, now = None, look()
    while now != before or "sleeping" not in now[0]:
        time.sleep(0.005)
        before, now = now, look()


def arrival_order(kind):
    lock = getattr(threading, kind)()
    served = []

    def wait_in_line(number):
        with lock:
            served.append(number)

    for _ in range(3):
        served.clear()
        with lock:
            for number in range(4):
                await_sleep(spawn(wait_in_line, number))
        wait_in_line("the thread that released it")
        assert served == [0, 1, 2, 3, "the thread that released it"], served


def count_in_threads(lock):
    total = 0

    def count():
        nonlocal total
        for _ in range(20):
            with lock:
                before = total
                time.sleep(0)
                total = before + 1

    for thread in [spawn(count) for _ in range(3)]:
        thread.join()
    return total == 60


def fork_during_contention():
    warnings.simplefilter("ignore", DeprecationWarning)
    contended = threading.Lock()
    for _ in range(4):
        spawn(hammer, contended)
    spawn(compute)  # so that some thread is always waiting for the GIL too
    for _ in range(20):
        # The child inherits a lock that it holds, and that the parent's threads are waiting for.
        with contended:
            time.sleep(0.002)
            child = os.fork()
        if child == 0:
            signal.alarm(60)
            local = threading.local()
            local.value = 1
            worked = count_in_threads(contended) and count_in_threads(threading.RLock())
            os._exit(0 if worked and local.value == 1 else 1)
        assert os.waitpid(child, 0)[1] == 0


def exit_with_daemons():
    def time_out():
        while True:
            threading.Event().wait(0.0001)

    contended = threading.Lock()
    for _ in range(3):
        spawn(hammer, contended)
        spawn(held(threading.Lock()).acquire)
        spawn(time_out)
    spawn(compute)
    time.sleep(0.02)


def stack_size():
    libc = ctypes.CDLL(None)
    sizes = []

    def measure():
        attributes, size = ctypes.create_string_buffer(256), ctypes.c_size_t()
        assert libc.pthread_getattr_np(ctypes.c_ulong(threading.get_ident()), attributes) == 0
        assert libc.pthread_attr_getstacksize(attributes, ctypes.byref(size)) == 0
        sizes.append(size.value)

    for size in 256 << 10, 32 << 20:
        threading.stack_size(size)
        spawn(measure).join()
    assert sizes == [256 << 10, 32 << 20], sizes


def promises():
    timeout_under_signals()
    longest_timeout()
    release_in_handler()
    stack_size()
    no_starvation()


def describe_host():
    with open("/proc/self/status") as status:
        print(
            [line for line in status if line.startswith(("Threads", "SigBlk", "SigIgn", "SigCgt"))]
        )
    print(sorted(os.listdir("/proc/self/fd")), resource.getrlimit(resource.RLIMIT_NOFILE))
    print(threading.TIMEOUT_MAX)
    assert count_in_threads(threading.Lock())


globals()[sys.argv[1]](*sys.argv[2:])
