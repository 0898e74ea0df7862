# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The weights of a network that are not on the crossbar."""
from __future__ import annotations

from typing import Iterator

from torch import nn

from ._known import usable
from ._state import qualified
from ._tensors import (Holder, frozen_weights, holders, is_matrix,
                       packed_weights)


def _names(holder: Holder, certain: bool) -> Iterator[str]:
    module, state = holder.module, holder.state
    ours = state.on_the_array if state else set()
    weights = [*module._parameters.items(),
               *((name, buffer) for name, buffer in module._buffers.items()
                 if name.endswith("weight"))]
    for name, weight in weights:
        if (weight is not None and is_matrix(weight)
                and holder.weight(name) not in ours
                and not (certain and holder.takes(name) and usable(weight)
                         and not isinstance(module, (nn.Embedding,
                                                     nn.EmbeddingBag)))):
            yield name
    yield from packed_weights(module)
    yield from frozen_weights(module)
    if state and not holder.path:
        yield from sorted(state.digital)


def digital_weights(net: nn.Module, certain: bool = False) -> list[str]:
    """Each module counts by itself: a tied weight can be in both places.

    certain leaves out those that a run may yet take to the array.
    """
    return [*dict.fromkeys(qualified(holder.name, name)
                           for holder in holders(net)
                           for name in _names(holder, certain))]
