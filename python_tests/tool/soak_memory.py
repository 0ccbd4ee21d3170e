"""Shows that watching a program takes no more memory the longer it runs. See `make soak-tool`."""

from __future__ import annotations

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import interpreters
from tooling import PROGRAMS, TOOL

SAMPLES = 120
# The first third of the run may fill the tool's bounded stores. After that the last third may
# exceed the second by this many megabytes, for the collector's ups and downs.
SLACK = {"tool": 12, "program": 3}
LEAST_LOCKS_PER_SECOND = 5000


def resident_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024


def soak(python: str, seconds: float, folder: str) -> tuple[dict[str, list[float]], int]:
    """Returns the samples of each process's memory, and the number of locks made."""
    options = ["--deadlock", "--lock-order", "--trace", "/dev/null"]
    options += ["--profile", f"{folder}/profile", "--report", f"{folder}/report.html"]
    command = [TOOL, "run", *options, "--", python, PROGRAMS / "churn.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as tool:
        try:
            pids = {"tool": tool.pid, "program": int(tool.stdout.readline())}
            samples = {name: [] for name in pids}
            for _ in range(SAMPLES):
                time.sleep(seconds / SAMPLES)
                for name, pid in pids.items():
                    samples[name].append(resident_megabytes(pid))
            made, _ = tool.communicate(timeout=60)
        finally:
            tool.kill()
    if tool.returncode != 0:
        sys.exit(f"The tool ended with status {tool.returncode}.")
    # After a loss the tool keeps less, and its memory would prove nothing.
    if "some events are missing" in Path(folder, "report.html").read_text():
        sys.exit("The tool fell behind the program. Try again on a machine that is less busy.")
    return samples, int(made)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    seconds = parser.parse_args().seconds
    python = interpreters.find("3.14") or interpreters.find_all()[-1]
    with tempfile.TemporaryDirectory() as folder:
        samples, made = soak(python.path, seconds, folder)

    print(f"\n{made:,} locks in {seconds:g} s on {python}. Median memory in each third:")
    failures = ["it made too few locks to tell"] if made < LEAST_LOCKS_PER_SECOND * seconds else []
    third = SAMPLES // 3
    for name, sizes in samples.items():
        thirds = [
            statistics.median(sizes[start : start + third]) for start in (0, third, 2 * third)
        ]
        print(f"{name:>8}", *(f"{size:7.1f} MB" for size in thirds))
        if thirds[2] > thirds[1] + SLACK[name]:
            failures.append(f"the memory of the {name} grows")
    if failures:
        sys.exit(f"FAILED: {'; '.join(failures)}")


main()
