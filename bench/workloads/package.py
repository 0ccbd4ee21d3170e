"""Takes one sample of a class on one thread, and prints wall and CPU nanoseconds for a round.

package.py WORKLOAD MODULE.CLASS
"""

from __future__ import annotations

import importlib
import sys
import time
from collections.abc import Callable
from itertools import repeat
from typing import Any

ROUNDS = 200_000


def pairs(lock: Any) -> bool:
    for _ in repeat(None, ROUNDS):
        lock.acquire()
        lock.release()
    return bool(lock.acquire(False))


def bound_pairs(lock: Any) -> bool:
    acquire, release = lock.acquire, lock.release
    for _ in repeat(None, ROUNDS):
        acquire()
        release()
    return bool(acquire(False))


def blocks(lock: Any) -> bool:
    for _ in repeat(None, ROUNDS):
        with lock:
            pass
    return bool(lock.acquire(False))


def raw_pairs(lock: int) -> bool:
    capi = importlib.import_module("pythread.capi")
    acquire, release = capi.PyThread_acquire_lock, capi.PyThread_release_lock
    for _ in repeat(None, ROUNDS):
        acquire(lock, 1)
        release(lock)
    return bool(acquire(lock, 0))


def signals(event: Any) -> bool:
    for _ in repeat(None, ROUNDS):
        event.set()
        event.wait()
        event.clear()
    return not event.is_set()


def reads(local: Any) -> bool:
    local.value = True
    for _ in repeat(None, ROUNDS):
        value = local.value
    return bool(value)


def writes(local: Any) -> bool:
    for _ in repeat(None, ROUNDS):
        local.value = True
    return bool(local.value)


# Each returns whether it left its object in the right state.
WORKLOADS: dict[str, Callable[[Any], bool]] = {
    each.__name__: each for each in (pairs, bound_pairs, blocks, raw_pairs, signals, reads, writes)
}


def main(name: str, maker: str) -> None:
    module, _, attribute = maker.rpartition(".")
    subject = getattr(importlib.import_module(module), attribute)()
    wall, cpu = time.perf_counter_ns(), time.process_time_ns()
    if not WORKLOADS[name](subject):
        sys.exit(f"{name} left {subject!r} in the wrong state")
    print((time.perf_counter_ns() - wall) / ROUNDS, (time.process_time_ns() - cpu) / ROUNDS)


if __name__ == "__main__":
    main(*sys.argv[1:])
