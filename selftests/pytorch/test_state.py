# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""New weights, and copies by deepcopy, pickle, torch.save and fork."""
import copy
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import torch
from torch import nn
from torch_rig import reference, small_cnn

import dpe
from dpe.torch import MODES, convert, report

X = torch.randn(4, 3, 8, 8, generator=torch.Generator().manual_seed(2))


def test_state_dict_is_that_of_the_original(tmp_path):
    model = nn.Sequential(small_cnn(), nn.TransformerEncoderLayer(8, 2, 8))
    torch.save(convert(model, "sim:").state_dict(), tmp_path / "state.pt")
    state = torch.load(tmp_path / "state.pt", weights_only=False)
    assert list(state) == list(model.state_dict())
    for name, tensor in model.state_dict().items():
        assert type(state[name]) is torch.Tensor
        assert torch.equal(state[name], tensor)


def test_state_dict_loads_with_weights_only(tmp_path):
    """That is the default from PyTorch 2.6 on."""
    model = small_cnn()
    path, loaded = tmp_path / "state.pt", small_cnn()
    torch.save(convert(model, "sim:").state_dict(), path)
    loaded.load_state_dict(torch.load(path, weights_only=True))
    assert torch.equal(loaded(X), model(X))


@pytest.mark.parametrize("specs", [["sim:tiles=8"], ["sim:tiles=4"] * 2])
def test_load_state_dict_programs_a_full_device_at_once(specs):
    devices = [dpe.open(spec) for spec in specs]
    net, other = convert(small_cnn(), devices), small_cnn()
    before = [device.counters.cell_writes for device in devices]
    net.load_state_dict(other.state_dict())
    after = [device.counters.cell_writes for device in devices]
    assert all(new > old for old, new in zip(before, after))
    assert torch.equal(net(X), reference(other)(X))
    net.load_state_dict(other.state_dict())
    assert after == [device.counters.cell_writes for device in devices]


def test_load_state_dict_reaches_the_projections():
    net = convert(nn.MultiheadAttention(8, 2), "sim:")
    other, x = nn.MultiheadAttention(8, 2), torch.randn(3, 1, 8)
    net.load_state_dict(other.state_dict())
    assert torch.equal(net(x, x, x)[0], reference(other)(x, x, x)[0])


def halve(model):
    model[0].weight.data *= 0.5


def flip(model):
    model[2].weight.data.copy_(model[2].weight.data.flip(0))


def narrow(model):
    model[5].weight = nn.Parameter(model[5].weight[:7].detach())
    model[5].bias = None


@pytest.mark.parametrize("change", [halve, flip, narrow, nn.Module.bfloat16])
@pytest.mark.parametrize("mode", MODES)
def test_any_change_of_a_weight_is_followed(change, mode):
    model = small_cnn()
    net = convert(model, "sim:adc-bits=15", mode=mode)
    before = net(X)
    change(net)
    change(model)
    assert torch.equal(net(X), reference(model)(X))
    assert not torch.equal(net(X), before)


def test_bad_weights_are_refused_until_they_are_mended():
    model = small_cnn()
    net, state = convert(model, "sim:"), copy.deepcopy(model.state_dict())
    state["2.weight"][0] = float("inf")
    for action in lambda: net.load_state_dict(state), lambda: net(X):
        with pytest.raises(ValueError, match="'2': its weight holds inf"):
            action()
    net.load_state_dict(model.state_dict())
    assert torch.equal(net(X), reference(model)(X))


def test_an_interrupted_load_never_mixes_old_and_new(monkeypatch):
    net, other = convert(small_cnn(), ["sim:tiles=4"] * 2), small_cnn()
    upload, calls = dpe.Device.upload, []

    def interrupted(*args, **options):
        calls.append(None)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return upload(*args, **options)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(dpe.Device, "upload", interrupted)
        net.load_state_dict(other.state_dict())
    assert torch.equal(net(X), reference(other)(X))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("clone", [
    copy.deepcopy, lambda net: pickle.loads(pickle.dumps(net))])
def test_a_copy_is_uploaded_again(clone, mode):
    net = convert(small_cnn(), "sim:program-sigma=0.01", mode=mode)
    expected, first = net(X), report(net)
    twin = clone(net)
    assert torch.equal(twin(X), expected)
    assert report(twin) == first == report(net)
    flip(twin)
    assert not torch.equal(twin(X), expected) and torch.equal(net(X), expected)


def test_a_deep_copy_stays_on_a_device_that_was_given():
    device = dpe.open("sim:tiles=17")
    net = convert(small_cnn(), device)
    twin, layer, third = map(copy.deepcopy, (net, net[0], net))
    assert torch.equal(twin(X), net(X)) and torch.equal(layer(X), net[0](X))
    assert device.info.free_tiles == 0
    with pytest.raises(dpe.NoSpaceError, match="needs 8 tiles"):
        third(X)
    del twin
    assert torch.equal(third(X), net(X))


def test_torch_save_loads_in_another_process(tmp_path):
    shared = nn.TransformerEncoderLayer(70, 2, 16, batch_first=True)
    model = nn.Sequential(small_cnn(), nn.Unflatten(1, (1, 70)),
                          shared, shared)
    net = convert(model.eval(), dpe.open("sim:l1-errors=1"))
    with torch.no_grad():
        torch.save((net, X, net(X)), tmp_path / "net.pt")
    subprocess.run([sys.executable, "-W", "error::UserWarning:dpe", "-c", """
import sys, torch
net, x, y = torch.load(sys.argv[1], weights_only=False)
with torch.no_grad():
    assert torch.equal(net(x), y) and net[2] is net[3]
import dpe.torch
assert all(layer.corrected for layer in dpe.torch.report(net).layers.values())
""", tmp_path / "net.pt"], check=True)


@pytest.mark.filterwarnings("ignore::torch.jit.TracerWarning")
def test_a_trace_does_not_freeze_its_example():
    net = convert(small_cnn(), "sim:")
    traced = torch.jit.trace(net, X)
    assert torch.equal(traced(-X[:3]), net(-X[:3]))


def test_a_forked_child_uses_the_network_and_takes_nothing():
    net = convert(small_cnn(), "sim:")
    expected = net(X)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(not torch.equal(net(X), expected)))
    child.start()
    child.join()
    assert child.exitcode == 0 and torch.equal(net(X), expected)


def test_threads_share_a_copy_that_is_not_yet_uploaded():
    device = dpe.open("sim:tiles=16")
    net = convert(small_cnn(), device)
    twin, expected = copy.deepcopy(net), net(X)
    with ThreadPoolExecutor(4) as pool:
        assert all(torch.equal(y, expected) for y in pool.map(twin, [X] * 8))
    assert report(twin).total.vectors == 8 * report(net).total.vectors
