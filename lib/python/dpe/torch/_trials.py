# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What one layer's options do to a network's outputs, and to its energy."""
from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Dict, NamedTuple, Sequence

from torch import Tensor

from .._cost import Table
from ._devices import Source
from ._operands import Distance, Operands
from ._origins import tensors_in
from ._pool import Pool
from ._product import Product
from ._settings import Settings, naming
from ._state import State
from ._study import Specimen, Study
from ._workers import one_thread

Options = Dict[str, Any]

# The values of each option that narrows a range, from wide to narrow.
LADDERS = {
    "weight_clip": (1, 0.8, 0.65, 0.5, 0.4, 0.3),
    "input_clip": (1, 0.8, 0.65, 0.5, 0.4, 0.3),
    "adc_range": (1, 0.7, 0.5, 0.35, 0.25, 0.18, 0.12, 0.08),
}


class Outcome(NamedTuple):
    """Some options, the squared error that they cause, and their energy."""

    options: Options
    error: float
    energy_j: float


class Ask(NamedTuple):
    """Options to try, and which of them may go how along their ladders.

    rest is what completes them for their energy, and alone what keeps all else
    from adding to their error.
    """

    options: Options
    moves: Sequence[tuple[str, int]]
    rest: Options
    alone: Options


def floats_in(outputs: Any) -> list[Tensor]:
    return [each for each in tensors_in(outputs) if each.is_floating_point()]


@dataclass(frozen=True)
class Bench:
    """All that a worker needs, but for the layer."""

    study: Study
    floats: list[Tensor]
    devices: list[Source]
    age: int
    table: Table

    def _product(self, layer: str, settings: Settings,
                 operands: Operands, pool: Pool) -> Product:
        product = Product(layer, settings, pool, operands.matrix,
                          operands.groups, operands.weight)
        if settings.goal:
            product.typical = operands.window.unfold(
                product.round_inputs(operands.samples)[0])
        product.prepare()
        return product

    def _pool(self) -> Pool:
        pool = Pool(self.devices, self.age)
        pool.quiet = True
        return pool

    def error(self, layer: str, options: Options) -> float:
        """The outputs' squared distance from float, if all else is float."""
        settings = replace(self.study.layers[layer].settings, **options)
        pool = self._pool()
        products: list[Product] = []

        def stand_in(state: State, operands: Operands) -> Tensor:
            if state.name != layer:
                return operands.in_float()
            product = next((each for each in products if each.holds(
                operands.matrix, operands.groups)), None)
            if product is None:
                product = self._product(layer, settings, operands, pool)
                products.append(product)
            with naming(layer):
                return product.apply(operands.samples, operands.window,
                                     operands.bias)

        distance = Distance()
        try:
            for result, wanted in zip(floats_in(self.study.run(stand_in)),
                                      self.floats):
                if result.shape != wanted.shape:
                    return 1
                distance.add(result, wanted)
        finally:
            for product in products:
                product.release()
        return distance.value**2 if math.isfinite(distance.value) else 1

    def energy(self, layer: str, specimen: Specimen,
               options: Options) -> tuple[float, Options]:
        """That of all the samples, and the settings that the device took."""
        settings = replace(self.study.layers[layer].settings, **options)
        # A specimen lacks some outputs, and scales hardly change the energy.
        settings, operands = replace(settings,
                                     weight_scales=None), specimen.operands
        product = self._product(layer, settings, operands, self._pool())
        try:
            # In a first run recovery learns, and aged tiles are recalibrated.
            for _ in range(2 if settings.protected or self.age else 1):
                for part in product.parts:
                    part.reset()
                with naming(layer):
                    product.apply(operands.samples, operands.window, None)
            energy = sum(part.costs(self.table)[0].energy_j
                         for part in product.parts)
            first = product.parts[0]
            taken: Options = {"code": first.matrix.code,
                              "cell_levels": first.levels}
            if first.device.info.adc_ranging:
                taken.update(adc_bits=first.adc_bits, adc_step=first.adc_step)
        finally:
            product.release()
        return (energy * specimen.multiply_adds
                / (operands.vectors * operands.matrix.numel()),
                taken if settings.protected else {})

    def _refine(self, layer: str, ask: Ask) -> tuple[Options, float]:
        options = ask.options
        least = self.error(layer, {**ask.rest, **options, **ask.alone})
        for name, direction in ask.moves:
            ladder: Sequence[float] = LADDERS[name][::direction]
            for value in ladder[ladder.index(options[name]) + 1:]:
                other = {**options, name: value}
                error = self.error(layer, {**ask.rest, **other, **ask.alone})
                if error >= least:
                    break
                options, least = other, error
        return options, least

    def answer(self, layer: str, specimen: Specimen,
               asks: Sequence[Ask]) -> list[Outcome]:
        outcomes = []
        with one_thread():
            for ask in asks:
                options, error = self._refine(layer, ask)
                outcomes.append(Outcome(options, error, self.energy(
                    layer, specimen, {**ask.rest, **options})[0]))
        return outcomes
