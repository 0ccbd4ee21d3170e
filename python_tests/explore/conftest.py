"""`python` is 3.14. With --all-interpreters, `each_python` is every one that can be explored."""

import interpreters
import pytest
from exploring import LIBRARY, need


def pytest_generate_tests(metafunc):
    if "each_python" in metafunc.fixturenames:
        everything = metafunc.config.getoption("--all-interpreters")
        names = ["3.12", "3.13", "3.14", "3.14t", "3.15"] if everything else ["3.14"]
        metafunc.parametrize("each_python", names, indirect=True)


@pytest.fixture
def each_python(request):
    return need(interpreters.find(request.param))


@pytest.fixture(scope="session")
def python():
    return need(interpreters.find("3.14"))


@pytest.fixture(scope="session", autouse=True)
def direct_build():
    if b" (hosted)\0" in LIBRARY.read_bytes():
        pytest.skip("explore needs the direct build")
