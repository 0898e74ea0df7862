# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Which modules are converted, with what options, and what stays digital."""
import doctest
import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import torch
from torch import nn
from torch.nn.utils import parametrizations, prune
from torch_rig import assert_exact, assert_whole, error, reference, small_cnn

import dpe
import dpe.torch
from dpe.torch import DigitalWarning, convert, report

ROOT = Path(__file__).resolve().parents[2]


class Nested(nn.Module):
    """Control flow that no tracer follows, and a module with three names."""

    def __init__(self):
        super().__init__()
        self.shared = nn.Linear(6, 6)
        self.stages = nn.ModuleList([
            nn.ModuleDict({"a": nn.Sequential(nn.Linear(6, 6), self.shared)}),
            self.shared])

    def forward(self, x):
        x = self.stages[0]["a"](self.shared(x))
        return self.stages[1](x) if x.isfinite().all() else x


class Doubled(nn.Linear):
    def forward(self, x):
        return 2 * super().forward(x)


class Standardized(nn.Conv1d):
    def _conv_forward(self, x, weight, bias):
        return super()._conv_forward(x, weight - weight.mean(), bias)


class Square(nn.Linear):
    def __init__(self, size):
        super().__init__(size, size)
        self.size = size

    def describe(self):
        return f"square of {self.size}"


def test_the_original_is_untouched():
    model, x = small_cnn(), torch.randn(2, 3, 8, 8)
    expected, text = model(x), repr(model)
    net = convert(model, "sim:")
    assert 0 < error(net(x), expected) < 0.02
    net[0].weight.data.zero_()
    assert torch.equal(model(x), expected) and repr(model) == text
    assert "CrossbarLinear(in_features=256" in repr(net)
    assert isinstance(net[5], nn.Linear) and not net.training


def test_nested_containers_and_shared_modules():
    model, x = Nested(), torch.randn(4, 6)
    layers = assert_exact(model, "sim:", x).layers
    assert {name: (layer.tiles, layer.vectors) for name, layer
            in layers.items()} == {"shared": (1, 12), "stages.0.a.0": (1, 4)}
    net = reference(model, layers={"stages.1": {"weight_bits": 5}})
    assert net.shared is net.stages[1]
    assert report(net).layers["shared"].weight_bits == 5


def test_tied_weights_stay_tied():
    model = nn.Sequential(nn.Embedding(9, 6), nn.Linear(6, 9), nn.Linear(9, 6),
                          nn.Linear(6, 9))
    model[1].weight = model[3].weight = model[0].weight
    with pytest.warns(DigitalWarning):
        net = convert(model, "sim:")
        assert net[0].weight is net[1].weight is net[3].weight
        assert report(net).digital == ["0.weight"]
        for module in net, model:
            module[0].weight.data.normal_(generator=torch.manual_seed(2))
        tokens = torch.arange(9)
        assert torch.equal(net(tokens), reference(model)(tokens))


def test_hooks_and_plain_subclasses_keep_working():
    model, x = Square(6), torch.randn(2, 6)
    model.register_forward_hook(lambda module, inputs, output: output + 100)
    assert_exact(model, "sim:", x)
    net = reference(model)
    assert error(net(x), model(x)) < 1e-3 and net.describe() == "square of 6"


@pytest.mark.parametrize("make", [
    lambda: Doubled(6, 6), lambda: Standardized(4, 4, 3)])
def test_a_forward_of_its_own_runs_on_the_array(make):
    found = report(assert_whole(nn.Sequential(make()), "sim:",
                                torch.randn(4, 6)))
    assert list(found.layers) == ["0"] and not found.digital


def test_every_other_weight_is_listed_with_one_warning():
    model = nn.ModuleDict({
        "fc": nn.Linear(4, 4), "left": nn.Linear(4, 4),
        "up": nn.ConvTranspose2d(2, 2, 2), "rnn": nn.GRU(3, 3),
        "both": nn.Bilinear(2, 2, 2), "norm": nn.BatchNorm1d(4),
        "complex": nn.Linear(2, 2, dtype=torch.cfloat),
        "script": torch.jit.script(nn.Linear(2, 2)),
        "int8": torch.ao.nn.quantized.Linear(2, 2)})
    model.position = nn.Parameter(torch.ones(1, 3, 4))
    model.register_buffer("frozen_weight", torch.ones(3, 3))
    model.register_buffer("mask", torch.ones(3, 3))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DigitalWarning)
        net = convert(model, "sim:", exclude=["left"])
    warning, = (w for w in caught if w.category is DigitalWarning)
    assert warning.filename == __file__
    assert ("CPU: left.weight, complex.weight, script.weight, int8.weight;"
            in str(warning.message))
    assert report(net).digital == [
        "position", "frozen_weight", "left.weight", "both.weight",
        "complex.weight", "script.weight", "int8.weight"]
    assert "both.weight" in str(report(net))


@pytest.mark.filterwarnings("ignore:.*weight_norm.* is deprecated")
@pytest.mark.parametrize("wrap", [
    nn.utils.weight_norm, nn.utils.spectral_norm, parametrizations.orthogonal,
    lambda layer: prune.l1_unstructured(layer, "weight", 0.5)])
def test_computed_weights(wrap):
    model, x = nn.Sequential(wrap(nn.Linear(6, 6))).eval(), torch.randn(4, 6)
    assert not assert_exact(model, "sim:", x).digital
    net = convert(model, "sim:")
    other = nn.Sequential(wrap(nn.Linear(6, 6))).eval()
    net.load_state_dict(other.state_dict())
    assert error(net(x), other(x)) < 0.02


def test_options_for_each_layer():
    layers = {nn.Conv2d: {"weight_bits": 4, "code": "sec"},
              "[25]": {"input_bits": 5}, "2": {"weight_bits": 6},
              "5": {"cell_levels": 2, "code": "hamming:tau=1"}}
    found = assert_exact(small_cnn(), "sim:", torch.randn(2, 3, 8, 8),
                         cell_levels=4, layers=layers).layers
    assert [(layer.weight_bits, layer.input_bits, layer.code[:7],
             layer.cell_levels) for layer in found.values()] == [
        (4, 8, "sec", (4,)), (6, 5, "sec", (4,)), (8, 5, "hamming", (2,))]


@pytest.mark.parametrize("exclude, left", [
    ("1", ["1.0"]), (["1.0", "10"], ["1.0", "10.0"]),
    (["1*"], ["1.0", "10.0"]), (nn.Conv1d, ["0.0"])])
def test_exclusion_by_name_glob_and_class(exclude, left):
    model = nn.Sequential(nn.Sequential(nn.Conv1d(2, 2, 1)), *(
        nn.Sequential(nn.Linear(2, 2)) for _ in range(10)))
    with pytest.warns(DigitalWarning):
        found = report(reference(model, exclude=exclude))
    assert found.digital == [f"{name}.weight" for name in left]
    assert len(found.layers) == 11 - len(left)


def test_a_converted_network_converts_again():
    model, x = small_cnn(), torch.randn(2, 3, 8, 8)
    net = convert(convert(model, "sim:", weight_bits=3), "sim:levels=16")
    assert torch.equal(net(x), reference(model)(x))


@pytest.mark.parametrize("options, message", [
    ({"mode": "fast"}, "none of exact, reference, unprotected, analog"),
    ({"weight_bits": 1}, "weight_bits=1 is not in 2..16"),
    ({"input_bits": 17}, "input_bits=17 is not in 2..16"),
    ({"cell_levels": "most"}, "neither a number nor 'auto'"),
    ({"cell_levels": 8}, "layer '0': .*levels"),
    ({"code": "magic"}, "layer '0': .*magic"),
    ({"exclude": ["fc"]}, "'fc' is the name of no module"),
    ({"layers": {"9": {}}}, "'9' is the name of no module"),
    ({"layers": {"0": {"bits": 4}}}, "'bits' is none of a layer's options"),
    ({"device": []}, "list of devices is empty"),
    ({"device": "sim:colour=red"}, "unknown option 'colour'")])
def test_bad_options(options, message):
    with pytest.raises(dpe.ArgumentError, match=message):
        convert(small_cnn(), **{"device": "sim:", **options})


@pytest.mark.filterwarnings("ignore:Lazy modules")
def test_bad_models():
    with pytest.raises(TypeError, match="not a OrderedDict"):
        convert(small_cnn().state_dict(), "sim:")
    for layer in nn.LazyLinear(3), nn.Linear(3, 3, device="meta"):
        with pytest.raises(ValueError, match="layer '0': .* no values yet"):
            convert(nn.Sequential(layer), "sim:")
    model = small_cnn()
    model[2].weight.data[1, 1, 1, 1] = float("nan")
    with pytest.raises(ValueError, match="layer '2': its weight holds NaN"):
        convert(model, "sim:")


def test_the_default_device_is_that_of_dpe_open(monkeypatch):
    monkeypatch.setenv("DPE_DEVICE", "sim:tiles=9")
    assert report(convert(small_cnn())).layers["0"].devices == ("sim:tiles=9",)


def test_import_dpe_does_not_load_pytorch():
    subprocess.run([sys.executable, "-c", "import sys, dpe; "
                    "assert 'torch' not in sys.modules"], check=True)


def test_the_examples_in_the_manual():
    pages = (os.fspath(ROOT / f"Documentation/{name}.rst")
             for name in ("torch", "tuning"))
    for result in (*(doctest.testfile(page, False) for page in pages),
                   doctest.testmod(dpe.torch)):
        assert result.attempted and not result.failed


def test_the_examples_in_the_readme(capsys):
    blocks = (ROOT / "README.md").read_text().split("```python\n")[1:]
    for block in blocks:
        exec(block.partition("```")[0], {})
    printed = capsys.readouterr().out
    assert "share 100.0%" in printed and "<dpe.Report vectors=100" in printed
