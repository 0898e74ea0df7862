# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What happened to the vectors of a batch."""
from __future__ import annotations

import enum
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray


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

    def __repr__(self) -> str:
        counts = ((field.name, getattr(self, field.name))
                  for field in fields(Counters))
        shown = (f"{name}={count}" for name, count in counts
                 if count or name in ("vectors", "failed"))
        return f"<dpe.{type(self).__name__} {' '.join(shown)}>"


COUNTERS = len(fields(Counters))


@dataclass(frozen=True, repr=False, eq=False)
class Report(Counters):
    """The counters of one product, and a Status for each of its vectors."""

    status: NDArray[np.uint8]

    @property
    def failed_rows(self) -> list[int]:
        """The vectors that have no result, counted from 0 in C's order."""
        return list(map(int, np.flatnonzero(self.status == Status.FAILED)))
