"""The user's own tools, on the ordinary library. `make test-sanitizers` builds the programs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

SOURCES = Path(__file__).parent
PROGRAMS = SOURCES.parent.parent / "build" / "debugging"
POLICIES = ["adaptive", "fifo", "barging"]
DETECTORS = ["tsan", "helgrind"]
REPORTED = 66

VALGRIND = ["valgrind", "--quiet", "--fair-sched=yes", f"--error-exitcode={REPORTED}"]
# Each tool's build of a program, and what runs it.
TOOLS = {
    "tsan": (".thread", []),
    "asan": (".address", []),
    "helgrind": (".plain", [*VALGRIND, "--tool=helgrind"]),
    "memcheck": (".plain", [*VALGRIND, "--leak-check=full"]),
}
# How each detector begins a report, and how it names the variable.
RACE = {
    "tsan": ("WARNING: ThreadSanitizer", "Location is global 'shared'"),
    "helgrind": ("Possible data race", 'inside data symbol "shared"'),
}


def scenarios(program):
    names = re.findall(r"SCENARIO\((\w+)\)", (SOURCES / f"{program}.c").read_text())
    assert names
    return names


def execute(command, **variables):
    if not os.path.isabs(command[0]) and not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    environment = {**os.environ, **variables}
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=100, check=False
    )


def run(tool, program, *arguments, policy="adaptive"):
    suffix, runner = TOOLS[tool]
    return execute(
        [*runner, str(PROGRAMS / f"{program}{suffix}"), *arguments],
        PYTHREAD_POLICY=policy,
        TSAN_OPTIONS=f"exitcode={REPORTED}",
        ASAN_OPTIONS=f"exitcode={REPORTED}:detect_leaks=1",
    )


def assert_silent(result):
    assert (result.returncode, result.stdout) == (0, "finished\n"), result.stderr
    assert not result.stderr, result.stderr


def assert_race_on_shared_only(detector, result):
    assert (result.returncode, result.stdout) == (REPORTED, "finished\n"), result.stderr
    reports, on_shared = (result.stderr.count(text) for text in RACE[detector])
    assert reports == on_shared > 0, result.stderr


@pytest.mark.parametrize("tool", TOOLS)
def test_a_handoff_through_each_primitive_gets_no_report(tool):
    assert_silent(run(tool, "handoffs", "all"))


@pytest.mark.parametrize("scenario", scenarios("handoffs"))
@pytest.mark.parametrize("detector", DETECTORS)
def test_a_write_just_after_the_handoff_is_reported(detector, scenario):
    assert_race_on_shared_only(detector, run(detector, "handoffs", scenario, "racy"))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("tool", TOOLS)
def test_correct_programs_on_the_slow_paths_get_no_report(tool, policy):
    assert_silent(run(tool, "workloads", "all", policy=policy))


@pytest.mark.parametrize(
    "bug",
    [
        "readers_that_write",
        "rwlock_initialised_again",
        "lock_initialised_again",
        "heap_lock_allocated_again",
        "timeout_ignored",
        "same_barrier_phase",
    ],
)
@pytest.mark.parametrize("detector", DETECTORS)
def test_the_library_does_not_hide_a_race(detector, bug):
    assert_race_on_shared_only(detector, run(detector, "bugs", bug))


@pytest.mark.parametrize("tool", ["asan", "memcheck"])
def test_a_leaked_lock_is_reported_with_its_caller(tool):
    result = run(tool, "bugs", "leaked_lock")
    assert result.returncode == REPORTED
    assert re.search(r"PyThread_allocate_lock.*\n.*leak_a_lock", result.stderr), result.stderr


def test_memcheck_reports_the_use_of_a_freed_lock():
    result = run("memcheck", "bugs", "freed_lock")
    assert result.returncode == REPORTED
    assert re.search(r"Invalid read(.*\n)+?.*freed_lock(.*\n)+.*free'd", result.stderr)


def test_gdb_shows_the_c_caller_of_each_blocked_thread():
    commands = ["-ex", "run", "-ex", "thread apply all backtrace", "-ex", "kill"]
    result = execute(["gdb", "-nx", "-batch", *commands, str(PROGRAMS / "blocked")])
    stacks = [stack for stack in result.stdout.split("\nThread ") if "futex_wait" in stack]
    caller = r" (wait_for_\w+) \(\) at \S*blocked.c:\d+\n.* blocked_thread "
    shown = [name for stack in stacks for name in re.findall(caller, stack)]
    waits = re.findall(r"void (wait_for_\w+)", (SOURCES / "blocked.c").read_text())
    assert sorted(shown) == sorted(waits) != [], result.stdout + result.stderr
    assert "libpythread" not in result.stderr
