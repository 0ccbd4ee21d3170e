"""The reference benchmark. Run it with make bench; docs/performance.md has the method."""

from __future__ import annotations

import argparse
import json
import os
import platform
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import interpreters
import report
import tables
from cells import BUILD, ROOT, Cell, Setup, Table, output_of
from results import Rows, Samples

USUAL_ROUNDS = 11
FEWEST_ROUNDS = 3


def parse_options(modules: dict[str, list[Table]]) -> argparse.Namespace:
    names = {*modules, *(table.name for listed in modules.values() for table in listed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rounds",
        type=int,
        help=f"samples of each peer in each cell (default: {FEWEST_ROUNDS} to {USUAL_ROUNDS}, "
        "as many as fit the table's time)",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=sorted(names),
        metavar="NAME",
        help="only these tables, or the tables of these modules in bench/tables: %(choices)s",
    )
    parser.add_argument("--rows", metavar="REGEX", help="only the rows that match; no targets")
    parser.add_argument("--python", type=interpreter, help="such as 3.14t, or a path")
    options = parser.parse_args()
    if options.rounds is not None and options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def interpreter(name: str) -> interpreters.Interpreter:
    found = interpreters.at(name) if os.sep in name else interpreters.find(name)
    if not found:
        raise argparse.ArgumentTypeError(f"found no CPython {name}")
    return found


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def sample_each(cells: list[Cell], rows: Rows, order: random.Random) -> None:
    """One round: the peers of a cell run back to back, so that a noisy spell hits all alike."""
    for cell in (each for each in cells for _ in range(each.repeats)):
        for peer in order.sample(list(cell.commands), len(cell.commands)):
            rows[cell.row][peer].add(output_of(cell.commands[peer]).splitlines()[-1])


def measure(table: Table, cells: list[Cell], rounds: int | None) -> Rows:
    rows = {
        cell.row: {peer: Samples(is_rate=cell.unit == "/s") for peer in cell.commands}
        for cell in cells
    }
    order, began = random.Random(0), time.monotonic()
    for done in range(1, (rounds or USUAL_ROUNDS) + 1):
        round_began = time.monotonic()
        sample_each([cell for cell in cells if done <= (cell.most_rounds or done)], rows, order)
        now = time.monotonic()
        next_would_end = now - began + (now - round_began)
        if not rounds and done >= FEWEST_ROUNDS and next_would_end > table.seconds:
            break
    print(f"{table.name}: {done} rounds in {now - began:.0f} s", file=sys.stderr)
    return rows


def main() -> None:
    modules = tables.by_module()
    options = parse_options(modules)
    chosen = [
        table
        for module, listed in modules.items()
        for table in listed
        if not options.only or module in options.only or table.name in options.only
    ]
    if needs := sorted({need for table in chosen for need in table.needs}):
        subprocess.run(["make", "--silent", "-C", ROOT, *needs], stdout=sys.stderr, check=True)

    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(Path(scratch), options.python)
        cells = {
            table.name: [
                each for each in table.cells(setup) if re.search(options.rows or "", each.row)
            ]
            for table in chosen
        }
        chosen = [table for table in chosen if cells[table.name]]
        results = {each.name: measure(each, cells[each.name], options.rounds) for each in chosen}

    machine = {
        "processor": processor(),
        "cores": len(os.sched_getaffinity(0)),
        "kernel": platform.release(),
        "libc": " ".join(platform.libc_ver()),
        "pythons": " ".join(map(str, sorted(setup.used))) or "none",
    }
    # A target or a chart may need any row of its table.
    whole = [] if options.rows else chosen
    targets = {table.name: list(table.targets(results[table.name])) for table in whole}
    print(", ".join(f"{key}: {value}" for key, value in machine.items()), end="\n\n")
    print(report.as_text(cells, results, targets))
    path = BUILD / "bench/results.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"machine": machine, "tables": report.as_json(results, targets)}))
    print(f"Wrote {os.path.relpath(path)}")
    for table in whole:
        if table.draw:
            print(f"Drew {os.path.relpath(table.draw(results[table.name]))}")


if __name__ == "__main__":
    main()
