"""The explanations of --deadlock, --timeout and dump. test_deadlock.py has the rules for locks."""

import ast
import contextlib
import json
import os
import re
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import interpreters
import pypi
import pytest
from tooling import LIMIT, PROGRAMS, ROOT, TOOL, is_hosted, place, pythread

DEADLOCK, TIMEOUT, FAILURE = 123, 124, 125
STAYS = "so the program keeps running"


def docstrings(file):
    functions = ast.parse((PROGRAMS / file).read_text()).body
    functions = [node for node in functions if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.get_docstring(node) or "" for node in functions}


HANGS = {name: expected for name, expected in docstrings("hangs.py").items() if expected}

pytestmark = pytest.mark.skipif(is_hosted(), reason="the hosted build does not go beneath Python")


@contextlib.contextmanager
def running(*command, cwd=PROGRAMS):
    """Whatever happens, the command ends, and so do all processes in its group."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
    command = list(map(str, command))
    with subprocess.Popen(command, cwd=cwd, text=True, start_new_session=True, **pipes) as process:

        def end():
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        watchdog = threading.Timer(LIMIT, end)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            end()


def first_report(*command, **options):
    """What --deadlock says, and the status, which is None if the program stays."""
    # The timeout shows the state of a program that got no report.
    with running(TOOL, "run", "--deadlock", "--timeout", LIMIT - 10, *command, **options) as tool:
        said = ""
        for line in tool.stderr:
            said += line
            if STAYS in line:
                return said, tool.poll()
        return said, tool.wait()


def pattern(template, file="hangs.py"):
    filled = re.sub(r"{(.+?)}", lambda mark: place(file, mark[1]), " ".join(template.split()))
    return ".*".join(map(re.escape, filled.split("*")))


def once_asleep(command):
    """The process that has said that it is ready, when none of its threads has run for a while."""
    pid, before = int(command.stdout.readline()), None
    while True:
        statuses = "".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/status"))
        now = re.findall(r"^(?:State|voluntary_ctxt_switches):\s(\w+)", statuses, re.M)
        assert now, "it has ended"
        if now == before and "R" not in now:
            return pid
        before = now
        time.sleep(0.1)


def threads_by_name(path):
    processes = json.loads(path.read_text())["processes"]
    return {thread["name"]: thread for process in processes for thread in process["threads"]}


def line_of(frame):
    return f"{frame['file']}:{frame['line']}"


@pytest.fixture(scope="module")
def reports(python):
    with ThreadPoolExecutor(16) as pool:
        yield {name: pool.submit(first_report, "--", python, "hangs.py", name) for name in HANGS}


@pytest.mark.parametrize("name", HANGS)
def test_the_first_sentence_is_the_cause(reports, interpreter, name):
    said, status = reports[name].result()
    first, _, further = HANGS[name].partition("\n\n")
    verdict, sentence = first.split(": ", 1)
    if name == "mutex_against_gil" and interpreter.free_threaded:
        assert verdict not in said  # without a GIL, the helper goes on
        return
    assert re.search(rf"^pythread: {verdict} in process \d+: {pattern(sentence)}$", said, re.M), (
        said
    )
    assert status == (DEADLOCK if verdict == "deadlock" else None)
    for line in further.splitlines():
        assert re.search(pattern(line), said), said
    assert "(interpreter)" not in said and "(unknown)" not in said


def test_a_gil_policy_hides_no_wait_for_the_gil(python, interpreter):
    if interpreter.free_threaded:
        return
    said, status = first_report("--gil=responsive", "--", python, "hangs.py", "mutex_against_gil")
    assert status == DEADLOCK and "keeps the GIL" in said


def test_a_stuck_program_is_explained_once_within_two_seconds_and_stays(newest):
    source = "import threading, time; print(time.monotonic(), flush=True); threading.Event().wait()"

    def delay():
        with running(
            TOOL, "run", "--deadlock", "--", "sh", "-c", f"{newest} -c '{source}'; :"
        ) as tool:
            assert any("stuck in process" in line for line in tool.stderr)
            taken = time.monotonic() - float(tool.stdout.readline())
            time.sleep(1.5)
            assert tool.poll() is None
            os.killpg(tool.pid, signal.SIGKILL)
            assert "stuck" not in tool.stderr.read()
            return taken

    # A loaded machine may hold up one run.
    assert any(delay() < 2 for _ in range(3))


def test_dump_explains_a_running_program_and_leaves_it(python, tmp_path):
    path = tmp_path / "dump.json"
    with running(TOOL, "run", "--deadlock", "--", python, "states.py", "slow_server") as tool:
        pid = once_asleep(tool)
        for asked in pid, tool.pid:
            done = pythread("dump", "--json", path, asked)
            assert (done.returncode, done.stderr) == (0, "")
            expected = (
                "MainThread waits at {takes} for a lock that fetcher took at {holds}, and that"
            )
            expected += " thread waits at {receives} to read from a socket"
            assert re.search(
                f"dump in process {pid}: {pattern(expected, 'states.py')}", done.stdout
            )
        assert tool.poll() is None
    threads = threads_by_name(path)
    assert {name: thread["wait"]["kind"] for name, thread in threads.items()} == {
        "MainThread": "lock",
        "fetcher": "read",
        "listener": "accept",
        r"<b>\x1b[31m": "sleep",
    }
    wait = threads["MainThread"]["wait"]
    assert wait["on"] == [threads["fetcher"]["tid"]] == [wait["holder"]["tid"]]
    assert wait["seconds"] > 0 and not wait["timed"]
    assert line_of(wait["holder"]["at"]) == place("states.py", "holds")
    assert wait["at"]["source"] == "with which:  # takes" and wait["at"]["yours"]
    assert not threads["fetcher"]["stack"][-1]["yours"]


@pytest.mark.parametrize("launcher", [(TOOL, "run", "--"), ()], ids=["unwatched", "alone"])
def test_dump_without_a_record_has_the_lines_and_says_what_it_lacks(python, launcher, tmp_path):
    with running(*launcher, python, "states.py", "slow_server") as program:
        pid = once_asleep(program)
        done = pythread("dump", "--json", tmp_path / "dump.json", pid)
    if not launcher and "does not let you read it" in done.stderr:
        assert int(Path("/proc/sys/kernel/yama/ptrace_scope").read_text()) > 0
        return
    assert f"MainThread waits at {place('states.py', 'takes')} for a lock" in done.stdout
    assert "only for a program run with --deadlock or --timeout" in done.stdout
    threads = threads_by_name(tmp_path / "dump.json")
    assert line_of(threads["fetcher"]["wait"]["at"]) == place("states.py", "receives")
    assert not threads["MainThread"]["wait"]["timed"]


@pytest.mark.parametrize(
    ("args", "complaint"),
    [
        (["dump"], "the number of one process"),
        (["dump", "app"], "not the number of a process"),
        (["dump", 1 << 30], "there is no process"),
        (["run", "--json", "x.json", "--", "true"], "needs --deadlock or --timeout"),
        (["run", "--timeout", "0", "--", "true"], "seconds above 0"),
        (["run", "--timeout", "1", "--json", "no/such/folder", "--", "true"], "cannot write"),
    ],
)
def test_bad_input_is_refused(args, complaint):
    done = pythread(*args)
    assert done.returncode == FAILURE and complaint in done.stderr


def test_dump_refuses_a_process_without_python():
    with running("sleep", LIMIT) as sleeper:
        done = pythread("dump", sleeper.pid)
    assert done.returncode == FAILURE and "is not under pythread run" in done.stderr


def test_a_program_that_ends_in_time_keeps_its_status_and_has_no_findings(tmp_path):
    done = pythread("run", "--timeout", 50, "--json", tmp_path / "j", "--", "sh", "-c", "exit 3")
    report = json.loads((tmp_path / "j").read_text())
    assert (done.returncode, report["verdict"], report["findings"]) == (3, "none", [])


def timed_out(expected, *command):
    """A loaded machine may not get the program to its last line in time."""
    for seconds in 1, 4, 16:
        done = pythread("run", "--timeout", seconds, *command)
        assert done.returncode == TIMEOUT
        if expected in done.stderr:
            return done
    raise AssertionError(done.stderr)


def test_timeout_names_the_line_of_a_busy_thread(python):
    expected = f": MainThread is running at {place('states.py', 'spins')}\n"
    assert "| while True" in timed_out(expected, "--", python, "states.py", "spin").stderr


def test_timeout_explains_and_ends_orphans_too(newest, tmp_path):
    # The orphans hold the output open, so the run returns only if they have ended.
    done = timed_out(
        f"waits at {place('states.py', 'orphaned')}",
        "--json",
        tmp_path / "j",
        "--",
        newest,
        "states.py",
        "orphan",
    )
    processes = {
        each["pid"]: each for each in json.loads((tmp_path / "j").read_text())["processes"]
    }
    assert len(processes) == 3 and int(done.stdout) in processes


def test_a_deadlock_in_a_subinterpreter_is_found(newest):
    said, status = first_report("--", newest, "states.py", "subinterpreter")
    assert status == DEADLOCK
    assert re.search(
        "guest waits at <.*>:4 for a lock that it holds itself, and took at <.*>:3", said
    )


def test_a_report_on_two_thousand_threads_fits_a_screen(newest, tmp_path):
    said, status = first_report("--json", tmp_path / "j", "--", newest, "states.py", "ring")
    assert status == DEADLOCK and "through 2000 threads" in said
    assert "each of 2000 threads" in said and len(said.splitlines()) < 25
    assert len(threads_by_name(tmp_path / "j")) == 2001


@pytest.mark.parametrize("example", ["transfers", "thumbnails"])
def test_the_guide_shows_what_the_examples_get(newest, example):
    said, _ = first_report("--", newest, f"examples/{example}.py", cwd=ROOT)
    guide = (ROOT / "docs/hangs.md").read_text()
    of_example = rf"examples/{example}.py:\d+"
    assert set(re.findall(of_example, said)) == set(re.findall(of_example, guide)) != set()


@pytest.mark.timeout(pypi.TIMEOUT_SECONDS + LIMIT)
def test_real_libraries_get_a_report_only_when_they_hang():
    python = interpreters.find("3.14")
    if python is None:
        pytest.skip("there is no Python 3.14 here")
    path = f"PYTHONPATH={pypi.folder(python, 'gevent<=26.9.0', 'starlette<=0.50.0')}"
    programs = docstrings("libraries.py")
    with ThreadPoolExecutor(len(programs)) as pool:
        command = ("--", "env", path, python.path, "libraries.py")
        reports = pool.map(lambda name: first_report(*command, name), programs)
    for (said, status), expected in zip(reports, programs.values()):
        if expected.startswith("deadlock: "):
            assert status == DEADLOCK
            assert re.search(pattern(expected.partition(": ")[2], "libraries.py"), said), said
            assert "called from gevent" not in said and "/gevent/" not in said
        else:
            assert status == 0 and " in process " not in said, said
