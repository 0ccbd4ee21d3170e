"""Faults that other thread libraries have had, as a Python program on this one would meet them."""

import signal
import subprocess
import time
from pathlib import Path

import pytest
from preloading import HOSTS, POLICIES, PROGRAMS, environment, run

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
each_host = pytest.mark.parametrize("host", HOSTS, ids=str)
# Every host has the default policies, and the others take turns.
each_host_and_policy = pytest.mark.parametrize(
    ("host", "policy"),
    [
        (host, policy)
        for number, host in enumerate(HOSTS)
        for policy in ("adaptive", list(POLICIES)[1 + number % 2])
    ],
    ids=str,
)


def survive(host, *hazards, policy="adaptive"):
    result = run(host.python, "hazards.py", *hazards, env=host.environment(policy))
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


@each_host_and_policy
def test_ctrl_c_ends_every_kind_of_wait(host, policy):
    command = [host.python.path, PROGRAMS / "hazards.py", "ctrl_c", *WAITS]
    env = host.environment(policy)
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        for wait in WAITS:
            assert process.stdout.readline() == "waiting\n"
            await_sleep(process)
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == f"interrupted {wait}\n"
    assert process.returncode == 0


@each_host_and_policy
def test_a_child_forked_during_contention_can_use_threads(host, policy):
    survive(host, "fork_during_contention", policy=policy)


@each_host_and_policy
def test_exit_with_busy_and_blocked_daemon_threads(host, policy):
    survive(host, "exit_with_daemons", policy=policy)


@each_host
def test_waits_and_threads_keep_their_promises(host):
    survive(host, "promises")


@pytest.mark.parametrize("kind", ["Lock", "RLock"])
@each_host
def test_fifo_serves_threadings_waiters_in_arrival_order(host, kind):
    survive(host, "arrival_order", kind, policy="fifo")


@each_host
def test_preloading_leaves_the_host_as_it_was(host):
    def describe(env):
        # A free-threaded build's allocator reserves a gigabyte by itself.
        kilobytes = (4096 if host.python.free_threaded else 256) * 1024
        limited = ["sh", "-c", f'ulimit -v {kilobytes} && ulimit -Sn 256 && exec "$@"', "sh"]
        command = [*limited, host.python.path, PROGRAMS / "hazards.py", "describe_host"]
        # glibc would reserve 64 MB of that address space for each thread's heap.
        env["MALLOC_ARENA_MAX"] = "1"
        return subprocess.check_output(command, env=env, stderr=subprocess.STDOUT, timeout=100)

    assert describe(host.environment()) == describe(environment())
