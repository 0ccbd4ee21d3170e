"""Runs the tool, and reads what it writes."""

from __future__ import annotations

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOOL = ROOT / "build/pythread"
LIBRARY = ROOT / "build/libpythread.so.1"
PROGRAMS = Path(__file__).resolve().parent / "programs"
NATIVE = ROOT / "build/tool_tests/native"
LIMIT = 60
VERSION = re.search(r'define PYTHREAD_VERSION "(.*)"', (ROOT / "pythread.h").read_text())[1]


def pythread(*args, cwd=PROGRAMS, env=None, tool=TOOL, **options):
    """The limit kills the tool, and the program goes with it."""
    return subprocess.run(
        [str(tool), *map(str, args)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        timeout=LIMIT,
        **options,
    )


def is_hosted():
    return b" (hosted)\0" in LIBRARY.read_bytes()


def place(file, mark):
    """FILE:LINE of the one line that ends in a comment with the mark."""
    lines = enumerate((PROGRAMS / file).read_text().splitlines(), 1)
    (number,) = (n for n, line in lines if line.endswith((f"# {mark}", f"/* {mark} */")))
    return f"{file}:{number}"


@dataclass
class Row:
    acquisitions: int
    waits: int
    total_ms: float
    longest_ms: float
    waited_at: str


def tables(stderr):
    """The rows of contention by where the lock was made, and the idle ones by where they waited."""
    row = re.compile(
        r"^ *(\d+)? +(\d+) +([\d.]+) ms +([\d.]+) ms  (.+?)(?:, most waited for at (.+))?$", re.M
    )
    return tuple(
        {
            name: Row(int(count or 0), int(waits), float(total), float(longest), at)
            for count, waits, total, longest, name, at in row.findall(part)
        }
        for part in stderr.split("\nIdle:")
    )


def slices(path, category=None):
    events = json.loads(Path(path).read_text())["traceEvents"]
    return [e for e in events if e["ph"] == "X" and category in (None, e["cat"])]


def pprof(path, *options):
    command = [os.environ.get("GO", "go"), "tool", "pprof", *options, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=LIMIT, check=True)
    assert done.stderr == ""
    return done.stdout
