# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Choosing the modules of a model, and the options of each."""
from __future__ import annotations

from typing import Any, Iterable, Mapping, Union

from torch import nn
from torch.jit._script import ScriptModule

from .._errors import refusal
from ._layers import attach
from ._pool import Pool
from ._settings import Settings, matches, naming
from ._state import State, plain_name, qualified
from ._tensors import is_matrix, packed_weights, tensors_of

Pattern = Union[str, type]
PerLayer = Mapping[Pattern, Mapping[str, Any]]
# Options by a module's own name, which do not reach the modules inside it.
ByName = Mapping[str, Mapping[str, Any]]
_Names = Mapping[nn.Module, "list[str]"]


def patterns(given: Pattern | Iterable[Pattern]) -> list[Pattern]:
    return [given] if isinstance(given, (str, type)) else list(given)


def _select(net: nn.Module, pattern: Pattern, names: _Names) -> set[nn.Module]:
    if isinstance(pattern, str):
        found = {module for module in names if matches(pattern, names[module])}
        if not found:
            raise refusal(f"{pattern!r} is the name of no module of the "
                          "model; see its named_modules()")
        return found
    if not isinstance(pattern, type):
        raise TypeError("layers are chosen by name or by class, not by a "
                        + type(pattern).__name__)
    return {inner for module in net.modules() if isinstance(module, pattern)
            for inner in module.modules()}


def _own_weights(module: nn.Module) -> set[str]:
    return {*(plain_name(name) for name, _ in tensors_of(module)),
            *getattr(module, "parametrizations", ())}


def _exclusions(net: nn.Module, exclude: Iterable[Pattern],
                names: _Names) -> dict[nn.Module, set[str]]:
    """The weights of each module that the user leaves on the CPU."""
    left: dict[nn.Module, set[str]] = {module: set() for module in names}
    for pattern in exclude:
        weights = []
        if isinstance(pattern, str) and not any(
                matches(pattern, each) for each in names.values()):
            weights = [(module, weight) for module in names
                       for weight in _own_weights(module) if matches(pattern, [
                           qualified(name, weight) for name in names[module]])]
        for module, weight in weights or [
                (module, weight) for module in _select(net, pattern, names)
                for weight in _own_weights(module)]:
            left[module].add(weight)
    return left


def _may_multiply(module: nn.Module) -> bool:
    """Whether a weight lies in it. The tensors of PyTorch's norms are none."""
    if isinstance(module, ScriptModule):
        return False
    pytorchs = type(module).__module__.startswith("torch.nn.modules.")
    return (any(is_matrix(tensor) or not pytorchs
                for _, tensor in tensors_of(module))
            or isinstance(module, (nn.ParameterList, nn.ParameterDict))
            or bool(packed_weights(module))
            or any(isinstance(child, ScriptModule)
                   or _may_multiply(child) for child in module.children()))


def attach_all(net: nn.Module, defaults: Settings, pool: Pool,
               exclude: Iterable[Pattern], layers: PerLayer,
               planned: ByName) -> ByName:
    """Convert the modules in place. Return the options that each was given."""
    names: dict[nn.Module, list[str]] = {}
    for name, module in net.named_modules(remove_duplicate=False):
        names.setdefault(module, []).append(name)
    given = {each[0]: dict(planned.get(each[0], {}))
             for each in names.values()}
    for name in planned.keys() - given.keys():
        raise refusal(f"the plan has a layer {name!r}, and the model has not")
    for pattern, options in layers.items():
        defaults.changed(options)
        for module in _select(net, pattern, names):
            given[names[module][0]].update(options)
    left = _exclusions(net, exclude, names)
    for module, (name, *_) in names.items():
        # A parametrization belongs to the layer whose weight it computes.
        if "parametrizations" not in name.split(".") and (
                _may_multiply(module) or module is net
                and not isinstance(net, ScriptModule)):
            with naming(name):
                settings = defaults.changed(given[name])
            attach(module, State(name, settings, pool, left[module]))
    return given
