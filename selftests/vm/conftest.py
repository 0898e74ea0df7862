# SPDX-License-Identifier: GPL-2.0-only OR MIT
import functools
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent


@pytest.fixture(scope="session")
def splat(tmp_path_factory):
    """The path of splat.ko for a kernel."""
    @functools.cache
    def build(kernel):
        directory = tmp_path_factory.mktemp("splat")
        shutil.copytree(HERE / "splat", directory, dirs_exist_ok=True)
        headers = subprocess.check_output(
            [HERE / "../../tools/vm/kernel", kernel], text=True).strip()
        subprocess.run(["make", "-s", "-C", f"{headers}/build",
                        f"M={directory}"], check=True,
                       env={"PATH": "/usr/sbin:/usr/bin"})
        return str(directory / "splat.ko")
    return build
