"""CPython's own tests give the same verdicts, one by one, under the tool as without it."""

import functools
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from xml.etree import ElementTree

import comparing
import pytest
from interpreters import Interpreter

# Many more at once would trip the suites' own limits on elapsed time.
SIDE_BY_SIDE = 8
PYTHONS = ("3.9", "3.10", "3.11", "3.12", "3.13", "3.14t", "3.15")


@dataclass(frozen=True)
class Suite:
    name: str
    options: tuple[str, ...] = ()
    is_in: Callable[[Interpreter], bool] = lambda python: True
    quick: bool = True

    def __str__(self):
        return self.name


def since(*version):
    return lambda python: python.version >= version


def has_interpreters_package(python):
    return python.version >= (3, 13) and not python.free_threaded  # there it skips itself


def has_futures_tests(python):
    """These releases forgot to install them."""
    return python.version not in {(3, 11, 6), (3, 11, 7), (3, 12, 0), (3, 12, 1)}


# Tests with many threads are skipped without this, though they only reserve their stacks.
MANY_THREADS = ("--memlimit", "5G")

# The slowest first.
SUITES = (
    Suite("test_threading"),
    Suite("test_concurrent_futures.test_interpreter_pool", is_in=since(3, 14), quick=False),
    Suite(
        "test_queue", ("--match", "*many_threads*", *MANY_THREADS), is_in=since(3, 14), quick=False
    ),
    Suite("test_queue"),
    Suite("test_interpreters.test_queues", is_in=has_interpreters_package),
    Suite("test__interpreters", is_in=since(3, 13), quick=False),
    Suite("test__xxsubinterpreters", is_in=lambda python: python.version < (3, 13)),
    Suite(
        "test_concurrent_futures",
        ("--match", "ThreadPool*", "--match", "FutureTests"),
        has_futures_tests,
    ),
    Suite("test_fork1"),
    Suite("test_threadsignals"),
    Suite("test_importlib.test_threaded_import", MANY_THREADS),
    Suite("test_importlib.test_locks"),
    Suite("test_thread"),
    Suite("test_threading_local"),
)


def pytest_generate_tests(metafunc):
    pairs = comparing.matrix(metafunc.config, PYTHONS)
    cases = [
        (python, way, suite)
        for suite in SUITES
        if suite.quick or metafunc.config.getoption("--all-interpreters")
        for python, way in pairs
        if isinstance(python, str) or suite.is_in(python)
    ]
    comparing.parametrize(metafunc, cases)


def run_subject(python, way, suite, folder):
    # A .pth file that imports threading makes some of these tests hang, so there is no site.
    regrtest = [python.path, "-S", "-m", "test", "--verbose", "--junit-xml", "report.xml"]
    return comparing.run(way, [*regrtest, *suite.options, suite.name], folder)


@functools.cache
def has_tests(python):
    command = [python.path, "-I", "-c", "import test.lock_tests"]
    return subprocess.run(command, capture_output=True, timeout=60).returncode == 0


def verdicts(finished):
    report = finished.folder / "report.xml"
    assert report.exists(), finished.stdout[-4000:] + finished.stderr[-4000:]
    return {
        (case.get("name"), verdict(case)) for case in ElementTree.parse(report).iter("testcase")
    }


def verdict(case):
    others = (tag for tag in ("error", "failure", "skipped") if case.find(tag) is not None)
    return next(others, "passed")


@pytest.mark.timeout(2 * comparing.RUN_SECONDS, method="thread")
def test_same_verdicts_as_stock(outcome, python, way, subject):
    if not has_tests(python):
        pytest.skip(f"{python} lacks its tests; on Debian: libpython{python.name}-testsuite")
    stock, ours = outcome(python, comparing.STOCK, subject), outcome(python, way, subject)
    for side in stock, ours:
        print(f"---- in {side.folder} ----", side.stdout, side.stderr, sep="\n")

    expected = verdicts(stock)
    passed = [name for name, verdict in expected if verdict == "passed"]
    assert len(passed) > len(expected) / 2, "the suite does not work on this interpreter"
    differences = sorted(verdicts(ours) ^ expected)
    assert not differences, [(*each, "stock" if each in expected else way) for each in differences]
    assert ours.status == stock.status
