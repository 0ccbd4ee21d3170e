"""Races that ordinary runs hide: `races.py NAME`, and `races.py NAME fixed` for the corrected form.

A comment marks the line that the story of each must show.
"""

import contextlib
import io
import logging
import queue
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

FIXED = "fixed" in sys.argv
# A lock in the corrected form, and nothing in the other.
fix = threading.RLock() if FIXED else contextlib.nullcontext()


def together(*functions):
    threads = [threading.Thread(target=function) for function in functions]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def lazy_init():
    pools, handed_out = {}, []

    def connect():
        with fix:
            if "db" not in pools:
                pools["db"] = object()  # lazy_init
        handed_out.append(pools["db"])

    together(connect, connect)
    assert len(set(handed_out)) == 1


def early_notify():
    jobs, finished, done = queue.Queue(), threading.Condition(), []

    def work():
        for job in iter(jobs.get, None):
            with finished:
                done.append(job)
                finished.notify()

    worker = threading.Thread(target=work)
    worker.start()
    for job in range(3):
        jobs.put(job)
        with finished:
            if not FIXED or job not in done:
                finished.wait()  # early_notify
    jobs.put(None)
    worker.join()


def hidden_inversion():
    log = logging.Logger("orders")
    log.addHandler(logging.StreamHandler(io.StringIO()))
    book = threading.Lock()

    class Total:
        def __repr__(self):
            with book:  # hidden_inversion
                return "0"

    def update():
        for _ in range(10):
            with book:
                log.error("updated")

    def audit():
        for _ in range(10):
            log.error("%r", repr(Total()) if FIXED else Total())

    together(update, audit)


def resized_in_loop():
    sessions = set(range(3))

    def expire():
        with fix:
            return [each for each in sessions if each < 0]  # resized_in_loop

    def log_in():
        with fix:
            sessions.add(7)

    with ThreadPoolExecutor(2) as pool:
        for future in (pool.submit(expire), pool.submit(log_in)):
            future.result()


def torn_pair():
    lock, point, seen = threading.Lock(), [0, 0], []

    def write():
        time.sleep(0.05)
        with fix:
            with lock:
                point[0] = 1  # torn_pair
            with lock:
                point[1] = 1

    def read():
        time.sleep(0.05)
        with fix, lock:
            seen.append(tuple(point))

    together(write, read)
    sys.exit(seen[0] not in ((0, 0), (1, 1)))


def lost_update():
    """No call lies between the read and the write, so the GIL is enough."""
    count = 0

    def add():
        nonlocal count
        with fix:
            count += 1  # lost_update

    together(add, add)
    assert count == 2


def error_in_thread():
    """The status is 0 all the same."""
    tasks = [1]

    def take():
        with fix:
            if len(tasks) > 0:
                tasks.pop()  # error_in_thread

    together(take, take)


def polls_for_ever():
    finished = [0]

    def finish():
        with fix:
            finished[0] = sum([finished[0], 1])

    together(finish, finish)
    while finished[0] < 2:
        time.sleep(1)  # polls_for_ever


def spins_for_ever():
    finished = [0]

    def finish():
        with fix:
            finished[0] = sum([finished[0], 1])

    together(finish, finish)
    while finished[0] < 2: pass  # spins_for_ever  # fmt: skip  # noqa: E701


def two_switches():
    """The reader must come in after one write, and the writer again between its two reads."""
    state, seen = [0], []

    def write():
        with fix:
            state.append(1)
            state.append(2)
            state.append(3)

    def read():
        with fix:
            seen.append(state.copy())
            seen.append(state.copy())  # two_switches

    together(write, read)
    assert seen != [[0, 1], [0, 1, 2, 3]]


def among_much_work():
    owners = []

    def work():
        total = sum(abs(number) for number in range(1500))
        with fix:
            if not len(owners):
                owners.append(total)  # among_much_work

    together(work, work)
    assert len(owners) == 1


def unlocked_cache():
    """The documentation of cachetools says that a cache which threads share needs a lock."""
    import cachetools

    cache = cachetools.LRUCache(maxsize=2)

    def fill(keys):
        for key in keys:
            with fix:
                cache[key] = key  # unlocked_cache

    together(lambda: fill("abc"), lambda: fill("xyz"))
    assert len(cache) == cache.currsize == 2


def in_event_loop():
    import asyncio

    tickets = [1]

    def sell():
        with fix:
            return tickets.pop() if len(tickets) else 0  # in_event_loop

    async def main():
        await asyncio.sleep(60)
        await asyncio.gather(asyncio.to_thread(sell), asyncio.to_thread(sell))

    asyncio.run(main())


if __name__ == "__main__":
    globals()[sys.argv[1]]()
