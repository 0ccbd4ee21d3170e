"""The examples do what they say. `make test-examples` builds them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import interpreters
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILT = ROOT / "build" / "examples"
PRIMES = "4 threads found 9592 primes below 100000\n"
PRELOADED = "runs with the library preloaded"
DEADLOCK = "threads wait for each other"
NO_PYTHON = "No CPython was found that the library can go beneath"
each_policy = pytest.mark.parametrize("policy", ["adaptive", "fifo", "barging"])


def output(*command, **variables):
    result = subprocess.run(
        command,
        env={**os.environ, **variables},
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=100,
        check=False,
    )
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


@each_policy
def test_first(policy):
    printed = output(BUILT / "first", PYTHREAD_POLICY=policy)
    assert re.fullmatch(r"libpythread .+: 4 threads counted to 1000000\n", printed)


@each_policy
def test_gil_workers_take_turns_in_a_fixed_order(policy):
    *turns, total = output(BUILT / "gil", PYTHREAD_POLICY=policy).splitlines()
    order = [turn.split()[1] for turn in turns[:3]]
    assert sorted(order) == ["1", "2", "3"]
    assert turns == [f"worker {worker} ran slice {n}" for n in range(1, 5) for worker in order]
    assert total == "12000 instructions in all"


@each_policy
def test_producer_consumer(policy):
    printed = output(BUILT / "producer_consumer", PYTHREAD_POLICY=policy)
    assert printed == f"3 consumers added up 1 to 10000 and got {sum(range(10001))}\n"


@pytest.mark.parametrize("example", ["gil", "producer_consumer"])
def test_helgrind_finds_no_race(example):
    if not shutil.which("valgrind"):
        pytest.skip("valgrind is not installed")
    output("valgrind", "-q", "--tool=helgrind", "--fair-sched=yes", BUILT / example)


def both_streams(*command):
    """In order. The tool writes to standard error."""
    return output("sh", "-c", '"$@" 2>&1', "sh", *command)


def tally_acquisitions(tmp_path, *python):
    """How often the library saw primes.py take its tally's lock, which it does for each chunk."""
    tool = ["build/pythread", "run", "--profile", tmp_path / "profile", "--"]
    printed = both_streams(*tool, *python, "examples/primes.py")
    assert PRIMES in printed
    lines = (ROOT / "examples/primes.py").read_text().splitlines()
    (made_at,) = (number for number, line in enumerate(lines, 1) if "threading.Lock()" in line)
    row = re.search(rf"^ *(\d+) .* ms  examples/primes.py:{made_at}\b", printed, re.M)
    return int(row[1]) if row else 0


@pytest.mark.parametrize("python", interpreters.find_all(), ids=str)
def test_primes_runs_on_the_library(python, tmp_path):
    assert tally_acquisitions(tmp_path, python.path) == 100


def test_primes_without_the_library_would_not_pass(tmp_path):
    assert tally_acquisitions(tmp_path, "env", "-u", "LD_PRELOAD", sys.executable) == 0


def some_python(wanted, what):
    found = next(filter(wanted, interpreters.find_all()), None)
    return (found or pytest.skip(f"there is no {what} here")).path


@pytest.fixture
def free_threaded():
    return some_python(lambda python: python.free_threaded, "free-threaded Python")


# Between them, these two run every part of the demo.
def test_demo_prefers_a_python_with_a_gil_and_leaves_out_races_before_3_12(free_threaded):
    old = some_python(lambda python: (3, 9) <= python.version < (3, 12), "Python 3.9 to 3.11")
    report = ROOT / "build/report.html"
    report.unlink(missing_ok=True)
    printed = both_streams("examples/demo.sh", "/bin/true", free_threaded, old)
    assert "counted to 1000000" in printed and f"{old} {PRELOADED}" in printed
    assert printed.count("200 requests answered") == 3 and "convoy.py" in report.read_text()
    assert DEADLOCK in printed
    assert re.findall("Left out: (.*)", printed) == ["a race found and replayed"]


def test_demo_leaves_out_the_gil_where_there_is_none(free_threaded):
    printed = both_streams("examples/demo.sh", free_threaded)
    assert DEADLOCK in printed and "the same failure came back" in printed
    assert re.findall("Left out: (.*)", printed) == ["a program made faster, and its report"]


def test_demo_without_any_python():
    printed = both_streams("examples/demo.sh")
    assert "counted to 1000000" in printed and NO_PYTHON in printed
    assert PRELOADED not in printed
