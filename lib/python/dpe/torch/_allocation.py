# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Sharing out an error among layers, for the least energy.

A layer has two knobs, each a number of bits. The squared errors of all knobs
are taken to add up, and within a layer their effects on energy to multiply.
So each value of a knob is tried once, and only beside one that is in use.
"""
from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import Iterator, Sequence, Tuple

from ._trials import Ask, Options, Outcome

Choice = Tuple[int, ...]

# The last few percent above the least error would take any amount of energy.
_SLACK = 1.02


@dataclass
class Knob:
    """An option that counts bits, and what its values have given.

    ladders are the options that narrow its range. alone is as in Ask.
    """

    option: str
    values: range
    start: int
    ladders: Sequence[str]
    alone: Options
    tried: dict[int, Outcome] = field(default_factory=dict)

    def ask(self, bits: int, rest: Options) -> Ask:
        """Fewer bits want a narrower range than their neighbour's."""
        if bits == self.start:
            return Ask({self.option: bits, **dict.fromkeys(self.ladders, 1)},
                       [(name, 1) for name in self.ladders], rest,
                       self.alone)
        direction = 1 if bits < self.start else -1
        return Ask({**self.tried[bits + direction].options, self.option: bits},
                   [(name, direction) for name in self.ladders], rest,
                   self.alone)


@dataclass
class Layer:
    """common has the options that no knob changes."""

    common: Options
    knobs: Sequence[Knob]

    @property
    def start(self) -> Choice:
        return tuple(knob.start for knob in self.knobs)

    def untried(self, choice: Choice) -> Iterator[tuple[Knob, int, Ask]]:
        """What must be known before this choice can be called the best."""
        rest = {**self.common,
                **{knob.option: knob.start for knob in self.knobs}}
        for knob, bits in zip(self.knobs, choice):
            for value in (bits - 1, bits + 1) if knob.tried else (bits,):
                if value in knob.values and value not in knob.tried:
                    yield knob, value, knob.ask(value, rest)

    def options(self, choice: Choice) -> Options:
        options = dict(self.common)
        for knob, bits in zip(self.knobs, choice):
            options.update(knob.tried[bits].options)
        return options

    def forecasts(self) -> list[tuple[float, float, Choice]]:
        """The energy and the squared error of each known choice."""
        found = []
        for choice in itertools.product(*(knob.tried for knob in self.knobs)):
            energy = self.knobs[0].tried[self.knobs[0].start].energy_j
            error = 0.0
            for knob, bits in zip(self.knobs, choice):
                # Inputs that are all zero may cost nothing.
                energy *= (knob.tried[bits].energy_j
                           / (knob.tried[knob.start].energy_j or 1))
                error += knob.tried[bits].error
            found.append((energy, error, choice))
        return found


def allocate(layers: Sequence[Layer], error: float) -> list[Choice]:
    """The cheapest choices that are forecast to meet it, or come close.

    Each layer minimises its energy plus a price for its squared error, and the
    price is found by bisection on its logarithm.
    """
    forecasts = [layer.forecasts() for layer in layers]

    def at(power: float) -> list[tuple[float, float, Choice]]:
        return [min(each, key=lambda one: one[0] + 2**power * one[1])
                for each in forecasts]

    least = sum(min(one[1] for one in each) for each in forecasts)
    budget, low, high = max(error**2, _SLACK**2 * least), -80.0, 80.0
    while high - low > 1e-3:
        middle = (low + high) / 2
        if sum(one[1] for one in at(middle)) <= budget:
            high = middle
        else:
            low = middle
    return [one[2] for one in at(high)]
