import json
import re

import pytest
from tooling import NATIVE, ROOT, place, pprof, pythread, slices, tables

CONVOY, TURNS, LONG_CALL = "A GIL convoy", "take turns to compute", "A long call keeps the GIL"


@pytest.fixture
def profile(python, tmp_path):
    def run(program, *options):
        files = ("--profile", tmp_path / "profile", "--trace", tmp_path / "trace")
        done = pythread("run", *files, *options, "--", python, "gil.py", program)
        assert done.returncode == 0, done.stderr
        return done.stderr

    return run


@pytest.fixture
def with_gil(profile, monkeypatch):
    monkeypatch.setenv("PYTHON_GIL", "1")  # for a free-threaded build
    return profile


def gil_rows(report):
    """The total milliseconds of the holders and of the waiters by line, the largest first."""
    row = re.compile(r"^ +\d+% +(?:\d+ +)?([\d.]+) ms +[\d.]+ ms  (.+)$", re.M)
    _, holders, waiters = re.split(r"^  of the run .*$", report, flags=re.M)
    return [{at: float(total) for total, at in row.findall(part)} for part in (holders, waiters)]


def finding(report, title):
    return " ".join(report.partition(title)[2].split("\n\n")[0].split())


def test_a_convoy_is_named_with_its_lines_and_its_cure(with_gil, tmp_path):
    report = with_gil("convoy")
    computes, polls = place("gil.py", "computes"), place("gil.py", "polls")
    holders, waiters = gil_rows(report)
    assert next(iter(holders)) == computes
    assert waiters[polls] >= 30 * 5
    assert all(text in finding(report, CONVOY) for text in (polls, computes, "--gil responsive"))
    share, crowded = re.search(r"during (\d+)% of the run \(([\d.]+ m?s)", report).groups()
    crowded_ms = float(crowded.split()[0]) * (1 if crowded.endswith("ms") else 1000)
    assert 0 < int(share) <= 100 and crowded_ms + 10 >= waiters[polls]

    in_trace = [
        each for each in slices(tmp_path / "trace", "gil_wait") if each["args"]["at"] == polls
    ]
    assert sum(each["dur"] for each in in_trace) / 1000 == pytest.approx(waiters[polls], abs=0.1)
    holds = slices(tmp_path / "trace", "gil_hold")
    assert computes in {each["name"] for each in holds}
    events = json.loads((tmp_path / "trace").read_text())["traceEvents"]
    names = {each["tid"]: each["args"]["name"] for each in events if each["name"] == "thread_name"}
    assert {names[each["tid"]] for each in holds} == {"GIL, held while others wait"}

    for index, at, total in (
        ("gil_wait", polls, waiters[polls]),
        ("gil_hold", computes, holders[computes]),
    ):
        top = pprof(tmp_path / "profile", "-top", "-lines", "-unit=ms", f"-sample_index={index}")
        assert float(re.search(rf"([\d.]+)ms .* {at}\n", top)[1]) == pytest.approx(total, abs=0.1)


def test_threads_that_only_compute_are_no_convoy(with_gil):
    report = with_gil("taking_turns")
    assert TURNS in report and CONVOY not in report


def test_a_long_call_is_found_at_its_own_line(with_gil):
    report = with_gil("long_call")
    call = place("gil.py", "the long call")
    holders, waiters = gil_rows(report)
    assert next(iter(holders)) == call and place("gil.py", "ticks") in waiters
    assert call in finding(report, LONG_CALL) and CONVOY not in report


def test_a_holder_is_blamed_where_it_computed_and_not_where_it_let_go(with_gil):
    report = with_gil("bursts")
    holders, _ = gil_rows(report)
    assert CONVOY not in report
    assert next(iter(holders)) == place("gil.py", "the burst")


def test_a_program_that_only_waits_for_input_has_no_finding(profile):
    report = profile("quiet")
    assert not any(title in report for title in (CONVOY, "queue for a lock"))


def test_a_queue_at_a_lock_is_told_with_its_caller(profile):
    report = profile("shared_lock")
    text = finding(report, "Threads queue for a lock")
    assert all(place("gil.py", mark) in text for mark in ("the guard", "queues", "fetches"))
    assert tables(report)[0][place("gil.py", "the guard")].acquisitions == 6


def test_a_table_does_not_say_none_of_what_it_could_not_see(python, tmp_path):
    def report(*command):
        return pythread("run", "--profile", tmp_path / "profile", *command).stderr

    assert "none" not in report("--", "true")
    assert "none" not in report("--events", 2, "--", python, "waits.py", "flood")
    assert "GIL: not seen: the program ran without a GIL" in report("--", NATIVE, "contend")


def test_the_example_is_a_convoy_behind_the_line_that_the_manual_names(newest, tmp_path):
    command = ("--", newest, "examples/convoy.py")
    report = pythread("run", "--profile", tmp_path / "profile", *command, cwd=ROOT).stderr
    sentence = "computed at examples/convoy.py:17."
    assert sentence in finding(report, CONVOY) and sentence in (ROOT / "docs/slow.md").read_text()
