# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The provider as users get it: from pip, and from make install."""
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ["DPE_BUILD"])
FILES = BUILD / "tests/onnx/files"
USE = f"""
import dpe.onnx, numpy as np
x, y = (np.loadtxt("{FILES}/mlp." + kind, "f4", ndmin=2).T for kind in "xy")
session = dpe.onnx.session("{FILES}/mlp.onnx", "sim:cell=pcm")
assert np.array_equal(session.run(None, dict(x=x))[0], y)
print(dpe.onnx.report(session))
"""


def run(*command, **options):
    env = {name: value for name, value in os.environ.items()
           if name not in ("PYTHONPATH", "DPE_LIBRARY", "LD_LIBRARY_PATH")}
    return subprocess.run(command, env=env, check=True, text=True,
                          stdout=subprocess.PIPE, **options).stdout


@pytest.mark.parametrize("flags", [[], ["-e"]], ids=["plain", "editable"])
def test_pip_with_the_extra(tmp_path, flags):
    run("git", "clone", "-q", ROOT, tmp_path / "dpe")
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    run(tmp_path / "venv/bin/pip", "install", *flags, ".[onnx]",
        cwd=tmp_path / "dpe")
    assert "share 100.0%" in run(tmp_path / "venv/bin/python", "-c", USE)


def test_make_install_serves_the_example(tmp_path):
    runtime, usr = os.environ["LD_LIBRARY_PATH"], tmp_path / "usr"
    make = "make", "-C", ROOT, f"B={os.path.relpath(BUILD, ROOT)}"
    run(*make, "install", f"PREFIX={usr}")
    run("cc", ROOT / "tools/examples/onnx.c", f"-I{BUILD}/ort-headers",
        f"-I{usr}/include/dpe", f"-L{usr}/lib", "-ldpe_onnx",
        f"{runtime}/libonnxruntime.so.1", f"-Wl,-rpath,{usr}/lib:{runtime}",
        "-o", tmp_path / "example")
    assert (FILES / "mlp.y").read_text() == run(
        tmp_path / "example", FILES / "mlp.onnx", "sim:",
        input=(FILES / "mlp.x").read_text())
    run(*make, "uninstall", f"PREFIX={usr}")
    assert not [path for path in usr.rglob("*") if path.is_file()]
