# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Some outputs of a layer, as one matrix on one device."""
from __future__ import annotations

from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._cost import Cost, Table
from .._device import Device
from .._layer import Vectors
from .._libdpe import CAP_ADC_RANGING
from .._matrix import Matrix, _run_flags
from .._report import COUNTERS, Counters, counts_of
from . import _analog
from ._settings import Levels, Settings
from ._weights import Weights


def _counts(matrix: Matrix) -> NDArray[np.int64]:
    return np.array(counts_of(matrix.counters), np.int64)


class Part:
    """It keeps its place and its counts when new weights are programmed."""

    def __init__(self, device: Device, settings: Settings, weights: Weights,
                 outputs: range, levels: Levels,
                 typical: Vectors | None) -> None:
        self.device = device
        self.settings = settings
        self.outputs = outputs
        self.channels = weights.channels_of(outputs)
        # The runs' events are these plus the present matrix's.
        self._runs = np.zeros(COUNTERS, np.int64)
        self._uploads = np.zeros(COUNTERS, np.int64)
        self._group_rows = weights.group_rows
        self._vectors = self._clipped = 0
        inputs = None
        if settings.goal and typical is not None:
            inputs = typical.take(0, typical.count, self.channels)
        self._upload(weights, code=settings.stored_code, cell_levels=levels,
                     adc_bits=settings.adc_bits, adc_step=settings.adc_step,
                     optimize=settings.goal, inputs=inputs)
        self._trials = self.matrix._pricing.trials
        info = self.matrix.info
        self.levels = info.cell_levels
        self.adc_bits, self.adc_step = info.adc_bits, info.adc_step

    def _analog_adc(self, cells: NDArray[Any]) -> dict[str, Any]:
        settings, device = self.settings, self.device
        bits = settings.adc_bits or _analog.default_bits(device)
        if not device.info.adc_ranging:
            return {"adc_bits": settings.adc_bits}
        if settings.adc_step:
            return {"adc_bits": bits}
        lowest, spent = _analog.floor(device)
        for events in spent:
            self._uploads += counts_of(events)
        return {"adc_bits": bits, "adc_step": _analog.step_for(
            device, cells, 1 << settings.stored_bits, bits, lowest,
            settings.adc_range)}

    def _upload(self, weights: Weights, **setting: Any) -> None:
        settings, cells = self.settings, weights.matrix(self.outputs)
        if settings.analog:
            cells = _analog.pairs(cells)
            setting.update(self._analog_adc(cells))
        self.matrix = self.device.upload(cells, bits=settings.stored_bits,
                                         readback=settings.protected,
                                         **setting)
        # The network warns in its place, once and with the layer's name.
        self.matrix._warned = self.matrix._warned_of_clipping = True
        events = _counts(self.matrix)
        self._uploads += events
        self._runs -= events

    def vacate(self) -> None:
        """Free its tiles until program() is called."""
        if not self.matrix.closed:
            self._runs += _counts(self.matrix)
            self.matrix.close()

    def program(self, weights: Weights) -> None:
        """What was chosen by trials stays. An analog range follows weights."""
        chosen = not self.settings.analog and self.device.info.adc_ranging
        self._upload(
            weights, code=self.matrix.code, cell_levels=self.levels,
            adc_bits=self.adc_bits if chosen else None,
            adc_step=self.adc_step if chosen else self.settings.adc_step)
        self.adc_step = self.matrix.info.adc_step

    @property
    def clipped(self) -> int:
        """The samples of its runs that nothing has made up for."""
        return 0 if self.settings.protected else self._clipped

    def _run(self, vectors: NDArray[Any]) -> tuple[NDArray[Any], int]:
        protected = self.settings.protected
        sums = self.matrix.multiply(
            vectors, recover=protected, verify=protected,
            partial=not protected, strict=protected and self.settings.strict)
        report = self.matrix.report
        assert report is not None
        self._clipped += report.clipped
        return sums, report.assisted if protected else report.failed

    def multiply(self, vectors: NDArray[Any]) -> tuple[NDArray[Any], int]:
        """Return the sums, and how many vectors the user must be told of.

        Those are the assisted ones in exact mode, and else the failed ones.
        """
        count = len(vectors)
        self._vectors += count
        if not self.settings.analog:
            return self._run(vectors)

        # The engine's offset for signed inputs would add the error of a whole
        # column to each sum. Analog arrays drive the two signs in turn.
        if vectors.dtype.kind == "i" and vectors.min() < 0:
            vectors = np.concatenate(_analog.halves(vectors))
        factors, device = None, self.device._geometry
        if device.dac_bits > 1 and device.caps & CAP_ADC_RANGING:
            vectors, factors = _analog.fill_dac(
                vectors, self.settings.input_bits, device.dac_bits)
        pairs, failed = self._run(vectors)
        sums = pairs[:, 0::2] - pairs[:, 1::2]
        if factors is not None:
            sums = sums * factors
        if len(sums) > count:
            sums = sums[:count] - sums[count:]
        return sums, failed

    def events(self) -> NDArray[np.int64]:
        """Those of its runs and its uploads, in the order of dpe.Counters."""
        return self._runs + self._uploads + _counts(self.matrix)

    def costs(self, table: Table) -> tuple[Cost, Cost]:
        """What its runs cost, and what its uploads did."""
        counts = self._runs + _counts(self.matrix)
        protected = self.settings.protected
        self.matrix._refresh_pricing()
        pricing = replace(self.matrix._pricing, upload=self._uploads.tolist(),
                          trials=self._trials)
        runs = pricing.estimate(counts.tolist(),
                                _run_flags(protected, protected),
                                self.settings.input_bits, table)
        # A digital product has no zeros between groups, and no pairs or signs.
        needed = self._vectors * self._group_rows * len(self.outputs)
        priced = Counters(*counts.tolist()).vectors * prod(self.matrix.shape)
        share = needed / max(priced, 1)
        runs = replace(
            runs, digital_energy_j=share * runs.digital_energy_j,
            digital_sram_energy_j=share * runs.digital_sram_energy_j)
        return runs, replace(runs, energy_j=runs.upload_energy_j or 0)

    def reset(self) -> None:
        self._runs = -_counts(self.matrix)
        self._uploads[:] = self._vectors = 0
        self._trials = None
