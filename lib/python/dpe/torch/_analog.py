# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Analog inference: pairs of cells, and an ADC that is ranged to them."""
from __future__ import annotations

import math
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _libdpe as c
from .._device import Device
from .._report import Counters
from ._devices import option

# The width of the converters of ordinary analog designs, and of the cost
# table's.
_USUAL_BITS = 8
_WIDEST_STEP = 2**20
_ERASED = 0x8000
# Room for the noise of real cells above the largest sum.
_HEADROOM = 1.03

_floors: weakref.WeakKeyDictionary[Device, float] = weakref.WeakKeyDictionary()


def halves(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Two unsigned arrays whose difference is values."""
    # abs() leaves the most negative number as it is, which is right unsigned.
    sizes = np.abs(values).view(f"u{values.itemsize}")
    return sizes * (values > 0), sizes * (values < 0)


def pairs(weights: NDArray[Any]) -> NDArray[Any]:
    """Side by side, the two cells of a weight see the same wires."""
    both: NDArray[Any] = np.stack(halves(weights), axis=-1)
    return both.reshape(len(weights), -1)


def default_bits(device: Device) -> int:
    info = device.info
    return (info.adc_bits if option(device, "adc-bits")
            else min(info.adc_bits, _USUAL_BITS))


def floor(device: Device) -> tuple[float, list[Counters]]:
    """The levels that a cell at level 0 adds to a sum, and what finding cost.

    A few columns of zeros are read, once for a device, at ever wider steps
    until none is clipped.
    """
    info, spent = device.info, []
    full = 2**info.adc_bits - 1
    step = max(info.rows * (info.levels - 1) / full, 1)
    while info.nonideal and device not in _floors:
        step = min(step, _WIDEST_STEP)
        with device.upload(np.zeros((info.rows, min(info.cols, 4)), np.uint8),
                           code="none", cell_levels=info.levels,
                           readback=False, adc_step=step) as probe:
            samples = probe.read_samples(np.ones(info.rows, np.uint8))
            spent.append(probe.counters)
        top = int(samples[samples < _ERASED].max(initial=0))
        if top < full or step == _WIDEST_STEP:
            _floors[device] = (top + 0.5) * step / info.rows
        step *= 4
    return _floors.get(device, 0), spent


def step_for(device: Device, cells: NDArray[Any], levels: int, bits: int,
             lowest: float, fraction: float) -> float:
    """The finest step at which no input reaches the ADC's full scale.

    cells use so many levels, and one at level 0 adds lowest to its sum. A
    fraction below 1 narrows the range, as real inputs seldom drive every row.
    """
    info = device.info
    apart = (info.levels - 1) // (levels - 1)
    rows = min(len(cells), info.rows)
    sums = np.add.reduceat(cells, range(0, len(cells), rows), dtype=np.int64)
    column = apart * max(int(sums.max()), levels - 1) + lowest * rows
    most = column * (2**info.dac_bits - 1) * (_HEADROOM if lowest else 1)
    # The engine refuses a range that one cell can pass.
    most = max(most * fraction, apart * (levels - 1))
    # Up to half a step below it, a sum is rounded to full scale.
    step: int = math.floor(most / (2**bits - 1.5) * c.ADC_STEP_ONE) + 1
    # A step finer than a digit would only add work.
    return min(max(step / c.ADC_STEP_ONE, apart), _WIDEST_STEP)


def fill_dac(vectors: NDArray[Any], input_bits: int,
             dac_bits: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Shift each unsigned vector left until its peak has the DAC's top bit.

    Small inputs would otherwise be lost in a step that is set for large ones.
    Return the vectors, and the factors that undo their shifts.
    """
    width = min(-(-input_bits // dac_bits) * dac_bits, 16)
    shifts = width - np.frexp(vectors.max(axis=1, keepdims=True))[1]
    kind = np.uint8 if width <= 8 else np.uint16
    # NumPy multiplies several times as fast as it shifts.
    filled = vectors.astype(kind, copy=False) * (1 << shifts).astype(kind)
    return filled, np.ldexp(1.0, -shifts)
