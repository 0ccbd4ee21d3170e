"""What needs a process of its own: its start, its exit, and its limits."""

import pytest
from children import output_of, run_code

pytestmark = pytest.mark.pythons("3.9", "3.14t", "3.15")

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


def test_exit_while_daemon_threads_contend_for_a_local(python):
    # Threads that come and go contend for the table only briefly. A key that never finishes its
    # comparison keeps one thread inside, and another waiting, until the exit stops both.
    code = """
        import gc, threading, time, pythread
        data = pythread.local()
        (table,) = [each for each in gc.get_referents(data) if type(each) is dict]

        class Endless:
            def __hash__(self):
                return 1

            def __eq__(self, other):
                while True:
                    pass

        table[Endless()] = {}
        for _ in range(2):
            threading.Thread(target=table.setdefault, args=(Endless(), {}), daemon=True).start()
        time.sleep(0.2)
        print("done")
    """
    assert output_of(run_code(python, code)).strip() == "done"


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
        import ctypes  # a recent libffi keeps its own file open

        def facts():
            with open("/proc/self/status") as status:
                wanted = ("Threads", "SigBlk", "SigIgn", "SigCgt")
                lines = [line for line in status if line.startswith(wanted)]
            with open("/proc/self/limits") as limits:
                return lines, limits.read(), os.listdir("/proc/self/fd")

        with open("/proc/self/statm") as sizes:
            room = int(sizes.read().split()[0]) * resource.getpagesize() + (200 << 20)
        resource.setrlimit(resource.RLIMIT_AS, (room, room))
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


AT_EXIT = """
    import sys, threading, time, pythread

    def held(lock):
        def keep():
            lock.acquire()
            taken.set()
            time.sleep(1000)

        taken = threading.Event()
        threading.Thread(target=keep, daemon=True).start()
        taken.wait()
        return lock

    def wait_and_lose_the_lock(lock):
        # A daemon takes the lock as soon as the wait releases it, and is then stopped.
        condition = pythread.Condition(lock)
        lock.acquire()
        daemon = threading.Thread(target=lock.acquire, daemon=True)
        daemon.start()
        while open(f"/proc/self/task/{daemon.native_id}/stat").read().split(") ")[1][0] != "S":
            time.sleep(0.001)
        time.sleep(0.05)
        return condition.wait

    def acting_barrier():
        acting = threading.Event()
        barrier = pythread.Barrier(1, lambda: (acting.set(), time.sleep(1000)))
        threading.Thread(target=barrier.wait, daemon=True).start()
        acting.wait()
        return barrier

    class Last:
        def __del__(self, write=__import__("os").write):
            for wait in self.waits:
                try:
                    write(1, b"%r " % wait())
                except RuntimeError as error:
                    write(1, b"%s " % type(error).__name__.encode())

    rwlock, quiet = pythread.RWLock(), pythread.Condition()
    held(rwlock.writer), quiet.acquire()
    last = Last()
    last.waits, last.cycle = WAITS, last
    del last
"""


def at_exit(python, waits):
    result = run_code(python, AT_EXIT.replace("WAITS", waits), PYTHONWARNINGS="ignore")
    return output_of(result).split()


def test_a_wait_that_nothing_could_end_at_exit_raises(python, interpreter):
    waits = """[
        held(pythread.Lock()).acquire, held(pythread.RLock()).acquire, rwlock.reader.acquire,
        pythread.Semaphore(0).acquire, pythread.Event().wait, quiet.wait, pythread.Barrier(2).wait,
        acting_barrier().wait, wait_and_lose_the_lock(pythread.Lock()),
        wait_and_lose_the_lock(pythread.RLock()),
        lambda start=pythread.start_new_thread: start(id, (1,)),
    ]"""
    error = "PythonFinalizationError" if interpreter.version >= (3, 13) else "RuntimeError"
    assert at_exit(python, waits) == [error] * 11


def test_other_waits_at_exit_end_as_those_of_threading_do(python):
    waits = """[
        lambda lock=held(MODULE.Lock()): lock.acquire(timeout=0.001),
        lambda lock=held(MODULE.RLock()): lock.acquire(False), MODULE.Lock().acquire,
        lambda event=MODULE.Event(): event.wait(0.001), lambda event=MODULE.Event(): event.wait(0),
    ]"""
    ours, theirs = (at_exit(python, waits.replace("MODULE", m)) for m in ("pythread", "threading"))
    assert (ours, len(ours)) == (theirs, 5)


@pytest.mark.pythons("3.15", since=(3, 15))
def test_a_condition_gives_up_on_a_standard_lock_that_the_exit_refuses(python):
    assert at_exit(python, "[wait_and_lose_the_lock(threading.Lock())]") == [
        "PythonFinalizationError"
    ]


def test_an_uncaught_ctrl_c_from_outside_ends_the_process(python):
    code = """
        import os, signal, threading, pythread
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()
        pythread.Semaphore(0).acquire()
    """
    result = run_code(python, code)
    assert (result.returncode, result.stderr.splitlines()[-1]) == (-2, "KeyboardInterrupt")
