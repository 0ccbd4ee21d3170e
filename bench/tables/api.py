"""The rest of pythread.h, beside CPython's own."""

from __future__ import annotations

from collections.abc import Iterator

from cells import Cell, Setup, Table
from native_commands import MEASURE, race
from results import Rows, ratio
from targets import OURS, Target, time_within

CPYTHON = ("CPython",)
CALLS = {
    "allocate and free": "allocate_free",
    "start and join": "start_join",
    "TSS get": "tss_get",
    "TSS set": "tss_set",
    "thread ident": "ident",
}


def cells(setup: Setup) -> Iterator[Cell]:
    for row, workload in CALLS.items():
        yield Cell(row, race(setup, CPYTHON, workload))
    yield Cell("memory of a lock", race(setup, CPYTHON, "lock_memory"), "bytes", most_rounds=1)


def targets(rows: Rows) -> Iterator[Target]:
    for name, row in rows.items():
        if name in CALLS:
            yield time_within(1.15, name, row, "CPython")
        else:
            yield Target(f"{name} / CPython", ratio(row[OURS].values, row["CPython"].values), 1)


TABLES = [Table("api", cells, targets, 8, (MEASURE,))]
