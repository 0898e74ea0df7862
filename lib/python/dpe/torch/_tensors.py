# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The tensors that a network holds."""
from __future__ import annotations

from typing import Any, Iterator, NamedTuple

from torch import Tensor, nn
from torch.jit._script import ScriptModule

from ._state import State, plain_name, qualified, state_of


class Holder(NamedTuple):
    """A module, and the nearest converted one that is or contains it."""

    name: str
    module: nn.Module
    state: State | None
    path: str

    @property
    def converted(self) -> bool:
        """Not so TorchScript, or what was added after the conversion."""
        return self.state is not None and (
            self.path.partition(".")[0] in ("", "parametrizations"))

    def takes(self, attribute: str) -> bool:
        """Whether products with that tensor may go to the array."""
        return (self.state is not None and self.converted
                and self.state.takes(self.weight(attribute)))

    def weight(self, attribute: str) -> str:
        return plain_name(qualified(self.path, attribute))


def holders(net: nn.Module) -> Iterator[Holder]:
    """Its modules, in the order of named_modules()."""
    seen, stack = set(), [Holder("", net, None, "")]
    while stack:
        name, module, state, path = holder = stack.pop()
        if id(module) in seen:
            continue
        seen.add(id(module))
        if own := state_of(module):
            name, module, state, path = holder = Holder(name, module, own, "")
        yield holder
        stack += reversed([
            Holder(qualified(name, key), child, state, qualified(path, key))
            for key, child in module._modules.items() if child is not None])


def tensors_of(module: nn.Module) -> Iterator[tuple[str, Tensor]]:
    """Its parameters, buffers and other tensors, but not its children's."""
    groups: list[Any] = [module._parameters, module._buffers, vars(module)]
    for group in groups:
        for name, value in list(group.items()):
            if isinstance(value, Tensor):
                yield name, value
            elif type(value) in (list, tuple, dict) and name[:1] != "_":
                items: Any = (value.items() if isinstance(value, dict)
                              else enumerate(value))
                yield from ((f"{name}.{key}", item) for key, item in items
                            if isinstance(item, Tensor))


def packed_weights(module: nn.Module) -> dict[str, Tensor]:
    """Those that PyTorch's quantized layers keep behind a method."""
    kind = type(module)
    if not any(".quantized." in base.__module__ for base in kind.__mro__):
        return {}
    if hasattr(kind, "get_weight"):
        return dict(getattr(module, "get_weight")())
    if (hasattr(module, "_packed_params")
            and callable(getattr(kind, "weight", None))):
        return {"weight": getattr(module, "weight")()}
    return {}


def frozen_weights(module: nn.Module) -> list[str]:
    """Names for the matrices that frozen TorchScript has as constants."""
    if not isinstance(module, ScriptModule):
        return []
    try:
        graph = getattr(module, "graph")
    except (AttributeError, RuntimeError):
        return []
    names = []
    for node in graph.findAllNodes("prim::Constant"):
        output = node.output()
        if (output.type().kind() == "ClassType" or
                output.type().kind() == "TensorType"
                and output.toIValue().dim() >= 2):
            names.append(output.debugName().replace("self.", "", 1))
    # The constants of these kernels have a type that Python cannot read.
    if not names and "mkldnn" in str(graph):
        names.append("(frozen weights)")
    return names


def is_matrix(tensor: Tensor) -> bool:
    return tensor.dim() >= 2 and tensor.numel() > 0
