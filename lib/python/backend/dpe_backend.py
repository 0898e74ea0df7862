# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""pip's build hooks (PEP 517): compile libdpe and put it in the wheel.

NumPy reads the user's files, so the bundled library leaves out the matrix
file readers and the libraries that they need. A C compiler is then enough.
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

VERSION = Path("VERSION").read_text().strip()
# Debian's PyTorch 1.13.1 calls itself 1.13.0a0.
METADATA = f"""\
Metadata-Version: 2.1
Name: dpe
Version: {VERSION}
Summary: Exact integer products on an analog crossbar, or a clear failure
License: GPL-2.0-only OR MIT
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Provides-Extra: torch
Requires-Dist: torch>=1.13.0a0; extra == "torch"
Requires-Dist: tqdm; extra == "torch"
""".encode()
SOURCES = ("ecc", "engine", "engine/*", "text", "crossbar", "crossbar/*",
           "libdpe", "libdpe/cost", "libdpe/search", "libdpe/sim")
CC = shlex.split(os.environ.get("CC") or "cc")
# A fused multiply-add would make samples depend on the CPU.
CFLAGS = ["-O2", *shlex.split(os.environ.get("CFLAGS", "")), "-std=gnu11",
          "-fPIC", "-fno-semantic-interposition", "-ffp-contract=off",
          "-pthread", "-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64", "-Iinclude",
          "-Ilib", f'-DDPE_VERSION="{VERSION}"']


def _predefined_macros() -> str:
    """Also the test that there is a compiler, with its headers."""
    if sys.platform != "linux":
        sys.exit("dpe runs only on Linux")
    try:
        return subprocess.run(
            [*CC, *CFLAGS, "-dM", "-E", "-"], check=True, text=True,
            input="#include <stdlib.h>\n#include <linux/types.h>\n",
            stdout=subprocess.PIPE).stdout
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"dpe needs a C compiler and the C library's headers, and "
                 f"'{CC[0]}' is missing or lacks them. On Debian or Ubuntu: "
                 "apt install gcc libc6-dev")


def _simd_flags(source: Path) -> list[str]:
    """The Makefile's flags for a file named after an instruction set."""
    suffix = source.stem.rpartition("_")[2].upper()
    found = re.search(rf"^{suffix}_FLAGS := (-m.*)$",
                      Path("Makefile").read_text(), re.MULTILINE)
    return found[1].split() if found else []


def _cc(*arguments: str) -> None:
    if subprocess.run([*CC, *CFLAGS, *arguments]).returncode:
        sys.exit("libdpe did not build; the compiler's messages are above")


def _build_library(directory: str) -> bytes:
    x86_64 = "__x86_64__" in _predefined_macros()
    sources = [source for part in SOURCES
               for source in sorted(Path("lib").glob(f"{part}/*.c"))
               if x86_64 or not _simd_flags(source)]

    def compile_one(source: Path) -> str:
        target = os.path.join(directory, "-".join(source.parts) + ".o")
        _cc(*_simd_flags(source), "-c", "-o", target, str(source))
        return target

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        objects = list(pool.map(compile_one, sources))
    library = Path(directory, "libdpe.so")
    # -Bsymbolic keeps it apart from any other libdpe in the process.
    _cc("-shared", "-Wl,-Bsymbolic,-z,defs", "-o", str(library), *objects,
        *shlex.split(os.environ.get("LDFLAGS", "")), "-lm")
    return library.read_bytes()


def _record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest())
    return f"{name},sha256={digest.decode().rstrip('=')},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    tag = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
    info = f"dpe-{VERSION}.dist-info"
    files = {str(path.relative_to("lib/python")): path.read_bytes()
             for pattern in ("**/*.py", "py.typed")
             for path in sorted(Path("lib/python/dpe").glob(pattern))}
    with tempfile.TemporaryDirectory() as directory:
        files["dpe/libdpe.so.1"] = _build_library(directory)
    files[f"{info}/METADATA"] = METADATA
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: dpe\n"
                              f"Root-Is-Purelib: false\nTag: {tag}\n").encode()
    record = "".join(_record_line(*file) for file in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    name = f"dpe-{VERSION}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, data in files.items():
            wheel.writestr(zipfile.ZipInfo(path), data, zipfile.ZIP_DEFLATED)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    top = f"dpe-{VERSION}"
    with tarfile.open(Path(sdist_directory, f"{top}.tar.gz"), "w:gz") as tar:
        for path in "pyproject.toml Makefile VERSION include lib".split():
            tar.add(path, f"{top}/{path}", filter=lambda entry: (
                None if "__pycache__" in entry.name else entry))
        entry = tarfile.TarInfo(f"{top}/PKG-INFO")
        entry.size = len(METADATA)
        tar.addfile(entry, io.BytesIO(METADATA))
    return f"{top}.tar.gz"
