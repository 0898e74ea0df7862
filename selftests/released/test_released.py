# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each release against today's library and dpectl, on sim:."""
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from released_rig import BUILD, TOP, new, old, output, pairings, python

SINCE = "1.0.0"
PRODUCT = "-8 24\n-52 68\n"

FAULTS = [
    "program-sigma=0.05", "read-sigma=0.03", "stuck-low=0.02,stuck-high=0.01",
    "l1-errors=3", "hamming-errors=2",
    "levels=16,dac-bits=2,program-sigma=0.01,read-sigma=0.01,stuck-low=0.01",
    "levels=5,rows=48,cols=40,adc-bits=7,program-sigma=0.03",
]
CODES = ["none", "parity", "sec", "secded", "dec", "dected", "recursive:tau=2",
         "berlekamp:tau=2", "l1:tau=3", "hamming:tau=2", "hamming:tau=1,rho=2"]

RANDOM = np.random.default_rng(1)
W = RANDOM.integers(-128, 128, (200, 50))
X = RANDOM.integers(-128, 128, (20, 200))


@pytest.fixture(autouse=True)
def operands(scratch: None) -> None:
    np.save("w.npy", W)
    np.save("x.npy", X)


def matrix(text: str) -> Any:
    return [list(map(int, line.split())) for line in text.splitlines()]


def test_its_example_as_a_binary(release: Path) -> None:
    program, libraries = release / "build/multiply", BUILD / "lib"
    assert f"{libraries}/libdpe.so" in output("ldd", program,
                                              LD_LIBRARY_PATH=libraries)
    for device in "sim:", "sim:l1-errors=2", "sim:stuck-high=0.01,levels=16":
        assert output(program, device, LD_LIBRARY_PATH=libraries) == PRODUCT


def test_its_examples_as_source(release: Path) -> None:
    for source in release.glob("tools/examples/*.c"):
        output("cc", "-Wall", "-Werror", f"-I{TOP}/include", source,
               f"-L{BUILD}/lib", "-ldpe", "-luring", "-o", source.stem)
    assert output("./multiply", "sim:l1-errors=2",
                  LD_LIBRARY_PATH=BUILD / "lib") == PRODUCT


def test_its_python_example_on_either_package(release: Path) -> None:
    for tree in release, TOP:
        assert output(sys.executable, release / "tools/examples/multiply.py",
                      "sim:l1-errors=2",
                      PYTHONPATH=tree / "lib/python") == PRODUCT


def test_its_python_package_passes_its_own_tests(release: Path) -> None:
    said = output(sys.executable, "-m", "pytest", "-q", "-p",
                  "no:cacheprovider",
                  release / "selftests/python/test_package.py",
                  PYTHONPATH=release / "lib/python")
    assert re.search(r"^\d+ passed in", said, re.MULTILINE), said


@pytest.mark.parametrize("faults", FAULTS)
def test_a_seeded_unprotected_run(release: Path, faults: str) -> None:
    results = []
    for seed in 1, 7:
        words = f"-d sim:seed={seed},{faults} matmul w.npy x.npy --unprotected"
        results.append(matrix(old(release, words)))
        assert matrix(new(words)) == results[-1]
    assert (X @ W).tolist() != results[0] != results[1]


def test_a_seeded_run_with_injected_faults(release: Path) -> None:
    script = """if True:
        import dpe, numpy as np
        device = dpe.open("sim:seed=3,program-sigma=0.02,drift=0.02")
        w = device.upload(np.load("w.npy"), code="none", readback=False)
        for change in (lambda: None, lambda: device.advance_clock(1000),
                       lambda: device.inject(read_sigma=0.02)):
            change()
            y = w.multiply(np.load("x.npy"), recover=False, verify=False)
            print(y.tolist())
    """
    results = [python(*pair, "-c", script) for pair in pairings(release)]
    assert len(set(results)) == 1
    assert len(set(results[0].splitlines())) == 3


@pytest.mark.parametrize("code", CODES)
def test_rows_that_it_encoded(release: Path, code: str) -> None:
    for levels in (16,) if code.startswith("berlekamp") else (2, 4, 16):
        data, inputs = W[:9, :12] % levels, X[:5, :9] % 2
        np.save("data.npy", data)
        np.save("inputs.npy", inputs)
        coding = f"--code {code} --levels {levels}"
        old(release, f"encode {coding} data.npy -o cells.npy")
        cells = np.load("cells.npy")
        assert matrix(new(f"encode {coding} data.npy")) == cells.tolist()

        errors = int(code not in ("none", "parity"))
        reads = inputs @ cells
        reads[:, 3] += errors
        np.save("reads.npy", reads)
        for words in (f"decode {coding} reads.npy",
                      f"-d sim:levels={levels},l1-errors={errors} matmul "
                      f"cells.npy inputs.npy --encoded --code {code} "
                      "--recover off --verify off"):
            assert matrix(new(words)) == (inputs @ data).tolist(), words


def test_a_protected_run_and_its_files(release: Path) -> None:
    np.save("real.npy", W / 37)
    for weights in "w.npy", "real.npy --quantize 6":
        for name in "y.npy", "y.csv", "y.mtx":
            words = ("-d sim:program-sigma=0.007,stuck-low=0.001 matmul "
                     f"{weights} x.npy -o")
            old(release, f"{words} old-{name}")
            new(f"{words} {name}")
            assert Path(name).read_bytes() == Path(f"old-{name}").read_bytes()


def fields(value: Any, path: str = "") -> set[str]:
    if isinstance(value, dict):
        return {field for key in value
                for field in fields(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {path + "[]"}.union(*(fields(v, path + "[]") for v in value))
    kind = "number" if type(value) in (int, float) else type(value).__name__
    return {f"{path}: {kind}"}


@pytest.mark.parametrize("words", [
    "info", "codes", "stats", "list", "scrub", "matmul w.npy x.npy",
    "upload w.npy --name w", "inject shorts=0.1", "plan w.npy x.npy",
    "sweep w.npy x.npy --vary l1-errors=0,1 --code dected"])
def test_json_keeps_its_fields(release: Path, words: str) -> None:
    words = f"-d sim: --json {words}"
    assert fields(json.loads(old(release, words))) <= fields(
        json.loads(new(words)))


def test_dpectl_keeps_its_commands_and_options(release: Path) -> None:
    commands = re.findall(
        r"COMMAND\((\w+)\)",
        (release / "tools/dpectl/commands.def").read_text())
    assert "matmul" in commands
    for command in "", *commands:
        before, after = (set(re.findall(r"(?<=\s)--?[a-z][a-z-]*", text))
                         for text in (old(release, f"{command} --help"),
                                      new(f"{command} --help")))
        assert before <= after, command


def test_a_clone_without_the_release_says_so(tmp_path: Path) -> None:
    for part in "selftests/released", "tools/setup":
        shutil.copytree(TOP / part, tmp_path / part)
    output("git", "init", "-q", tmp_path)
    run = subprocess.run([tmp_path / "selftests/released/prepare",
                          tmp_path / "out"], capture_output=True, text=True)
    assert run.returncode and "this clone lacks commit c1ef068" in run.stderr
