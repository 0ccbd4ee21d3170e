"""Correct programs that look stuck for longer than a report takes. The argument names one."""

import asyncio
import contextlib
import multiprocessing
import os
import queue
import signal
import socket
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


def advanced_by_other_threads(first, second):
    """One thread starts both, and so waits for a lock that it took. Another ends the first."""
    with a:
        pass
    together(lambda: (first(), second()), later(first))


def generator_holds_a_lock():
    def stream():
        with a:
            yield

    one, two = stream(), stream()
    advanced_by_other_threads(lambda: next(one, None), lambda: list(two))


def generator_holds_a_lock_in_a_cycle():
    def stream():
        a.acquire()
        try:
            yield
        finally:
            a.release()

    def cross():
        with b:
            holds_b.set()
            started.wait()
            with a:
                pass

    def start_and_take_b():
        holds_b.wait()
        next(one)
        started.set()
        with b:
            pass

    one, started, holds_b = stream(), threading.Event(), threading.Event()
    list(stream())
    together(cross, start_and_take_b, later(one.close))


def coroutine_holds_a_lock():
    async def handle():
        with a:
            await asyncio.sleep(0)

    def step(coroutine):
        with contextlib.suppress(StopIteration):
            coroutine.send(None)

    one, two = handle(), handle()
    advanced_by_other_threads(lambda: step(one), lambda: (step(two), step(two)))


def context_manager_ends_on_another_thread():
    @contextlib.contextmanager
    def guard():
        with a:
            yield

    def wait():
        stack.enter_context(guard())
        with a:
            pass

    stack = contextlib.ExitStack()
    together(wait, later(stack.close))


def queued_task_is_cancelled():
    def outer():
        inner.append(pool.submit(abs, 1))
        with contextlib.suppress(BaseException):
            inner[0].result()

    inner, pool = [], ThreadPoolExecutor(1)
    pool.submit(outer)
    later(lambda: inner[0].cancel())()


def server_awaits_a_client():
    listener = socket.create_server(("127.0.0.1", 0))
    address = listener.getsockname()
    code = f"import socket, time; time.sleep({PAUSE}); socket.create_connection({address})"
    # Nothing ties the client to this command, so the server is all that the tool sees.
    subprocess.run(["sh", "-c", 'env -i "$0" -c "$1" &', sys.executable, code])

    async def serve():
        connected = asyncio.Event()
        await asyncio.start_server(lambda *_: connected.set(), sock=listener)
        await connected.wait()

    threading.Thread(target=queue.Queue().get, daemon=True).start()
    asyncio.run(serve())


def child_waits_to_be_killed():
    child = multiprocessing.get_context("fork").Process(target=threading.Event().wait)
    child.start()
    later(child.kill)()


def fork_inside_with():
    with a:
        if os.fork() == 0:
            waiter = threading.Thread(target=a.acquire)
            waiter.start()
            later(a.release)()
            waiter.join()
            os._exit(0)
    os.wait()


globals()[sys.argv[1]]()
print("finished")
