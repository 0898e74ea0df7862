# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""libdpe.h in ctypes, which releases the GIL for every call."""
from __future__ import annotations

import ctypes
import operator
import os
from ctypes import (c_char, c_char_p, c_double, c_int, c_size_t, c_uint,
                    c_uint32, c_uint64, c_void_p)
from pathlib import Path
from typing import Any

import numpy as np

from . import _notices
from ._errors import from_errno, refusal

SONAME = "libdpe.so.1"
NAME_SIZE = 64
CODE_SPEC_SIZE = 96
RATE_ONE = 1_000_000_000
CREATE_ENCODED, CREATE_NO_READBACK, CREATE_SCALED = 1, 2, 4
SHARE_USE, SHARE_REMOVE = 1, 2
RUN_NO_RECOVER, RUN_NO_VERIFY, RUN_STRICT = 1, 2, 8
CAP_NONIDEAL, CAP_ADC_RANGING = 8, 64
ADC_STEP_ONE = 256
GOALS = ("energy", "reads")
CELL_LEVELS_AUTO = 2**32 - 1
REASON_TILES = 5
COST_MAX_PARTS = 16
FAULTS = {name: number for number, name in enumerate("""
    program_sigma read_sigma stuck_low stuck_high shorts drift l1_errors
    hamming_errors stick_cell short_column advance_clock clear_placed
    """.split(), 1)}

# In the order of enum dpe_dtype, from 1.
DTYPES = [np.dtype(name) for name in "u1 i1 u2 i2 u4 i4 u8 i8".split()]

Counters = c_uint64 * 24


def _members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Sized(ctypes.Structure):
    """A struct that begins with its size. Numbers must fit their members."""

    def __init__(self, **members: Any) -> None:
        super().__init__(size=ctypes.sizeof(self), **members)
        for name, value in members.items():
            if hasattr(value, "__index__") and getattr(self, name) != value:
                raise refusal(f"{name}={value} is out of range")


class Array(ctypes.Structure):
    _fields_ = [("data", c_void_p), ("rows", c_size_t), ("cols", c_size_t),
                ("dtype", c_int)]


class Entry(ctypes.Structure):
    _fields_ = [("name", c_char * NAME_SIZE),
                *_members(c_uint32, "owner share")]


class Block(ctypes.Structure):
    _fields_ = _members(c_uint32, """tile first_row rows first_col data_cols
                        length defects skipped_cols""")


class Refusal(ctypes.Structure):
    _fields_ = [*_members(c_uint32, "reason col"), ("row", c_uint64),
                *_members(c_int, "value limit")]


class UploadOptions(Sized):
    _fields_ = [*_members(c_uint32, "size flags"), ("code", c_char_p),
                *_members(c_uint32, """bits spare_tiles data_cols max_sample
                          cell_levels interruptible"""),
                ("refusal", ctypes.POINTER(Refusal)),
                *_members(c_uint32, "adc_bits optimize"),
                ("adc_step", c_double), ("inputs", ctypes.POINTER(Array)),
                ("cost_table", c_void_p)]


class RunOptions(Sized):
    _fields_ = [*_members(c_uint32, "size flags"), ("first_row", c_uint64)]


class Inject(Sized):
    _fields_ = [*_members(c_uint32, "size flags fault tile row col"),
                ("value", c_uint64)]


class DeviceInfo(Sized):
    _fields_ = [*_members(c_uint32, "size flags"), ("caps", c_uint64),
                *_members(c_uint32, """rows cols tiles free_tiles levels
                          dac_bits adc_bits matrices max_rows max_cols
                          max_handles max_raw_reads"""),
                *_members(c_uint64, "max_vectors max_memory"),
                ("simd", c_char * 16), ("counters", Counters)]


class MatrixInfo(Sized):
    _fields_ = [*_members(c_uint32, "size flags handle capacity"),
                ("block_array", c_uint64),
                *_members(c_uint32, """blocks spare_tiles rows cols digits
                          offset create_flags drive_rows drive_bits id"""),
                ("memory", c_uint64), ("code", c_uint32 * 6),
                ("entry", Entry), ("counters", Counters),
                *_members(c_uint32, """cell_levels level_step worn_blocks
                          calibrated_blocks adc_bits adc_step rescaled_blocks
                          weakest_gain""")]


class CostTable(Sized):
    _fields_ = [*_members(c_uint32, "size reserved"),
                *_members(c_double, """adc_pj adc_bits dac_pj cell_pj
                          shift_add_pj registers_pj write_pj read_ns write_ns
                          tile_um2 multiply_pj add_pj sram_pj dram_pj""")]


class CostBatch(Sized):
    _fields_ = [*_members(c_uint32, "size run_flags input_bits reserved"),
                *_members(c_void_p, "device matrix counters upload table"),
                ("trials", c_char_p)]


class Cost(Sized):
    _fields_ = [*_members(c_uint32, "size reserved"),
                *_members(c_double, """energy_j latency_s area_mm2
                          digital_energy_j digital_sram_energy_j
                          digital_dram_energy_j upload_energy_j
                          upload_latency_s"""),
                ("parts_j", c_double * COST_MAX_PARTS)]


def _load() -> ctypes.CDLL:
    """$DPE_LIBRARY, else the wheel's, the source tree's or the system's."""
    package = Path(__file__).resolve().parent
    nearby = (package / SONAME, package / "../../../build/lib" / SONAME)
    path = os.environ.get("DPE_LIBRARY") or next(
        (str(path) for path in nearby if path.exists()), SONAME)
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(f"cannot load libdpe ({error}); run make, or set "
                          f"DPE_LIBRARY to the path of {SONAME}") from None


lib = _load()
libc = ctypes.CDLL(None)
libc.free.restype = None

for _name, _result, _arguments in (
        ("version", c_char_p, []),
        ("last_error", c_char_p, []),
        ("set_notice_handler", None, [c_void_p] * 2),
        ("cell_fit", c_int, [c_char_p, c_void_p]),
        ("code_format", c_int, [c_void_p, c_char_p, c_size_t]),
        ("open", c_int, [c_char_p, c_void_p]),
        ("close", None, [c_void_p]),
        ("device_spec", c_char_p, [c_void_p]),
        ("get_device_info", c_int, [c_void_p] * 2),
        ("inject_fault", c_int, [c_void_p] * 2),
        ("list", c_int, [c_void_p] * 2),
        ("remove", c_int, [c_void_p, c_char_p]),
        ("upload", c_int, [c_void_p] * 4),
        ("open_matrix", c_int, [c_void_p, c_char_p, c_void_p]),
        ("close_matrix", None, [c_void_p]),
        ("set_name", c_int, [c_void_p, c_char_p, c_uint32]),
        ("get_matrix_info", c_int, [c_void_p] * 2),
        ("multiply", c_int, [c_void_p] * 6),
        ("explain_failures", c_char_p, [c_void_p, c_void_p, c_uint32]),
        ("read_samples", c_int,
         [c_void_p, c_uint32, c_void_p, c_size_t, c_void_p]),
        ("get_trials", c_void_p, [c_void_p] * 2),
        ("cost_table_read", c_int, [c_char_p, c_void_p]),
        ("cost_figure_name", c_char_p, [c_uint]),
        ("cost_part_name", c_char_p, [c_uint]),
        ("cost_estimate", c_int, [c_void_p] * 2),
        ("scrub_matrix", c_int, [c_void_p] * 2)):
    getattr(lib, "dpe_" + _name).restype = _result
    getattr(lib, "dpe_" + _name).argtypes = _arguments
lib.dpe_set_notice_handler(_notices.HANDLER, None)


def last_error() -> str:
    return str(lib.dpe_last_error(), errors="replace")


def check(result: int) -> int:
    error = from_errno(-result, last_error()) if result < 0 else None
    _notices.deliver()
    if error:
        raise error
    return result


def c_string(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise refusal(f"{text!r} holds a NUL")
    return encoded


def in_range(name: str, value: int, low: int, high: int) -> int:
    if not low <= operator.index(value) <= high:
        raise refusal(f"{name}={value} is not in {low}..{high}")
    return int(value)
