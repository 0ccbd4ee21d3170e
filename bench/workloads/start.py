"""Times a command from its start to its end: `start.py COMMAND...`."""

from __future__ import annotations

import resource
import subprocess
import sys
import time

STARTS = 10


def main(command: list[str]) -> None:
    began = time.perf_counter_ns()
    for _ in range(STARTS):
        subprocess.run(command, stderr=subprocess.DEVNULL, check=True)
    elapsed = time.perf_counter_ns() - began
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(elapsed / STARTS, (used.ru_utime + used.ru_stime) * 1e9 / STARTS)


if __name__ == "__main__":
    main(sys.argv[1:])
