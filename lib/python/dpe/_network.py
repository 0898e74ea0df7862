# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The report on a whole network, for dpe.torch and dpe.onnx."""
from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Sequence

from ._report import Counters

_SHOWN_NAMES = 5


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _SHOWN_NAMES
    return (", ".join(name or "(model)" for name in names[:_SHOWN_NAMES])
            + (f" and {more} more" if more > 0 else ""))


@dataclass(frozen=True, repr=False)
class Usage(Counters):
    """Counters, with the tiles held and the estimates of dpe.Cost."""

    tiles: int = 0
    energy_j: float = 0.0
    latency_s: float = 0.0
    area_mm2: float = 0.0
    digital_energy_j: float = 0.0
    digital_sram_energy_j: float = 0.0
    upload_energy_j: float = 0.0


@dataclass(frozen=True, repr=False)
class LayerReport(Usage):
    """One layer's usage, and how and where it runs."""

    mode: str = ""
    weight_bits: int = 0
    input_bits: int = 0
    code: str | None = None
    cell_levels: tuple[int, ...] = ()
    devices: tuple[str, ...] = ()
    cramped: bool = False
    adc_bits: tuple[int, ...] = ()
    adc_step: tuple[float, ...] = ()
    error: float | None = None


@dataclass(frozen=True, repr=False)
class NetworkReport:
    """Prints as a table. digital names the weights that the CPU uses.

    share is the part of the multiply-adds with weights that the array did, and
    cpu_products has the others by weight, largest first. share is None if the
    network may have multiplied unseen. For an ONNX model, reasons says why the
    CPU has each of the products that it has.
    """

    layers: dict[str, LayerReport]
    total: Usage
    digital: list[str]
    share: float | None = None
    cpu_products: dict[str, int] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return "\n".join([*_table(self), *_notes(self)])


def _joules(value: float) -> str:
    value = float(f"{value:.3g}")
    for power, prefix in enumerate(["", "m", "u", "n"]):
        if value * 1000**power >= 1 or not value:
            return f"{value * 1000**power:.3g} {prefix}J"
    return f"{value * 1e12:.3g} pJ"


def _table(report: NetworkReport) -> list[str]:
    counts = ["tiles", "vectors", "reads", "corrected_reads", "rejected_reads",
              "assisted", "failed"]

    def figures(usage: Usage) -> list[str]:
        return [*(f"{getattr(usage, name):,}" for name in counts),
                _joules(usage.energy_j)]

    def listed(choices: tuple[int, ...]) -> str:
        return ",".join(map(str, choices)) or "-"

    rows = [["layer", "bits", "levels", "code", "adc",
             *(name.split("_")[0] for name in counts), "energy"]]
    rows += [[name or "(model)", f"{layer.weight_bits}x{layer.input_bits}",
              listed(layer.cell_levels), layer.code or "-",
              listed(layer.adc_bits), *figures(layer)]
             for name, layer in report.layers.items()]
    rows.append(["total", "", "", "", "", *figures(report.total)])
    errors = [layer.error for layer in report.layers.values()]
    if any(error is not None for error in errors):
        shown = ("-" if error is None else f"{error:.2%}" for error in errors)
        rows = [[*row, text] for row, text in zip(rows, ["error", *shown, ""])]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join([row[0].ljust(widths[0]),
                       *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows]


def _share(share: float | None) -> str:
    if share is None:
        return "share unknown, as not all products could be counted"
    # Rounded down, so that only all is shown as all.
    return (f"share {math.floor(share * 1000 + 1e-9) / 10:.1f}% of the "
            "multiply-adds with weights")


def _notes(report: NetworkReport) -> list[str]:
    layers = report.layers.values()
    modes = ", ".join(dict.fromkeys(layer.mode for layer in layers))
    devices = ", ".join(dict.fromkeys(
        device for layer in layers for device in layer.devices))
    notes = [_share(report.share)]
    if report.cpu_products:
        notes.append("multiply-adds on the CPU: " + ", ".join(
            f"{name} {count:,}"
            for name, count in report.cpu_products.items()))
    for reason in dict.fromkeys(report.reasons.values()):
        names = [name for name, why in report.reasons.items() if why == reason]
        notes.append(f"on the CPU, as {reason}: {some_of(names)}")
    if modes:
        notes.append(f"mode {modes}, on {devices or 'the CPU'}")
    cramped = [name for name, layer in report.layers.items() if layer.cramped]
    if cramped:
        notes.append(f"lack of tiles set the levels of {some_of(cramped)}")
    if report.total.assisted:
        notes.append("the host did much of the product of assisted vectors")
    if devices:
        notes.append("corrected and rejected count reads; energy is an "
                     "estimate, without the upload")
    if report.total.clipped and modes != "exact":
        notes.append(f"{report.total.clipped:,} samples were clipped")
    if report.digital:
        notes.append("weights on the CPU: " + ", ".join(report.digital))
    return notes
