"""Gives a test with the argument `python` the path of each interpreter that it should run on."""

import pytest
from children import SUPPORTED, named


def pytest_configure(config):
    config.addinivalue_line(
        "markers",
        "pythons(*names, since): the short form's interpreters, and the oldest of the long form",
    )


def pytest_generate_tests(metafunc):
    marker = metafunc.definition.get_closest_marker("pythons")
    if marker:
        long_form = metafunc.config.getoption("--all-interpreters")
        since = marker.kwargs.get("since", ())
        chosen = SUPPORTED if long_form else named(*marker.args)
        chosen = [each for each in chosen if each.version >= since]
        metafunc.parametrize("python", [each.path for each in chosen], ids=map(str, chosen))


@pytest.fixture
def interpreter(python):
    return next(each for each in SUPPORTED if each.path == python)
