# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A test that takes `release` runs for each, from its file's SINCE on."""
import pytest
from released_rig import BUILD, since


def pytest_generate_tests(metafunc):
    if "release" in metafunc.fixturenames:
        metafunc.parametrize("release", since(metafunc.module.SINCE),
                             indirect=True, scope="module")


@pytest.fixture(scope="module")
def release(request):
    return BUILD / "released" / request.param


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
