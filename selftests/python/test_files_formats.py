# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""We read what NumPy, SciPy and pandas write, and they read what we write."""
import gzip
import itertools
import os
from pathlib import Path

import dpe
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from matrix_files import (INT64, TRANSPOSE, VECTORS, idx, read, rows_of,
                          safetensors, write)

MATRIX = np.random.default_rng(1).integers(-100, 100, (7, 5))
REALS = np.random.default_rng(2).normal(size=(7, 5))


def reads_as(path, expected, flags=0, member=""):
    """As it is, gzipped, and from a pipe; none by its extension."""
    packed = path.with_name("packed")
    packed.write_bytes(gzip.compress(path.read_bytes()))
    pipe, feed = os.pipe()
    os.write(feed, path.read_bytes())
    os.close(feed)
    for spec in (path, packed, f"/dev/fd/{pipe}"):
        assert rows_of(f"{spec}{member}", flags) == expected.tolist()
    os.close(pipe)


@pytest.mark.parametrize("kind", "b1 i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8".split())
def test_npy(tmp_path, kind):
    path = tmp_path / "a"
    for endian, order, version in itertools.product("<>", "CF", (1, 2, 3)):
        with path.open("wb") as out:
            np.lib.format.write_array(
                out, MATRIX.astype(endian + kind, order), (version, 0))
        reads_as(path, np.load(path))
        reads_as(path, np.load(path).T, TRANSPOSE)


@pytest.mark.parametrize("order", "CF")
def test_dimensions(tmp_path, order):
    path = tmp_path / "a.npy"
    cube = np.arange(120).reshape(4, 2, 3, 5).copy(order)
    np.save(path, cube)
    reads_as(path, cube.reshape(4, 30), VECTORS)
    with pytest.raises(dpe.Error, match="4 x 2 x 3 x 5"):
        read(path)
    np.save(path, [1, 2, 3])
    assert rows_of(path) == [[1], [2], [3]]
    assert rows_of(path, VECTORS) == [[1, 2, 3]]
    np.save(path, np.zeros((0, 3), order=order))
    assert read(path, VECTORS).values.shape == (0, 3)
    with pytest.raises(dpe.Error, match="0 x 3 is empty"):
        read(path)


def test_fortran_order_over_several_blocks(tmp_path):
    large = np.arange(1_200_000).reshape(-1, 3, 4)
    np.savez(tmp_path / "a.npz", np.asfortranarray(large))
    values = read(tmp_path / "a.npz", VECTORS, batch_rows=9999).values
    assert np.array_equal(values, large.reshape(-1, 12))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(tmp_path, save):
    path = tmp_path / "at 12:30.npz"
    save(path, MATRIX)
    reads_as(path, MATRIX)
    arrays = {"dense/kernel:0": MATRIX, "größe": MATRIX.T, "w": -MATRIX}
    save(path, **arrays)
    for name in arrays:
        reads_as(path, np.load(path)[name], member=":" + name)
    for spec in (path, f"{path}:nothing"):
        with pytest.raises(dpe.Error, match="dense/kernel:0, größe, w"):
            read(spec)


def test_safetensors(tmp_path):
    path = tmp_path / "a"
    tensors = {name: (name, MATRIX.astype(kind)) for name, kind in dict(
        BOOL="?", U8="u1", I8="i1", U16="<u2", I16="<i2", U32="<u4", I32="<i4",
        U64="<u8", I64="<i8", F16="<f2", F32="<f4", F64="<f8").items()}
    upper_halves = (MATRIX.astype("<f4").view("<u4") >> 16).astype("<u2")
    path.write_bytes(safetensors(**tensors, BF16=("BF16", upper_halves)))
    for name, (_, array) in tensors.items():
        reads_as(path, array, member=":" + name)
    reads_as(path, MATRIX, member=":BF16")


def test_every_finite_half(tmp_path):
    halves = np.arange(2**16, dtype="u2").view("f2")
    halves = halves[np.isfinite(halves)].reshape(1, -1)
    np.save(tmp_path / "a.npy", halves)
    # Alone in its column, a number is its scale times its sign.
    file = read(tmp_path / "a.npy", bits=2)
    assert np.array_equal(file.values * file.scales, halves)


@pytest.mark.parametrize("code, kind", [
    (8, "u1"), (9, "i1"), (11, ">i2"), (12, ">i4"), (13, ">f4"), (14, ">f8")])
def test_idx(tmp_path, code, kind):
    images = MATRIX[:6].reshape(2, 3, 5).astype(kind)
    (tmp_path / "a").write_bytes(idx(code, images))
    reads_as(tmp_path / "a", images.reshape(2, 15), VECTORS)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("kind", [int, float])
def test_matrix_market(tmp_path, sparse, kind):
    path, square = tmp_path / "a.mtx", MATRIX[:5]
    for matrix in (MATRIX * (MATRIX > 0), square + square.T, square - square.T,
                   np.abs(MATRIX).astype("u8")):
        matrix = matrix if matrix.dtype == "u8" else matrix.astype(kind)
        scipy.io.mmwrite(
            path, scipy.sparse.coo_matrix(matrix) if sparse else matrix,
            comment="two\nlines")
        theirs = scipy.io.mmread(path)
        reads_as(path, theirs.toarray() if sparse else theirs)


@pytest.mark.parametrize("delimiter", [" ", ",", ";", "\t", ", "])
def test_savetxt(tmp_path, delimiter):
    path = tmp_path / "a"
    for fmt in ("%.18e", "%d", "%6d", "%+d", "%05d", "%.1f", "%f", "%g"):
        np.savetxt(path, MATRIX, fmt, delimiter, header="a,b", footer="end")
        reads_as(path, MATRIX)
        assert not read(path).notices


def test_savetxt_of_one_vector(tmp_path):
    path = tmp_path / "a"
    np.savetxt(path, [4, 5, 6])
    assert rows_of(path, VECTORS, length=3) == [[4, 5, 6]]
    for length in (0, 1, 2, 4):
        assert rows_of(path, VECTORS, length=length) == [[4], [5], [6]]


FRAMES = {
    "plain": pd.DataFrame(MATRIX),
    "floats": pd.DataFrame(MATRIX * 1.0),
    "booleans": pd.DataFrame(MATRIX > 0),
    "named": pd.DataFrame(MATRIX, columns=["a", "b 1", "c,d", 'e"', "f\ng"]),
    "shuffled": pd.DataFrame(MATRIX).iloc[::-1],
    "labelled": pd.DataFrame(MATRIX, index=list("abcdefg")),
    "dated": pd.DataFrame(MATRIX, index=pd.date_range("2020-1-1", periods=7)),
    "named index": pd.DataFrame(MATRIX).rename_axis("sample"),
    "named labels": pd.DataFrame(MATRIX * 1.0, list("abcdefg"))
    .rename_axis("name"),
    "one column": pd.DataFrame(MATRIX[:, :1]),
    "one row": pd.DataFrame(MATRIX[:1]),
}


@pytest.mark.parametrize("name", FRAMES)
def test_pandas(tmp_path, name):
    path = tmp_path / "a"
    for options in ({}, {"sep": "\t"}, {"sep": ";", "decimal": ","},
                    {"sep": " "}, {"quoting": 1}, {"encoding": "utf-16"}):
        FRAMES[name].to_csv(path, **options)
        theirs = pd.read_csv(path, index_col=0, **options).to_numpy()
        file = read(path)
        assert file.values.tolist() == theirs.tolist(), options
        assert "skipped line 1" in file.notices[0]
        assert "skipped column 1" in file.notices[1]
        FRAMES[name].to_csv(path, header=False, index=False, **options)
        assert rows_of(path) == theirs.tolist(), options


def test_pandas_labels_that_look_like_data(tmp_path):
    path = tmp_path / "a"
    FRAMES["floats"].to_csv(path, index=False)
    assert rows_of(path) == MATRIX.tolist()
    FRAMES["plain"].to_csv(path, index=False)
    assert "line 1 counts 0, 1" in read(path).notices[0]
    FRAMES["plain"].to_csv(path, header=False)
    assert "column 1 counts 0, 1" in read(path).notices[0]


@pytest.mark.parametrize("bits", [2, 8, 16])
def test_quantize(tmp_path, bits):
    path, reals = tmp_path / "a.npy", REALS * [1, 1e-3, 0, 1e6, 1]
    np.save(path, reals.T)
    file, top = read(path, TRANSPOSE, bits), 2**(bits - 1) - 1
    scales = np.abs(reals).max(0) / top + [0, 0, 1, 0, 0]
    error = file.values * scales - reals
    assert file.scales == scales.tolist()
    assert np.array_equal(file.values, np.rint(reals / scales))
    assert file.max_error == pytest.approx(np.abs(error).max())
    assert file.relative_error == pytest.approx(
        np.linalg.norm(error) / np.linalg.norm(reals))
    assert np.array_equal(dpe.quantize(reals, bits).values, file.values)

    np.save(path, np.vstack([REALS, MATRIX]))
    file = read(path, VECTORS, bits)
    assert file.scales == [*np.abs(REALS).max(1) / top, *[1] * len(MATRIX)]
    assert np.array_equal(file.values[len(REALS):], MATRIX)


def test_quantize_keeps_whole_weights_that_fit(tmp_path):
    np.save(tmp_path / "a.npy", MATRIX)
    assert rows_of(tmp_path / "a.npy", bits=8) == MATRIX.tolist()
    assert np.abs(read(tmp_path / "a.npy", bits=4).values).max() == 7


@pytest.mark.parametrize("extension, load", [
    ("npy", np.load),
    ("mtx", scipy.io.mmread),
    ("CSV", lambda path: pd.read_csv(path, header=None,
                                     float_precision="round_trip").to_numpy()),
    ("tsv", lambda path: pd.read_table(
        path, header=None, float_precision="round_trip").to_numpy()),
    ("txt", lambda path: np.array(
        np.loadtxt(path, str), float if "." in path.read_text() else int))])
def test_others_read_what_we_write(tmp_path, extension, load):
    path = tmp_path / f"y.{extension}"
    for array in (np.vstack([MATRIX, [-2**63, 2**63 - 1, 2**53 + 1, 0, -1]]),
                  REALS * [1, 1e-300, 1e300, 1e5, 0.1]):
        write(path, array)
        assert load(path).dtype == array.dtype
        assert np.array_equal(load(path), array)


def test_samples_reach_32_bits(tmp_path):
    np.save(tmp_path / "a.npy", [2**32 - 1, -2**31])
    assert rows_of(tmp_path / "a.npy", VECTORS | INT64) == [[2**32-1, -2**31]]


IDENTITY = "1 0 0/0 1 0/0 0 1"
# A path, then the rows that it holds or "!" and words of its refusal.
SAMPLES = {
    "npy/data_int8_2x3_corder.npy": "0 1 2/3 4 5",
    "npy/data_int16_2x3_forder.npy": "0 2 4/1 3 5",
    "npy/data_int64_2x3_forder.npy": "0 2 4/1 3 5",
    "npy/data_float64_2x3_forder.npy": "0 2 4/1 3 5",
    "npy/data_uint8_6x1_corder.npy": "0/1/2/3/4/5",
    "npy/data_int32_scalar_corder.npy": "42",
    "npy/data_float64_2x3x4_corder.npy": "!2 x 3 x 4",
    "npy/nans_inf.npy": r"!row \d, column 0.*NaN",
    "npy/data_float64_corder.npz": "!arr0, arr1|arr1, arr0",
    "npy/data_float64_corder.npz:arr0": "0 1 2/3 4 5",
    "mtx/matrix_array_integer_general.mtx": "1 11/2 22/3 33",
    "mtx/matrix_coordinate_integer_general.mtx": IDENTITY,
    "mtx/windows_newlines.mtx": IDENTITY,
    "mtx/matrix_coordinate_pattern_symmetric.mtx": "0 0 1/0 0 1/1 1 1",
    "mtx/array_symmetric.mtx": "1 22 33/22 2 44/33 44 3",
    "mtx/coordinate_skew_symmetric_row.mtx": "0 0 -10/0 0 -20/10 20 0",
    "mtx/coordinate_symmetric_row_general_dup.mtx": "0 0 10/0 0 20/10 20 60",
    "mtx/matrix_int8.mtx": "1/1/2",
    "mtx/matrix_coordinate_complex_general.mtx": "!complex values are not",
}

# The test data of sbinet/npyio and alugowski/fast_matrix_market.
if os.environ.get("DPE_SAMPLES"):
    FOLDER = Path(os.environ["DPE_SAMPLES"]).resolve()

    @pytest.mark.parametrize("name, reading", SAMPLES.items())
    def test_public_sample(name, reading):
        if reading.startswith("!"):
            with pytest.raises(dpe.Error, match=reading[1:]):
                read(FOLDER / name)
        else:
            assert rows_of(FOLDER / name) == [
                list(map(int, row.split())) for row in reading.split("/")]

    def test_public_sample_as_inputs():
        path = FOLDER / "npy/data_float64_2x3x4_corder.npy"
        assert rows_of(path, VECTORS) == np.load(path).reshape(2, 12).tolist()
