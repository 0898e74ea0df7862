# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""pip installs dpe.torch, and PyTorch only as an extra."""
from pip_rig import Scratch

PROGRAM = """
import importlib.metadata, sys
import dpe.torch, torch
from packaging.requirements import Requirement
net = dpe.torch.convert(torch.nn.Linear(3, 2), "sim:cell=pcm")
net(torch.ones(3))
assert dpe.torch.report(net).total.energy_j > 0
assert dpe.torch.__file__.startswith(sys.prefix)
for need in map(Requirement, importlib.metadata.requires("dpe")):
    if need.marker and not need.marker.evaluate({"extra": "torch"}):
        continue
    assert need.specifier.contains(importlib.metadata.version(need.name), True)
    print(need.name, "extra" if need.marker else "always")
"""


def test_the_extra_installs_beside_the_systems_pytorch(tmp_path):
    scratch = Scratch(tmp_path)
    # Debian 13's PyTorch asks for another SymPy than Debian's, which pip
    # would fetch. So PROGRAM checks our own requirements.
    scratch.pip("install", "./sources[torch]")
    assert scratch.python("-W", "ignore", "-c", PROGRAM).splitlines() == [
        "numpy always", "torch extra", "tqdm extra"]
