import json
import os
import pty
import shutil
import signal
import subprocess
import sys

import pytest
from tooling import LIBRARY, NATIVE, PROGRAMS, TOOL, VERSION, is_hosted, place, pythread, slices


def said(python):
    return pythread("run", "--", python, "-c", "").stderr


def test_one_line_says_how_the_program_runs(python):
    expected = f"{python} runs with the library preloaded; policy adaptive, GIL responsive"
    assert said(python) == f"pythread: {expected}\n"


def environment(*options, **inherited):
    """What the tool adds to or changes in the program's environment."""
    done = pythread("run", *options, "--", "env", "-0", env=inherited)
    seen = dict(entry.split("=", 1) for entry in done.stdout.split("\0")[:-1])
    return dict(seen.items() - os.environ.items())


def test_the_tool_sets_only_its_own_variables():
    assert environment() == {
        "LD_PRELOAD": str(LIBRARY),
        "PYTHREAD_LIBRARY": str(LIBRARY),
        "PYTHREAD_BENEATH": "1",
        "PYTHREAD_POLICY": "adaptive",
        "PYTHREAD_GIL": "responsive",
    }


@pytest.mark.parametrize(
    "options, inherited, expected",
    [
        ("--gil fifo", "", "fifo"),
        ("--jitter 1", "", "responsive"),
        ("--deadlock", "", "stock"),
        ("--profile /dev/null", "", "stock"),
        ("--trace /dev/null", "", "stock"),
        ("--deadlock --gil responsive", "", "responsive"),
        ("", "stock", "stock"),
        ("--deadlock", "fifo", "fifo"),
        ("--gil stock", "fifo", "stock"),
    ],
)
def test_the_gil_is_stock_when_observed_unless_the_user_chose(options, inherited, expected):
    assert environment(*options.split(), PYTHREAD_GIL=inherited)["PYTHREAD_GIL"] == expected


@pytest.mark.parametrize("policy", ["adaptive", "fifo", "barging"])
def test_the_policy_reaches_the_library(python, policy):
    done = pythread("run", "--policy", policy, "--", python, "-m", "backend")
    assert done.stdout == f"_thread {policy}\n"
    assert pythread("run", f"--policy={policy}", NATIVE).stdout == f"{policy} 0\n"


def test_the_interpreter_is_started_once(tmp_path):
    stand_in = tmp_path / "python3"
    stand_in.write_text('#!/bin/sh\necho "$@" >>log\n')
    stand_in.chmod(0o755)
    assert pythread("run", "--", stand_in, "app.py", cwd=tmp_path).returncode == 0
    assert (tmp_path / "log").read_text() == "app.py\n"


def test_a_console_script_is_known_by_its_first_line(python, tmp_path):
    script = tmp_path / "script"
    for first_line in python, f"/usr/bin/env {python}":
        script.write_text(f"#!{first_line}\n" + (PROGRAMS / "backend.py").read_text())
        script.chmod(0o755)
        done = pythread("run", "--", script)
        assert done.stdout == "_thread adaptive\n"
        assert done.stderr == said(python)


def test_an_interpreter_that_cannot_load_the_library_is_pointed_out(tmp_path):
    static = tmp_path / "python3"
    compile_it = [os.environ.get("CC", "cc"), "-static", "-x", "c", "-", "-o", static]
    subprocess.run(compile_it, input=b"int main(void) { return 5; }", check=True)
    done = pythread("run", "--", static)
    assert done.returncode == 5 and "STOCK locks" in done.stderr


def processes_seen_to_wait(folder, *command):
    done = pythread("run", "--trace", folder / "trace", "--", *command)
    assert done.returncode == 0, done.stderr
    line = place("one_wait.py", "the wait")
    return len({each["pid"] for each in slices(folder / "trace") if each["args"].get("at") == line})


@pytest.mark.parametrize("option", ["-I", "-E", "-S"])
def test_an_isolated_interpreter_is_covered(python, option, tmp_path):
    assert processes_seen_to_wait(tmp_path, python, option, "one_wait.py") == 1


def test_every_python_that_a_shell_starts_is_covered(python, tmp_path):
    script = f"{python} one_wait.py; {sys.executable} one_wait.py"
    assert processes_seen_to_wait(tmp_path, "sh", "-c", script) == 2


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


def test_the_program_starts_as_it_does_without_the_tool(python, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("MINE = 1")
    env = {"PYTHONPATH": str(tmp_path), "LD_PRELOAD": "libresolv.so.2"}
    code = (
        "import sys; modules = sorted(sys.modules); import json, sitecustomize;"
        "preloaded = 'libresolv' in open('/proc/self/maps').read();"
        "print(json.dumps([sitecustomize.MINE, preloaded, sys.path, modules]))"
    )
    command = [python, "-B", "-c", code]
    stock = json.loads(subprocess.check_output(command, env={**os.environ, **env}))
    assert stock[:2] == [1, True]
    assert json.loads(pythread("run", "--", *command, env=env).stdout) == stock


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
    script = 'stat -L -c "%a %h" "$PYTHREAD_RECORD"; echo $PYTHREAD_RECORD'
    done = pythread("run", "--deadlock", "--", "sh", "-c", script, env={"TMPDIR": str(tmp_path)})
    mode_and_links, record = done.stdout.splitlines()
    assert mode_and_links == "600 0"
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
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    assert copy in pythread(*command, tool=tmp_path / "link", env={"TMPDIR": str(temporary)}).stdout
    assert not os.listdir(temporary)


@pytest.mark.parametrize(
    "site", ["lib/python3.14t/site-packages", "lib/python3.12/dist-packages", "."]
)
def test_the_tool_of_a_wheel_finds_the_library_of_its_own_version(tmp_path, site):
    prefix = tmp_path / "[a]"
    for folder, version in ("lib/python3.10/site-packages", "0.9"), (site, VERSION):
        (prefix / folder / f"libpythread-{version}.dist-info").mkdir(parents=True)
        (prefix / folder / "pythread").mkdir()
        library = shutil.copy(LIBRARY, prefix / folder / "pythread")
    (prefix / "bin").mkdir()
    tool = shutil.copy(TOOL, prefix / "bin")
    assert pythread("run", "printenv", "LD_PRELOAD", tool=tool).stdout == f"{library}\n"
