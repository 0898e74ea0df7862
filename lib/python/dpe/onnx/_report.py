# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a session has done, and what that would cost."""
from __future__ import annotations

import itertools
from collections import Counter
from ctypes import byref, create_string_buffer
from dataclasses import fields
from typing import Any, Iterator

from .. import _libdpe as c
from .. import _notices
from .._cost import Table, _read_table
from .._network import LayerReport, NetworkReport, Usage
from ._provider import Node, check, lib
from ._session import name_of


def _text(text: bytes) -> str:
    return text.decode(errors="replace")


def _nodes(name: bytes, table: Table) -> Iterator[tuple[str, Node]]:
    """Each with a name that no other has."""
    figures, seen = _read_table(table), Counter[str]()
    for index in itertools.count():
        node = Node()
        if not check(lib.dpe_onnx_get_node(name, index, byref(figures),
                                           byref(node))):
            return
        title = _text(node.name)
        seen[title] += 1
        yield title if seen[title] == 1 else f"{title}#{seen[title]}", node


def _layer(node: Node) -> LayerReport:
    info, code = c.MatrixInfo(), create_string_buffer(c.CODE_SPEC_SIZE)
    c.check(c.lib.dpe_get_matrix_info(node.matrix, byref(info)))
    c.check(c.lib.dpe_code_format(info.code, code, len(code)))
    members: dict[str, Any] = {
        member.name: getattr(node.cost, member.name)
        for member in fields(Usage) if hasattr(node.cost, member.name)}
    members.update(
        tiles=node.tiles, mode="exact", weight_bits=node.weight_bits,
        input_bits=node.input_bits, code=_text(code.value),
        cell_levels=(info.cell_levels,), devices=(_text(node.device),),
        cramped=bool(node.cramped), adc_bits=(info.adc_bits,),
        adc_step=(info.adc_step / c.ADC_STEP_ONE,))
    return LayerReport(*node.counters, **members)


def report(session: Any, *, table: Table = None,
           reset: bool = False) -> NetworkReport:
    """Count and price all that a session has done, as dpe.torch.report does.

    Its layers are the nodes on the array. With reset, the next report counts
    from here.
    """
    name = name_of(session)
    nodes = dict(_nodes(name, table))
    layers = {title: _layer(node) for title, node in nodes.items()
              if node.matrix}
    if reset:
        check(lib.dpe_onnx_reset(name))
    _notices.deliver()

    kept = {title: node for title, node in nodes.items() if not node.matrix}
    weighted = {title: node.multiply_adds for title, node in kept.items()
                if node.has_weights}
    known = Counter({title: count for title, count in weighted.items()
                     if count >= 0})
    on_array = sum(nodes[title].multiply_adds for title in layers)
    share = on_array / max(on_array + sum(known.values()), 1)
    return NetworkReport(
        layers,
        Usage(*(sum(getattr(layer, member.name) for layer in layers.values())
                for member in fields(Usage))),
        [*dict.fromkeys(_text(node.weights) for node in kept.values()
                        if node.weights)],
        share if len(known) == len(weighted) or not on_array else None,
        dict(known.most_common()),
        {title: _text(node.reason) for title, node in kept.items()})
