# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""However a network is called or wrapped, its products are on the array."""
import copy
import functools
import pickle
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import pytest
import torch
from torch import nn
from torch.nn.utils import parametrizations, parametrize
from torch_rig import Calls, assert_whole, error, reference, small_cnn

import dpe
from dpe.torch import DigitalWarning, convert, report

X = torch.randn(4, 6, generator=torch.Generator().manual_seed(2))
# In analog mode every product of this chip is zero, so none can be mistaken.
DEAD = {"device": "sim:stuck-low=1", "mode": "analog"}
COMPILES = hasattr(torch, "compile")


class Coder(nn.Module):
    def __init__(self):
        super().__init__()
        self.weight = nn.Parameter(torch.randn(6, 6))

    def forward(self, x):
        return x @ self.weight

    def decode(self, x):
        return x @ self.weight.T

    def stream(self, x):
        for row in x:
            yield row @ self.weight


@pytest.mark.parametrize("call", [
    lambda net: net(X), lambda net: net(x=X), lambda net: net.forward(X),
    lambda net: net.decode(X), lambda net: torch.stack([*net.stream(X)]),
    lambda net: net.train()(X), lambda net: net.double()(X.double()),
    lambda net: copy.deepcopy(net)(X), lambda net: copy.copy(net)(X),
    lambda net: pickle.loads(pickle.dumps(net))(X),
    lambda net: nn.Sequential(net)(X),
    lambda net: torch.jit.trace(net, X[:1])(X),
    lambda net: ThreadPoolExecutor(1).submit(net, X).result()])
def test_every_way_in(call):
    y = call(convert(Coder(), **DEAD))
    assert y.shape == X.shape and not y.any()


def test_parts_of_a_network_can_be_called():
    net = convert(nn.Sequential(Coder(), nn.Sequential(Coder())), **DEAD)
    for part in net[0], net[1], net[1][0].decode, net[1:]:
        assert not part(X).any()
    assert report(net).share == report(net[1]).share == 1


def test_outside_a_call_the_weights_are_floats():
    model = Coder()
    net = convert(model, **DEAD)
    with pytest.raises(dpe.ArgumentError):
        net(X[:, :5])
    assert torch.equal(X @ net.weight, model(X))
    assert type(net.weight) is nn.Parameter and isinstance(net, Coder)
    assert type(net).__name__ == "Coder" and type(model) is Coder


def test_threads_find_a_weight_once():
    net = convert(Coder(), "sim:")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(net, [X] * 16))
    assert all(torch.equal(y, results[0]) for y in results)
    assert (report(net).total.tiles, report(net).total.vectors) == (1, 64)


def test_autocast():
    model = small_cnn()
    net, x = convert(model, "sim:"), torch.randn(2, 3, 8, 8)
    with torch.autocast("cpu"):
        for _ in range(2):
            assert error(net(x), model(x)) < 0.03
    assert report(net).share == 1 and report(net).total.tiles == 8


def doubled(function):
    @functools.wraps(function)
    def wrapper(x):
        return 2 * function(x)

    return wrapper


class Logged:
    def __init__(self, function):
        self.function = function

    def __call__(self, x):
        return self.function(x)


def own_forward(self, x):
    return x @ self.weight.T


@pytest.mark.parametrize("wrap", [
    lambda model: functools.partial(model.forward),
    lambda model: Logged(model.forward),
    lambda model: types.MethodType(own_forward, model),
    *[lambda model: torch.compile(model.forward, backend="eager")] * COMPILES])
def test_a_wrapped_forward_runs_on_the_array(wrap):
    model = Coder()
    model.forward = wrap(model)
    net = convert(model, **DEAD)
    for each in net, net.forward, copy.deepcopy(net), convert(net, **DEAD):
        assert not each(X).any()
    assert torch.equal(Coder.forward(model, X), X @ model.weight)


@pytest.mark.parametrize("wrap", [
    doubled, torch.no_grad(), lambda forward: lambda x, f=forward: f(x)])
def test_a_wrapper_that_holds_the_original_is_refused(wrap):
    model = nn.Sequential(Coder())
    model[0].forward = wrap(model[0].forward)
    with pytest.raises(dpe.ArgumentError, match="layer '0': its forward .* "
                       "calls the original model"):
        convert(model, "sim:")
    net = convert(Coder(), **DEAD)
    net.forward = wrap(net.forward)
    assert not net(X).any()


def test_any_other_way_back_to_the_original_is_named():
    model = Calls(None)
    model.function = lambda _, x: model.fc(x)
    net = convert(model, "sim:")
    with pytest.warns(DigitalWarning) as caught:
        net(X)
    assert "no product" in str(caught[0].message) and report(net).share == 0
    assert report(net).cpu_products == {"(outside tensor of 6 x 6)": 144}


def test_torchscript_is_refused():
    with pytest.raises(dpe.ArgumentError, match="TorchScript cannot take"):
        torch.jit.script(convert(Coder(), "sim:"))


def test_a_graph_module():
    net = convert(torch.fx.symbolic_trace(Coder()), **DEAD)
    for each in net, copy.deepcopy(net), pickle.loads(pickle.dumps(net)):
        assert not each(X).any() and report(each).share == 1


def test_parametrizations_can_be_removed():
    model = nn.Sequential(parametrizations.spectral_norm(nn.Linear(6, 6)))
    net = assert_whole(model.eval(), "sim:", X)
    expected, floats = net(X), model(X)
    parametrize.remove_parametrizations(net[0], "weight")
    assert torch.equal(net(X), expected) and torch.equal(model(X), floats)
    assert report(net).total.tiles == 1 and not report(net).digital
    parametrizations.orthogonal(net[0])
    assert torch.equal(net(X), reference(net)(X)) and report(net).share == 1


def test_a_layer_that_is_added_later_stays_on_the_cpu():
    net = convert(nn.Sequential(nn.Linear(6, 6)), "sim:").requires_grad_(False)
    net.append(nn.LSTM(6, 1))
    with pytest.warns(DigitalWarning, match="1.weight_ih_l0"):
        net(X)[0].sum().backward()
    assert net[1].weight_ih_l0.grad.any() and report(net).share == 36 / 64


if COMPILES:
    def test_torch_compile_works_around_the_products():
        graphs = []

        def backend(graph, inputs):
            graphs.append(str(graph.graph))
            return graph.forward

        model = nn.Sequential(Coder(), nn.Linear(6, 6))
        net = convert(model, "sim:")
        expected = net(X)
        outer = torch.compile(lambda x: net(x).sin(), backend=backend)
        assert torch.equal(outer(X), expected.sin()) and "sin" in graphs[0]
        for each in (torch.compile(net, backend=backend),
                     torch.compile(net.forward, backend=backend),
                     convert(torch.compile(model, backend=backend), "sim:")):
            assert torch.equal(each(X), expected)
        net.compile(backend=backend)
        assert torch.equal(net(X), expected)
        assert report(net).total.vectors == 5 * 8

    def test_torch_compile_still_works_after_calls_that_overlapped():
        first_in, second_in, first_out = (threading.Event() for _ in "123")

        def waiting(inside, then):
            return convert(Calls(lambda self, x: (
                inside.set(), then.wait(60), self.fc(x))), "sim:")

        first = waiting(first_in, second_in)
        second = waiting(second_in, first_out)
        graphs = []
        with ThreadPoolExecutor(2) as pool:
            pool.submit(first, X).add_done_callback(lambda _: first_out.set())
            first_in.wait(60)
            pool.submit(second, X).result()
        torch.compile(lambda x: x.cos() + 1, backend=lambda graph, _: (
            graphs.append(graph) or graph.forward))(X)
        assert graphs

    def test_export_is_refused():
        with pytest.raises(dpe.ArgumentError, match="cannot be exported"):
            torch.export.export(convert(Coder(), "sim:"), (X,), strict=False)
