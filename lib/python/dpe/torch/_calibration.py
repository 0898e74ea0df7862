# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Moving outlier channels from a layer's inputs into its weights.

Dividing a channel's inputs by a number, and multiplying its weights by the
same, leaves the product as it was. So both can be made easier to round. The
idea is known as SmoothQuant.
"""
from __future__ import annotations

from dataclasses import replace

from ._operands import Distance, Operands
from ._pool import Pool
from ._product import Product
from ._scales import ByWeight
from ._selection import ByName
from ._settings import Settings
from ._study import Specimen, Study

# The shares of a channel's size that may go into the weights.
_STRENGTHS = 0.35, 0.5, 0.65, 0.8
# Scales are kept only if they leave less than this share of the error.
_WORTHWHILE = 0.9


def _error(operands: Operands, settings: Settings,
           scales: list[float] | None) -> float:
    given = {"": scales} if scales else None
    product = Product("", replace(settings, mode="reference",
                                  channel_scales=given),
                      Pool([]), operands.matrix, operands.groups, "")
    distance = Distance()
    distance.add(product.apply(operands.samples, operands.window, None),
                 operands.in_float())
    return distance.value


def _scales(specimen: Specimen, strength: float) -> list[float]:
    # A channel that was quiet in the samples may not be so later.
    inputs = specimen.peaks.clamp(min=max(float(specimen.peaks.median()),
                                          1e-4))
    weights = specimen.operands.by_channel().abs().amax(1)
    weights = (weights / weights.max().clamp(min=1e-30)).clamp(min=1e-4)
    scales = inputs**strength / weights**(1 - strength)
    return [float(f"{scale:.3g}") for scale in scales / scales.median()]


def channel_scales(specimens: dict[str, Specimen],
                   settings: Settings) -> ByWeight:
    """For those of a layer's weights that gain by them."""
    found = {}
    for weight, specimen in ({} if settings.weight_scales
                             else specimens).items():
        least = _WORTHWHILE * _error(specimen.operands, settings, None)
        for strength in _STRENGTHS:
            scales = _scales(specimen, strength)
            error = _error(specimen.operands, settings, scales)
            if error < least:
                least, found[weight] = error, scales
    return found


def calibrate(study: Study) -> ByName:
    """The study's plan, with the channel scales that its samples call for."""
    planned = dict(study.planned)
    for name, specimens in study.specimens()[1].items():
        scales = channel_scales(specimens, study.layers[name].settings)
        planned[name] = {**planned.get(name, {}),
                         "channel_scales": scales or None}
    return planned
