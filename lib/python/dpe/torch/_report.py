# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a converted network has done, and what that would cost."""
from __future__ import annotations

import math
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from typing import Any, Collection

import numpy as np
from torch import nn

from .._cost import Table
from .._errors import refusal
from .._report import COUNTERS, Counters
from ._digital import digital_weights
from ._product import Product
from ._state import State, qualified, state_of, states
from ._tensors import frozen_weights, holders, is_matrix
from ._warnings import some_of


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
    network may have multiplied unseen.
    """

    layers: dict[str, LayerReport]
    total: Usage
    digital: list[str]
    share: float | None = None
    cpu_products: dict[str, int] = field(default_factory=dict)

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
        return "share unknown, as not all of the network was converted"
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


_ESTIMATES = ("energy_j", "digital_energy_j", "digital_sram_energy_j")


def _portion(product: Product, layer: State,
             users: list[State]) -> tuple[int, int, int]:
    """The layer's vectors, as a stretch of those of all that share a product.

    Before any has run, the first has all.
    """
    counts = [user.vectors[product] for user in users]
    counts[0] += not any(counts)
    index = users.index(layer)
    return sum(counts[:index]), sum(counts[:index + 1]), sum(counts)


def _measure(layer: State, users: dict[Product, list[State]],
             table: Table) -> LayerReport:
    events = np.zeros(COUNTERS, object)
    members: dict[str, Any] = dict.fromkeys(
        [*_ESTIMATES, "latency_s", "area_mm2", "upload_energy_j"], 0.0)
    members["tiles"] = 0
    for product in layer.slots:
        start, end, whole = _portion(product, layer, users[product])
        portion = (end - start) / whole
        for part in *product.spent, *product.parts:
            counts = part.events().astype(object)
            events += counts * end // whole - counts * start // whole
            runs, uploads = part.costs(table)
            for name in _ESTIMATES:
                members[name] += portion * getattr(runs, name)
            members["upload_energy_j"] += portion * uploads.energy_j
            # The matrices of one layer can work at the same time.
            members["latency_s"] = max(members["latency_s"],
                                       portion * runs.latency_s)
            if layer.slots[product] and part in product.parts:
                members["tiles"] += part.matrix.info.blocks
                members["area_mm2"] += runs.area_mm2
    parts = [part for product in layer.slots
             for part in product.parts or product.spent]
    settings = layer.settings
    members.update(
        mode=settings.mode, weight_bits=settings.weight_bits,
        input_bits=settings.input_bits,
        code=" ".join(dict.fromkeys(part.matrix.code
                                    for part in parts)) or None,
        cell_levels=tuple(sorted({part.levels for part in parts})),
        adc_bits=tuple(sorted({part.adc_bits for part in parts})),
        adc_step=tuple(sorted({part.adc_step for part in parts})),
        devices=tuple(device.spec for device in dict.fromkeys(
            part.device for part in parts)),
        error=layer.distance.value if settings.errors else None,
        cramped=any(product.cramped for product in layer.slots))
    return LayerReport(*events.tolist(), **members)


def _total(layers: Collection[LayerReport], users: dict[Product, list[State]],
           table: Table) -> Usage:
    members = {member.name: sum(getattr(row, member.name) for row in layers)
               for member in fields(Usage)}
    # Each of the layers that share a matrix shows its tiles.
    for product, sharers in users.items():
        rows = sum(bool(state.slots[product]) for state in sharers)
        for part in product.parts if rows != 1 else ():
            members["tiles"] += (1 - rows) * part.matrix.info.blocks
            members["area_mm2"] += (1 - rows) * part.costs(table)[0].area_mm2
    return Usage(**members)


def _all_seen(net: nn.Module) -> bool:
    """Whether each product of the network is made in a call that we catch."""
    return state_of(net) is not None or not any(
        holder.state.isolated if holder.state else
        any(map(is_matrix, holder.module.parameters(False)))
        or frozen_weights(holder.module) for holder in holders(net))


def report(net: nn.Module, *, table: Table = None,
           reset: bool = False) -> NetworkReport:
    """Count and price all that a network has done since it was converted.

    table replaces figures of the estimate, as in dpe.Report.cost(). With
    reset, the next report counts from here.
    """
    if not isinstance(net, nn.Module):
        raise refusal("report() takes what convert() returned, not a "
                      + type(net).__name__)
    converted = states(net)
    users: dict[Product, list[State]] = {}
    with ExitStack() as locks:
        for pool in sorted({state.pool for state in converted.values()},
                           key=id):
            locks.enter_context(pool.lock)
            pool.upload()
        for state in converted.values():
            for product in state.slots:
                users.setdefault(product, []).append(state)
        layers = {name: _measure(state, users, table)
                  for name, state in converted.items() if state.slots}
        on_array = sum(state.on_array for state in converted.values())
        on_cpu = Counter({qualified(name, path): count
                          for name, state in converted.items()
                          for path, count in state.on_cpu.items()})
        digital = digital_weights(net)
        total = _total(layers.values(), users, table)
        if reset:
            for product in users:
                for part in *product.spent, *product.parts:
                    part.reset()
            for state in converted.values():
                state.reset()
    share = on_array / max(on_array + sum(on_cpu.values()), 1)
    return NetworkReport(layers, total, digital,
                         share if _all_seen(net) or not converted else None,
                         dict(on_cpu.most_common()))
