"""Runs each file of suites/ in each interpreter, in a child with a watchdog.

The children mostly sleep, so a few run at once. The short form runs every suite on the
interpreter that most people use, and on three others the suites in which they differ.
"""

import functools
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, product
from pathlib import Path

import pytest
from children import ROOT, SUPPORTED, named, run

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
    "parallel",
)
SHORT_FORM = {
    "3.9": ("cpython_locks", "differential", "interface", "interrupts", "leaks", "threads"),
    "3.14": (*CPYTHONS, *OWN),
    "3.14t": ("cpython_locks", "parallel", "threads", "waiting"),
    "3.15": ("cpython_locks", "differential", "interface"),
}
UNDER_THE_TOOL = "tool"
LONGEST_SECONDS = 900


@functools.cache
def has_own_tests(python):
    return run(python.path, "-c", "import test.lock_tests").returncode == 0


def plan(long_form):
    """Each job is an interpreter, a suite, and a policy or UNDER_THE_TOOL."""
    if long_form:
        jobs = product(SUPPORTED, CPYTHONS + OWN, ["adaptive"])
        others = chain(
            product(named("3.14"), OWN, ["fifo", "barging"]),
            product(named("3.12", "3.14", "3.14t"), OWN, [UNDER_THE_TOOL]),
        )
    else:
        jobs = chain(*(product(named(n), suites, ["adaptive"]) for n, suites in SHORT_FORM.items()))
        others = product(named("3.14"), ["threads", "waiting"], [UNDER_THE_TOOL])
    # CPython's suites sleep the longest, so they start first.
    unique = sorted(dict.fromkeys(chain(jobs, others)), key=lambda job: job[1] in OWN)
    return [job for job in unique if job[1] in OWN or has_own_tests(job[0])]


def pytest_generate_tests(metafunc):
    if "job" in metafunc.fixturenames:
        jobs = plan(metafunc.config.getoption("--all-interpreters"))
        metafunc.parametrize("job", jobs, ids=lambda job: "-".join(map(str, job)))


@pytest.fixture(scope="module")
def children(request):
    long_form = request.config.getoption("--all-interpreters")

    def start(python, suite, way):
        launcher = [ROOT / "build/pythread", "run", "--"]
        if way != UNDER_THE_TOOL:
            launcher = ["env", f"PYTHREAD_POLICY={way}"]
        # Development mode has the allocator check for overruns and for use after free.
        return run(
            *(*launcher, python.path, "-X", "dev", "-m", "unittest", suite),
            cwd=SUITES,
            timeout=LONGEST_SECONDS,
            PYTHONPATH=ROOT / "python",
            PYTHREAD_TEST_EFFORT=5 if long_form and python.free_threaded else 1,
        )

    chosen = [item for item in request.session.items if "children" in item.fixturenames]
    jobs = [item.callspec.params["job"] for item in chosen]
    pool = ThreadPoolExecutor(4)
    yield {job: pool.submit(start, *job) for job in jobs}
    pool.shutdown(cancel_futures=True)


@pytest.mark.timeout(2 * LONGEST_SECONDS, method="thread")
def test_suite(children, job):
    result = children[job].result()
    assert result.returncode == 0, result.stderr
    assert re.search(r"\nRan [1-9]\d* tests? in \S+\n\nOK\n$", result.stderr), result.stderr


@pytest.mark.parametrize("name", SHORT_FORM)
def test_the_interpreter_is_at_hand_with_its_own_tests(name):
    if not any(python.name == name and has_own_tests(python) for python in SUPPORTED):
        pytest.skip(f"no CPython {name} with its test package was found")


def test_every_suite_is_listed():
    assert {path.stem for path in SUITES.glob("*.py")} == {*CPYTHONS, *OWN, "support", "obstacles"}
