# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""libdpe-layer.h: rounding, unfolding and scaling, on NumPy's arrays."""
from __future__ import annotations

import enum
import math
from ctypes import (Structure, byref, c_char_p, c_double, c_int, c_int64,
                    c_size_t, c_uint32, c_void_p, sizeof)
from typing import Any, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._libdpe import DTYPES, Array, _members, check, lib

_REAL_TYPES = {4: 1, 8: 2}
_MAX_AXES = 3


class Rule(enum.IntEnum):
    """As enum dpe_round_rule."""

    INPUTS = 0
    WEIGHTS = 1
    SYMMETRIC = 2
    VECTORS = 3
    COLUMNS = 4


class _Rounding(Structure):
    _fields_ = [*_members(c_uint32, "size rule bits type"),
                ("reals", c_void_p), *_members(c_size_t, "rows cols"),
                ("clip", c_double), ("noun", c_char_p),
                *_members(c_void_p, "scales values")]


class _Window(Structure):
    _fields_ = [*_members(c_uint32, "size axes"),
                ("axis", c_int64 * 6 * _MAX_AXES),
                *_members(c_size_t, "first_channel channels")]


class _Scaling(Structure):
    _fields_ = [*_members(c_uint32, "size type real_sums reserved"),
                *_members(c_size_t, "outputs positions sharing"),
                *_members(c_void_p, "input_scales weight_scales bias results"),
                *_members(c_size_t, """sample_stride position_stride
                          output_stride""")]


for _name, _arguments in (
        ("round", [c_void_p]),
        ("channels_last", [c_void_p] * 2 + [c_size_t] * 4),
        ("unfold", [c_void_p] * 2 + [c_size_t] * 2 + [c_void_p]),
        ("scale", [c_void_p] * 2 + [c_size_t] * 2)):
    getattr(lib, "dpe_" + _name).restype = c_int
    getattr(lib, "dpe_" + _name).argtypes = _arguments


def _dense(array: NDArray[Any], kind: Any = None) -> NDArray[Any]:
    array = np.asarray(array, kind, order="C")
    return array if array.flags.aligned else array.copy()


def round_reals(reals: NDArray[Any], rule: Rule, bits: int, noun: str,
                clip: float = 1) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return narrow integers and scales for an array of float32 or float64.

    A row is all that has the same first index.
    """
    reals = _dense(reals)
    rows, cols = len(reals), math.prod(reals.shape[1:])
    scales = np.empty(cols if rule == Rule.COLUMNS else rows, reals.dtype)
    room = np.empty(reals.size, np.int16)
    kind = DTYPES[check(lib.dpe_round(byref(_Rounding(
        sizeof(_Rounding), rule, bits, _REAL_TYPES[reals.itemsize],
        reals.ctypes.data, rows, cols, clip, noun.encode(),
        scales.ctypes.data, room.ctypes.data)))) - 1]
    return room.view(kind)[:reals.size].reshape(reals.shape), scales


class Vectors:
    """Those that a kernel makes of samples[sample, channel, *size].

    Each axis is given as the members of struct dpe_window_axis.
    """

    def __init__(self, samples: NDArray[Any],
                 axes: Iterable[Sequence[int]] = ()) -> None:
        count, channels, *size = samples.shape
        axes = [tuple(axis) for axis in axes]
        self._pixels = samples = _dense(samples)
        if axes:
            self._pixels = np.empty((count * math.prod(size), channels),
                                    samples.dtype)
            check(lib.dpe_channels_last(
                samples.ctypes.data, self._pixels.ctypes.data, count,
                channels, math.prod(size), samples.itemsize))
        self._axes = tuple(axes)
        self._taps = math.prod(axis[1] for axis in axes)
        self.count = count * math.prod(axis[-1] for axis in axes)

    def take(self, first: int, count: int, channels: slice) -> NDArray[Any]:
        """So many from first on, each with these channels of every tap."""
        pixels, width = self._pixels, channels.stop - channels.start
        count = min(count, self.count - first)
        if not self._axes:
            return pixels[first:first + count, channels]
        vectors = np.empty((count, self._taps * width), pixels.dtype)
        check(lib.dpe_unfold(
            byref(_Window(sizeof(_Window), len(self._axes), self._axes,
                          channels.start, width)),
            byref(Array(pixels.ctypes.data, *pixels.shape,
                        DTYPES.index(pixels.dtype) + 1)),
            first, count, vectors.ctypes.data))
        return vectors


class Outputs:
    """Fills results[sample, output, *position], which has no gaps."""

    def __init__(self, results: NDArray[Any], input_scales: NDArray[Any],
                 weight_scales: NDArray[Any],
                 bias: NDArray[Any] | None) -> None:
        self._results = results
        self._factors = [None if factor is None
                         else _dense(factor, results.dtype)
                         for factor in (input_scales, weight_scales, bias)]

    def store(self, sums: NDArray[Any], first: int, outputs: range) -> None:
        """sums has these outputs of some vectors, as int64 or float64."""
        results, sums = self._results, _dense(sums)
        positions = math.prod(results.shape[2:])
        skip = outputs.start * results.itemsize
        inputs, weights, bias = (None if factor is None else factor.ctypes.data
                                 for factor in self._factors)
        check(lib.dpe_scale(byref(_Scaling(
            sizeof(_Scaling), _REAL_TYPES[results.itemsize],
            sums.dtype.kind == "f", 0, len(outputs), positions, positions,
            inputs, weights and weights + skip, bias and bias + skip,
            results.ctypes.data + skip * positions,
            results.shape[1] * positions, 1, positions)),
            sums.ctypes.data, first, len(sums)))
