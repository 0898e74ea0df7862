# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Small ONNX models."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

from numpy.typing import NDArray
from onnx import helper, numpy_helper, shape_inference  # type: ignore

Tensors = Mapping[str, NDArray[Any]]
OPSETS = {"": 21, "com.microsoft": 1, "ai.onnx.ml": 3, "ours": 1}


def node(kind: str, inputs: str, output: str = "y", **attributes: Any) -> Any:
    """inputs has a name for each, or - for one that is left out."""
    return helper.make_node(
        kind, [name.strip("-") for name in inputs.split()], [output],
        **{"name": output, **attributes})


def model(nodes: Sequence[Any], inputs: Tensors, constants: Tensors,
          output: Any = None, fixed: bool = False) -> Any:
    """Its output is y, of that dtype. Shapes are open unless fixed."""
    def value(name: str, dtype: Any, shape: Any) -> Any:
        return helper.make_tensor_value_info(
            name, helper.np_dtype_to_tensor_dtype(dtype), shape)

    graph = helper.make_graph(
        nodes, "test",
        [value(name, x.dtype, x.shape if fixed else [None] * x.ndim)
         for name, x in inputs.items()],
        [value("y", output or next(iter(inputs.values())).dtype, None)],
        [numpy_helper.from_array(x, name) for name, x in constants.items()])
    return shape_inference.infer_shapes(helper.make_model(
        graph, ir_version=10,
        opset_imports=[helper.make_opsetid(*item) for item in OPSETS.items()]))
