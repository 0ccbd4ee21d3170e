"""Does what a page tells its reader to do, in a folder of its own.

| on the page | what happens |
| --- | --- |
| a `console` block | Each command runs, and must print what the page shows: see `as_pattern`. |
| the same, below the comment `TIMING` | Each must succeed, but only its first line must match. |
| a `sh` block | It must succeed. |
| a `python` block | It must succeed, and stays in the folder if its first line is `# NAME.py`. |
| `pythread ... -- python ...` in the text | It must succeed, unless it has a PLACEHOLDER. |
"""

from __future__ import annotations

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from pages import Block

TIMING = "This output depends on timing."
CUT = "..."
# As the last line of a command's output, it says that the command does not end by itself.
CTRL_C = "^C"
GREETING = re.compile(r"^pythread: .* runs with the library .*\n", re.M)

# What a piece of the page stands for in the real output. All else stands for itself.
NUMBER = r"(?!\b0\b(?!\.\d))\d+(?:\.\d+)?"  # but not a plain 0
WILDCARDS = {"cut": r".*?", "space": r"\s+", "number": NUMBER}
PIECES = re.compile(
    rf"examples/\S+:\d+|(?P<cut>\s*{re.escape(CUT)}\s*)|(?P<space>\s+)|(?P<number>{NUMBER})|."
)


def as_pattern(shown: str) -> re.Pattern[str]:
    """Numbers and spaces may differ, but not the line numbers of examples. `...` is any text."""
    pieces = PIECES.finditer(shown.strip())
    parts = (WILDCARDS.get(piece.lastgroup, re.escape(piece[0])) for piece in pieces)
    return re.compile("".join(parts), re.S)


def matches(shown: str, printed: str) -> bool:
    """A page may leave out the line in which the tool names its policies."""
    pattern = as_pattern(shown)
    return any(pattern.fullmatch(text.strip()) for text in (printed, GREETING.sub("", printed)))


class Reader:
    def __init__(self, folder: Path, environment: dict[str, str], patience: float = 60) -> None:
        self.folder = folder
        self.environment = environment
        self.patience = patience
        self.status = 0

    def follow(self, block: Block) -> None:
        if block.language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.text, re.M):
                self.compare(command, shown, timing=block.note == TIMING)
        elif block.language == "sh":
            self.succeed(f"set -e\n{block.text}")
        elif block.language == "python":
            named = re.match(r"# (\w+\.py)\n", block.text)
            name = named[1] if named else "example.py"
            (self.folder / name).write_text(block.text)
            self.succeed(f"python {name}")

    def compare(self, command: str, shown: str, timing: bool) -> None:
        if shown.endswith(f"{CTRL_C}\n"):
            shown = shown.removesuffix(f"{CTRL_C}\n")
            printed = self.run(command, until=shown)
        elif timing:
            first_line = next(line for line in shown.splitlines() if line != CUT)
            shown = f"{CUT}\n{first_line}\n{CUT}"
            printed = self.succeed(command)
        else:
            printed = self.run(command) if shown else self.succeed(command)
        assert matches(shown, printed), f"$ {command}\n{printed}\nBut the page shows:\n{shown}"

    def succeed(self, command: str) -> str:
        printed = self.run(command)
        assert self.status == 0, f"$ {command}\n{printed}\nIts status was {self.status}."
        return printed

    def run(self, command: str, until: str | None = None) -> str:
        """Returns both streams, once the command has ended or has printed `until`."""
        with tempfile.NamedTemporaryFile() as output:
            shell = subprocess.Popen(
                ["bash", "-c", f"(exit {self.status}); {command}"],  # for the sake of echo $?
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
            printed, deadline = Path(output.name).read_text, time.monotonic() + self.patience
            try:
                while shell.poll() is None and not (until and matches(until, printed())):
                    assert time.monotonic() < deadline, f"$ {command}\n{printed()}\nIt did not end."
                    time.sleep(0.02)
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(shell.pid, signal.SIGKILL)
                self.status = shell.wait() % 256
            return printed()
