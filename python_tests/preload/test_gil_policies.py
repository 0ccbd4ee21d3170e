"""What the GIL's policies promise, on real interpreters. The benchmark has their speed."""

import pytest
from preloading import (
    EVERY_KIND,
    LIBRARY,
    PACKAGE,
    WITH_GIL,
    beneath,
    each_kind,
    each_with_gil,
    environment,
    for_each,
    run,
)

each_policy = pytest.mark.parametrize("policy", ["responsive", "fifo"])


@each_policy
@each_with_gil
def test_threads_signals_forks_and_switch_intervals_keep_working(python, policy):
    assert run(python, "gil.py", "promises", env=beneath(PYTHREAD_GIL=policy)).stderr == ""


@each_kind
def test_every_hand_off_to_a_pool_or_a_queue_arrives(python):
    assert run(python, "gil.py", "every_hand_off_arrives", env=beneath()).stderr == ""


@each_kind
def test_a_restarting_handler_runs_when_it_does_on_stock(python):
    for env in environment(), beneath():
        result = run(python, "gil.py", "a_restarting_handler_runs_after_the_wait", env=env)
        assert result.stdout == "release handler\n"


@each_with_gil
def test_preloaded_by_hand_fifo_gives_the_gil_to_each_in_turn(python):
    env = environment(LIBRARY, PYTHREAD_GIL="fifo")
    assert run(python, "gil.py", "turns_go_round", env=env).stderr == ""


@for_each([each for each in WITH_GIL if each.version >= (3, 12)], "no CPython 3.12+ was found")
def test_subinterpreters_with_their_own_gils(python):
    result = run(python, "own_gils.py", "nobody_starves", env=beneath())
    assert (result.stdout, result.stderr) == ("done\n" * 4, "")


SHARING = [each for each in WITH_GIL if (3, 9) <= each.version < (3, 13)]


@each_policy
@for_each(SHARING, "no CPython before 3.13 was found")
def test_a_subinterpreter_that_shares_the_gil_blocks_nobodys_request(python, policy):
    assert run(python, "shared_gil.py", env=beneath(PYTHREAD_GIL=policy)).stderr == ""


def activating(**variables):
    return environment(PYTHONPATH=str(PACKAGE), PYTHREAD_LIBRARY=str(LIBRARY), **variables)


@for_each([each for each in EVERY_KIND if each.version >= (3, 9)], "no CPython 3.9+ was found")
def test_activate_among_running_threads(python):
    assert run(python, "activate.py", "among_running_threads", env=activating()).stderr == ""


@for_each(WITH_GIL[-1:], "no CPython with a GIL was found")
@pytest.mark.parametrize("preloaded", ["", str(LIBRARY)])
def test_activate_repeats_but_refuses_another_policy(python, preloaded):
    result = run(python, "activate.py", "refusals", env=activating(LD_PRELOAD=preloaded))
    assert result.stdout.splitlines() == [
        "ValueError unknown GIL policy 'quick'; the policies are responsive, fifo, stock",
        "None",
        "None",
        *["RuntimeError the GIL policy is already 'responsive', and cannot change"] * 2,
    ]
