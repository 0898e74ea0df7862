# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Noticing that a few large channels leave the others no bits."""
from __future__ import annotations

import torch

from ._operands import Distance, Operands
from ._product import Product
from ._settings import title
from ._warnings import RoundingWarning

_VALUES_LOOKED_AT = 2**16
# A smaller error does no harm. Normal inputs lose about 1.2 steps of their
# range, so many times that is owed to their shape and not to their few bits.
_HARMLESS, _ORDINARY_STEPS = 0.1, 6


def check_rounding(product: Product, operands: Operands) -> None:
    """Weigh the error of each channel by the weights that it will meet."""
    samples = operands.samples
    if not samples.numel():
        return
    samples = samples[::max(samples.numel() // _VALUES_LOOKED_AT, 1)]
    values, scales = product.round_inputs(samples)
    shape = len(samples), samples.shape[1], -1
    rounded = torch.from_numpy(values.reshape(shape) * scales[:, None, None])
    if product.weights.channel_scales is not None:
        rounded *= torch.from_numpy(product.weights.channel_scales)[:, None]
    reach = operands.by_channel().square().sum(1, True).sqrt().cpu()
    distance = Distance()
    distance.add(rounded * reach, samples.cpu().reshape(shape) * reach)
    bits = product.settings.input_bits
    if product.settings.input_clip == 1 and distance.value > max(
            _HARMLESS, _ORDINARY_STEPS / (2**(bits - 1) - 1)):
        product.pool.warn_once("rounding", RoundingWarning(
            f"{title(product.name)}: rounding its input to {bits} bits "
            f"changes its product by about {distance.value:.0%}, as a few "
            "values are far larger than the rest; pass calibration= some "
            "inputs, or raise input_bits. With errors=True, the report shows "
            "every layer's error"))
