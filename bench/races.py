"""How well `pythread explore` finds races, beside other ways to look. `make bench-explore` runs it.

The programs are those of the tests. It prints two tables in Markdown, and exits with 1 if explore
misses a target: 19 of 20 seeds within 10 s, no failure of a corrected form, 100 runs a second.
"""

from __future__ import annotations

import argparse
import itertools
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import interpreters
import pypi

ROOT = Path(__file__).resolve().parent.parent
TOOL = str(ROOT / "build/pythread")
RACES = str(ROOT / "python_tests/explore/programs/races.py")
OVERDRAFT = ROOT / "examples/overdraft.py"
NAMES = (
    *("lazy_init", "early_notify", "hidden_inversion", "resized_in_loop", "torn_pair"),
    *("overdraft", "unlocked_cache"),
)
FIND_WITHIN, SHARE_OF_SEEDS, RUNS_A_SECOND = 10, 0.95, 100
# An ordinary run of these programs that takes this long has hung.
HUNG_AFTER = 2
# frontrun passes on a worker's exception, and raises one for a cycle of locks. Both are findings.
FRONTRUN_RAISES = r"^(KeyError|RuntimeError: Set|frontrun._deadlock)"
SHORT_INTERVAL = (
    "import runpy, sys; sys.setswitchinterval(1e-6); del sys.argv[0];"
    "runpy.run_path(sys.argv[0], run_name='__main__')"
)


class Bench:
    def __init__(self, python: interpreters.Interpreter, scratch: Path) -> None:
        self.python, self.scratch = python, scratch
        folders = [pypi.folder(python, "cachetools==6.2.1"), OVERDRAFT.parent]
        self.env = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))}

    def program(self, name: str, fixed: bool = False) -> list[str]:
        if name != "overdraft":
            return [RACES, name, *["fixed"] * fixed]
        if not fixed:
            return [str(OVERDRAFT)]
        corrected = self.scratch / "corrected.py"
        corrected.write_text(
            OVERDRAFT.read_text()
            .replace("threading.Lock()", "threading.RLock()")
            .replace(
                "        if account.covers",
                "        with account.lock:\n          if account.covers",
            )
        )
        return [str(corrected)]

    def run(self, command: list[str], limit: float, **env: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command,
            env={**self.env, **env},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=limit,
        )

    def explore(self, program: list[str], *options: str) -> subprocess.CompletedProcess[str]:
        save = f"--save={self.scratch / 'schedule'}"
        return self.run([TOOL, "explore", save, *options, self.python.path, *program], 600)

    def explore_finds(self, name: str, seconds: float, seed: int = 0) -> float | None:
        """The time includes the start, the shrinking and the story."""
        began = time.monotonic()
        done = self.explore(self.program(name), f"--seed={seed}", f"--time={seconds}")
        took = time.monotonic() - began
        return took if "It takes" in done.stderr and took <= seconds else None

    def repeating_finds(self, command: Callable[[int], list[str]], seconds: float) -> float | None:
        began = time.monotonic()
        for attempt in itertools.takewhile(
            lambda _: time.monotonic() - began < seconds, itertools.count()
        ):
            try:
                if self.run(command(attempt), HUNG_AFTER).returncode != 0:
                    return time.monotonic() - began
            except subprocess.TimeoutExpired:
                return time.monotonic() - began
        return None

    def frontrun_finds(self, name: str, seconds: float) -> float | None:
        path = f"{self.env['PYTHONPATH']}{os.pathsep}{pypi.folder(self.python, 'frontrun==0.7.0')}"
        harness = [str(ROOT / "bench/workloads/frontrun_races.py"), name, str(seconds)]
        python = self.python.path
        # Its command starts the harness as a child, so the limit has to end them both.
        command = ["timeout", str(seconds + 1), python, "-m", "frontrun.cli", python, *harness]
        began = time.monotonic()
        done = self.run(command, seconds + 60, PYTHONPATH=path)
        if "found" in done.stdout or re.search(FRONTRUN_RAISES, done.stderr, re.M):
            return time.monotonic() - began
        if done.returncode not in (0, 124):
            sys.exit(f"frontrun failed on {name}:\n{done.stderr}")
        return None

    def compare(self, name: str, seconds: float) -> list[str]:
        python, program = self.python.path, self.program(name)
        found = [
            self.repeating_finds(lambda _: [python, *program], seconds),
            self.repeating_finds(lambda _: [python, "-c", SHORT_INTERVAL, *program], seconds),
            self.repeating_finds(
                lambda n: [TOOL, "run", f"--jitter={n}", python, *program], seconds
            ),
            self.frontrun_finds(name, seconds),
            self.explore_finds(name, seconds),
        ]
        return ["no" if took is None else f"{took:.1f} s" for took in found]

    def measure(self, name: str, seeds: int, runs: int) -> tuple[list[str], bool]:
        tries = (self.explore_finds(name, FIND_WITHIN, seed) for seed in range(seeds))
        times = [took for took in tries if took is not None]
        corrected = self.explore(self.program(name, fixed=True), f"--runs={runs}")
        passed = re.search(rf"no failure in {runs} runs \((.*) s\)", corrected.stderr)
        rate = runs / float(passed[1]) if passed else 0
        row = [
            f"{len(times)} of {seeds}",
            f"{statistics.median(times):.1f} s, {max(times):.1f} s" if times else "",
            "passes" if passed else "FAILS",
            f"{rate:.0f}",
        ]
        return row, len(times) >= SHARE_OF_SEEDS * seeds and rate >= RUNS_A_SECOND


def show(*cells: str, heading: bool = False) -> None:
    print(
        "\n" * heading
        + f"| {' | '.join(cells)} |"
        + ("\n" + "| --- " * len(cells) + "|") * heading,
        flush=True,
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default="3.14", help="such as 3.14t")
    parser.add_argument("--rows", default="", help="a pattern for the races to measure")
    parser.add_argument(
        "--seconds", type=float, default=10, help="for each method; 0 skips the comparison"
    )
    parser.add_argument("--seeds", type=int, default=20, help="0 skips the table of explore alone")
    parser.add_argument("--runs", type=int, default=1000, help="of each corrected form")
    options = parser.parse_args()
    python = interpreters.find(options.python) or sys.exit(
        "No such Python; try .ci/fetch-toolchains"
    )
    names, met = [name for name in NAMES if re.search(options.rows, name)], True
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(python, Path(scratch))
        if options.seconds:
            show(
                "race",
                "stock",
                "switch interval of 1 µs",
                "`--jitter`",
                "frontrun",
                "`explore`",
                heading=True,
            )
            for name in names:
                show(name, *bench.compare(name, options.seconds))
        if options.seeds:
            show(
                "race",
                "seeds that find it",
                "median, worst",
                "corrected form",
                "runs a second",
                heading=True,
            )
            for name in names:
                row, row_met = bench.measure(name, options.seeds, options.runs)
                show(name, *row)
                met = met and row_met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
