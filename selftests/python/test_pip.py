# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""pip makes a package that works by itself."""
import shutil
import subprocess

import pytest
from pip_rig import ROOT, Scratch

PROGRAM = """
import dpe
print([5, 6] @ dpe.open("sim:l1-errors=2").upload([[1, -2], [3, 4]]))
print(dpe._libdpe.lib._name.startswith(dpe.__path__[0]), dpe.__version__)
"""
PRINTED = ["[23 14]", "True " + (ROOT / "VERSION").read_text().strip()]


@pytest.fixture
def scratch(tmp_path):
    return Scratch(tmp_path)


def test_install_from_a_git_url(scratch):
    scratch.run("sh", "-c", "cd sources && git init -q && git add . && git -c "
                "user.name=test -c user.email=test commit -qm test")
    scratch.pip("install", "git+" + scratch.sources.as_uri())
    shutil.rmtree(scratch.sources)
    assert scratch.python("-c", PROGRAM).splitlines() == PRINTED


def test_install_a_wheel_that_was_built_from_the_source_archive(scratch):
    scratch.python("-c", "import os, setuptools.build_meta as backend; "
                   "os.chdir('sources'); backend.build_sdist('..')")
    shutil.rmtree(scratch.sources)
    scratch.pip("wheel", *map(str, scratch.folder.glob("dpe-*.tar.gz")))
    scratch.env["CC"] = "absent"
    scratch.pip("install", *map(str, scratch.folder.glob("dpe-*.whl")))
    assert scratch.python("-c", PROGRAM).splitlines() == PRINTED


def test_an_editable_install_follows_its_sources(scratch):
    scratch.pip("install", "-e", "./sources")
    with open(scratch.sources / "lib/python/dpe/__init__.py", "a") as file:
        file.write("print('edited')\n")
    assert scratch.python("-c", PROGRAM).splitlines() == ["edited", *PRINTED]


def test_a_missing_compiler_is_named(scratch):
    scratch.env["CC"] = "absent"
    with pytest.raises(subprocess.CalledProcessError) as failure:
        scratch.pip("install", "./sources")
    assert "needs Linux, a C compiler" in failure.value.output
