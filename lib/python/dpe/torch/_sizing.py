# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Opening a network's devices, with as many tiles as a sim: spec needs."""
from __future__ import annotations

import weakref
from typing import Sequence

from .._device import Device
from ._devices import Source, lacks, open_sized, option, with_option
from ._placement import Request, widest
from ._tiles import Geometry

# A sized sim: has this many times the tiles of the widest layout, and some.
# Shorts make strips narrower, recovery wants spares, and idle tiles are free.
_HEADROOM, _SPARES = 2, 16
# Weights that show only when the model runs come one by one.
_TILES_FOR_LATECOMERS = 4096


def _with_levels(spec: str, requests: Sequence[Request]) -> str:
    levels = max((1 << request.settings.stored_bits for request in requests
                  if request.settings.analog), default=0)
    if levels and lacks(spec, "levels"):
        return with_option(spec, "levels", levels)
    return spec


class _Series:
    """The devices that one sim: spec without tiles= stands for."""

    def __init__(self, spec: str) -> None:
        self._spec = spec
        self._opened = 0
        self._latest: Device | None = None

    def _open(self, spec: str, tiles: int) -> Device:
        if self._opened:
            # Each has faults of its own. A sweep's cards differ from bit 32.
            seed = int(option(spec, "seed") or 1) + (self._opened << 44)
            spec = with_option(spec, "seed", seed % 2**64)
        self._opened += 1
        self._latest = open_sized(spec, tiles)
        return self._latest

    def open(self, requests: Sequence[Request], apart: bool) -> list[Device]:
        spec = _with_levels(self._spec, requests)
        with open_sized(spec, 1) as probe:
            info = probe.info
        tiles, matrices = widest(requests, Geometry.of(info))
        wanted = _HEADROOM * tiles + _SPARES
        if self._latest and not apart:
            last = self._latest.info
            if (wanted <= last.free_tiles and info.levels <= last.levels
                    and last.matrices + matrices <= last.max_handles):
                return [self._latest]
            wanted = max(wanted, _TILES_FOR_LATECOMERS)
        first = self._open(spec, wanted)
        most = first.info.tiles
        count = max(1 if tiles + _SPARES <= most else -(-wanted // most),
                    1 + matrices // info.max_handles)
        return [first, *(self._open(spec, most) for _ in range(count - 1))]


class Devices:
    """What a network's specs and devices have become."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources: list[Source | _Series] = [
            _Series(source) if isinstance(source, str)
            and lacks(source, "tiles") else source for source in sources]
        self.sized: weakref.WeakSet[Device] = weakref.WeakSet()

    def open(self, requests: Sequence[Request], apart: bool) -> list[Device]:
        """The devices to place these on. With apart, new ones if possible."""
        devices = []
        for index, source in enumerate(self._sources):
            if isinstance(source, _Series):
                opened = source.open(requests, apart)
                self.sized.update(opened)
                devices += opened
                continue
            if isinstance(source, str):
                source = Device(_with_levels(source, requests))
                self._sources[index] = source
            devices.append(source)
        return devices
