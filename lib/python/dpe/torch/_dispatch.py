# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Catching products at PyTorch's operators, while a converted module runs.

Autograd lies above us, and records each operator as if PyTorch had run it. So
a backward pass goes straight through the rounding and the array.
"""
from __future__ import annotations

import re
import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Callable, NamedTuple, Sequence

import torch
from torch import Tensor, nn
from torch.amp.autocast_mode import autocast

from .._errors import NoSpaceError
from ._known import blocks, usable
from ._mode import ThreadSafeMode
from ._operands import Operands
from ._operators import OPERATORS, Operator, lstm_layer
from ._origins import (ACTIVATION, Kind, Origin, Origins, derive, is_plain,
                       tensors_in)
from ._ruin import check_rounding
from ._settings import naming
from ._state import Slot, State, qualified
from ._warnings import without_room
from ._window import Window

# Other operators that multiply. These, and all that are not PyTorch's own,
# count as products on the CPU if they are given a weight and an activation.
_MULTIPLIES = re.compile(
    r"mm($|_)|matmul|conv(?!ert)|(?<![a-z])linear$|_linear_|rnn|lstm|gru|"
    r"attention|transformer|dist|dot$")
# What an attention in float16 needs, and PyTorch 1 lacks on the CPU.
_WITHOUT_HALF = (("bmm", "baddbmm", "_softmax")
                 if str(torch.__version__).startswith("1.") else ())


class _Facts(NamedTuple):
    name: str
    composite: bool
    mutates: bool
    multiplies: bool


@lru_cache(maxsize=None)
def _facts(func: Any) -> _Facts:
    space, _, name = func._schema.name.partition("::")
    full = ".".join(filter(None, [func._schema.name,
                                  func._schema.overload_name]))
    c: Any = torch._C
    composite = c._dispatch_has_kernel(full) and (
        c._dispatch_has_kernel_for_dispatch_key(
            full, c.DispatchKey.CompositeImplicitAutograd))
    return _Facts(name.rstrip("_"), composite, func._schema.is_mutable,
                  space not in ("aten", "prim")
                  or bool(_MULTIPLIES.search(name)))


def _by_pytorch(func: Any, name: str, args: Sequence[Any],
                kwargs: dict[str, Any]) -> Any:
    if name in _WITHOUT_HALF and args[0].dtype == torch.half:
        return func(*(each.float() if isinstance(each, Tensor) else each
                      for each in args), **kwargs).half()
    if (name == "detach" and torch.is_inference_mode_enabled()
            and is_plain(args[0]) and not args[0].is_quantized):
        # tensor.data comes this way, and fails on an inference tensor.
        with getattr(torch, "inference_mode")(False):
            return args[0].new_empty(0).set_(args[0])
    return func(*args, **kwargs)


class _Study(threading.local):
    """While a thread studies a model, stand_in makes all of its products."""

    stand_in: Callable[[State, Operands], Tensor] | None = None


study = _Study()


class _NoRoom(Exception):
    """A weight that showed only when the model ran does not fit."""


@dataclass
class _Weight:
    """An operand that goes to the array; see _operators.Weight."""

    tensor: Tensor
    origin: Origin
    layer: State
    name: str

    def apply(self, matrix: Tensor, samples: Tensor,
              bias: Tensor | None = None, window: Window = Window(),
              groups: int = 1) -> Tensor:
        sums, first = [], 0
        for block in blocks(self.name, matrix):
            end = first + len(block)
            operands = Operands(self.name, block, groups, samples, window,
                                None if bias is None else bias[first:end])
            if study.stand_in:
                sums.append(study.stand_in(self.layer, operands))
            else:
                with self.layer.pool.lock:
                    sums.append(self._apply(operands))
            first = end
        return sums[0] if len(sums) == 1 else torch.cat(sums, 1)

    def _apply(self, operands: Operands) -> Tensor:
        _, matrix, groups, samples, window, bias = operands
        layer, origin = self.layer, self.origin
        known = set(layer.slots)
        product = layer.product(
            Slot.of(self.name, matrix), matrix, groups,
            [state for tied in origin.tied if (state := tied())],
            # Broadcasting copies a stack's matrices to many places.
            origin.kind is Kind.GATHERED
            or self.tensor.numel() > origin.root.size > matrix.numel())
        late, is_new = product not in known, not product.used
        try:
            product.prepare()
        except NoSpaceError:
            if not late:
                raise
            raise _NoRoom from None
        with naming(layer.name):
            sums = product.apply(samples, window, bias)
        if is_new:
            check_rounding(product, operands)
        if layer.settings.errors:
            layer.distance.add(sums, operands.in_float())
        vectors = sums.numel() // len(matrix)
        layer.vectors[product] += vectors
        layer.on_array += vectors * matrix.numel()
        return sums


def _layer_for(origin: Origin) -> State | None:
    """The layer that takes such a tensor to the array, if one does."""
    if not origin.is_weight:
        return None
    layer, weight = origin.root.layer(), origin.root.weight
    return layer if layer and weight and layer.takes(weight) else None


def _multiply_adds(name: str, args: Sequence[Any], weight: Tensor,
                   others: Sequence[Tensor], result: Tensor) -> int:
    if name in ("convolution", "_convolution"):
        places = args[0] if args[6] else result
        return int(places.numel() // places.shape[1] * weight.numel())
    if name in OPERATORS and name != "_trilinear":
        right = args[OPERATORS[name].factors[0]]
        return int(result.numel() * right.shape[max(right.dim() - 2, 0)]
                   * (len(right) if name == "addbmm" else 1))
    # An estimate: each vector of the largest activation meets one matrix.
    vectors = max((other.numel() // max(other.size(-1), 1)
                   for other in others if other.dim()), default=1)
    return vectors * (weight.numel() if name == "_trilinear" or "conv" in name
                      else weight.shape[-2:].numel())


class Call(ThreadSafeMode):
    """An outermost call of a converted module, in one thread."""

    def __init__(self) -> None:
        super().__init__()
        self.running: list[State] = []
        self.origins = Origins(self.running)
        self.unseen: list[tuple[nn.Module, State]] = []
        # Operators that ran on the array, and weights newly seen on the CPU.
        self.products = 0
        self.digital: list[str] = []

    def note_digital(self, layer: State, path: str, products: int) -> None:
        with layer.pool.lock:
            if products:
                layer.on_cpu[path] += products
            if path not in layer.digital:
                layer.digital.add(path)
                self.digital.append(qualified(layer.name, path))

    def _weight_among(self, factors: Sequence[Tensor],
                      other: Tensor) -> tuple[Tensor, Origin] | None:
        """The factor that is a weight, if it meets something that is none."""
        origins = [self.origins.of(factor) for factor in factors]
        pairs = list(zip(factors, origins))
        weights = [pair for pair in pairs if pair[1].is_weight]
        if len(weights) == 1 and (len(factors) == 2
                                  or not self.origins.of(other).is_weight):
            return weights[0]
        # Two weights make a weight, as in a low-rank update, unless one is the
        # running layer's own and the other was handed to it.
        running = self.running[-1]
        own = [any(root.layer() is running for root in origin.roots)
               for origin in (*origins, self.origins.of(other))[:2]]
        if weights and own[0] != own[1] and own.index(True) < len(pairs):
            pair = pairs[own.index(True)]
            return pair if pair[1].is_weight else None
        return None

    def _on_array(self, operator: Operator, tensor: Tensor, origin: Origin,
                  args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
        root, layer = origin.root, _layer_for(origin)
        if (layer is None or root.weight is None or not usable(tensor)
                or not all(is_plain(each) and not each.is_complex()
                           for each in tensors_in(args))):
            return None
        try:
            with autocast("cpu", enabled=False), torch.no_grad():
                result = operator.run(
                    _Weight(tensor, origin, layer, root.weight), *args,
                    **{key: kwargs[key] for key in kwargs if key != "out"})
        except _NoRoom:
            with layer.pool.lock:
                layer.give_up(root.weight)
                layer.digital.add(root.path)
            layer.pool.warn_once("room", without_room(
                [qualified(layer.name, root.path)]))
            return None
        self.products += result is not None
        return result

    def _product(self, func: Any, facts: _Facts, args: Sequence[Any],
                 kwargs: dict[str, Any]) -> Any:
        """Run a product of a weight, or return None if it is none."""
        operator = OPERATORS[facts.name]
        factors = [args[place] for place in operator.factors]
        found = self._weight_among(factors, args[0])
        if found is None:
            return None
        tensor, origin = found
        root, layer = origin.root, origin.root.layer()
        # An outer product with a table, as of rotary embeddings, has no sum.
        if (len(factors) == 2 and factors[1].shape[-1] == 1
                and not root.learned):
            return None
        result = self._on_array(operator, tensor, origin, args, kwargs)
        if result is None:
            result = func(*args, **kwargs)
            if layer:
                self.note_digital(layer, root.path, _multiply_adds(
                    facts.name, args, tensor, args[:1], result))
        elif "out" in kwargs:
            result = kwargs["out"].resize_(result.shape).copy_(result)
        elif facts.mutates:
            result = args[0].copy_(result)
        self.origins.note([result], ACTIVATION)
        return result

    def _note_mixing(self, facts: _Facts, args: Sequence[Any],
                     operands: Sequence[Tensor], origins: Sequence[Origin],
                     result: Tensor) -> None:
        """Name the weights of an operator that PyTorch ran on activations."""
        pairs = list(zip(operands, origins))
        others = [each for each, origin in pairs if not origin.is_weight]
        factors: Sequence[Tensor] = ()
        if facts.name in OPERATORS:
            factors = [args[at] for at in OPERATORS[facts.name].factors]
            # Rows that a lookup gave may well be multiplied with each other.
            if len(factors) == 2 and (factors[1].shape[-1] == 1 or all(
                    self.origins.of(each).kind is Kind.STEERED
                    for each in factors)):
                factors = ()
        elif facts.multiplies:
            # What follows the values of an attention is a mask.
            factors = [each for each, origin in pairs[
                :3 if "attention" in facts.name else None]
                if each.dim() >= 2 and origin.kind is not Kind.STEERED]
        for tensor, origin in pairs:
            count = 0
            if any(tensor is factor for factor in factors) and (
                    origin.roots or origin.kind is Kind.FOREIGN):
                count = _multiply_adds(facts.name, args, tensor, others,
                                       result)
            if origin.kind is Kind.FOREIGN and count:
                shape = " x ".join(map(str, sorted(tensor.shape)))
                self.note_digital(self.running[-1],
                                  f"(outside tensor of {shape})", count)
            elif origin.roots and (layer := origin.root.layer()):
                root = origin.root
                if count or origin.is_weight and root.learned and root.matrix:
                    self.note_digital(layer, root.path, count)

    def _other(self, func: Any, facts: _Facts, args: Sequence[Any],
               kwargs: dict[str, Any], operands: list[Tensor]) -> Any:
        sources = [each for each in operands if each is not kwargs.get("out")]
        origins = [self.origins.of(each) for each in sources]
        result = _by_pytorch(func, facts.name, args, kwargs)
        results = list(tensors_in(result))
        if not results:
            return result
        origin = derive(facts.name, sources, origins, results[0])
        if origin.kind in (Kind.ACTIVATION, Kind.STEERED):
            self._note_mixing(facts, args, sources, origins, results[0])
        fresh = facts.mutates or facts.name == "lift_fresh"
        self.origins.note(results, origin, () if fresh else operands)
        return result

    def __torch_dispatch__(self, func: Any, types: Any,
                           args: Sequence[Any] = (),
                           kwargs: dict[str, Any] | None = None) -> Any:
        kwargs, facts = kwargs or {}, _facts(func)
        while self.unseen:
            self.origins.add_network(*self.unseen.pop(0))
        operands = list(tensors_in([args, kwargs]))
        # Without autograd, as in inference_mode(), these arrive whole.
        if facts.composite and all(is_plain(each) and not each.is_quantized
                                   for each in operands):
            with self:
                return func._op_dk(getattr(torch._C, "DispatchKey")
                                   .CompositeImplicitAutograd, *args, **kwargs)
        if facts.name == "mkldnn_rnn_layer" and any(
                _layer_for(self.origins.of(weight)) for weight in args[1:3]):
            with self:
                results = lstm_layer(*args, **kwargs)
            if torch.is_grad_enabled() and any(each.requires_grad
                                               for each in operands):
                # Its backward pass needs the workspace of the float layer.
                return (*results[:3], func(*args, **kwargs)[3])
            return results
        if facts.name in OPERATORS:
            result = self._product(func, facts, args, kwargs)
            if result is not None:
                return result
        return self._other(func, facts, args, kwargs, operands)
