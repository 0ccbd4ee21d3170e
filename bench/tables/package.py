"""The Python package's classes, beside those of threading and fastrlock."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import pypi
from cells import LIBRARY, ROOT, Cell, Command, Setup, Table
from results import Rows
from targets import OURS, Target, faster_by, time_within

# Each row's class and workload.
ROWS = {
    "Lock": ("Lock", "bound_pairs"),
    "RLock": ("RLock", "bound_pairs"),
    "RLock, by attribute": ("RLock", "pairs"),
    "RLock, with": ("RLock", "blocks"),
    "Semaphore": ("Semaphore", "bound_pairs"),
    "Event": ("Event", "signals"),
    "local, read": ("local", "reads"),
    "local, write": ("local", "writes"),
}


def _command(setup: Setup, workload: str, maker: str) -> Command:
    python = setup.python()
    path = f"{ROOT / 'python'}:{pypi.folder(python, 'fastrlock==0.8.4')}"
    environment = ["env", f"PYTHONPATH={path}", f"PYTHREAD_LIBRARY={LIBRARY}"]
    return [*environment, python.path, str(ROOT / "bench/workloads/package.py"), workload, maker]


def cells(setup: Setup) -> Iterator[Cell]:
    command = partial(_command, setup)
    for row, (name, workload) in ROWS.items():
        commands = {
            OURS: command(workload, f"pythread.{name}"),
            "threading": command(workload, f"threading.{name}"),
        }
        if name == "RLock":
            commands["fastrlock"] = command(workload, "fastrlock.rlock.FastRLock")
        if row in ("Lock", "RLock"):
            commands["raw ctypes"] = command("raw_pairs", "pythread.capi.PyThread_allocate_lock")
        yield Cell(row, commands, repeats=2 if name in ("RLock", "local") else 1)


def targets(rows: Rows) -> Iterator[Target]:
    for name, row in rows.items():
        if "raw ctypes" in row:
            yield time_within(1.7, name, row, "raw ctypes")
        if "fastrlock" in row:
            yield time_within(1.0, name, row, "fastrlock")
        if name.startswith("local"):
            yield time_within(1.2, name, row, "threading")
    yield faster_by(1.5, "Semaphore", rows["Semaphore"], "threading")
    yield faster_by(1.3, "Event", rows["Event"], "threading")


TABLES = [Table("package", cells, targets, 50)]
