# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A copy of a model that never calls back into the original."""
from __future__ import annotations

import copy
import inspect
from contextlib import suppress
from functools import partial
from types import FunctionType, MethodType
from typing import Any, Iterator, TypeVar

import torch
from torch import nn

from .._errors import refusal
from ._layers import detach
from ._settings import naming
from ._state import state_of

_Model = TypeVar("_Model", bound=nn.Module)


def _referred(value: Any) -> Iterator[Any]:
    """What a callable may call."""
    if isinstance(value, MethodType):
        yield from (value.__self__, value.__func__)
    elif isinstance(value, partial):
        yield from (value.func, *value.args, *value.keywords.values())
    elif isinstance(value, FunctionType):
        for cell in value.__closure__ or ():
            with suppress(ValueError):
                yield cell.cell_contents
        yield from value.__defaults__ or ()
        yield from (value.__kwdefaults__ or {}).values()
        for name in value.__code__.co_names:
            found = value.__globals__.get(name)
            if isinstance(found, (nn.Module, MethodType)):
                yield found
    elif callable(value) and not isinstance(value, (nn.Module, type)):
        yield from getattr(value, "__dict__", {}).values()


def _reaches(function: Any, targets: set[int]) -> bool:
    seen, stack = {}, [function]
    while stack:
        value = stack.pop()
        if id(value) in targets:
            return True
        if id(value) not in seen:
            seen[id(value)] = value
            stack += _referred(value)
    return False


def _uncompiled(function: Any) -> Any:
    """What torch.compile() was given, which has nothing to compile here."""
    while inspect.isfunction(function) and hasattr(
            function, "_torchdynamo_orig_callable"):
        function = getattr(function, "_torchdynamo_orig_callable")
    return function


def _check_methods(net: nn.Module, model: nn.Module) -> None:
    originals = {*map(id, model.modules()), *map(id, model.parameters())}
    for name, module in net.named_modules():
        for attribute, value in vars(module).items():
            if (callable(getattr(type(module), attribute, None))
                    and _reaches(value, originals)):
                with naming(name):
                    raise refusal(
                        f"its {attribute} was replaced by a function that "
                        "calls the original model, so the copy would compute "
                        "in float; convert the model first, and wrap the "
                        "result")


def unconverted_copy(model: _Model) -> _Model:
    if not isinstance(model, nn.Module):
        raise TypeError("the model must be a torch.nn.Module, not a "
                        + type(model).__name__)
    memo: dict[int, Any] = {}
    compiled = []
    for name, module in model.named_modules():
        tensors = [*module.parameters(False), *module.buffers(False)]
        if any(isinstance(tensor, nn.UninitializedParameter) or tensor.is_meta
               for tensor in tensors):
            with naming(name):
                raise refusal("its weights have no values yet; load them, or "
                              "run the model once")
        # deepcopy refuses the weights that pruning and the norms compute.
        memo.update((id(value), value.detach().clone())
                    for value in vars(module).values()
                    if isinstance(value, torch.Tensor) and not value.is_leaf)
        compiled += [(name, attribute, _uncompiled(value))
                     for attribute, value in vars(module).items()
                     if _uncompiled(value) is not value
                     and not hasattr(module, "_orig_mod")]
    net = copy.deepcopy(model, memo)
    for module in net.modules():
        if state_of(module):
            detach(module)
    for name, attribute, function in compiled:
        vars(net.get_submodule(name))[attribute] = copy.deepcopy(function,
                                                                 memo)
    _check_methods(net, model)
    return net
