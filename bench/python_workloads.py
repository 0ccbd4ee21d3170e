"""Takes one sample of a Python workload, and prints wall and CPU nanoseconds per operation.

python_workloads.py program NAME           on whatever backend the interpreter has
python_workloads.py primitive NAME MODULE  from threading, pythread or pythread.capi
"""

from __future__ import annotations

import importlib
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable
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


PROGRAMS: dict[str, Callable[[], int]] = {"pipeline": partial(pipeline, 100, 40_000)}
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


def main(kind: str, name: str, *module: str) -> None:
    workload = PROGRAMS[name] if kind == "program" else primitive(name, *module)
    wall, cpu = time.perf_counter_ns(), time.process_time_ns()
    operations = workload()
    print((time.perf_counter_ns() - wall) / operations, (time.process_time_ns() - cpu) / operations)


if __name__ == "__main__":
    main(*sys.argv[1:])
