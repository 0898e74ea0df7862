# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The ADC of a network: analog's range and price, clipping, and auto."""
import pytest
import torch
from torch import nn
from torch_rig import assert_exact, error, small_cnn

import dpe
from dpe.torch import convert, report, sweep

X = torch.randn(4, 3, 8, 8, generator=torch.Generator().manual_seed(2))


@pytest.mark.parametrize("dac_bits", [1, 4, 8])
@pytest.mark.parametrize("draw", [torch.randn, torch.rand])
def test_analog_at_8_bits_is_within_5_percent_of_float(dac_bits, draw):
    layer, x = nn.Linear(256, 64, bias=False), draw(100, 256)
    net = convert(layer, f"sim:adc-bits=8,dac-bits={dac_bits}", mode="analog")
    assert 0.002 < error(net(x), layer(x)) < 0.05
    assert not report(net).total.clipped


@pytest.mark.parametrize("cell", ["ideal", "pcm", "rram-milo"])
def test_no_input_clips_an_analog_range(cell):
    layer = nn.Linear(128, 8, bias=False)
    layer.weight.data.abs_()
    net = convert(layer, f"sim:cell={cell},dac-bits=4", mode="analog")
    x = torch.full((1, 128), 0.5)
    assert error(net(x), layer(x)) < 0.05 and not report(net).total.clipped


def test_the_range_follows_new_weights():
    layer, x = nn.Linear(128, 4, bias=False), torch.full((1, 128), 0.5)
    layer.weight.data[:, 1:] = 0
    net = convert(layer, "sim:", mode="analog")
    layer.weight.data.fill_(0.3)
    net.load_state_dict(layer.state_dict())
    assert error(net(x), layer(x)) < 0.01


@pytest.mark.parametrize("spec, options, bits, price", [
    ("sim:", {}, 8, 1.71), ("sim:adc-bits=10", {}, 10, 3.31),
    ("sim:", {"adc_bits": 6}, 6, 1.07),
    ("sim:adc-ranging=off", {}, 14, 65.6)])
def test_analog_is_priced_at_the_width_that_it_runs(spec, options, bits,
                                                    price):
    net = convert(small_cnn(), spec, mode="analog", **options)
    report(net, reset=True)
    net(X)
    free, priced = (report(net, table={"adc_pj": pj}) for pj in (0, 1.71))
    assert {layer.adc_bits for layer in free.layers.values()} == {(bits,)}
    assert (priced.total.energy_j - free.total.energy_j) * 1e12 == (
        pytest.approx(price * free.total.conversions, rel=1e-3))


@pytest.mark.parametrize("mode, spec, options", [
    ("analog", "sim:adc-bits=8,adc-ranging=off", {}),
    ("analog", "sim:", {"adc_step": 1}),
    ("unprotected", "sim:adc-bits=4", {})])
def test_clipping_is_counted_and_warned_of_once(mode, spec, options):
    net = convert(small_cnn(), spec, mode=mode, **options)
    with pytest.warns(dpe.ClippedWarning, match="^layer '0'") as caught:
        net(X)
        net(X)
    assert len(caught) == 1 and "were clipped" in str(report(net))
    with pytest.warns(dpe.ClippedWarning, match=spec):
        row, = sweep(small_cnn(), (X, torch.zeros(4)), spec, mode,
                     progress=False, **options)
    assert row["clipped"]


def test_a_fixed_adc_refuses_a_setting():
    for mode in "exact", "analog":
        with pytest.raises(dpe.Error, match="layer '0': .* is fixed"):
            convert(small_cnn(), "sim:adc-ranging=off", mode=mode, adc_bits=7)


def test_auto_is_exact_for_less_energy():
    model, spec = small_cnn(), "sim:cell=rram-wan"
    usual = assert_exact(model, spec, X).total
    found = assert_exact(model, spec, X, code="auto")
    assert found.total.energy_j < 0.7 * usual.energy_j
    assert found.total.upload_energy_j > usual.upload_energy_j
    assert all(max(layer.adc_bits) < 9 for layer in found.layers.values())


def test_a_sweep_shows_the_width_that_each_row_had():
    rows = sweep(small_cnn(), (X, torch.zeros(4)),
                 ["sim:dac-bits=1", "sim:dac-bits=8"], progress=False)
    assert [row["adc_bits"] for row in rows] == ["9", "15"]


def test_a_narrowed_range_is_finer_but_holds_one_cell():
    layer, x = nn.Linear(128, 8, bias=False), torch.eye(128)
    wide, narrow = (convert(layer, "sim:", mode="analog", adc_range=part)
                    for part in (1, 0.001))
    assert error(narrow(x), layer(x)) < error(wide(x), layer(x)) / 5
