"""The ratios that the project aims for, worked out from the samples of one run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from cells import LOCK_PEERS, OURS, WAITER_COUNTS, contended_row
from results import Results, Row, Table, ratio


@dataclass(frozen=True)
class Target:
    what: str
    measured: float
    bound: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.measured >= self.bound if self.at_least else self.measured <= self.bound


def time_within(bound: float, name: str, row: Row, peer: str, ours: str = OURS) -> Target:
    return Target(f"{name}: time / {peer}", ratio(row[ours].values, row[peer].values), bound)


def faster_by(bound: float, name: str, row: Row, peer: str) -> Target:
    return Target(f"{name}: speed / {peer}", ratio(row[peer].values, row[OURS].values), bound, True)


def lock(table: Table) -> Iterator[Target]:
    for name, row in table.items():
        fastest = min(LOCK_PEERS, key=lambda peer: row[peer].median)
        if name == "uncontended":
            yield time_within(1.1, name, row, fastest)
            yield faster_by(2.4, name, row, "CPython")
        elif name == contended_row(320, "empty"):
            fewer = table[contended_row(32, "empty")]
            yield Target(f"{name}: time / at 32", ratio(row[OURS].values, fewer[OURS].values), 2)
        else:
            yield time_within(1, name, row, fastest)
            if name.endswith("empty"):
                yield faster_by(10, name, row, "CPython")
        yield Target(
            f"{name}: CPU / {fastest}", ratio(row[OURS].cpu_times, row[fastest].cpu_times), 2
        )


def waiting(table: Table) -> Iterator[Target]:
    for name, bound in (("99th-percentile wait", 5), ("CPU of a 1 s block", 1)):
        yield Target(f"{name}: ms", table[name][OURS].median / 1e6, bound)


def handoff(table: Table) -> Iterator[Target]:
    for name, row in table.items():
        if name.endswith("one core"):
            yield time_within(1.1, name, row, "glibc")
        else:
            yield faster_by(3, name, row, "glibc")
        yield Target(f"{name}: CPU / glibc", ratio(row[OURS].cpu_times, row["glibc"].cpu_times), 2)


def notify_all(table: Table) -> Iterator[Target]:
    fewer, more = (table[f"{waiters} waiters"][OURS] for waiters in WAITER_COUNTS[-2:])
    yield Target("time per waiter, 1000 / 100", ratio(more.values, fewer.values), 2)


def api(table: Table) -> Iterator[Target]:
    for name, row in table.items():
        if name == "memory of a lock":
            yield Target(f"{name} / CPython", ratio(row[OURS].values, row["CPython"].values), 1)
        else:
            yield time_within(1.15, name, row, "CPython")


def package(table: Table) -> Iterator[Target]:
    for name in ("Lock", "RLock"):
        yield time_within(1.7, name, table[name], "raw ctypes")
    yield faster_by(1.5, "Semaphore", table["Semaphore"], "threading")
    yield faster_by(1.3, "Event", table["Event"], "threading")


def tool(table: Table) -> Iterator[Target]:
    yield time_within(1.5, "--profile", table["queue pipeline"], "stock", ours="--profile")


def every_row_within(bound: float, peer: str) -> Callable[[Table], Iterator[Target]]:
    return lambda table: (time_within(bound, name, row, peer) for name, row in table.items())


RULES: dict[str, Callable[[Table], Iterator[Target]]] = {
    "lock": lock,
    "waiting": waiting,
    "primitive": every_row_within(1.25, "glibc"),
    "hand-off": handoff,
    "notify_all": notify_all,
    "api": api,
    "package": package,
    "preloaded": every_row_within(1, "stock"),
    "watching off": every_row_within(1.03, "unwatchable"),
    "tool": tool,
}


def judge(results: Results) -> dict[str, list[Target]]:
    return {name: list(RULES[name](table)) for name, table in results.items()}
