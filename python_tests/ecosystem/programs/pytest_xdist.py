"""pytest spreads threaded tests, one of which fails, over two worker processes."""

import contextlib
import io
from pathlib import Path

import pytest

Path("test_sample.py").write_text("""
from concurrent.futures import ThreadPoolExecutor
import pytest

@pytest.mark.parametrize("number", range(20))
def test_sum(number):
    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(abs, range(number))) != 21
""")
with contextlib.redirect_stdout(io.StringIO()) as report:
    status = pytest.main(["-q", "-n", "2", "-p", "no:anyio", "test_sample.py"])
summary = report.getvalue().splitlines()[-1].partition(" in ")[0]
assert summary == "1 failed, 19 passed", report.getvalue()
print(int(status), summary)
