"""The Python package's classes, beside those of threading."""

from __future__ import annotations

from collections.abc import Iterator

from cells import LIBRARY, ROOT, WORKLOADS, Cell, Setup, Table
from results import Rows
from targets import OURS, Target, faster_by, time_within


def cells(setup: Setup) -> Iterator[Cell]:
    package = ["env", f"PYTHONPATH={ROOT / 'python'}", f"PYTHREAD_LIBRARY={LIBRARY}"]
    for name in ("Lock", "RLock", "Semaphore", "Event"):
        modules = {OURS: "pythread", "threading": "threading"}
        if name.endswith("Lock"):
            modules["raw ctypes"] = "pythread.capi"
        command = [*package, setup.python().path, WORKLOADS, "primitive", name]
        yield Cell(name, {peer: [*command, module] for peer, module in modules.items()})


def targets(rows: Rows) -> Iterator[Target]:
    for name in ("Lock", "RLock"):
        yield time_within(1.7, name, rows[name], "raw ctypes")
    yield faster_by(1.5, "Semaphore", rows["Semaphore"], "threading")
    yield faster_by(1.3, "Event", rows["Event"], "threading")


TABLES = [Table("package", cells, targets, 30)]
