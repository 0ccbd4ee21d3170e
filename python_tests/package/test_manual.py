"""The manual names all that the package offers. python_tests/docs runs its examples."""

import re

import pytest
from children import ROOT, output_of, run_code

MANUAL = (ROOT / "docs/python.md").read_text()

pytestmark = pytest.mark.pythons("3.14")


def test_every_public_name_is_in_it(python):
    names = output_of(run_code(python, "import pythread; print(*pythread.__all__)")).split()
    assert "Lock" in names
    assert [name for name in names if not re.search(rf"`(pythread\.)?{name}\b", MANUAL)] == []
