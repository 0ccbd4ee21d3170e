"""Reads the project's Markdown files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_FENCED = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    note: str  # the HTML comment on the line above it, if there is one


@dataclass(frozen=True)
class Page:
    path: Path

    def __str__(self) -> str:
        return str(self.path.relative_to(ROOT))

    def blocks(self) -> list[Block]:
        found = _FENCED.findall(self.path.read_text())
        return [Block(language, text, note) for note, language, text in found]

    def prose(self) -> str:
        return _FENCED.sub("", self.path.read_text())

    def code_spans(self) -> list[str]:
        return [span.replace("\n", " ") for span in re.findall(r"`([^`]+)`", self.prose())]

    def links(self) -> list[str]:
        return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]+`", "", self.prose()))

    def anchors(self) -> set[str]:
        """As GitHub makes them from the headings."""
        headings = re.findall(r"^#+ (.*)", self.prose(), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


PAGES = [
    Page(path)
    for pattern in ("*.md", "docs/*.md", "*_tests/*.md")
    for path in sorted(ROOT.glob(pattern))
]
README = Page(ROOT / "README.md")
