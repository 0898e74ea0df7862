# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A program written against dpe.torch 1.1.0. It must use nothing newer.

Given a directory, it saves each network there, beside what it saw of it.
"""
from __future__ import annotations

import inspect
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Callable

import torch
from torch import Tensor, nn

import dpe
import dpe.torch

IMAGES, TOKENS = (3, 4, 6, 6), (2, 5, 8)
# PyTorch 1.13 has no annotations for some of its modules.
untyped: Any = nn


class Dense(nn.Linear):
    """A user's subclass, which a saved network refers to by name."""


class Attend(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.same = nn.MultiheadAttention(8, 2, batch_first=True)
        self.apart = nn.MultiheadAttention(8, 2, kdim=4, vdim=6,
                                           batch_first=True)

    def forward(self, x: Tensor) -> Any:
        return self.apart(self.same(x, x, x)[0], x[..., :4], x[..., :6])[0]


class Language(nn.Module):
    """1.1.0 leaves the first two layers on the CPU."""

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Embedding(20, 8)
        self.recur = untyped.GRU(8, 8)
        self.head = nn.Linear(8, 20, bias=False)
        self.head.weight = self.embed.weight

    def forward(self, x: Tensor) -> Any:
        return self.head(self.recur(self.embed(x.argmax(-1)))[0])


def cnn() -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(4, 8, 3, padding=1, padding_mode="reflect"),
        nn.BatchNorm2d(8), nn.ReLU(), nn.Conv2d(8, 8, 3, stride=2, groups=4),
        nn.Flatten(), Dense(32, 70))


def other_convolutions() -> nn.Module:
    return nn.Sequential(nn.Conv3d(2, 3, 2, bias=False), nn.Flatten(2),
                         nn.Conv1d(3, 4, 3, dilation=2, padding="same"))


def shared_and_tied() -> nn.Module:
    shared, tied = nn.Linear(8, 8), nn.Linear(8, 8)
    tied.weight = shared.weight
    return nn.Sequential(shared, nn.Tanh(), shared, tied)


def transformer() -> Any:
    return untyped.TransformerEncoder(
        nn.TransformerEncoderLayer(8, 2, 16, batch_first=True), 2)


@dataclass
class Case:
    """A call of convert(), and how far its outputs may move from a release's.

    They may move only where the mode is approximate, where PyTorch's own
    operators round in another order, or where more layers are converted now.
    """

    build: Callable[[], nn.Module] = cnn
    shape: tuple[int, ...] = IMAGES
    device: Any = "sim:l1-errors=1"
    options: dict[str, Any] = field(default_factory=dict)
    tolerance: float = 0
    dtype: torch.dtype = torch.float32

    def model(self, seed: int = 1) -> nn.Module:
        torch.manual_seed(seed)
        return self.build().to(self.dtype).eval()

    def input(self) -> Tensor:
        generator = torch.Generator().manual_seed(2)
        return torch.randn(self.shape, generator=generator).to(self.dtype)

    def convert(self, seed: int = 1) -> nn.Module:
        device = self.device() if callable(self.device) else self.device
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dpe.torch.DigitalWarning)
            return dpe.torch.convert(self.model(seed), device, **self.options)


CASES = {
    "cnn": Case(),
    "double": Case(dtype=torch.float64),
    "pcm": Case(device="sim:cell=pcm,wire-ohms=0.35"),
    "open-device": Case(device=lambda: dpe.open("sim:tiles=32")),
    "full-devices": Case(device=["sim:tiles=4", "sim:tiles=4"]),
    "reference": Case(device=None, options={"mode": "reference"}),
    "unprotected": Case(device="sim:", options={"mode": "unprotected"}),
    "analog": Case(device="sim:", options={"mode": "analog"}, tolerance=0.1),
    "options": Case(options={
        "weight_bits": 6, "input_bits": 5, "code": "secded", "cell_levels": 2,
        "strict": True, "exclude": ["3"],
        "layers": {Dense: {"weight_bits": 4, "code": "dec"}}}),
    "convolutions": Case(other_convolutions, (2, 2, 3, 3, 4)),
    "one-layer": Case(lambda: nn.Linear(8, 3), TOKENS),
    "shared": Case(shared_and_tied, TOKENS),
    "attention": Case(Attend, TOKENS, tolerance=0.01),
    "transformer": Case(transformer, TOKENS, tolerance=0.01, options={
        "layers": {"*.linear1": {"input_bits": 12}}}),
    "partly-digital": Case(Language, TOKENS, tolerance=0.05),
}


def observe(net: nn.Module, x: Tensor) -> dict[str, Any]:
    """Run a network once. The result holds nothing of dpe's classes."""
    with torch.no_grad():
        y = net(x)
    report = dpe.torch.report(net, table={"adc_pj": 1}, reset=True)
    assert "total" in str(report) and isinstance(report.total, dpe.Counters)
    return {"output": y, "state": net.state_dict(),
            "layers": {name: asdict(layer)
                       for name, layer in report.layers.items()},
            "total": asdict(report.total), "digital": list(report.digital)}


def sweep() -> list[dict[str, Any]]:
    model, x = Case().model(), Case().input()
    with ThreadPoolExecutor(1) as executor:
        return dpe.torch.sweep(
            model, (x, model(x).argmax(1)), ["sim:cell=sonos", "sim:tiles=1"],
            ["exact", "unprotected"], [1, 2], executor=executor,
            progress=False, batch_size=2, table={"adc_pj": 1}, weight_bits=7,
            score=lambda outputs, labels: torch.eq(outputs.argmax(1), labels))


def refusals() -> list[str]:
    """The class of each error that a caller may catch."""
    x = Case().input()
    calls: list[Callable[[], Any]] = [
        Case(device="sim:tiles=1").convert,
        Case(options={"exclude": "absent"}).convert,
        Case(options={"mode": "fast"}).convert,
        lambda: Case().convert()(x * float("nan")),
        lambda: Case(device="sim:hamming-errors=12").convert()(x)]
    names = []
    for call in calls:
        try:
            call()
            names.append("none")
        except Exception as error:
            names.append(type(error).__name__)
    return names


def interface() -> dict[str, Any]:
    """Each function's parameters, with their kinds and simple defaults."""
    def described(function: Callable[..., Any]) -> list[tuple[str, ...]]:
        return [(name, p.kind.name,
                 "" if callable(p.default) else repr(p.default))
                for name, p in inspect.signature(function).parameters.items()]

    return {"names": [*dpe.torch.__all__, *dpe.torch.MODES],
            "functions": {name: described(getattr(dpe.torch, name))
                          for name in ("convert", "report", "sweep")}}


def record(directory: Path) -> None:
    seen = {"sweep": sweep(), "refusals": refusals(), "interface": interface()}
    for name, case in CASES.items():
        net = case.convert()
        seen[name] = observe(net, case.input())
        torch.save(net, directory / f"{name}.pt")
        (directory / f"{name}.pickle").write_bytes(pickle.dumps(net))
    torch.save(seen, directory / "seen.pt")


if __name__ == "__main__":
    # Imported anew, so that a saved class is not one of __main__.
    import torch_user

    torch.set_num_threads(1)
    torch_user.record(Path(sys.argv[1]))
