"""replay brings a failure back, or says why not."""

import shutil

import pytest
from exploring import PROGRAMS, explore_text, pythread

APP = """
    import os, random, threading
    stock = [1]
    def sell():
        if "CLOSED" in os.environ:
            return
        if len(stock) > 0:
            stock.pop()
    sellers = [threading.Thread(target=sell) for _ in {"a", "b"}]
    for seller in sellers: seller.start()
    for seller in sellers: seller.join()
    print(random.random(), hash("a"))
"""


@pytest.fixture(scope="module")
def explored(python, tmp_path_factory):
    folder = tmp_path_factory.mktemp("explored")
    assert explore_text(python, folder, APP).returncode == 1
    return folder


@pytest.fixture
def app(explored, tmp_path):
    """A copy in another folder, as in a checkout on another machine."""
    return shutil.copytree(explored, tmp_path / "copy")


def replay(folder, *args, **how):
    return pythread("replay", "app.schedule", *args, cwd=folder, **how)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_it_is_the_same_every_time(app, request):
    times = 100 if request.config.getoption("--all-interpreters") else 5
    replays = [replay(app, env={"PADDING": "x" * 7 * n}) for n in range(times)]
    ((status, output, story),) = {(each.returncode, each.stdout, each.stderr) for each in replays}
    assert status == 1 and output and "raises IndexError" in story and "diverged" not in story


def test_it_finds_the_program_from_another_folder(explored, tmp_path):
    assert pythread("replay", explored / "app.schedule", cwd=tmp_path).returncode == 1


def test_a_file_of_version_1_still_replays(python):
    done = pythread("replay", "version-1.schedule", "--", python.path, "stock.py")
    assert done.returncode == 1 and "diverged" not in done.stderr, done.stderr
    assert "raises IndexError" in done.stderr and "has changed" not in done.stderr


def test_other_input_diverges(app):
    done = replay(app, env={"CLOSED": "1"})
    assert done.returncode == 121
    assert "diverged: after app.py:4, Thread-1 (sell) went to app.py:5" in done.stderr
    assert "in the saved run it went to app.py:6" in done.stderr and "look to input" in done.stderr


def test_a_changed_program_diverges(app):
    edit(app / "app.py", "stock.pop()", "stock[-1:] and stock.pop()")
    edit(app / "app.py", "stock = [1]", "stock = [1]\n")
    done = replay(app)
    assert done.returncode == 121
    assert "the run diverged: " in done.stderr and "app.py has changed" in done.stderr


def test_a_change_of_data_alone_changes_only_the_outcome(app):
    edit(app / "app.py", "stock = [1]", "stock = [1, 2]")
    done = replay(app)
    assert done.returncode == 121 and "diverged only in its outcome" in done.stderr
    assert "The saved run raised IndexError at app.py:7" in done.stderr


def test_a_harmless_change_is_mentioned(app):
    edit(app / "app.py", 'hash("a"))', 'hash("a"))  # a comment')
    done = replay(app)
    assert done.returncode == 1 and "app.py has changed" in done.stderr


def test_pdb_opens_at_the_switch_and_at_the_failure(app):
    commands = "p 'before', stock\ncontinue\np 'after', stock\ncontinue\n"
    done = replay(app, "--pdb", input=commands)
    assert done.returncode == 1 and "diverged" not in done.stderr
    assert "('before', [1])" in done.stdout and "('after', [])" in done.stdout


def test_it_holds_under_python_m_pdb(python, app):
    commands = "p 'at the start'\ncontinue\nquit\n"
    done = replay(app, "--", python.path, "-m", "pdb", "app.py", input=commands)
    assert done.returncode == 1 and "'at the start'" in done.stdout, done.stderr


@pytest.mark.parametrize(
    "args, message",
    [
        (["missing"], "cannot read"),
        ([PROGRAMS], "cannot read"),
        (["app.py"], "app.py is not a schedule file"),
        (["half"], "half is damaged"),
        (["app.schedule", "extra"], "replay takes one file"),
        ([], "replay takes one file"),
    ],
)
def test_bad_input(app, args, message):
    whole = (app / "app.schedule").read_bytes()
    (app / "half").write_bytes(whole[: len(whole) // 2])
    done = pythread("replay", *args, cwd=app)
    assert done.returncode == 125 and message in done.stderr and done.stdout == ""
