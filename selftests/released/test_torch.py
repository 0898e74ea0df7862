# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each release's dpe.torch calls, and the networks that it saved."""
import copy
import io
import pickle

import pytest
import torch
import torch_user
from released_rig import BUILD, python
from torch_user import CASES, observe

SINCE = "1.1.0"
SETTINGS = "mode", "weight_bits", "input_bits", "code"

torch.set_num_threads(1)
each_case = pytest.mark.parametrize("name", CASES)


def load(file):
    return torch.load(file, weights_only=False)


def record(package, build, directory):
    python(package, build, torch_user.__file__, directory)
    return load(directory / "seen.pt")


@pytest.fixture(scope="module")
def saved(release, tmp_path_factory):
    directory = tmp_path_factory.mktemp("saved")
    record(release, release / "build", directory)
    return directory


@pytest.fixture(scope="module")
def seen(saved):
    return load(saved / "seen.pt")


def assert_close(y, expected, tolerance):
    assert (y.dtype, y.shape) == (expected.dtype, expected.shape)
    assert (y - expected).norm() <= tolerance * expected.norm()


def assert_same(now, then, tolerance):
    assert_close(now["output"], then["output"], tolerance)
    assert list(now["state"]) == list(then["state"])
    for key, tensor in then["state"].items():
        assert torch.equal(now["state"][key], tensor), key

    # More may be converted, but nothing less.
    assert set(now["digital"]) <= set(then["digital"])
    if then["digital"]:
        assert now["layers"].keys() >= then["layers"].keys()
    else:
        assert list(now["layers"]) == list(then["layers"])
    assert now["total"].keys() >= then["total"].keys()
    for name, before in then["layers"].items():
        after = now["layers"][name]
        assert after.keys() >= before.keys()
        for key in SETTINGS:
            assert after[key] == before[key], (name, key)
        for key in "reads", "tiles", "corrected", "energy_j", "devices":
            assert bool(after[key]) == bool(before[key]), (name, key)


def assert_as_seen(net, name, seen):
    case = CASES[name]
    assert_same(observe(net, case.input()), seen[name], case.tolerance)


@each_case
def test_its_call_of_convert(seen, name):
    assert_as_seen(CASES[name].convert(), name, seen)


@each_case
def test_a_network_that_it_saved(saved, seen, name):
    assert_as_seen(load(saved / f"{name}.pt"), name, seen)


@each_case
def test_a_network_that_it_pickled_is_copied_and_saved_again(saved, seen,
                                                             name):
    net = pickle.loads((saved / f"{name}.pickle").read_bytes())
    assert_as_seen(copy.deepcopy(net), name, seen)
    file = io.BytesIO()
    torch.save(net, file)
    file.seek(0)
    assert_as_seen(load(file), name, seen)


@each_case
def test_a_network_that_it_saved_takes_new_weights(saved, seen, name):
    case, net = CASES[name], load(saved / f"{name}.pt")
    net.load_state_dict(case.model(seed=5).state_dict())
    with torch.no_grad():
        y, expected = net(case.input()), case.convert(seed=5)(case.input())
    assert_close(y, expected, case.tolerance)
    assert (y - seen[name]["output"]).norm() > 0.2 * y.norm()


def test_its_sweep(seen):
    rows = torch_user.sweep()
    assert len(rows) == len(seen["sweep"]) == 8
    for now, then in zip(rows, seen["sweep"]):
        assert now.keys() >= then.keys()
        assert bool(now["error"]) == bool(then["error"])
        for key in "device", "mode", "seed", "samples":
            assert now.get(key) == then.get(key)
        if then["mode"] == "exact":
            assert now.get("accuracy") == then.get("accuracy")


def test_its_errors_keep_their_classes(seen):
    assert "none" not in seen["refusals"]
    assert torch_user.refusals() == seen["refusals"]


def test_its_names_and_parameters_stay(seen):
    def positional(parameters):
        return [p for p in parameters if p[1].startswith("POSITIONAL")]

    now, then = torch_user.interface(), seen["interface"]
    assert set(now["names"]) >= set(then["names"])
    for name, before in then["functions"].items():
        after = now["functions"][name]
        assert set(after) >= set(before)
        assert positional(after)[:len(positional(before))] == positional(
            before)


def test_its_package_on_todays_library(release, seen, tmp_path):
    mixed = record(release, BUILD, tmp_path)
    for name, case in CASES.items():
        assert_same(mixed[name], seen[name], case.tolerance)
    assert mixed["refusals"] == seen["refusals"]
