# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Exact integer products on an analog crossbar, or a clear failure.

>>> import dpe, numpy as np
>>> w = dpe.open("sim:l1-errors=2").upload([[1, -2], [3, 4]])
>>> np.array([5, 6]) @ w
array([23, 14])
"""
from ._arrays import Quantized, quantize
from ._cell import CellFit, cell_from_readings
from ._cost import Cost
from ._device import Device, DeviceInfo
from ._device import open as open  # noqa: F401
from ._errors import (ArgumentError, AssistedWarning, ClippedWarning, Error,
                      FailedVectorsError, NoSpaceError)
from ._libdpe import lib as _lib
from ._matrix import Matrix, MatrixInfo
from ._notices import DataWarning
from ._report import Counters, Report, ScrubReport, Status

__version__: str = _lib.dpe_version().decode()
# Without open, which a star import would put in place of Python's own.
__all__ = [
    "ArgumentError", "AssistedWarning", "CellFit", "ClippedWarning", "Cost",
    "Counters", "DataWarning", "Device", "DeviceInfo", "Error",
    "FailedVectorsError", "Matrix", "MatrixInfo", "NoSpaceError", "Quantized",
    "Report", "ScrubReport", "Status", "cell_from_readings", "quantize",
]

for _name in __all__:
    globals()[_name].__module__ = __name__
