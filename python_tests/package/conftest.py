"""Gives a test with the argument `python` the path of each interpreter that it should run on."""

import pytest
from children import SUPPORTED, named


def pytest_configure(config):
    config.addinivalue_line(
        "markers",
        "pythons(*names, since, more): the short form's interpreters. The long form has all "
        "from the version since on, or else these and more",
    )


def pytest_generate_tests(metafunc):
    marker = metafunc.definition.get_closest_marker("pythons")
    if marker:
        long_form = metafunc.config.getoption("--all-interpreters")
        since = marker.kwargs.get("since", ())
        chosen = named(*marker.args)
        if long_form:
            more = marker.kwargs.get("more")
            chosen = named(*marker.args, *more) if more else SUPPORTED
        chosen = [each for each in chosen if each.version >= since]
        metafunc.parametrize("python", [each.path for each in chosen], ids=map(str, chosen))


@pytest.fixture
def interpreter(python):
    return next(each for each in SUPPORTED if each.path == python)
