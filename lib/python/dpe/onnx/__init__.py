# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Any ONNX model on the crossbar, through ONNX Runtime.

session = dpe.onnx.session("model.onnx", "sim:cell=pcm")
outputs = session.run(None, inputs)
print(dpe.onnx.report(session))
"""
from importlib.util import find_spec as _find_spec

if _find_spec("onnxruntime") is None:
    raise ModuleNotFoundError("dpe.onnx needs ONNX Runtime; install dpe with "
                              "its extra, as dpe[onnx]", name="onnxruntime")

from ._report import report
from ._session import session

__all__ = ["report", "session"]
