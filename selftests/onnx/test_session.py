# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""dpe.onnx: float models, the report, and what goes wrong."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest
from onnx import helper
from onnx.reference import ReferenceEvaluator
from onnx_rig import model, node

import dpe
import dpe.onnx

onnxruntime.set_default_logger_severity(4)


def reals(*shape, seed=1):
    return np.random.default_rng(seed).normal(size=shape).astype("f4")


def whole(*shape):
    return np.rint(20 * reals(*shape))


X = {"x": reals(5, 30)}
WEIGHTS = {"w1": reals(30, 20), "b": reals(20), "w2": reals(20, 4)}
MLP = [node("Gemm", "x w1 b", "first"), node("Relu", "first", "relu"),
       node("MatMul", "relu w2", name="second")]


def mlp(fixed=False):
    return model(MLP, X, WEIGHTS, fixed=fixed)


def reference(made, inputs):
    return ReferenceEvaluator(made).run(None, inputs)[0]


def report_of(made, inputs, device="sim:", **options):
    session = dpe.onnx.session(made, device, **options)
    session.run(None, inputs)
    return dpe.onnx.report(session)


@pytest.mark.parametrize("bits, low, high", [(8, 1e-3, 0.03), (14, 0, 5e-4)])
def test_floats_are_rounded_and_faults_change_nothing(bits, low, high,
                                                      on_array):
    options = {"nodes": 2, "weight_bits": bits, "input_bits": bits}
    output, wanted = on_array(mlp(), X, "sim:", **options), reference(mlp(), X)
    error = np.linalg.norm(output - wanted) / np.linalg.norm(wanted)
    assert low < error < high
    assert np.array_equal(output, on_array(
        mlp(), X, "sim:cell=pcm,stuck-low=0.005", **options))


@pytest.mark.parametrize("kind", ["f4", "f8"])
@pytest.mark.parametrize("names", ["x w c", "w x c"])
@pytest.mark.parametrize("turn_a, turn_b", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_gemm_in_every_order(kind, names, turn_a, turn_b, on_array):
    a, b = whole(*(3, 7)[::1 - 2 * turn_a]), whole(*(7, 5)[::1 - 2 * turn_b])
    given = {name: array.astype(kind) for name, array
             in zip(names.split(), (a, b, whole(3, 1)))}
    weights = {"w": given.pop("w")}
    made = model([node("Gemm", names, transA=turn_a, transB=turn_b, alpha=0.5,
                       beta=4.0)], given, weights)
    np.testing.assert_array_equal(on_array(made, given, "sim:"),
                                  reference(made, given), strict=True)


@pytest.mark.parametrize("padding", ["SAME_UPPER", "SAME_LOWER", "VALID"])
def test_one_upload_serves_every_shape(padding):
    made = model([node("Conv", "x w b", auto_pad=padding, strides=[2, 1],
                       group=40)], {"x": whole(1, 1, 1, 1)},
                 {"w": whole(80, 1, 2, 4), "b": whole(80)})
    session = dpe.onnx.session(made, "sim:")
    cpu = onnxruntime.InferenceSession(made.SerializeToString())
    before = dpe.onnx.report(session).total
    for shape in (2, 40, 7, 5), (1, 40, 2, 4), (0, 40, 6, 6), (1, 40, 150, 90):
        x = {"x": whole(*shape)}
        np.testing.assert_array_equal(session.run(None, x)[0],
                                      cpu.run(None, x)[0], strict=True)
    after = dpe.onnx.report(session).total
    assert after.cell_writes == before.cell_writes and after.tiles < 10


def test_external_data(tmp_path, on_array):
    onnx.save(mlp(), tmp_path / "mlp.onnx", save_as_external_data=True,
              size_threshold=0)
    assert (tmp_path / "mlp.onnx").stat().st_size < WEIGHTS["w1"].nbytes
    assert np.array_equal(on_array(tmp_path / "mlp.onnx", X, nodes=2),
                          on_array(mlp(), X, nodes=2))


def branching(*graph_names):
    def branch(name, graph_name):
        return helper.make_graph(
            [node("MatMul", f"x {name}", f"by_{name}")], graph_name, [],
            [helper.make_tensor_value_info(f"by_{name}", 1, None)])

    then, otherwise = map(branch, "ab", graph_names)
    return model([node("If", "flag", then_branch=then, else_branch=otherwise)],
                 {"x": whole(2, 6), "flag": np.array(True)},
                 {"a": whole(6, 3), "b": -whole(6, 3)})


@pytest.mark.parametrize("names", [("a", "b"), ("test", "test")])
def test_products_left_in_subgraphs_of_any_name_are_reported(names):
    made = branching(*names)
    assert made.graph.name == "test"
    left = dpe.onnx.report(dpe.onnx.session(made, "sim:", exclude="*"))
    assert sorted(left.digital) == ["a", "b"]


def test_a_product_in_a_subgraph():
    x, made = {"x": whole(2, 6)}, branching("a", "b")
    session = dpe.onnx.session(made, "sim:")
    for flag in True, False, False:
        inputs = {**x, "flag": np.array(flag)}
        assert np.array_equal(session.run(None, inputs)[0],
                              reference(made, inputs))
    report = dpe.onnx.report(session)
    if int(onnxruntime.__version__.split(".")[1]) < 25:
        assert "needs ONNX Runtime 1.25" in report.reasons["by_a"]
    else:
        assert {name: layer.vectors for name, layer
                in report.layers.items()} == {"by_a": 2, "by_b": 4}


def test_a_product_in_a_function(on_array):
    made = model([node("Dense", "x w1", domain="ours")], X, WEIGHTS)
    made.functions.append(helper.make_function(
        "ours", "Dense", ["a", "b"], ["c"], [node("MatMul", "a b", "c")],
        made.opset_import))
    np.testing.assert_allclose(on_array(made, X), X["x"] @ WEIGHTS["w1"],
                               atol=0.2)


def test_the_report_counts_and_prices_as_a_matrix_does():
    x, w = whole(9, 200), whole(200, 50)
    session = dpe.onnx.session(model([node("MatMul", "x w")], {"x": x},
                                     {"w": w}), "sim:tiles=9", code="sec")
    session.run(None, {"x": x})
    matrix = dpe.open("sim:").upload(w, code="sec", cell_levels="auto")
    x @ matrix
    table = {"adc_pj": 9}
    report = dpe.onnx.report(session, table=table, reset=True)
    layer, cost = report.layers["y"], matrix.report.cost(table)
    assert (layer.reads, layer.tiles, layer.code) == (
        matrix.report.reads, matrix.info.blocks, "sec")
    assert (layer.energy_j, layer.upload_energy_j) == pytest.approx(
        (cost.energy_j, cost.upload_energy_j), abs=0)
    assert "share 100.0%" in str(report)

    total = dpe.onnx.report(session).total
    assert (total.reads, total.energy_j, total.upload_energy_j) == (0, 0, 0)


def test_the_share_counts_what_the_cpu_did():
    report = report_of(mlp(fixed=True), X, exclude=["sec*"])
    assert report.cpu_products == {"second": 5 * 20 * 4}
    assert report.share == 600 / 680 and report.digital == ["w2"]
    assert "on the CPU, as it is excluded: second" in str(report)
    # The provider does not see the shapes of a node that it does not run.
    assert report_of(mlp(), X, exclude="second").share is None


@pytest.mark.parametrize("nodes, x, constants, reason", [
    ([node("MatMul", "x x")], reals(3, 3), {}, "neither operand is a weight"),
    ([node("ConvTranspose", "x w")], reals(1, 2, 5), {"w": reals(2, 3, 2)},
     "does not take this operator"),
    ([node("MatMul", "x w")], reals(2, 3).astype("f2"),
     {"w": reals(3, 2).astype("f2")}, "not 8-bit integers, float32 or"),
    ([node("DequantizeLinear", "w s", "dw", axis=0), node("MatMul", "x dw")],
     reals(2, 3), {"w": whole(3, 3).astype("i1"), "s": abs(reals(3))},
     "do not lie along its outputs"),
    ([node("QuantizeLinear", "x s", "q"), node("DequantizeLinear", "q s", "d"),
      node("MatMul", "d w")], abs(reals(3, 3)),
     {"w": reals(3, 2), "s": abs(reals(3))}, "more than one scale"),
    ([node("DequantizeLinear", "w s", "dw", axis=0, block_size=2),
      node("MatMul", "x dw")], reals(2, 4),
     {"w": whole(4, 3).astype("i1"), "s": abs(reals(2, 3))}, "in blocks"),
    ([node("LinearRegressor", "x", domain="ai.onnx.ml",
           coefficients=[1.0, 2.0], intercepts=[0.5])], reals(3, 2), {},
     "does not take this operator"),
])
def test_what_stays_on_the_cpu_runs_and_is_named(nodes, x, constants, reason):
    made = model(nodes, {"x": x}, constants)
    session = dpe.onnx.session(made, "sim:")
    output, = session.run(None, {"x": x})
    np.testing.assert_allclose(output, reference(made, {"x": x}), rtol=0.03,
                               atol=0.03)
    report = dpe.onnx.report(session)
    assert reason in report.reasons["y"]
    assert not report.layers and report.share == 0


def test_weights_that_a_run_may_replace_stay_on_the_cpu():
    made = model([node("MatMul", "x w1")], {**X, "w1": WEIGHTS["w1"]}, WEIGHTS)
    assert "can be replaced" in report_of(made, X).reasons["y"]


def test_a_failed_vector_is_never_made_up_by_the_cpu():
    session = dpe.onnx.session(mlp(), "sim:hamming-errors=40")
    session.enable_fallback()
    for _ in range(2):
        with pytest.raises(Exception, match="node 'first': 5 of 5 vectors"):
            session.run(None, X)
    assert dpe.onnx.report(session).layers["first"].failed == 10


def test_assisted_vectors_are_shown_or_refused(on_array):
    worn = "sim:stuck-low=0.3,tiles=8"
    session = dpe.onnx.session(mlp(), worn)
    assert np.array_equal(session.run(None, X)[0],
                          on_array(mlp(), X, nodes=2))
    assert "the host did much" in str(dpe.onnx.report(session))
    with pytest.raises(Exception, match="node 'first'.*strict"):
        dpe.onnx.session(mlp(), worn, strict=True).run(None, X)


def test_numbers_that_are_not_finite_name_their_node():
    with pytest.raises(Exception, match="node 'first': its input holds NaN"):
        report_of(mlp(), {"x": X["x"] * np.nan})
    with pytest.raises(dpe.ArgumentError, match="'second': its weight holds"):
        dpe.onnx.session(model(MLP, X, {**WEIGHTS, "w2": np.full(
            (20, 4), np.inf, "f4")}), "sim:")


def test_a_tight_device_gets_more_levels_or_refuses():
    x = {"x": reals(2, 128)}
    made = model([node("MatMul", "x a", "first"), node("MatMul", "first b")],
                 x, {"a": reals(128, 128), "b": reals(128, 128, seed=2)})
    report = report_of(made, x, "sim:cell=pcm,tiles=10")
    assert report.layers["y"].cramped and report.total.tiles == 10
    with pytest.raises(dpe.NoSpaceError, match="node 'y'") as no:
        dpe.onnx.session(made, "sim:cell=pcm,tiles=9")
    assert (no.value.needed_tiles, no.value.free_tiles) == (10, 9)


@pytest.mark.parametrize("made", [mlp(), model([node("Relu", "x")], X, {})])
@pytest.mark.parametrize("options, words", [
    ({"colour": "red"}, "none of the options"), ({"strict": "yes"}, "0 to 1"),
    ({"weight_bits": 1}, "2 to 16"), ({"adc_step": -1}, "positive"),
    ({"optimize": "fun"}, "neither"), ({"device": "sim:rows=0"}, "rows")])
def test_a_bad_option_is_refused(made, options, words):
    with pytest.raises(dpe.ArgumentError, match=words):
        dpe.onnx.session(made, **{"device": "sim:", **options})


@pytest.mark.parametrize("made", [mlp(), model([node("Relu", "x")], X, {})])
def test_the_runtimes_own_session_does_not_fall_back_either(made):
    dpe.onnx.session(mlp(), "sim:")
    settings = onnxruntime.SessionOptions()
    settings.add_provider_for_devices(
        [each for each in onnxruntime.get_ep_devices()
         if each.ep_name == "dpe"], {"device": "sim:cell=cheese"})
    with pytest.raises(Exception, match="cheese"):
        onnxruntime.InferenceSession(made.SerializeToString(),
                                     settings).run(None, X)


def test_misuse_is_explained():
    settings = onnxruntime.SessionOptions()
    dpe.onnx.session(mlp(), "sim:", session_options=settings)
    with pytest.raises(dpe.ArgumentError, match="providers already"):
        dpe.onnx.session(mlp(), "sim:", session_options=settings)
    with pytest.raises(dpe.ArgumentError, match="not what dpe.onnx.session"):
        dpe.onnx.report(onnxruntime.InferenceSession(
            mlp().SerializeToString()))
    with pytest.raises(Exception, match="(?i)protobuf"):
        dpe.onnx.session(b"no model", "sim:")


def test_without_the_provider_the_import_says_what_to_do(tmp_path):
    library = shutil.copy(Path(os.environ["DPE_LIBRARY"]), tmp_path)
    done = subprocess.run([sys.executable, "-c", "import dpe.onnx"], text=True,
                          env={**os.environ, "DPE_LIBRARY": library},
                          capture_output=True)
    assert "ImportError" in done.stderr and "ORT_INCLUDE" in done.stderr
