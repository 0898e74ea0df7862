# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A matrix on a device, and products with it."""
from __future__ import annotations

import ctypes
import errno
import threading
import warnings
from ctypes import byref
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, NoReturn, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _libdpe as c
from ._arrays import (as_integers, as_numbers, as_scales, quantize_vectors,
                      to_c, width)
from ._cost import Cost, Pricing, Table
from ._errors import (AssistedWarning, ClippedWarning, FailedVectorsError,
                      refusal)
from ._interop import make_pandas_defer_to
from ._libdpe import check, lib
from ._report import COUNTERS, Counters, Report, ScrubReport, counts_of
from ._resource import Handle, Resource

Share = Optional[Literal["use", "remove"]]

# Python sees Ctrl-C only between calls, so a batch goes in pieces. Their size
# depends on the shape alone, which keeps a seeded run repeatable.
_PIECE_PRODUCTS = 2**26
_PIECE_VECTORS = 4096


@dataclass(frozen=True)
class MatrixInfo:
    """A matrix's layout and health, as in struct dpe_matrix_info."""

    rows: int
    cols: int
    blocks: int
    spare_tiles: int
    digits: int
    cell_levels: int
    level_step: int
    drive_rows: int
    drive_bits: int
    worn_blocks: int
    calibrated_blocks: int
    adc_bits: int = 0
    adc_step: float = 1.0


class Matrix(Resource):
    """Weights on a device, from Device.upload() or Device.open_matrix().

    X @ matrix is exact, or raises FailedVectorsError.
    """

    # Makes NumPy and pandas leave their operators to this class.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __init__(self, handle: Handle, spec: str, device: c.DeviceInfo,
                 uploaded: bool) -> None:
        super().__init__(handle)
        self._spec = spec
        self._latest = threading.local()
        info = self._info()
        self._first_counts = info.counters[:COUNTERS]
        size = ctypes.c_size_t()
        trials = lib.dpe_get_trials(handle, byref(size))
        self._pricing = Pricing(
            device, info, self._first_counts if uploaded else None,
            ctypes.string_at(trials, size.value) if trials else None)
        self._adc = info.adc_bits, info.adc_step / c.ADC_STEP_ONE
        self._rows: int = info.rows
        self._cols: int = info.cols
        self._is_column = False
        self._scales: NDArray[np.float64] | None = None
        self._input_bits: int | None = None
        self._rounding = 0.0, 0.0
        self._warned = False
        self._warned_of_clipping = False
        name = ctypes.create_string_buffer(c.CODE_SPEC_SIZE)
        check(lib.dpe_code_format(info.code, name, len(name)))
        self._code = name.value.decode()

    def _info(self, **request: int) -> c.MatrixInfo:
        info = c.MatrixInfo(**request)
        check(lib.dpe_get_matrix_info(self._live(), byref(info)))
        return info

    def _blocks(self) -> list[c.Block]:
        blocks = (c.Block * self._info().blocks)()
        self._info(capacity=len(blocks), block_array=ctypes.addressof(blocks))
        return list(blocks)

    def _take_scales(self, scales: ArrayLike | None) -> None:
        if scales is not None:
            self._scales = as_scales(scales)
            if self._scales.size != self._cols:
                raise refusal(f"{self._scales.size} scales do not fit a "
                              f"matrix of {self._cols} columns")
        elif self._info().create_flags & c.CREATE_SCALED:
            raise refusal(f"'{self.name}' holds quantized weights: open it "
                          "with scales=, as saved from its upload")

    @property
    def shape(self) -> tuple[int, ...]:
        """As the weights had it: (inputs, outputs), or (inputs,)."""
        return (self._rows,) if self._is_column else (self._rows, self._cols)

    @property
    def code(self) -> str:
        """The code that protects each tile, such as "dected"."""
        return self._code

    @property
    def name(self) -> str | None:
        """Its name on the device, if it has one."""
        return self._info().entry.name.decode() or None

    @property
    def tiles(self) -> list[int]:
        """The tile that now holds each of its blocks."""
        return [block.tile for block in self._blocks()]

    @property
    def info(self) -> MatrixInfo:
        """Its layout, its ADC's setting, and the state of its blocks."""
        info = self._info()
        return replace(MatrixInfo(*(getattr(info, field.name)
                                    for field in fields(MatrixInfo))),
                       adc_step=self._adc[1])

    @property
    def cell_levels(self) -> int:
        """How many of a cell's levels it uses."""
        return self.info.cell_levels

    @property
    def counters(self) -> Counters:
        """Events since the upload."""
        return Counters(*self._info().counters[:COUNTERS])

    @property
    def report(self) -> Report | None:
        """The report of this thread's latest product."""
        return getattr(self._latest, "report", None)

    @property
    def scales(self) -> NDArray[np.float64] | None:
        """What each column of a product is multiplied by, if quantized."""
        return self._scales

    @property
    def max_error(self) -> float:
        """The most that quantizing changed a weight."""
        return self._rounding[0]

    @property
    def relative_error(self) -> float:
        """The RMS of those changes over the RMS of the weights."""
        return self._rounding[1]

    def _run(self, vectors: NDArray[Any], flags: int,
             batch_shape: tuple[int, ...]) -> tuple[NDArray[Any], Report]:
        results = np.empty((len(vectors), self._cols), np.int64)
        status = np.empty(len(vectors), np.uint8)
        totals = np.zeros(COUNTERS, np.uint64)
        counters = c.Counters()
        step = min(_PIECE_VECTORS,
                   1 + _PIECE_PRODUCTS // (self._rows * self._cols))
        for first in range(0, len(vectors), step):
            result = lib.dpe_multiply(
                self._live(), byref(to_c(vectors[first:first + step])),
                byref(c.RunOptions(flags=flags, first_row=first)),
                results[first:].ctypes.data, status[first:].ctypes.data,
                counters)
            check(0 if result == -errno.EBADMSG else result)
            totals += np.array(counters[:COUNTERS], np.uint64)
        members = [*totals.tolist(), status.reshape(batch_shape), *self._adc]
        report = Report(*members)
        # Only recovery changes what an estimate takes from the info.
        if report.verify_failures or report.reprograms or report.moves:
            self._refresh_pricing()
        report._price_with(self._pricing, flags, width(vectors))
        return results.reshape(*batch_shape, self._cols), report

    def _refresh_pricing(self) -> c.MatrixInfo:
        info = self._info()
        self._pricing = replace(self._pricing, matrix=info)
        return info

    def _check_shape(self, shape: tuple[int, ...]) -> None:
        if shape[-1] != self._rows:
            hint = "; upload W.T if W is (outputs, inputs), as in PyTorch"
            raise refusal(
                f"the shapes do not match: inputs are {shape}, but the "
                f"{self.shape} matrix takes vectors of {self._rows}"
                + (hint if shape[-1] == self._cols else ""))

    def multiply(self, inputs: ArrayLike, *, quantize: int | None = None,
                 recover: bool = True, verify: bool = True,
                 partial: bool = False, strict: bool = False) -> NDArray[Any]:
        """Return inputs @ self as int64, or as float64 if quantized.

        The last axis of inputs runs along a vector. quantize rounds vectors
        that are not whole to so many bits; it defaults to the upload's. With
        partial, failed vectors give zeros and raise nothing. strict fails
        the vectors that use a worn block, which otherwise give one
        AssistedWarning for each matrix. Without verify, samples that reach
        the ADC's full scale give one ClippedWarning.
        """
        flags = _run_flags(recover, verify) | c.RUN_STRICT * bool(strict)
        return self._multiply(inputs, quantize, flags, partial)

    def _multiply(self, inputs: ArrayLike, quantize: int | None = None,
                  flags: int = 0, partial: bool = False) -> NDArray[Any]:
        self._live()
        self._latest.report = None
        array = as_numbers(inputs, "input")
        self._check_shape(array.shape)
        bits = self._input_bits if quantize is None else quantize
        if bits is not None:
            array, input_scales = quantize_vectors(array, bits)
        product, report = self._run(
            as_integers(array, "input").reshape(-1, self._rows), flags,
            array.shape[:-1])
        if bits is not None:
            product = product * input_scales
        if self._scales is not None:
            product = product * self._scales
        if self._is_column:
            product = product[..., 0][()]
        self._latest.report = report
        strict = bool(flags & c.RUN_STRICT)
        if report.assisted and not strict and not self._warned:
            # A filter that makes this an error does so every time.
            warnings.warn(_assistance(report), stacklevel=3)
            self._warned = True
        if (report.clipped and flags & c.RUN_NO_VERIFY
                and not self._warned_of_clipping):
            warnings.warn(_clipping(report), stacklevel=3)
            self._warned_of_clipping = True
        if report.failed and not partial:
            likely = lib.dpe_explain_failures(
                self._live(), c.Counters(*counts_of(report)), flags)
            raise _failure(report, product, strict, likely)
        return product

    def __rmatmul__(self, inputs: ArrayLike) -> NDArray[Any]:
        return self._multiply(inputs)

    def __matmul__(self, other: object) -> NoReturn:
        raise TypeError("the crossbar computes X @ w; for W @ x, upload W.T")

    def __array__(self, *args: object, **options: object) -> NoReturn:
        raise TypeError("a dpe.Matrix is on a device and is no array; "
                        "use w.multiply(X), or X.toarray() @ w if X is sparse")

    def read_samples(self, inputs: ArrayLike,
                     block: int = 0) -> NDArray[np.uint16]:
        """Read one block as dpectl raw does, with nothing corrected.

        Each row of inputs has a DAC level for each row of the block. A sample
        from 0x8000 on is erased.
        """
        blocks = self._blocks()
        shape = blocks[c.in_range("block", block, 0, len(blocks) - 1)]
        levels = as_integers(as_numbers(inputs, "input"), "input")
        if levels.shape[-1] != shape.rows:
            raise refusal(f"inputs of shape {levels.shape} do not fit a block "
                          f"of {shape.rows} rows")
        for level in (levels.min(), levels.max()) if levels.size else ():
            c.in_range("input", level, 0, 2**self._pricing.device.dac_bits - 1)
        driven = np.ascontiguousarray(levels, np.uint8)
        samples = np.empty((*levels.shape[:-1], shape.length), np.uint16)
        check(lib.dpe_read_samples(self._live(), block, driven.ctypes.data,
                                   driven.size // shape.rows,
                                   samples.ctypes.data))
        return samples

    def set_name(self, name: str, *, share: Share = None) -> None:
        """Name the matrix, so that it outlives the process.

        share="use" lets other users run it, and "remove" also remove it.
        """
        flags = {None: 0, "use": c.SHARE_USE,
                 "remove": c.SHARE_USE | c.SHARE_REMOVE}
        if share not in flags:
            raise refusal(f"share={share!r} is not None, 'use' or 'remove'")
        check(lib.dpe_set_name(self._live(), c.c_string(name), flags[share]))

    def scrub(self) -> ScrubReport:
        """Read the matrix back, repair what has decayed, and report that."""
        counters = c.Counters()
        check(lib.dpe_scrub_matrix(self._live(), counters))
        members = [*counters[:COUNTERS], self._refresh_pricing().worn_blocks]
        return ScrubReport(*members)

    def cost(self, counters: Counters | None = None, *, recover: bool = True,
             verify: bool = True, input_bits: int = 8,
             table: Table = None) -> Cost:
        """Estimate what the upload cost, and what counters did.

        They default to all events since the matrix was uploaded or opened. The
        options say how their products were run, and table is as in
        Report.cost().
        """
        now = self._refresh_pricing().counters
        counts = ([new - old for new, old in zip(now, self._first_counts)]
                  if counters is None else counts_of(counters))
        return self._pricing.estimate(
            counts, _run_flags(recover, verify),
            c.in_range("input_bits", input_bits, 1, 16), table)

    def __repr__(self) -> str:
        return (f"<dpe.Matrix {self._rows} x {self._cols}, {self._code}, "
                + ("closed>" if self.closed else f"on {self._spec}>"))


make_pandas_defer_to(Matrix)


def _run_flags(recover: bool, verify: bool) -> int:
    return c.RUN_NO_RECOVER * (not recover) | c.RUN_NO_VERIFY * (not verify)


def _assistance(report: Report) -> AssistedWarning:
    return AssistedWarning(
        f"{report.assisted} of {report.vectors} vectors used a worn block, so "
        "the host did much of their product, not the crossbar; "
        "report.assisted counts them, and strict=True fails them")


def _clipping(report: Report) -> ClippedWarning:
    return ClippedWarning(
        f"{report.clipped} samples were clipped at the ADC's "
        f"{report.adc_bits} bits, and nothing checks the results; give the "
        "ADC more bits or a wider step. The counter 'clipped' has them all")


def _failure(report: Report, product: NDArray[Any], strict: bool,
             likely: bytes | None) -> FailedVectorsError:
    cause = "the faults were more than could be corrected"
    if likely:
        cause += f". Likely cause: {likely.decode()}"
    elif strict and report.assisted:
        cause = (f"the run is strict, and {report.assisted} used a worn "
                 "block, where the host would do much of the product")
    error = FailedVectorsError(
        errno.EBADMSG,
        f"{report.failed} of {report.vectors} vectors failed, the first in "
        f"row {report.failed_rows[0]}: {cause}; see this exception's "
        ".report and .partial")
    error.report = report
    error.partial = product
    return error
