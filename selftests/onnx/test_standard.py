# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""ONNX's own node tests, with their weights made constant."""
import importlib

import numpy as np
import pytest
from onnx import numpy_helper
from onnx.backend.test.case import node as cases

# The inputs that are the weights, with their scale and zero point.
WEIGHTS = {"MatMul": [1], "Gemm": [1], "Conv": [1], "MatMulInteger": [1, 3],
           "ConvInteger": [1, 3], "QLinearMatMul": [3, 4, 5],
           "QLinearConv": [3, 4, 5]}

# An import makes an operator's cases. collect_testcases() would make them all.
for operator in WEIGHTS:
    importlib.import_module(f"{cases.__name__}.{operator.lower()}")
CASES = cases._NodeTestCases


def test_every_operator_has_cases():
    assert {case.model.graph.node[0].op_type for case in CASES} == set(WEIGHTS)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_node(case, on_array):
    graph, (node,) = case.model.graph, case.model.graph.node
    (arrays, (wanted,)), = case.data_sets
    inputs = {value.name: np.asarray(array)
              for value, array in zip(graph.input, arrays)}
    for index, weight in enumerate(node.input):
        if index in WEIGHTS[node.op_type]:
            graph.initializer.append(
                numpy_helper.from_array(inputs.pop(weight), weight))
            graph.input.remove(next(value for value in graph.input
                                    if value.name == weight))

    output = on_array(case.model, inputs, weight_bits=16, input_bits=16)
    assert (output.shape, output.dtype) == (wanted.shape, wanted.dtype)
    if wanted.dtype.kind == "f":
        np.testing.assert_allclose(output, wanted, case.rtol, case.atol)
    else:
        np.testing.assert_array_equal(output, wanted)
