# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What happened to the vectors of a batch."""
from __future__ import annotations

import enum
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

from ._cost import Cost, Pricing, Table
from ._errors import refusal


class Status(enum.IntEnum):
    """What became of one vector."""

    CLEAN = 0
    CORRECTED = 1
    RECOVERED = 2
    FAILED = 3


@dataclass(frozen=True, repr=False)
class Counters:
    """Events of a call, a matrix or a device, as in struct dpe_counters."""

    vectors: int
    clean: int
    corrected: int
    recovered: int
    failed: int
    reads: int
    corrected_reads: int
    rejected_reads: int
    corrected_errors: int
    verify_failures: int
    rereads: int
    splits: int
    reprograms: int
    moves: int
    scrubs: int
    service_reads: int
    assisted: int = 0
    compensations: int = 0
    conversions: int = 0
    driven_rows: int = 0
    cell_reads: int = 0
    cell_writes: int = 0
    checksums: int = 0
    clipped: int = 0

    def __repr__(self) -> str:
        counts = ((member.name, getattr(self, member.name))
                  for member in fields(self) if member.repr)
        shown = (f"{name}={count}" for name, count in counts
                 if count or name in ("vectors", "failed"))
        return f"<dpe.{type(self).__name__} {' '.join(shown)}>"


COUNTERS = len(fields(Counters))


def counts_of(counters: Counters) -> list[int]:
    return [getattr(counters, member.name) for member in fields(Counters)]


@dataclass(frozen=True, repr=False)
class ScrubReport(Counters):
    """The counters of one scrub, and the blocks that it had to leave worn."""

    worn_blocks: int = 0


@dataclass(frozen=True, repr=False, eq=False)
class Report(Counters):
    """The counters of one product, and a Status for each of its vectors.

    adc_bits and adc_step are the setting of the ADC that it ran with.
    """

    status: NDArray[np.uint8] = field(
        default_factory=lambda: np.empty(0, np.uint8), repr=False)
    adc_bits: int = field(default=0, repr=False)
    adc_step: float = field(default=1.0, repr=False)

    def _price_with(self, pricing: Pricing, flags: int, bits: int) -> None:
        # It is no field, so that asdict() gives only what was counted.
        vars(self)["_run"] = pricing, flags, bits

    def cost(self, table: Table = None) -> Cost:
        """Estimate the energy, time and area of this product.

        table replaces figures: a file as for dpectl's --cost-table, or a
        mapping such as {"adc_pj": 1.2}.
        """
        if "_run" not in vars(self):
            raise refusal("this report is of no product; use Matrix.cost()")
        pricing: Pricing
        pricing, flags, bits = vars(self)["_run"]
        return pricing.estimate(counts_of(self), flags, bits, table)

    @property
    def failed_rows(self) -> list[int]:
        """The vectors that have no result, counted from 0 in C's order."""
        return list(map(int, np.flatnonzero(self.status == Status.FAILED)))
