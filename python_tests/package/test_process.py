"""What needs a process of its own: its start, its exit, and its limits."""

import pytest
from children import SUPPORTED, output_of, run_code

pytestmark = pytest.mark.parametrize(
    "python", [each.path for each in SUPPORTED], ids=map(str, SUPPORTED)
)

DAEMONS = """
    import threading, time, pythread

    condition, lock, barrier = pythread.Condition(), pythread.Lock(), pythread.Barrier(3, list)
    semaphore, rwlock, data = pythread.Semaphore(2), pythread.RWLock(), pythread.local()
    never, crowd, quiet = pythread.Event(), pythread.Barrier(99), pythread.Condition()

    def converse():
        with condition:
            condition.notify()
            condition.wait(0.001)

    def contend():
        with lock, semaphore, rwlock.writer:
            data.value = time.sleep(0)

    def listen(timeout):
        with quiet:
            quiet.wait(timeout)

    def spawn():
        try:
            pythread.start_new_thread(time.sleep, (0,))
        except RuntimeError:
            never.wait()

    def forever(step, *args):
        while True:
            step(*args)

    for job in [(converse,), (contend,), (barrier.wait,), (never.wait,), (crowd.wait,), (spawn,),
                (listen, None)]:
        threading.Thread(target=forever, args=job, daemon=True).start()
        pythread.start_new_thread(forever, job)
        pythread.start_new_thread(forever, job)

    class Last:
        # Runs when the daemons can no longer, and wakes those that are still in the lines.
        def __del__(self, never=never, crowd=crowd, quiet=quiet, sleep=time.sleep):
            never.set()
            crowd.abort()
            with quiet:
                quiet.notify_all()
            sleep(0.01)
            print("last", flush=True)

    time.last = Last()
    del Last
    while quiet._waiting() < 3 or crowd.n_waiting < 3:
        time.sleep(0.001)
"""


def test_exit_with_busy_and_blocked_daemon_threads(python):
    for _ in range(4):
        assert output_of(run_code(python, DAEMONS)) == "last"


def test_a_daemon_that_is_ended_in_a_line_leaves_it_sound(python):
    code = """
        import os, threading, time, pythread
        condition = pythread.Condition()

        def wait():
            with condition:
                condition.wait(0.2)

        class Last:
            def __del__(self, list=os.listdir, now=time.monotonic, sleep=time.sleep,
                        condition=condition, write=os.write):
                # Their time runs out, the interpreter ends them, and their stacks are unmapped.
                deadline = now() + 1
                while list("/proc/self/task")[1:] and now() < deadline:
                    sleep(0.01)
                with condition:
                    condition.notify_all()
                write(1, b"%d waiting" % condition._waiting())

        for _ in range(3):
            threading.Thread(target=wait, daemon=True).start()
        time.last = Last()
    """
    result = run_code(python, code, GLIBC_TUNABLES="glibc.pthread.stack_cache_size=0")
    assert output_of(result) == "0 waiting"


def test_importing_leaves_the_process_as_it_was(python):
    code = """
        import os, resource

        def facts():
            with open("/proc/self/status") as status:
                wanted = ("Threads", "SigBlk", "SigIgn", "SigCgt")
                lines = [line for line in status if line.startswith(wanted)]
            with open("/proc/self/limits") as limits:
                return lines, limits.read(), os.listdir("/proc/self/fd")

        resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 512))
        before = facts()
        import pythread
        pythread.Event().wait(0.001)
        assert facts() == before and len(before[0]) == 4, (before, facts())
    """
    output_of(run_code(python, code))


def test_importing_brings_in_little_of_the_standard_library(python):
    code = """
        import ctypes, sys, threading, __future__
        before = set(sys.modules)
        import pythread
        added = set(sys.modules) - before - set(sys.builtin_module_names)
        print([name for name in added if not name.startswith("pythread")])
    """
    assert output_of(run_code(python, code)) == "[]"


def test_the_package_can_be_imported_afresh(python):
    code = """
        import gc, sys
        locks = []
        for _ in range(10):
            import pythread
            locks.append(pythread.Condition())
            for name in [name for name in sys.modules if name.startswith("pythread")]:
                del sys.modules[name]
            gc.collect()
        print(all(lock.acquire() and not lock.wait(0.001) for lock in locks))
    """
    assert output_of(run_code(python, code)) == "True"


def test_running_out_of_keys_is_an_error_that_passes(python):
    code = """
        import pythread
        from pythread import capi
        keys = list(iter(capi.PyThread_create_key, -1))
        try:
            pythread.local()
        except RuntimeError as error:
            print(error)
        capi.PyThread_delete_key(keys[0])
        pythread.local().value = 1
    """
    assert output_of(run_code(python, code)) == "can't allocate thread-specific storage"


def test_multiprocessing_works_when_imported_after_install(python):
    code = """
        import pythread
        pythread.install()
        import multiprocessing
        context = multiprocessing.get_context("fork")
        barrier = context.Barrier(2, timeout=30)
        child = context.Process(target=barrier.wait)
        child.start()
        barrier.wait()
        child.join()
        with context.Pool(2) as pool:
            print(child.exitcode, pool.map(abs, [-1, -2]))
    """
    assert output_of(run_code(python, code)) == "0 [1, 2]"


def test_an_uncaught_ctrl_c_from_outside_ends_the_process(python):
    code = """
        import os, signal, threading, pythread
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()
        pythread.Semaphore(0).acquire()
    """
    result = run_code(python, code)
    assert (result.returncode, result.stderr.splitlines()[-1]) == (-2, "KeyboardInterrupt")
