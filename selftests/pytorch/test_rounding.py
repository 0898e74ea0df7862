# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Clipped ranges, error feedback, given scales, and calibration."""
import pickle
import warnings

import numpy as np
import pytest
import torch
from torch import nn
from torch.utils.data import DataLoader, TensorDataset
from torch_rig import assert_exact, error, reference, small_cnn

import dpe
from dpe.torch import RoundingWarning, convert, report, sweep


def linear(weight):
    weight = torch.as_tensor(weight)
    layer = nn.Linear(*weight.shape[::-1], bias=False)
    layer.weight.data.copy_(weight)
    return layer


def held(net, width):
    """The weights that a linear layer multiplies by."""
    return net(torch.eye(width)).T.detach()


def with_outliers():
    """Two channels are 100 times larger, and their weights as much smaller."""
    model = nn.Sequential(nn.Linear(32, 64), nn.Linear(64, 16)).eval()
    model[0].weight.data[:2] *= 100
    model[0].bias.data[:2] *= 100
    model[1].weight.data[:, :2] /= 100
    return model


def test_a_clipped_range_ends_at_its_share_of_the_peak():
    values = [[-1.2, -0.25, 0.05, 0.35, 0.9]]
    clipped = torch.tensor([[-0.6, -0.2, 0.0, 0.4, 0.6]])
    net = reference(linear(values), weight_bits=3, weight_clip=0.5)
    assert torch.allclose(held(net, 5), clipped)
    net = reference(linear(torch.eye(5)), input_bits=3, input_clip=0.5)
    assert torch.allclose(net(torch.tensor(values)), clipped)


def test_whole_numbers_that_fit_are_never_clipped():
    layer, x = linear([[-4., 3, 1], [0, 2, -1]]), torch.tensor([[7., 0, 2]])
    net = reference(layer, weight_bits=3, input_bits=3, weight_clip=0.3,
                    input_clip=0.3, rounding="feedback")
    assert torch.equal(net(x), layer(x))


def test_feedback_cancels_the_errors_that_smooth_inputs_would_add():
    layer = nn.Conv2d(16, 32, 3, bias=False)
    x = nn.Upsample(12, mode="bilinear")(torch.rand(4, 16, 3, 3))
    nearest, feedback = (
        error(reference(layer, weight_bits=4, rounding=how)(x), layer(x))
        for how in ("nearest", "feedback"))
    assert feedback < nearest / 2


@pytest.mark.parametrize("bits", [2, 3, 8, 16])
@pytest.mark.parametrize("sign", [torch.positive, torch.abs, torch.zeros_like])
def test_feedback_stays_within_its_bits(bits, sign):
    layer = nn.Conv1d(6, 8, 3, groups=2)
    layer.weight.data = sign(layer.weight.data)
    assert_exact(layer, "sim:", torch.randn(2, 6, 7), weight_bits=bits,
                 rounding="feedback", weight_clip=0.7, input_clip=0.8)


@pytest.mark.parametrize("scales", [0.37, torch.rand(5, 1) + 0.1,
                                    np.full(5, 1e-3), {"weight": [2.5]}])
@pytest.mark.parametrize("low, high", [(-8, 5), (0, 15), (-3, 3)])
def test_given_scales_keep_a_weights_own_integers(scales, low, high):
    factors = torch.as_tensor(scales["weight"] if isinstance(scales, dict)
                              else scales).float().view(-1, 1)
    integers = torch.randint(low, high + 1, (5, 40))
    model = nn.Sequential(linear(integers * factors))
    net = convert(model, "sim:cell=pcm", weight_bits=4, rounding="feedback",
                  layers={"0": {"weight_scales": scales}},
                  calibration=torch.randn(8, 40) * torch.arange(40)**3)
    assert torch.equal(held(net, 40), model[0].weight)


def test_given_scales_reach_each_projection_of_an_attention():
    layer, x = nn.MultiheadAttention(4, 1), torch.randn(3, 1, 4)
    scales = torch.rand(12, 1) + 0.1
    layer.in_proj_weight.data = torch.randint(-2, 2, (12, 4)) * scales
    net = reference(nn.ModuleList([layer]), weight_bits=2, input_bits=16,
                    layers={
                        "0": {"weight_scales": {"in_proj_weight": scales}},
                        "0.out_proj": {"weight_bits": 16}})
    assert error(net[0](x, x, x)[0], layer(x, x, x)[0]) < 1e-3


@pytest.mark.parametrize("options, message", [
    ({"weight_scales": [1, 2]}, "3 outputs, and 2 weight_scales"),
    ({"weight_scales": 0.001}, "from 1000 to 1000, and weight_bits=8 holds"),
    ({"weight_scales": [1, 0, 1]}, "must be positive numbers"),
    ({"channel_scales": "wide"}, "must be positive numbers"),
    ({"rounding": "up"}, "is none of nearest, feedback"),
    ({"input_clip": 0}, "input_clip=0 is not from"),
    ({"weight_clip": "half"}, "weight_clip='half' is not from")])
def test_bad_options_get_their_cause(options, message):
    with pytest.raises(dpe.ArgumentError, match=message):
        reference(nn.Sequential(linear(torch.ones(3, 4))),
                  layers={"0": options})


def test_outliers_give_one_warning_and_show_in_the_report():
    model, x = with_outliers(), torch.randn(50, 32)
    net = reference(model, errors=True)
    with pytest.warns(RoundingWarning, match="layer '1'.*calibration=") as got:
        wrong = error(net(x), model(x))
        net(x)
    found = report(net)
    assert len(got) == 1 and wrong > 0.1
    assert found.layers["0"].error < 0.02 < 0.1 < found.layers["1"].error
    assert f"{found.layers['1'].error:.2%}" in str(found)
    assert report(reference(model)).layers["1"].error is None
    with pytest.warns(RoundingWarning, match="layer '1'"):
        sweep(model, (x, model(x).argmax(1)), "sim:", progress=False)


@pytest.mark.parametrize("bits", [2, 3, 4, 6, 8])
def test_few_bits_alone_give_no_warning(bits):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        reference(small_cnn(), input_bits=bits)(torch.randn(4, 3, 8, 8))


@pytest.mark.parametrize("wrap", [
    lambda x: x, lambda x: x.numpy(), lambda x: (x,), lambda x: {"input": x},
    lambda x: iter(x.split(7)), lambda x: [{"input": x}],
    lambda x: DataLoader(TensorDataset(x, x[:, 0]), 16),
    lambda x: TensorDataset(x, x[:, 0])])
def test_calibration_moves_outliers_into_the_weights(wrap):
    model, x = with_outliers(), torch.randn(50, 32)
    net = convert(model, "sim:cell=pcm", calibration=wrap(torch.randn(40, 32)))
    assert not report(net).total.vectors
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert error(net(x), model(x)) < 0.02
    assert torch.equal(pickle.loads(pickle.dumps(net))(x), net(x))
    assert all(map(torch.equal, net.parameters(), model.parameters()))


def test_calibration_takes_grouped_channels_and_changes_no_statistic():
    model = nn.Sequential(nn.Conv1d(32, 8, 3, groups=2), nn.BatchNorm1d(8))
    sizes = torch.ones(32, 1)
    sizes[19] = 100
    model[0].weight.data[4:, 3] /= 100
    x = torch.randn(6, 32, 9) * sizes
    assert_exact(model.eval(), "sim:", x, calibration=x)
    net = reference(model.train(), calibration=x)
    assert net[1].training and not net[1].num_batches_tracked
    assert error(net(x), model(x)) < 0.03


@pytest.mark.parametrize("samples, kind, message", [
    ([], dpe.ArgumentError, "no samples"), (3, TypeError, "not a int"),
    (torch.full((1, 32), torch.nan), dpe.ArgumentError, "NaN")])
def test_bad_samples_get_their_cause(samples, kind, message):
    with pytest.raises(kind, match=message):
        reference(with_outliers(), calibration=samples)
