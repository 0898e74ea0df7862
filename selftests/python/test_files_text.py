# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Text as people save it reads as a clean file does, or gets a message."""
import locale
import subprocess

import dpe
import numpy as np
import pytest
from matrix_files import ERASED, ERASURES, VECTORS, read, rows_of, write

ROWS = [[1, -2, 3], [40, 5, 600]]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "a").write_bytes(text.encode(encoding))
        return tmp_path / "a"
    return save


@pytest.mark.parametrize("encoding", "8 16-le 16-be 32-le 32-be".split())
def test_encodings_and_line_ends(saved, encoding):
    for end in ("\n", "\r\n", "\r", "\r\r\n"):
        text = f"\ufeff1,\u22122,3{end}40,5,600{end}"
        assert rows_of(saved(text, "utf-" + encoding)) == ROWS


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_with_no_mark(saved, encoding):
    assert rows_of(saved("Größe;b;c\n1;-2;3\n40;5;600", encoding)) == ROWS


@pytest.mark.parametrize("text", [
    "1 -2 3\n40 5 600",
    "  1   -2     3  \n 40    5   600\n\n \n",
    "1\t-2 3\n40 5\t600\t\n",
    "1 -2 3\n40\t5\t600\n",
    "1, -2, 3\n40, 5, 600\n",
    "1,\t-2,\t3\n40,\t5,\t600\n",
    "1|-2|3\n40|5|600\n",
    '"1","-2","3"\n"40"," 5 ","600"\n',
    '"1" "-2" "3"\n"40" "5" "600"\n',
    "1,0;-2,0;3\n40,00;5;6,0e2\n",
    "1,0 -2,0 3,0\n40,0 5,0 600,0\n",
    '"1,0","-2,0",3\n40,5,600\n',
    "1,000;-2,000;3,000\n40,000;5,000;600,0\n",
    "1.000 -2.000 3.000\n40.000 5.000 600.000\n",
    "1.000\t-2.000\t3.000\n40.000\t5.000\t600.000\n",
    "1.000000000000000000e+00 -2. +3\n4E1 .5e1 600\n",
    "# a\n% b\n// c\n1 -2 3 # it's \"d\n\n# 7 8 9\n40 5 600#e\n",
    "sep=;\n1;-2;3\n40;5;600\n\x1a",
    "1\u00a0,-2,\u200b3\n\ufeff40,5,600\n",
])
def test_same_as_clean_and_quiet(saved, text):
    file = read(saved(text))
    assert (file.values.tolist(), file.notices) == (ROWS, [])


@pytest.mark.parametrize("text, skipped", [
    ("a b c\n1 -2 3\n40 5 600", ["line 1"]),
    ("Layer 1\n\nw0 w1 w2\n1 -2 3\n40 5 600", ["line 1", "line 3"]),
    ("Layer 1 weights\n1 -2 3\n40 5 600", ["line 1"]),
    ("My weights\n1 -2 3\n40 5 600", ["line 1"]),
    ('A 5" disk; v2, final\n1\t-2\t3\n40\t5\t600', ["line 1"]),
    ("Date,2024-01-01\n1,-2,3\n40,5,600", ["line 1"]),
    ("a,b,c\n,mV,mV\n1,-2,3\n40,5,600", ["line 1", "line 2"]),
    ("вес1,вес2,вес3\n1,-2,3\n40,5,600", ["line 1"]),
    ("1,-2,3\n,,\n40,5,600", ["line 2"]),
    (",,\n1,-2,3\n40,5,600", ["line 1"]),
    (",1,-2,3\n,40,5,600", ["column 1"]),
    ("1,-2,3,\n40,5,600,\n", ["column 4"]),
    ("r0,1,-2,3\nr1,40,5,600", ["column 1"]),
    ("id,a,b,c\n7,1,-2,3\n9,40,5,600", ["line 1", "column 1"]),
    ("#,a,b,c\n1,1,-2,3\n2,40,5,600", ["line 1", "column 1"]),
    ('"V1" "V2" "V3"\n"1" 1 -2 3\n"2" 40 5 600', ["line 1", "column 1"]),
    ("    0  1    2\n0   1 -2    3\n1  40  5  600", ["line 1", "column 1"]),
    (",Unnamed: 0,a,b,c\n0,0,1,-2,3\n1,1,40,5,600",
     ["line 1", "column 1", "column 2"]),
    ("a,b,c,d\n1,-2,3,\n40,5,600,", ["line 1", "column 4"]),
])
def test_skipping_is_announced(saved, text, skipped):
    file = read(saved(text))
    assert file.values.tolist() == ROWS
    assert [notice.split("skipped ")[1].split(",")[0]
            for notice in file.notices] == skipped


@pytest.mark.parametrize("text, message", [
    ("", "is empty"),
    ("# nothing\n", "holds no numbers"),
    ("a,b\n", "no row of numbers"),
    ("1 2 3\n\n4 5\n", "line 3 has 2 columns, but line 1 has 3"),
    ("1 2\n4 5 6\n", "line 2 has 3 columns, but line 1 has 2"),
    ("r0,1\nr1,2,3\n", "line 2 has 3 columns"),
    ("1,,3\n4,5,6\n", "line 1, column 2: the value is missing"),
    (",2,3\n4,5,6\n", "line 1, column 1: the value is missing"),
    ("1\t2\t3\n4\t\t6\n", "line 2, column 2: the value is missing"),
    ("1,2,3\n4,5,\n", "line 2, column 3: the value is missing"),
    ("l,2,3\n4,5,6\n", "line 1, column 1: 'l' is not a number"),
    ("1,two,3\n4,5,6\n", "line 1, column 2: 'two'"),
    ("abc,1,2\n", "line 1, column 1: 'abc'"),
    ("1 2\n3 x\n", "line 2, column 2: 'x'"),
    ("nan,nan\n1,2\n", "line 1, column 1: 'nan' is NaN"),
    ("NA,NA\n1,2\n", "line 1, column 1: 'NA'"),
    ("1,2\n#N/A,3\n4,5\n", "line 2, column 1: '#N/A'"),
    ("1,2\n###,3\n4,5\n", "line 2, column 1: '###'"),
    ("1,1.#INF\n", "line 1, column 2"),
    ("1,1e999\n", "line 1, column 2: '1e999' is not finite"),
    ("5kg,1\n6kg,2\n", "line 1, column 1: '5kg'"),
    ("5 volts,1\n6 volts,2\n", "line 1, column 1: '5 volts'"),
    ("(5),1\n(6),2\n", r"line 1, column 1: '\(5\)'"),
    ("0x10 1\n0xff 2\n", "line 1, column 1: '0x10'"),
    ("[[1 2]\n [3 4]]\n", "line 1, column 1"),
    ("1,2\nTotal,2\n", "line 2, column 1: 'Total'"),
    (",a\n0,2\nTotal,2\n", "line 3 is a row of totals"),
    ("1,000;2\n", "line 1, column 1: '1,000' is ambiguous"),
    ("1.000;2\n", "line 1, column 1: '1.000' is ambiguous"),
    ("2\t1.000\n", "line 1, column 2: '1.000' is ambiguous"),
    ('"1,000",2\n', "line 1, column 1: '1,000' is ambiguous"),
    ("1,000\n2,000\n", "line 1, column 2: '000' is ambiguous"),
    ("1.000;2,0\n", "line 1, column 1: .* thousands separators"),
    ("1 000\t2\n", "line 1, column 1: '1 000'"),
    ("1.000,0;2\n", "line 1, column 1: '1.000,0' .* thousands separators"),
    ("name,0,1\na,5,6\n", "line 1 is ambiguous"),
    ("\x1b[1m%%MatrixMarket matrix\n1 1 1\n1 1 5\n", "expected a banner"),
    ('1,"2\n3,4\n', "line 1: a quote is not closed"),
    ("a,b\n1,2.5\n", "line 2, column 2: 2.5 .* --quantize"),
    ("1 9007199254740993\n", "line 1, column 2: .* out of range"),
    ("1 2\n3 \0 4\n", "line 2 has binary data"),
    ("title\n%%MatrixMarket matrix array real general\n", "line 2: a Matrix"),
])
def test_refused_with_the_place_and_the_cause(saved, text, message):
    with pytest.raises(dpe.Error, match=message):
        read(saved(text))


def test_rules_hold_past_the_look_ahead(saved):
    rows = "7;8\n" * 500
    assert rows_of(saved(rows + "1,0;2,000"), batch_rows=99)[-1] == [1, 2]
    with pytest.raises(dpe.Error, match="line 501, column 1: .* ambiguous"):
        read(saved(rows + "1.000;2"), batch_rows=99)


def test_erasures(saved):
    assert rows_of(saved("x 4294967295 X\nx x x\n"), VECTORS | ERASURES) == [
        [ERASED, 2**32 - 1, ERASED], [ERASED] * 3]
    for text in ("nan 1", "4294967296 1"):
        with pytest.raises(dpe.Error, match="line 1, column 1"):
            read(saved(text), VECTORS | ERASURES)


def test_a_locale_with_decimal_commas(saved, tmp_path, monkeypatch):
    (tmp_path / "source").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\n'
        "END LC_NUMERIC\n")
    # It complains of the other categories, and writes this one all the same.
    subprocess.run(["localedef", "-c", "-i", tmp_path / "source",
                    tmp_path / "comma"], capture_output=True)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    locale.setlocale(locale.LC_NUMERIC, "comma")
    try:
        assert locale.localeconv()["decimal_point"] == ","
        assert rows_of(saved("1.5e1 2.5e1")) == [[15, 25]]
        write(tmp_path / "y.csv", np.array([[0.5, 1234.25]]))
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")
    assert (tmp_path / "y.csv").read_text() == "0.5,1234.25\n"
