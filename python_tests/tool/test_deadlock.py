import ast
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import interpreters
import pytest
from tooling import NATIVE, PROGRAMS, TOOL, is_hosted, place, pythread

DEADLOCK = 123
A_AND_B = ("wants a", "wants b", "takes a", "takes b")

# What the report must say, and the marks of the lines that it must name.
STUCK = {
    "cycle": ("wait for each other", "a", "b", *A_AND_B),
    "cycle_beside_a_running_thread": ("wait for each other", *A_AND_B),
    "cycle_of_rlocks": ("wait for each other", *A_AND_B),
    "cycle_of_conditions": ("wait for each other", *A_AND_B),
    "cycle_in_a_child": ("wait for each other", *A_AND_B),
    "cycle_of_proven_mutexes": ("wait for each other", "crosses"),
    "own_lock": ("holds itself", "outer", "inner"),
}
# The threads of a live Go runtime never stand still.
STUCK_AND_STILL = {
    "cycle_of_bare_calls": ("wait for each other", "crosses"),
    "holder_ended": ("holder has ended", "a", "leaks", "wants the leaked lock"),
    "held_across_fork": ("held when the process forked", "wants the inherited lock"),
}
HELPERS = {"together", "later", "on_alarm", "crossed", "advanced_by_other_threads"}
CORRECT = [
    node.name
    for node in ast.parse((PROGRAMS / "correct.py").read_text()).body
    if isinstance(node, ast.FunctionDef) and node.name not in HELPERS
]


def needs_stillness():
    if is_hosted():
        pytest.skip("the hosted build's own threads keep a process from standing still")


@pytest.fixture(scope="module")
def runs(python):
    """They mostly sleep, so they all run at once."""
    stuck = [*STUCK, *([] if is_hosted() else STUCK_AND_STILL)]
    with ThreadPoolExecutor(16) as pool:
        yield {
            name: pool.submit(pythread, "run", "--deadlock", "--", python, file, name)
            for file, names in (("stuck.py", stuck), ("correct.py", CORRECT))
            for name in names
        }


@pytest.mark.parametrize("name", [*STUCK, *STUCK_AND_STILL])
def test_a_deadlock_is_reported_with_its_lines(runs, name):
    if name in STUCK_AND_STILL:
        needs_stillness()
    done = runs[name].result()
    reason, *marks = {**STUCK, **STUCK_AND_STILL}[name]
    assert done.returncode == DEADLOCK
    assert reason in done.stderr
    for mark in marks:
        assert f"at {place('stuck.py', mark)}\n" in done.stderr
    assert "threading.py" not in done.stderr


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_program_gets_no_report(runs, name):
    done = runs[name].result()
    assert (done.returncode, done.stdout) == (0, "finished\n"), done.stderr
    assert " in process " not in done.stderr


def test_cpythons_test_queue_gets_no_report(python, interpreter, tmp_path):
    # A distribution ships the suite apart, so it is borrowed from a build of the same release.
    suites = (
        Path(each.path).parents[1] / "lib/python{}.{}/test".format(*each.version)
        for each in (interpreter, *interpreters.find_all())
        if each.version[:2] == interpreter.version[:2]
    )
    suite = next((each for each in suites if (each / "test_queue.py").exists()), None)
    if suite is None:
        pytest.skip(f"no test_queue for {interpreter}")
    (tmp_path / "test").symlink_to(suite)
    done = pythread(
        "run", "--deadlock", "--", python, "-m", "unittest", "test.test_queue", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert "\nOK" in done.stderr and "Ran 0" not in done.stderr


def test_the_report_comes_within_two_seconds(python):
    def delay():
        command = [TOOL, "run", "--deadlock", "--", python, PROGRAMS / "stuck.py", "cycle"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tool:
            assert any(b"deadlock in process" in line for line in tool.stderr)
            return time.monotonic() - float(tool.stdout.readline())

    # A loaded machine may hold up one run.
    assert any(delay() < 2 for _ in range(3))


def test_a_full_ring_hides_no_deadlock(python, tmp_path):
    options = ("--deadlock", "--events", 1, "--profile", tmp_path / "p")
    done = pythread("run", *options, "--", python, "stuck.py", "cycle_after_a_flood")
    assert done.returncode == DEADLOCK
    assert "dropped" in done.stderr
    assert place("stuck.py", "wants a") in done.stderr


def test_a_c_cycle_is_reported_by_function_and_line():
    done = pythread("run", "--deadlock", "--", NATIVE, "cycle")
    assert done.returncode == DEADLOCK
    for text in (
        rf"(fore\x1b[0m) waits at forwards ({place('native.c', 'wants second')})",
        f"waits at backwards ({place('native.c', 'wants first')})",
        f"took at forwards ({place('native.c', 'takes first')})",
        f"took at backwards ({place('native.c', 'takes second')})",
    ):
        assert text in done.stderr


def test_an_rlock_whose_owner_ended_is_reported_while_others_run():
    done = pythread("run", "--deadlock", "--", NATIVE, "owner_ended")
    assert done.returncode == DEADLOCK
    assert f"took at leak ({place('native.c', 'leaks')})" in done.stderr


@pytest.mark.parametrize("name", ["plain_cycle", "join_under_lock"])
def test_c_threads_that_are_joined_stand_still_with_every_libc(name, python):
    needs_stillness()
    # Some interpreters bring a newer C library than the system's.
    headers = subprocess.check_output(["readelf", "-l", python], text=True)
    loader = Path(re.search(r"interpreter: (.*)\]", headers)[1])
    own = [loader, "--library-path", loader.resolve().parent]
    done = pythread("run", "--deadlock", "--", *own, NATIVE, name)
    assert done.returncode == DEADLOCK
    assert "wait for each other" in done.stderr


def test_a_thread_in_pthread_join_stands_still_and_a_stripped_program_has_offsets(tmp_path):
    needs_stillness()
    stripped = shutil.copy(NATIVE, tmp_path)
    subprocess.run(["strip", stripped], check=True)
    done = pythread("run", "--deadlock", "--", stripped, "holder_ended")
    assert done.returncode == DEADLOCK
    assert "holder has ended" in done.stderr and "waits at 0x" in done.stderr
