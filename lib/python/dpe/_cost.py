# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What counted events would cost on silicon."""
from __future__ import annotations

import itertools
import math
import os
from ctypes import addressof, byref
from dataclasses import dataclass
from typing import Callable, Mapping, Sequence, Union

from . import _libdpe as c
from ._errors import refusal
from ._libdpe import check, lib

Table = Union[None, str, "os.PathLike[str]", Mapping[str, float]]


@dataclass(frozen=True)
class Cost:
    """An estimate, not a measurement, as in struct dpe_cost.

    The upload is no part of energy_j, and is None for a matrix that was opened
    by name. parts_j splits energy_j by where it goes.
    """

    energy_j: float
    latency_s: float
    area_mm2: float
    digital_energy_j: float
    digital_sram_energy_j: float
    digital_dram_energy_j: float
    upload_energy_j: float | None
    upload_latency_s: float | None
    parts_j: dict[str, float]


def _names(name_of: Callable[[int], bytes]) -> list[str]:
    names = itertools.takewhile(bool, map(name_of, itertools.count()))
    return [name.decode() for name in names]


def _read_table(table: Table) -> c.CostTable:
    figures = c.CostTable()
    if table is not None and not isinstance(table, Mapping):
        check(lib.dpe_cost_table_read(c.c_string(table), byref(figures)))
        return figures
    check(lib.dpe_cost_table_read(None, byref(figures)))
    names = _names(lib.dpe_cost_figure_name)
    for name, value in (table or {}).items():
        if name not in names:
            raise refusal(f"{name!r} is none of the figures "
                          + ", ".join(names))
        setattr(figures, name, value)
    return figures


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


@dataclass(frozen=True)
class Pricing:
    """All that an estimate needs but the events. It holds nothing open."""

    device: c.DeviceInfo
    matrix: c.MatrixInfo
    upload: Sequence[int] | None
    trials: bytes | None = None

    def estimate(self, counts: Sequence[int], flags: int, input_bits: int,
                 table: Table) -> Cost:
        counters, figures = c.Counters(*counts), _read_table(table)
        upload = c.Counters(*self.upload or ())
        batch = c.CostBatch(
            run_flags=flags, input_bits=input_bits,
            device=addressof(self.device), matrix=addressof(self.matrix),
            counters=addressof(counters), table=addressof(figures),
            upload=None if self.upload is None else addressof(upload),
            trials=self.trials)
        cost = c.Cost()
        check(lib.dpe_cost_estimate(byref(batch), byref(cost)))
        return Cost(
            cost.energy_j, cost.latency_s, cost.area_mm2,
            cost.digital_energy_j, cost.digital_sram_energy_j,
            cost.digital_dram_energy_j, _known(cost.upload_energy_j),
            _known(cost.upload_latency_s),
            dict(zip(_names(lib.dpe_cost_part_name), cost.parts_j)))
