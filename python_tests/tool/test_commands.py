"""doctor, compare, and what the tool makes of its command line."""

import json
import re
import statistics

import pytest
from tooling import NATIVE, pythread

BACKENDS = ["stock", "adaptive", "fifo", "barging"]


def test_doctor_agrees_with_the_dynamic_linker(python):
    done = pythread("doctor", python)
    assert done.returncode == 0
    preloaded, installed = re.search(r"^threading.Lock +(\w+) +(\w+)$", done.stdout, re.M).groups()
    bindings = pythread("run", "--", "env", "LD_DEBUG=bindings", python, "-S", "-c", "").stderr
    if not re.search(r"to \S*libpythread\S* .*`PyThread_allocate_lock'", bindings):
        assert (preloaded, installed) == ("no", "yes")
        assert "preloading does not work: " in done.stdout
    assert done.stdout.endswith("mode: preload\n" if preloaded == "yes" else "mode: install\n")


def test_doctor_is_not_taken_in_by_a_wrapper_that_drops_the_preload(python, interpreter, tmp_path):
    wrapper = tmp_path / "python"
    wrapper.write_text(f'#!/bin/sh\nunset LD_PRELOAD\nexec {python} "$@"\n')
    wrapper.chmod(0o755)
    expected = "mode: install\n" if interpreter.version >= (3, 9) else "mode: none\n"
    assert pythread("doctor", wrapper).stdout.endswith(expected)


def test_a_python_that_cannot_be_served_is_not_run(python, tmp_path):
    (tmp_path / "ctypes.py").write_text("raise ImportError('no ctypes here')")
    wrapper = tmp_path / "python"
    wrapper.write_text(f'#!/bin/sh\nunset LD_PRELOAD\nPYTHONPATH={tmp_path} exec {python} "$@"\n')
    wrapper.chmod(0o755)
    done = pythread("run", "--", wrapper, "-c", "print('ran')")
    assert (done.returncode, done.stdout) == (125, "")
    assert "cannot replace the locks" in done.stderr
    assert pythread("doctor", wrapper).returncode == 1


def test_compare_runs_stock_and_each_policy_in_turn(python, tmp_path):
    code = (
        "import os, time; print('noise'); time.sleep(0.05);"
        "loaded = 'libpythread' in open('/proc/self/maps').read();"
        "print(os.environ['PYTHREAD_POLICY'] if loaded else 'stock', file=open('log', 'a'))"
    )
    done = pythread("compare", "--runs", 2, "--json", "--", python, "-c", code, cwd=tmp_path)
    assert (tmp_path / "log").read_text().split() == 3 * BACKENDS
    assert "round 2/2" in done.stderr

    backends = json.loads(done.stdout)["backends"]
    assert [each["name"] for each in backends] == BACKENDS
    stock = backends[0]["wall_seconds"]["samples"]
    for each in backends:
        wall, cpu = each["wall_seconds"]["samples"], each["cpu_seconds"]["samples"]
        assert len(wall) == 2 and min(wall) >= 0.05 and min(cpu) > 0
        ratios = [ours / theirs for ours, theirs in zip(wall, stock)]
        assert each["ratio"]["mean"] == pytest.approx(statistics.mean(ratios))
        assert each["ratio"]["stdev"] == pytest.approx(statistics.stdev(ratios))


def test_compare_has_no_stock_row_for_a_linked_program():
    header, *rows = pythread("compare", "--runs", 2, "--", NATIVE).stdout.splitlines()
    assert "ratio to adaptive" in header
    assert [row.split()[0] for row in rows] == BACKENDS[1:]
    assert rows[0].endswith("1.00 ± 0.00")


def test_compare_stops_at_a_failure_and_shows_its_output():
    script = 'echo why; test "$PYTHREAD_POLICY" != fifo'
    done = pythread("compare", "--", "sh", "-c", script)
    assert (done.returncode, done.stdout) == (125, "")
    assert "failed on fifo (exit status 1)\n  | why" in done.stderr


TOUCH = ("--", "touch", "ran")


@pytest.mark.parametrize(
    "args, status, message",
    [
        ((), 125, "Usage"),
        (("walk",), 125, 'no command "walk"'),
        (("run",), 125, "no command to run"),
        (("run", "--deadlock", "--"), 125, "no command to run"),
        (("run", "--fast", *TOUCH), 125, "no option --fast"),
        (("run", "--policy", "lifo", *TOUCH), 125, "adaptive, fifo, barging"),
        (("run", "--jitter", *TOUCH), 125, "whole number"),
        (("run", "--profile", *TOUCH), 125, "name of a file"),
        (("run", "--trace"), 125, "a value must follow --trace"),
        (("run", "--events", "0", *TOUCH), 125, "from 1 to"),
        (("run", "--profile", "kept", "--trace", "no/t", *TOUCH), 125, 'cannot write "no/t"'),
        (("run", "--trace", ".", *TOUCH), 125, "is a directory"),
        (("run", "--profile", "kept", "--trace", "./kept", *TOUCH), 125, "a file each"),
        (("run", "--profile", "kept", "--", "no-such-program"), 127, "not found"),
        (("run", "--", "./missing"), 127, "no such file"),
        (("run", "--", "./kept"), 126, "permission denied"),
        (("compare", "--runs", "-1", *TOUCH), 125, "from 1 to"),
        (("compare",), 125, "no command to run"),
        (("doctor", "no-such-python"), 127, "not found"),
        (("doctor", "true"), 125, "not a working Python"),
        (("doctor", "a", "b"), 125, "one interpreter"),
    ],
)
def test_a_mistake_gets_a_message_before_anything_runs(tmp_path, args, status, message):
    (tmp_path / "kept").write_text("earlier results")
    done = pythread(*args, cwd=tmp_path)
    assert done.returncode == status and message in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "kept": "earlier results"
    }


@pytest.mark.parametrize("command", [(), ("run",), ("compare",), ("doctor",)])
def test_help_has_examples(command):
    done = pythread(*command, "--help")
    assert done.returncode == 0 and "Examples:\n  pythread " in done.stdout
