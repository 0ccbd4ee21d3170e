"""docs/tool.md names all that the command has, and nothing that it lacks."""

import re

import pytest
from tooling import ROOT, pythread

PAGE = (ROOT / "docs/tool.md").read_text()
SOURCES = ROOT / "cmd/pythread"


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)(?=^#+ |\Z)", PAGE, re.M | re.S)[1]


def first_column(text):
    """Of the rows below each table's heading."""
    without_headings = re.sub(r"^\|.*\n\| ---.*\n", "", text, flags=re.M)
    return [cell.strip("`") for cell in re.findall(r"^\| (.+?) \|", without_headings, re.M)]


def found_in(pattern, *paths):
    product = (path for path in paths if not path.name.endswith("_test.go"))
    return {each for path in product for each in re.findall(pattern, path.read_text())}


def commands():
    return re.findall(r"^  ([a-z]+)  ", pythread("--help").stdout, re.M)


def test_the_commands():
    assert sorted(re.findall(r"^\| \[`(\w+)`\]", PAGE, re.M)) == commands()


@pytest.mark.parametrize("command", commands())
def test_the_usage_and_the_options(command):
    text = pythread(command, "--help").stdout
    usage = re.search(r"^Usage: (.*)", text, re.M)[1]
    assert f"```\n{usage}\n```" in section(command)
    options = re.findall(r"^ {6}(--\S+(?: [A-Z]+)?)  ", text, re.M)
    assert sorted(first_column(section(command))) == sorted(options)


def test_the_statuses():
    statuses = found_in(r"\bstatus[A-Z]\w* += (\d+)", *SOURCES.glob("*.go"))
    assert first_column(section("Exit statuses")) == sorted(statuses, key=int)


def test_the_environment_variables():
    used = found_in(r'"(PYTHREAD_[A-Z]+|NO_COLOR)"', *SOURCES.rglob("*.go"))
    assert set(re.findall(r"PYTHREAD_[A-Z]+|NO_COLOR", section("Environment variables"))) == used


def test_the_policies():
    offered = [pythread("__complete", "run", option, "").stdout for option in ("--gil", "--policy")]
    assert first_column(section("Policies")) == re.findall(r"^\w+", "".join(offered), re.M)


@pytest.mark.parametrize(
    "title, source",
    [("A comparison", "compare.go"), ("The explanation of a hang", "internal/hang/report.go")],
)
def test_the_fields_of_the_json(title, source):
    fields = found_in(r'json:"(\w+)', SOURCES / source)
    named = set(re.findall(r"`(\w+)`", section(title)))
    assert fields and fields <= named
    # The other words in code type are values, which the source has as strings.
    assert named - fields <= found_in(r'"(\w+)"', *SOURCES.rglob("*.go"))
