"""Beneath an interpreter of any build, the library changes nothing that a program can see."""

import os
import subprocess
from pathlib import Path

import interpreters
import pytest
from preloading import (
    EVERY_KIND,
    LIBRARY,
    PROGRAMS,
    beneath,
    each_kind,
    environment,
    for_each,
    run,
)

SHARED = [python for python in EVERY_KIND if python.libpython]


def compile_c(source, output, *flags):
    compiler = os.environ.get("CC", "cc").split()
    command = [*compiler, "-Wall", "-Wextra", "-Werror", PROGRAMS / source, "-o", output, *flags]
    subprocess.run(command, check=True, timeout=100)
    return output


@each_kind
def test_a_program_cannot_tell(python):
    stock = run(python, "describe_threading.py", env=environment())
    # Jitter is the watcher that needs no tool, and with any watcher the methods are wrapped.
    for env in beneath(), beneath("fifo", PYTHREAD_JITTER="1"):
        ours = run(python, "describe_threading.py", env=env)
        assert (ours.stdout, ours.stderr) == (stock.stdout, stock.stderr)


@each_kind
def test_the_shortcuts_of_acquire_are_in_place_and_exclude_every_other_way_in(python):
    takes_an_array = "0x82"
    result = run(python, "shortcuts.py", env=beneath())
    assert (result.stdout.split(), result.stderr) == ([takes_an_array, "1.0", "1.0"], "")


@for_each(SHARED[-1:], "no CPython with a shared libpython was found")
def test_an_unknown_release_runs_on_and_one_line_says_what_is_lost(python, tmp_path):
    disguise = compile_c("next_python.c", tmp_path / "next.so", "-shared", "-fPIC")
    env = beneath(LD_PRELOAD=f"{LIBRARY} {disguise}")
    (line,) = run(python, "gil.py", "nobody_starves", env=env).stderr.splitlines()
    assert "Python 3.99" in line and "GIL stays stock" in line


def test_an_unknown_gil_policy_is_ignored_with_the_choices_named():
    python = interpreters.find_all()[-1]
    result = run(python, "use_threads.py", env=beneath(PYTHREAD_GIL="quick"))
    expected = "libpythread: ignoring PYTHREAD_GIL=quick; the policies are: responsive fifo stock\n"
    assert result.stderr == expected


def debians_libpython(suffix):
    """Debian's, whose shared form binds its calls of PyThread functions to itself."""
    python = interpreters.system()
    found = python and sorted(Path("/usr/lib").glob(f"*/libpython{python.name}{suffix}"))
    if not found:
        pytest.skip("the Debian package libpython3-dev is not installed")
    return found[0]


# Debian 13's archive lacks the SHA-2 functions that it refers to. Nothing here calls them.
STATIC_FLAGS = ("-no-pie", "-rdynamic", "-Wl,--unresolved-symbols=ignore-in-object-files")
LINKAGES = {
    "shared": lambda: [debians_libpython(".so")],
    "static": lambda: [debians_libpython(".a"), *STATIC_FLAGS, "-lm", "-lz", "-lexpat"],
}
# SimpleQueue is an extension module there: it makes a lock that libpython's code then uses.
EMBEDDED = f"""
import queue, sys, threading
sys.path.insert(0, {str(PROGRAMS)!r})
import gil
gil.turns_go_round()
items = queue.SimpleQueue()
threading.Timer(0.01, items.put, ["embedded"]).start()
print(items.get())
"""


@pytest.mark.parametrize("linkage", LINKAGES)
def test_an_embedded_interpreter_starts_twice_beside_the_programs_own_primitives(linkage, tmp_path):
    program = compile_c("embedder.c", tmp_path / "embedder", *LINKAGES[linkage](), "-pthread")
    env = beneath("fifo", PATH=os.defpath)
    result = subprocess.run([program, EMBEDDED], env=env, capture_output=True, timeout=100)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"embedded\n" * 2, b"")


@each_kind
def test_importing_the_library_redirects_nothing(python):
    slots = run(python, "import_slots.py", LIBRARY, env=environment(PYTHREAD_GIL="fifo")).stdout
    assert slots == "0\n"
    assert int(run(python, "import_slots.py", LIBRARY, env=beneath()).stdout) > 0
