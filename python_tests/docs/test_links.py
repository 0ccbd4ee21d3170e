"""What the pages point to exists: files, headings and make's targets."""

import os
import re
import subprocess

import pytest
from pages import PAGES, README, ROOT, Page

each_page = pytest.mark.parametrize("page", PAGES, ids=str)


def make(*arguments):
    alone = {**os.environ, "MAKEFLAGS": ""}
    command = ["make", "--no-print-directory", *arguments]
    return subprocess.run(command, cwd=ROOT, env=alone, capture_output=True, text=True).stdout


def destination(page, link):
    file = link.partition("#")[0]
    return (page.path.parent / file).resolve() if file else page.path


def resolves(page, link):
    path, anchor = destination(page, link), link.partition("#")[2]
    return path.exists() and (not anchor or anchor in Page(path).anchors())


@each_page
def test_links(page):
    local = [link for link in page.links() if not link.startswith("https://")]
    assert [link for link in local if not resolves(page, link)] == []


@each_page
def test_paths_in_the_text(page):
    folders = "|".join(path.name for path in ROOT.iterdir() if path.name not in ("build", "dist"))
    paths = [span for span in page.code_spans() if re.fullmatch(rf"({folders})/[\w./*-]*", span)]
    # CMake's files are installed in a folder of that name.
    ours = [path for path in paths if path != "cmake/pythread/"]
    assert [path for path in ours if not any(ROOT.glob(path.rstrip("/")))] == []


def test_the_readme_leads_to_every_page():
    linked = {destination(README, link) for link in README.links()}
    assert set(ROOT.glob("docs/*.md")) - linked == set()


def test_the_targets_of_make():
    targets = set(re.findall(r"^([\w/.-]+):", make("--print-data-base", "-n", "clean"), re.M))
    named = set()
    for page in PAGES:
        scripts = [block.text for block in page.blocks() if block.language == "sh"]
        for text in scripts + page.code_spans():
            for words in re.findall(r"(?:^|\(|sudo )make((?: [a-z-][\w/.-]*)+)", text, re.M):
                named |= {word for word in words.split() if not word.startswith("-")}
    assert "demo" in named
    assert named - targets == set()


def test_the_readme_names_the_packages_of_the_tests():
    (block,) = (block for block in README.blocks() if "apt-get install" in block.text)
    needed = set(make("-s", "test-packages").split())
    assert needed and needed - set(block.text.split()) == set()
