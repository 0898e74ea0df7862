# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Which device holds which outputs of each layer, and with how many levels.

A plan is made first, with all of a cell's levels in use, so that a model is
refused before any tile is written. Tiles that the plan leaves over then go to
the layers that read more cheaply with fewer levels.
"""
from __future__ import annotations

import errno
from dataclasses import dataclass, field, replace
from typing import Callable, Container, Iterator, Sequence

from .._device import Device
from .._errors import NoSpaceError
from .._layer import Vectors
from ._part import Part
from ._progress import progress_bar
from ._settings import Settings, naming, title
from ._tiles import Geometry, largest
from ._weights import Weights

# An upload shows a progress bar once it has taken so many seconds.
_LONG = 2.0


@dataclass(frozen=True, eq=False)
class Request:
    """The weights of one product, and perhaps some of its unfolded inputs."""

    name: str
    settings: Settings
    weights: Weights
    typical: Vectors | None = None


@dataclass
class Placement:
    """Where a request went. cramped says that lack of room set its levels."""

    parts: list[Part] = field(default_factory=list)
    cramped: bool = False


@dataclass(frozen=True, eq=False)
class _Share:
    """Outputs of a request that make one matrix."""

    request: Request
    outputs: range

    def first(self, count: int) -> _Share:
        return replace(self, outputs=self.outputs[:count])

    @property
    def size(self) -> int:
        return self.request.weights.group_rows * len(self.outputs)

    def levels(self, geometry: Geometry, least: int) -> int:
        """The fewest cell levels, from least on, that it may be given."""
        choices = geometry.choices(self.request.settings)
        return next((n for n in choices if n >= least), choices[-1])

    def tiles(self, geometry: Geometry, least_levels: int = 256) -> int:
        weights = self.request.weights
        rows = len(weights.groups_of(self.outputs)) * weights.group_rows
        with naming(self.request.name):
            return geometry.tiles(rows, len(self.outputs),
                                  self.request.settings,
                                  self.levels(geometry, least_levels))


class _Card:
    """A device, and what the plan has given it."""

    def __init__(self, device: Device, roomy: bool = False) -> None:
        self.device = device
        self.info = device.info
        self.geometry = Geometry.of(self.info)
        self.free = self.room = self.info.free_tiles
        self.shares: list[_Share] = []
        # One that was sized to the model is planned for the widest layouts.
        self._levels = 2 if roomy else 256

    def holds(self, share: _Share) -> bool:
        cols = share.request.settings.stored_cols(len(share.outputs))
        return (len(self.shares) < self.info.max_handles
                and cols <= self.info.max_cols
                and share.tiles(self.geometry, self._levels) <= self.room)

    def take(self, share: _Share) -> None:
        self.room -= share.tiles(self.geometry, self._levels)
        self.shares.append(share)


def _pack(request: Request, geometries: set[Geometry]) -> Iterator[_Share]:
    """As many groups to a matrix as one tile holds, in even shares."""
    groups, width = request.weights.groups, request.weights.group_outputs

    def share(first: int, end: int) -> _Share:
        return _Share(request, range(first * width, end * width))

    most = largest(groups, lambda count: all(
        share(0, count).tiles(geometry) == 1 for geometry in geometries))
    count = -(-groups // max(most, 1))
    for index in range(count):
        yield share(index * groups // count, (index + 1) * groups // count)


def widest(requests: Sequence[Request], geometry: Geometry) -> tuple[int, int]:
    """The tiles and the matrices that they take with the fewest levels."""
    shares = [share for request in requests
              for share in _pack(request, {geometry})]
    return sum(share.tiles(geometry, 2) for share in shares), len(shares)


def _assign(share: _Share, cards: list[_Card]) -> bool:
    """Give it to the emptiest card, in several parts only if it must be."""
    while share.outputs:
        cards = sorted(cards, key=lambda card: -card.room)
        card = next((card for card in cards if card.holds(share)), None)
        count = len(share.outputs)
        for other in [] if card else cards:
            count = largest(len(share.outputs),
                            lambda n: other.holds(share.first(n)))
            if count:
                card = other
                break
        if card is None:
            return False
        card.take(share.first(count))
        share = replace(share, outputs=share.outputs[count:])
    return True


def _no_space(shares: list[_Share], stuck: _Share,
              cards: list[_Card]) -> NoSpaceError:
    largest_card = max(cards, key=lambda card: card.info.free_tiles)
    needed = sum(share.tiles(largest_card.geometry) for share in shares)
    free = sum(card.info.free_tiles for card in cards)
    where = " and ".join(card.device.spec for card in cards)
    message = f"the model needs {needed} tiles, and {free} are free on {where}"
    if any(len(card.shares) == card.info.max_handles for card in cards):
        message += (f"; its {len(shares)} matrices are also more than the "
                    f"{largest_card.info.max_handles} that a device takes")
    elif needed <= free:
        message += (f", but what is left for {title(stuck.request.name)} is "
                    "too scattered, as each column must lie on one device")
    error = NoSpaceError(errno.ENOSPC, message + "; add tiles or devices, use "
                         "fewer weight_bits, or exclude layers")
    error.needed_tiles, error.free_tiles = needed, free
    return error


def _plan(requests: Sequence[Request], cards: list[_Card]) -> None:
    geometries = {card.geometry for card in cards}
    shares = [share for request in requests
              for share in _pack(request, geometries)]
    geometry = cards[0].geometry

    def bands(share: _Share) -> int:
        return share.first(1).tiles(geometry)

    # Large layers first keeps most of them whole. If that fails, tall ones
    # first, as only they cannot use the last few tiles of a card.
    for size in lambda share: share.tiles(geometry), bands:
        for card in cards:
            card.room, card.shares = card.free, []
        stuck = next((share for share in sorted(shares, key=size, reverse=True)
                      if not _assign(share, cards)), None)
        if stuck is None:
            return
    assert stuck is not None
    raise _no_space(shares, stuck, cards)


def _had_no_choice(card: _Card, share: _Share, part: Part) -> bool:
    """Whether "auto" had to pass over the layout with the next fewer levels.

    Only on cells that need calibration is that likely to be the better one.
    """
    fewer = [levels for levels in card.geometry.choices(share.request.settings)
             if levels < part.levels]
    return bool(card.info.nonideal and fewer) and (
        share.tiles(card.geometry, fewer[-1])
        > card.device.info.free_tiles + part.matrix.info.blocks)


def _upload(card: _Card, placed: dict[Request, Placement],
            done: Callable[[int], object]) -> None:
    """Each share may choose its levels, if that leaves enough for the rest."""
    def needs(least_levels: int) -> list[int]:
        return [share.tiles(card.geometry, least_levels)
                for share in card.shares]

    # Early layers tend to run the most vectors, so they choose first.
    order = {request: index for index, request in enumerate(placed)}
    card.shares.sort(key=lambda share: (order[share.request],
                                        share.outputs.start))
    # None is left with more levels than all of them could have at once.
    least = next(levels for levels in (2**bits for bits in range(1, 9))
                 if sum(needs(levels)) <= card.info.free_tiles)
    promised = sum(needs(least))
    for share, tiles in zip(card.shares, needs(least)):
        request, placement = share.request, placed[share.request]
        promised -= tiles
        for levels in (request.settings.stored_levels,
                       share.levels(card.geometry, least)):
            with naming(request.name):
                part = Part(card.device, request.settings, request.weights,
                            share.outputs, levels, request.typical)
            placement.parts.append(part)
            if levels != "auto":
                break
            if card.device.info.free_tiles >= promised:
                placement.cramped |= _had_no_choice(card, share, part)
                break
            placement.parts.pop().vacate()
            placement.cramped = True
        done(share.size)


def fits(requests: Sequence[Request], devices: Sequence[Device],
         freed: Sequence[tuple[Device, int]]) -> bool:
    """Whether they would fit, if so many more tiles of devices were free."""
    cards = [_Card(device) for device in devices]
    for card in cards:
        card.free += sum(tiles for device, tiles in freed
                         if device is card.device)
    try:
        _plan(requests, cards)
    except NoSpaceError:
        return False
    return True


def place(requests: Sequence[Request], devices: Sequence[Device],
          roomy: Container[Device], progress: bool) -> list[Placement]:
    """Upload every request, or none."""
    cards = [_Card(device, device in roomy) for device in devices]
    placed = {request: Placement() for request in requests}
    _plan(requests, cards)
    total = sum(request.weights.values.size for request in requests)
    try:
        with progress_bar(progress, total, _LONG, desc="upload",
                          unit=" weights", unit_scale=True) as done:
            for card in cards:
                _upload(card, placed, done)
    except BaseException:
        # The traceback would keep the matrices alive.
        for placement in placed.values():
            for part in placement.parts:
                part.matrix.close()
        raise
    return list(placed.values())
