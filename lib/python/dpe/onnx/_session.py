# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Making a session of ONNX Runtime that has the provider."""
from __future__ import annotations

import os
import re
import threading
import uuid
from ctypes import byref
from typing import Any, Iterable

import onnxruntime  # type: ignore

from .. import _notices
from .._errors import Error, NoSpaceError, refusal
from ._provider import NAME, Node, check, lib, take_error

if [*map(int, onnxruntime.__version__.split(".")[:2])] < [1, 23]:
    raise ImportError("dpe.onnx needs ONNX Runtime 1.23 or later, not "
                      + onnxruntime.__version__)

_registering = threading.Lock()


def _devices_of(provider: str) -> Any:
    return [device for device in onnxruntime.get_ep_devices()
            if device.ep_name == provider][:1]


def _add_providers(settings: Any, options: dict[str, str]) -> None:
    with _registering:
        if not _devices_of(NAME):
            onnxruntime.register_execution_provider_library(
                NAME, os.fsdecode(lib.dpe_onnx_library()))
    settings.add_provider_for_devices(_devices_of(NAME), options)
    # Unless it is named, the runtime warns of each node that it keeps.
    settings.add_provider_for_devices(_devices_of("CPUExecutionProvider"), {})


def _text(name: str, value: Any) -> str:
    if name == "exclude" and not isinstance(value, str):
        # Commas part the patterns, and ? matches one in a name.
        patterns: Iterable[str] = value
        return ",".join(pattern.replace(",", "?") for pattern in patterns)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(int(value) if isinstance(value, bool) else value)


def _with_tiles(error: Error) -> Error:
    tiles = re.match(r"the model needs about (\d+) tiles, and (\d+)",
                     str(error))
    if tiles:
        error = NoSpaceError(error.errno, str(error))
        error.needed_tiles, error.free_tiles = map(int, tiles.groups())
    return error


def name_of(session: Any) -> bytes:
    """What the provider knows the session by."""
    try:
        return str(session.get_session_options().get_session_config_entry(
            f"ep.{NAME}.name")).encode()
    except (AttributeError, RuntimeError):
        raise refusal("this is not what dpe.onnx.session() returned") from None


def session(model: Any, device: str | os.PathLike[str] | None = None, *,
            session_options: Any = None, **options: Any) -> Any:
    """Return an onnxruntime.InferenceSession whose products are on device.

    model is a path, its bytes, or an onnx.ModelProto. options are those of
    the provider: weight_bits, input_bits, code, optimize, cell_levels,
    adc_bits, adc_step, strict and exclude. session_options gets the provider
    added, so it serves only one session.
    """
    if not isinstance(device, (str, os.PathLike, type(None))):
        raise refusal("the device must be a path or a sim: spec, not a "
                      + type(device).__name__)
    if hasattr(model, "SerializeToString"):
        model = model.SerializeToString()
    settings = session_options or onnxruntime.SessionOptions()
    if settings.has_providers():
        raise refusal("session_options has providers already; use new ones "
                      "for each session")
    options = {"name": uuid.uuid4().hex, "device": device, **options}
    _add_providers(settings, {
        name: _text(name, value) for name, value in options.items()
        if value is not None})

    take_error()
    try:
        made = onnxruntime.InferenceSession(model, settings,
                                            enable_fallback=False)
    except Exception as failure:
        error = take_error()
        if error is None or str(error) not in str(failure):
            raise
        raise _with_tiles(error) from None
    finally:
        _notices.deliver()
    # A model with no product for the array has not shown a bad option yet.
    check(lib.dpe_onnx_get_node(name_of(made), 0, None, byref(Node())))
    return made
