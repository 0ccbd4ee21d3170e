"""explore finds races, tells them, and finds nothing where there is nothing."""

import re

import interpreters
import pypi
import pytest
from exploring import PROGRAMS, ROOT, explore, explore_text, need, pythread

HANG = "The program hangs: every thread waits"
ENDLESS = "The program hangs: its threads go on and on"
RACES = {
    "lazy_init": "MainThread raises AssertionError",
    "early_notify": HANG,
    "hidden_inversion": HANG,
    "resized_in_loop": "raises RuntimeError: Set changed size during iteration",
    "torn_pair": "The program exits with status 1.",
    "lost_update": "MainThread raises AssertionError",
    "error_in_thread": "(take) raises IndexError: pop from empty list",
    "polls_for_ever": ENDLESS,
    "spins_for_ever": ENDLESS,
    "two_switches": "MainThread raises AssertionError",
    "among_much_work": "MainThread raises AssertionError",
    "in_event_loop": "raises IndexError: pop from empty list",
}
CORRECT = re.findall(r"^def (\w+)\(\):", (PROGRAMS / "correct.py").read_text(), re.M)
FREE_THREADED_ONLY = "Only a free-threaded build can switch there"


def line_of(race):
    lines = (PROGRAMS / "races.py").read_text().splitlines()
    (number,) = (n for n, line in enumerate(lines, 1) if f"# {race}" in line)
    return f"races.py:{number} "


def check_race(python, race, folder):
    saved = folder / "saved"
    found = explore(python, "races.py", race, save=saved)
    assert found.returncode == 1, found.stderr
    assert RACES[race] in found.stderr and line_of(race) in found.stderr
    assert found.stderr.endswith(f"pythread replay {saved}\n")
    switches = re.findall(r"^switch ", saved.read_text(), re.M)
    assert len(switches) == (2 if race == "two_switches" else 1), found.stderr
    assert (FREE_THREADED_ONLY in found.stderr) == (race == "lost_update")
    again = pythread("replay", saved)
    assert again.returncode == 1 and "diverged" not in again.stderr, again.stderr
    assert RACES[race] in again.stderr


def check_correct(python, folder, runs, *args):
    done = explore(python, *args, save=folder / "saved", options=["--runs", runs], cwd=folder)
    assert done.returncode == 0, done.stderr
    assert f"no failure in {runs} runs" in done.stderr and "may still be a race" in done.stderr
    assert done.stdout == "" and not (folder / "saved").exists()


@pytest.mark.parametrize("race", RACES)
def test_a_race_is_found_shrunk_told_and_replayed(each_python, race, tmp_path):
    check_race(each_python, race, tmp_path)


@pytest.mark.parametrize("race", RACES)
def test_its_corrected_form_passes(python, race, tmp_path):
    check_correct(python, tmp_path, 20, PROGRAMS / "races.py", race, "fixed")


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_program_passes(each_python, name, tmp_path):
    check_correct(each_python, tmp_path, 8, PROGRAMS / "correct.py", name)


@pytest.mark.parametrize("version", ["3.12", "3.13", "3.14t", "3.15"])
def test_the_other_interpreters(version, tmp_path):
    python = need(interpreters.find(version))
    check_race(python, "hidden_inversion", tmp_path)
    (tmp_path / "saved").unlink()
    check_correct(python, tmp_path, 4, PROGRAMS / "correct.py", "event_loops")


@pytest.mark.timeout(pypi.TIMEOUT_SECONDS)
def test_a_race_inside_a_package(python, tmp_path):
    env = {"PYTHONPATH": str(pypi.folder(python, "cachetools==6.2.1"))}
    found = explore(python, "races.py", "unlocked_cache", save=tmp_path / "saved", env=env)
    assert found.returncode == 1
    assert re.search(r"cachetools/__init__.py:\d+ .*\n +and is switched out", found.stderr), (
        found.stderr
    )


def test_only_gil_leaves_out_what_needs_free_threading(python, tmp_path):
    options = ["--only-gil", "--runs=100"]
    done = explore(python, "races.py", "lost_update", save=tmp_path / "saved", options=options)
    assert done.returncode == 0, done.stderr


def test_a_seed_repeats_a_search(python, tmp_path):
    for name in "ab":
        assert explore(python, ROOT / "examples/overdraft.py", save=tmp_path / name).returncode == 1
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()


THREADED = "import threading; t = threading.Thread(target=int); t.start(); t.join()\n"


@pytest.mark.parametrize(
    "text, ending",
    [
        (THREADED + "1 / 0", "MainThread raises ZeroDivisionError"),
        (THREADED + "import os; os._exit(7)", "exits with status 7"),
        (THREADED + "import os; os.kill(os.getpid(), 9)", "killed by SIGKILL"),
        ("import threading; threading.Event().wait()", "MainThread waits in Event.wait()"),
        (
            "import _thread, time; _thread.start_new_thread(lambda: 1 / 0, ()); time.sleep(1)",
            "thread 2 raises",
        ),
        ("def (", "SyntaxError"),
    ],
    ids=["exception", "status", "signal", "hang", "raw thread", "syntax"],
)
def test_a_program_that_always_fails_is_simply_failing(python, tmp_path, text, ending):
    done = explore_text(python, tmp_path, text, "--runs=6")
    assert done.returncode == 1
    assert "simply failing" in done.stderr and ending in done.stderr


def test_a_failure_of_the_usual_order_is_still_a_race(python, tmp_path):
    text = """
        import threading
        order = []
        threading.Thread(target=order.append, args=["thread"]).start()
        assert order == []
    """
    done = explore_text(python, tmp_path, text)
    assert done.returncode == 1 and "It needs no forced switch" in done.stderr


def test_a_program_that_spoils_its_next_run_is_told_so(python, tmp_path):
    done = explore_text(python, tmp_path, "open('once', 'x')")
    assert done.returncode == 1 and "passed only the very first time" in done.stderr


def test_a_failure_that_no_schedule_brings_back(python, tmp_path):
    text = THREADED + "log = open('log', 'a'); log.write('x'); assert log.tell() != 5"
    done = explore_text(python, tmp_path, text)
    assert done.returncode == 1 and "does not bring it back" in done.stderr


def test_a_deadlock_in_native_code_is_a_hang(python, tmp_path):
    text = """
        import ctypes, threading
        lock, mutex = ctypes.CDLL(None).pthread_mutex_lock, ctypes.create_string_buffer(64)
        lock(mutex)
        threading.Thread(target=lambda: lock(mutex)).start()
    """
    done = explore_text(python, tmp_path, text, "--runs=2")
    assert done.returncode == 1 and HANG in done.stderr and "app.py:4" in done.stderr


def test_the_clock_shows_a_long_block_in_native_code(python, tmp_path):
    text = THREADED + (
        "import ctypes, time; began = time.monotonic(); ctypes.CDLL(None).usleep(400_000)\n"
        "assert time.monotonic() - began >= 0.4"
    )
    done = explore_text(python, tmp_path, text, "--runs=1")
    assert done.returncode == 0 and "outside the scheduler's control" in done.stderr


def test_a_program_without_threads_is_not_run_a_thousand_times(python, tmp_path):
    done = explore_text(python, tmp_path, "import time; time.sleep(1e6)")
    assert done.returncode == 0 and "started no thread" in done.stderr
