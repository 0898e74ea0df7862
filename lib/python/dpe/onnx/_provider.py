# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""libdpe-onnx.h in ctypes."""
from __future__ import annotations

import ctypes
import os
from ctypes import byref, c_char_p, c_int64, c_size_t, c_uint32, c_void_p

from .. import _libdpe as c
from .._errors import Error, from_errno

NAME = "dpe"
_FILE = "libdpe_onnx.so"


class Node(c.Sized):
    _fields_ = [*c._members(c_uint32, "size has_weights"),
                *c._members(c_char_p, "name type reason weights"),
                ("multiply_adds", c_int64), ("device", c_char_p),
                *c._members(c_uint32, "weight_bits input_bits tiles cramped"),
                ("matrix", c_void_p), ("counters", c.Counters),
                ("cost", c.Cost)]


def _load() -> ctypes.CDLL:
    """The one beside the libdpe that is in use."""
    try:
        return ctypes.CDLL(os.path.join(os.path.dirname(c.lib._name), _FILE))
    except OSError as error:
        raise ImportError(
            f"dpe was built without its provider for ONNX Runtime ({error}). "
            "It needs the C headers of ONNX Runtime 1.23 or later, from one "
            "of its releases or from conda-forge's onnxruntime-cpp. Set "
            "ORT_INCLUDE to their directory, and install dpe again with "
            "pip's --force-reinstall --no-cache-dir; in a source tree, run "
            "'make onnx'") from None


lib = _load()
lib.dpe_onnx_library.restype = c_char_p
lib.dpe_onnx_get_node.argtypes = [c_char_p, c_size_t, c_void_p, c_void_p]


def take_error() -> Error | None:
    """The provider's latest failure in this thread, once."""
    line = c_char_p()
    code = -lib.dpe_onnx_take_error(byref(line))
    text = (line.value or b"").decode(errors="replace")
    return from_errno(code, text) if code else None


def check(result: int) -> int:
    error = take_error() if result < 0 else None
    if error:
        raise error
    return result
