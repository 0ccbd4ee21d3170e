"""What it costs a program to be watched, by each option of pythread run that does so."""

from __future__ import annotations

from collections.abc import Iterator

from cells import TOOL, WORKLOADS, Cell, Setup, Table
from results import Rows
from targets import Target, time_within

ROW = "queue pipeline"
BOUNDS = {"--deadlock": 1.1, "--profile": 1.3}


def cells(setup: Setup) -> Iterator[Cell]:
    stock = [setup.python().path, WORKLOADS, "pipeline"]
    commands = {"stock": stock}
    for option in "--deadlock", "--lock-order":
        commands[option] = [TOOL, "run", option, "--", *stock]
    for option in "--profile", "--report", "--trace":
        commands[option] = [TOOL, "run", option, str(setup.scratch / "output"), "--", *stock]
    yield Cell(ROW, commands, repeats=2)


def targets(rows: Rows) -> Iterator[Target]:
    for option, bound in BOUNDS.items():
        yield time_within(bound, option, rows[ROW], "stock", ours=option)


TABLES = [Table("watching", cells, targets, 70, ("build/pythread",))]
