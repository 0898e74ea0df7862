# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Damaged, boastful and dangerous files are refused, in little memory."""
import gzip
import io
import pickle
import resource
import struct
import subprocess
import zipfile

import dpe
import numpy as np
import pytest
from matrix_files import VECTORS, idx, read, safetensors

MATRIX = np.arange(12, dtype="i1").reshape(3, 4)
MARKET = b"%%MatrixMarket matrix "
# Address space for dpectl, most of which its libraries take.
MEMORY = 100 << 20


def saved(save, *args, **options):
    out = io.BytesIO()
    save(out, *args, **options)
    return out.getvalue()


def npy_header(shape, descr="<i8", fortran_order=False):
    return saved(np.lib.format.write_array_header_1_0, {
        "descr": descr, "fortran_order": fortran_order, "shape": shape})


def zipped(name, data):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return out.getvalue()


def json_header(text):
    return struct.pack("<Q", len(text)) + text


def dpectl(*args, **options):
    return subprocess.run(
        ["dpectl", "-d", "sim:tiles=16", *args], capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS,
                                              (MEMORY, MEMORY)), **options)


WHOLE = {
    "npy": saved(np.save, MATRIX),
    "fortran": saved(np.save, MATRIX.T),
    "npz": saved(np.savez, MATRIX),
    "safetensors": safetensors(w=("I8", MATRIX)),
    "idx": idx(9, MATRIX),
    "mtx": MARKET + b"coordinate integer general\n3 4 2\n1 1 5\n2 2 67\n",
    "gzipped npy": gzip.compress(saved(np.save, MATRIX)),
    "gzipped text": gzip.compress(b"1 2\n3 4\n"),
}


@pytest.mark.parametrize("kind", WHOLE)
def test_every_truncation(tmp_path, kind):
    path = tmp_path / "a"
    path.write_bytes(WHOLE[kind])
    assert read(path).values.any()
    for size in range(len(WHOLE[kind]) - (kind == "mtx")):
        path.write_bytes(WHOLE[kind][:size])
        if kind == "mtx" and WHOLE[kind][:size].endswith(b" 6"):
            assert "may be cut short" in read(path).notices[0]
            continue
        with pytest.raises(dpe.Error):
            read(path)


@pytest.mark.parametrize("pack", [
    lambda array: gzip.compress(saved(np.save, array), 0),
    lambda array: saved(np.savez, array)])
def test_checksums(tmp_path, pack):
    data = bytearray(pack(np.zeros((300, 1000), "u1")))
    data[1000] ^= 1
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(dpe.Error, match="damaged"):
        read(tmp_path / "a", VECTORS, batch_rows=100)


BOASTS = {
    "npy": npy_header((8000, 8000)),
    "fortran": npy_header((8000, 8000), fortran_order=True),
    "npy rows": npy_header((2**62, 4)),
    "npy overflow": npy_header((2**32, 2**32)),
    "npy header": b"\x93NUMPY\2\0\xff\xff\xff\xff{",
    "gzip": gzip.compress(npy_header((8000, 8000))),
    "npz": zipped("w.npy", npy_header((8000, 8000))),
    "safetensors header": struct.pack("<Q", 2**62) + b'{"w":',
    "safetensors": json_header(b'{"w":{"dtype":"F64","shape":[8000,8000],'
                               b'"data_offsets":[0,512000000]}}'),
    "safetensors objects": json_header(b'{"w":[' + b"{}," * 10**6 + b"0]}"),
    "idx": struct.pack(">HBB2I", 0, 14, 2, 8000, 8000),
    "mtx array": MARKET + b"array real general\n8000 8000\n1\n",
    "mtx entries": MARKET + b"coordinate real general\n9 9 60000000\n1 1 1\n",
    "mtx size": MARKET + b"coordinate real general\n99999 99999 1\n1 1 1\n",
}


@pytest.mark.parametrize("kind", BOASTS)
def test_headers_that_claim_too_much(tmp_path, kind):
    (tmp_path / "a").write_bytes(BOASTS[kind])
    for run in (dpectl("matmul", tmp_path / "a", "unread"),
                dpectl("matmul", "-", "unread", input=BOASTS[kind])):
        assert run.returncode == 1
        assert b"truncated" in run.stderr or b"the limit" in run.stderr
        assert run.stderr.count(b"\n") == 1


@pytest.mark.parametrize("fortran_order", [False, True])
def test_inputs_larger_than_memory(tmp_path, fortran_order):
    rows, cols = MEMORY // 4096, 512
    np.save(tmp_path / "w.npy", np.ones((cols, 1), "u1"))
    with (tmp_path / "x.npy").open("wb") as out:
        out.write(npy_header((rows, cols), "<f8", fortran_order))
        out.truncate(out.tell() + rows * cols * 8)
    run = dpectl("matmul", "w.npy", "x.npy", cwd=tmp_path)
    assert (run.stderr, run.stdout) == (b"", b"0\n" * rows)


@pytest.mark.parametrize("data, message", [
    *((pickle.dumps(thing, protocol), "numpy.save") for protocol in range(6)
      for thing in (MATRIX, {"w": [1, 2]})),
    (zipped("model/data.pkl", pickle.dumps(MATRIX)), "numpy.save"),
    (saved(np.save, MATRIX.astype(object)), "object array.*numpy.save"),
    (saved(np.savez, MATRIX.astype(object)), "object array.*numpy.save"),
    (saved(np.save, MATRIX * 1j), "complex values"),
    (saved(np.save, np.zeros(2, "i4,f4")), "structured arrays"),
    (saved(np.save, ["1"]), "type '<U1'"),
    (saved(np.save, [[1, 2], [3, np.nan]]), r"row 1, column 1 .*: NaN"),
    (saved(np.save, [[1e300]]), r"1e\+300 is out of range"),
    (saved(np.save, [[0.5]]), "0.5 is not a whole number; use --quantize"),
    (saved(np.save, np.float32([[0.1]])), r" 0\.1 is not a whole number"),
    (zipped("xl/workbook.xml", ""), "spreadsheet"),
    (safetensors(w=("F8_E4M3", MATRIX)), "type 'F8_E4M3'"),
    (safetensors(w=("F32", MATRIX)), "calls for 48 bytes, but it has 12"),
    (json_header(b'{"w":1} 2'), "no valid JSON"),
    (idx(9, MATRIX) + b"more", "4 bytes follow"),
    (MARKET + b"array real general\n1 1\n1\n2\n", "line 4: more entries"),
    (MARKET + b"array real symmetric\n1 2\n1\n", "line 2: .* square"),
    (MARKET + b"coordinate real general\n2 2 1\n0 1 1\n", "row '0' is not in"),
    (MARKET + b"coordinate integer general\n1 1 2\n1 1 9007199254740993\n"
     b"1 1 -9007199254740992\n", "line 3: .* below 2"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_refusals_say_why(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(dpe.Error, match=message):
        read(tmp_path / "a")
