"""`python -m pythread` becomes the `pythread` command that was installed with this package."""

from __future__ import annotations

import os
import signal
import sys

_PACKAGE = os.path.dirname(os.path.abspath(__file__))


def _command() -> str:
    site_packages = os.path.dirname(_PACKAGE)
    checkout = os.path.dirname(site_packages)
    if os.path.isfile(os.path.join(checkout, "pythread.h")):
        return os.path.join(checkout, "build/pythread")
    in_target = os.path.join(site_packages, "bin/pythread")  # after pip install --target
    if os.path.isfile(in_target):
        return in_target
    return os.path.normpath(os.path.join(site_packages, "../../../bin/pythread"))


def _original_environment() -> dict[bytes, bytes]:
    """The environment as it was before Python, in the C locale, added LC_CTYPE to it."""
    try:
        with open("/proc/self/environ", "rb") as file:
            entries = [entry.partition(b"=") for entry in file.read().split(b"\0")]
    except OSError:
        return dict(os.environb)
    return {name: value for name, equals, value in entries if name and equals}


def main() -> None:
    command = _command()
    # Python ignores these two, and the user's program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    try:
        os.execve(command, [command, *sys.argv[1:]], _original_environment())
    except OSError as error:
        sys.exit(
            f"pythread: cannot run {command}: {error.strerror}. "
            "Reinstall the libpythread package; in a checkout, run `make`."
        )


if __name__ == "__main__":
    main()
