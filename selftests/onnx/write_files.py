# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""write_files.py FOLDER: the models of the tests in C, with right outputs.

Each NAME.onnx takes NAME.x as its input x, and must give NAME.y. Their numbers
are small and whole, so the crossbar's results are those of plain arithmetic.
"""
import sys
from pathlib import Path
from typing import Any

import numpy as np
from onnx.reference import ReferenceEvaluator  # type: ignore
from onnx_rig import Tensors, model, node

rng = np.random.default_rng(1)
folder = Path(sys.argv[1])


def whole(low: int, high: int, *shape: int) -> Any:
    return rng.integers(low, high, shape).astype(np.float32)


def write(name: str, nodes: list[Any], x: Any, constants: Tensors) -> None:
    made = model(nodes, {"x": x}, constants)
    y, = ReferenceEvaluator(made).run(None, {"x": x})
    (folder / f"{name}.onnx").write_bytes(made.SerializeToString())
    np.savetxt(folder / f"{name}.x", x.ravel(), "%d")
    np.savetxt(folder / f"{name}.y", y.ravel(), "%d")


folder.mkdir(parents=True, exist_ok=True)
write("mlp", [node("Gemm", "x w1 b", "first"), node("Sign", "first", "sign"),
              node("MatMul", "sign w2", name="second")],
      whole(-128, 128, 1, 200),
      {"w1": whole(-128, 128, 200, 40), "b": whole(-9, 9, 40),
       "w2": whole(-128, 128, 40, 10)})

# Every kind of product, and one that stays on the CPU.
write("mixed", [
    node("Reshape", "x shape", "image"),
    node("QuantizeLinear", "image one zero", "q"),
    node("QLinearConv", "q one zero kernel one zeros wide zero bias", "conv",
         group=2, pads=[1, 0, 2, 1], strides=[1, 2]),
    node("ConvInteger", "conv depthwise zero", "sums", group=4),
    node("Cast", "sums", "reals", to=1),
    node("QuantizeLinear", "reals wide zero", "q2"),
    node("DequantizeLinear", "q2 one zero", "dq"),
    node("DequantizeLinear", "batches one", "dw"),
    node("MatMul", "dw dq", "left"),
    node("Transpose", "left", "turned", perm=[0, 1, 3, 2]),
    node("Sign", "turned", "sign"),
    node("MatMul", "left sign", name="square")],
    whole(-100, 100, 1, 4 * 7 * 9),
    {"shape": np.array([1, 4, 7, 9]), "one": np.array(1, "f4"),
     "wide": np.array(256, "f4"), "zero": np.array(128, "u1"),
     "kernel": whole(0, 256, 4, 2, 3, 3).astype("u1"),
     "zeros": np.array(120, "u1"), "bias": whole(-999, 999, 4).astype("i4"),
     "depthwise": whole(-128, 128, 4, 1, 2, 2).astype("i1"),
     "batches": whole(-128, 128, 4, 3, 7).astype("i1")})
