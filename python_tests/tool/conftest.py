"""The `python` of a test is a static 3.14 and an older shared build, or with the option all."""

import browser
import interpreters
import pytest


def _wanted(config):
    found = interpreters.find_all()
    if config.getoption("--all-interpreters"):
        return {str(each): each for each in found}
    # 3.13 moved most waits to PyMutex, so an older Python takes other paths through the library.
    older = [each for each in found if (3, 9) <= each.version < (3, 13)]
    shared = [each for each in older if each.libpython]
    return {"3.14": interpreters.find("3.14"), "older": next(reversed(shared or older), None)}


def pytest_generate_tests(metafunc):
    if "interpreter" in metafunc.fixturenames:
        wanted = _wanted(metafunc.config)
        metafunc.parametrize("interpreter", wanted.values(), ids=list(wanted), scope="module")


@pytest.fixture(scope="module")
def python(interpreter):
    if interpreter is None:
        pytest.skip("this Python is missing; .ci/fetch-toolchains gets 3.14, and pyenv 3.9 to 3.12")
    return interpreter.path


@pytest.fixture(scope="module")
def chromium():
    if not browser.CHROMIUM:
        pytest.skip("there is no chromium on PATH")
    with browser.chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def newest():
    return [each for each in interpreters.find_all() if not each.free_threaded][-1].path
