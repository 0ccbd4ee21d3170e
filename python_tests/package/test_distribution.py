"""Each way to install gives a working package and command, outside the checkout."""

import platform
import shutil
import sys
import zipfile

import pytest
from children import ROOT, SUPPORTED, output_of, run

BUILD_SECONDS = 600
pytestmark = pytest.mark.timeout(BUILD_SECONDS + 60, method="thread")

USE = """
import os, pythread, queue
with pythread.install():
    box = queue.Queue()
pythread.start_new_thread(box.put, (pythread.library_path(),))
print(os.path.realpath(box.get()))
"""


def pip(*arguments, python=sys.executable, **environment):
    command = (sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check")
    return run(*command, *arguments, timeout=BUILD_SECONDS, **environment)


def install_and_use(source, folder, python=sys.executable, **environment):
    output_of(run(python, "-m", "venv", "--without-pip", folder))
    python = folder / "bin" / "python"
    result = pip("install", source, python=python, **environment)
    assert result.returncode == 0, result.stdout + result.stderr

    assert output_of(run(python, "-c", USE, cwd=folder, PATH="")).startswith(str(folder))
    result = run(folder / "bin" / "pythread", "run", "--", python, "-c", USE, cwd=folder, PATH="")
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith(str(folder))


def pytest_generate_tests(metafunc):
    long_form = metafunc.config.getoption("--all-interpreters")
    if "python" in metafunc.fixturenames:
        chosen = SUPPORTED if long_form else SUPPORTED[:1]
        metafunc.parametrize("python", chosen, ids=str)
    if "source" in metafunc.fixturenames:
        metafunc.parametrize("source", ["folder", "git", "sdist"] if long_form else ["git"])


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    result = pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    assert result.returncode == 0, result.stdout + result.stderr
    (built,) = folder.iterdir()
    return built


def test_the_wheel_fits_every_python_of_one_platform_and_is_typed(wheel):
    assert wheel.name.endswith(f"-py3-none-linux_{platform.machine()}.whl")
    with zipfile.ZipFile(wheel) as archive:
        extras = {"py.typed", "_native.pyi", "include/pythread.h", "include/pythread_sync.h"}
        assert {f"pythread/{name}" for name in extras} <= set(archive.namelist())


def test_the_wheel_needs_no_toolchain(wheel, python, tmp_path):
    install_and_use(wheel, tmp_path / "a venv", python.path, PATH="")


def test_the_launcher_leaves_no_trace_of_python(wheel, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        archive.extract("_pythread_command.py", tmp_path)
    launch = (sys.executable, "-c", "import _pythread_command as m; m.main()")
    assert "Reinstall" in run(*launch, cwd=tmp_path).stderr

    (tmp_path / "pythread/bin").mkdir(parents=True)
    stand_in = shutil.copy(shutil.which("grep"), tmp_path / "pythread/bin/pythread")
    ask = ("-aohE", "SigIgn.*|LC_CTYPE=[[:print:]]*", "/proc/self/status", "/proc/self/environ")
    seen = [run("env", "-i", *command, *ask, cwd=tmp_path) for command in (launch, [stand_in])]
    assert output_of(seen[0]) == output_of(seen[1])


def test_installing_from_source(source, tmp_path):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this tree is not a git checkout")
    if source == "sdist":
        tools = tmp_path / "tools"
        assert pip("install", "--target", tools, "hatchling").returncode == 0
        build = (sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path)
        assert run(*build, cwd=ROOT, PYTHONPATH=tools).returncode == 0
    places = {"folder": [ROOT], "git": [f"git+{ROOT.as_uri()}"], "sdist": tmp_path.glob("*.tar.gz")}
    (place,) = places[source]
    install_and_use(place, tmp_path / "venv")


def test_building_without_go_says_what_to_do(tmp_path):
    result = pip("wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT, PATH="")
    assert result.returncode != 0
    assert "Install it from https://go.dev/dl/" in result.stdout + result.stderr
