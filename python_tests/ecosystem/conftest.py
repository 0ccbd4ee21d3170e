"""The runs mostly sleep, so those that the selected tests need go side by side."""

import functools
from concurrent.futures import ThreadPoolExecutor

import pytest
from comparing import STOCK


@pytest.fixture(scope="module")
def outcome(request, tmp_path_factory):
    """Gives a way to wait for the module's run_subject(python, way, subject, folder)."""
    pool = ThreadPoolExecutor(request.module.SIDE_BY_SIDE)

    @functools.cache
    def start(python, way, subject):
        folder = tmp_path_factory.mktemp("run")
        return pool.submit(request.module.run_subject, python, way, subject, folder)

    for item in request.session.items:
        wanted = item.module is request.module and "outcome" in item.fixturenames
        if wanted and not item.get_closest_marker("skip"):
            case = item.callspec.params
            for way in STOCK, case["way"]:
                start(case["python"], way, case["subject"])
    yield lambda *run: start(*run).result()
    pool.shutdown(cancel_futures=True)
