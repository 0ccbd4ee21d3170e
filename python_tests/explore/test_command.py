"""explore's options, its errors, and what it leaves behind."""

import os
import signal
import subprocess
import time
from pathlib import Path

import interpreters
import pytest
from exploring import LIMIT, TOOL, explore, explore_text, need, pythread

THREADED = "import threading; t = threading.Thread(target=int); t.start(); t.join()\n"


def test_an_old_python_gets_a_clear_message(tmp_path):
    old = need(next((each for each in interpreters.find_all() if each.version < (3, 12)), None))
    done = explore_text(old, tmp_path, "open('ran', 'w')")
    assert done.returncode == 125 and "it needs CPython 3.12 or later" in done.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "args, status, message",
    [
        (["--runs=0", "PYTHON"], 125, "it takes a number from 1"),
        (["--seed=x", "PYTHON"], 125, "the seed is a whole number"),
        (["--save=no/such/folder", "PYTHON"], 125, "cannot write"),
        (["--preload=no_such_module", "PYTHON"], 125, "cannot preload no_such_module"),
        (["PYTHON", "-uI", "-c", "1"], 125, "option -I keeps out the scheduler"),
        (["true"], 125, "started no Python"),
        (["no-such-command"], 127, "cannot run"),
        ([], 125, "no command to run"),
    ],
)
def test_bad_input(python, args, status, message):
    done = pythread("explore", *(python.path if word == "PYTHON" else word for word in args))
    assert done.returncode == status and message in done.stderr


def test_every_run_reads_the_same_input(python, tmp_path):
    text = THREADED + "assert input() == 'hello'"
    done = explore_text(python, tmp_path, text, "--runs=5", input="hello\n")
    assert done.returncode == 0, done.stderr


def test_a_module_a_wrapper_and_the_users_own_sitecustomize(python, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import builtins; builtins.customized = True")
    (tmp_path / "app.py").write_text(THREADED + "assert customized")
    wrapper = ["sh", "-c", '"$0" -m app; exit $?', python.path]
    done = pythread(
        "explore", "--runs=4", *wrapper, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)}
    )
    assert done.returncode == 0 and "up to 2 threads" in done.stderr, done.stderr


def test_a_preloaded_module_is_imported_once_for_all_runs(python, tmp_path):
    (tmp_path / "heavy.py").write_text("with open('imports', 'a') as log: log.write('x')")
    options, env = ["--runs=9", "--preload=heavy"], {"PYTHONPATH": str(tmp_path)}
    assert (
        explore_text(python, tmp_path, THREADED + "import heavy", *options, env=env).returncode == 0
    )
    assert (
        len((tmp_path / "imports").read_text()) <= 2
    )  # the first run has an interpreter of its own


def test_the_time_ends_a_search(python, tmp_path):
    done = explore_text(python, tmp_path, THREADED, "--time=0.5")
    assert done.returncode == 0 and "no failure" in done.stderr


def test_a_program_that_never_ends_is_not_called_a_failure(python, tmp_path):
    text = """
        import socket
        socket.create_server(("127.0.0.1", 0)).accept()
    """
    done = explore_text(python, tmp_path, text, "--timeout=1")
    assert done.returncode == 124 and "nothing was explored" in done.stderr


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def wait_until(condition):
    deadline = time.monotonic() + LIMIT / 2
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


LEAVES_A_CHILD = """
import os, subprocess
with open("pids", "a") as pids:
    print(os.getpid(), subprocess.Popen(["sleep", "100"]).pid, file=pids)
"""


def test_what_a_run_starts_ends_with_it(python, tmp_path):
    done = explore(python, "-c", LEAVES_A_CHILD, save="saved", options=["--runs=3"], cwd=tmp_path)
    assert done.returncode == 0
    wait_until(lambda: all(map(has_ended, (tmp_path / "pids").read_text().split())))


def test_ctrl_c_is_no_failure_and_leaves_nothing(python, tmp_path):
    temporary, pids = tmp_path / "tmp", tmp_path / "pids"
    temporary.mkdir()
    with subprocess.Popen(
        [TOOL, "explore", "--time=90", python.path, "-c", THREADED + LEAVES_A_CHILD],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(temporary)},
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as tool:
        wait_until(lambda: pids.exists() and len(pids.read_text().splitlines()) > 3)
        os.killpg(tool.pid, signal.SIGINT)
        assert "no failure in" in tool.communicate(timeout=LIMIT)[1]
    assert tool.returncode == -signal.SIGINT
    assert list(temporary.iterdir()) == []
    wait_until(lambda: all(map(has_ended, pids.read_text().split())))
