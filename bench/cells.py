"""What is measured: each cell is one workload, with a command for each peer that runs it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
MEASURE = str(BUILD / "bench/measure")
LIBRARY = str(BUILD / "libpythread.so")
WORKLOADS = str(ROOT / "bench/python_workloads.py")

OURS = "libpythread"
LOCK_PEERS = ("CPython", "PyMutex", "glibc", "nsync", "Abseil")
THREAD_COUNTS = (2, 8, 32)
WORK = {"empty": 0, "100 ns": 100, "2 us": 2000}
SIGNALS = {"lock": "lock", "semaphore": "sem", "condition": "cond", "event": "event"}
PLACEMENTS = {"two cores": 0, "a core each": 2, "one core": 1}
WAITER_COUNTS = (10, 100, 1000)
PROGRAMS = {
    "queue pipeline": "pipeline",
    "queue pipeline, size 1": "tight_pipeline",
    "thread pool, batch": "pool_batch",
    "thread pool, round trips": "pool_round_trip",
    "logging, 8 threads": "logging",
}

Command = list[str]


@dataclass(frozen=True)
class Cell:
    table: str
    row: str
    commands: dict[str, Command]
    unit: str = "ns"
    most_rounds: int | None = None  # for a cell that is slow and steady
    repeats: int = 1  # samples in each round, for a cell whose peers are close


@dataclass(frozen=True)
class Setup:
    libpython: str  # of CPython 3.13 or later
    python: str  # one whose threading.Lock can be replaced
    step_ns: float  # the time of one step of native work
    scratch: Path

    def native(self, peer: str, workload: str, subject: str = "lock", *numbers: int) -> Command:
        library = {
            OURS: LIBRARY,
            "hosted": str(BUILD / "hosted/libpythread.so"),
            "unwatchable": str(BUILD / "bench/unwatchable.so"),
            "CPython": self.libpython,
            "PyMutex": self.libpython,
        }.get(peer, peer.lower())
        subject = "pymutex" if peer == "PyMutex" else subject
        return [MEASURE, workload, subject, library, *map(str, numbers)]

    def race(
        self, peers: tuple[str, ...], workload: str, subject: str = "lock", *numbers: int
    ) -> dict[str, Command]:
        return {peer: self.native(peer, workload, subject, *numbers) for peer in (OURS, *peers)}


def contended_row(threads: int, work: str) -> str:
    return f"{threads} threads, {work}"


def locks(setup: Setup) -> Iterator[Cell]:
    peers = (*LOCK_PEERS, "hosted")
    yield Cell("lock", "uncontended", setup.race((*peers, "floor"), "uncontended"))
    shapes = [(threads, work) for work in WORK for threads in THREAD_COUNTS] + [(320, "empty")]
    for threads, work in shapes:
        steps = round(WORK[work] / setup.step_ns)
        commands = setup.race(peers, "contended", "lock", threads, steps)
        yield Cell("lock", contended_row(threads, work), commands)
    yield Cell("waiting", "99th-percentile wait", setup.race(peers, "fairness"), "us", 5)
    yield Cell("waiting", "CPU of a 1 s block", setup.race(peers, "idle"), "us", 2)


def primitives(setup: Setup) -> Iterator[Cell]:
    glibc = ("glibc",)
    pairs = {"Lock": "sync_lock", "RLock": "rlock", "Semaphore": "sem"}
    for name, subject in {**pairs, "RWLock, read": "read", "RWLock, write": "write"}.items():
        yield Cell("primitive", name, setup.race(glibc, "uncontended", subject))
    yield Cell("primitive", "notify, no waiter", setup.race(glibc, "notify_nobody"))
    yield Cell("primitive", "Barrier of one", setup.race(glibc, "lone_barrier"))
    for placement, cores in PLACEMENTS.items():
        for name, subject in SIGNALS.items():
            commands = setup.race(glibc, "handoff", subject, cores)
            yield Cell("hand-off", f"{name}, {placement}", commands, repeats=3 if cores == 1 else 1)
    for waiters in WAITER_COUNTS:
        commands = setup.race(glibc, "notify_all", "cond", waiters)
        yield Cell("notify_all", f"{waiters} waiters", commands)


def api(setup: Setup) -> Iterator[Cell]:
    cpython = ("CPython",)
    for row, workload in {
        "allocate and free": "allocate_free",
        "start and join": "start_join",
        "TSS get": "tss_get",
        "TSS set": "tss_set",
        "thread ident": "ident",
    }.items():
        yield Cell("api", row, setup.race(cpython, workload))
    yield Cell("api", "memory of a lock", setup.race(cpython, "lock_memory"), "bytes", 1)


def python(setup: Setup) -> Iterator[Cell]:
    package = ["env", f"PYTHONPATH={ROOT / 'python'}", f"PYTHREAD_LIBRARY={LIBRARY}"]
    for name in ("Lock", "RLock", "Semaphore", "Event"):
        modules = {OURS: "pythread", "threading": "threading"}
        if name.endswith("Lock"):
            modules["raw ctypes"] = "pythread.capi"
        command = [*package, setup.python, WORKLOADS, "primitive", name]
        yield Cell("package", name, {peer: [*command, module] for peer, module in modules.items()})

    preload = ["env", f"LD_PRELOAD={LIBRARY}", f"BENCH_PRELOADED={LIBRARY}"]
    for row, name in PROGRAMS.items():
        stock = [setup.python, WORKLOADS, "program", name]
        yield Cell("preloaded", row, {OURS: preload + stock, "stock": stock}, repeats=2)


def tool(setup: Setup) -> Iterator[Cell]:
    commands = setup.race(("unwatchable",), "uncontended")
    yield Cell("watching off", "uncontended", commands, repeats=5)
    modes = {
        "run": [],
        "--profile": ["--profile", str(setup.scratch / "profile.pb.gz")],
        "--trace": ["--trace", str(setup.scratch / "trace.json")],
        "--deadlock": ["--deadlock"],
    }
    stock = [setup.python, WORKLOADS, "program", "pipeline"]
    run = [str(BUILD / "pythread"), "run"]
    commands = {mode: [*run, *options, "--", *stock] for mode, options in modes.items()}
    yield Cell("tool", "queue pipeline", {"stock": stock, **commands})


def all_cells(setup: Setup) -> list[Cell]:
    return [cell for area in (locks, primitives, api, python, tool) for cell in area(setup)]
