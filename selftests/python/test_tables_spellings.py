# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A spelling means the same in matrices, cells, readings and costs."""
import json
import os
import re
from csv import reader
from pathlib import Path
from xml.etree.ElementTree import parse

import dpe
import pytest
from matrix_files import reals_of
from tables import attempt, dpectl

# Each has a place for the number under test, and one that shows the mark.
TABLES = {
    "matrix": "a b/@ 0.5/2 3",
    "cell": "target mean sigma/1 1 0.5/2000 @ 3",
    "readings": "level conductance/0 0.5/0 0.5/1 @/1 @",
    "cost": "name value/adc_pj 0.5/dac_pj @",
}
every_kind = pytest.mark.parametrize("kind", TABLES)


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spell(kind, number="12.5", gap=",", end="\n", mark=".", quotes="{}"):
    return "".join(
        gap.join(quotes.format(number if field == "@" else
                               field.replace(".", mark))
                 for field in row.split()) + end
        for row in TABLES[kind].split("/"))


def reading(kind, text):
    """What the number under test is read as, or the line that refuses it."""
    if kind == "matrix":
        Path("m").write_bytes(text.encode() if isinstance(text, str) else text)
        try:
            return round(float(reals_of("m")[0][0, 0]), 6)
        except dpe.Error as error:
            return str(error)
    run = attempt(kind, text)
    if run.status:
        return run.said[-1]
    return run.values["dac_pj"] if kind == "cost" else run.values[1][2]


@every_kind
def test_separators_and_line_ends(kind):
    for gap in ",", ", ", ";", "\t", "|", " | ", " ", " \t ":
        for end in "\n", "\r\n", "\r", "\n\n":
            assert reading(kind, spell(kind, gap=gap, end=end)) == 12.5, gap
        assert reading(kind, spell(kind, gap=gap, quotes='"{}"')) == 12.5


@every_kind
def test_encodings(kind):
    text = "Größe der Zelle\n" + spell(kind, gap=";")
    for name in "8", "16-le", "16-be", "32-le", "32-be":
        assert reading(kind, f"\ufeff{text}".encode(f"utf-{name}")) == 12.5
    for name in "utf-8", "utf-16-le", "utf-16-be", "cp1252":
        assert reading(kind, text.encode(name)) == 12.5
    assert "line 2 has binary data" in reading(kind, b"title\n\0" * 9)


@every_kind
def test_what_surrounds_the_rows(kind):
    text = spell(kind, gap=";")
    for spelling in ("sep=;\n" + text, text + ";;\n\x1a",
                     text.replace("\n", ";\n"),
                     text.replace("12.5\n", "12.5 # a remark\n"),
                     *(text.replace("\n", f"\n{mark} a note\n")
                       for mark in ("#", "%", "//"))):
        assert reading(kind, spelling) == 12.5, spelling


@every_kind
def test_numbers(kind):
    for number in "+12.50", "1.25e1", "125E-01", ".125e+2", "\u00a012.5":
        assert reading(kind, spell(kind, number)) == 12.5, number
    for gap in ";", "\t", " ":
        assert reading(kind, spell(kind, "12,5", gap, mark=",")) == 12.5
    assert reading(kind, spell(kind, "12,5", mark=",", quotes='"{}"')) == 12.5
    negative = reading(kind, spell(kind, "-2.5"))
    assert "is -2.5" in negative if kind == "cost" else negative != 2.5
    for minus in "\u2212\u2013":
        assert reading(kind, spell(kind, minus + "2.5")) == negative


@every_kind
def test_thousands_are_read_or_refused_as_such(kind):
    for number, mark in [("1,250.5", "."), ("1 250.5", "."), ("1'250.5", "."),
                         ("1.250,5", ","), ("1\u202f250,5", ",")]:
        got = reading(kind, spell(kind, number, ";", mark=mark))
        assert "thousands" in got if kind == "matrix" else got == 1250.5
    doubtful = spell(kind, "1,250", ";").replace("0.5", "1")
    assert "thousands" in reading(kind, doubtful)


@every_kind
def test_what_is_no_number_is_named(kind):
    for number in "nan", "1e999", "12.5.1", "twelve", "12kg", "#WERT!", "0x1F":
        got = reading(kind, spell(kind, number, ";"))
        assert re.search(r"line \d", got) and f"{number[2:]}'" in got, got
    assert "quote" in reading(kind, spell(kind) + '"1')


@pytest.mark.parametrize("name, shown", [
    (b"Gr\xf6\xdfe.csv", "Größe.csv"), ("細胞<&>.csv".encode(), "細胞<&>.csv"),
    ("a\x01\uffff.csv".encode(), "a????.csv")])
def test_a_files_name_stays_text(name, shown):
    name = os.fsdecode(name)
    Path(name).write_bytes(dpectl("cells", "pcm").out)
    Path("w").write_text("1 2\n3 4\n")
    got = json.loads(dpectl("cells", name, "--json").out.decode())["name"]
    assert got == (name if "?" in shown else shown)
    json.loads(dpectl("-d", f"sim:cell={name}", "info", "--json").out.decode())
    dpectl("cells", name, "--plot", "cell.svg")
    dpectl("-d", "sim:", "sweep", "w", "w", "--vary", f"cell=pcm,{name}",
           "--code", "dected", "--plot", "sweep.svg")
    for plot in "cell.svg", "sweep.svg":
        assert shown in "".join(parse(plot).getroot().itertext())


def test_a_files_name_is_no_formula():
    names = ["=1+1.csv", "+a.csv", "@a.csv", "-a.csv", '=".csv', "a=.csv"]
    for name in names:
        Path(name).write_bytes(dpectl("cells", "pcm").out)
    Path("w").write_text("1 2\n3 4\n")
    sweep = ["-d", "sim:", "sweep", "w", "w", "--code", "dected", "--vary",
             "cell=" + ",".join(names)]
    _, *rows = reader(dpectl(*sweep, "--csv").out.decode().splitlines())
    assert [row[0] for row in rows] == [
        *(f"'{name}" for name in names[:-1]), names[-1]]
    assert b'"=1+1.csv"' in dpectl(*sweep, "--json").out
