# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Networks that release 1.1.0 converted and saved, with its own package."""
import copy
import os
import subprocess
import sys
from pathlib import Path

import pytest
import torch

from dpe.torch import DigitalWarning, convert, report

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "7423f77"
PROGRAM = """
import sys, warnings, torch
from torch import nn
import dpe.torch

assert dpe.__file__.startswith(sys.argv[1])
warnings.simplefilter("ignore")
torch.manual_seed(1)
model = nn.Sequential(
    nn.Conv2d(3, 6, 3, padding=1, padding_mode="reflect", groups=3), nn.ReLU(),
    nn.Flatten(2), nn.Linear(16, 8),
    nn.TransformerEncoderLayer(8, 2, 16, batch_first=True),
    nn.Linear(8, 3)).eval()
x, saved = torch.randn(2, 3, 4, 4), {}
for mode in dpe.torch.MODES:
    net = dpe.torch.convert(model, "sim:l1-errors=1" if mode == "exact" else
                            "sim:adc-bits=15", mode=mode, exclude="5",
                            layers={"3": {"weight_bits": 5}})
    with torch.no_grad():
        y = net(x)
    layers = {name: (row.vectors, row.tiles, row.weight_bits)
              for name, row in dpe.torch.report(net).layers.items()}
    saved[mode] = model, net, x, y, layers
torch.save(saved, "saved.pt")
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", f"{RELEASE}:lib/python"],
                             cwd=ROOT, check=True, stdout=subprocess.PIPE)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    subprocess.run([sys.executable, "-c", PROGRAM, folder], cwd=folder,
                   env={**os.environ, "PYTHONPATH": str(folder)}, check=True)
    return torch.load(folder / "saved.pt", weights_only=False)


def rows(net):
    return {name: (row.vectors, row.tiles, row.weight_bits)
            for name, row in report(net).layers.items()}


@pytest.mark.parametrize("mode", ["exact", "reference", "unprotected",
                                  "analog"])
@torch.no_grad()
def test_a_saved_network_gives_what_it_gave(saved, mode):
    model, net, x, y, layers = saved[mode]
    for each in net, copy.deepcopy(net):
        assert torch.allclose(each(x), y, atol=1e-6) and rows(each) == layers
        assert report(each).digital == ["5.weight"]
    assert list(net.state_dict()) == list(model.state_dict())
    # Its containers are not ours, so it cannot know what they multiply.
    assert report(net).share is None and "share unknown" in str(report(net))
    with pytest.warns(DigitalWarning):
        again = convert(net, "sim:adc-bits=15", mode=mode, exclude="5",
                        layers={"3": {"weight_bits": 5}})
    assert torch.allclose(again(x), y, atol=1e-6) and rows(again) == layers
    assert 0.9 < report(again).share < 1
