"""The reference benchmark. Run it with make bench; docs/performance.md has the method."""

from __future__ import annotations

import argparse
import json
import os
import platform
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import chart
import interpreters
import report
from cells import BUILD, MEASURE, Cell, Command, Setup, all_cells
from results import Results, Samples
from targets import RULES, judge

WATCHDOG_SECONDS = 120
SHARED_LIBRARY = """
import os, sysconfig
if sysconfig.get_config_var("Py_ENABLE_SHARED"):
    print(os.path.join(*sysconfig.get_config_vars("LIBDIR", "INSTSONAME")))
"""


def output_of(command: Command) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=WATCHDOG_SECONDS)
    if done.returncode != 0:
        sys.exit(f"\n{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout.strip()


def take_sample(command: Command) -> tuple[float, float]:
    value, cpu = output_of(command).split()
    return float(value), float(cpu)


def shared_python(versions: range) -> tuple[interpreters.Interpreter, str]:
    """The newest --enable-shared build among some minor versions, and its libpython."""
    for found in reversed(interpreters.find_all()):
        if found.version[1] in versions and found.origin != "system":
            if library := output_of([found.path, "-c", SHARED_LIBRARY]):
                return found, library
    sys.exit(
        f"The benchmark needs a CPython from 3.{versions[0]} to 3.{versions[-1]} that was built "
        f"with --enable-shared. Try: pyenv install 3.{versions[-1]}"
    )


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def measure(cells: list[Cell], rounds: int) -> Results:
    """Each round samples every peer of every cell once, so that a noisy spell hits all alike."""
    results: Results = {}
    for cell in cells:
        results.setdefault(cell.table, {})[cell.row] = {peer: Samples() for peer in cell.commands}
    order = random.Random(0)
    for number in range(rounds):
        print(f"round {number + 1} of {rounds}", file=sys.stderr)
        due = [cell for cell in cells if number < (cell.most_rounds or rounds)]
        for cell in (each for each in due for _ in range(each.repeats)):
            for peer in order.sample(list(cell.commands), len(cell.commands)):
                value, cpu = take_sample(cell.commands[peer])
                samples = results[cell.table][cell.row][peer]
                samples.values.append(value)
                samples.cpu_times.append(cpu)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=11, help="samples of each peer in each cell")
    parser.add_argument("--only", nargs="+", choices=RULES, default=RULES, help="these tables")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    peer, libpython = shared_python(range(13, 14))
    host, _ = shared_python(range(9, 13))  # threading.Lock may be a PyMutex from 3.13 on
    machine = {
        "processor": processor(),
        "cores": len(os.sched_getaffinity(0)),
        "kernel": platform.release(),
        "libc": " ".join(platform.libc_ver()),
        "libpython": ".".join(map(str, peer.version)),
        "python": ".".join(map(str, host.version)),
        "rounds": options.rounds,
    }
    step_ns = min(take_sample([MEASURE, "calibrate", "-", "-"])[0] for _ in range(5))
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(libpython, host.path, step_ns, Path(scratch))
        cells = [cell for cell in all_cells(setup) if cell.table in options.only]
        results = measure(cells, options.rounds)

    targets = judge(results)
    print(", ".join(f"{key}: {value}" for key, value in machine.items()), end="\n\n")
    print(report.as_text(cells, results, targets))
    path = BUILD / "bench/results.json"
    path.write_text(json.dumps({"machine": machine, "tables": report.as_json(results, targets)}))
    print(f"Wrote {os.path.relpath(path)}")
    if "lock" in results:
        path = BUILD / "bench/locks.svg"
        chart.draw(results["lock"], path)
        print(f"Drew {os.path.relpath(path)}")


if __name__ == "__main__":
    main()
