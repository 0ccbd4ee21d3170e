"""Starts the `pythread` command that the package ships.

It stands outside the package because importing that loads the library, and the command must work
where that fails.
"""

from __future__ import annotations

import os
import signal
import sys


def _original_environment() -> dict[bytes, bytes]:
    """The environment as it was before Python, in the C locale, added LC_CTYPE to it."""
    try:
        with open("/proc/self/environ", "rb") as file:
            entries = [entry.partition(b"=") for entry in file.read().split(b"\0")]
    except OSError:
        return dict(os.environb)
    return {name: value for name, equals, value in entries if name and equals}


def main() -> None:
    """Become the command."""
    command = os.path.join(os.path.dirname(os.path.abspath(__file__)), "pythread/bin/pythread")
    # Python ignores these two, and the user's program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    try:
        os.execve(command, [command, *sys.argv[1:]], _original_environment())
    except OSError as error:
        sys.exit(
            f"pythread: cannot run {command}: {error.strerror}. Reinstall the libpythread "
            "package; in a checkout, run `make` and use build/pythread."
        )
