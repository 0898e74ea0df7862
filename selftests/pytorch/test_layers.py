# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Single layers against PyTorch's float64 operators and ONNX's test cases."""
import random
from pathlib import Path

import numpy as np
import onnx
import pytest
import torch
from onnx import numpy_helper
from torch import nn
from torch_rig import assert_exact, error, reference, small_cnn

import dpe
import dpe.torch
from dpe.torch import _product

ONNX = Path("/usr/share/libonnx-testdata/data/node")
ONNX_CASES = sorted(path.name for name in ("matmulinteger", "convinteger")
                    for path in ONNX.glob(f"*{name}*"))
CONVS = nn.Conv1d, nn.Conv2d, nn.Conv3d


def random_conv(rng):
    """A convolution, and the shape of an input that it takes."""
    axes = rng.randint(1, 3)

    def each(low, high):
        return tuple(rng.randint(low, high) for _ in range(axes))

    groups = rng.choice([1, 1, 2, 3, 20])
    kernel, dilation = each(1, 4 if axes < 3 else 2), each(1, 2)
    padding = rng.choice([each(0, 3), each(0, 3), "same", "valid"])
    layer = CONVS[axes - 1](
        groups * rng.choice([1, 1, 2, 7]), groups * rng.choice([1, 2, 5]),
        kernel, 1 if padding == "same" else each(1, 3), padding, dilation,
        groups, rng.random() < 0.5,
        rng.choice(["zeros", "reflect", "replicate", "circular"]))
    size = [max(4, step * (taps - 1) + 1) + rng.randint(0, 4)
            for step, taps in zip(dilation, kernel)]
    return layer, (*rng.choice([(), (1,), (3,)]), layer.in_channels, *size)


def random_linear(rng):
    layer = nn.Linear(rng.randint(1, 300), rng.randint(1, 70),
                      rng.random() < 0.5)
    return layer, (*rng.choice([(), (5,), (2, 3), (2, 1, 2)]),
                   layer.in_features)


def integers(rng, shape, bits):
    half = 2**(bits - 1)
    low, high = rng.choice([(-half, half), (0, min(2 * half, 2**15)), (-1, 2)])
    return torch.randint(low, high, shape).double()


@pytest.mark.filterwarnings("ignore:Using padding='same'")
@pytest.mark.parametrize("seed", range(200))
def test_integers_give_what_pytorch_gives_in_float64(seed, monkeypatch):
    rng = random.Random(seed)
    layer, shape = (random_conv if seed % 5 else random_linear)(rng)
    bits = {"weight_bits": rng.choice([2, 5, 8, 8, 16]),
            "input_bits": rng.choice([2, 5, 8, 8, 16])}
    for parameter in layer.parameters():
        parameter.data = integers(rng, parameter.shape, bits["weight_bits"])
    x = integers(rng, shape, bits["input_bits"])
    monkeypatch.setattr(_product, "_PIECE_BYTES", rng.choice([2000, 2**21]))

    # PyTorch 1.13 has no circular padding without a batch.
    batched = seed % 5 == 0 or x.dim() == layer.weight.dim()
    expected = layer(x) if batched else layer(x[None])[0]
    for mode in "reference", "exact":
        y = dpe.torch.convert(layer, "sim:", mode=mode, **bits)(x)
        assert torch.equal(y, expected) and y.is_contiguous()


def test_onnx_has_its_cases():
    assert {"test_matmulinteger", "test_convinteger_with_padding",
            "test_convinteger_without_padding"} <= set(ONNX_CASES)


@pytest.mark.parametrize("case", ONNX_CASES)
@pytest.mark.parametrize("mode", ["reference", "exact"])
def test_onnx_cases(case, mode):
    folder = ONNX / case
    x, w, *zeros, expected = (
        torch.tensor(numpy_helper.to_array(onnx.load_tensor(path))).double()
        for path in map(str, sorted(folder.glob("test_data_set_0/*.pb"))))
    x, w = x - zeros[0], w - (zeros + [0])[1]
    node, = onnx.load(str(folder / "model.onnx")).graph.node
    if node.op_type == "MatMulInteger":
        layer, w = nn.Linear(*w.shape, bias=False), w.T
    else:
        pads = {a.name: a.ints for a in node.attribute}.get("pads", [0] * 4)
        layer = nn.Conv2d(w.shape[1], len(w), w.shape[2:],
                          padding=tuple(pads[:2]), bias=False)
    layer.weight.data = w
    net = dpe.torch.convert(layer, "sim:", mode=mode)
    assert torch.equal(net(x), expected)


def test_floats_are_rounded_by_channel_and_by_sample():
    layer, x = nn.Conv2d(3, 4, 3).double(), torch.randn(2, 3, 6, 6).double()
    x[1] = 1000 * x[1].abs()
    layer.weight.data[2] *= 1e-4

    def rounded(rows, tops):
        step = (rows.abs().amax((1, 2, 3)) / tops).view(-1, 1, 1, 1)
        return (rows / step).round() * step

    expected = nn.functional.conv2d(rounded(x, torch.tensor([31, 63])),
                                    rounded(layer.weight, 7), layer.bias)
    y = reference(layer, weight_bits=4, input_bits=6)(x)
    assert torch.allclose(y, expected, rtol=1e-9, atol=0)


def test_a_result_does_not_depend_on_its_batch():
    net, x = dpe.torch.convert(small_cnn(), "sim:"), torch.randn(5, 3, 8, 8)
    x[0], x[1], x[2], x[3] = 0, x[1].abs(), 1e6 * x[2], x[3].round()
    assert torch.equal(net(x), torch.cat([net(one) for one in x.split(1)]))


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16,
                                   torch.float32, torch.float64])
def test_types(dtype):
    model = nn.Sequential(nn.Conv1d(3, 8, 3), nn.Flatten(), nn.Linear(48, 9))
    x = torch.randn(4, 3, 8)
    expected = model(x).to(dtype)
    model, x = model.to(dtype), x.to(dtype)
    assert_exact(model, "sim:", x)
    assert error(reference(model)(x), expected) < 0.02


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_extreme_inputs(scale):
    layer, x = nn.Linear(20, 5, bias=False), scale * torch.randn(3, 20)
    assert error(reference(layer)(x), layer(x)) < 0.02


def test_strided_empty_and_zero_inputs():
    layer, x = nn.Conv2d(4, 6, 3), torch.randn(2, 4, 7, 7)
    net = dpe.torch.convert(layer, "sim:")
    assert torch.equal(net(x.to(memory_format=torch.channels_last)), net(x))
    assert torch.equal(net(x.mT), net(x.mT.contiguous()))
    assert torch.equal(net(0 * x), layer(0 * x))
    assert net(x[:0]).shape == (0, 6, 5, 5)
    assert reference(nn.Linear(3, 2))(torch.ones(4, 0, 3)).shape == (4, 0, 2)


def test_unfolded_inputs_go_in_pieces(monkeypatch):
    """Not even one large image is unfolded whole."""
    sizes, multiply = [], dpe.Matrix.multiply

    def spy(matrix, vectors, **options):
        sizes.append(vectors.nbytes)
        assert vectors.dtype == np.uint8
        return multiply(matrix, vectors, **options)

    monkeypatch.setattr(dpe.Matrix, "multiply", spy)
    assert_exact(nn.Conv2d(8, 1, 7), "sim:", torch.rand(1, 8, 150, 150))
    assert sum(sizes) == 144 * 144 * 8 * 49
    assert max(sizes) <= _product._PIECE_BYTES < sum(sizes) / 3


@pytest.mark.parametrize("mode", dpe.torch.MODES)
@pytest.mark.parametrize("value, word", [("nan", "NaN"), ("-inf", "infinity")])
def test_inputs_that_are_not_finite_name_their_layer(mode, value, word):
    model = small_cnn()
    model[2].bias.data[3] = abs(float(value))
    net = dpe.torch.convert(model, "sim:", mode=mode)
    x = torch.ones(2, 3, 8, 8)
    with pytest.raises(ValueError, match=f"layer '5': its input holds {word}"):
        net(x)
    x[1, 2, 3, 4] = float(value)
    with pytest.raises(ValueError, match=f"layer '0': its input holds {word}"):
        net(x)


@pytest.mark.parametrize("layer, x, message", [
    (nn.Linear(4, 2), torch.ones(3, 5), "takes 4 features, .* has 5"),
    (nn.Linear(4, 2), torch.ones(3, 4, dtype=torch.uint8), "not torch.uint8"),
    (nn.Conv2d(4, 2, 3), torch.ones(1, 3, 5, 5), "takes 4 channels"),
    (nn.Conv2d(4, 2, 3), torch.ones(1, 4, 2, 5), "too small for its kernel")])
def test_inputs_that_pytorch_would_refuse(layer, x, message):
    with pytest.raises(dpe.ArgumentError, match=f"layer '0': .*{message}"):
        reference(nn.Sequential(layer))(x)


def test_a_head_can_be_trained_on_frozen_layers():
    net = dpe.torch.convert(small_cnn(), "sim:").requires_grad_(False)
    head, x = nn.Linear(70, 1), torch.randn(1, 3, 8, 8)
    head(net(x)).backward()
    with torch.inference_mode():
        assert torch.equal(head.weight.grad, net(x))
