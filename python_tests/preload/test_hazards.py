"""Faults that other thread libraries have had, as a Python program on this one would meet them."""

import signal
import subprocess
import time
from pathlib import Path

import pytest
from preloading import (
    LIBRARY,
    NONE_REPLACEABLE,
    POLICIES,
    PROGRAMS,
    REPLACEABLE,
    each_replaceable,
    environment,
    for_each,
    run,
)

WAITS = [
    "lock",
    "timed_lock",
    "rlock",
    "condition",
    "event",
    "semaphore",
    "barrier",
    "queue",
    "simple_queue",
    "join",
]
each_policy = pytest.mark.parametrize("policy", POLICIES)


def survive(python, hazard, policy="adaptive"):
    result = run(python, "hazards.py", hazard, env=environment(LIBRARY, PYTHREAD_POLICY=policy))
    assert (result.stdout, result.stderr) == ("", "")


def await_sleep(process):
    """Returns once no thread has run between two looks, so none is merely waiting for the GIL."""

    def look():
        threads = Path(f"/proc/{process.pid}/task").glob("*/status")
        lines = [line for thread in threads for line in thread.read_text().splitlines()]
        return [line for line in lines if line.startswith("State:") or "ctxt_switches" in line]

    before, now = None, look()
    while now != before or any("State:" in line and "sleeping" not in line for line in now):
        assert process.poll() is None
        time.sleep(0.005)
        before, now = now, look()


@each_policy
@each_replaceable
def test_ctrl_c_ends_every_kind_of_wait(python, policy):
    command = [python.path, PROGRAMS / "hazards.py", "ctrl_c", *WAITS]
    env = environment(LIBRARY, PYTHREAD_POLICY=policy)
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        for wait in WAITS:
            assert process.stdout.readline() == "waiting\n"
            await_sleep(process)
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == f"interrupted {wait}\n"
    assert process.returncode == 0


@each_policy
@each_replaceable
def test_a_child_forked_during_contention_can_use_threads(python, policy):
    survive(python, "fork_during_contention", policy)


@each_policy
@each_replaceable
def test_exit_with_busy_and_blocked_daemon_threads(python, policy):
    survive(python, "exit_with_daemons", policy)


@pytest.mark.parametrize(
    "hazard",
    [
        "timeout_under_signals",
        "longest_timeout",
        "release_in_handler",
        "no_starvation",
        "stack_size",
    ],
)
@each_replaceable
def test_waits_and_threads_keep_their_promises(python, hazard):
    survive(python, hazard)


@for_each([python for python in REPLACEABLE if python.version < (3, 14)], NONE_REPLACEABLE)
def test_fifo_serves_threadings_waiters_in_arrival_order(python):
    survive(python, "arrival_order", "fifo")


@each_replaceable
def test_preloading_leaves_the_host_as_it_was(python):
    def describe(*preloaded):
        limited = ["sh", "-c", 'ulimit -v 262144 && ulimit -Sn 256 && exec "$@"', "sh"]
        command = [*limited, python.path, PROGRAMS / "hazards.py", "describe_host"]
        # glibc would reserve 64 MB of that address space for each thread's heap.
        env = environment(*preloaded, MALLOC_ARENA_MAX="1")
        return subprocess.check_output(command, env=env, stderr=subprocess.STDOUT, timeout=100)

    assert describe(LIBRARY) == describe()
