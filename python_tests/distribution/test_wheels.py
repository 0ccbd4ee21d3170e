"""The wheels of `make dist` work outside the checkout, with no Go on PATH."""

import platform
import re
import shutil

import debian
import interpreters
import musl
import pytest
from installed import (
    APP,
    BUILD_SECONDS,
    ROOT,
    USE_PACKAGE,
    VERSION,
    assert_works,
    in_new_environment,
    output,
    pip,
    run,
)

TOOLS = ROOT / "build/dist/tools/bin"
NATIVE = f"manylinux_2_17_{platform.machine()}"
SUPPORTED = [each for each in interpreters.find_all() if each.version >= (3, 9)]

DEADLOCK = """import threading
lock = threading.Lock()
with lock:
    with lock: pass
"""

RACE = """
import threading, pytest

@pytest.mark.pythread_explore
def test_counting():
    count = [0]
    def add():
        seen = count[0]
        count[0] = seen + 1
    threads = [threading.Thread(target=add) for _ in range(2)]
    for each in threads: each.start()
    for each in threads: each.join()
    assert count == [2]
"""

pytestmark = pytest.mark.timeout(BUILD_SECONDS, method="thread")


def wheel_for(tag):
    (wheel,) = ROOT.glob(f"dist/libpythread-{VERSION}-py3-none-*{tag}.whl")
    return wheel


def assert_doctor_is_content(*command, **options):
    report = output(*command, **options)
    verdicts = re.findall(r"^\S.*?  +(yes|no)\b", report, re.M)
    assert set(verdicts) == {"yes"}, report


def assert_explains_a_deadlock(command, python):
    done = run(*command, "run", "--deadlock", "--", python, "-c", DEADLOCK, PATH="")
    assert done.returncode == 123 and "<string>:4" in done.stderr, done.stderr


@pytest.mark.parametrize("python", SUPPORTED, ids=str)
def test_every_interpreter(python, tmp_path):
    wheel = wheel_for(NATIVE)
    folder = in_new_environment(tmp_path / "venv", wheel, python=python.path, PATH="")
    assert_works(folder)
    assert_doctor_is_content(folder / "bin/pythread", "doctor", folder / "bin/python", PATH="")
    assert_explains_a_deadlock([folder / "bin/pythread"], folder / "bin/python")


def test_the_pytest_plugin_finds_a_race(tmp_path):
    python = interpreters.find("3.14") or pytest.skip(".ci/fetch-toolchains fetches Python 3.14")
    packages = wheel_for(NATIVE), "pytest==8.3.5"
    folder = in_new_environment(tmp_path / "venv", *packages, python=python.path)
    (tmp_path / "test_race.py").write_text(RACE)
    done = run(folder / "bin/pytest", "test_race.py", cwd=tmp_path, PATH="")
    assert done.returncode == 1 and "pythread replay" in done.stdout, done.stdout


def test_uvx(tmp_path):
    (tmp_path / "app.py").write_text(APP)
    uvx = (TOOLS / "uvx", "--offline", "--from", wheel_for(NATIVE))
    uv = {"UV_CACHE_DIR": tmp_path / "uv", "UV_PYTHON": SUPPORTED[-1].path, "PATH": ""}
    used = output(*uvx, "pythread", "run", "--", "python", "app.py", cwd=tmp_path, **uv)
    assert used.startswith(str(tmp_path / "uv")) and used.endswith("/pythread/libpythread.so.1")

    # uvx puts a python of its own in front of the user's.
    done = run(*uvx, "pythread", "run", "python", "-c", "", VIRTUAL_ENV=tmp_path / "mine", **uv)
    assert f"name {tmp_path}/mine/bin/python" in done.stderr


def unpacked(tag, folder):
    output(*pip(), "install", "--platform", tag, "--no-deps", "-t", folder, wheel_for(tag))
    return folder


def assert_works_with(python, command, folder):
    library = folder / "pythread/libpythread.so.1"
    assert output(python, "-c", USE_PACKAGE, cwd=folder, PATH="") == f"{VERSION} {library}"
    assert output(*command, "run", "--", python, "-c", APP, PATH="").endswith(str(library))
    assert_doctor_is_content(*command, "doctor", python, PATH="")


on_x86_64 = pytest.mark.skipif(platform.machine() != "x86_64", reason="it starts from x86-64")


@on_x86_64
def test_aarch64_under_an_emulator(tmp_path):
    qemu = shutil.which("qemu-aarch64") or pytest.skip("apt-get install qemu-user")
    root = debian.unpacked("python3", "trixie", "arm64")
    folder = unpacked("manylinux_2_17_aarch64", tmp_path)
    python = tmp_path / "python3"
    # The shell and the emulator are native, so their dynamic linker only warns of the preload.
    python.write_text(f'#!/bin/sh\nexec {qemu} -L {root} {root}/usr/bin/python3 "$@"\n')
    python.chmod(0o755)
    assert_works_with(python, (qemu, "-L", root, folder / "bin/pythread"), folder)


@on_x86_64
def test_an_old_glibc(tmp_path):
    """Debian 11 has 2.31, as Ubuntu 20.04 does. Its threads are in a library of their own."""
    root = debian.unpacked("python3", "bullseye", "amd64")
    folder = unpacked(NATIVE, tmp_path)
    python = shutil.copy(root / "usr/bin/python3", tmp_path / "bin")
    (tmp_path / "lib").symlink_to(root / "usr/lib")
    libraries = f"{root}/lib/x86_64-linux-gnu:{root}/usr/lib/x86_64-linux-gnu"
    for program in python, folder / "bin/pythread":
        patch = (TOOLS / "patchelf", program)
        output(*patch, "--set-interpreter", root / "lib64/ld-linux-x86-64.so.2")
        output(*patch, "--force-rpath", "--set-rpath", libraries)
    glibc = "import os; print(os.confstr('CS_GNU_LIBC_VERSION'))"
    assert output(python, "-c", glibc) == "glibc 2.31"
    assert_works_with(python, [folder / "bin/pythread"], folder)
    assert_explains_a_deadlock([folder / "bin/pythread"], python)


@on_x86_64
def test_musl(tmp_path):
    if not musl.STANDARD_LIBRARY.exists():
        pytest.skip("it needs the Python 3.14 that .ci/fetch-toolchains fetches")
    python = musl.python_in(tmp_path / "python", TOOLS / "patchelf")
    assert "musl" in output(python, "-c", "import sys; print(sys.implementation._multiarch)")
    folder = unpacked("musllinux_1_2_x86_64", tmp_path / "site")
    assert_works_with(python, [folder / "bin/pythread"], folder)
    assert_explains_a_deadlock([folder / "bin/pythread"], python)
