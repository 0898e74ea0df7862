# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Random quantized nodes, beside ONNX's reference evaluator."""
import numpy as np
import onnxruntime
import pytest
from onnx.reference import ReferenceEvaluator
from onnx_rig import model, node

import dpe.onnx

SEEDS = range(30)
INT32 = np.dtype("i4")


def integers(rng, kind, *shape):
    limits = np.iinfo(kind)
    return rng.integers(limits.min, limits.max + 1, shape).astype(kind)


def scales(rng, *shape):
    return np.array(rng.uniform(0.01, 0.03, shape), "f4")


def reference(made, inputs):
    return ReferenceEvaluator(made).run(None, inputs)[0]


def assert_within_a_step(output, wanted):
    assert (output.shape, output.dtype) == (wanted.shape, wanted.dtype)
    assert abs(output.astype(int) - wanted).max() <= 1
    assert wanted.size < 20 or len(np.unique(wanted)) > 2


def matmul_shapes(rng):
    m, k, n = rng.integers(1, 6), rng.integers(1, 300), rng.integers(1, 40)
    return [((m, k), (k, n)), ((2, 3, m, k), (k, n)), ((k,), (k, n)),
            ((2, 1, m, k), (3, k, n)), ((m, k), (k,)),
            ((m, k), (2, k, n))][rng.integers(6)]


def split(operands, weights):
    """The inputs, and the constants: those that begin with weights."""
    return ({name: x for name, x in operands.items()
             if not name.startswith(weights)},
            {name: x for name, x in operands.items()
             if name.startswith(weights)})


def matmul_operands(rng):
    left, right = matmul_shapes(rng)
    a, b = rng.choice(["u1", "i1"], 2)
    rows = (*left[:-1], 1) if len(left) > 1 and rng.integers(2) else ()
    cols = right[-1:] if len(right) > 1 and rng.integers(2) else ()
    return {"a": integers(rng, a, *left), "a0": integers(rng, a, *rows),
            "b": integers(rng, b, *right), "b0": integers(rng, b, *cols)}


def conv_operands(rng):
    axes, groups = rng.integers(1, 4), rng.choice([1, 1, 2, 5])
    width, outputs = rng.integers(1, 7), groups * rng.integers(1, 5)
    kernel = rng.integers(1, 4, axes)
    attributes = {"group": int(groups),
                  "strides": rng.integers(1, 4, axes).tolist(),
                  "dilations": rng.integers(1, 3, axes).tolist(),
                  "pads": rng.integers(0, 3, 2 * axes).tolist()}
    x, w = rng.choice(["u1", "i1"], 2)
    return attributes, {
        "x": integers(rng, x, rng.integers(1, 3), groups * width,
                      *rng.integers(5, 8, axes)),
        "x0": integers(rng, x), "w0": integers(rng, w),
        "w": integers(rng, w, outputs, width, *kernel)}


@pytest.mark.parametrize("seed", SEEDS)
def test_matmul_integer_is_exact(seed, on_array):
    inputs, constants = split(matmul_operands(np.random.default_rng(seed)),
                              "ab"[seed % 2])
    made = model([node("MatMulInteger", "a b a0 b0")], inputs, constants,
                 INT32)
    np.testing.assert_array_equal(on_array(made, inputs),
                                  reference(made, inputs), strict=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_conv_integer_is_exact(seed, on_array):
    attributes, operands = conv_operands(np.random.default_rng(seed))
    inputs, constants = split(operands, "w")
    made = model([node("ConvInteger", "x w x0 w0", **attributes)], inputs,
                 constants, INT32)
    np.testing.assert_array_equal(on_array(made, inputs),
                                  reference(made, inputs), strict=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_qlinear_matmul(seed, on_array):
    rng = np.random.default_rng(seed)
    operands = matmul_operands(rng)
    for name in "ab":
        operands[name + "s"] = scales(rng, *operands[name + "0"].shape)
    a, b = (operands[name] - operands[name + "0"].astype(int) for name in "ab")
    kind = operands["a"].dtype
    operands["ys"] = np.array(7e-4 * (abs(a @ b).max() + 1) / 100, "f4")
    operands["y0"] = np.array(128 * (kind == "u1"), kind)
    if a.ndim > 1 and b.ndim == 1:
        operands["as"], operands["a0"] = scales(rng), integers(rng, kind)
    inputs, constants = split(operands, "ab"[seed % 2])
    made = model([node("QLinearMatMul", "a as a0 b bs b0 ys y0")], inputs,
                 constants, kind)
    assert_within_a_step(on_array(made, inputs), reference(made, inputs))


@pytest.mark.parametrize("seed", SEEDS)
def test_qlinear_conv_and_its_qdq_group(seed, on_array):
    rng = np.random.default_rng(seed)
    attributes, operands = conv_operands(rng)
    x, w = operands.pop("x"), operands["w"]
    each = (len(w),) if seed % 2 else ()
    operands.update(xs=scales(rng), ws=scales(rng, *each),
                    w0=integers(rng, w.dtype, *each),
                    b=rng.integers(-9999, 9999, len(w), "i4"),
                    ys=np.array(0.1 * w[0].size**0.5, "f4"),
                    y0=np.array(100, x.dtype))
    operands["bs"] = np.array(operands["xs"] * operands["ws"])
    group = model([node("DequantizeLinear", "x xs x0", "dx"),
                   node("DequantizeLinear", "w ws w0", "dw", axis=0),
                   node("DequantizeLinear", "b bs", "db", axis=0),
                   node("Conv", "dx dw db", "conv", **attributes),
                   node("QuantizeLinear", "conv ys y0")], {"x": x}, operands)
    del operands["bs"]
    single = model([node("QLinearConv", "x xs x0 w ws w0 ys y0 b",
                         **attributes)], {"x": x}, operands)
    wanted = reference(group, {"x": x})
    assert_within_a_step(on_array(group, {"x": x}), wanted)
    assert_within_a_step(on_array(single, {"x": x}), wanted)


@pytest.mark.parametrize("seed", SEEDS)
def test_qgemm(seed, on_array):
    """With unsigned weights, the CPU provider does not saturate."""
    rng = np.random.default_rng(seed)
    m, k, n = rng.integers(1, 6), rng.integers(1, 200), rng.integers(1, 20)
    turn_a, turn_b, narrow = rng.integers(2, size=3)
    each = (n,) if seed % 4 == 1 else ()
    inputs, constants = split({
        "a": integers(rng, "u1", *(m, k)[::1 - 2 * turn_a]),
        "as": scales(rng), "a0": integers(rng, "u1"),
        "b": integers(rng, "u1", *(k, n)[::1 - 2 * turn_b]),
        "bs": scales(rng, *each), "b0": integers(rng, "u1", *each),
        "c": rng.integers(-9999, 9999, [(n,), (m, 1), (m, n)][seed % 3], "i4"),
        "ys": np.array(0.05 * k, "f4"), "y0": np.array(99, "u1")},
        "ab"[seed % 2])
    made = model([node("QGemm", "a as a0 b bs b0 c" + " ys y0" * narrow,
                       domain="com.microsoft", alpha=0.5, transA=int(turn_a),
                       transB=int(turn_b))], inputs, constants,
                 np.dtype("u1" if narrow else "f4"))
    wanted, = onnxruntime.InferenceSession(made.SerializeToString()).run(
        None, inputs)
    if narrow:
        assert_within_a_step(on_array(made, inputs), wanted)
    else:
        np.testing.assert_allclose(on_array(made, inputs), wanted, atol=1e-3)


@pytest.mark.parametrize("kind, shape, axis, attributes", [
    ("MatMul", (20, 6), 1, {}), ("MatMul", (3, 20, 6), -1, {}),
    ("Gemm", (6, 20), 0, {"transB": 1})])
@pytest.mark.parametrize("input_too", [False, True])
def test_a_qdq_group_keeps_the_models_integers(kind, shape, axis, attributes,
                                               input_too, on_array):
    """Scales that are powers of 2 leave float arithmetic exact."""
    rng = np.random.default_rng(1)
    x = integers(rng, "i1", 4, 20).astype("f4")
    constants = {"w": integers(rng, "u1", *shape),
                 "w0": integers(rng, "u1", 6),
                 "ws": 2.0**rng.integers(-9, 0, 6).astype("f4"),
                 "xs": np.array(2, "f4"), "x0": np.array(-60, "i1")}
    made = model([*[node("QuantizeLinear", "x xs x0", "q"),
                    node("DequantizeLinear", "q xs x0", "dx")] * input_too,
                  node("DequantizeLinear", "w ws w0", "dw", axis=axis),
                  node(kind, ("dx" if input_too else "x") + " dw",
                       **attributes)], {"x": x}, constants)
    np.testing.assert_array_equal(on_array(made, {"x": x}, weight_bits=2),
                                  reference(made, {"x": x}))


def test_the_largest_terms_do_not_saturate(on_array):
    inputs = {"a": np.full((1, 64), 255, "u1")}
    made = model([node("MatMulInteger", "a b")], inputs,
                 {"b": np.full((64, 1), 127, "i1")}, INT32)
    assert on_array(made, inputs) == 2_072_640


def test_a_sum_that_would_wrap_around_is_an_error():
    inputs = {"a": np.full((1, 34000), 255, "u1")}
    made = model([node("MatMulInteger", "a b")], inputs,
                 {"b": inputs["a"].T}, INT32)
    with pytest.raises(Exception, match="'y': the sum 2210850000 does not"):
        dpe.onnx.session(made, "sim:").run(None, inputs)
