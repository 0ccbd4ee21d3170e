"""Runs each file of suites/ in each interpreter, in a child with a watchdog.

The children mostly sleep, so a few run at once. The short form runs CPython's own tests on every
interpreter that has them, and the rest on the oldest, the newest and the system's.
"""

import functools
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import interpreters
import pytest
from children import ROOT, SUPPORTED, run

SUITES = Path(__file__).parent / "suites"
CPYTHONS = ("cpython_locks", "cpython_queue")
OWN = (
    "differential",
    "waiting",
    "interrupts",
    "forking",
    "leaks",
    "interface",
    "threads",
    "installing",
)
LONGEST_SECONDS = 900


@functools.cache
def has_own_tests(python):
    return run(python.path, "-c", "import test.lock_tests").returncode == 0


def plan(long_form):
    ends = {*SUPPORTED[:1], *SUPPORTED[-1:], interpreters.system()}
    for python in SUPPORTED:
        suites = CPYTHONS * has_own_tests(python) + OWN * (long_form or python in ends)
        yield from ((python, suite, "adaptive") for suite in suites)
    if long_form:
        newest = [python for python in SUPPORTED if has_own_tests(python)][-1:]
        for policy in "fifo", "barging":
            yield from ((python, suite, policy) for python in newest for suite in CPYTHONS + OWN)


def pytest_generate_tests(metafunc):
    if "job" in metafunc.fixturenames:
        jobs = plan(metafunc.config.getoption("--all-interpreters"))
        metafunc.parametrize("job", list(jobs), ids=lambda job: "-".join(map(str, job)))


@pytest.fixture(scope="module")
def children(request):
    def start(python, suite, policy):
        # Development mode has the allocator check for overruns and for use after free.
        return run(
            *(python.path, "-X", "dev", "-m", "unittest", suite),
            cwd=SUITES,
            timeout=LONGEST_SECONDS,
            PYTHONPATH=ROOT / "python",
            PYTHREAD_POLICY=policy,
            PYTHREAD_TEST_EFFORT=5 if request.config.getoption("--all-interpreters") else 1,
        )

    chosen = [item for item in request.session.items if "children" in item.fixturenames]
    jobs = [item.callspec.params["job"] for item in chosen]
    pool = ThreadPoolExecutor(3)
    yield {job: pool.submit(start, *job) for job in jobs}
    pool.shutdown(cancel_futures=True)


@pytest.mark.timeout(2 * LONGEST_SECONDS, method="thread")
def test_suite(children, job):
    result = children[job].result()
    assert result.returncode == 0, result.stderr
    assert re.search(r"\nRan [1-9]\d* tests? in \S+\n\nOK\n$", result.stderr), result.stderr


def test_cpythons_own_tests_are_at_hand():
    if not any(map(has_own_tests, SUPPORTED)):
        pytest.skip("no CPython 3.9+ with its test package was found")


def test_every_suite_is_listed():
    assert {path.stem for path in SUITES.glob("*.py")} == {*CPYTHONS, *OWN, "support", "obstacles"}
