"""doctor, compare, and what the tool makes of its command line."""

import json
import os
import pty
import re
import statistics
import subprocess

import pytest
from tooling import LIBRARY, LIMIT, NATIVE, TOOL, VERSION, pythread

# Each row of compare, with the lock policy and the GIL's policy that it runs under.
BACKENDS = {
    "stock": "stock stock",
    "adaptive": "adaptive stock",
    "fifo": "fifo stock",
    "barging": "barging stock",
    "gil-responsive": "adaptive responsive",
    "gil-fifo": "adaptive fifo",
}

ROWS = [
    "threading.Lock",
    "threading.RLock",
    "threading.Condition",
    "queue.SimpleQueue",
    "Thread.join",
    "import locks",
    "buffered files",
    "the GIL",
    "--policy holds",
    "--gil holds",
    "places in reports",
]


def verdicts(done):
    return dict(re.findall(r"^(\S.*?)  +(yes|no|n/a)\b", done.stdout, re.M))


def every_row(verdict, interpreter):
    rows = dict.fromkeys(ROWS, verdict)
    return {**rows, "the GIL": "n/a", "--gil holds": "n/a"} if interpreter.free_threaded else rows


def wrapped(python, folder, command):
    """A script that runs a shell command, and then the interpreter."""
    wrapper = folder / "python"
    wrapper.write_text(f'#!/bin/sh\n{command}\nexec {python} "$@"\n')
    wrapper.chmod(0o755)
    return wrapper


def test_doctor_sees_every_kind_of_wait(python, interpreter):
    done = pythread("doctor", python)
    assert verdicts(done) == every_row("yes", interpreter)
    assert done.returncode == 0 and done.stdout.endswith("\n\nmode: preload\n")


def test_doctor_says_the_same_on_one_core(python, interpreter):
    core = {min(os.sched_getaffinity(0))}
    done = pythread("doctor", python, preexec_fn=lambda: os.sched_setaffinity(0, core))
    assert verdicts(done) == every_row("yes", interpreter)


def test_doctor_is_not_taken_in_by_a_wrapper_that_drops_the_preload(python, interpreter, tmp_path):
    done = pythread("doctor", wrapped(python, tmp_path, "unset LD_PRELOAD"))
    assert verdicts(done) == every_row("no", interpreter)
    assert done.returncode == 1 and done.stdout.endswith("\nmode: none\n")


@pytest.mark.parametrize("forced", ["fifo", "barging"])
def test_doctor_notices_a_policy_that_does_not_hold(python, interpreter, forced, tmp_path):
    done = pythread("doctor", wrapped(python, tmp_path, f"export PYTHREAD_POLICY={forced}"))
    assert verdicts(done) == {**every_row("yes", interpreter), "--policy holds": "no"}


def test_doctor_notices_a_gil_that_is_not_scheduled(python, interpreter, tmp_path):
    done = pythread("doctor", wrapped(python, tmp_path, "export PYTHREAD_GIL=stock"))
    assert verdicts(done)["--gil holds"] == every_row("no", interpreter)["--gil holds"]


def test_doctor_blames_the_library_for_a_python_that_works_without_it(python, tmp_path):
    refuse = '[ -z "$PYTHREAD_BENEATH" ] || { echo broken >&2; exit 3; }'
    done = pythread("doctor", wrapped(python, tmp_path, refuse))
    assert done.returncode == 1
    assert "fails with the library preloaded: exit status 3: broken" in done.stdout


def test_compare_runs_stock_and_each_policy_in_turn(tmp_path):
    script = (
        "echo noise; sleep 0.05; if grep -qF libpythread.so /proc/self/maps;"
        "then echo $PYTHREAD_POLICY $PYTHREAD_GIL; else echo stock stock; fi >>log"
    )
    done = pythread("compare", "--runs", 2, "--json", "--", "sh", "-c", script, cwd=tmp_path)
    assert (tmp_path / "log").read_text().splitlines() == 3 * list(BACKENDS.values())
    assert "round 2/2" in done.stderr

    backends = json.loads(done.stdout)["backends"]
    rows = [(each["name"], f"{each['policy']} {each['gil']}") for each in backends]
    assert rows == list(BACKENDS.items())
    stock = backends[0]["wall_seconds"]["samples"]
    for each in backends:
        wall, cpu = each["wall_seconds"]["samples"], each["cpu_seconds"]["samples"]
        assert len(wall) == 2 and min(wall) >= 0.05 and min(cpu) > 0
        ratios = [ours / theirs for ours, theirs in zip(wall, stock)]
        assert each["ratio"]["mean"] == pytest.approx(statistics.mean(ratios))
        assert each["ratio"]["stdev"] == pytest.approx(statistics.stdev(ratios))


def test_compare_is_stock_even_where_the_library_is_preloaded_already(tmp_path):
    script = 'echo "$LD_PRELOAD" >>log'
    preloaded = {"LD_PRELOAD": f"{LIBRARY} libresolv.so.2"}
    pythread("compare", "--runs", 1, "sh", "-c", script, cwd=tmp_path, env=preloaded)
    stock, ours, *_ = (tmp_path / "log").read_text().splitlines()
    assert (stock, ours) == ("libresolv.so.2", f"libresolv.so.2:{LIBRARY}")


def test_compare_names_the_mode(python):
    done = pythread("compare", "--runs", 1, "--json", "--", python, "-Sc", "")
    assert json.loads(done.stdout)["mode"] == "preload"


def test_compare_has_no_stock_row_for_a_linked_program():
    header, *rows = pythread("compare", "--runs", 2, "--", NATIVE).stdout.splitlines()
    assert "ratio to adaptive" in header
    assert [row.split()[0] for row in rows] == ["adaptive", "fifo", "barging"]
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
        (("docter",), 125, "did you mean doctor?"),
        (("help", "walk"), 125, 'no command "walk"'),
        (("completion", "dos"), 125, "bash, zsh, fish"),
        (("run",), 125, "no command to run"),
        (("run", "--deadlock", "--"), 125, "no command to run"),
        (("run", "--fast", *TOUCH), 125, "no option --fast"),
        (("run", "--policy", "lifo", *TOUCH), 125, "adaptive, fifo, barging"),
        (("run", "--gil", "fast", *TOUCH), 125, "responsive, fifo, stock"),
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


@pytest.mark.parametrize("variable", ["PYTHREAD_POLICY", "PYTHREAD_GIL"])
def test_a_mistake_in_the_environment_is_named(variable):
    done = pythread("run", "--", "true", env={variable: "odd"})
    assert done.returncode == 125 and f'{variable} is "odd"' in done.stderr


@pytest.mark.parametrize(
    "options",
    [
        "--policy fifo --",
        "--policy=fifo",
        "-policy fifo",
        "-policy=fifo --",
        "-deadlock -policy fifo",
        "-deadlock=false -events 9 -policy fifo",
    ],
)
def test_an_option_takes_one_dash_or_two_and_the_commands_own_are_left_alone(options):
    script = 'echo $PYTHREAD_POLICY "$@"'
    done = pythread("run", *options.split(), "sh", "-c", script, "sh", "-policy", "-h", "--", "-x")
    assert done.stdout == "fifo -policy -h -- -x\n"


def test_every_command_has_help_with_examples():
    commands = re.findall(r"^  ([a-z]+)  ", pythread("--help").stdout, re.M)
    assert {"run", "compare", "doctor", "completion"} <= set(commands)
    for args in [["help"], ["-h"], ["help", "run"], *([name, "-help"] for name in commands)]:
        done = pythread(*args)
        assert done.returncode == 0 and "Examples:\n  " in done.stdout, args


def test_the_version_is_the_headers():
    assert pythread("--version").stdout == f"pythread version {VERSION}\n"


@pytest.mark.parametrize(
    "typed, offered",
    [("doc", "doctor"), ("run --dead", "--deadlock"), ("run --gil re", "responsive")],
)
def test_bash_completes(typed, offered):
    # The function is what the bash-completion package would provide.
    script = f"""
        _get_comp_words_by_ref() {{
            words=("${{COMP_WORDS[@]}}") cword=$COMP_CWORD cur=${{words[-1]}}
        }}
        source <({TOOL} completion bash)
        COMP_WORDS=({TOOL} {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        __start_pythread; echo "${{COMPREPLY[@]}}"
    """
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=LIMIT)
    assert done.stdout == f"{offered}\n"


def on_a_terminal(*args, **env):
    screen, terminal = pty.openpty()
    try:
        env = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **env}
        subprocess.run([TOOL, *args], stderr=terminal, env=env, timeout=LIMIT)
        return os.read(screen, 4096).decode()
    finally:
        os.close(screen)
        os.close(terminal)


def test_there_is_colour_only_on_a_terminal_that_wants_it():
    assert on_a_terminal("walk").startswith("\x1b[1;31mpythread:\x1b[0m there is no")
    for plain in (
        on_a_terminal("walk", NO_COLOR="1"),
        on_a_terminal("walk", TERM="dumb"),
        pythread("walk", env={"TERM": "xterm", "NO_COLOR": ""}).stderr,
    ):
        assert plain.startswith("pythread: there is no")
