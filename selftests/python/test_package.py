# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The Python package, on sim:."""
import copy
import ctypes
import dataclasses
import doctest
import errno
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dpe
import numpy as np
import pytest
from dpe import _libdpe

ROOT = Path(__file__).resolve().parents[2]
W = np.random.default_rng(1).integers(-128, 128, (40, 9))
X = np.random.default_rng(2).integers(0, 128, (6, 40))


@pytest.fixture
def device():
    with dpe.open("sim:tiles=16") as opened:
        yield opened


@pytest.fixture
def w(device):
    return device.upload(W)


def same(ours, theirs):
    return ours.dtype == np.int64 and np.array_equal(ours, theirs)


def test_errors_are_corrected_and_reported():
    w = dpe.open("sim:l1-errors=2").upload(W)
    assert w.report is None
    assert same(X @ w, X @ W)
    assert (w.report.vectors, w.report.corrected) == (6, 6)
    assert w.report.status.tolist() == [dpe.Status.CORRECTED] * 6
    assert w.counters.corrected_errors == w.report.corrected_errors > 0
    assert repr(w) == "<dpe.Matrix 40 x 9, dected, on sim:l1-errors=2>"
    assert repr(w.report).startswith("<dpe.Report vectors=6 corrected=6 ")


@pytest.mark.parametrize("kind",
                         "? i1 u1 >i2 u2 i4 >u4 q Q f2 f4 >f8 g".split())
def test_types(device, kind):
    x, weights = X.astype(kind), np.abs(W // 2).astype(kind)
    assert same(x @ device.upload(weights),
                x.astype(int) @ weights.astype(int))


def test_shapes_and_strides(device, w):
    unaligned = np.frombuffer(b"\0" + X.tobytes(), X.dtype, offset=1)
    for x in (X[0], X.tolist(), X[::-2, ::-1], np.asfortranarray(X), X[:0],
              X.reshape(2, 3, 40), np.broadcast_to(X[0], (5000, 40)),
              unaligned.reshape(X.shape)):
        assert same(x @ w, x @ W)
        assert w.report.status.shape == np.shape(x)[:-1]
    assert same(X[:, :9] @ device.upload(W.T), X[:, :9] @ W.T)
    column = device.upload(W[:, 0])
    assert same(X @ column, X @ W[:, 0])
    assert same(X[0] @ column, X[0] @ W[:, 0])


@pytest.mark.parametrize("x, message", [
    (X[:, :9], r"\(6, 9\).*vectors of 40; upload W.T"),
    (X + 0.5, r"at \[0, 0\] is not a whole number; pass quantize"),
    (np.where(np.arange(40) == 3, np.nan, X), r"nan at \[0, 3\]"),
    (X * 1e30, "out of range"),
    (np.full(40, 2**64 - 1, "u8"), "18446744073709551615"),
    (np.pad([[2**32]], ((5000, 0), (0, 39))), "row 5000, column 0"),
    (np.ma.masked_greater(X, 5), "masked"),
    (3, "single number"),
])
def test_bad_inputs(w, x, message):
    with pytest.raises(dpe.ArgumentError, match=message):
        w.multiply(x)


def test_bad_calls(device, w):
    for call in (lambda: (X * 1j) @ w, lambda: w @ X, lambda: copy.copy(w),
                 lambda: pickle.dumps(device), lambda: device.inject(x=1),
                 lambda: np.asarray(w)):
        with pytest.raises(TypeError):
            call()
    for options in ({"code": "best"}, {"bits": 4}, {"bits": 2**32 + 8},
                    {"spare_tiles": -1}, {"quantize": 1}, {"name": "a\0b"},
                    {"name": "a b"}, {"share": "use"}):
        with pytest.raises(ValueError):
            device.upload(W, **options)
    assert device.info.matrices == 1
    with pytest.raises(dpe.Error) as caught:
        device.open_matrix("absent")
    assert caught.value.errno == errno.ENOENT


def test_a_failed_vector_raises(device, w):
    x = X * [[1], [0], [1], [0], [0], [0]]
    device.inject(hamming_errors=30)
    with pytest.raises(dpe.FailedVectorsError, match="2 of 6") as caught:
        x @ w
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.report.failed_rows == w.report.failed_rows == [0, 2]
    assert same(error.partial, np.zeros((6, 9)))
    assert same(w.multiply(x, partial=True), error.partial)


def test_protection_can_be_turned_off():
    w = dpe.open("sim:l1-errors=1").upload(W, code="none")
    assert not same(w.multiply(X, recover=False, verify=False), X @ W)


def test_quantize(device):
    weights = np.random.default_rng(3).normal(size=W.shape)
    rounded = dpe.quantize(weights, 12)
    w = device.upload(weights, quantize=12)
    assert np.array_equal(X @ w, X @ rounded.values * rounded.scales)
    assert 0 < w.max_error <= w.scales.max() / 2
    assert np.allclose(X / 127 @ w, X / 127 @ weights, atol=0.02)
    assert np.allclose(device.upload(W).multiply(X / 127, quantize=16),
                       X / 127 @ W, atol=0.05)


def test_names(device):
    device.upload(W, name="fc1", code="sec").close()
    with device.open_matrix("fc1") as w:
        assert (w.name, w.code, device.names()) == ("fc1", "sec", ["fc1"])
        device.remove("fc1")
        assert same(X @ w, X @ W)
    assert (device.names(), device.info.matrices) == ([], 0)


def test_a_named_quantized_matrix_needs_its_scales(device):
    with device.upload([[0.25, -63.5], [-31.75, 1]], quantize=8,
                       name="real") as w:
        scales = w.scales
    with pytest.raises(dpe.Error, match="quantized.*scales="):
        device.open_matrix("real")
    with pytest.raises(dpe.Error, match="3 scales.*2 columns"):
        device.open_matrix("real", scales=[1, 2, 3])
    with device.open_matrix("real", scales=scales) as w:
        assert ([1, 2] @ w).tolist() == [-63.25, -61.5]
    device.remove("real")
    assert device.info.matrices == 0


def test_faults_and_scrub(device, w):
    device.stick_cell(w.tiles[0], 0, 0, 3)
    device.short_column(w.tiles[0], 1)
    assert same(X @ w, X @ W)
    assert w.report.clean < 6
    device.clear_placed_faults()
    device.inject(drift=0.05)
    device.advance_clock(10**6)
    assert w.scrub().reprograms
    assert same(X @ w, X @ W)


def test_closing(device, w):
    device.upload(W)
    assert device.info.matrices == 1
    device.close()
    assert same(X @ w, X @ W)
    w.close()
    w.close()
    assert "closed" in repr(w) and "closed" in repr(device)
    for call in (lambda: X @ w, device.names):
        with pytest.raises(ValueError, match="closed"):
            call()


def test_threads_and_a_close_among_them(device, w):
    busy = threading.Barrier(4)

    def work(rows):
        with pytest.raises(ValueError, match="closed"):
            X @ w
            busy.wait(60)
            while True:
                assert same(X[:rows] @ w, X[:rows] @ W)
                assert w.report.vectors == rows

    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(work, rows) for rows in (1, 2, 3)]
        busy.wait(60)
        w.close()
    for job in jobs:
        job.result()
    assert device.info.matrices == 0


def test_another_thread_runs_and_interrupts(w):
    x = np.broadcast_to(X[0], (500_000, 40))

    def interrupt():
        while not w.counters.vectors:
            pass
        signal.raise_signal(signal.SIGINT)

    # Now the other thread runs only if this one gives up the GIL.
    interval = sys.getswitchinterval()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.setswitchinterval(100)
    try:
        with ThreadPoolExecutor() as pool, pytest.raises(KeyboardInterrupt):
            pool.submit(interrupt)
            x @ w
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, handler)
    assert w.counters.vectors < len(x)
    assert same(X @ w, X @ W)


def test_the_examples_in_the_manual():
    page = str(ROOT / "Documentation/python.rst")
    for result in (doctest.testfile(page, module_relative=False),
                   doctest.testmod(dpe)):
        assert result.attempted and not result.failed


def test_the_binding_matches_the_headers():
    structs = {"array": "Array", "matrix_entry": "Entry", "block": "Block",
               "upload_options": "UploadOptions", "run_options": "RunOptions",
               "inject": "Inject", "device_info": "DeviceInfo",
               "matrix_info": "MatrixInfo", "counters": "Counters",
               "refusal": "Refusal", "cost_table": "CostTable",
               "cost_batch": "CostBatch", "cost": "Cost"}
    facts = [f"sizeof(struct dpe_{name}) == "
             f"{ctypes.sizeof(getattr(_libdpe, ours))}"
             for name, ours in structs.items()]
    facts += [f"offsetof(struct dpe_counters, {field.name}) == {8 * i}"
              for i, field in enumerate(dataclasses.fields(dpe.Counters))]
    facts += [f"offsetof(struct dpe_{name}, {member}) == "
              f"{getattr(getattr(_libdpe, structs[name]), member).offset}"
              for name in ("upload_options", "refusal", "cost_table",
                           "cost_batch", "cost")
              for member, _ in getattr(_libdpe, structs[name])._fields_]
    facts += ["sizeof(struct dpe_counters) == "
              f"{8 * len(dataclasses.fields(dpe.Counters))}"]
    facts += [f"DPE_FAULT_{name.upper()} == {value}"
              for name, value in _libdpe.FAULTS.items()]
    facts += [f"DPE_{name} == {value}" for name, value in vars(_libdpe).items()
              if name.isupper() and isinstance(value, int)]
    subprocess.run(
        ["cc", "-fsyntax-only", "-xc", "-include", "libdpe-codec.h",
         "-include", "libdpe-cost.h", "-"],
        input="".join(f'_Static_assert({fact}, "{fact}");' for fact in facts),
        text=True, check=True, cwd=ROOT / "include")
