# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Every way of multiplying by a weight reaches the array, or is named."""
import random
import warnings

import pytest
import torch
import torch.nn.functional as F
from torch import nn
from torch_rig import Calls, assert_whole, error

from dpe.torch import DigitalWarning, convert, report

MODES = [torch.enable_grad, torch.no_grad, torch.inference_mode]
TRANSPOSED = nn.ConvTranspose1d, nn.ConvTranspose2d, nn.ConvTranspose3d


def experts(m, x):
    y, choice = torch.zeros_like(x), x.argmax(1) % 3
    for expert in choice.unique():
        y[choice == expert] = x[choice == expert] @ m.stack[expert]
    return y


def filled(m, x):
    weight = torch.zeros(6, 6)
    weight[:3] = m.fc.weight[:3]
    return x @ weight


# With the multiply-adds for an input of 4 x 6.
PRODUCTS = {
    "linear": (lambda m, x: F.linear(x, m.fc.weight, m.fc.bias), 144),
    "cast": (lambda m, x: F.linear(x.double(), m.fc.weight.double()), 144),
    "data": (lambda m, x: x @ m.fc.weight.data, 144),
    "both ways": (lambda m, x: m.fc(x) @ m.fc.weight, 288),
    "on the left": (lambda m, x: m.fc.weight @ x.T, 144),
    "cat": (lambda m, x: x @ torch.cat([m.fc.weight, m.table], 1), 288),
    "rows": (lambda m, x: F.linear(x, m.fc.weight[2:5]), 72),
    "two slices": (lambda m, x: x @ m.table[:, :2] + x @ m.table[:, 2:4], 96),
    "masked": (lambda m, x: x @ (m.fc.weight * torch.ones(6, 6).tril()), 144),
    "filled": (filled, 144),
    "low rank": (lambda m, x: x @ (m.table + m.stack[0] @ m.stack[1]), 144),
    "buffer": (lambda m, x: x @ m.table, 144),
    "attribute": (lambda m, x: x @ m.plain + x @ m.listed[0], 288),
    "mv": (lambda m, x: m.table @ x[0], 36),
    "vector": (lambda m, x: x @ m.fc.bias, 24),
    "dot": (lambda m, x: x[0] @ m.fc.bias, 6),
    "addmm": (lambda m, x: torch.addmm(x, x, m.table, beta=2, alpha=3), 144),
    "in place": (lambda m, x: x.clone().addmm_(x, m.table), 144),
    "out": (lambda m, x: torch.mm(x, m.table, out=torch.empty(0)), 144),
    "addmv": (lambda m, x: torch.addmv(x[1], m.table, x[0]), 36),
    "strided": (lambda m, x: m.fc(x.view(2, 2, 6).transpose(0, 1)), 144),
    "bmm": (lambda m, x: x @ m.stack, 432),
    "broadcast": (lambda m, x: x.view(2, 1, 2, 6) @ m.stack, 432),
    "addbmm": (lambda m, x: x.addbmm(x.expand(3, 4, 6), m.stack), 432),
    "einsum": (lambda m, x: torch.einsum("bi,eio->beo", x, m.stack), 432),
    "tensordot": (lambda m, x: torch.tensordot(x, m.table, 1), 144),
    "bilinear": (lambda m, x: F.bilinear(x, -x, m.stack), 432),
    "experts": (experts, 144),
    "gathered": (lambda m, x: x[:, None] @ m.stack[x.argmax(1) % 3], 144),
    "kernel": (lambda m, x: F.conv1d(x[..., None], m.table[..., None]), 144),
    "learned input": (lambda m, x: x + m.fc(m.table)[:4], 216),
    "constant input": (lambda m, x: x + torch.ones(4, 6) @ m.table, 144),
    "attention": (lambda m, x: (m.fc(x) @ x.T).softmax(1) @ x, 144),
}


@pytest.mark.parametrize("name", PRODUCTS)
@pytest.mark.parametrize("mode", MODES)
def test_a_product_runs_on_the_array(name, mode):
    function, count = PRODUCTS[name]
    model, x = Calls(function), torch.randn(4, 6)
    with mode():
        net = assert_whole(model, "sim:l1-errors=1", x)
        first = report(net, table={"multiply_pj": 1, "add_pj": 0}).total
        assert first.digital_energy_j * 1e12 == pytest.approx(count)
        net(x)
    assert report(net).total.cell_writes == first.cell_writes


@pytest.mark.parametrize("seed", range(40))
def test_transposed_convolutions_give_pytorchs_integers(seed):
    rng = random.Random(seed)
    axes, groups = rng.randint(1, 3), rng.choice([1, 2, 3])

    def each(low, high):
        return [rng.randint(low, high) for _ in range(axes)]

    stride = each(1, 3)
    layer = TRANSPOSED[axes - 1](
        groups * rng.randint(1, 3), groups * rng.randint(1, 3), each(1, 3),
        stride, each(0, 1), [rng.randrange(step) for step in stride], groups,
        rng.random() < 0.5, each(1, 2)).double()
    for parameter in layer.parameters():
        parameter.data.random_(-128, 128)
    x = torch.randint(-128, 128, (2, layer.in_channels, *each(3, 5))).double()
    net = convert(layer, "sim:")
    tiles = report(net).total.tiles
    assert torch.equal(net(x), layer(x))
    assert report(net).share == 1 and report(net).total.tiles == tiles > 0


@pytest.mark.filterwarnings("ignore:LSTM with projections")
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("make", [
    lambda: nn.LSTM(5, 7, 2, batch_first=True, bidirectional=True),
    lambda: nn.LSTM(5, 7, bias=False), lambda: nn.LSTM(5, 7, proj_size=3),
    lambda: nn.GRU(5, 7, 2), lambda: nn.RNN(5, 7, nonlinearity="relu")])
def test_recurrent_layers(make, mode):
    model, x = make().eval(), torch.randn(4, 3, 5)
    packed = nn.utils.rnn.pack_padded_sequence(x, [3, 2, 1])
    with mode():
        for inputs in x, packed:
            found = report(assert_whole(model, "sim:cell=pcm", inputs))
            assert not found.digital
    assert found.total.tiles == report(
        convert(model, "sim:cell=pcm")).total.tiles


@pytest.mark.parametrize("kind", [nn.LSTMCell, nn.GRUCell, nn.RNNCell])
def test_recurrent_cells(kind):
    assert_whole(kind(5, 7), "sim:", torch.randn(3, 5))


OUTSIDE = torch.ones(6, 5)
LEFT = {
    "outside": (lambda m, x: x @ OUTSIDE, "(outside tensor of 5 x 6)", 120),
    "looked up": (lambda m, x: x @ m.table[x.argmax(1)].T, "table", 96),
    "modulated": (lambda m, x: x @ (m.fc.weight * x[0]), "fc.weight", 144),
    "complex": (lambda m, x: x.cfloat() @ m.table.cfloat(), "table", 144),
    "sparse input": (lambda m, x: x.to_sparse() @ m.table, "table", 144),
    "distances": (lambda m, x: torch.cdist(x, m.table), "table", 144),
}


@pytest.mark.parametrize("name", LEFT)
def test_a_product_on_the_cpu_is_named_and_counted(name):
    function, weight, count = LEFT[name]
    net = convert(Calls(lambda m, x: function(m, m.fc(x))), "sim:")
    with pytest.warns(DigitalWarning) as caught, torch.no_grad():
        for _ in range(2):
            net(torch.randn(4, 6))
    found = report(net)
    assert len(caught) == 1 and weight in str(caught[0].message)
    assert caught[0].filename == __file__
    assert found.cpu_products == {weight: 2 * count}
    assert found.share == 144 / (144 + count) and weight in found.digital


def test_a_product_that_is_spelled_out_stays_listed():
    net = convert(Calls(lambda m, x: (
        m.fc(x)[:, None] * m.fc.weight).sum(2)), "sim:")
    with pytest.warns(DigitalWarning, match="fc.weight"):
        net(torch.randn(4, 6))
    assert "fc.weight" in report(net).digital


def test_products_on_the_cpu_are_shown_largest_first():
    model = nn.Sequential(nn.Linear(4, 4), nn.Linear(4, 10), nn.Linear(10, 1))
    with pytest.warns(DigitalWarning):
        net = convert(model, "sim:", exclude=["0", "1"])
    assert report(net).share == 0
    net(torch.ones(4))
    found = report(net, reset=True)
    assert list(found.cpu_products.items()) == [("1.weight", 40),
                                                ("0.weight", 16)]
    assert ("share 15.1% of the multiply-adds with weights\nmultiply-adds on "
            "the CPU: 1.weight 40, 0.weight 16") in str(found)
    assert not report(net).cpu_products


def test_a_buffer_can_be_excluded_by_its_name():
    model = Calls(lambda m, x: m.fc(x) @ m.table)
    net = convert(model, "sim:", exclude="table")
    with pytest.warns(DigitalWarning, match="table"):
        net(torch.ones(6))
    assert report(net).share == 0.5


def test_a_lookup_is_no_product():
    model = nn.Sequential(nn.Embedding(9, 6), nn.Linear(6, 9))
    with pytest.warns(DigitalWarning, match="0.weight"):
        found = report(assert_whole(model, "sim:", torch.arange(9)))
    assert found.digital == ["0.weight"]


def test_a_cache_in_a_buffer_is_no_weight():
    def attend(m, x):
        m.table[:4] = m.fc(x)
        return x @ m.table.T

    net = convert(Calls(attend), "sim:")
    for _ in range(2):
        net(torch.randn(4, 6))
    assert list(report(net).layers) == ["fc"] and report(net).share == 1


def test_an_outer_product_with_a_table_is_left_alone():
    model = Calls(lambda m, x: (m.fc(x), m.table[:, :1] @ x[:1]))
    net, x = convert(model, "sim:cell=pcm", mode="analog"), torch.randn(4, 6)
    assert torch.equal(net(x)[1], model(x)[1]) and report(net).share == 1


def frozen(layer):
    return torch.jit.freeze(torch.jit.script(layer.eval()))


def int8(layer):
    return torch.ao.quantization.quantize_dynamic(nn.Sequential(layer))[0]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("make, count", [
    (lambda: torch.jit.script(nn.Linear(6, 5)), 120),
    (lambda: frozen(nn.Linear(6, 5)), 120),
    (lambda: int8(nn.Linear(6, 5)), 120), (lambda: int8(nn.LSTM(6, 5)), 880)])
def test_torchscript_and_quantized_layers_are_named(make, count):
    model, x = nn.Sequential(nn.Linear(6, 6), make()), torch.randn(4, 1, 6)
    with pytest.warns(DigitalWarning, match=r"CPU: 1\.\w*weight"):
        net = convert(model, "sim:", weight_bits=16, input_bits=16)
    with warnings.catch_warnings(), torch.no_grad():
        warnings.simplefilter("ignore", DigitalWarning)
        for _ in range(3):
            assert error(net(x)[0], model(x)[0]) < 0.05
    assert report(net).share == 144 / (144 + count)


def test_a_model_that_is_all_torchscript_has_no_share():
    with pytest.warns(DigitalWarning, match="weight"):
        net = convert(frozen(nn.Linear(6, 5)), "sim:")
    net(torch.ones(6))
    assert report(net).share == 0 and report(net).digital


def test_a_pass_without_the_array_warns():
    for model in nn.ReLU(), Calls(lambda m, x: x + 1):
        net = convert(model, "sim:")
        with pytest.warns(DigitalWarning, match="no product of this forward"):
            net(torch.ones(6))
        assert report(net).share == 0
