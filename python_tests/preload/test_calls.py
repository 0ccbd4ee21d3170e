"""Whose PyThread functions really run, as seen from outside the process."""

import json
import re
import shutil
import subprocess

import interpreters
import pytest
from preloading import (
    BUILD,
    LIBRARY,
    PROGRAMS,
    REPLACEABLE,
    each_replaceable,
    environment,
    for_each,
    interposable,
    run,
)

# These need the interpreter's objects, or have no counterpart in the library.
LEFT_TO_THE_INTERPRETER = {
    "PyThread_init_thread",
    "PyThread_GetInfo",
    "PyThread_ParseTimeoutArg",
    "PyThread_acquire_lock_timed_with_retries",
    "_PyThread_cond_init",
    "_PyThread_cond_after",
}
SYSTEM = [python for python in [interpreters.system()] if python and not interposable(python)]
each_linkage = for_each(REPLACEABLE[-1:] + SYSTEM, "no CPython was found")
each_mode = pytest.mark.parametrize("mode", ["RTLD_LOCAL", "RTLD_GLOBAL"])


def entered(python, *arguments, preload=""):
    """The functions that ran during use_threads.py: the library's, then the interpreter's."""
    if not shutil.which("gdb"):
        pytest.skip("gdb is not installed")
    settings = ["set startup-with-shell off", f"set environment LD_PRELOAD={preload}"]
    command = ["gdb", "-nx", "-batch", "-iex", "set auto-load off"]
    command += [word for setting in settings for word in ("-ex", setting)]
    command += ["-x", PROGRAMS / "gdb_calls.py"]
    command += ["--args", python.path, "-S", PROGRAMS / "use_threads.py", *arguments]
    result = subprocess.run(
        command, env=environment(), capture_output=True, text=True, timeout=100, check=False
    )
    report = re.search(r"^entered: (.*)", result.stdout, re.MULTILINE)
    assert report and "used threads" in result.stdout, result.stdout + result.stderr
    names = json.loads(report[1])
    return set(names["library"]), set(names["interpreter"])


def assert_replaced(python):
    ours, theirs = entered(python, preload=LIBRARY)
    start = "start_joinable_thread" if python.version >= (3, 13) else "start_new_thread"
    locks = ["allocate_lock", "acquire_lock", "release_lock", "free_lock"]
    if python.version < (3, 14):  # from then on, threading's locks are all PyMutex
        locks.append("acquire_lock_timed")
    threads = [start, "get_thread_ident", "get_thread_native_id", "set_stacksize"]
    keys = ["tss_create", "tss_set", "tss_get", "tss_delete"]
    expected = {f"PyThread_{name}" for name in locks + threads + keys}
    expected |= interposable(python) & {"_PyThread_at_fork_reinit"}

    assert expected <= ours, "the interpreter did not call the library"
    assert theirs <= LEFT_TO_THE_INTERPRETER, "two backends are mixed"
    assert "PyThread_init_thread" in theirs


@each_replaceable
def test_the_interpreter_calls_our_locks_threads_and_keys(python):
    assert_replaced(python)


@for_each(SYSTEM, "no system Python with its backend linked in, as Debian's has, was found")
def test_that_proof_fails_on_the_system_python(python):
    with pytest.raises(AssertionError, match="did not call the library"):
        assert_replaced(python)


@each_replaceable
def test_the_gil_waits_on_the_monotonic_clock(python):
    def clocks(spy):
        env = environment(LIBRARY, BUILD / "preload" / spy)
        return set(run(python, "contend_for_gil.py", env=env).stdout.split())

    assert clocks("clock_spy.so") == {"monotonic"}
    assert clocks("clock_spy_swallowing_init.so") == {"wall"}


def crossings(python, program, *arguments, preloaded=()):
    """The PyThread symbols that the dynamic linker bound between the library and another file."""
    env = environment(*preloaded, LD_DEBUG="bindings", LD_BIND_NOW="1")
    log = run(python, program, *arguments, env=env).stderr
    bindings = re.findall(r"binding file (.+) \[\d+\] to (.+) \[\d+\]: .* `(_?PyThread_\w+)'", log)
    return {
        (name, "out" if "libpythread.so" in user else "in")
        for user, definer, name in bindings
        if ("libpythread.so" in user) != ("libpythread.so" in definer)
    }


@each_replaceable
def test_preloaded_it_reaches_only_the_interpreters_init(python):
    crossed = crossings(python, "use_threads.py", preloaded=[LIBRARY])
    assert {name for name, way in crossed if way == "out"} == {"PyThread_init_thread"}
    assert ("PyThread_allocate_lock", "in") in crossed


@each_mode
@for_each(interpreters.find_all(), "no CPython was found")
def test_loaded_by_ctypes_no_symbol_crosses_either_way(python, mode):
    assert crossings(python, "use_ctypes.py", LIBRARY, mode) == set()


@each_mode
@each_linkage
def test_loaded_by_ctypes_the_interpreter_never_enters_it(python, mode):
    ours, theirs = entered(python, LIBRARY, mode)
    assert ours == set()
    assert "PyThread_release_lock" in theirs
