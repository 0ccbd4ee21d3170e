import functools
import os
import pty
import shutil
import signal
import subprocess
import sys

import interpreters
import pytest
from tooling import LIBRARY, NATIVE, PROGRAMS, TOOL, is_hosted, place, pythread, tables


@functools.cache
def backend(interpreter):
    """The module of threading's locks. A preloaded interpreter keeps its own."""
    return "_thread" if "preloaded" in said(interpreter.path) else "pythread"


def said(python):
    return pythread("run", "--", python, "-c", "").stderr


def test_one_line_names_the_mode(python, interpreter):
    (line,) = said(python).splitlines()
    static = b"libpython" not in subprocess.check_output(["ldd", python])
    if static:
        assert "through pythread.install()" in line
    elif interpreter.origin == "pyenv" and interpreter.version < (3, 13):
        assert "preloaded" in line
    assert python in line


@pytest.mark.parametrize("policy", ["adaptive", "fifo", "barging"])
def test_the_policy_reaches_the_library(python, interpreter, policy):
    done = pythread("run", "--policy", policy, "--", python, "-m", "backend")
    assert done.stdout == f"{backend(interpreter)} {policy}\n"
    assert pythread("run", f"--policy={policy}", NATIVE).stdout == f"{policy} 0\n"


def test_a_console_script_is_known_by_its_first_line(python, interpreter, tmp_path):
    script = tmp_path / "script"
    for first_line in python, f"/usr/bin/env {python}":
        script.write_text(f"#!{first_line}\n" + (PROGRAMS / "backend.py").read_text())
        script.chmod(0o755)
        done = pythread("run", "--", script)
        assert done.stdout == f"{backend(interpreter)} adaptive\n"
        assert done.stderr == said(python)


def test_every_python_that_a_shell_starts_is_covered(tmp_path):
    pythons = {each.path for each in (interpreters.find_all()[-1], interpreters.system()) if each}
    script = "; ".join(f"{python} waits.py hold" for python in [*pythons, *pythons])
    done = pythread("run", "--profile", tmp_path / "p", "--", "sh", "-c", script)
    assert tables(done.stderr)[0][place("waits.py", "the lock")].waits == 6 * len(pythons)
    assert [done.stderr.count(f"({python})") for python in pythons] == [1] * len(pythons)


def test_a_child_that_lost_the_preload_is_still_covered(python, interpreter):
    if interpreter.version < (3, 9):
        expected = "STOCK"
    else:
        expected = "pythread.Lock"
    code = "import threading; print(threading.Lock())"
    done = pythread("run", "--", "env", "-u", "LD_PRELOAD", python, "-c", code)
    assert expected in done.stdout + done.stderr


def test_arguments_streams_and_status_are_kept(python):
    code = "import sys; print(sys.argv[1:], input()); print('e', file=sys.stderr); sys.exit(7)"
    arguments = ["", "a b", "--", "--help", "$x"]
    done = pythread("run", "--", python, "-c", code, *arguments, input="typed\n")
    assert (done.returncode, done.stdout) == (7, f"{arguments} typed\n")
    assert done.stderr.endswith("\ne\n")


def test_an_inherited_descriptor_is_kept_and_none_is_added(tmp_path):
    with open(tmp_path / "out", "w") as out:
        command, kept = ["ls", "/proc/self/fd"], {"pass_fds": [out.fileno()]}
        done = pythread("run", "--profile", tmp_path / "p", "--", *command, **kept)
        assert done.stdout == subprocess.check_output(command, text=True, **kept)


def test_the_users_sitecustomize_path_and_preload_are_kept(python, interpreter, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('customized')\nMINE = 1")
    env = {"PYTHONPATH": str(tmp_path), "LD_PRELOAD": "libresolv.so.2"}
    code = (
        "import sitecustomize, sys; print(sitecustomize.MINE, sys.path);"
        "print('libresolv' in open('/proc/self/maps').read()); import backend"
    )
    stock = subprocess.run(
        [python, "-B", "-c", code.replace("import backend", "")],
        env={**os.environ, **env},
        capture_output=True,
        text=True,
    ).stdout
    assert stock.startswith("customized\n1 ") and stock.endswith("True\n")
    done = pythread("run", "--", python, "-c", code, env=env)
    assert done.stdout == f"{stock}{backend(interpreter)} adaptive\n"


def test_an_isolated_interpreter_is_never_left_on_stock_locks(python, interpreter, tmp_path):
    done = pythread("run", "--profile", tmp_path / "p", "--", python, "-uI", "waits.py", "hold")
    if backend(interpreter) == "pythread":
        assert (done.returncode, done.stdout) == (125, "") and "option -I" in done.stderr
    else:
        assert tables(done.stderr)[0][place("waits.py", "the lock")].waits == 3


# It takes each signal as it comes, so two of a kind are merged only if they come at once.
LISTENER = """
import signal
heard = {signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP, signal.SIGUSR2}
signal.pthread_sigmask(signal.SIG_BLOCK, heard)
print("ready", flush=True)
while True:
    print(signal.Signals(signal.sigwait(heard)).name, flush=True)
"""


@pytest.fixture
def listening(tmp_path):
    """The tool with a terminal of its own, and the other end of that."""
    if is_hosted():
        pytest.skip("a thread of the hosted build's runtime would take the signals")
    keyboard, terminal = pty.openpty()
    name = os.ttyname(terminal)
    with subprocess.Popen(
        [TOOL, "run", "--deadlock", "--", sys.executable, "-c", LISTENER],
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: os.close(os.open(name, os.O_RDWR)),
    ) as tool:
        try:
            assert tool.stdout.readline() == "ready\n"
            yield tool, keyboard
        finally:
            tool.kill()
    os.close(keyboard)
    os.close(terminal)


def test_each_signal_arrives_once(listening):
    tool, keyboard = listening
    for send, name in (
        (lambda: tool.send_signal(signal.SIGINT), "SIGINT"),
        (lambda: os.write(keyboard, b"\x03"), "SIGINT"),
        (lambda: os.killpg(tool.pid, signal.SIGTERM), "SIGTERM"),
        (lambda: tool.send_signal(signal.SIGTERM), "SIGTERM"),
        (lambda: tool.send_signal(signal.SIGHUP), "SIGHUP"),
        (lambda: tool.send_signal(signal.SIGUSR1), "SIGUSR1"),
    ):
        send()
        assert tool.stdout.readline() == f"{name}\n"
        # The tool deals with signals in turn, so a second copy would come before these end.
        for _ in range(2):
            tool.send_signal(signal.SIGUSR2)
            assert tool.stdout.readline() == "SIGUSR2\n"


def test_the_program_does_not_outlive_a_killed_tool(listening):
    tool, _ = listening
    tool.kill()
    # The tool leads the terminal's session, so the kernel's hang-up races with the kill. The
    # program survives a hang-up: only the kill ends its output.
    assert tool.stdout.read() in ("", "SIGHUP\n")


def test_an_ignored_signal_stays_ignored():
    def ignore():
        for number in signal.SIGHUP, signal.SIGTERM:
            signal.signal(number, signal.SIG_IGN)

    done = pythread("run", "--", "sh", "-c", "kill -HUP $$; kill $$; echo alive", preexec_fn=ignore)
    assert done.stdout == "alive\n"


def test_the_record_is_private_and_nothing_is_left_behind(tmp_path):
    script = 'stat -L -c "%a %h" "$PYTHREAD_RECORD"; stat -c %a "$TMPDIR"/*; echo $PYTHREAD_RECORD'
    done = pythread("run", "--deadlock", "--", "sh", "-c", script, env={"TMPDIR": str(tmp_path)})
    mode_and_links, folder_mode, record = done.stdout.splitlines()
    assert (mode_and_links, folder_mode) == ("600 0", "700")
    assert not os.path.exists(record) and not os.listdir(tmp_path)


def test_a_file_that_is_no_record_is_left_alone(tmp_path):
    other = tmp_path / "other"
    with open(other, "wb") as file:
        file.truncate(1 << 27)
    for path, complaint in (other, "not a record"), (tmp_path / "gone", ""), (tmp_path, ""):
        done = subprocess.run(
            [NATIVE], env={"PYTHREAD_RECORD": str(path)}, capture_output=True, text=True
        )
        assert done.stdout == "adaptive 0\n"
        assert complaint in done.stderr and bool(complaint) == bool(done.stderr)
    with open(other, "rb") as file:
        assert not any(file.read(4096))


def test_a_privileged_program_ignores_the_variables(tmp_path):
    """A setgid copy of our own program, which the kernel treats as it does a setuid one."""
    groups = {1} if os.geteuid() == 0 else set(os.getgroups()) - {os.getgid()}
    if not groups:
        pytest.skip("this user has no second group")
    copy = shutil.copy(NATIVE, NATIVE.with_name("setgid"))
    options = ("--policy", "fifo", "--jitter", 1, "--profile", tmp_path / "p")
    try:
        assert pythread("run", *options, "--", copy).stdout == "fifo 0\n"
        os.chown(copy, -1, min(groups))
        os.chmod(copy, 0o2710)
        done = pythread("run", *options, "--", copy)
    finally:
        os.remove(copy)
    assert done.stdout == "adaptive 1\n"
    assert "nothing was recorded" in done.stderr


@pytest.mark.parametrize(
    "tool, library",
    [
        ("bin/pythread", "lib"),
        ("bin/pythread", "lib64"),
        ("bin/pythread", "lib/x86_64-linux-gnu"),
        ("pythread/bin/pythread", "pythread"),
    ],
)
def test_the_tool_finds_its_library(tmp_path, tool, library):
    prefix = tmp_path / "a prefix: odd"
    for folder in (prefix / tool).parent, prefix / library:
        folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(TOOL, prefix / tool)
    (tmp_path / "link").symlink_to(prefix / tool)
    command = ("run", "--", "cat", "/proc/self/maps")
    lost = pythread(*command, tool=tmp_path / "link", env={"LD_LIBRARY_PATH": ""})
    assert lost.returncode == 125 and "PYTHREAD_LIBRARY" in lost.stderr
    chosen = pythread(*command, tool=tmp_path / "link", env={"PYTHREAD_LIBRARY": str(LIBRARY)})
    assert str(LIBRARY) in chosen.stdout
    copy = shutil.copy(LIBRARY, prefix / library)
    assert copy in pythread(*command, tool=tmp_path / "link").stdout
