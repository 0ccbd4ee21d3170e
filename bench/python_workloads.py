"""Takes one sample of a Python workload, and prints wall and CPU nanoseconds per operation.

python_workloads.py NAME
"""

from __future__ import annotations

import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial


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


# Long enough to take in one of the readings that --deadlock makes while a program runs.
PROGRAMS: dict[str, Callable[[], int]] = {"pipeline": partial(pipeline, 100, 200_000)}


def main(name: str) -> None:
    wall, cpu = time.perf_counter_ns(), time.process_time_ns()
    operations = PROGRAMS[name]()
    print((time.perf_counter_ns() - wall) / operations, (time.process_time_ns() - cpu) / operations)


if __name__ == "__main__":
    main(*sys.argv[1:])
