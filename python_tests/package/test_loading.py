"""How the package finds its library, and what it says when it cannot."""

import re
import shutil
import sys

import pytest
from children import LIBRARY, ROOT, output_of, run, run_code

WHICH = "import pythread; print(pythread.library_path())"


@pytest.fixture
def other_copy(tmp_path):
    return shutil.copy(LIBRARY, tmp_path / "copy.so")


def refusal(code="import pythread", **environment):
    last_line = run_code(sys.executable, code, **environment).stderr.splitlines()[-1]
    assert last_line.startswith("ImportError: ")
    return last_line


def compile_library(folder, source):
    (folder / "other.c").write_text(source)
    output_of(run("cc", "-shared", "-fPIC", "-o", "other.so", "other.c", cwd=folder))
    return folder / "other.so"


def test_a_checkout_uses_its_build():
    assert output_of(run_code(sys.executable, WHICH)) == str(LIBRARY)


def test_the_variable_chooses_the_library(other_copy):
    assert output_of(run_code(sys.executable, WHICH, PYTHREAD_LIBRARY=other_copy)) == str(
        other_copy
    )


def test_a_preloaded_copy_wins(other_copy):
    code = WHICH + "; print(pythread.Event().wait(0.001))"
    result = run_code(sys.executable, code, LD_PRELOAD=other_copy, PYTHREAD_LIBRARY=LIBRARY)
    assert output_of(result).split() == [str(other_copy), "False"]


def test_the_version_is_the_headers():
    version = re.search(r'PYTHREAD_VERSION "(.*)"', (ROOT / "pythread.h").read_text())[1]
    code = "import pythread; print(pythread.__version__)"
    assert output_of(run_code(sys.executable, code)) == version


def test_a_missing_library_says_what_to_do(tmp_path):
    assert "or unset it" in refusal(PYTHREAD_LIBRARY=tmp_path / "absent.so")
    shutil.copytree(ROOT / "python", tmp_path / "python")
    assert "Reinstall" in refusal(PYTHONPATH=tmp_path / "python")
    shutil.copy(ROOT / "pythread.h", tmp_path)
    assert f"Run `make` in {tmp_path}" in refusal(PYTHONPATH=tmp_path / "python")


def test_a_wrong_library_is_refused(tmp_path):
    assert "cannot load" in refusal(PYTHREAD_LIBRARY=__file__)
    stranger = compile_library(tmp_path, "int unrelated;")
    assert "is not libpythread" in refusal(PYTHREAD_LIBRARY=stranger)
    source = 'int pythread_py_bind; const char *pythread_version(void) { return "0.9 (direct)"; }'
    assert "is version 0.9" in refusal(PYTHREAD_LIBRARY=compile_library(tmp_path, source))
