"""What every Python suite shares: a watchdog, loud skips, and `import interpreters`."""

import os
import signal

import pytest

WATCHDOG_SECONDS = 120
ADVICE = (
    "On Debian, `apt-get install $(make -s test-packages)` gets the tools, .ci/fetch-toolchains "
    "the newest Pythons, and pyenv those with a shared libpython."
)


def pytest_addoption(parser):
    parser.addoption(
        "--all-interpreters",
        action="store_true",
        help="run the long form: every CPython 3.8+ that is found",
    )


def pytest_configure():
    # nohup and a shell's `&` ignore signals that tests send to their programs. A program inherits
    # an ignored signal, but not a handler that does nothing.
    for number in signal.SIGHUP, signal.SIGINT, signal.SIGQUIT:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


def pytest_collection_modifyitems(items):
    for item in items:
        if not item.get_closest_marker("timeout"):
            # A signal could not end a wait that is stuck in C, and some tests use the timers.
            item.add_marker(pytest.mark.timeout(WATCHDOG_SECONDS, method="thread"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if skipped:
        terminalreporter.section(f"{len(skipped)} SKIPPED, NOT TESTED", "!", yellow=True, bold=True)
    for report in skipped:
        terminalreporter.line(f"{report.nodeid}: {_reason(report)}", yellow=True)
    if skipped:
        terminalreporter.line(ADVICE, yellow=True, bold=True)


def _fail_a_skip_in_ci(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.longrepr = f"{_reason(report)} (a skip is a failure when CI=true)"
        report.outcome = "failed"
    return report


def _reason(report):
    _file, _line, reason = report.longrepr
    return reason
