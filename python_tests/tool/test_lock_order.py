import re

import pytest
from tooling import ROOT, place, pythread


def check(python, program, *options):
    return pythread("run", "--lock-order", *options, "--", python, "orders.py", program)


def test_both_orders_are_told_with_their_stacks(python):
    done = check(python, "opposite")
    assert done.returncode == 122, done.stderr
    marks = ["lock a", "lock b", "a first", "b second", "calls for b", "b first", "a second"]
    positions = [done.stderr.index(place("orders.py", mark)) for mark in marks]
    assert positions == sorted(positions)
    assert re.search(
        r"\(forward\) took A and then B.*\(backward\) took B and then A", done.stderr, re.S
    )
    assert "with b:  # b second" in done.stderr


def test_a_handler_that_locks_does_not_wipe_out_the_place_of_the_acquire_that_it_interrupts(python):
    done = check(python, "interrupted_by_a_handler")
    assert done.returncode == 122, done.stderr
    assert place("orders.py", "a first") in done.stderr and "(unknown)" not in done.stderr


@pytest.mark.parametrize(
    "program",
    [
        "ring_of_three",
        "one_worker_runs_both",
        "once_without_the_gate",
        "through_a_context_manager",
        "in_a_loop_over_a_generator",
        "through_logging",
        "waiting_under_a_lock",
        "among_short_lived_locks",
    ],
)
def test_orders_that_can_deadlock_are_told_once(python, program):
    done = check(python, program)
    assert done.returncode == 122, done.stderr
    assert done.stderr.count("orders of locking can deadlock") == 1


@pytest.mark.parametrize(
    "program",
    [
        "gated",
        "tries",
        "reentry",
        "signals",
        "a_lock_as_a_signal",
        "reused_addresses",
        "ordered_instances",
        "generator_moves",
        "generator_could_move",
        "forks",
    ],
)
def test_orders_that_cannot_deadlock_are_not_told(python, program):
    done = check(python, program)
    assert done.returncode == 0, done.stderr
    assert " took " not in done.stderr and "found no orders" in done.stderr


def test_orders_that_need_the_main_thread_twice_are_told_but_pass(python):
    done = check(python, "main_alone")
    assert done.returncode == 0
    assert "if a second thread" in done.stderr and place("orders.py", "a second") in done.stderr


def test_the_programs_own_failure_comes_first(python):
    done = check(python, "opposite_and_failing")
    assert done.returncode == 3 and "can deadlock" in done.stderr


def test_a_check_that_lost_events_says_so_and_makes_nothing_up(python):
    done = check(python, "signals", "--events", 16)
    assert done.returncode == 0
    assert "is incomplete" in done.stderr and "found no orders" not in done.stderr


def test_a_check_that_saw_nothing_says_so():
    done = pythread("run", "--lock-order", "--", "true")
    assert "is incomplete" in done.stderr and "found no orders" not in done.stderr


@pytest.mark.parametrize("arguments, status", [([], 122), (["try"], 0)])
def test_a_c_program_is_checked_too(arguments, status):
    done = pythread("run", "--lock-order", "--", ROOT / "build/tool_tests/orders", *arguments)
    assert done.returncode == status, done.stderr
    assert (place("orders.c", "inner") in done.stderr) == bool(status)


def test_the_example_is_told_as_in_the_manual(newest):
    done = pythread("run", "--lock-order", "--", newest, "examples/inventory.py", cwd=ROOT)
    _greeting, report = re.sub(r"thread \d+", "thread", done.stderr).split("\n", 1)
    manual = re.sub(r"thread \d+", "thread", (ROOT / "docs/lock-order.md").read_text())
    assert done.returncode == 122 and report in manual
