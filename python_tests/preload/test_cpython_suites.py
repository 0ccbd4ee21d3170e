"""CPython's own thread tests give the same result, test by test, with the library preloaded.

test_calls.py proves that these same interpreters do call it.
"""

import functools
import subprocess
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from preloading import (
    LIBRARY,
    NONE_REPLACEABLE,
    POLICIES,
    PROGRAMS,
    REPLACEABLE,
    environment,
)

# The slowest first.
SUITES = (
    "test_threading",
    "test_queue",
    "test_fork1",
    "test_threadsignals",
    "test_thread",
    "test_threading_local",
)
# They mostly sleep. Many more at once would trip their own limits on elapsed time.
SIDE_BY_SIDE = 8
SUITE_SECONDS = 300


def pytest_generate_tests(metafunc):
    if metafunc.config.getoption("--all-interpreters"):
        backends = [(python, policy) for python in REPLACEABLE for policy in POLICIES]
    else:
        # Every policy goes to the older of the two, as 3.13 uses these locks for less.
        backends = [(python, POLICIES[0]) for python in REPLACEABLE[-2:]]
        backends += [(python, policy) for python in REPLACEABLE[-2:][:1] for policy in POLICIES[1:]]
    cases = [(python, policy, suite) for suite in SUITES for python, policy in backends]
    nobody = pytest.param(None, None, None, marks=pytest.mark.skip(reason=NONE_REPLACEABLE))
    metafunc.parametrize("python, policy, suite", cases or [nobody], ids=str)


def run_suite(python, backend, suite, folder):
    """Returns the exit status, each test's verdict, and the output."""
    report = folder / "report.xml"
    process = subprocess.run(
        [python.path, PROGRAMS / "run_suite.py", backend, "-v", "--junit-xml", report, suite],
        env=environment() if backend == "stock" else environment(LIBRARY, PYTHREAD_POLICY=backend),
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=SUITE_SECONDS,
        check=False,
    )
    assert report.exists(), process.stdout
    verdicts = {
        (case.get("name"), verdict_of(case)) for case in ElementTree.parse(report).iter("testcase")
    }
    return process.returncode, verdicts, process.stdout


def verdict_of(case):
    others = (tag for tag in ("error", "failure", "skipped") if case.find(tag) is not None)
    return next(others, "passed")


@pytest.fixture(scope="module")
def outcome(request, tmp_path_factory):
    """Starts every run that the selected tests need, and gives a way to wait for one."""
    with ThreadPoolExecutor(SIDE_BY_SIDE) as pool:

        @functools.lru_cache(maxsize=1024)
        def start(python, backend, suite):
            return pool.submit(run_suite, python, backend, suite, tmp_path_factory.mktemp(suite))

        for item in request.session.items:
            if item.module is request.module:
                case = item.callspec.params
                start(case["python"], "stock", case["suite"])
                start(case["python"], case["policy"], case["suite"])
        yield lambda *run: start(*run).result()


@pytest.mark.timeout(2 * SUITE_SECONDS, method="thread")
def test_same_results_as_stock(outcome, python, policy, suite):
    stock_status, stock_verdicts, stock_output = outcome(python, "stock", suite)
    status, verdicts, output = outcome(python, policy, suite)
    print(f"---- stock ----\n{stock_output}\n---- preloaded ----\n{output}")

    passed = [name for name, verdict in stock_verdicts if verdict == "passed"]
    assert len(passed) > len(stock_verdicts) / 2, "the suite does not work on this interpreter"
    assert verdicts == stock_verdicts
    assert status == stock_status
