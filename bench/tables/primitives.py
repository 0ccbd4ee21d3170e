"""The other primitives from C, beside glibc's."""

from __future__ import annotations

from collections.abc import Iterator

from cells import Cell, Setup, Table
from native_commands import MEASURE, race
from results import Rows, ratio
from targets import OURS, Target, cpu_within, every_row_within, faster_by, time_within, worst_within

GLIBC = ("glibc",)
PAIRS = {
    "Lock": "sync_lock",
    "RLock": "rlock",
    "Semaphore": "sem",
    "RWLock, read": "read",
    "RWLock, write": "write",
}
SIGNALS = {"lock": "lock", "semaphore": "sem", "condition": "cond", "event": "event"}
PLACEMENTS = {"two cores": 0, "a core each": 2, "one core": 1}
NEIGHBOURS = {
    "one busy process": (0, 1),
    "two busy processes": (0, 2),
    "a core each, one busy process": (2, 1),
    "a core each, two busy processes": (2, 2),
}
WAITER_COUNTS = (10, 100, 1000)


def uncontended_cells(setup: Setup) -> Iterator[Cell]:
    for name, subject in PAIRS.items():
        yield Cell(name, race(setup, GLIBC, "uncontended", subject))
    yield Cell("notify, no waiter", race(setup, GLIBC, "notify_nobody"))
    yield Cell("Barrier of one", race(setup, GLIBC, "lone_barrier"))


def handoff_cells(setup: Setup) -> Iterator[Cell]:
    for placement, cores in PLACEMENTS.items():
        for name, subject in SIGNALS.items():
            commands = race(setup, GLIBC, "handoff", subject, cores)
            yield Cell(f"{name}, {placement}", commands, repeats=2 if cores == 1 else 1)


def handoff_targets(rows: Rows) -> Iterator[Target]:
    for name, row in rows.items():
        if name.endswith("one core"):
            yield time_within(1, name, row, "glibc")
        else:
            yield faster_by(3, name, row, "glibc")
        yield cpu_within(2, name, row, "glibc")


def neighbour_cells(setup: Setup) -> Iterator[Cell]:
    for beside, (cores, neighbours) in NEIGHBOURS.items():
        for name in ("lock", "condition"):
            commands = race(setup, GLIBC, "handoff", SIGNALS[name], cores, neighbours)
            yield Cell(f"{name}, {beside}", commands, repeats=2)


def neighbour_targets(rows: Rows) -> Iterator[Target]:
    for name, row in rows.items():
        yield time_within(1, name, row, "glibc")
        yield worst_within(1, name, row, "glibc")


def notify_all_cells(setup: Setup) -> Iterator[Cell]:
    for waiters in WAITER_COUNTS:
        yield Cell(f"{waiters} waiters", race(setup, GLIBC, "notify_all", "cond", waiters))


def notify_all_targets(rows: Rows) -> Iterator[Target]:
    yield from every_row_within(1, "glibc")(rows)
    fewer, more = (rows[f"{waiters} waiters"][OURS] for waiters in WAITER_COUNTS[-2:])
    yield Target("time per waiter, 1000 / 100", ratio(more.values, fewer.values), 2)


TABLES = [
    Table("primitive", uncontended_cells, every_row_within(1.25, "glibc"), 10, (MEASURE,)),
    Table("hand-off", handoff_cells, handoff_targets, 25, (MEASURE,)),
    Table("busy neighbour", neighbour_cells, neighbour_targets, 25, (MEASURE,)),
    Table("notify_all", notify_all_cells, notify_all_targets, 10, (MEASURE,)),
]
