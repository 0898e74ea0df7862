# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""tune() and its plans."""
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
import torch
from torch import nn
from torch_rig import error, reference

import dpe
from dpe.torch import DigitalWarning, RoundingWarning, convert, report, sweep

PCM = "sim:cell=pcm,threads=1"
SAMPLES, OTHERS = torch.rand(2, 60, 3, 6, 6,
                             generator=torch.Generator().manual_seed(2))


def tune(model, device=PCM, samples=SAMPLES, **options):
    return dpe.torch.tune(model, samples, device, progress=False, **options)


def energy(net):
    net(OTHERS)
    return report(net).total.energy_j


@pytest.fixture(scope="module")
def model():
    torch.manual_seed(1)
    return nn.Sequential(nn.Conv2d(3, 8, 3), nn.ReLU(), nn.Flatten(),
                         nn.Linear(128, 10)).eval().requires_grad_(False)


@pytest.fixture(scope="module")
def plan(model):
    return tune(model, max_error=0.1)


def test_a_plan_meets_its_error_on_other_samples(model, plan):
    stored = json.loads(json.dumps(plan))
    net = convert(model, PCM, plan=stored)
    outputs = net(OTHERS)
    assert stored == plan and 0.03 < error(outputs, model(OTHERS)) <= 0.1
    assert torch.equal(outputs, reference(model, plan=plan)(OTHERS))
    assert plan["error"] == pytest.approx(error(net(SAMPLES), model(SAMPLES)))


def test_a_plan_saves_the_energy_that_it_says(model, plan):
    spent = energy(convert(model, PCM, plan=plan))
    assert spent == pytest.approx(plan["energy_j"], rel=0.3)
    assert spent < energy(convert(model, PCM, code="auto")) / 2


def test_bits_go_to_the_layer_that_matters():
    class Sum(nn.Module):
        def __init__(self):
            super().__init__()
            self.loud, self.quiet = nn.Linear(108, 8), nn.Linear(108, 8)

        def forward(self, x):
            return self.loud(x.flatten(1)) + self.quiet(x.flatten(1)) / 30

    loose, tight = tune(Sum(), "sim:", max_error=[0.1, 0.01])
    assert tight["error"] <= 0.01 < loose["error"] <= 0.1
    assert tight["energy_j"] > 1.2 * loose["energy_j"]
    for bits in "weight_bits", "input_bits":
        layers = tight["layers"]
        assert layers["loud"][bits] >= layers["quiet"][bits] + 3


@pytest.mark.filterwarnings("ignore::dpe.ClippedWarning")
def test_analog_is_tuned_on_the_device(model):
    plan = tune(model, max_error=0.2, mode="analog")
    net = convert(model, PCM, plan=plan)
    assert plan["error"] == pytest.approx(error(net(SAMPLES), model(SAMPLES)))
    assert plan["error"] <= 0.2
    assert report(net, reset=True).layers["0"].mode == "analog"
    assert energy(net) < 0.7 * energy(convert(model, PCM, mode="analog"))
    row, = sweep(model, (OTHERS, OTHERS[:, 0, 0, 0].long()), PCM, plan=plan,
                 progress=False)
    assert row["mode"] == "analog" and not row["error"]
    # Another mode takes its integers, and not its coarse converter.
    assert torch.equal(convert(model, PCM, mode="exact", plan=plan)(OTHERS),
                       reference(model, plan=plan)(OTHERS))


def test_an_error_that_cannot_be_met_is_said(model):
    with pytest.warns(RoundingWarning, match="max_error=0.005 cannot be met"):
        plan = tune(model, max_error=0.005, mode="analog")
    assert 0.005 < plan["error"] < 0.15


def test_the_users_own_error_decides(model):
    def worst(outputs, floats):
        return (outputs - floats).abs().max()

    plan = tune(model, "sim:", max_error=0.003, error=worst)
    found = worst(reference(model, plan=plan)(SAMPLES), model(SAMPLES))
    assert 0.001 < found == pytest.approx(plan["error"]) and found <= 0.003


def test_what_the_user_gives_stays(model):
    plan = tune(model, "sim:adc-ranging=off", max_error=0.1, code="secded",
                layers={nn.Linear: {"weight_bits": 11}}, exclude="0")
    with pytest.warns(DigitalWarning, match="0.weight"):
        net = convert(model, "sim:adc-ranging=off", plan=plan,
                      layers={"3": {"input_bits": 9}})
    (name, layer), = report(net).layers.items()
    assert (name, layer.code, layer.weight_bits, layer.input_bits) == (
        "3", "secded", 11, 9)


@pytest.mark.parametrize("apart", [False, True])
def test_a_plan_carries_its_calibration(apart):
    layer, x = nn.Linear(32, 8), torch.randn(2, 40, 32)
    x[..., 0] *= 100
    layer.weight.data[:, 0] /= 100
    plan = tune(layer, "sim:", x[0], max_error=0.05,
                calibration=x[1] if apart else None)
    options = plan["layers"][""]
    assert options["channel_scales"]["weight"][0] > 20
    assert options["input_bits"] <= 8
    assert error(reference(layer, plan=plan)(x[1]), layer(x[1])) < 0.06


def test_attention_with_arguments_by_name():
    layer = nn.MultiheadAttention(8, 2).eval()
    batches = [dict(zip(["query", "key", "value"], torch.randn(3, size, 4, 8)))
               for size in (5, 9)]
    plan = tune(layer, "sim:", batches, max_error=0.05)
    assert list(plan["layers"]) == ["", "out_proj"]
    net = convert(layer, "sim:", plan=plan)
    assert 0.005 < error(net(**batches[1])[0], layer(**batches[1])[0]) < 0.1


@pytest.mark.parametrize("make", [
    lambda: ThreadPoolExecutor(2),
    lambda: ProcessPoolExecutor(2, multiprocessing.get_context("fork"))])
def test_an_executor_gives_the_same_plan(model, plan, make):
    with make() as executor:
        assert tune(model, max_error=0.1, executor=executor) == plan


@pytest.mark.parametrize("mode", ["exact", "analog"])
def test_samples_of_zeros_give_a_plan(mode):
    plan = tune(nn.Linear(3, 2), "sim:", torch.zeros(4, 3), max_error=0.1,
                mode=mode)
    assert plan["error"] == 0 and list(plan["layers"]) == [""]


def test_progress_is_shown(capsys):
    dpe.torch.tune(nn.Linear(6, 2), SAMPLES, "sim:", max_error=0.1)
    assert "tune: " in capsys.readouterr().err


@pytest.mark.parametrize("options, message", [
    ({"max_error": 0}, "not a positive number"),
    ({"max_error": "0.1"}, "not a positive number"),
    ({"max_error": 0.1, "mode": "reference"}, "exact or analog"),
    ({"max_error": 0.1, "bits": 4}, "'bits' is none of"),
    ({"max_error": 0.1, "exclude": "*"}, "no product of this model"),
    ({"max_error": 0.1, "error": lambda *_: float("nan")}, "returned NaN"),
    ({"max_error": 0.1, "device": "sim:hamming-errors=40"}, "layer '0'")])
def test_bad_arguments_get_their_cause(model, options, message):
    with pytest.raises(dpe.Error, match=message):
        tune(model, **{"device": "sim:", **options})


@pytest.mark.parametrize("change, message", [
    (lambda plan: json.dumps(plan), "json.load"),
    (lambda plan: [plan], "a plan is a dict"),
    (lambda plan: {**plan, "layers": {"0": 4}}, "a plan is a dict"),
    (lambda plan: {**plan, "version": 2}, "has version 2"),
    (lambda plan: {**plan, "layers": {"fc": {}}}, "has a layer 'fc'"),
    (lambda plan: {**plan, "layers": {"0": {"bits": 4}}},
     "layer '0': 'bits' is none of")])
def test_a_bad_plan_gets_its_cause(model, plan, change, message):
    with pytest.raises(dpe.ArgumentError, match=message):
        convert(model, PCM, plan=change(plan))
