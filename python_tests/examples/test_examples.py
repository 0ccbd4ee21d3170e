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


def python_named(name):
    return (interpreters.find(name) or pytest.skip(f"there is no Python {name} here")).path


def test_demo_shows_everything_on_the_first_python_with_a_gil():
    python = python_named("3.14")
    printed = both_streams("examples/demo.sh", "/bin/true", python_named("3.14t"), python)
    assert "counted to 1000000" in printed and "Left out" not in printed
    assert f"{python} {PRELOADED}" in printed
    assert printed.count("200 requests answered") == 3 and "build/report.html" in printed
    assert DEADLOCK in printed and "the same failure came back" in printed


@pytest.mark.parametrize("name, left_out", [("3.11", "a race"), ("3.14t", "a program made faster")])
def test_demo_says_what_it_leaves_out(name, left_out):
    printed = both_streams("examples/demo.sh", python_named(name))
    assert DEADLOCK in printed
    assert printed.count("Left out") == 1 and f"Left out: {left_out}" in printed


def test_demo_without_any_python():
    printed = both_streams("examples/demo.sh")
    assert "counted to 1000000" in printed and NO_PYTHON in printed
    assert PRELOADED not in printed
