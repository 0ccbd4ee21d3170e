"""The examples do what they say. `make test-examples` builds them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import interpreters
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILT = ROOT / "build" / "examples"
PRIMES = "4 threads found 9592 primes below 100000\n"
PRELOADED = "runs with the library preloaded"
NO_PYTHON = "No Python was found whose thread backend can be replaced"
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


@pytest.mark.parametrize("python", interpreters.find_all(), ids=str)
def test_primes(python):
    library = str(ROOT / "build" / "libpythread.so")
    assert output(python.path, "examples/primes.py", LD_PRELOAD=library) == PRIMES


def demo(*pythons):
    """Both streams, in order: the tool says on standard error how it replaced the locks."""
    return output("sh", "-c", 'examples/demo.sh "$@" 2>&1', "sh", *(each.path for each in pythons))


def system_python():
    return interpreters.system() or pytest.skip("the system has no Python of its own")


def test_demo_passes_over_a_python_that_ignores_preloading():
    usable = [
        each
        for each in interpreters.find_all()
        if each.origin == "pyenv" and each.version < (3, 13, 1)
    ]
    if not usable:
        pytest.skip("pyenv has no CPython from 3.8 to 3.13.0")
    printed = demo(system_python(), usable[-1])
    assert "counted to 1000000" in printed
    assert f"run -- {usable[-1].path} " in printed
    assert PRELOADED in printed and NO_PYTHON not in printed
    assert printed.endswith(PRIMES)


def test_demo_claims_no_replacement_on_the_system_python():
    printed = demo(system_python())
    assert NO_PYTHON in printed and PRELOADED not in printed
    assert "runs through pythread.install()" in printed
    assert printed.endswith(PRIMES)


def test_demo_without_any_python():
    printed = demo()
    assert "counted to 1000000" in printed and NO_PYTHON in printed
    assert printed.endswith("The Python program was not run.\n")
