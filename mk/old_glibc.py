"""Writes a C compiler whose programs run on an old glibc: `old_glibc.py MACHINE VERSION FOLDER`.

FOLDER/cc is GCC, given the headers and the link stubs of that glibc, which Zig can generate. Zig's
own compiler and linker are not used, so a wheel holds the code that the tests and benchmarks saw.
"""

from __future__ import annotations

import importlib.metadata
import os
import platform
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ZIG = Path(str(importlib.metadata.distribution("ziglang").locate_file("ziglang")))

# Functions that a newer glibc has in libc itself are in these, and the code names neither.
LIBC_SCRIPT = "GROUP(libc.so.6 libc_nonshared.a AS_NEEDED(libpthread.so.0 libdl.so.2 libld.so.2))\n"


def zig_cc(target: str, *arguments: str | Path) -> str:
    """Compile an empty program, and return what Zig says of its steps."""
    return subprocess.run(
        [ZIG / "zig", "cc", "-target", target, "-O2", "-x", "c", "-", *arguments],
        input="int main(void) { return 0; }",
        env={**os.environ, "ZIG_VERBOSE_LINK": "1"},
        cwd="/",  # Zig prints paths from here
        capture_output=True,
        text=True,
        check=True,
    ).stderr


def header_folders(target: str) -> list[Path]:
    listed = (Path("/", line.strip()) for line in zig_cc(target, "-E", "-v").splitlines())
    folders = [folder for folder in listed if folder.parent == ZIG / "lib/libc/include"]
    if not folders:
        sys.exit(f"Zig named no headers for {target}")
    return folders


def copy_libraries(target: str, folder: Path) -> None:
    link_command = zig_cc(target, "-fPIE", "-pie", "-o", folder / "empty").splitlines()[-1]
    inputs = {Path(word).name: Path("/", word) for word in link_command.split()}
    for name in "libc.so.6", "libpthread.so.0", "libdl.so.2", "libld.so.2", "libc_nonshared.a":
        shutil.copy(inputs[name], folder)
    for name in "Scrt1.o", "crt1.o":
        shutil.copy(inputs["Scrt1.o"], folder / name)
    (folder / "libc.so").write_text(LIBC_SCRIPT)
    (folder / "libpthread.so").write_text("INPUT(libpthread.so.0)\n")
    (folder / "libdl.so").write_text("INPUT(libdl.so.2)\n")


def main(machine: str, version: str, folder: Path) -> None:
    target = f"{machine}-linux-gnu.{version}"
    gcc = "gcc" if machine == platform.machine() else f"{machine}-linux-gnu-gcc"
    if not shutil.which(gcc):
        sys.exit(f"{gcc} was not found. On Debian: apt-get install $(make -s dist-packages)")
    folder.mkdir(parents=True, exist_ok=True)
    copy_libraries(target, folder)

    own_headers = subprocess.check_output([gcc, "-print-file-name=include"], text=True).strip()
    command = [gcc, "-nostdinc", f"-D__GLIBC_MINOR__={version.split('.')[1]}"]
    command += [f"-isystem{each}" for each in (own_headers, *header_folders(target))]
    # Without defs, a function that this glibc lacks would fail only when the library is loaded.
    command += [f"-B{folder}", f"-L{folder}", "-Wl,-z,defs"]
    (folder / "cc").write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
    (folder / "cc").chmod(0o755)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]).resolve())
