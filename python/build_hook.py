"""Builds the library and the command into the wheel. pyproject.toml names this hook."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "libpythread.so.1"


class GoBuildHook(BuildHookInterface):  # type: ignore[misc,type-arg,unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if sys.platform != "linux":
            sys.exit(f"libpythread: the Python package is for Linux, and this is {sys.platform}.")
        if not shutil.which("go"):
            sys.exit(
                "libpythread: building from source needs Go, and there is no go command on PATH. "
                "Install it from https://go.dev/dl/, or install a wheel, which needs no Go."
            )
        if version == "editable":
            self._build_library(Path(self.root, "build", LIBRARY))  # where a checkout has it
            return

        self._scratch = tempfile.TemporaryDirectory()
        library, command = Path(self._scratch.name, LIBRARY), Path(self._scratch.name, "pythread")
        self._build_library(library)
        self._go("build", "-trimpath", "-buildvcs=false", "-o", command, "./cmd/pythread")
        build_data["force_include"].update(
            {
                str(library): f"pythread/{LIBRARY}",
                str(command): "pythread/bin/pythread",
                "pythread.h": "pythread/include/pythread.h",
                "pythread_sync.h": "pythread/include/pythread_sync.h",
            }
        )
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")

    def _build_library(self, output: Path) -> None:
        hosted = ["-hosted"] if os.environ.get("PYTHREAD_BUILD") == "hosted" else []
        self._go("run", "./internal/build", *hosted, "-o", output)

    def _go(self, *arguments: str | Path) -> None:
        environment = {**os.environ, "CGO_ENABLED": "1"}
        if subprocess.run(["go", *arguments], cwd=self.root, env=environment).returncode:
            sys.exit("libpythread: the Go build failed, for the reason above.")
