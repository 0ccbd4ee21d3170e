"""Takes one sample of a Python workload, and prints wall and CPU nanoseconds per operation.

python_workloads.py program NAME           on whatever backend the interpreter has
python_workloads.py primitive NAME MODULE  from threading, pythread or pythread.capi
"""

from __future__ import annotations

import ctypes
import importlib
import io
import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any


def check(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"python_workloads: {what}")


def run_together(jobs: Iterable[Callable[[], object]]) -> None:
    threads = [threading.Thread(target=job) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def pipeline(capacity: int, items: int) -> int:
    """A producer, a stage and a consumer, with a queue.Queue between each two."""
    raw: queue.Queue[int] = queue.Queue(capacity)
    done: queue.Queue[int] = queue.Queue(capacity)
    totals = []

    def produce() -> None:
        for item in range(items):
            raw.put(item)

    def double() -> None:
        for _ in range(items):
            done.put(2 * raw.get())

    run_together([produce, double, lambda: totals.append(sum(done.get() for _ in range(items)))])
    check(totals == [items * (items - 1)], "the pipeline lost an item")
    return items


def pool_batch(tasks: int = 15_000) -> int:
    with ThreadPoolExecutor(4) as pool:
        check(list(pool.map(abs, range(tasks))) == list(range(tasks)), "the pool lost a task")
    return tasks


def pool_round_trip(tasks: int = 5_000) -> int:
    with ThreadPoolExecutor(4) as pool:
        right = all(pool.submit(abs, task).result() == task for task in range(tasks))
    check(right, "the pool gave a wrong result")
    return tasks


def log(threads: int = 8, lines: int = 3_000) -> int:
    stream = io.StringIO()
    logger = logging.Logger("bench")
    logger.addHandler(logging.StreamHandler(stream))

    def write() -> None:
        for line in range(lines):
            logger.warning("line %d", line)

    run_together([write] * threads)
    check(stream.getvalue().count("\n") == threads * lines, "the log lost a line")
    return threads * lines


PROGRAMS: dict[str, Callable[[], int]] = {
    "pipeline": partial(pipeline, 100, 40_000),
    "tight_pipeline": partial(pipeline, 1, 4_000),
    "pool_batch": pool_batch,
    "pool_round_trip": pool_round_trip,
    "logging": log,
}
ROUNDS = 100_000


def pairs(lock: Any) -> int:
    acquire, release = lock.acquire, lock.release
    for _ in range(ROUNDS):
        acquire()
        release()
    check(acquire(False), "the lock was left held")
    return ROUNDS


def raw_pairs(capi: Any) -> int:
    lock = capi.PyThread_allocate_lock()
    acquire, release = capi.PyThread_acquire_lock, capi.PyThread_release_lock
    for _ in range(ROUNDS):
        acquire(lock, 1)
        release(lock)
    check(acquire(lock, 0), "the lock was left held")
    return ROUNDS


def event_rounds(event: Any) -> int:
    for _ in range(ROUNDS):
        event.set()
        event.wait()
        event.clear()
    check(not event.is_set(), "the event was left set")
    return ROUNDS


def primitive(name: str, module_name: str) -> Callable[[], int]:
    module = importlib.import_module(module_name)
    if module_name == "pythread.capi":
        return partial(raw_pairs, module)
    return partial(event_rounds if name == "Event" else pairs, getattr(module, name)())


def check_replaced(library: str) -> None:
    """A preload that replaced nothing would pass for a tie."""
    size = 1 << 20
    threading.stack_size(size)
    check(ctypes.CDLL(library).PyThread_get_stacksize() == size, "the backend was not replaced")
    threading.stack_size(0)


def main(kind: str, name: str, *module: str) -> None:
    if "BENCH_PRELOADED" in os.environ:
        check_replaced(os.environ["BENCH_PRELOADED"])
    workload = PROGRAMS[name] if kind == "program" else primitive(name, *module)
    wall, cpu = time.perf_counter_ns(), time.process_time_ns()
    operations = workload()
    print((time.perf_counter_ns() - wall) / operations, (time.process_time_ns() - cpu) / operations)


if __name__ == "__main__":
    main(*sys.argv[1:])
