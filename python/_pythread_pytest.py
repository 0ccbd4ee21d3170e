"""The pytest plugin: `@pytest.mark.pythread_explore` runs one test under many schedules.

It stands outside the package, because pytest imports it in every session, and importing the package
loads the library. A marked test is explored in a second pytest, which the tool starts and in which
this plugin has the other part.
"""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from typing import Any

import pytest

MARKER = "pythread_explore"
OPTIONS = ("runs", "time", "seed", "timeout", "only_gil")
STATUS_FOUND = 1
# The module that `pythread explore` and `pythread replay` put into an interpreter.
DRIVER = "_pythread_explore"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--pythread-test", help=argparse.SUPPRESS)
    # With this the driver leaves it to the plugin to say when the runs begin.
    parser.addoption("--pythread-late", action="store_true", help=argparse.SUPPRESS)


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        f"{MARKER}({', '.join(OPTIONS)}): run the test under many thread schedules; "
        "the keywords are the options of `pythread explore`",
    )
    if test := config.getoption("pythread_test"):
        if DRIVER not in sys.modules:
            raise pytest.UsageError("--pythread-test is for `pythread replay` to pass")
        config.pluginmanager.register(_Explored(config, test))


def pytest_itemcollected(item: pytest.Item) -> None:
    """The test and its fixtures run only in the other process, but skip and xfail apply here."""
    if DRIVER not in sys.modules and (marker := item.get_closest_marker(MARKER)):
        if hasattr(sys, "monitoring"):
            vars(item).update(setup=_pass, teardown=_pass, runtest=lambda: _explore(item, marker))
        else:
            complaint = f"{MARKER} needs CPython 3.12 or later, so {item.name} runs only once"
            warnings.warn(pytest.PytestWarning(complaint), stacklevel=1)


def _pass() -> None:
    pass


def _tool_options(item: pytest.Item, marker: pytest.Mark) -> list[str]:
    if marker.args or set(marker.kwargs) - set(OPTIONS):
        pytest.fail(f"{MARKER} takes only the keywords {', '.join(OPTIONS)}", pytrace=False)
    options = [
        f"--{name.replace('_', '-')}={value}"
        for name, value in marker.kwargs.items()
        if value is not None
    ]
    if cache := getattr(item.config, "cache", None):
        name = re.sub(r"[^\w.-]+", "-", item.nodeid)[-150:]
        options.append(f"--save={cache.mkdir('pythread') / name}.schedule")
    return options


def _pytest_arguments(item: pytest.Item) -> list[str]:
    """The user's own, so that options and plugins apply, and then those that must win."""
    given = list(item.config.invocation_params.args)
    ours = [f"--pythread-test={item.nodeid}", "--capture=no", "--no-header"]
    for plugin, option in (("xdist", "--numprocesses=0"), ("pytest_cov", "--no-cov")):
        if item.config.pluginmanager.hasplugin(plugin):
            ours.append(option)
    end = given.index("--") if "--" in given else len(given)
    return given[:end] + ours + given[end:]


def _explore(item: pytest.Item, marker: pytest.Mark) -> None:
    import subprocess

    tool = [sys.executable, "-m", "pythread", "explore", *_tool_options(item, marker), "--"]

    def run(*more: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*tool, sys.executable, "-m", "pytest", *more, *_pytest_arguments(item)],
            cwd=item.config.invocation_params.dir,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )

    done = run("--pythread-late")
    if done.returncode != STATUS_FOUND and "a thread is already running" in done.stderr:
        done = run()  # then every run has to collect the test anew
    report = re.sub(r"(?m)^pythread: \d+ runs? in .* a second\n", "", done.stderr)
    if done.returncode != 0:
        pytest.fail(report, pytrace=False)
    item.add_report_section("call", "pythread", report)


class _Explored:
    """The plugin's part in the second pytest: it runs one test, once in each forked process."""

    def __init__(self, config: pytest.Config, test: str) -> None:
        self.test, self.failed = test, False
        self.driver: Any = sys.modules[DRIVER]
        config.args = [str(config.rootpath / test.partition("::")[0])]
        # The first pytest is still using its own files.
        config.option.basetemp = os.path.join(self.driver.FOLDER, "tests")
        config.option.log_file = os.devnull
        config.option.usepdb = config.option.trace = config.option.lf = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> None:
        item = next((each for each in session.items if each.nodeid == self.test), None)
        if item is None:
            raise pytest.UsageError(f"there is no test {self.test}")
        self.driver.flush()  # or every run would print what is in the buffers
        if session.config.getoption("pythread_late"):
            self.driver.serve()
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        self.driver.leave(STATUS_FOUND if self.failed else 0)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        if call.excinfo and not call.excinfo.errisinstance(
            (pytest.skip.Exception, pytest.xfail.Exception)
        ):
            self.driver.report(call.excinfo.value)
            self.failed = True

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.failed = True
            print(report.longreprtext)

    @pytest.hookimpl(optionalhook=True, tryfirst=True)
    def pytest_timeout_set_timer(self) -> bool:
        """Hangs are the scheduler's to find, and a real timer would make every sleep real."""
        return True
