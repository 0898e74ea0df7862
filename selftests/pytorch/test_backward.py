# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A backward pass goes straight through the rounding and the array."""
import re
import runpy
from pathlib import Path

import pytest
import torch
from torch import nn
from torch_rig import Calls, error, reference, small_cnn

from dpe.torch import MODES, convert

EXAMPLES = Path(__file__).parents[2] / "tools/examples"


def gradients(net, x):
    x = x.clone().requires_grad_()
    y = net(x)
    y = y[0] if isinstance(y, tuple) else y
    (y * torch.arange(y.shape[-1])).sum().backward()
    return [x.grad, *(each.grad for each in net.parameters())]


@pytest.mark.parametrize("mode", MODES)
def test_a_layers_gradients_are_those_of_float(mode):
    layer, x = nn.Conv2d(4, 6, 3, groups=2), torch.randn(2, 4, 5, 5)
    net = convert(layer, "sim:cell=pcm", mode=mode, weight_bits=3,
                  input_bits=3)
    assert error(net(x), layer(x)) > 0.05
    assert all(map(torch.equal, gradients(net, x), gradients(layer, x)))


@pytest.mark.parametrize("make, shape", [
    (small_cnn, (2, 3, 8, 8)), (lambda: nn.LSTM(5, 7, 2), (4, 3, 5)),
    (lambda: nn.LSTM(5, 7, bidirectional=True), (4, 3, 5)),
    (lambda: nn.GRU(5, 7), (4, 3, 5)),
    (lambda: nn.ConvTranspose1d(3, 4, 3, 2), (2, 3, 5)),
    (lambda: nn.TransformerEncoderLayer(8, 2, 16, 0.0), (4, 3, 8)),
    (lambda: Calls(lambda self, x: self.fc(x) @ self.stack), (3, 2, 6))])
def test_gradients_reach_every_parameter(make, shape):
    model, x = make().train(), torch.randn(shape)
    net = reference(model, weight_bits=16, input_bits=16)
    for ours, theirs in zip(gradients(net, x), gradients(model, x)):
        assert error(ours, theirs) < 0.01


def test_each_step_of_an_optimizer_is_programmed():
    net = convert(small_cnn(), "sim:cell=pcm", weight_bits=4, code="auto")
    optimizer = torch.optim.SGD(net.parameters(), 0.002)
    x, losses = torch.randn(4, 3, 8, 8), []
    for _ in range(5):
        optimizer.zero_grad()
        loss = (net(x) - 1).square().sum()
        loss.backward()
        optimizer.step()
        losses.append(loss.item())
    assert losses[-1] < losses[0] / 2
    assert torch.equal(net(x), reference(net, weight_bits=4)(x))


def test_fine_tuning_wins_back_what_3_bits_lost(monkeypatch, capsys):
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr("sys.argv", ["finetune", "--steps=600",
                                     "--tuning-steps=60", "--images=500"])
    runpy.run_path(str(EXAMPLES / "finetune.py"), run_name="__main__")
    in_float, rounded, tuned = map(float, re.findall(
        r"([.0-9]+)%", capsys.readouterr().out))
    assert in_float - rounded > 2
    assert tuned - rounded > (in_float - rounded) / 2
