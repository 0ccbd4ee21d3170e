"""Real libraries at work print the same under the tool as on a stock interpreter."""

from pathlib import Path

import comparing
import pypi
import pytest

PROGRAMS = Path(__file__).parent / "programs"
SIDE_BY_SIDE = 3
PYTHONS = ("3.9", "3.12", "3.13", "3.14t", "3.15")

# Upper bounds, so that an older Python gets the last release that supports it.
LIBRARIES = (
    "anyio<=4.16.0",
    "cloudpickle<=3.1.2",
    "dask<=2026.8.0",
    "dill<=0.4.1",
    "eventlet<=0.41.3",
    "filelock<=4.2.11",
    "flask<=3.1.3",
    "freezegun<=1.5.5",
    "gunicorn<=27.0.1",
    "joblib<=1.6.0",
    "loguru<=0.7.3",
    "numpy<=2.5.5",
    "pytest-xdist<=3.8.0",
    "sqlalchemy<=2.1.9",
    "trio<=0.35.0",
    "waitress<=3.0.2",
)
GEVENT = "gevent<=26.9.0"  # which does not support free-threaded builds

# Each is a script in programs/, with its argument if it takes one.
SUBJECTS = (
    "looks_stock",
    "subinterpreters",
    "processes",
    "asyncio_executor",
    "trio_threads",
    "green_threads:gevent",
    "green_threads:eventlet",
    "gunicorn_server:gevent",
    "gunicorn_server:gthread",
    "waitress_server",
    "sqlalchemy_pool",
    "dask_arrays",
    "joblib_parallel",
    "picklers",
    "frozen_clock",
    "logging_and_files",
    "pytest_xdist",
)


def pytest_generate_tests(metafunc):
    pairs = comparing.matrix(metafunc.config, PYTHONS)
    cases = [
        (python, way, subject)
        for python, way in pairs
        for subject in SUBJECTS
        if isinstance(python, str) or not (python.free_threaded and subject.endswith(":gevent"))
    ]
    comparing.parametrize(metafunc, cases)


def run_subject(python, way, subject, folder):
    name, *arguments = subject.split(":")
    libraries = pypi.folder(python, *LIBRARIES, *([] if python.free_threaded else [GEVENT]))
    command = [python.path, PROGRAMS / f"{name}.py", *arguments]
    return comparing.run(way, command, folder, PYTHONPATH=str(libraries))


@pytest.mark.timeout(pypi.TIMEOUT_SECONDS + 2 * comparing.RUN_SECONDS, method="thread")
def test_same_output_as_stock(outcome, python, way, subject):
    stock, ours = outcome(python, comparing.STOCK, subject), outcome(python, way, subject)

    assert stock.status == 0 and stock.stdout, f"it fails without the tool:\n{stock.stderr}"
    assert ours.status == 0, ours.stderr
    assert ours.stdout == stock.stdout
    if way == "watched":
        assert (ours.folder / "profile.pb.gz").stat().st_size > 0
    else:
        assert ours.stderr == stock.stderr
