"""Programs whose waits are known. The argument names one."""

import os
import queue
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

lock = threading.Lock()  # the lock


def start(target, *args):
    thread = threading.Thread(target=target, args=args, daemon=True)
    thread.start()
    return thread


def until_asleep(thread):
    """A thread that waits for the GIL wakes every few milliseconds; one in a lock does not."""

    def state():
        with open(f"/proc/self/task/{thread.native_id}/status") as status:
            return [line for line in status if line.startswith(("State", "voluntary"))]

    before = None
    while (now := state()) != before or "sleeping" not in now[0]:
        before = now
        time.sleep(0.02)


def take():
    with lock:  # the wait
        pass


def line_up():
    waiters = [start(take) for _ in range(3)]
    for waiter in waiters:
        until_asleep(waiter)
    return waiters


def hold():
    """Prints the least and the most that three waits can add up to, in milliseconds."""
    with lock:  # the hold
        began = time.monotonic()
        waiters = line_up()
        time.sleep(0.1)
    for waiter in waiters:
        waiter.join()
    print(300, 3000 * (time.monotonic() - began))


def die(number):
    lock.acquire()
    line_up()
    time.sleep(0.1)
    os.kill(os.getpid(), number)


def killed():
    die(signal.SIGKILL)


def crashed():
    die(signal.SIGSEGV)


def forked():
    if os.fork() == 0:
        hold()
    else:
        os.wait()


def idle():
    items, changed, done = queue.Queue(), threading.Condition(), threading.Event()
    meeting = threading.Barrier(2)

    def on_queue():
        items.get()  # idle on a queue

    def on_condition():
        with changed:
            changed.wait()  # idle on a condition

    def on_event():
        done.wait()  # idle on an event

    def on_barrier():
        meeting.wait()  # idle on a barrier

    with ThreadPoolExecutor(2) as pool:
        pool.submit(int).result()
        threads = [start(each) for each in (on_queue, on_condition, on_event, on_barrier)]
        for thread in threads:
            until_asleep(thread)
        time.sleep(0.3)
    items.put(1)
    with changed:
        changed.notify()
    done.set()
    meeting.wait()
    for thread in threads:
        thread.join()


def hand_over_hand():
    first, second = threading.Lock(), threading.Lock()
    first.acquire()
    second.acquire()
    first.release()
    hold()
    second.release()


def flood():
    for _ in range(20_000):
        take()


def odd_names():
    source = "def f():\n    odd = threading.Lock()\n    with odd:\n        with odd: pass\nf()"
    exec(compile(source, 'a\x1b[31m"\n\u202e\udcff\u00e9\u4e16\U0001f600.py', "exec"))


def daemons_at_exit():
    def churn(depth):
        while depth == 0:
            take()
        churn(depth - 1)

    for _ in range(4):
        start(churn, 200)
    time.sleep(0.05)


globals()[sys.argv[1]]()
