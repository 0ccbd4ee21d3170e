"""What a module in tables/ is made of.

A table has a row for each cell. A cell is one workload, with a command for each peer that runs it.
A command takes one sample and prints it as its last line: the value, the CPU nanoseconds for each
operation, and then any further figures as NAME=NUMBER.
"""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import interpreters
from interpreters import Interpreter
from results import Rows
from targets import Target

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
LIBRARY = str(BUILD / "libpythread.so")
TOOL = str(BUILD / "pythread")
WORKLOADS = str(ROOT / "bench/python_workloads.py")
WATCHDOG_SECONDS = 120

Command = list[str]


@dataclass(frozen=True)
class Cell:
    row: str
    commands: dict[str, Command]  # by peer
    unit: str = "ns"  # "us" and "ms" show nanoseconds in that unit; "/s" is a rate; "bytes"
    most_rounds: int | None = None  # for a cell that is slow and steady
    repeats: int = 1  # samples in each round, for a cell whose peers are close


@dataclass(frozen=True)
class Table:
    name: str
    cells: Callable[[Setup], Iterable[Cell]]
    targets: Callable[[Rows], Iterable[Target]]
    seconds: float  # its share of a whole run: it starts no round that would overrun this
    needs: tuple[str, ...] = ()  # what make must build first, besides the library
    draw: Callable[[Rows], Path] | None = None  # draws a chart, and says where


@dataclass
class Setup:
    scratch: Path  # a folder that lasts for the run
    chosen: Interpreter | None  # by --python
    used: set[Interpreter] = field(default_factory=set)

    def python(self, name: str = "3.14", *, shared: bool | None = None) -> Interpreter:
        """The interpreter for a cell that can run on any: --python, or else the one named."""
        if self.chosen:
            self.used.add(self.chosen)
            return self.chosen
        return self.exactly(name, shared=shared)

    def exactly(self, name: str, *, shared: bool | None = None) -> Interpreter:
        """The interpreter for a cell that needs this one, whatever --python says."""
        found = interpreters.find(name, shared=shared)
        if not found:
            if shared:
                sys.exit(f"The benchmark needs a shared CPython {name}. Try: pyenv install {name}")
            sys.exit(f"The benchmark needs CPython {name}. Try: .ci/fetch-toolchains")
        self.used.add(found)
        return found


def output_of(command: Command) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=WATCHDOG_SECONDS)
    if done.returncode != 0:
        sys.exit(f"\n{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout.strip()
