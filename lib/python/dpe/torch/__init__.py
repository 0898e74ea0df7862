# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Whole PyTorch networks on the crossbar.

>>> import dpe.torch, torch
>>> model = torch.nn.Sequential(torch.nn.Linear(4, 2))
>>> net = dpe.torch.convert(model, "sim:l1-errors=2")
>>> net(torch.ones(3, 4)).shape
torch.Size([3, 2])
>>> dpe.torch.report(net).layers["0"].corrected
3
"""
from importlib.util import find_spec as _find_spec

if _find_spec("torch") is None:
    raise ModuleNotFoundError("dpe.torch needs PyTorch; install dpe with its "
                              "extra, as dpe[torch]", name="torch")

from .._network import LayerReport, NetworkReport, Usage
from ._convert import convert
from ._report import report
from ._settings import MODES
from ._sweep import sweep
from ._tune import tune
from ._warnings import DigitalWarning, LayoutWarning, RoundingWarning

__all__ = [
    "DigitalWarning", "LayerReport", "LayoutWarning", "MODES", "NetworkReport",
    "RoundingWarning", "Usage", "convert", "report", "sweep", "tune",
]

for _class in (DigitalWarning, LayerReport, LayoutWarning, NetworkReport,
               RoundingWarning, Usage):
    _class.__module__ = __name__
