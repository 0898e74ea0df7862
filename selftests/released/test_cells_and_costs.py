# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each release's measured cells, and the tables that its users have stored."""
import json
from pathlib import Path

import numpy as np
import pytest
from released_rig import new, old, pairings, python

SINCE = "1.1.0"
KINDS = ["pcm", "rram-wan", "rram-cmo", "rram-milo", "sonos"]

RANDOM = np.random.default_rng(2)
LEVELS = RANDOM.integers(0, 4, (100, 24))
BITS = RANDOM.integers(0, 2, (12, 100))

OWN_CELL = """age,target,mean,sigma,read_sigma
0,2,2.25,0.5,0
0,14,13.5,0.75,0.125
0,26,24.5,1.5,0.25
7200,2,1.75,0.5,0
7200,14,12,1,0.125
7200,26,19,2,0.25
"""
OWN_COSTS = "name,value\nadc_pj,0.75\nadc_bits,6\nread_ns,42.5\n"


def reordered(text):
    """As pandas writes it: with an index, and here with other columns."""
    rows = [line.split(",")[::-1] for line in text.splitlines()]
    return "".join(",".join([str(i - 1) if i else "", *row]) + "\n"
                   for i, row in enumerate(rows))


SPELLINGS = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old-mac": lambda text: text.replace("\n", "\r").encode(),
    "german": lambda text: text.translate({44: ";", 46: ","}).encode(),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "blanks": lambda text: text.replace(",", "  ").encode(),
    "titled": lambda text: f"Wafer 3\n\n{text}# the end\n".encode(),
    "quoted": lambda text: "".join(
        '"' + line.replace(",", '","') + '"\n'
        for line in text.splitlines()).encode(),
    "pandas": lambda text: reordered(text).encode(),
}


@pytest.fixture(autouse=True)
def operands(scratch):
    np.save("levels.npy", LEVELS)
    np.save("bits.npy", BITS)


def raw(options, age=0):
    return (f"-d sim:{options} raw --upload levels.npy bits.npy --encoded "
            f"--code none --age {age}")


def figures(text):
    return {row["name"]: row["value"] for row in json.loads(text)["figures"]}


def points(text):
    return json.loads(text)["table"]


@pytest.mark.parametrize("kind", KINDS)
def test_raw_samples_of_a_measured_cell(release, kind):
    results = set()
    for options, age in [
            ("seed=1", 0), ("seed=7", 0), ("seed=1,wire-ohms=1", 5000),
            ("seed=1,adc-sigma=0.4,drift=0.02,stuck-low=0.01", 86400),
            ("seed=1,levels=8,dac-bits=3,adc-bits=7,wire-ohms=0.35", 10**8)]:
        words = raw(f"cell={kind},{options}", age)
        expected = old(release, words)
        assert new(words) == expected, words
        results.add(expected)
    assert len(results) == 5


@pytest.mark.parametrize("options", [
    "cell=pcm,levels=128", "cell=rram-wan,levels=64,adc-sigma=0.4,shorts=0.1",
    "cell=pcm,levels=256", "cell=rram-cmo,levels=128,wire-ohms=0.35",
    "cell=sonos,levels=128", "levels=128,program-sigma=0.01,read-sigma=0.01"])
def test_raw_samples_with_a_wide_dac(release, options):
    random = np.random.default_rng(3)
    np.save("levels.npy", random.integers(0, 64, (127, 100)))
    # From a few rows to so many that the sums clip.
    np.save("bits.npy", random.integers(0, 256, (40, 127)) * (
        random.random((40, 127)) < np.geomspace(0.01, 1, 40)[:, None]))
    words = raw(f"{options},dac-bits=8,adc-bits=15")
    assert new(words) == old(release, words)


def test_raw_samples_of_a_range_of_conductance(release):
    words = raw("g-min=2,g-max=50,wire-ohms=1,program-sigma=0.02")
    assert new(words) == old(release, words) != old(release, raw("seed=1"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_cell_table_that_it_printed(release, kind):
    Path("mine.csv").write_text(old(release, f"cells {kind}"))
    expected = points(old(release, f"cells {kind} --json"))
    assert points(new("cells mine.csv --json")) == expected
    assert points(new(f"cells {kind} --json")) == expected
    words = raw("cell=mine.csv,wire-ohms=0.5", 5000)
    assert new(words) == old(release, words)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_cell_table_that_it_read(release, spelling):
    Path("mine.csv").write_bytes(SPELLINGS[spelling](OWN_CELL))
    expected = points(old(release, "cells mine.csv --json"))
    assert [row["mean"] for row in expected] == [2.25, 13.5, 24.5, 1.75, 12,
                                                 19]
    assert points(new("cells mine.csv --json")) == expected
    words = raw("cell=mine.csv,wire-ohms=0.5", 3000)
    assert new(words) == old(release, words)


@pytest.mark.parametrize("form", ["", "--csv"])
def test_a_cost_table_that_it_printed(release, form):
    Path("own.csv").write_text(OWN_COSTS)
    Path("mine.txt").write_text(old(release, f"costs own.csv {form}"))
    expected = figures(old(release, "costs own.csv --json"))
    assert expected.items() <= figures(new("costs mine.txt --json")).items()


@pytest.mark.parametrize("table", [
    *(spell(OWN_COSTS) for spell in SPELLINGS.values()),
    b"adc_pj = 0.75  # newer\nADC_bits: 6\nread_ns 4.25e1\n"],
    ids=[*SPELLINGS, "typed"])
def test_a_cost_table_that_it_read(release, table):
    Path("mine.csv").write_bytes(table)
    expected = figures(old(release, "costs mine.csv --json"))
    assert (expected["adc_pj"], expected["read_ns"]) == (0.75, 42.5)
    assert expected.items() <= figures(new("costs mine.csv --json")).items()


def test_the_same_read_has_the_same_price(release):
    Path("mine.csv").write_text(OWN_COSTS)
    words = ("-d sim: matmul levels.npy bits.npy -o y.npy --unprotected "
             "--json --cost-table mine.csv")
    before, after = (json.loads(text)["cost"]
                     for text in (old(release, words), new(words)))
    for name in "energy_j", "latency_s", "area_mm2", "digital_energy_j":
        assert after[name] == pytest.approx(before[name], rel=1e-6, abs=0)


def test_its_python_calls_with_both_tables(release):
    Path("cell.csv").write_text(OWN_CELL)
    Path("costs.csv").write_text(OWN_COSTS)
    script = """if True:
        import dpe, numpy as np
        device = dpe.open("sim:cell=cell.csv,wire-ohms=0.35")
        w, x = np.load("levels.npy"), np.load("bits.npy")
        matrix = device.upload(w, cell_levels="auto")
        assert np.array_equal(x @ matrix, x @ w)
        for table in "costs.csv", {"multiply_pj": 1}, None:
            cost = matrix.report.cost(table=table)
            assert cost.energy_j > 0
            print(cost.digital_energy_j)
    """
    results = {python(*pair, "-c", script) for pair in pairings(release)}
    assert len(results) == 1
