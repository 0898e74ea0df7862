# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Units in cells' and costs' tables are converted, or refused by name."""
import os
from pathlib import Path

import pytest
from matrix_files import reals_of
from tables import dpectl, read, refusal

CELL = [[0, 20, 21, 1.5, 0], [0, 80, 78, 3, 0]]
HEADER = "target,mean,sigma\n"
MICRO = "20,21,1.5\n80,78,3\n"
NANO = "20000,21000,1500\n80000,78000,3000\n"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def each_row(rows, start="", end=""):
    return "".join(f"{start}{row}{end}\n" for row in rows.split())


@pytest.mark.parametrize("text", [
    HEADER + MICRO,
    HEADER + "80,78,3\n20,21,1.5\n",
    # In the header
    "target (nS),Mean [nS],sigma/nS\n" + NANO,
    "target_nS,mean in nanosiemens,sigma..nS.\n" + NANO,
    "target (S),mean (mS),sigma (µS)\n2e-5,0.021,1.5\n8e-5,.078,3\n",
    "target (nS) mean (nS) sigma (nS)\n" + NANO.replace(",", " "),
    "target (kΩ),mean,sigma\n50,21,1.5\n12.5,78,3\n",
    # After each number
    HEADER + "20 uS,21000nS,1.5μS\n0.08 mS,7.8e-5 S,3\n",
    # In columns
    "target,mean,sigma,unit\n" + each_row(NANO, end=",nS"),
    "Units,target,mean,sigma\nnS,20000,21000,1500\nmS,0.08,0.078,0.003\n",
    "target,unit,mean,unit,sigma\n.02,mS,21000,nS,1.5\n80,,78,uS,3\n",
    "target,mean,sigma,sigma_unit\n20,21,1500,nS\n80,78,3,uS\n",
    # In a row
    HEADER + "nS,nS,nS\n" + NANO,
    HEADER + "\n(nS),[nS],nS\n" + NANO,
    "," + HEADER + "unit,nS,nS,nS\n" + each_row(NANO, start="a,"),
    "# target mean sigma\n# nS nS nS\n" + NANO.replace(",", " "),
    HEADER + "# units: nS, nS, nS\n" + NANO,
    HEADER + "# unit: nS\n" + NANO,
    "Wafer 3\nUnits,nS\n" + HEADER + NANO,
    # Files that were joined keep their own units and order.
    HEADER + "nS,nS,nS\n20000,21000,1500\nsigma,mean,target\n3,78,80\n",
    # What only looks like a unit
    "mean_err,target,mean,sigma,mean_ohm\n" + each_row(MICRO, "9,", ",9"),
    "unit,target,mean,sigma\n3,20,21,1.5\nA12,80,78,3\n",
    "Target mean sigma by age\n# units were nS once\n" + HEADER + MICRO,
    HEADER + "% a note\n20,21,1.5 # the lowest\n// more\n80,78,3\n",
])
def test_one_cell_in_many_ways(text):
    run = read("cell", text)
    assert (run.values, run.said) == (CELL, [])


@pytest.mark.parametrize("name, age, seconds", [
    ("age", "90", 90), ("age (S)", "90", 90), ("age_ms", "500", 0.5),
    ("age (min)", "1.5", 90), ("Age [hours]", "2", 7200),
    ("age", "1 d", 86400), ("age_years", "10", 315576000),
    ("age,age_unit", "2,h", 7200), ("age,unit", "2,h", 7200),
    ("age,unit", "2,uS", 2), ("age_h,age", "1,3600", 3600)])
def test_ages(name, age, seconds):
    run = read("cell", f"{name},{HEADER}" + each_row(MICRO, f"{age},"))
    assert run.values == [[seconds, *row[1:]] for row in CELL]


@pytest.mark.parametrize("text, message", [
    ("target (mV),mean,sigma\n" + MICRO, "1: '(mV)' is no unit for target"),
    ("target,mean_mV,sigma\n" + MICRO, "1: 'mV' is no unit for mean"),
    ("target,mean (kOhm),sigma\n" + MICRO, "'(kOhm)' is no unit for mean"),
    ("target,mean (s),sigma\n" + MICRO, "'(s)' is no unit for mean"),
    ("age_months," + HEADER, "'months' is no unit for age"),
    ("read_sigma_pct," + HEADER, "'pct' is no unit for read_sigma"),
    (HEADER + "uS,uS,%\n" + MICRO, "2: '%' is no unit for sigma"),
    (HEADER + "20,21 uA,1\n", "2: mean '21 uA' is no number, or has a unit"),
    ("target,mean,sigma,unit\n20,21,1,a.u.\n", "2: 'a.u.' is no unit"),
    ("target,mean,sigma,unit\n20,21,1,1e-6\n", "2: '1e-6' is no unit"),
    ("target_uS,mean,sigma,unit\n20,21,1,nS\n", "2: target is in 'nS' here"),
    ("target_uS,mean,sigma\nnS,nS,nS\n" + NANO, "2: target is in 'nS' here"),
    ("target (Ohm),mean,sigma\n0,1,1\n", "2: target '0' is no resistance"),
    (HEADER + MICRO + "age," + HEADER, "4: only one of this header and"),
])
def test_a_cell_is_refused_by_name(text, message):
    assert message in refusal("cell", text)


@pytest.mark.parametrize("text, notice", [
    (HEADER + "2e-5,2e-5,1e-6\n8e-5,8e-5,3e-6\n", "in siemens (S)"),
    (HEADER + NANO, "in nanosiemens (nS)"),
    (HEADER + "S,S,S\n" + MICRO, "8e+07 uS, far above"),
    (HEADER + "0,20,1\n1,50,2\n2,80,3\n", "look like level numbers"),
    (HEADER + "1,1,1\n2,4,1\n", "look like level numbers"),
    (HEADER + "0,20,1\n15,80,3\n", "look like level numbers"),
    (HEADER + "20000,21,1\n80000,78,3\n", "may be in another unit"),
    ("time," + HEADER + each_row(MICRO, "5,"),
     "age or read_sigma, so 0 is taken; not used: 'time'"),
    (HEADER + MICRO + "#90,90,1\n", "line 4, a comment that looks like a row"),
])
def test_a_doubtful_cell_opens_with_a_notice(text, notice):
    said = read("cell", text).said
    assert notice in said[0] and said[0].startswith("dpectl: t.csv: ")
    assert dpectl("-d", "sim:cell=t.csv", "info").said == said


@pytest.mark.parametrize("text", [
    HEADER + "0,0.1,0.1\n1,1,0.1\n2,1.9,0.1\n",
    HEADER + "nS,nS,nS\n1,1,0.1\n5,5,0.2\n"])
def test_an_unusual_cell_may_be_meant(text):
    assert read("cell", text).said == []


def test_no_built_in_cell_is_doubted():
    for kind in "ideal pcm rram-wan rram-cmo rram-milo sonos".split():
        assert read("cell", dpectl("cells", kind).out).said == []


def test_options_take_units_and_are_doubted():
    Path("w").write_text("3 3 3 3\n" * 64)
    Path("u").write_text("1 " * 64)

    def samples(options):
        return dpectl("-d", f"sim:{options}", "raw", "--upload", "w", "u",
                      "--encoded", "--code", "none")

    plain = samples("g-min=10,g-max=200,wire-ohms=2")
    assert plain.status == 0 and plain.said == []
    assert samples("g-min=1e-5S,g-max=0.2 mS,wire-ohms=2000mOhm") == plain
    siemens = samples("g-min=1e-5,g-max=2e-4,wire-ohms=2")
    assert siemens.out != plain.out
    assert ["siemens (S)" in line for line in siemens.said] == [True]
    assert "far above" in samples("g-max=90000").said[0]
    assert "not '5mV'" in samples("g-max=5mV").said[0]
    assert "not '1uS'" in samples("drift=1uS").said[0]


@pytest.mark.parametrize("text", [
    "name,value,unit\nadc_pj,250,fJ\nread_ns,0.07,µs\ntile_um2,.002,mm²\n"
    "adc_bits,6,-\n",
    "adc_pj,250,fJ\nread_ns,7e-8,s\ntile_um2,2000,um^2\nadc_bits,6,bits\n",
    "adc_pj 250 fJ\nread_ns = 0.07us\ntile_um2: 2e-9 m2\nadc_bits 6\n",
    "adc_fJ,250\nRead (us),0.07\ntile_um2 [mm2],0.002\nADC bits,6\n",
    "name;value (fJ)\nadc_pj;250\nread_ns;70 ns\nadc_bits;6\nname;value\n"
    "tile_um2;2000\n",
    "name value meaning\nadc_pj 250 fJ a newer one\nread_ns 70 min\n"
    "tile_um2 2000 a tile\nadc_bits 6\n",
])
def test_one_cost_table_in_many_ways(text):
    run = read("cost", text)
    assert [run.values[name] for name in (
        "adc_pj", "read_ns", "tile_um2", "adc_bits")] == [0.25, 70, 2000, 6]
    assert run.said == []


def test_a_cost_per_something_says_what_it_is_taken_for():
    run = read("cost", "name,value,unit\nsram_pj,150,fJ/bit\n")
    assert run.values["sram_pj"] == 0.15
    assert "'fJ/bit' of sram_pj is taken to be for a byte" in run.said[0]


@pytest.mark.parametrize("text, message", [
    ("name,value,unit\nadc_pj,2,mW\n", "2: 'mW' is no unit for adc_pj"),
    ("name,value,unit\nread_ns,2,pJ\n", "2: 'pJ' is no unit for read_ns"),
    ("name,value_mW\nadc_pj,2\n", "2: '_mW' is no unit for adc_pj"),
    ("adc_pj,2eV\n", "1: 'eV' is no unit for adc_pj"),
    ("adc_pj,2,eV\n", "1: 'eV' follows the value of adc_pj"),
    ("adc_fj,2,nJ\n", "1: adc_pj is in 'nJ' here"),
    ("adc_pj,1\nadc_fj,2\n", "2: adc_pj is on line 1 already"),
])
def test_a_cost_is_refused_by_name(text, message):
    assert message in refusal("cost", text)


@pytest.mark.parametrize("text", [
    "time,1,2\ns,mV,mV\n0.5,2,3\n1,4,5\n",
    "name,0,1,2\nunits,s,V,V\na,0.5,2,3\nb,1,4,5\n"])
def test_a_matrix_skips_a_header_above_its_units(text):
    Path("m").write_text(text)
    values, notices = reals_of("m")
    assert values.round(3).tolist() == [[0.5, 2, 3], [1, 4, 5]]
    assert "skipped line 1" in notices[0] and "skipped line 2" in notices[1]


if os.environ.get("DPE_SAMPLES"):
    INPUTS = Path(os.environ["DPE_SAMPLES"], "../cells/inputs").resolve()
    PLAIN = [[0, 10, 10, 2, 0], [0, 200, 200, 6, 0]]

    def test_samples():
        def sample(kind, name):
            return read(kind, (INPUTS / f"{name}.csv").read_bytes())

        for name in "microsiemens", "suffix-units", "minimal":
            run = sample("cell", f"cell-{name}")
            assert (run.values, run.said) == (PLAIN, [])
        assert "siemens (S)" in sample("cell", "cell-siemens").said[0]
        assert sample("cell", "cell-unit-column").values == [
            [0, 10, 10, 0.5, 0], [0, 90, 90, 2, 0]]
        assert "level num" in sample("cell", "cell-target-is-level").said[0]
        costs = sample("cost", "cost-unit-column").values
        assert (costs["adc_pj"], costs["read_ns"]) == (0.5, 40)
        values, notices = reals_of(INPUTS / "matrix-units-row.csv")
        assert (values.shape, len(notices)) == ((2, 3), 2)
        assert [[round(value, 2) for value in row[:3]]
                for row in sample("readings", "readings").values] == [
            [0, 10.17, 10.17], [0, 203.33, 203.33],
            [3600, 10.17, 9.67], [3600, 203.33, 161.67]]
