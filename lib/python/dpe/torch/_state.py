# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a converted module has that the original had not."""
from __future__ import annotations

import re
from collections import Counter
from typing import Any, Iterable, NamedTuple

from torch import Tensor, nn

from ._operands import Distance
from ._pool import Pool
from ._product import Product, flipped
from ._settings import Settings


def qualified(prefix: str, name: str) -> str:
    return ".".join(filter(None, [prefix, name]))


def plain_name(path: str) -> str:
    """The weight that a tensor is, or that PyTorch computes from it."""
    path = re.sub(r"^parametrizations\.([^.]+)\..*", r"\1", path)
    return re.sub(r"(?<=weight)_(orig|mask|g|u|v)$|_orig$", "", path)


class Slot(NamedTuple):
    """Which matrix of a module's weight a product is for."""

    weight: str
    offset: int
    flipped: bool

    @staticmethod
    def of(name: str, matrix: Tensor) -> Slot:
        return Slot(name, int(matrix.storage_offset()), flipped(matrix))


class State:
    """Its tensors go by their paths from the module.

    They include those of inner modules that have no state of their own.
    """

    def __init__(self, name: str, settings: Settings, pool: Pool,
                 excluded: Iterable[str] = ()) -> None:
        self.name = name
        self.settings = settings
        self.pool = pool
        # Plain names. The first are the user's choice.
        self.excluded = set(excluded)
        self.without_room: set[str] = set()
        # One that lost its slot stays for its counts.
        self.slots: dict[Product, Slot | None] = {}
        # Weights that an operator on the CPU has combined with an activation.
        self.digital: set[str] = set()
        # Saved by 1.1.0, whose networks see only the calls of such layers.
        self.isolated = False
        self.reset()

    def reset(self) -> None:
        self.vectors: Counter[Product] = Counter()
        # Multiply-adds: of its products, and of each weight on the CPU.
        self.on_array = 0
        self.on_cpu: Counter[str] = Counter()
        self.distance = Distance()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "vectors": None, "slots": {
            product: slot for product, slot in self.slots.items() if slot}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "slots" in state:
            vars(self).update(state)
            self.reset()
            return
        products = state["products"]
        State.__init__(self, state["name"], state["settings"],
                       products[0].pool)
        self.isolated, self.digital = True, state["bypassed"]
        self.slots = dict.fromkeys(products)

    def takes(self, weight: str) -> bool:
        return weight not in self.excluded and weight not in self.without_room

    @property
    def on_the_array(self) -> set[str]:
        """The plain names of the weights that have a product."""
        return {slot.weight for slot in self.slots.values() if slot}

    def give_up(self, weight: str) -> None:
        """Leave a weight to the CPU, for lack of room."""
        self.without_room.add(weight)
        for product, slot in list(self.slots.items()):
            if slot and slot.weight == weight and not product.parts:
                product.release(idle=True)
                self.slots[product] = None
                if not product.spent:
                    del self.slots[product]

    def _take(self, product: Product, slot: Slot) -> Product:
        if self.slots.get(product) is None:
            product.sharers += 1
        self.slots[product] = slot
        return product

    def _leave(self, product: Product) -> None:
        self.slots[product] = None
        product.sharers -= 1
        if not product.sharers:
            product.release(idle=True)

    def product(self, slot: Slot, matrix: Tensor, groups: int,
                tied: Iterable[State] = (), gathered: bool = False) -> Product:
        """The product that holds a matrix, reprogrammed or new if need be.

        tied are the other layers that have the same weight. A gathered matrix
        is in its slot by chance, and so says nothing of what was there before.
        """
        own = [product for product, its in self.slots.items()
               if its == slot or gathered and its and its[0] == slot.weight]
        for product in own:
            if product.holds(matrix, groups):
                return product
        # One that this very call has used is another matrix, not an old one.
        old = next((product for product in own if not gathered
                    and product.last_call != self.pool.calls), None)
        peers = [state for state in tied if state is not self
                 and state.pool is self.pool
                 and state.settings == self.settings]
        for state in peers:
            for product, its in state.slots.items():
                if its and product.holds(matrix, groups):
                    if old:
                        self._leave(old)
                    return self._take(product, slot)
        if old and old.sharers <= 1 + sum(
                bool(state.slots.get(old)) for state in peers):
            old.follow(matrix, groups)
            return old
        product = Product(self.name, self.settings, self.pool, matrix, groups,
                          slot.weight)
        if old:
            self._leave(old)
        return self._take(product, slot)


def state_of(module: nn.Module) -> State | None:
    state: State | None = vars(module).get("_dpe")
    return state


def states(net: nn.Module) -> dict[str, State]:
    return {name: state for name, module in net.named_modules()
            if (state := state_of(module))}
