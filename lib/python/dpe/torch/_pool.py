# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The devices of one network: when its products get tiles, and their age."""
from __future__ import annotations

import os
import threading
import weakref
from typing import TYPE_CHECKING, Any, Iterable, MutableMapping

from .._device import Device
from .._errors import NoSpaceError
from ._devices import Source, simulated, spec_of
from ._placement import Request, fits, place
from ._settings import title
from ._sizing import Devices
from ._warnings import cramped, on_the_cpu, trouble, warn

if TYPE_CHECKING:
    from ._product import Product

# A product gives up its tiles after so many passes of the network without it.
# One that has run may be an expert, or the encoder of a long decoding.
_PATIENCE_IF_UNUSED, _PATIENCE = 2, 256

# How far we have moved each drift clock. Networks may share a device.
_simulated_clocks: MutableMapping[Any, int] = weakref.WeakKeyDictionary()
_card_clocks: MutableMapping[Any, int] = {}


def _clocks(device: Device) -> tuple[MutableMapping[Any, int], object]:
    if simulated(device.spec):
        return _simulated_clocks, device
    return _card_clocks, os.path.realpath(device.spec)


def clock(device: Device) -> int:
    clocks, key = _clocks(device)
    return clocks.get(key, 0)


def _advance(device: Device, seconds: int) -> None:
    device.advance_clock(seconds)
    clocks, key = _clocks(device)
    clocks[key] = clock(device) + seconds


def _requests(products: list[Product]) -> list[Request]:
    return [Request(product.name, product.settings, product.weights,
                    product.typical) for product in products]


class Pool:
    """Its lock guards it, its products, and the layers that have them.

    A copy starts empty, and the products that were copied with it join it. So
    they are planned together, when the first of them is used.
    """

    def __init__(self, sources: list[Source], age: int = 0,
                 progress: bool = False, named: Iterable[str] = ()) -> None:
        self._sources = sources
        self.age = age
        self._progress = progress
        self._devices = Devices(sources)
        # Weak, so that a network frees its tiles as soon as it is dropped.
        self._members: list[weakref.ref[Product]] = []
        # Calls of the whole network, and outermost calls of any part of it.
        self.passes = self.calls = 0
        self.quiet = False
        # The first warning on each subject, even if it is quiet.
        self.warnings: dict[str, Warning] = {}
        # The weights on the CPU that the user has been told of.
        self.named = set(named)
        self.lock = threading.RLock()

    def __deepcopy__(self, memo: object) -> Pool:
        return Pool(self._sources, self.age, self._progress, self.named)

    def __reduce__(self) -> tuple[Any, ...]:
        return Pool, ([spec_of(source) for source in self._sources], self.age,
                      self._progress, self.named)

    def join(self, product: Product) -> None:
        self._members.append(weakref.ref(product))

    def _products(self) -> list[Product]:
        products = [*filter(None, (member() for member in self._members))]
        self._members = [weakref.ref(product) for product in products]
        return products

    def warn_once(self, subject: str, warning: Warning) -> None:
        if subject not in self.warnings:
            if not self.quiet:
                warn(warning)
            self.warnings[subject] = warning

    def warn_of_digital(self, names: list[str]) -> None:
        new = [name for name in names if name not in self.named]
        if new and not self.quiet:
            self.named.update(new)
            warn(on_the_cpu(new))

    def warn_of_trouble(self, product: Product, count: int) -> None:
        self.warn_once("trouble", trouble(title(product.name), count,
                                          product.settings.protected))

    def _place(self, products: list[Product], devices: list[Device]) -> None:
        placed = place(_requests(products), devices, self._devices.sized,
                       self._progress)
        for product, placement in zip(products, placed):
            product.settle(placement)

    def _make_room(self, waiting: list[Product],
                   devices: list[Device]) -> bool:
        """Place all anew, if tighter layouts and idle tiles are enough."""
        held = [product for product in self._products() if product.parts]
        tiles = [(part.device, part.matrix.info.blocks)
                 for product in held for part in product.parts]
        busy = [product for product in held
                if self.passes - product.last_pass <= 1]
        if not held or not fits(_requests(busy + waiting), devices, tiles):
            return False
        for product in held:
            product.release(idle=product not in busy)
        self._place(busy + waiting, devices)
        return True

    def upload(self) -> None:
        """Program the members that wait for tiles, or none of them."""
        with self.lock:
            waiting = [product for product in self._products()
                       if product.waiting]
            if not waiting:
                return
            # A device has one clock, so new cells are best kept from old ones.
            devices = self._devices.open(_requests(waiting), bool(self.age))
            try:
                self._place(waiting, devices)
            except NoSpaceError:
                if not self._make_room(waiting, devices):
                    raise
            for product in waiting:
                self.ripen(product)
            names = [product.name for product in self._products()
                     if product.parts and product.cramped]
            if names:
                self.warn_once("layout", cramped([*dict.fromkeys(names)]))

    def ripen(self, product: Product) -> None:
        """Make its cells as old as the network's age, and no older."""
        for part in product.parts if self.age else ():
            device = part.device
            age = clock(device) - product.written[part]
            if age == self.age:
                continue
            if age:
                # The clock has moved on for a later upload, and cannot go
                # back. To write all at once spares the others the same.
                for member in self._products():
                    member.program(device)
            _advance(device, self.age)

    def end_pass(self) -> None:
        with self.lock:
            self.passes += 1
            for product in self._products():
                patience = _PATIENCE if product.used else _PATIENCE_IF_UNUSED
                if self.passes - product.last_pass >= patience + product.used:
                    product.release(idle=True)
