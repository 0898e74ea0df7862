# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Whole networks of other people's design, on measured cells."""
import pytest
import resnet20
import torch
import torchvision
from torch import nn
from torch_rig import assert_exact, assert_whole, error, reference

import dpe.torch

DEVICES = ["sim:cell=pcm", "sim:cell=rram-wan,wire-ohms=0.35,stuck-low=0.001"]


@pytest.fixture(scope="module")
def resnet():
    return resnet20.load()


def test_resnet_20_keeps_its_accuracy(resnet):
    model, images, labels = resnet
    with torch.no_grad():
        floats, integers = model(images), reference(model)(images)
    right = [int((y.argmax(1) == labels).sum()) for y in (floats, integers)]
    assert right[0] >= 90 and abs(right[0] - right[1]) <= 2
    assert error(integers, floats) < 0.1


@pytest.mark.parametrize("device", DEVICES)
def test_resnet_20_is_exact(resnet, device):
    model, images, _ = resnet
    report = assert_exact(model, device, images)
    assert len(report.layers) == 22 and not report.digital
    assert report.total.corrected_reads


@pytest.mark.parametrize("device", DEVICES)
def test_mobilenet_v2_is_exact(device):
    images = torch.randn(8, 3, 64, 64)
    model = resnet20.settle(torchvision.models.mobilenet_v2(), images)
    report = assert_exact(model, device, images[:2])
    assert len(report.layers) == 53 and not report.digital
    # With a tile for each of its 7,136 depthwise groups it would take more.
    assert report.total.tiles < 4000
    fine = reference(model, weight_bits=16, input_bits=16)
    assert error(fine(images), model(images)) < 0.02


@pytest.mark.parametrize("device", DEVICES)
def test_a_transformer_encoder_is_exact(device):
    model = nn.TransformerEncoder(
        nn.TransformerEncoderLayer(64, 4, 256, batch_first=True), 3).eval()
    report = assert_exact(model, device, torch.randn(4, 16, 64))
    assert len(report.layers) == 12 and not report.digital


def test_swin_which_multiplies_by_itself_is_exact():
    """Its attention passes the weights of its Linear modules to a function."""
    model = torchvision.models.swin_transformer.SwinTransformer(
        [4, 4], 16, [2], [2], [4, 4], num_classes=5).eval()
    with pytest.warns(dpe.torch.DigitalWarning, match="bias_table"):
        net = assert_whole(model, "sim:cell=pcm", torch.randn(1, 3, 16, 16))
    report = dpe.torch.report(net)
    assert all(layer.reads for layer in report.layers.values())
    assert "features.1.0.attn.qkv" in report.layers
    assert all(name.endswith("bias_table") for name in report.digital)
