"""Uses each kind of lock, and says when. The tool sees which of the calls reach the library."""

import io
import json
import os
import sys
import threading
import time


def use_lock() -> None:
    lock = threading.Lock()
    with lock:
        # A build that binds only some of its calls to itself would mix two locks here.
        if lock.acquire(timeout=1e-4):
            sys.exit("a held lock was acquired")


def use_rlock() -> None:
    with threading.RLock():
        pass


def use_buffer() -> None:
    with io.BufferedWriter(io.FileIO(os.devnull, "w")) as buffered:
        buffered.write(b"x")


def use_simple_queue() -> None:
    import queue

    simple: queue.SimpleQueue[int] = queue.SimpleQueue()
    try:
        simple.get_nowait()
    except queue.Empty:
        simple.put(0)


def shared_core() -> str:
    with open("/proc/self/maps", errors="replace") as maps:
        paths = (line.split(None, 5)[-1].strip() for line in maps)
        return next((path for path in paths if os.path.basename(path).startswith("libpython")), "")


def main() -> None:
    if sys.argv[1] == "install":
        if sys.version_info[:2] < (3, 9):  # noqa: UP036
            sys.exit("it needs Python 3.9 or later")
        __import__("pythread").install()

    uses = [
        ("threading.Lock", True, use_lock),
        ("threading.RLock", True, use_rlock),
        ("buffered files", False, use_buffer),
    ]
    # Imported now, so that the import's own locks fall in no trial.
    if hasattr(__import__("queue"), "SimpleQueue"):
        uses.append(("queue.SimpleQueue", False, use_simple_queue))
    trials = []
    for name, needed, use in uses:
        start = time.monotonic()
        use()
        trials.append({"Name": name, "Needed": needed, "Start": start, "End": time.monotonic()})

    executable = os.stat("/proc/self/exe")
    answer = {
        "Version": sys.version.split()[0],
        "Executable": sys.executable,
        "Identity": f"{executable.st_dev}-{executable.st_ino}",
        "SharedCore": shared_core(),
        "Trials": trials,
    }
    print(json.dumps(answer))


main()
