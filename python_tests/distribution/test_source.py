"""Each way to install from source gives a working package and command."""

import platform
import shutil
import sys
import zipfile

import pytest
from installed import APP, BUILD_SECONDS, ROOT, assert_works, in_new_environment, output, pip, run

pytestmark = pytest.mark.timeout(BUILD_SECONDS + 60, method="thread")


def pytest_generate_tests(metafunc):
    if "source" in metafunc.fixturenames:
        long_form = metafunc.config.getoption("--all-interpreters")
        metafunc.parametrize("source", ["git", "sdist", "editable"] if long_form else ["git"])


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    output(*pip(), "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    (built,) = folder.iterdir()
    return built


def test_the_wheel_fits_every_python_of_one_platform_and_is_typed(wheel):
    assert wheel.name.endswith(f"-py3-none-linux_{platform.machine()}.whl")
    with zipfile.ZipFile(wheel) as archive:
        extras = {"py.typed", "_native.pyi", "include/pythread.h", "include/pythread_sync.h"}
        assert {f"pythread/{name}" for name in extras} <= set(archive.namelist())


def test_the_wheel_needs_no_toolchain(wheel, tmp_path):
    assert_works(in_new_environment(tmp_path / "a venv", wheel, PATH=""))


def test_the_wheel_works_from_a_target_folder(wheel, tmp_path):
    output(*pip(), "install", "--target", tmp_path, wheel)
    for command in [tmp_path / "bin/pythread"], [sys.executable, "-m", "pythread"]:
        used = output(*command, "run", sys.executable, "-c", APP, PYTHONPATH=tmp_path)
        assert used == str(tmp_path / "pythread/libpythread.so.1")


def test_the_module_leaves_no_trace_of_python(wheel, tmp_path):
    output(*pip(), "install", "--target", tmp_path, wheel)
    module, command = (sys.executable, "-m", "pythread"), tmp_path / "bin/pythread"
    command.unlink()
    assert "Reinstall" in run(*module, cwd=tmp_path).stderr

    shutil.copy(shutil.which("grep"), command)
    ask = ("-aohE", "SigIgn.*|LC_CTYPE=[[:print:]]*", "/proc/self/status", "/proc/self/environ")
    seen = [output("env", "-i", *start, *ask, cwd=tmp_path) for start in (module, [command])]
    assert seen[0] == seen[1]


def sdist_in(folder):
    tools = folder / "tools"
    output(*pip(), "install", "--target", tools, "hatchling")
    build = (sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", folder)
    output(*build, cwd=ROOT, PYTHONPATH=tools)
    (sdist,) = folder.glob("*.tar.gz")
    return sdist


def test_installing_from_source(source, tmp_path):
    if source == "git":
        if not (ROOT / ".git").exists():
            pytest.skip("this tree is not a git checkout")
        assert_works(in_new_environment(tmp_path / "venv", f"git+{ROOT.as_uri()}"))
    elif source == "sdist":
        assert_works(in_new_environment(tmp_path / "venv", sdist_in(tmp_path)))
    else:
        shutil.unpack_archive(sdist_in(tmp_path), tmp_path / "copy")
        (copy,) = (tmp_path / "copy").iterdir()
        environment = in_new_environment(tmp_path / "venv", "--editable", copy)
        assert_works(environment, library=copy / "build/libpythread.so.1")


def test_building_without_go_says_what_to_do(tmp_path):
    done = run(*pip(), "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT, PATH="")
    assert done.returncode != 0
    assert "Install it from https://go.dev/dl/" in done.stdout + done.stderr
