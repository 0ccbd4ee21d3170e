"""Makes a thread sleep in each kind of wait, and prints as JSON which thread did so, and when.

`pythread doctor` then looks for those waits in what the library recorded. It runs on Python 3.8+.
"""

from __future__ import annotations

import contextlib
import importlib.machinery
import io
import json
import os
import queue
import sys
import threading
import time
from typing import TYPE_CHECKING, Any, Callable

if TYPE_CHECKING:
    from _thread import LockType, RLock

Action = Callable[[], object]

POLL_SECONDS = 0.002
# A waiter that never comes to rest, such as one that polls, is left after this long.
PATIENCE_SECONDS = 5
ROUNDS_OF_NAPS = 20


class Waiter(threading.Thread):
    """A thread that makes one blocking call. The constructor returns once it sleeps in that."""

    def __init__(self, block: Action) -> None:
        super().__init__(daemon=True)
        self.block = block
        self.began = self.ended = 0
        self.start()
        deadline, before = time.monotonic() + PATIENCE_SECONDS, None
        while not self.ended and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            now = self.resting_state()
            if now and now == before:
                break
            before = now

    def run(self) -> None:
        self.began = time.monotonic_ns()
        self.block()  # doctor expects the library to name this line
        self.ended = time.monotonic_ns()

    def resting_state(self) -> list[str] | None:
        """Its counts of context switches, if it is asleep in the call. They stand while it is."""
        try:
            with open(f"/proc/self/task/{self.native_id}/status") as status:
                lines = status.readlines()
        except OSError:
            return None
        asleep = self.began and any(line.startswith("State:\tS") for line in lines)
        return [line for line in lines if "ctxt" in line or "State" in line] if asleep else None

    def finish(self) -> dict[str, Any]:
        self.join()
        return {"Thread": self.native_id, "Began": self.began, "Ended": self.ended}


def contend(block: Action, unblock: Action) -> dict[str, Any]:
    waiter = Waiter(block)
    unblock()
    return waiter.finish()


def for_lock(lock: LockType | RLock) -> dict[str, Any]:
    lock.acquire()
    return contend(lock.acquire, lock.release)


def for_condition() -> dict[str, Any]:
    condition = threading.Condition()
    ready: list[bool] = []

    def wait() -> None:
        with condition:
            condition.wait_for(lambda: ready)

    def notify() -> None:
        with condition:
            ready.append(True)
            condition.notify()

    return contend(wait, notify)


def for_simple_queue() -> dict[str, Any]:
    box: queue.SimpleQueue[None] = queue.SimpleQueue()
    return contend(box.get, lambda: box.put(None))


def for_join() -> dict[str, Any]:
    leave = threading.Event()
    return contend(Waiter(leave.wait).join, leave.set)


def behind_first(call: Action, go_on: threading.Event) -> dict[str, Any]:
    """Make a call twice. The first stops at the event with a lock held, which the second needs."""
    first = Waiter(call)
    second = contend(call, go_on.set)
    first.join()
    return second


def for_import() -> dict[str, Any]:
    go_on = threading.Event()

    class SlowModule:
        def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
            loader: Any = self
            return importlib.machinery.ModuleSpec(name, loader) if name == "slow" else None

        def create_module(self, spec: object) -> None:
            return None

        def exec_module(self, module: object) -> None:
            go_on.wait()

    sys.meta_path.insert(0, SlowModule())
    return behind_first(lambda: __import__("slow"), go_on)


def for_buffered_file() -> dict[str, Any]:
    go_on = threading.Event()

    class SlowFile(io.RawIOBase):
        def writable(self) -> bool:
            return True

        def write(self, data: Any) -> int:
            go_on.wait()
            return len(data)

    file = io.BufferedWriter(SlowFile(), buffer_size=1)
    return behind_first(lambda: file.write(b"more than fits"), go_on)


def for_gil() -> dict[str, Any]:
    """Nap beside a thread that computes, and so has the GIL whenever a nap ends.

    On its own, the interpreter asks that thread to stop only after a whole switch interval. So
    one nap that is over sooner shows the library at work, however busy the machine is.
    """
    turns, done = 0, False

    def compute() -> None:
        nonlocal turns
        while not done:
            turns += 1

    def nap_is_prompt() -> bool:
        started = time.monotonic()
        before = turns
        time.sleep(sys.getswitchinterval() / 10)
        return turns != before and time.monotonic() - started < sys.getswitchinterval()

    computer = threading.Thread(target=compute, daemon=True)
    computer.start()
    began = time.monotonic_ns()
    # Several, so that one surely ends while the other thread has the GIL.
    prompt = any(sum(nap_is_prompt() for _ in range(10)) for _ in range(ROUNDS_OF_NAPS))
    ended, done = time.monotonic_ns(), True
    computer.join()
    return {"Thread": threading.get_native_id(), "Began": began, "Ended": ended, "Prompt": prompt}


def overtakes(lock: LockType | RLock) -> bool:
    """Whether a thread that releases the lock gets it back ahead of one that sleeps on it."""
    tried = threading.Event()

    def hold_until_tried() -> None:
        # Or else on one core the kernel would run this thread the moment it is woken.
        with contextlib.suppress(AttributeError, OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
        with lock:
            tried.wait()

    lock.acquire()
    waiter = Waiter(hold_until_tried)
    lock.release()
    overtook = lock.acquire(blocking=False)
    if overtook:
        lock.release()
    tried.set()
    waiter.join()
    return overtook


def main() -> None:
    has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
    waits = {
        "threading.Lock": for_lock(threading.Lock()),
        "threading.RLock": for_lock(threading.RLock()),
        "threading.Condition": for_condition(),
        "queue.SimpleQueue": for_simple_queue(),
        "Thread.join": for_join(),
        "import locks": for_import(),
        "buffered files": for_buffered_file(),
    }
    # A woken waiter may win the race fairly, so it takes several tries to see overtaking.
    tries = range(int(sys.argv[1]))
    answer = {
        "Version": sys.version.split()[0],
        "Executable": sys.executable,
        "Waits": [{"Name": name, **wait} for name, wait in waits.items()],
        "GIL": for_gil() if has_gil else None,
        "Overtaken": [
            any(overtakes(make()) for _ in tries) for make in (threading.Lock, threading.RLock)
        ],
    }
    print(json.dumps(answer))


main()
