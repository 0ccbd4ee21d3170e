import json
import re
import resource
import signal
from collections import defaultdict

import pytest
from tooling import NATIVE, ROOT, is_hosted, place, pprof, pythread, slices, tables

LOCK, WAIT = place("waits.py", "the lock"), place("waits.py", "the wait")


@pytest.fixture
def observe(tmp_path):
    def run(*command, options=()):
        files = ("--profile", tmp_path / "profile", "--trace", tmp_path / "trace")
        return pythread("run", *files, *options, "--", *command, preexec_fn=no_core)

    return run


def no_core():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


@pytest.mark.parametrize("program", ["hold", "forked"])
def test_one_hold_with_three_waiters_is_three_waits(python, observe, tmp_path, program):
    if program == "forked" and is_hosted():
        pytest.skip("the hosted build cannot run threads in a forked child")
    done = observe(python, "waits.py", program)
    assert done.returncode == 0, done.stderr
    least, most = map(float, done.stdout.split())
    contention, _ = tables(done.stderr)
    row = contention[LOCK]
    assert list(contention)[0] == LOCK
    assert (row.acquisitions, row.waits, row.waited_at) == (4, 3, WAIT)
    assert least <= row.total_ms <= most
    assert 100 <= row.longest_ms <= most / 3

    top = pprof(tmp_path / "profile", "-top", "-lines", "-unit=ms")
    total = float(re.search(rf"([\d.]+)ms .* take {WAIT}\n", top)[1])
    assert total == pytest.approx(row.total_ms, abs=0.1)
    assert "threading.py" not in top + done.stderr + (tmp_path / "trace").read_text()

    on_lock = [each for each in slices(tmp_path / "trace") if each["args"]["lock"] == LOCK]
    waits = [each for each in on_lock if each["cat"] == "wait"]
    (hold,) = (each for each in on_lock if each["args"]["at"] == place("waits.py", "the hold"))
    assert len({each["tid"] for each in [hold, *waits]}) == 4
    assert sum(each["dur"] for each in waits) / 1000 == pytest.approx(row.total_ms, abs=0.1)
    for wait in waits:
        assert hold["ts"] < wait["ts"] < hold["ts"] + hold["dur"] < wait["ts"] + wait["dur"]


@pytest.mark.parametrize("how, number", [("killed", signal.SIGKILL), ("crashed", signal.SIGSEGV)])
def test_the_results_survive_the_program(python, observe, tmp_path, how, number):
    done = observe(python, "waits.py", how)
    assert done.returncode == -number
    row = tables(done.stderr)[0][LOCK]
    assert row.waits == 3 and row.total_ms >= 300
    assert sum(each["args"]["at"] == WAIT for each in slices(tmp_path / "trace", "wait")) == 3
    assert WAIT in pprof(tmp_path / "profile", "-top", "-lines")


def test_idle_threads_are_shown_apart(python, observe, tmp_path):
    done = observe(python, "waits.py", "idle")
    contention, idle = tables(done.stderr)
    in_trace = {each["args"]["at"] for each in slices(tmp_path / "trace", "idle")}
    in_pprof = pprof(tmp_path / "profile", "-top", "-lines", "-sample_index=idle")
    for what in "a queue", "a condition", "an event", "a barrier":
        at = place("waits.py", f"idle on {what}")
        assert idle[at].total_ms >= 300
        assert at in in_trace and at in in_pprof
    assert all(row.longest_ms < 300 for row in contention.values())


def test_a_threads_slices_nest_and_it_has_a_name(python, observe, tmp_path):
    observe(python, "waits.py", "hand_over_hand")
    by_thread = defaultdict(list)
    for each in slices(tmp_path / "trace"):
        start = round(each["ts"] * 1000)
        by_thread[each["tid"]].append((start, start + round(each["dur"] * 1000)))
    for spans in by_thread.values():
        assert not [(a, b) for a in spans for b in spans if a[0] < b[0] < a[1] < b[1]]
    events = json.loads((tmp_path / "trace").read_text())["traceEvents"]
    names = [each["args"]["name"] for each in events if each["name"] == "thread_name"]
    threads = [name for name in names if not name.startswith("GIL")]
    assert sorted(name.split()[-1] for name in threads) == ["(main)"] + 3 * ["(take)"]


def test_a_full_record_says_how_many_events_it_dropped(python, observe, tmp_path):
    whole = observe(python, "waits.py", "flood")
    assert tables(whole.stderr)[0][LOCK].acquisitions == 20_000
    assert "dropped" not in whole.stderr

    done = observe(python, "waits.py", "flood", options=("--events", 16))
    dropped = int(re.search(r"dropped (\d+) events", done.stderr)[1])
    kept = sum(row.acquisitions for row in tables(done.stderr)[0].values())
    assert done.returncode == 0 and dropped + 2 * kept >= 39_000
    assert json.loads((tmp_path / "trace").read_text())["otherData"]["dropped_events"] == dropped


def test_names_from_the_program_stay_text(python, observe, tmp_path):
    done = observe(python, "waits.py", "odd_names", options=("--deadlock",))
    name = r'a\x1b[31m"\x0a\u202e\xff' + "\u00e9\u4e16\U0001f600.py"
    assert f"waits at {name}:4" in done.stderr
    assert f"{name}:2" in tables(done.stderr)[0]
    assert f"{name}:4" in {each["args"]["at"] for each in slices(tmp_path / "trace")}
    raw = pprof(tmp_path / "profile", "-raw")
    assert name in raw and "\x1b" not in raw + done.stderr


def test_daemon_threads_in_lock_calls_do_not_crash_the_exit(python, observe):
    assert [observe(python, "waits.py", "daemons_at_exit").returncode for _ in range(3)] == [0] * 3


def test_c_places_have_function_and_line(observe):
    contention, idle = tables(observe(NATIVE, "contend").stderr)
    row = contention[f"contend ({place('native.c', 'the lock')})"]
    assert (row.acquisitions, row.waits) == (1, 1) and row.total_ms >= 50
    assert row.waited_at == f"give_up ({place('native.c', 'the wait')})"
    assert f"first used at contend ({place('native.c', 'first use')})" in contention
    assert list(idle) == [f"contend ({place('native.c', 'idles')})"]


def test_recording_survives_signal_handlers_and_keeps_errno_and_descriptors(observe):
    done = observe(NATIVE, "interrupted", options=("--deadlock",))
    assert done.returncode == 0
    pairs, lowest_free_descriptor = map(int, done.stdout.split())
    (row,) = tables(done.stderr)[0].values()
    assert row.acquisitions == pairs
    assert lowest_free_descriptor == 3 or is_hosted()  # a live Go runtime opens its own


def test_a_program_that_never_used_the_library_is_called_out(observe):
    assert "nothing was recorded" in observe("true").stderr


def test_a_report_that_cannot_be_written_is_a_failure():
    done = pythread("run", "--trace", "/dev/full", "--", NATIVE)
    assert done.returncode == 125 and "no space left" in done.stderr


def test_the_example_queues_up_at_its_cache(newest, observe):
    example = ROOT / "examples/page_cache.py"
    done = observe(newest, example)
    assert done.stdout == "200 pages cached\n"
    (made, row), *_ = tables(done.stderr)[0].items()
    assert (made, row.waited_at, row.acquisitions) == (f"{example}:12", f"{example}:22", 200)
    assert observe(newest, example, "fixed").stdout == done.stdout
