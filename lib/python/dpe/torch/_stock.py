# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What some of PyTorch's own layers need, once they are converted."""
from __future__ import annotations

from typing import Any, Callable

import torch
from torch import Tensor, nn
from torch.overrides import TorchFunctionMode

from ._known import CONVOLUTIONS, essential

_FUSING = (nn.MultiheadAttention, nn.TransformerEncoderLayer,
           nn.TransformerEncoder)


class _Unfused(TorchFunctionMode):
    """Under any such mode, Transformers leave their fused kernels alone."""

    def __init__(self) -> None:
        """PyTorch 1.13 has one without types."""

    def __torch_function__(self, func: Any, types: Any, args: Any = (),
                           kwargs: Any = None) -> Any:
        return func(*args, **kwargs or {})


# Since 1.1.0, converted layers take some calls that PyTorch refuses.

class _MixedTypes(_Unfused):
    """A convolution's input need not have the type of its bias."""

    def __torch_function__(self, func: Any, types: Any, args: Any = (),
                           kwargs: Any = None) -> Any:
        if func in (torch.conv1d, torch.conv2d, torch.conv3d):
            args = (*args[:2], args[2].to(args[0].dtype), *args[3:])
        return func(*args, **kwargs or {})


def _convolve(module: nn.Module, forward: Callable[..., Any],
              input: Tensor) -> Any:
    """Circular padding needs no batch."""
    if module.padding_mode == "circular" and input.dim() == len(
            getattr(module, "kernel_size")) + 1:
        return _convolve(module, forward, input[None])[0]
    bias = module._parameters.get("bias")
    if (bias is None or input.dtype == bias.dtype
            or not input.is_floating_point()):
        return forward(input)
    with _MixedTypes():
        return forward(input)


def _attend(module: nn.Module, forward: Callable[..., Any], query: Tensor,
            key: Tensor, value: Tensor, key_padding_mask: Any = None,
            need_weights: bool = True, attn_mask: Any = None,
            average_attn_weights: bool = True, is_causal: bool = False) -> Any:
    """is_causal needs no mask."""
    if is_causal and attn_mask is None:
        axis = -2 if module.batch_first else 0
        attn_mask = query.new_ones(query.shape[axis], key.shape[axis],
                                   dtype=torch.bool).triu(1)
    return forward(query, key, value, key_padding_mask, need_weights,
                   attn_mask, average_attn_weights)


def run_forward(module: nn.Module, forward: Callable[..., Any], args: Any,
                kwargs: Any) -> Any:
    if isinstance(module, _FUSING):
        with _Unfused():
            if essential(module):
                return _attend(module, forward, *args, **kwargs)
            return forward(*args, **kwargs)
    if isinstance(module, CONVOLUTIONS) and essential(module):
        return _convolve(module, forward, *args, **kwargs)
    return forward(*args, **kwargs)
