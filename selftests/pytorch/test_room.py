# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Weights that come late, are shared or lie idle, and lack of tiles."""
import copy
import warnings

import pytest
import torch
from torch import nn
from torch_rig import Calls, assert_exact, assert_whole, reference

import dpe
from dpe.torch import (DigitalWarning, LayoutWarning, _placement, convert,
                       report)

X = torch.randn(4, 6, generator=torch.Generator().manual_seed(2))


def used(device):
    return device.info.tiles - device.info.free_tiles


def test_tied_layers_take_tiles_once_until_they_part():
    model = nn.Sequential(nn.Linear(6, 6), nn.Linear(6, 6))
    model[1].weight = model[0].weight
    device = dpe.open("sim:tiles=2")
    net = convert(model, device)
    for change in range(3):
        assert torch.equal(net(X), reference(net)(X)) and used(device) == 1
        net[0].weight.data.normal_()
    found = report(net)
    assert [row.vectors for row in found.layers.values()] == [12, 12]
    assert (found.total.tiles, found.total.reads) == (1, device.counters.reads)
    net[1].weight = nn.Parameter(torch.randn(6, 6))
    for change in range(3):
        writes = device.counters.cell_writes
        assert torch.equal(net(X), reference(net)(X)) and used(device) == 2
    assert device.counters.cell_writes == writes


def test_an_unused_weight_gives_its_tiles_back():
    model = Calls(lambda m, x: m.fc(x) if len(x) > 1 else m.spare(x))
    model.spare = nn.Linear(6, 6)
    device = dpe.open("sim:")
    net = convert(model, device)
    assert used(device) == 2
    net(X), net(X)
    found = report(net)
    assert used(device) == found.total.tiles == 1
    assert found.total.cell_writes == device.counters.cell_writes
    assert report(copy.deepcopy(net)).total.tiles == 1
    assert torch.equal(net(X[:1]), reference(model)(X[:1]))
    assert used(device) == 2
    for _ in range(256):
        net(X[:1])
    assert used(device) == 1 and report(net).layers["fc"].vectors == 8


def test_a_weight_that_differs_in_each_call_keeps_one_place():
    model = Calls(lambda m, x: x @ (m.fc.weight * torch.rand(6, 6))[:len(x)].T)
    net = convert(model, "sim:tiles=1")
    for rows in 4, 4, 2, 3:
        torch.manual_seed(rows)
        y = net(X[:rows])
        torch.manual_seed(rows)
        assert torch.equal(y, reference(model)(X[:rows]))
    assert (report(net).total.vectors, report(net).share) == (13, 1)


def test_what_1_1_0_left_on_the_cpu_stays_there_if_it_does_not_fit():
    model = nn.Sequential(nn.Linear(6, 6), nn.GRU(6, 6))
    assert_whole(model, "sim:tiles=3", X)
    with pytest.warns(DigitalWarning, match="no room .* 1.weight_ih_l0"):
        net = convert(model, "sim:tiles=2")
    assert torch.equal(net(X)[0], model[1](reference(model[0])(X))[0])
    assert list(report(net).layers) == ["0"] and report(net).share == 1 / 7


def test_a_late_weight_that_does_not_fit_stays_on_the_cpu():
    model = Calls(lambda m, x: m.fc(x) @ m.table)
    net = convert(model, "sim:tiles=1")
    with pytest.warns(DigitalWarning, match="no room for them: table") as said:
        assert torch.equal(net(X), reference(model.fc)(X) @ model.table)
        net(X)
    assert len(said) == 1 and report(net).cpu_products == {"table": 288}


def test_a_late_weight_gets_the_tiles_that_a_wide_layout_took():
    model = Calls(lambda m, x: m.fc(x) @ m.table)
    model.fc, model.table = nn.Linear(116, 116), torch.randn(116, 116)
    with pytest.warns(LayoutWarning):
        net = assert_whole(model, "sim:program-sigma=0.05,tiles=9",
                           torch.rand(2, 116))
    assert report(net).total.tiles == 8


def test_a_spec_grows_past_the_largest_device():
    spec, x = "sim:rows=2,cols=16", torch.randn(1, 256)
    found = assert_exact(nn.Linear(256, 800), spec, x, code="parity",
                         cell_levels=2, weight_bits=10)
    devices = found.layers[""].devices
    assert found.total.tiles > 65536 and len(set(devices)) == len(devices) > 1


def test_a_layout_that_lack_of_tiles_forced_is_reported():
    model = nn.Sequential(nn.Linear(116, 116))
    with warnings.catch_warnings():
        warnings.simplefilter("error", LayoutWarning)
        roomy = report(convert(model, "sim:cell=pcm"))
        convert(model, "sim:cell=pcm,tiles=4", cell_levels=4)
    with pytest.warns(LayoutWarning, match="fewer cell levels for 0"):
        tight = report(convert(model, "sim:cell=pcm,tiles=4"))
    assert tight.layers["0"].cell_levels > roomy.layers["0"].cell_levels
    assert tight.layers["0"].cramped and "lack of tiles" in str(tight)
    assert not roomy.layers["0"].cramped


def test_only_a_long_conversion_shows_progress(capsys, monkeypatch):
    convert(nn.Linear(6, 6), "sim:")
    monkeypatch.setattr(_placement, "_LONG", 0)
    convert(nn.Linear(6, 6), "sim:", progress=False)
    assert not capsys.readouterr().err
    convert(nn.Linear(6, 6), "sim:")
    assert "upload: 100%" in capsys.readouterr().err
