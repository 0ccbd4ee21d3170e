"""Takes one sample of a threaded program whose time goes to the GIL.

gil.py NAME THREADS [SWITCH_INTERVAL]

It prints operations a second, the CPU nanoseconds of this process for each, and further figures.
"""

from __future__ import annotations

import asyncio
import contextlib
import ctypes
import http.client
import http.server
import logging
import os
import queue
import socket
import sqlite3
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

SECONDS = float(os.environ.get("BENCH_SECONDS", "0.4"))
Step = Callable[[], object]


@dataclass
class Sample:
    operations: int
    seconds: float
    figures: dict[str, float] = field(default_factory=dict)


def check(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"gil.py: {what}")


def repeat(step: Step) -> Sample:
    count, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SECONDS:
        step()
        count += 1
    return Sample(count, elapsed)


def latencies_of(step: Step) -> list[float]:
    times = [time.perf_counter()]
    while times[-1] - times[0] < SECONDS:
        step()
        times.append(time.perf_counter())
    return sorted(later - earlier for earlier, later in zip(times, times[1:]))


def from_latencies(latencies: list[float]) -> Sample:
    slow = latencies[len(latencies) * 99 // 100]
    return Sample(len(latencies), sum(latencies), {"p99_us": slow * 1e6})


def compute() -> None:
    left = 2000
    while left:
        left -= 1


class Crew:
    """Threads that repeat a step for as long as a with block lasts, and count."""

    def __init__(self, size: int, step: Step) -> None:
        self.counts = [0] * size
        self.seconds = 0.0
        self._step, self._go, self._stop = step, threading.Event(), False
        self._threads = [threading.Thread(target=self._work, args=[n]) for n in range(size)]

    def _work(self, number: int) -> None:
        self._go.wait()
        step, count = self._step, 0
        while not self._stop:
            step()
            count += 1
        self.counts[number] = count

    def __enter__(self) -> Crew:
        for thread in self._threads:
            thread.start()
        self._start = time.perf_counter()
        self._go.set()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop = True
        self.seconds = time.perf_counter() - self._start
        for thread in self._threads:
            thread.join()


def together(threads: int, step: Step) -> Sample:
    with Crew(threads, step) as crew:
        time.sleep(max(SECONDS, threads / 64))  # time for three turns each
    least = min(crew.counts) * threads / sum(crew.counts)
    return Sample(sum(crew.counts), crew.seconds, {"least_share": least} if threads > 1 else {})


def beside_computing(threads: int, measure: Callable[[], Sample]) -> Sample:
    with Crew(threads, compute) as crew:
        sample = measure()
    if threads:
        sample.figures["work"] = sum(crew.counts) / crew.seconds
    return sample


@contextlib.contextmanager
def partner(serve: Callable[[socket.socket], None]) -> Iterator[socket.socket]:
    """A second process, with a socket to it."""
    ours, theirs = socket.socketpair()
    if not (child := os.fork()):
        status = 1
        try:
            ours.close()
            serve(theirs)
            status = 0
        finally:
            os._exit(status)
    theirs.close()
    with ours:
        yield ours
    check(os.waitpid(child, 0)[1] == 0, "the other process failed")


def round_trip(line: socket.socket) -> None:
    line.send(b"x")
    check(line.recv(64) == b"x", "the echo was wrong")


def echo(threads: int) -> Sample:
    def answer(line: socket.socket) -> None:
        while data := line.recv(64):
            line.send(data)

    with partner(answer) as line:
        return beside_computing(
            threads, lambda: from_latencies(latencies_of(lambda: round_trip(line)))
        )


def client(step: Step) -> contextlib.AbstractContextManager[socket.socket]:
    """A process that times the step once it is told to, and sends the latencies back."""

    def run(line: socket.socket) -> None:
        line.recv(1)
        line.sendall(" ".join(map(str, latencies_of(step))).encode())

    return partner(run)


def await_client(line: socket.socket) -> Sample:
    line.send(b"x")
    with line.makefile() as answer:
        return from_latencies([float(each) for each in answer.read().split()])


class Hello(http.server.BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"hello")

    def log_message(self, format: str, *args: Any) -> None:
        pass


def http_server(threads: int) -> Sample:
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Hello)

    def get() -> None:
        connection = http.client.HTTPConnection("127.0.0.1", server.server_port)
        connection.request("GET", "/")
        check(connection.getresponse().read() == b"hello", "the server's answer was wrong")
        connection.close()

    with client(get) as line:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        return beside_computing(threads, lambda: await_client(line))


def asyncio_server(threads: int) -> Sample:
    served, asking = socket.socketpair()

    async def serve() -> None:
        reader, writer = await asyncio.open_connection(sock=served)
        while data := await reader.read(64):
            writer.write(data)
            await writer.drain()

    with client(lambda: round_trip(asking)) as line:
        threading.Thread(target=asyncio.run, args=[serve()], daemon=True).start()
        return beside_computing(threads, lambda: await_client(line))


def pool(workers: int) -> Sample:
    with ThreadPoolExecutor(workers) as executor:
        return repeat(lambda: check(executor.submit(abs, -1).result() == 1, "a wrong result"))


def started_pool(workers: int) -> Sample:
    """A pool starts its workers as it needs them. This one has needed all."""
    with ThreadPoolExecutor(workers) as executor:
        list(executor.map(threading.Barrier(workers).wait, [None] * workers))
        return repeat(lambda: check(executor.submit(abs, -1).result() == 1, "a wrong result"))


def pool_in_batches(workers: int) -> Sample:
    """The same tasks with few hand-offs, which shows how much of a round trip is Python code."""
    size = 100

    def batch() -> None:
        futures = [executor.submit(abs, -1) for _ in range(size)]
        for future in reversed(futures):
            check(future.result() == 1, "a wrong result")

    with ThreadPoolExecutor(workers) as executor:
        sample = repeat(batch)
    sample.operations *= size
    return sample


def queue_of(size: int) -> Sample:
    items: queue.Queue[int] = queue.Queue(size)
    with ThreadPoolExecutor(1) as executor:
        received = executor.submit(lambda: sum(iter(items.get, 0)))
        sample = repeat(lambda: items.put(1))
        items.put(0)
    check(received.result() == sample.operations, "the queue lost an item")
    return sample


def sqlite_queries(threads: int) -> Sample:
    own = threading.local()

    def query() -> None:
        if not hasattr(own, "database"):
            own.database = sqlite3.connect(":memory:", check_same_thread=False)
        check(own.database.execute("select 1").fetchone() == (1,), "a wrong row")

    return together(threads, query)


def log(threads: int) -> Sample:
    logging.basicConfig(filename=os.devnull)
    return together(threads, lambda: logging.warning("a line"))


def locking() -> Step:
    lock = threading.Lock()

    def hundred() -> None:
        for _ in range(100):
            with lock:
                pass

    return hundred


def with_lock(threads: int) -> Sample:
    sample = together(threads, locking())
    sample.operations *= 100
    return sample


def alone(step: Step, operations: int = 1) -> Sample:
    """One thread's rate in its best short stretch, which leaves out the machine's brief stalls."""
    steps, stretches = 20, []

    def stretch() -> None:
        start = time.perf_counter()
        for _ in range(steps):
            step()
        stretches.append(time.perf_counter() - start)

    together(1, stretch)
    return Sample(len(stretches) * steps * operations, len(stretches) * min(stretches))


def idle(threads: int) -> Sample:
    never = threading.Event()
    return together(threads, lambda: never.wait(0.01))


WORKLOADS: dict[str, Callable[[int], Sample]] = {
    "echo": echo,
    "http": http_server,
    "asyncio": asyncio_server,
    "pool": pool,
    "started_pool": started_pool,
    "pool_in_batches": pool_in_batches,
    "queue": queue_of,
    "stat": lambda threads: together(threads, lambda: os.stat("/")),
    "sqlite": sqlite_queries,
    "log": log,
    "compute": lambda threads: together(threads, compute),
    "lock": with_lock,
    "idle": idle,
    "lock_alone": lambda _: alone(locking(), 100),
    "stat_alone": lambda _: alone(lambda: os.stat("/")),
    "compute_alone": lambda _: alone(compute),
}


def check_policy() -> None:
    """A library that had stayed out of the interpreter would pass for a tie."""
    wanted, name = os.environ.get("PYTHREAD_GIL"), ctypes.c_void_p()
    if wanted:
        length = ctypes.CDLL(None).pythread_py_gil_policy(-1, ctypes.byref(name))
        check(ctypes.string_at(name, length).decode() == wanted, "the policy is not in force")


def main(name: str, threads: str, *switch_interval: str) -> None:
    check_policy()
    if switch_interval:
        sys.setswitchinterval(float(*switch_interval))
    before = time.process_time_ns()
    sample = WORKLOADS[name](int(threads))
    cpu = (time.process_time_ns() - before) / sample.operations
    figures = (f"{name}={value:.6g}" for name, value in sample.figures.items())
    print(f"{sample.operations / sample.seconds:.6g} {cpu:.6g}", *figures)


if __name__ == "__main__":
    main(*sys.argv[1:])
