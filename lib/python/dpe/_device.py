# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A device: /dev/dpeN, or a simulated one."""
from __future__ import annotations

import ctypes
import errno
import operator
import os
from ctypes import byref
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from . import _libdpe as c
from ._cost import Table, _read_table
from ._errors import NoSpaceError, refusal
from ._libdpe import check, lib
from ._matrix import Matrix, Share
from ._report import COUNTERS, Counters
from ._resource import Handle, Resource

_RATES = ("program_sigma", "read_sigma", "stuck_low", "stuck_high", "shorts",
          "drift")
_COUNTS = ("l1_errors", "hamming_errors")


@dataclass(frozen=True)
class DeviceInfo:
    """A device's geometry and use. rows and cols are those of a tile.

    nonideal says that its cells, wires or converters need calibration.
    adc_ranging says that a matrix can set the ADC's bits and step.
    """

    rows: int
    cols: int
    tiles: int
    free_tiles: int
    levels: int
    dac_bits: int
    adc_bits: int
    matrices: int
    max_rows: int
    max_cols: int
    max_handles: int = 0
    nonideal: bool = False
    adc_ranging: bool = False


def _cell_levels(choice: int | str | None) -> int:
    if choice == "auto":
        return c.CELL_LEVELS_AUTO
    if isinstance(choice, str):
        raise refusal(f"cell_levels={choice!r} is neither a number nor 'auto'")
    if choice is None:
        return 0
    if not 0 <= operator.index(choice) < c.CELL_LEVELS_AUTO:
        raise refusal(f"cell_levels={choice} is out of range")
    return int(choice)


def check_adc(bits: int | None, step: float | None) -> None:
    if bits is not None:
        c.in_range("adc_bits", bits, 1, 15)
    if isinstance(step, str) or not (step is None or 1 / 16 <= step <= 2**20):
        raise refusal(f"adc_step={step!r} is not in 1/16..2**20")


def check_goal(optimize: str) -> int:
    if optimize not in c.GOALS:
        raise refusal(f"optimize={optimize!r} is not 'energy' or 'reads'")
    return c.GOALS.index(optimize)


def _goal(code: str, optimize: str | None, inputs: object,
          table: Table) -> int:
    for name, value in dict(optimize=optimize, inputs=inputs,
                            table=table).items():
        if value is not None and code != "auto":
            raise refusal(f"{name}= needs code='auto'")
    return check_goal("energy" if optimize is None else optimize)


def _typical(inputs: ArrayLike, quantize: int | None) -> NDArray[Any]:
    array = _arrays.as_numbers(inputs, "input")
    if quantize is not None:
        array = _arrays.quantize_vectors(array, quantize)[0]
    return _arrays.as_integers(array, "input").reshape(-1, array.shape[-1])


def _no_space(code: int, why: c.Refusal) -> NoSpaceError:
    error = NoSpaceError(code, c.last_error())
    error.needed_tiles, error.free_tiles = why.value, why.limit
    return error


class Device(Resource):
    """An open device; see dpe.open()."""

    def __init__(self, spec: str | os.PathLike[str] | None = None) -> None:
        handle = Handle(lib.dpe_close)
        check(lib.dpe_open(None if spec is None else c.c_string(spec),
                           handle.out))
        super().__init__(handle)
        self._spec = os.fsdecode(lib.dpe_device_spec(handle))
        self._geometry = self._info()

    def _info(self) -> c.DeviceInfo:
        info = c.DeviceInfo()
        check(lib.dpe_get_device_info(self._live(), byref(info)))
        return info

    @property
    def spec(self) -> str:
        """The path or "sim:..." that it was opened by."""
        return self._spec

    @property
    def info(self) -> DeviceInfo:
        """Its geometry, and how much of it is in use."""
        info = self._info()
        info.nonideal = bool(info.caps & c.CAP_NONIDEAL)
        info.adc_ranging = bool(info.caps & c.CAP_ADC_RANGING)
        return DeviceInfo(*(getattr(info, field.name)
                            for field in fields(DeviceInfo)))

    @property
    def counters(self) -> Counters:
        """Events of all its matrices."""
        return Counters(*self._info().counters[:COUNTERS])

    def _create(self, weights: c.Array, options: c.UploadOptions) -> Matrix:
        handle = Handle(lib.dpe_close_matrix)
        why = c.Refusal()
        options.refusal = ctypes.pointer(why)
        # Ctrl-C raises between the tries. After a signal that raises nothing,
        # the second try is sure to end.
        for options.interruptible in 1, 0:
            result = lib.dpe_upload(self._live(), byref(weights),
                                    byref(options), handle.out)
            if result != -errno.EINTR:
                break
        if why.reason == c.REASON_TILES:
            raise _no_space(-result, why)
        check(result)
        return Matrix(handle, self._spec, self._geometry, uploaded=True)

    def upload(self, weights: ArrayLike, *, code: str = "dected",
               quantize: int | None = None, name: str | None = None,
               share: Share = None, bits: int = 0, spare_tiles: int = 0,
               encoded: bool = False, data_cols: int = 0,
               readback: bool = True,
               cell_levels: int | Literal["auto"] | None = None,
               adc_bits: int | None = None, adc_step: float | None = None,
               optimize: Literal["energy", "reads"] | None = None,
               inputs: ArrayLike | None = None, table: Table = None) -> Matrix:
        """Encode weights of shape (inputs, outputs) and program them.

        quantize rounds floats to so many bits, and products are then scaled
        back. cell_levels is how many of a cell's levels to use: all by
        default, or "auto" if the device is nonideal. adc_bits and adc_step,
        in levels, set the ADC. The other options are those of dpectl upload.
        Too few free tiles raise NoSpaceError.

        code="auto" chooses the code, the cell levels and the ADC's setting by
        trials, and keeps those that are given. It looks for the least energy
        by the figures of table, or with optimize="reads" for the fewest
        reads. Typical inputs make it choose better.
        """
        array = _arrays.as_numbers(weights, "weight")
        if array.ndim > 2:
            raise refusal(f"weights of shape {array.shape} are no matrix")
        if share is not None and name is None:
            raise refusal("only a matrix with a name can be shared")
        check_adc(adc_bits, adc_step)
        rounded = None
        if quantize is not None:
            rounded = _arrays.quantize(array, quantize)
        array = _arrays.as_integers(rounded.values if rounded else array,
                                    "weight")
        options = c.UploadOptions(
            flags=(c.CREATE_ENCODED * bool(encoded)
                   | c.CREATE_NO_READBACK * (not readback)
                   | c.CREATE_SCALED * (rounded is not None)),
            code=c.c_string(code), bits=bits, spare_tiles=spare_tiles,
            data_cols=data_cols, cell_levels=_cell_levels(cell_levels),
            optimize=_goal(code, optimize, inputs, table),
            adc_bits=adc_bits or 0, adc_step=float(adc_step or 0))
        if inputs is not None:
            typical = _typical(inputs, quantize)
            options.inputs = ctypes.pointer(_arrays.to_c(typical))
        if table is not None:
            figures = _read_table(table)
            options.cost_table = ctypes.addressof(figures)
        matrix = self._create(
            _arrays.to_c(array if array.ndim == 2 else array[:, np.newaxis]),
            options)
        matrix._is_column = array.ndim == 1
        if rounded:
            matrix._scales, matrix._input_bits = rounded.scales, quantize
            matrix._rounding = rounded.max_error, rounded.relative_error
        try:
            if name is not None:
                matrix.set_name(name, share=share)
        except BaseException:
            matrix.close()
            raise
        return matrix

    def open_matrix(self, name: str, *,
                    scales: ArrayLike | None = None) -> Matrix:
        """Open a named matrix.

        The device keeps only integers, so one that was quantized needs the
        scales of its upload.
        """
        handle = Handle(lib.dpe_close_matrix)
        check(lib.dpe_open_matrix(self._live(), c.c_string(name), handle.out))
        matrix = Matrix(handle, self._spec, self._geometry, uploaded=False)
        try:
            matrix._take_scales(scales)
        except BaseException:
            matrix.close()
            raise
        return matrix

    def names(self) -> list[str]:
        """The named matrices that this user may open, oldest first."""
        entries = ctypes.POINTER(c.Entry)()
        count = check(lib.dpe_list(self._live(), byref(entries)))
        try:
            return [entries[i].name.decode() for i in range(count)]
        finally:
            c.libc.free(entries)

    def remove(self, name: str) -> None:
        """Remove a name. The matrix goes once nobody has it open."""
        check(lib.dpe_remove(self._live(), c.c_string(name)))

    def _inject(self, fault: str, **members: int) -> None:
        request = c.Inject(fault=c.FAULTS[fault], **members)
        check(lib.dpe_inject_fault(self._live(), byref(request)))

    def inject(self, **rates: float) -> None:
        """Change fault options, as in inject(read_sigma=0.01, l1_errors=2).

        On /dev/dpeN, this and the next four need CAP_SYS_ADMIN.
        """
        for name, rate in rates.items():
            if name not in _RATES + _COUNTS:
                raise TypeError(f"{name} is none of the fault options "
                                + ", ".join(_RATES + _COUNTS))
            if name in _RATES and not 0 <= rate <= 1:
                raise refusal(f"{name}={rate} is not in 0..1")
            if name in _COUNTS and not (rate >= 0 and rate % 1 == 0):
                raise refusal(f"{name}={rate} is not a count")
        for name, rate in rates.items():
            unit = c.RATE_ONE if name in _RATES else 1
            self._inject(name, value=round(float(rate) * unit))

    def stick_cell(self, tile: int, row: int, col: int, level: int) -> None:
        """Fix a cell at a level."""
        self._inject("stick_cell", tile=tile, row=row, col=col, value=level)

    def short_column(self, tile: int, col: int) -> None:
        """Short a column, which then reads as an erasure."""
        self._inject("short_column", tile=tile, col=col)

    def clear_placed_faults(self) -> None:
        """Undo every stick_cell() and short_column()."""
        self._inject("clear_placed")

    def advance_clock(self, seconds: int) -> None:
        """Let the cells drift for so long."""
        self._inject("advance_clock", value=seconds)

    def __repr__(self) -> str:
        return f"<dpe.Device {self._spec}{', closed' * self.closed}>"


def open(spec: str | os.PathLike[str] | None = None) -> Device:
    """Open "/dev/dpeN", or "sim:OPTIONS" for a private simulated device.

    None means $DPE_DEVICE if that is set, else /dev/dpe0.
    """
    return Device(spec)
