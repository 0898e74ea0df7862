# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Tracers, which would record the float operators that we catch.

torch.jit.trace() gets the whole of a call as one Python operator instead. The
others run on tensors without values, and are refused.
"""
from __future__ import annotations

import itertools
from typing import Any, Callable, Iterable, Mapping

import torch
from torch import Tensor
from torch.utils._pytree import tree_flatten, tree_unflatten

from .._errors import refusal

_C: Any = torch._C


def refuse_stand_ins(args: Iterable[Any], *named: Mapping[str, Any]) -> None:
    for value in itertools.chain(args, *(each.values() for each in named)):
        if type(value).__name__ in ("FakeTensor", "FunctionalTensor", "Proxy"):
            raise refusal("a converted network cannot be exported, as its "
                          "products are no operators of PyTorch's")


def tracing() -> bool:
    return bool(_C._get_tracing_state())


class _Tree:
    """Nested values, in which other tensors can be put."""

    def __init__(self, value: Any) -> None:
        leaves, self._form = tree_flatten(value)
        self.tensors = tuple(x for x in leaves if isinstance(x, Tensor))
        self._leaves = leaves

    def holding(self, tensors: Iterable[Tensor]) -> Any:
        new = iter(tensors)
        return tree_unflatten([next(new) if isinstance(leaf, Tensor) else leaf
                               for leaf in self._leaves], self._form)


class _Step:
    def __init__(self, function: Callable[..., Any], inputs: Any) -> None:
        self._function = function
        self.inputs = self.outputs = _Tree(inputs)

    def __call__(self, tensors: Iterable[Tensor]) -> tuple[Tensor, ...]:
        state = _C._get_tracing_state()
        _C._set_tracing_state(None)
        try:
            self.outputs = _Tree(self._function(*self.inputs.holding(tensors)))
        finally:
            _C._set_tracing_state(state)
        return self.outputs.tensors

    def __repr__(self) -> str:
        """The tracer compares the text of two traces."""
        return "dpe.torch"


class _Opaque(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Any:
        step, *tensors = args
        return step(tensors)


def trace(function: Callable[..., Any], *inputs: Any) -> Any:
    step = _Step(function, inputs)
    tensors = _Opaque.apply(step, *step.inputs.tensors)
    return step.outputs.holding(tensors)
