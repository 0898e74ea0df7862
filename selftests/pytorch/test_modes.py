# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The four modes on sound and faulty devices, and their reports."""
import pickle

import numpy as np
import pytest
import torch
from torch import nn
from torch_rig import assert_exact, error, reference, small_cnn

import dpe
from dpe.torch import convert, report

X = torch.randn(4, 3, 8, 8, generator=torch.Generator().manual_seed(2))
# Its ADC holds any sum of a column.
WIDE = "sim:adc-bits=15"


@pytest.mark.parametrize("mode", ["exact", "unprotected", "analog"])
@pytest.mark.parametrize("bits", [2, 8, 9])
def test_without_faults_every_mode_gives_the_reference(mode, bits):
    assert_exact(small_cnn(), WIDE, X, mode=mode, weight_bits=bits,
                 input_bits=bits, adc_step=1)


def test_only_exact_mode_stays_exact():
    model, spec = small_cnn(), "sim:program-sigma=0.02"
    assert assert_exact(model, spec, X).total.reads
    expected = reference(model)(X)
    for mode in "unprotected", "analog":
        net = convert(model, spec, mode=mode, cell_levels=4)
        assert error(net(X), expected) > 0.01
        total = report(net).total
        assert total.clean == total.vectors and not total.corrected_reads
        assert report(net).layers["0"].code == "none"


def test_analog_noise_is_that_of_a_pair_of_cells():
    """Signed inputs and small whole weights must not make it any larger."""
    layer, x = nn.Linear(128, 256, bias=False), torch.randn(20, 128)
    layer.weight.data = torch.randint(-3, 4, (256, 128)).float()
    net = convert(layer, WIDE + ",program-sigma=0.02", mode="analog")
    # Two cells, each with a deviation of 2% of the largest weight.
    expected = 0.02 * 3 * 2**0.5 / layer.weight.std().item()
    assert error(net(x), layer(x)) == pytest.approx(expected, rel=0.15)
    assert report(net).total.tiles == 256 * 2 // 128


@pytest.mark.parametrize("bits", [8, 16])
def test_analog_takes_the_most_negative_input(bits):
    layer = nn.Linear(2, 1, bias=False).double()
    layer.weight.data[:] = torch.tensor([127, -3])
    x = torch.tensor([[-2**(bits - 1), 5]]).double()
    net = convert(layer, "sim:levels=256", mode="analog", input_bits=bits)
    assert torch.equal(net(x), layer(x))


def test_analog_needs_enough_levels():
    for device in "sim:levels=16", dpe.open("sim:levels=16"):
        with pytest.raises(dpe.ArgumentError, match="needs cells of 128 levels"
                           ", and the device has 16.* weight_bits=5"):
            convert(small_cnn(), device, mode="analog")
    found = assert_exact(small_cnn(), WIDE + ",levels=16", X, mode="analog",
                         weight_bits=5)
    assert found.layers["5"].cell_levels == (16,)
    with pytest.raises(dpe.ArgumentError, match="more than the 9"):
        convert(small_cnn(), "sim:", mode="analog", weight_bits=10)


def test_a_failed_vector_raises_and_names_its_layer():
    device = dpe.open("sim:")
    net = convert(small_cnn(), device)
    device.inject(hamming_errors=20)
    with pytest.raises(dpe.FailedVectorsError, match="^layer '0': ") as caught:
        net(X[:1])
    assert report(net).layers["0"].failed == caught.value.report.failed > 0
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_short_without_protection_is_counted_and_warned_of():
    net = convert(small_cnn(), "sim:shorts=0.2", mode="unprotected")
    with pytest.warns(RuntimeWarning, match="layer '0': .* gave zeros"):
        net(X)
    assert report(net).layers["0"].failed


def test_assisted_vectors_are_shown_and_warned_of_once():
    model = small_cnn()
    net = convert(model, "sim:stuck-low=1")
    with pytest.warns(dpe.AssistedWarning, match="layer '0'") as caught:
        assert torch.equal(net(X), reference(model)(X))
        net(X)
    found = report(net)
    assert len(caught) == 1 and "the host did much" in str(found)
    assert found.total.assisted == found.total.vectors
    assert not found.total.clean
    with pytest.raises(dpe.FailedVectorsError, match="layer '0': .*strict"):
        convert(model, "sim:stuck-low=1", strict=True)(X)


def test_the_report_agrees_with_the_device():
    device = dpe.open("sim:l1-errors=1")
    net = convert(small_cnn(), device)
    net(X)
    net.load_state_dict(small_cnn().state_dict())
    net(X)
    found = report(net)
    assert isinstance(found.total, dpe.Counters)
    for name, count in vars(device.counters).items():
        assert getattr(found.total, name) == count, name
    assert [layer.vectors for layer in found.layers.values()] == [512, 128, 8]
    assert found.total.energy_j == sum(
        layer.energy_j for layer in found.layers.values())


def test_the_energy_is_that_of_the_same_product_in_numpy():
    weights = torch.randint(-127, 128, (50, 200))
    x = torch.randint(0, 256, (30, 200))
    matrix = dpe.open("sim:").upload(weights.numpy().T, bits=8,
                                     cell_levels="auto")
    matrix.multiply(x.numpy().astype(np.uint8))
    layer = nn.Linear(200, 50)
    layer.weight.data = weights.float()
    net = convert(layer, "sim:")
    net(x.float())
    for table in None, {"adc_pj": 9}:
        ours, cost = report(net, table=table).total, matrix.report.cost(table)
        for name in ("energy_j latency_s area_mm2 digital_energy_j "
                     "digital_sram_energy_j upload_energy_j").split():
            assert getattr(ours, name) == pytest.approx(getattr(cost, name),
                                                        rel=1e-9, abs=0), name


@pytest.mark.parametrize("mode", ["exact", "analog"])
def test_the_digital_product_is_that_of_the_original_layer(mode):
    net = convert(nn.Conv2d(20, 20, 3, groups=20), "sim:", mode=mode)
    outputs = net(torch.randn(2, 20, 5, 5)).numel()
    total = report(net, table={"multiply_pj": 1, "add_pj": 0}).total
    assert total.digital_energy_j * 1e12 == pytest.approx(9 * outputs)


def test_reset_starts_the_counts_again():
    net = convert(small_cnn(), "sim:")
    net(X)
    first = report(net, reset=True).total
    idle = report(net).total
    assert (idle.reads, idle.cell_writes, idle.energy_j, idle.tiles) == (
        0, 0, 0, 8)
    net(X)
    again = report(net).total
    assert (again.reads, again.energy_j) == (first.reads, first.energy_j)


def test_the_reference_says_that_it_ran_on_the_cpu():
    net = convert(small_cnn(), "/dev/null/never-opened", mode="reference")
    net(X)
    found = report(net)
    assert not found.total.reads and not found.total.tiles
    assert str(found).endswith("mode reference, on the CPU")
