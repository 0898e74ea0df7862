# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""How many tiles a matrix takes, as the engine itself counts them."""
from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Callable

import numpy as np

from .._device import Device, DeviceInfo
from .._errors import ArgumentError, NoSpaceError, refusal
from ._settings import Settings


def largest(most: int, good: Callable[[int], bool]) -> int:
    """The last of 1..most that is good, or 0. The good ones come first."""
    low, high, guess = 0, most, most
    while low < high:
        low, high = (guess, high) if good(guess) else (low, guess - 1)
        guess = (low + high + 1) // 2
    return low


@dataclass(frozen=True)
class Geometry:
    """All of a device that a count depends on."""

    rows: int
    cols: int
    levels: int
    dac_bits: int
    adc_bits: int

    @staticmethod
    def of(info: DeviceInfo) -> Geometry:
        return Geometry(info.rows, info.cols, info.levels, info.dac_bits,
                        info.adc_bits)

    def choices(self, settings: Settings) -> list[int]:
        """The cell levels that a layer may be given, fewest first."""
        levels = settings.stored_levels
        if levels == "auto":
            fewer = (2**bits for bits in range(1, 8) if 2**bits < self.levels)
            return [*(count for count in fewer
                      if self._has_code(settings, count)), self.levels]
        if settings.analog and levels > self.levels:
            raise refusal(
                f"analog mode with weight_bits={settings.weight_bits} needs "
                f"cells of {levels} levels, and the device has {self.levels}; "
                f"give it levels={levels}, or use weight_bits="
                f"{self.levels.bit_length()}")
        return [levels]

    def _has_code(self, settings: Settings, levels: int) -> bool:
        try:
            return self.tiles(1, 1, settings, levels) > 0
        except ArgumentError:
            return False

    def tiles(self, rows: int, outputs: int, settings: Settings,
              levels: int | None = None) -> int:
        """The count for so many cell levels, or for the most allowed."""
        return -(-rows // self.rows) * _strips(
            self, settings.stored_cols(outputs), settings.stored_bits,
            settings.planned_code, levels or self.choices(settings)[-1])


@lru_cache(maxsize=4096)
def _strips(geometry: Geometry, cols: int, bits: int, code: str,
            levels: int) -> int:
    """Ask a device of one tile for one row, and read its refusal."""
    options = (f"{name.replace('_', '-')}={value}"
               for name, value in vars(geometry).items())
    with Device("sim:tiles=1," + ",".join(options)) as device:
        try:
            device.upload(np.zeros((1, cols), np.uint8), bits=bits, code=code,
                          cell_levels=levels, readback=False).close()
        except NoSpaceError as error:
            return error.needed_tiles
    return 1
