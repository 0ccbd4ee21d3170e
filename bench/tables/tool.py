"""What each mode of the pythread command costs a program."""

from __future__ import annotations

from collections.abc import Iterator

from cells import TOOL, WORKLOADS, Cell, Setup, Table
from results import Rows
from targets import Target, time_within


def cells(setup: Setup) -> Iterator[Cell]:
    modes = {
        "run": [],
        "--profile": ["--profile", str(setup.scratch / "profile.pb.gz")],
        "--trace": ["--trace", str(setup.scratch / "trace.json")],
        "--deadlock": ["--deadlock"],
    }
    stock = [setup.python().path, WORKLOADS, "program", "pipeline"]
    commands = {mode: [TOOL, "run", *options, "--", *stock] for mode, options in modes.items()}
    yield Cell("queue pipeline", {"stock": stock, **commands})


def targets(rows: Rows) -> Iterator[Target]:
    yield time_within(1.5, "--profile", rows["queue pipeline"], "stock", ours="--profile")


TABLES = [Table("tool", cells, targets, 20, ("build/pythread",))]
