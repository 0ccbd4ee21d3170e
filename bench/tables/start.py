"""What the pythread command adds to the start of a program."""

from __future__ import annotations

import statistics
import sys
from collections.abc import Iterator

from cells import ROOT, TOOL, Cell, Setup, Table
from results import Rows
from targets import Target

ROW = "an empty program"
MODES = {"run": [], "--deadlock": ["--deadlock"]}
MOST_ADDED_MILLISECONDS = 40


def cells(setup: Setup) -> Iterator[Cell]:
    timer = [sys.executable, str(ROOT / "bench/workloads/start.py")]
    program = [setup.python().path, "-c", "import threading"]
    ours = {
        mode: [*timer, TOOL, "run", *options, "--", *program] for mode, options in MODES.items()
    }
    yield Cell(ROW, {"stock": [*timer, *program], **ours}, unit="ms")


def targets(rows: Rows) -> Iterator[Target]:
    row = rows[ROW]
    for mode in MODES:
        added = (ours - stock for ours, stock in zip(row[mode].values, row["stock"].values))
        milliseconds = statistics.median(added) / 1e6
        yield Target(f"{mode}: milliseconds added", milliseconds, MOST_ADDED_MILLISECONDS)


TABLES = [Table("start", cells, targets, 8, ("build/pythread",))]
