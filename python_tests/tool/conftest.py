"""The `python` of a test is the newest pyenv build and the system's, or with the option all."""

import interpreters
import pytest


def _wanted(config):
    found = interpreters.find_all()
    if config.getoption("--all-interpreters"):
        return {str(each): each for each in found}
    from_pyenv = [each for each in found if each.origin == "pyenv"]
    # Up to 3.12, joins and SimpleQueue go through the library too, which is the harder case.
    older = [each for each in from_pyenv if each.version < (3, 13)]
    return {"pyenv": next(reversed(older or from_pyenv), None), "system": interpreters.system()}


def pytest_generate_tests(metafunc):
    if "interpreter" in metafunc.fixturenames:
        wanted = _wanted(metafunc.config)
        metafunc.parametrize("interpreter", wanted.values(), ids=list(wanted), scope="module")


@pytest.fixture(scope="module")
def python(interpreter):
    if interpreter is None:
        pytest.skip("there is no such Python here")
    return interpreter.path
