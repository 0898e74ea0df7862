# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Build the copy of libdpe that the Python package loads through ctypes.

NumPy reads the user's files, so this copy leaves out the readers of matrix
files and the libraries that they need. A C compiler is then enough.

pip does not say which extras it installs, so the provider for ONNX Runtime is
built whenever that runtime's headers can be had.
"""
from __future__ import annotations

import os
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup  # type: ignore
from setuptools.command.build_ext import build_ext  # type: ignore

VERSION = Path("VERSION").read_text().strip()
# A fused multiply-add would make samples depend on the CPU.
FLAGS = ["-std=gnu11", "-g0", "-fno-semantic-interposition", "-pthread",
         "-ffp-contract=off", "-ftree-vectorize", "-D_GNU_SOURCE",
         "-D_FILE_OFFSET_BITS=64", "-Iinclude", "-Ilib",
         f'-DDPE_VERSION="{VERSION}"']
SIMD_FLAGS = {"avx2.c": ["-mavx2"],
              "avx512.c": ["-mavx512bw", "-mavx512vl", "-mavx512vnni"]}
PROVIDER = "libdpe_onnx.so"
HEADERS_SECONDS = 120
X86_64 = platform.machine() == "x86_64" and sys.maxsize > 2**32


def simd_flags(source: str) -> list[str]:
    return SIMD_FLAGS.get(source.rpartition("_")[2], [])


def ort_headers() -> str | None:
    """A wrong ORT_INCLUDE is an error, and any other failure is not."""
    try:
        return subprocess.run(["bash", "tools/setup/ort-headers"], check=True,
                              stdout=subprocess.PIPE, text=True,
                              timeout=HEADERS_SECONDS).stdout.rstrip("\n")
    except (OSError, subprocess.SubprocessError):
        if os.environ.get("ORT_INCLUDE"):
            sys.exit("dpe cannot use the headers in ORT_INCLUDE")
        return None


class BuildLibrary(build_ext):  # type: ignore
    """A plain shared library, with flags for each file."""

    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so.1"

    def _check_compiler(self) -> None:
        command = self.compiler.compiler_so
        try:
            subprocess.run(
                [*command, "-fsyntax-only", "-xc", "-"], check=True,
                input=b"#include <stdlib.h>\n#include <linux/types.h>\n")
        except (OSError, subprocess.CalledProcessError):
            sys.exit("dpe needs Linux, a C compiler and the C library's "
                     f"headers, and '{command[0]}' is missing or lacks them. "
                     "On Debian or Ubuntu: apt install gcc libc6-dev")

    def _build(self, sources: list[str], path: str, flags: list[str],
               link_flags: list[str]) -> None:
        def compile_one(source: str) -> Any:
            return self.compiler.compile(
                [source], self.build_temp,
                extra_postargs=FLAGS + flags + simd_flags(source))[0]

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(compile_one, sources))
        # -Bsymbolic keeps it apart from any other libdpe in the process.
        self.compiler.link_shared_object(
            objects, path, libraries=["m"],
            extra_postargs=["-pthread", "-Wl,-Bsymbolic,-z,defs", *link_flags])

    def build_extension(self, library: Any) -> None:
        self._check_compiler()
        path = Path(self.get_ext_fullpath(library.name))
        self._build(library.sources, str(path), [], [])
        headers = ort_headers()
        if headers:
            self._build(
                [*map(str, sorted(Path("lib/onnx").glob("*.c")))],
                str(path.with_name(PROVIDER)), ["-isystem", headers],
                [f"-L{path.parent}", f"-l:{path.name}", "-ldl",
                 "-Wl,-rpath,$ORIGIN,--version-script,lib/onnx/provider.map"])

    def copy_extensions_to_source(self) -> None:
        """For pip install -e, which knows only of libdpe."""
        super().copy_extensions_to_source()
        for provider in Path(self.build_lib).glob(f"dpe/{PROVIDER}"):
            self.copy_file(str(provider), "lib/python/dpe")


setup(
    ext_modules=[Extension("dpe.libdpe", [
        str(path) for path in sorted(Path("lib").rglob("*.c"))
        if path.parent not in (Path("lib/libdpe/file"), Path("lib/onnx"))
        and (X86_64 or not simd_flags(path.name))])],
    cmdclass={"build_ext": BuildLibrary},
    # The library uses nothing of Python's, so one wheel serves every version.
    options={"build": {"build_base": "build/wheel"},
             "bdist_wheel": {"py_limited_api": "cp39"}})
