"""The races of races.py, each in the harness that frontrun needs: `frontrun_races.py NAME SECONDS`.

It prints "found" if frontrun reports a failure, with its default search or else its random one.
"""

from __future__ import annotations

import importlib
import io
import logging
import queue
import sys
import threading
import time
from collections.abc import Callable
from types import SimpleNamespace as State

Harness = tuple[Callable[[], State], list[Callable[[State], object]], Callable[[State], bool]]


def lazy_init() -> Harness:
    def connect(s: State) -> None:
        if "db" not in s.pools:
            s.pools["db"] = object()
        s.given.append(s.pools["db"])

    return lambda: State(pools={}, given=[]), [connect] * 2, lambda s: len(set(s.given)) == 1


def early_notify() -> Harness:
    def work(s: State) -> None:
        for _ in iter(s.jobs.get, None):
            with s.finished:
                s.finished.notify()

    def order(s: State) -> None:
        for job in range(3):
            s.jobs.put(job)
            with s.finished:
                s.finished.wait()
        s.jobs.put(None)

    return lambda: State(jobs=queue.Queue(), finished=threading.Condition()), [order, work], bool


def hidden_inversion() -> Harness:
    class Total(State):
        def __repr__(self) -> str:
            with self.book:
                return "0"

    def setup() -> State:
        log = logging.Logger("orders")
        log.addHandler(logging.StreamHandler(io.StringIO()))
        return State(log=log, book=threading.Lock())

    def update(s: State) -> None:
        for _ in range(10):
            with s.book:
                s.log.error("updated")

    def audit(s: State) -> None:
        for _ in range(10):
            s.log.error("%r", Total(book=s.book))

    return setup, [update, audit], bool


def resized_in_loop() -> Harness:
    def expire(s: State) -> list[int]:
        return [each for each in s.sessions if each < 0]

    return lambda: State(sessions=set(range(3))), [expire, lambda s: s.sessions.add(7)], bool


def torn_pair() -> Harness:
    def write(s: State) -> None:
        time.sleep(0.05)
        with s.lock:
            s.point[0] = 1
        with s.lock:
            s.point[1] = 1

    def read(s: State) -> None:
        time.sleep(0.05)
        with s.lock:
            s.seen = tuple(s.point)

    def setup() -> State:
        return State(lock=threading.Lock(), point=[0, 0], seen=None)

    return setup, [write, read], lambda s: s.seen in ((0, 0), (1, 1))


def overdraft() -> Harness:
    example = importlib.import_module("overdraft")
    return (
        lambda: State(accounts=[example.Account(100) for _ in range(50)]),
        [lambda s: example.spend(s.accounts)] * 4,
        lambda s: all(account.balance >= 0 for account in s.accounts),
    )


def unlocked_cache() -> Harness:
    def fill(s: State, keys: str) -> None:
        for key in keys:
            s.cache[key] = key

    return (
        lambda: State(cache=importlib.import_module("cachetools").LRUCache(maxsize=2)),
        [lambda s: fill(s, "abc"), lambda s: fill(s, "xyz")],
        lambda s: len(s.cache) == s.cache.currsize == 2,
    )


def main() -> None:
    frontrun = importlib.import_module("frontrun")
    setup, workers, invariant = globals()[sys.argv[1]]()
    half = float(sys.argv[2]) / 2
    common = {"total_timeout": half, "deadlock_timeout": 1.0, "trace_packages": ["cachetools*"]}
    for strategy in ({"strategy": "dpor"}, {"strategy": "random", "max_attempts": 10**6}):
        result = frontrun.explore(
            setup, workers, invariant, reproduce_on_failure=0, **common, **strategy
        )
        if result.property_holds is False:
            print("found", flush=True)
            return


if __name__ == "__main__":
    main()
