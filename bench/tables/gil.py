"""Unchanged Python programs under pythread run, beside the stock interpreter and its remedies."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from cells import ROOT, TOOL, Cell, Command, Setup, Table
from results import Row, Rows, ratio
from targets import OURS, Target, cpu_within, faster_by, time_within

WORKLOADS = ROOT / "bench/workloads"
NEEDS = ("build/pythread",)
SHORT_INTERVAL, FREE_THREADED, ONE_THREAD = "interval 1e-5", "free-threaded", "one thread"
IN_BATCHES = "stock, in batches"

ECHO_1, ECHO_4 = "I/O thread beside 1 computing", "I/O thread beside 4 computing"
HTTP, ASYNCIO = "HTTP server beside 1 computing", "asyncio beside 1 computing"
POOL, STARTED_POOL = "pool round trips", "pool round trips, 4 workers started"
QUEUE, LONG_QUEUE = "queue of size 1", "queue of size 100"
STAT, SQLITE, LOG = "8 threads call os.stat", "8 threads query SQLite", "8 threads log"
STAT_1, COMPUTE_1, LOCK = "1 thread calls os.stat", "1 thread computes", "uncontended with lock"
COMPUTE_2, COMPUTE_8, COMPUTE_64 = (f"{count} threads compute" for count in (2, 8, 64))
CONTENDED, IDLE = "4 threads share a lock", "8 threads idle"

ARGUMENTS = {
    ECHO_1: "echo 1",
    ECHO_4: "echo 4",
    HTTP: "http 1",
    ASYNCIO: "asyncio 1",
    POOL: "pool 4",
    STARTED_POOL: "started_pool 4",
    QUEUE: "queue 1",
    LONG_QUEUE: "queue 100",
    STAT: "stat 8",
    SQLITE: "sqlite 8",
    LOG: "log 8",
    CONTENDED: "lock 4",
    COMPUTE_2: "compute 2",
    COMPUTE_8: "compute 8",
    COMPUTE_64: "compute 64",
    IDLE: "idle 8",
}
ALONE = {COMPUTE_1: "compute_alone 1", STAT_1: "stat_alone 1", LOCK: "lock_alone 1"}
# The rows with every peer, which the chart shows.
HEADLINE = (ECHO_4, HTTP, ASYNCIO, POOL, QUEUE, STAT, COMPUTE_8)
LEAST_GAINS = {ECHO_4: 100, HTTP: 10, ASYNCIO: 10, POOL: 4, STARTED_POOL: 4, QUEUE: 4}
NO_LOSS = (COMPUTE_2, COMPUTE_8, COMPUTE_64)


def program(python: str, row: str) -> Command:
    return [python, str(WORKLOADS / "gil.py"), *(ARGUMENTS | ALONE)[row].split()]


def pair(python: str, row: str, *prefix: str) -> dict[str, Command]:
    stock = program(python, row)
    return {OURS: [*prefix, TOOL, "run", "--", *stock], "stock": [*prefix, *stock]}


def full_cells(python: str) -> Iterator[Cell]:
    for row in ARGUMENTS:
        commands = pair(python, row)
        if row in (STAT, SQLITE):
            commands[ONE_THREAD] = [*program(python, row)[:-1], "1"]
        if row == POOL:
            commands[IN_BATCHES] = [python, str(WORKLOADS / "gil.py"), "pool_in_batches", "1"]
        yield Cell(row, commands, unit="/s")


def static_cells(setup: Setup) -> Iterator[Cell]:
    for cell in full_cells(setup.python("3.14", shared=False).path):
        if cell.row in HEADLINE:
            cell.commands[SHORT_INTERVAL] = [*cell.commands["stock"], "1e-5"]
            cell.commands[FREE_THREADED] = program(setup.exactly("3.14t").path, cell.row)
        yield cell


def figure_of(row: Row, name: str) -> float:
    return median(row[OURS].figures[name])


def full_targets(rows: Rows) -> Iterator[Target]:
    for name, gain in LEAST_GAINS.items():
        yield faster_by(gain, name, rows[name], "stock")
    for name in ECHO_1, ECHO_4:
        yield Target(f"{name}: 99th percentile, ms", figure_of(rows[name], "p99_us") / 1000, 1)
        kept = ratio(*(rows[name][peer].figures["work"] for peer in (OURS, "stock")))
        yield Target(f"{name}: computing work / stock", kept, 0.5, at_least=True)
    for name in POOL, STARTED_POOL, QUEUE, IDLE:
        yield cpu_within(1, name, rows[name], "stock")
    for name in STAT, SQLITE:
        yield faster_by(0.8, name, rows[name], ONE_THREAD)
    for name in NO_LOSS:
        yield faster_by(0.95, name, rows[name], "stock")
    least = figure_of(rows[COMPUTE_64], "least_share")
    yield Target(f"{COMPUTE_64}: least share / even share", least, 0.5, at_least=True)


def alone_cells(setup: Setup) -> Iterator[Cell]:
    for python in setup.python("3.14", shared=False), setup.exactly("3.12", shared=True):
        for row in ALONE:
            yield Cell(f"{row}, {python.name}", pair(python.path, row), unit="/s")


def alone_targets(rows: Rows) -> Iterator[Target]:
    for name, row in rows.items():
        if name.startswith(LOCK):
            yield time_within(1.1, name, row, "stock")
        else:
            yield faster_by(0.95, name, row, "stock")


def cramped_cells(*prefix: str) -> Callable[[Setup], Iterator[Cell]]:
    def cells(setup: Setup) -> Iterator[Cell]:
        python = setup.python("3.14", shared=False).path
        for row in ECHO_4, HTTP, ASYNCIO, POOL, STARTED_POOL, QUEUE, STAT, COMPUTE_8:
            yield Cell(row, pair(python, row, *prefix), unit="/s")

    return cells


def quota_cells(setup: Setup) -> Iterator[Cell]:
    quota = str(WORKLOADS / "quota.sh")
    if subprocess.run([quota], capture_output=True, check=False).returncode == 0:
        yield from cramped_cells(quota)(setup)
    else:
        print("SKIPPED: the table for a CPU quota needs root or systemd", file=sys.stderr)


def free_threaded_cells(setup: Setup) -> Iterator[Cell]:
    for row in POOL, STARTED_POOL, QUEUE, LONG_QUEUE, CONTENDED:
        yield Cell(row, pair(setup.exactly("3.14t").path, row), unit="/s")


def at_least(bound: float) -> Callable[[Rows], Iterator[Target]]:
    return lambda rows: (faster_by(bound, name, row, "stock") for name, row in rows.items())


def draw(rows: Rows) -> Path:
    from gil_chart import draw_gains  # matplotlib takes a second to import

    path = ROOT / "build/bench/gil.svg"
    draw_gains({name: rows[name] for name in HEADLINE}, (OURS, SHORT_INTERVAL, FREE_THREADED), path)
    return path


def shared_cells(setup: Setup) -> Iterator[Cell]:
    return full_cells(setup.exactly("3.12", shared=True).path)


ONE_CORE = ("taskset", "-c", str(min(os.sched_getaffinity(0))))
BUSY = (str(WORKLOADS / "neighbours.sh"), "2")
TABLES = [
    Table("gil", static_cells, full_targets, 100, NEEDS, draw),
    Table("gil-shared", shared_cells, full_targets, 70, NEEDS),
    Table("one-thread", alone_cells, alone_targets, 45, NEEDS),
    Table("gil-one-core", cramped_cells(*ONE_CORE), at_least(0.9), 30, NEEDS),
    Table("gil-quota", quota_cells, at_least(0.9), 30, NEEDS),
    Table("gil-busy", cramped_cells(*BUSY), at_least(0.9), 30, NEEDS),
    Table("free-threaded", free_threaded_cells, at_least(1), 20, NEEDS),
]
