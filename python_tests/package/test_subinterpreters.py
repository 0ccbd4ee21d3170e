"""Interpreters in one process share nothing through the package."""

import textwrap

import pytest
from children import output_of, run_code

# Before 3.13, ctypes does not load in a subinterpreter that has its own GIL.
pytestmark = pytest.mark.pythons("3.13", "3.14", since=(3, 13))

PRELUDE = """
import _interpreters, textwrap, threading, pythread

def run(code, config="isolated"):
    sub = _interpreters.create(config)
    failure = _interpreters.exec(sub, "import _interpreters, pythread\\n" + textwrap.dedent(code))
    _interpreters.destroy(sub)
    assert not failure, failure.errdisplay
"""

USE = """
condition, data = pythread.Condition(pythread.Lock()), pythread.local()
for data.turn in range(200):
    with pythread.Semaphore(), condition:
        condition.notify_all()
        assert not condition.wait(1e-6) and vars(data) == {"turn": data.turn}
"""


def output(python, code):
    return output_of(run_code(python, PRELUDE + textwrap.dedent(code).replace("USE", repr(USE))))


def test_the_end_of_one_takes_nothing_from_the_others(python):
    code = """
        mine = pythread.local()
        mine.name = "main"
        for config in "isolated", "legacy":
            run(USE, config)
            litter = [str(number) * 3 for number in range(50_000)]
            exec(USE)
        print(mine.name)
    """
    assert output(python, code) == "main"


def test_several_import_and_use_it_at_once(python):
    code = """
        threads = [threading.Thread(target=run, args=[USE]) for _ in range(3)]
        for thread in threads:
            thread.start()
        exec(USE)
        for thread in threads:
            thread.join()
    """
    output(python, code)


def test_a_thread_runs_in_the_interpreter_that_started_it(python):
    code = """
        run('''
            seen, done = [], pythread.Event()
            report = lambda: (seen.append(_interpreters.get_current()), done.set())
            pythread.start_new_thread(report, ())
            done.wait()
            print(seen == [_interpreters.get_current()] != [_interpreters.get_main()])
        ''')
    """
    assert output(python, code) == "True"


def test_the_end_stops_a_thread_or_else_waits_for_it(python, interpreter):
    stops = interpreter.version >= (3, 14)
    code = f"""
        run('''
            import time
            nap = lambda: (time.sleep({1000 if stops else 0.1}), print("woke", flush=True))
            pythread.start_new_thread(nap, ())
        ''')
        print("ended")
    """
    assert output(python, code).split() == (["ended"] if stops else ["woke", "ended"])


def test_settings_belong_to_one_interpreter(python):
    code = """
        pythread.stack_size(1 << 20)
        pythread.install()
        run('''
            import threading
            print(pythread.stack_size(2 << 20))
            print(pythread.is_installed(), threading.Lock is pythread.Lock)
        ''')
        print(pythread.stack_size())
    """
    assert output(python, code).split() == ["0", "False", "False", str(1 << 20)]


def test_one_that_allows_no_threads_gets_none(python):
    code = """
        run('''
            try:
                pythread.start_new_thread(print, ())
            except RuntimeError as error:
                print(error)
        ''', _interpreters.new_config(allow_threads=False))
    """
    assert output(python, code) == "thread is not supported for isolated subinterpreters"


def test_one_that_ends_gives_its_key_back(python):
    code = """
        from pythread import capi
        keys = list(iter(capi.PyThread_create_key, -1))
        for key in keys[:4]:  # a free-threaded interpreter needs some for itself
            capi.PyThread_delete_key(key)
        for _ in range(5):
            run("pythread.local().value = 1")
    """
    output(python, code)
