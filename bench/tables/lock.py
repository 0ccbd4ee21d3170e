"""One lock from C, beside the best that others offer."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from cells import BUILD, Cell, Setup, Table, output_of
from native_commands import HOSTED, MEASURE, UNWATCHABLE, measure, race
from results import Rows, ratio
from targets import OURS, Target, cpu_within, every_row_within, faster_by, time_within

LOCK_PEERS = ("CPython", "PyMutex", "glibc", "nsync", "Abseil")
THREAD_COUNTS = (2, 8, 32)
WORK = {"empty": 0, "100 ns": 100, "2 us": 2000}


def contended_row(threads: int, work: str) -> str:
    return f"{threads} threads, {work}"


def lock_cells(setup: Setup) -> Iterator[Cell]:
    step_ns = min(float(output_of(measure("calibrate", "-", "-")).split()[0]) for _ in range(5))
    yield Cell("uncontended", race(setup, (*LOCK_PEERS, "hosted", "floor"), "uncontended"))
    shapes = [(threads, work) for work in WORK for threads in THREAD_COUNTS] + [(320, "empty")]
    for threads, work in shapes:
        steps = round(WORK[work] / step_ns)
        commands = race(setup, LOCK_PEERS, "contended", "lock", threads, steps)
        yield Cell(contended_row(threads, work), commands)


def lock_targets(rows: Rows) -> Iterator[Target]:
    for name, row in rows.items():
        fastest = min(LOCK_PEERS, key=lambda peer: row[peer].median)
        if name == "uncontended":
            yield time_within(1.1, name, row, fastest)
            yield faster_by(2.4, name, row, "CPython")
        elif name == contended_row(320, "empty"):
            fewer = rows[contended_row(32, "empty")]
            yield Target(f"{name}: time / at 32", ratio(row[OURS].values, fewer[OURS].values), 2)
        else:
            yield time_within(1, name, row, fastest)
            if name.endswith("empty"):
                yield faster_by(10, name, row, "CPython")
        yield cpu_within(2, name, row, fastest)


def draw(rows: Rows) -> Path:
    import chart  # matplotlib is slow to load

    path = BUILD / "bench/locks.svg"
    chart.draw(rows, path)
    return path


def waiting_cells(setup: Setup) -> Iterator[Cell]:
    yield Cell("99th-percentile wait", race(setup, LOCK_PEERS, "fairness"), "us")
    yield Cell("CPU of a 1 s block", race(setup, LOCK_PEERS, "idle"), "us", most_rounds=1)


def waiting_targets(rows: Rows) -> Iterator[Target]:
    most_milliseconds = {"99th-percentile wait": 5, "CPU of a 1 s block": 1}
    for name, row in rows.items():
        yield Target(f"{name}: ms", row[OURS].median / 1e6, most_milliseconds[name])


def unwatched_cells(setup: Setup) -> Iterator[Cell]:
    yield Cell("uncontended", race(setup, ("unwatchable",), "uncontended"), repeats=3)


TABLES = [
    Table("lock", lock_cells, lock_targets, 60, (MEASURE, HOSTED), draw),
    Table("waiting", waiting_cells, waiting_targets, 15, (MEASURE,)),
    Table(
        "watching off",
        unwatched_cells,
        every_row_within(1.03, "unwatchable"),
        5,
        (MEASURE, UNWATCHABLE),
    ),
]
