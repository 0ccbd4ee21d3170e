"""Real libraries under install()."""

import textwrap

import pypi
import pytest
from children import ROOT, output_of, run

# Upper bounds, so that an older Python gets the last release that supports it.
REQUIREMENTS = (
    *("billiard<=4.3.2", "dill<=0.4.1", "eventlet<=0.41.4", "freezegun<=1.5.5"),
    *("gevent<=26.9.0", "multiprocess<=0.70.19", "trio<=0.35.0"),
)

pytestmark = [
    pytest.mark.pythons("3.14", more=("3.9", "3.12")),
    pytest.mark.timeout(pypi.TIMEOUT_SECONDS + 120, method="thread"),
]
either_order = pytest.mark.parametrize("first", [True, False], ids=["first", "after_imports"])


@pytest.fixture
def output(interpreter, tmp_path):
    def run_program(imports, body, first=True):
        parts = ["import pythread; pythread.install()", textwrap.dedent(imports)]
        main = textwrap.indent(textwrap.dedent(body), "    ")
        program = tmp_path / "program.py"
        program.write_text(
            "\n".join([*(parts if first else parts[::-1]), 'if __name__ == "__main__":', main])
        )
        path = f"{ROOT / 'python'}:{pypi.folder(interpreter, *REQUIREMENTS)}"
        warnings = "ignore::DeprecationWarning,ignore::SyntaxWarning"
        return output_of(run(interpreter.path, program, PYTHONPATH=path, PYTHONWARNINGS=warnings))

    return run_program


@either_order
def test_trio(output, first):
    body = "print(trio.run(trio.to_thread.run_sync, lambda: trio.from_thread.run_sync(abs, -1)))"
    assert output("import trio", body, first) == "1"


def test_dill_copies_each_class_with_its_state(output):
    body = """
        lock, rlock, event = threading.Lock(), threading.RLock(), threading.Event()
        semaphore, barrier = threading.BoundedSemaphore(3), threading.Barrier(1)
        jobs = queue.Queue()
        lock.acquire(), rlock.acquire(), rlock.acquire(), event.set(), semaphore.acquire()
        barrier.abort(), jobs.put("job")
        copies = dill.copy([lock, rlock, event, semaphore, barrier, jobs])
        lock, rlock, event, semaphore, barrier, jobs = copies
        assert type(lock) is pythread.Lock and jobs.not_empty._lock is jobs.mutex
        print(lock.locked(), rlock._recursion_count(), event.is_set(), semaphore._value)
        semaphore.release(), jobs.put("next")
        print(barrier.broken, jobs.get(), jobs.get())
        try:
            semaphore.release()
        except ValueError:
            print("bounded")
    """
    expected = "True 2 True 2 True job next bounded"
    assert output("import dill, queue, threading", body).split() == expected.split()


@either_order
@pytest.mark.parametrize("module", ["multiprocessing", "multiprocess", "billiard"])
def test_multiprocessing_and_its_forks(output, module, first):
    imports = f"import {module} as mp, {module}.managers, {module}.pool, {module}.synchronize"
    body = """
        forking = mp.get_context("fork")
        barrier = forking.Barrier(2, timeout=30)
        child = forking.Process(target=barrier.wait)
        child.start(), barrier.wait(), child.join()
        pool = forking.Pool(1)
        print(child.exitcode, pool.apply(abs, [-1]))
        pool.close(), pool.join()
    """
    assert output(imports, body, first) == "0 1"


@either_order
@pytest.mark.parametrize("module", ["multiprocessing", "multiprocess"])
def test_a_manager_that_is_started_by_pickling(output, module, first):
    body = """
        with mp.get_context("spawn").Manager() as manager:
            event, condition = manager.Event(), manager.Condition()
            with manager.Lock(), manager.RLock(), manager.BoundedSemaphore(), condition:
                print(event.wait(0.001), condition.wait(0.001), manager.Barrier(1).wait())
    """
    assert output(f"import {module} as mp, {module}.managers", body, first) == "False False 0"


def test_the_semaphore_of_celerys_pool(output):
    body = """
        slots = billiard.pool.LaxBoundedSemaphore(1)
        slots.acquire(), slots.grow(), slots.acquire(), slots.clear(), slots.release()
        print([slots.acquire(False) for _ in range(3)])
    """
    assert output("import billiard.pool", body) == "[True, True, False]"


def test_waits_end_under_a_frozen_clock(output):
    body = """
        with freezegun.freeze_time("2000-01-01"):
            condition = threading.Condition()
            with condition:
                print(condition.wait_for(list, 0.01), threading.Event().wait(0.01))
            print(threading.Semaphore(0).acquire(timeout=0.01))
    """
    assert output("import freezegun, threading", body).split() == ["[]", "False", "False"]


GREEN = {
    "gevent": "import gevent.monkey; gevent.monkey.patch_all()",
    "eventlet": "import eventlet; eventlet.monkey_patch()",
}


@pytest.mark.parametrize("patch", GREEN.values(), ids=GREEN)
def test_green_threads_take_over_and_older_objects_let_them_run(output, patch):
    body = f"""
        old_jobs, old_event, old_barrier = queue.Queue(), threading.Event(), threading.Barrier(2)
        warnings.simplefilter("ignore")
        {patch}
        jobs, rlock = queue.Queue(), RLock()

        def other():
            time.sleep(0.01)
            jobs.put(rlock.acquire(False)), time.sleep(0.01)
            old_jobs.put("old"), time.sleep(0.01)
            old_event.set(), old_barrier.wait()

        with rlock:
            thread = threading.Thread(target=other)
            thread.start()
            print(jobs.get(), old_jobs.get(), old_event.wait(), old_barrier.wait() in (0, 1))
        thread.join()
        print(pythread.is_installed(), pythread.Semaphore(0).acquire(timeout=0.01))
    """
    imports = "import queue, threading, time, warnings\nfrom threading import RLock"
    assert output(imports, body).split() == ["False", "old", "True", "True", "False", "False"]


def test_install_after_a_green_patch_warns_and_changes_nothing(output):
    imports = f"""
        {GREEN["gevent"]}
        import threading, warnings
        warnings.showwarning = lambda message, *_: print(message)
    """
    body = "print(pythread.is_installed(), threading.Condition.__module__)"
    warning, state = output(imports, body, first=False).splitlines()
    assert ("does nothing" in warning, state) == (True, "False threading")


def test_a_local_belongs_to_the_real_thread_whatever_was_patched_first(output):
    body = """
        data = pythread.local()
        data.value = "shared"
        print(gevent.spawn(lambda: (pythread.local(), data.value)[1]).get(), data.value)
    """
    imports = f"{GREEN['gevent']}; import warnings; warnings.simplefilter('ignore')"
    assert output(imports, body, first=False) == "shared shared"
