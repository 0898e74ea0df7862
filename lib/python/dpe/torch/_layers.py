# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Converted modules.

A module is converted by putting a class of ours in front of its own. So it
keeps its parameters, hooks and attributes, and all that shares them. Our class
computes nothing: it runs the module's own methods with their products caught.
"""
from __future__ import annotations

import copyreg
import inspect
import weakref
from copy import deepcopy
from functools import partial, update_wrapper, wraps
from typing import Any, Callable, Iterator, NoReturn

import torch
from torch import nn
from torch.fx.graph_module import GraphModule
from torch.nn.utils.parametrize import is_parametrized

from .._errors import refusal
from ._calls import run
from ._known import known_matrices
from ._state import State, state_of

# Names that networks saved by 1.1.0 refer to; see _blank().
Linear = Conv = None
_RENAMED = nn.Linear, nn.Conv1d, nn.Conv2d, nn.Conv3d, nn.MultiheadAttention
_classes: weakref.WeakValueDictionary[type, type] = (
    weakref.WeakValueDictionary())


def _uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """torch.compile() then runs it as it is, and compiles around it."""
    disable = getattr(getattr(torch, "compiler", None), "disable", None)
    result: Callable[..., Any] = disable(function) if disable else function
    return result


_run = _uncompiled(run)


def _caught(kind: list[Any], name: str, original: Any) -> Callable[..., Any]:
    @wraps(original)
    def method(self: nn.Module, /, *args: Any, **kwargs: Any) -> Any:
        return _run(self, getattr(super(kind[0], self), name),
                    name == "forward", args, kwargs)

    @wraps(original)
    def generator(self: nn.Module, /, *args: Any, **kwargs: Any) -> Any:
        steps = getattr(super(kind[0], self), name)(*args, **kwargs)
        sent = None
        try:
            while True:
                sent = yield _run(self, lambda *inputs: steps.send(sent),
                                  False, (args, kwargs), {})
        except StopIteration as stop:
            return stop.value
        finally:
            steps.close()

    return generator if inspect.isgeneratorfunction(original) else method


def _methods(original: type) -> Iterator[tuple[str, Any]]:
    """Those that may compute: all that nn.Module has not, and the call."""
    for name in dir(original):
        value = inspect.getattr_static(original, name, None)
        if inspect.isfunction(value) and (
                name in ("forward", "__call__")
                or not name.startswith("__") and not hasattr(nn.Module, name)):
            yield name, value


def _follow(module: nn.Module) -> None:
    """Program the weights that are known to have changed."""
    state = state_of(module)
    if state is None:
        return
    with state.pool.lock:
        for slot, matrix, groups in known_matrices(module):
            for product, its in state.slots.items():
                if (its == slot and product.sharers == 1
                        and not product.holds(matrix, groups)):
                    product.follow(matrix, groups)


def _overrides(kind: list[Any], original: type) -> dict[str, Any]:
    def _load_from_state_dict(self: Any, *args: Any, **kwargs: Any) -> None:
        super(kind[0], self)._load_from_state_dict(*args, **kwargs)
        _follow(self)

    def __reduce_ex__(self: Any, protocol: Any) -> tuple[Any, ...]:
        """Its class is made at run time, so pickle cannot name it."""
        make, args, *rest = super(kind[0], self).__reduce_ex__(2)
        if make is getattr(copyreg, "__newobj__"):
            return (_blank, (None, original), *rest)
        return (_rebuilt, (make, args, state_of(self)), *rest)

    def __setstate__(self: Any, attributes: Any) -> None:
        super(kind[0], self).__setstate__(attributes)
        state = state_of(self)
        if state and state.isolated and not state.on_the_array:
            for product, known in zip(state.slots, known_matrices(self)):
                state.slots[product], product.sharers = known.slot, 1

    def __deepcopy__(self: Any, memo: dict[int, Any]) -> Any:
        return _rebuilt(super(kind[0], self).__deepcopy__, (memo,),
                        deepcopy(state_of(self), memo))

    def __prepare_scriptable__(self: Any) -> NoReturn:
        raise refusal("TorchScript cannot take a converted network, as its "
                      "products are no operators of PyTorch's")

    def recompile(self: Any) -> Any:
        """A GraphModule writes its methods into its class, so not ours."""
        object.__setattr__(self, "__class__", original)
        try:
            return self.recompile()
        finally:
            object.__setattr__(self, "__class__", kind[0])

    def extra_repr(self: Any) -> str:
        state, text = state_of(self), super(kind[0], self).extra_repr()
        mode = f"mode={state.settings.mode}" if state and state.slots else ""
        return ", ".join(filter(None, [text, mode]))

    functions: list[Any] = [_load_from_state_dict, __reduce_ex__, __setstate__,
                            __prepare_scriptable__, extra_repr]
    if hasattr(original, "__deepcopy__"):
        functions.append(__deepcopy__)
    if issubclass(original, GraphModule):
        functions.append(recompile)
    return {function.__name__: function for function in functions}


def _converted_class(original: type) -> type:
    found = _classes.get(original)
    if found is None:
        # Libraries look a model up by the name of its class, so that stays.
        name = "Crossbar" * (original in _RENAMED) + original.__name__
        kind: list[Any] = []
        members = {name: _caught(kind, name, function)
                   for name, function in _methods(original)}
        kind.append(type(original)(name, (original,), {
            **members, **_overrides(kind, original), "_dpe_original": original,
            "__module__": original.__module__, "__doc__": original.__doc__,
            "__qualname__": (original.__qualname__
                             if name == original.__name__ else name)}))
        found = _classes[original] = kind[0]
    return found


def _blank(unused: object, original: type) -> Any:
    return object.__new__(_converted_class(original))


def _rebuilt(make: Callable[..., nn.Module], args: Any,
             state: State | None) -> nn.Module:
    """For a module that has its own way of being copied."""
    module = make(*args)
    if state is not None:
        detach(module)
        attach(module, state)
    return module


def _own_forward(module: nn.Module, forward: Callable[..., Any], /, *args: Any,
                 **kwargs: Any) -> Any:
    return _run(module, forward, True, args, kwargs)


def _change_class(module: nn.Module, change: Callable[[type], type]) -> None:
    kind = type(module)
    if is_parametrized(module):
        # remove_parametrizations() needs PyTorch's class in front. It edits
        # that class, which a copy shares with its original, so make another.
        new = type(kind.__name__, (change(kind.__bases__[0]),), {**vars(kind)})
    else:
        new = change(kind)
    object.__setattr__(module, "__class__", new)


def attach(module: nn.Module, state: State) -> None:
    _change_class(module, _converted_class)
    attributes = vars(module)
    attributes["_dpe"] = state
    if "forward" in attributes:
        forward = attributes["forward"]
        attributes["forward"] = update_wrapper(
            partial(_own_forward, module, forward), forward, updated=())


def detach(module: nn.Module) -> None:
    attributes = vars(module)
    if attributes.pop("_dpe", None) is None:
        return
    _change_class(module, lambda kind: vars(kind).get("_dpe_original", kind))
    if getattr(attributes.get("forward"), "func", None) is _own_forward:
        attributes["forward"] = attributes["forward"].args[1]
