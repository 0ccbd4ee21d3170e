"""gil.py NAME: one promise of the GIL's policies. Each counts events, and not time."""

import os
import queue
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def run_all(*targets):
    threads = [threading.Thread(target=target) for target in targets]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def record_turns(count, turns, step=int):
    """Runs threads that never block, and returns whose each turn was, once all had begun."""
    order, begun = [], set()

    def work():
        me = threading.get_ident()
        begun.add(me)
        while len(order) < turns:
            step()
            if len(begun) == count and order[-1:] != [me]:
                order.append(me)

    run_all(*[work] * count)
    return order[:turns]


def turns_go_round():
    # A thread can be stopped before it has noted its turn, so allow for a few that seem skipped.
    order = record_turns(4, 64)[8:]
    in_order = sum(this == later for this, later in zip(order, order[4:]))
    assert len(set(order)) == 4 and in_order >= len(order) // 2, order


def nobody_starves():
    """Threads of every habit at once. The program ends only when each has got far enough."""
    lock, done = threading.Lock(), set()
    ours, theirs = os.pipe()
    habits = [
        lambda: sum(range(2000)),
        lambda: sum(range(2000)),
        lambda: os.stat("/"),
        lambda: os.stat("/"),
        lambda: time.sleep(0),
        lambda: time.sleep(0.0001),
        lambda: (os.write(theirs, b"x"), os.read(ours, 1)),
        lambda: (lock.acquire(), os.stat("/"), lock.release()),
        lambda: (lock.acquire(), lock.release()),
    ]

    def keep(habit):
        count = 0
        while len(done) < len(habits):
            habit()
            count += 1
            if count == 20:
                done.add(habit)

    run_all(*[lambda habit=habit: keep(habit) for habit in habits])


def a_long_interval_stops_switches():
    record_turns(2, 4)  # so that this thread has been seen to share the GIL
    sys.setswitchinterval(1000)
    ticks, stop = [0], threading.Event()

    def tick():
        while not stop.wait(0.0001):
            ticks[0] += 1

    ticker = threading.Thread(target=tick)
    ticker.start()
    for _ in range(3):
        before, end = ticks[0], time.monotonic() + 0.03
        while time.monotonic() < end:
            pass
        assert ticks[0] == before, "the GIL was taken away"
        while ticks[0] == before:  # each of these drops it for a moment, which must be enough
            os.stat("/")
    stop.set()
    ticker.join()


def a_short_interval_is_safe():
    sys.setswitchinterval(1e-6)
    assert len(set(record_turns(4, 400))) == 4


def ctrl_c_stops_a_busy_main_thread():
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    stop = []

    def compute():
        while not stop:
            pass

    threads = [threading.Thread(target=compute) for _ in range(3)]
    for thread in threads:
        thread.start()
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.02)
        compute()
    except KeyboardInterrupt:
        stop.append(True)
    for thread in threads:
        thread.join()


def a_thread_forks():
    warnings.simplefilter("ignore", DeprecationWarning)
    statuses = []

    def compute():
        while len(statuses) < 3:
            pass

    def fork():
        while len(statuses) < 3:
            if not (child := os.fork()):
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(60)
                os._exit(len(set(record_turns(2, 4))))
            statuses.append(os.WEXITSTATUS(os.waitpid(child, 0)[1]))

    run_all(compute, compute, fork)
    assert statuses == [2, 2, 2], statuses


def every_hand_off_arrives():
    """Fast enough for threads to poll, alert each other and skip yields."""
    workers, tasks = 4, range(3000)
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(threading.Barrier(workers).wait, [None] * workers))
        assert [pool.submit(abs, task).result() for task in tasks] == list(tasks)
        items = queue.Queue(1)
        received = pool.submit(list, iter(items.get, None))
        for item in [*tasks, None]:
            items.put(item)
        assert received.result() == list(tasks)


def a_restarting_handler_runs_after_the_wait():
    """As it does on stock, where the kernel starts a sem_wait again."""
    lock, order = threading.Lock(), []
    lock.acquire()
    signal.signal(signal.SIGUSR1, lambda *_: order.append("handler"))
    signal.siginterrupt(signal.SIGUSR1, False)
    main = threading.main_thread()

    def await_sleep():
        """Until it has not run between two looks, as it would if it only waited for the GIL."""
        before, now = None, ""
        while now != before:
            time.sleep(0.05)
            before, now = now, Path(f"/proc/self/task/{main.native_id}/schedstat").read_text()

    def interrupt():
        await_sleep()
        signal.pthread_kill(main.ident, signal.SIGUSR1)
        await_sleep()
        order.append("release")
        lock.release()

    thread = threading.Thread(target=interrupt)
    thread.start()
    lock.acquire()
    thread.join()
    print(*order)


def promises():
    nobody_starves()
    ctrl_c_stops_a_busy_main_thread()
    a_thread_forks()
    a_long_interval_stops_switches()
    a_short_interval_is_safe()


if __name__ == "__main__":
    globals()[sys.argv[1]]()
