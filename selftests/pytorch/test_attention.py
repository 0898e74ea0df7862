# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""MultiheadAttention, and the Transformers that are built of it."""
import inspect
import random

import pytest
import torch
from torch import nn
from torch_rig import assert_exact, assert_whole, error, reference

import dpe
import dpe.torch

FINE = {"weight_bits": 16, "input_bits": 16}
LAYERS = ["self_attn", "self_attn.out_proj", "linear1", "linear2"]


def random_mask(rng, shape, floats):
    """The first key is never masked, so that every query has one."""
    if rng.random() < 0.3:
        return None
    mask = torch.rand(shape) < 0.3
    mask[..., 0] = False
    return torch.randn(shape).double() if floats else mask


@pytest.mark.filterwarnings("ignore:these weights stay on the CPU. bias_k")
@pytest.mark.parametrize("seed", range(80))
def test_every_option_acts_as_in_pytorch(seed):
    rng = random.Random(seed)

    def flip():
        return rng.random() < 0.5

    heads, batch, floats = rng.choice([1, 2, 3]), rng.choice([0, 1, 3]), flip()
    model = nn.MultiheadAttention(
        12, heads, dropout=0.5, bias=flip(), add_bias_kv=flip(),
        add_zero_attn=flip(), kdim=rng.choice([None, 7]),
        vdim=rng.choice([None, 9]), batch_first=flip()).double().eval()
    for parameter in model.parameters():
        nn.init.normal_(parameter, std=0.3)

    def sequence(length, width):
        x = torch.randn(max(batch, 1), length, width).double()
        return x[0] if not batch else x.transpose(0, 1 - model.batch_first)

    inputs = sequence(4, 12), sequence(5, model.kdim), sequence(5, model.vdim)
    mask = random_mask(rng, rng.choice(
        [(4, 5), (max(batch, 1) * heads, 4, 5)]), floats)
    # Beside another mask, PyTorch 1.13 misreads a padding mask of floats.
    padding = random_mask(rng, (batch, 5) if batch else (5,), floats and (
        mask is None or torch.__version__ >= "2"))
    options = dict(key_padding_mask=padding, attn_mask=mask,
                   need_weights=flip(), average_attn_weights=flip())
    net = dpe.torch.convert(model, "sim:", **FINE)
    for actual, expected in zip(net(*inputs, **options),
                                model(*inputs, **options)):
        assert actual is expected is None or error(actual, expected) < 1e-3
    assert all(layer.reads for layer in dpe.torch.report(net).layers.values())


def test_it_takes_the_arguments_of_the_original():
    model = nn.MultiheadAttention(8, 2)
    theirs = list(inspect.signature(model.forward).parameters)
    ours = list(inspect.signature(reference(model).forward).parameters)
    assert ours[:len(theirs)] == theirs


def test_a_causal_hint_is_enough():
    net, x = reference(nn.MultiheadAttention(8, 2)), torch.randn(5, 2, 8)
    mask = nn.Transformer.generate_square_subsequent_mask(5)
    assert torch.equal(net(x, x, x, is_causal=True)[0],
                       net(x, x, x, attn_mask=mask)[0])


def test_dropout_acts_in_training():
    net = reference(nn.MultiheadAttention(8, 2, dropout=0.5))
    x = torch.randn(5, 2, 8)
    assert not net(x, x, x, average_attn_weights=False)[1].all()
    assert net.eval()(x, x, x, average_attn_weights=False)[1].all()


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16])
def test_narrow_types(dtype):
    model, x = nn.MultiheadAttention(8, 2), torch.randn(5, 2, 8)
    expected = model(x, x, x)[0].to(dtype)
    net, x = dpe.torch.convert(model.to(dtype), "sim:"), x.to(dtype)
    assert error(net(x, x, x)[0], expected) < 0.03


def encoder():
    return nn.TransformerEncoder(
        nn.TransformerEncoderLayer(32, 4, 64, batch_first=True), 2).eval()


@pytest.mark.filterwarnings("ignore:The PyTorch API of nested tensors")
@pytest.mark.parametrize("padded", [False, True])
def test_no_fast_path_bypasses_the_crossbar(padded):
    model, x = encoder(), torch.randn(3, 6, 32)
    padding = torch.arange(6) >= torch.tensor([[6], [4], [1]])
    inputs = x, None, padding if padded else None
    report = assert_exact(model, "sim:l1-errors=1", *inputs)
    assert list(report.layers) == [f"layers.{index}.{name}"
                                   for index in range(2) for name in LAYERS]
    assert not report.digital
    with torch.no_grad():
        expected, actual = model(*inputs), reference(model)(*inputs)
    assert 0 < error(actual[~padding], expected[~padding]) < 0.02
    # Zeros there show that the original did take its nested tensors.
    assert expected[padding].any() != padded


@pytest.mark.parametrize("kept", LAYERS[1:])
def test_one_converted_layer_closes_the_fast_path(kept):
    others = ["*.linear1", "*.linear2", "*.self_attn"]
    exclude = [name for name in others if name[2:] not in kept]
    with pytest.warns(dpe.torch.DigitalWarning):
        report = assert_exact(encoder(), "sim:", torch.randn(3, 6, 32),
                              exclude=exclude + ["layers.0"])
    assert f"layers.1.{kept}" in report.layers


def test_a_whole_transformer():
    model = nn.Transformer(16, 2, 1, 1, 32, batch_first=True).eval()
    inputs = (torch.randn(2, 5, 16), torch.randn(2, 4, 16), None,
              model.generate_square_subsequent_mask(4))
    assert len(assert_exact(model, "sim:", *inputs).layers) == 10
    assert error(reference(model, **FINE)(*inputs), model(*inputs)) < 1e-3


def test_out_proj_alone_can_be_left_out():
    model, x = nn.MultiheadAttention(8, 2), torch.randn(5, 2, 8)
    with pytest.warns(dpe.torch.DigitalWarning):
        net = dpe.torch.convert(model, "sim:", exclude="out_proj", **FINE)
    assert error(net(x, x, x)[0], model(x, x, x)[0]) < 1e-3
    assert dpe.torch.report(net).digital == ["out_proj.weight"]


def test_a_subclass_keeps_its_forward():
    class SelfAttention(nn.MultiheadAttention):
        def forward(self, x):
            return super().forward(x, x, x)[0]

    model = SelfAttention(8, 2, batch_first=True).eval()
    with torch.no_grad():
        net = assert_whole(model, "sim:", torch.randn(5, 2, 8))
    report = dpe.torch.report(net)
    assert list(report.layers) == ["", "out_proj"] and not report.digital


def test_the_projections_take_tiles_once_however_they_are_packed():
    net = dpe.torch.convert(nn.MultiheadAttention(8, 2), "sim:tiles=4")
    writes = dpe.torch.report(net).total.cell_writes
    x, y, z = torch.randn(3, 5, 2, 8)
    net(x, x, x), net(x, y, y), net(x, y, z)
    assert dpe.torch.report(net).total.cell_writes == writes
