"""Builds the library and the command into the wheel. pyproject.toml names this hook.

As for the go command, CC names the C compiler, and GOARCH another processor to build for.
"""

from __future__ import annotations

import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "libpythread.so.1"
HEADERS = ("pythread.h", "pythread_sync.h")
# Go's name for each supported processor, and Linux's.
MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}


class GoBuildHook(BuildHookInterface):  # type: ignore[misc,type-arg,unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if sys.platform != "linux":
            sys.exit(f"libpythread: the Python package is for Linux, and this is {sys.platform}.")
        if not shutil.which("go"):
            sys.exit(
                "libpythread: building from source needs Go, and there is no go command on PATH. "
                "Install it from https://go.dev/dl/, or install a wheel, which needs no Go."
            )
        self._scratch = tempfile.TemporaryDirectory()
        # The command is installed as it is: a launcher in Python would slow every start.
        script = Path(self._scratch.name, "pythread")
        build_data["shared_scripts"][str(script)] = "pythread"

        if version == "editable":
            built = Path(self.root, "build")  # where a checkout has them
            self._build(built)
            script.write_text(f'#!/bin/sh\nexec {shlex.quote(str(built / "pythread"))} "$@"\n')
            script.chmod(0o755)
            return

        self._build(script.parent)
        files = build_data["force_include"]
        files[str(script.with_name(LIBRARY))] = f"pythread/{LIBRARY}"
        files.update({header: f"pythread/include/{header}" for header in HEADERS})
        machine = MACHINES.get(os.environ.get("GOARCH", ""), platform.machine())
        build_data.update(pure_python=False, tag=f"py3-none-linux_{machine}")

    def _build(self, folder: Path) -> None:
        options = ["-hosted"] if os.environ.get("PYTHREAD_BUILD") == "hosted" else []
        for option, variable in ("-arch", "GOARCH"), ("-cc", "CC"):
            if os.environ.get(variable):
                options += [option, os.environ[variable]]
        # The builder itself runs here, whatever it builds for.
        self._go("run", "./internal/build", *options, "-o", folder / LIBRARY, GOARCH="", CC="")
        self._go(
            "build",
            "-trimpath",
            "-buildvcs=false",
            "-tags=netgo",  # the command resolves no names, so it need not link to libresolv
            f"-ldflags=-s -X main.version={self.metadata.version}",
            f"-o={folder / 'pythread'}",
            "./cmd/pythread",
        )

    def _go(self, *arguments: str | Path, **settings: str) -> None:
        environment = {**os.environ, "CGO_ENABLED": "1", **settings}
        if subprocess.run(["go", *arguments], cwd=self.root, env=environment).returncode:
            sys.exit("libpythread: the Go build failed, for the reason above.")
