"""The pytest plugin, in a pytest of its own on Python 3.14."""

import os
import re
import shlex
import subprocess
import sys

import pypi
import pytest
from exploring import LIMIT, ROOT, pythread

pytestmark = pytest.mark.timeout(pypi.TIMEOUT_SECONDS)

TESTS = """
import sys, threading, time
import pytest

@pytest.fixture
def stock(tmp_path):
    (tmp_path / "new").mkdir()
    return [1]

def sell_twice(stock, lock):
    def sell():
        with lock():
            if len(stock) > 0:
                stock.pop()
        time.sleep(3600)
    sellers = [threading.Thread(target=sell) for _ in range(2)]
    for seller in sellers: seller.start()
    for seller in sellers: seller.join()

@pytest.mark.pythread_explore(seed=1)
@pytest.mark.parametrize("name", ["a b"])
def test_racy(stock, name):
    sell_twice(stock, threading.Lock)

class TestShop:
    @pytest.mark.pythread_explore(runs=10, only_gil=True)
    @pytest.mark.timeout(600)
    def test_locked(self, stock):
        shared = threading.Lock()
        sell_twice(stock, lambda: shared)

@pytest.mark.pythread_explore
def test_wrong():
    assert 1 + 1 == 3

@pytest.mark.pythread_explore
@pytest.mark.skip
def test_skipped(): pass

@pytest.mark.pythread_explore(rounds=1)
def test_misspelt(): pass

def test_plain():
    assert "pythread" not in sys.modules
    assert "libpythread.so" not in open("/proc/self/maps").read()
"""


def environment(packages, folder):
    """With what an installed wheel gives pytest: the entry point of pyproject.toml."""
    project = (ROOT / "pyproject.toml").read_text()
    name, module = re.search(r'entry-points.pytest11]\n(\w+) = "(\w+)"', project).groups()
    metadata = folder / "site/libpythread-1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: libpythread\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(f"[pytest11]\n{name} = {module}\n")
    return {"PYTHONPATH": os.pathsep.join(map(str, [*packages, ROOT / "python", metadata.parent]))}


def run_pytest(python, folder, env, *args):
    command = [python, "-m", "pytest", "-rA", *args]
    env = {**os.environ, **env, "CI": ""}
    return subprocess.run(
        command, cwd=folder, env=env, capture_output=True, text=True, timeout=LIMIT
    )


@pytest.fixture
def env(python, tmp_path):
    return environment([pypi.folder(python, "pytest==8.3.5", "pytest-timeout==2.4.0")], tmp_path)


def test_marked_tests_are_explored_and_others_left_alone(python, tmp_path, env):
    (tmp_path / "test_shop.py").write_text(TESTS)
    output = run_pytest(python.path, tmp_path, env, "--strict-markers").stdout
    assert "3 failed, 2 passed, 1 skipped" in output, output
    assert "PASSED test_shop.py::test_plain" in output and "no failure in 10 runs" in output
    assert "simply failing" in output and "assert (1 + 1) == 3" in output
    assert "takes only the keywords" in output
    assert re.search(r"test_shop.py:\d+ +if len\(stock\) > 0:", output)

    command = shlex.split(re.search(r"To see it again: pythread (.*test_racy.*)", output)[1])
    again = pythread(*command, cwd=tmp_path, env=env)
    assert again.returncode == 1 and "raises IndexError" in again.stderr, again.stderr


def test_a_thread_from_collection_is_there_in_every_run(python, tmp_path, env):
    (tmp_path / "test_pool.py").write_text(
        "import concurrent.futures, pytest\n"
        "pool = concurrent.futures.ThreadPoolExecutor(1); pool.submit(int).result()\n"
        "@pytest.mark.pythread_explore(runs=1)\n"
        "def test_pool(): assert pool.submit(abs, -1).result() == 1\n"
    )
    done = run_pytest(python.path, tmp_path, env)
    assert done.returncode == 0 and "no failure in 1 run" in done.stdout, done.stdout


def test_an_old_python_runs_the_test_once_and_says_so(tmp_path):
    (tmp_path / "conftest.py").write_text("import sys; vars(sys).pop('monitoring', None)")
    (tmp_path / "test_old.py").write_text(
        "import pytest\n@pytest.mark.pythread_explore\ndef test(): pass"
    )
    done = run_pytest(sys.executable, tmp_path, environment([], tmp_path))
    assert "1 passed" in done.stdout and "needs CPython 3.12 or later" in done.stdout
