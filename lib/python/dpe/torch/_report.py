# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a converted network has done, and what that would cost."""
from __future__ import annotations

from collections import Counter
from contextlib import ExitStack
from dataclasses import fields
from typing import Any, Collection

import numpy as np
from torch import nn

from .._cost import Table
from .._errors import refusal
from .._network import LayerReport, NetworkReport, Usage
from .._report import COUNTERS
from ._digital import digital_weights
from ._product import Product
from ._state import State, qualified, state_of, states
from ._tensors import frozen_weights, holders, is_matrix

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
