# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Telling weights from activations, by what each tensor was computed from.

Origins belong to storages. So a slice or a transpose has that of its base,
and a write through any view changes it for all.
"""
from __future__ import annotations

import enum
import threading
import weakref
from types import ModuleType
from typing import Any, Iterable, Iterator, NamedTuple, Sequence

import torch
from torch import Tensor, nn
from torch.multiprocessing import reductions

from ._state import State, qualified
from ._tensors import holders, is_matrix, tensors_of

_INDEXING = {"index", "index_select", "gather"}
_NO_DATA = (int, float, str, type, ModuleType, nn.Module)
_MODULATING = {"mul", "div", "where", "masked_fill"}


class Kind(enum.Enum):
    CONSTANT = "made from no tensor of the network's or the caller's"
    WEIGHT = "made from the network's tensors, and constants"
    GATHERED = "whole matrices of a stack of weights, chosen by an activation"
    STEERED = "weights that an activation has looked up, scaled or written"
    ACTIVATION = "anything else that depends on an input"
    FOREIGN = "neither the network's, nor an input, nor computed in a call"


class Root(NamedTuple):
    """A tensor of the network."""

    layer: weakref.ref[State]
    path: str
    # The name of its weight, or None if that must stay on the CPU.
    weight: str | None
    size: int
    learned: bool
    matrix: bool


class Origin(NamedTuple):
    kind: Kind
    roots: frozenset[Root] = frozenset()
    # The other layers that hold the same tensor.
    tied: tuple[weakref.ref[State], ...] = ()

    @property
    def is_weight(self) -> bool:
        return self.kind in (Kind.WEIGHT, Kind.GATHERED)

    @property
    def root(self) -> Root:
        """The one that a product with it is named for."""
        return max(self.roots, key=lambda root: (
            root.matrix, root.learned, root.size, root.path,
            getattr(root.layer(), "name", "")))


CONSTANT, ACTIVATION = Origin(Kind.CONSTANT), Origin(Kind.ACTIVATION)
FOREIGN = Origin(Kind.FOREIGN)


def is_plain(tensor: Tensor) -> bool:
    return tensor.layout == torch.strided and not tensor.is_nested


def _storage(tensor: Tensor) -> Any:
    try:
        return _untyped_storage(tensor)
    except (NotImplementedError, RuntimeError):
        return None


_weak: Any = reductions.StorageWeakRef
_untyped_storage = getattr(Tensor, "untyped_storage", None) or getattr(
    Tensor, "_storage")


def _key(tensor: Tensor) -> int:
    storage = _storage(tensor)
    return id(tensor) if storage is None else int(storage._cdata)


def tensors_in(value: Any) -> Iterator[Tensor]:
    """Those in nested lists and dicts."""
    if isinstance(value, Tensor):
        yield value
    elif isinstance(value, (list, tuple, dict)):
        for item in value.values() if isinstance(value, dict) else value:
            yield from tensors_in(item)


def _reachable(value: Any, seen: set[int], depth: int) -> Iterator[Tensor]:
    """Also those in objects, such as a cache of keys, so many deep."""
    if isinstance(value, Tensor):
        yield value
    elif id(value) not in seen and not isinstance(value, _NO_DATA):
        seen.add(id(value))
        if depth and not isinstance(value, (list, tuple, dict)):
            value, depth = getattr(value, "__dict__", ()), depth - 1
        if isinstance(value, (list, tuple, dict)):
            for item in list(value.values() if isinstance(value, dict)
                             else value):
                yield from _reachable(item, seen, depth)


class _Computed:
    """The origins of what operators returned, for as long as that lives.

    It outlasts a call, as caches of keys and of cast weights do. Its weak
    references keep a dead storage's address from being used again.
    """

    def __init__(self) -> None:
        self._entries: dict[int, tuple[Origin, Any]] = {}
        self._limit = 0
        self._lock = threading.Lock()

    def get(self, key: int) -> Origin | None:
        entry = self._entries.get(key)
        return entry and entry[0]

    def set(self, storage: Any, origin: Origin) -> None:
        with self._lock:
            if len(self._entries) > self._limit:
                self._entries = {key: entry for key, entry
                                 in self._entries.items()
                                 if not entry[1].expired()}
                self._limit = 2 * len(self._entries) + 1024
            self._entries[storage._cdata] = origin, _weak(storage)


_computed = _Computed()


class Origins:
    """The origins of tensors during one outermost call."""

    def __init__(self, running: Sequence[State]) -> None:
        self._running = running
        self._held: dict[int, list[tuple[Tensor, Root]]] = {}
        self._inputs: dict[int, Tensor] = {}
        self._layers: set[State] = set()

    def add_network(self, net: nn.Module, state: State) -> None:
        """Note its tensors, which may be others than in the last call."""
        if state in self._layers:
            return
        for holder in holders(net):
            assert holder.state
            self._layers.add(holder.state)
            for name, tensor in tensors_of(holder.module):
                self._held.setdefault(_key(tensor), []).append((tensor, Root(
                    weakref.ref(holder.state), qualified(holder.path, name),
                    holder.weight(name) if holder.takes(name) else None,
                    tensor.numel(), name in holder.module._parameters,
                    is_matrix(tensor))))

    def add_inputs(self, inputs: Any) -> None:
        self._inputs.update((_key(tensor), tensor)
                            for tensor in _reachable(inputs, set(), 4))

    def _holder(self, tensor: Tensor,
                held: list[tuple[Tensor, Root]]) -> tuple[Root, list[Root]]:
        """Of the layers that share a storage, the one that is using it."""
        if len(held) > 1 and is_plain(tensor):
            address = tensor.data_ptr()
            held = [(whole, root) for whole, root in held
                    if 0 <= address - whole.data_ptr()
                    < whole.numel() * whole.element_size()] or held
        roots = [root for _, root in held]
        if len(roots) == 1:
            return roots[0], []
        running = self._running[-1]

        def nearness(root: Root) -> tuple[bool, ...]:
            layer = root.layer()
            inside = f"{getattr(layer, 'name', '')}.".startswith(
                f"{running.name}.") or not running.name
            return layer is running, inside, root.learned, bool(root.weight)

        return max(roots, key=nearness), roots

    def of(self, tensor: Tensor) -> Origin:
        key = _key(tensor)
        computed, held = _computed.get(key), self._held.get(key)
        if not held:
            if key in self._inputs:
                return ACTIVATION
            return computed or (FOREIGN if tensor.dim() else CONSTANT)
        root, roots = self._holder(tensor, held)
        if computed and not root.learned:
            if computed.kind is Kind.WEIGHT and all(
                    old.layer() in self._layers for old in computed.roots):
                return computed
            if computed.kind not in (Kind.CONSTANT, Kind.WEIGHT):
                return Origin(Kind.STEERED, frozenset([root]))
        return Origin(Kind.WEIGHT, frozenset([root]),
                      tuple(other.layer for other in roots))

    def note(self, results: Iterable[Tensor], origin: Origin,
             operands: Sequence[Tensor] = ()) -> None:
        """Give an origin to those that are no views of the operands."""
        viewed = {*map(_key, operands)}
        for result in results:
            storage = _storage(result)
            if storage is None:
                self._inputs[id(result)] = result
            elif storage._cdata not in viewed:
                held = self._held.get(storage._cdata)
                if held and any(root.learned for _, root in held):
                    continue
                if held and origin.kind is Kind.ACTIVATION:
                    # A cache in a buffer, which this call has written.
                    del self._held[storage._cdata]
                _computed.set(storage, origin)


def derive(operator: str, operands: Sequence[Tensor],
           origins: Sequence[Origin], result: Tensor) -> Origin:
    """The origin of what an operator that is no product returns."""
    if (operator.startswith("new_") or operator.endswith("_like")
            or operator == "lift_fresh"):
        return CONSTANT
    kinds = {origin.kind for origin in origins} - {Kind.CONSTANT}
    if not kinds:
        return CONSTANT
    if kinds == {Kind.FOREIGN}:
        return FOREIGN
    first = origins[0]
    if operator == "embedding" and first.roots:
        return Origin(Kind.STEERED, first.roots)
    if kinds <= {Kind.WEIGHT, Kind.GATHERED}:
        return Origin(Kind.GATHERED if Kind.GATHERED in kinds else Kind.WEIGHT,
                      frozenset().union(*(each.roots for each in origins)))
    if operator in ("clone", "_to_copy"):
        return first
    if operator in _INDEXING and first.is_weight:
        whole = (operands[0].dim() > 2
                 and result.shape[-2:] == operands[0].shape[-2:])
        return Origin(Kind.GATHERED if whole else Kind.STEERED, first.roots)
    if operator in _MODULATING:
        for operand, origin in zip(operands, origins):
            if (origin.is_weight and origin.root.matrix and origin.root.learned
                    and result.shape[-2:] == operand.shape[-2:]):
                return Origin(Kind.STEERED, origin.roots)
    return ACTIVATION
