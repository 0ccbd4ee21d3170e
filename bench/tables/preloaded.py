"""Whole Python programs with the library preloaded, beside the stock interpreter."""

from __future__ import annotations

from collections.abc import Iterator

from cells import LIBRARY, WORKLOADS, Cell, Setup, Table
from targets import OURS, every_row_within

PROGRAMS = {
    "queue pipeline": "pipeline",
    "queue pipeline, size 1": "tight_pipeline",
    "thread pool, batch": "pool_batch",
    "thread pool, round trips": "pool_round_trip",
    "logging, 8 threads": "logging",
}


def cells(setup: Setup) -> Iterator[Cell]:
    preload = ["env", f"LD_PRELOAD={LIBRARY}", f"BENCH_PRELOADED={LIBRARY}"]
    python = setup.exactly("3.12", shared=True).path
    for row, name in PROGRAMS.items():
        stock = [python, WORKLOADS, "program", name]
        yield Cell(row, {OURS: preload + stock, "stock": stock})


TABLES = [Table("preloaded", cells, every_row_within(1, "stock"), 30)]
