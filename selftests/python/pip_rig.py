# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A copy of the sources and an empty environment, with nothing to download."""
from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
OFFLINE = "--no-index", "--no-deps", "--no-build-isolation"


class Scratch:
    def __init__(self, folder: Path) -> None:
        self.folder, self.sources = folder, folder / "sources"
        # Without the optimizer the library builds several times as fast.
        self.env = {"PATH": os.environ["PATH"], "HOME": str(folder),
                    "CFLAGS": "-O0", "PYTHONDONTWRITEBYTECODE": "1"}
        for name in "include", "lib":
            shutil.copytree(ROOT / name, self.sources / name)
        for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md",
                     "VERSION"):
            shutil.copy(ROOT / name, self.sources)
        self.run(sys.executable, "-m", "venv", "--system-site-packages",
                 "--without-pip", "venv")

    def run(self, *command: str) -> str:
        return subprocess.run(command, cwd=self.folder, env=self.env,
                              check=True, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT).stdout

    def python(self, *arguments: str) -> str:
        return self.run("venv/bin/python", *arguments)

    def pip(self, command: str, *arguments: str) -> None:
        self.python("-m", "pip", command, *OFFLINE, *arguments)
