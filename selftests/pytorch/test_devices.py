# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Tiles: how many a model takes, on which devices, and when they are freed."""
import errno
import gc

import pytest
import torch
from torch import nn
from torch_rig import assert_exact, reference, small_cnn

import dpe
import dpe.torch
from dpe.torch import convert, report

NOISY = "sim:program-sigma=0.05"
pytestmark = pytest.mark.filterwarnings("ignore::dpe.torch.LayoutWarning")


def used(device):
    return device.info.tiles - device.info.free_tiles


def test_a_model_that_does_not_fit_gets_the_true_count():
    model, device = small_cnn(), dpe.open("sim:tiles=7")
    with pytest.raises(dpe.NoSpaceError, match="needs 8 tiles, and 7 are free"
                       ) as caught:
        convert(model, device)
    error = caught.value
    assert (error.errno, error.needed_tiles, error.free_tiles) == (
        errno.ENOSPC, 8, 7)
    assert not used(device) and not device.counters.cell_writes
    assert assert_exact(model, "sim:tiles=8",
                        torch.randn(2, 3, 8, 8)).total.tiles == 8


@pytest.mark.parametrize("geometry, options", [
    ("rows=32,cols=40,levels=3", {"weight_bits": 5, "code": "sec"}),
    ("levels=16", {"cell_levels": 2}), ("cols=64", {"mode": "unprotected"}),
    ("levels=128", {"mode": "analog"}), ("program-sigma=0.05", {})])
def test_the_count_is_true_for_any_layout(geometry, options):
    model = nn.Sequential(nn.Conv2d(60, 60, 3, groups=60),
                          nn.Conv2d(60, 90, 3, groups=3))
    with pytest.raises(dpe.NoSpaceError) as caught:
        convert(model, f"sim:{geometry},tiles=1", **options)
    needed = caught.value.needed_tiles
    net = convert(model, f"sim:{geometry},tiles={needed}", **options)
    assert report(net).total.tiles == needed
    with pytest.raises(dpe.NoSpaceError):
        convert(model, f"sim:{geometry},tiles={needed - 1}", **options)


def test_a_failure_half_way_leaves_no_tile_held(monkeypatch):
    device, upload = dpe.open("sim:tiles=20"), dpe.Device.upload

    def interrupted(self, *args, **options):
        if self is device and used(device) == 2:
            raise KeyboardInterrupt
        return upload(self, *args, **options)

    monkeypatch.setattr(dpe.Device, "upload", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        convert(small_cnn(), device)
    assert caught.traceback and device.counters.cell_writes
    assert not used(device)


def test_a_warning_made_an_error_leaves_no_tile_held():
    device = dpe.open("sim:tiles=20")
    with pytest.raises(dpe.torch.DigitalWarning) as caught:
        convert(small_cnn(), device, exclude="0")
    assert caught.traceback and not used(device)


def test_dropping_a_network_frees_its_tiles_at_once():
    device = dpe.open("sim:tiles=20")
    gc.disable()
    try:
        net = convert(small_cnn(), device)
        y = net(torch.randn(1, 3, 8, 8))
        assert used(device) == report(net).total.tiles == 8
        del net
        assert y.grad_fn and not used(device) and not device.closed
    finally:
        gc.enable()


def test_a_spec_without_tiles_is_sized_to_the_model():
    found = assert_exact(nn.Linear(400, 400), "sim:rows=16,cols=32",
                         torch.randn(1, 400))
    assert found.total.tiles > dpe.open("sim:").info.tiles


def test_more_matrices_than_one_device_takes():
    count = dpe.open("sim:").info.max_handles + 4
    model, x = nn.Conv1d(count, count, 3, groups=count), torch.randn(count, 3)
    spec = "sim:rows=4,cols=32"
    assert assert_exact(model, spec, x).total.tiles == count
    with pytest.raises(dpe.NoSpaceError, match=f"its {count} matrices"):
        convert(model, f"{spec},tiles=9000")


def test_small_groups_share_tiles():
    """14 groups of 9 rows fit in the 128 rows of a tile."""
    model, x = nn.Conv2d(140, 140, 3, groups=140), torch.randn(1, 140, 4, 4)
    assert assert_exact(model, "sim:tiles=10", x).total.tiles == 10


def test_layers_are_spread_and_stay_whole():
    model = nn.Sequential(*(nn.Linear(200, 200) for _ in range(4)))
    devices = [dpe.open("sim:tiles=100"), dpe.open("sim:tiles=101")]
    found = assert_exact(model, devices, torch.randn(2, 200))
    assert all(len(layer.devices) == 1 for layer in found.layers.values())
    assert [device.counters.vectors for device in devices] == [4, 4]


@pytest.mark.parametrize("mode", ["exact", "unprotected"])
@pytest.mark.parametrize("layer, shape", [
    (nn.Linear(256, 100), (3, 256)), (nn.Conv1d(60, 100, 3), (2, 60, 5))])
def test_a_layer_that_fits_no_card_is_split_by_columns(layer, shape, mode):
    specs = ["sim:tiles=5", "sim:tiles=3,levels=16,cols=100", "sim:tiles=2"]
    found = assert_exact(layer, specs, torch.randn(shape), mode=mode)
    assert len(found.layers[""].devices) > 1


def test_a_group_that_fits_no_card_is_split():
    layer, x = nn.Conv1d(4, 200, 3, groups=2), torch.randn(2, 4, 5)
    assert assert_exact(layer, ["sim:tiles=1"] * 8, x).total.tiles == 8


def test_tall_layers_get_the_cards_that_they_need():
    model = nn.Sequential(nn.Linear(384, 20), nn.Linear(20, 4 * 29))
    found = assert_exact(model, ["sim:tiles=3", "sim:tiles=2", "sim:tiles=2"],
                         torch.randn(1, 384))
    assert found.layers["0"].devices == ("sim:tiles=3",)


def test_a_column_cannot_be_split():
    with pytest.raises(dpe.NoSpaceError, match="needs 3 tiles, and 4 are free"
                       ".*layer '0' .* each column must lie on one device"):
        convert(nn.Sequential(nn.Linear(384, 1)), ["sim:tiles=2"] * 2)


def test_a_device_that_is_listed_twice_counts_once():
    device = dpe.open("sim:tiles=4")
    with pytest.raises(dpe.NoSpaceError, match="and 4 are free"):
        convert(small_cnn(), [device, device])


def test_other_users_matrices_are_left_alone():
    device = dpe.open("sim:tiles=9")
    other = device.upload([[1, 2], [3, 4]])
    net = convert(small_cnn(), device)
    with pytest.raises(dpe.NoSpaceError, match="and 0 are free"):
        convert(small_cnn(), device)
    assert list([1, 1] @ other) == [4, 6] and report(net).total.tiles == 8


@pytest.mark.parametrize("tiles, levels", [
    (12, [4, 4, 4]), (17, [2, 4, 4]), (22, [2, 2, 4]), (27, [2, 2, 2])])
def test_fewer_levels_take_only_tiles_that_are_left_over(tiles, levels):
    """On these cells each layer would like 9 tiles, and can do with 4."""
    model = nn.Sequential(*(nn.Linear(116, 116) for _ in range(3)))
    found = assert_exact(model, f"{NOISY},tiles={tiles}", torch.rand(2, 116))
    assert [n for layer in found.layers.values()
            for n in layer.cell_levels] == levels


def test_no_layer_is_left_with_more_levels_than_it_must_have():
    """The first would like 2, which would leave the others all 256."""
    model = nn.Sequential(*(nn.Linear(100, 100) for _ in range(3)))
    net = convert(model, f"{NOISY},levels=256,tiles=12")
    assert {row.cell_levels for row in report(net).layers.values()} == {(4,)}
    x = torch.rand(1, 100)
    assert torch.equal(net(x), reference(model)(x))


def test_shorts_do_not_make_a_sized_device_too_small():
    assert_exact(nn.Linear(300, 300), "sim:shorts=0.03", torch.randn(2, 300))
