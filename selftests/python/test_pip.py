# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""pip makes a package that works by itself, with nothing to download."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = """
import dpe
print([5, 6] @ dpe.open("sim:l1-errors=2").upload([[1, -2], [3, 4]]))
print(dpe._libdpe.lib._name.startswith(dpe.__path__[0]), dpe.__version__)
"""


def test_install_from_a_git_url(tmp_path):
    clone, python = tmp_path / "clone", tmp_path / "venv/bin/python"
    # Without the optimizer the library builds several times as fast.
    env = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "CFLAGS": "-O0"}

    def run(*command, cwd=tmp_path):
        return subprocess.run(command, cwd=cwd, env=env, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    for name in ("include", "lib"):
        shutil.copytree(ROOT / name, clone / name)
    for name in ("pyproject.toml", "Makefile", "VERSION"):
        shutil.copy(ROOT / name, clone)
    run("sh", "-c", "git init -q && git add . && git -c user.name=test "
        "-c user.email=test commit -qm test", cwd=clone)
    run(sys.executable, "-m", "venv", "--system-site-packages",
        "--without-pip", "venv")
    run(python, "-m", "pip", "install", "--no-index", "git+" + clone.as_uri())
    shutil.rmtree(clone)
    assert run(python, "-c", PROGRAM).splitlines() == [
        "[23 14]", "True " + (ROOT / "VERSION").read_text().strip()]


def test_a_missing_compiler_is_named(tmp_path):
    run = subprocess.run(
        [sys.executable, "-Bc", "import dpe_backend; "
         f"dpe_backend.build_wheel({str(tmp_path)!r})"],
        env={"PYTHONPATH": "lib/python/backend", "CC": str(tmp_path / "cc")},
        cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 1 and "needs a C compiler" in run.stderr
