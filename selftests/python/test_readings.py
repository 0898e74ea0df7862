# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Raw readings become a cell, by dpectl and from Python alike."""
import re
import subprocess
from pathlib import Path
from xml.etree.ElementTree import parse

import dpe
import numpy as np
import pandas as pd
import pytest
from tables import FIGURES, dpectl, read, refusal

pytestmark = pytest.mark.filterwarnings("error")
SMALL = "level,conductance\n0,9\n0,11\n1,38\n1,42\n"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wafer(count=1200):
    """Resistances in no order, whose spread is even and so has no tails."""
    random = np.random.default_rng(1)
    level = random.integers(0, 4, count)
    hours = random.choice([0.5, 24], count)
    siemens = (90 - 25 * level) * hours ** -0.02 + random.uniform(-4, 4, count)
    return pd.DataFrame({"Age (h)": hours, "level": level,
                         "resistance_kOhm": 1000 / siemens})


def test_the_fit_is_that_of_the_conductances():
    frame = wafer()
    groups = (1000 / frame.resistance_kOhm).groupby(
        [frame["Age (h)"] * 3600, frame.level])
    means, sigmas = groups.mean(), groups.std()
    expected = sorted([age, means[1800, level], means[age, level],
                       sigmas[age, level], 0] for age, level in means.index)
    run = read("readings", frame.to_csv())
    np.testing.assert_allclose(run.values, expected, rtol=1e-13)
    assert (run.json["readings"], run.json["outliers"]) == (len(frame), 0)


def test_python_gives_dpectls_table_and_it_is_a_cell():
    frame = wafer()
    frame.to_csv("r.csv", index=False)
    printed = dpectl("cells", "--from-readings", "r.csv")
    assert printed.said == ["dpectl: r.csv: 0 of 1200 readings lie over 4 "
                            "deviations from the mean"]
    units = frame.set_axis(pd.MultiIndex.from_tuples([
        ("age", "h"), ("level", "Unnamed: 1_level_1"), ("resistance", "kΩ")]),
        axis=1)
    timed = frame.drop(columns="Age (h)").assign(
        age=pd.to_timedelta(frame["Age (h)"], "h"))
    worded = frame.assign(level="#L" + frame.level.astype(str), note="a\n,b")
    for readings in (frame, Path("r.csv"), frame.set_index("level"), units,
                     timed, worded[["level", "note", *frame.columns[::2]]],
                     frame.to_dict("list"), frame.to_records(index=False),
                     frame.convert_dtypes()):
        fit = dpe.cell_from_readings(readings)
        fit.save("cell.csv")
        assert Path("cell.csv").read_bytes() == printed.out
    assert list(pd.DataFrame(fit.table)) == [*FIGURES, "readings", "outliers"]
    w = dpe.open("sim:cell=cell.csv").upload([[1, -2], [3, 4]])
    assert (np.array([5, 6]) @ w).tolist() == [23, 14]


@pytest.mark.parametrize("text, targets", [
    (SMALL, [10, 40]),
    ("level,conductance\nLRS,38\nHRS,9\nLRS,42\nHRS,11\n", [10, 40]),
    ("level,conductance\n0,9\n0.0,11\n1.0,38\n1,42\n", [10, 40]),
    ("target,conductance\n12,9\n12,11\n35,38\n35,42\n", [12, 35]),
    ("level,target,conductance\na,12,9\nb,12,11\nc,35,38\nd,35,42", [12, 35]),
    ("target (kOhm),conductance\n80,9\n80,11\n25,38\n25,42\n", [12.5, 40]),
    ("level,resistance,conductance\n0,1,9\n0,1,11\n1,1,38\n1,1,42", [10, 40]),
    ("level,conductance\n-,mS\n0,.009\n0,.011\n1,.038\n1,.042\n", [10, 40]),
])
def test_levels_and_targets(text, targets):
    np.testing.assert_allclose(read("readings", text).values, [
        [0, targets[0], 10, 2 ** 0.5, 0], [0, targets[1], 40, 8 ** 0.5, 0]])


def test_a_level_that_is_off_may_read_below_zero():
    run = read("readings", SMALL.replace("9", "-3").replace("11", "1"))
    assert run.values[0][:3] == [0, 0, -1]


def test_ohms_are_the_default_and_kiloohms_are_doubted():
    text = "level,resistance\n0,50{0}\n0,50{0}\n1,8{0}\n1,8{0}\n"
    for ending in "000", "k", " kOhm":
        run = read("readings", text.format(ending))
        assert ([row[1] for row in run.values], run.said) == ([20, 125], [])
    assert "far above" in read("readings", text.format("")).said[0]


def with_outliers():
    frame = wafer()
    frame.loc[[7, 500], ["level", "Age (h)"]] = [[0, 24], [3, 24]]
    frame.loc[[7, 500], "resistance_kOhm"] = 1000 / 70, 1000 / 80
    return frame


def test_outliers_are_counted():
    frame = with_outliers()
    run = read("readings", frame.to_csv(index=False))
    assert [row["outliers"] for row in run.json["table"]] == [
        0, 0, 0, 0, 1, 0, 0, 1]
    assert run.json["expected_outliers"] == 0.076
    assert len(run.said) == 1 and re.search(
        "2 of 1200 readings lie over 4 deviations .* line 502 ", run.said[0])
    with pytest.warns(dpe.DataWarning, match="^readings: 2 of .* row 500 "):
        fit = dpe.cell_from_readings(frame)
    assert (fit.readings, fit.outliers) == (1200, 2)
    assert fit.expected_outliers == pytest.approx(0.076, abs=1e-4)


def histograms(text):
    """For each level at each age, the x of its columns and of its curve."""
    Path("r.csv").write_text(text)
    run = dpectl("cells", "--from-readings", "r.csv", "--plot", "fit.svg")
    assert run.out.startswith(b"age,")
    assert not re.search(r"nan|inf", Path("fit.svg").read_text())
    paths = list(parse("fit.svg").getroot())
    return [[[float(x) for x in re.findall(r"[ML]([\d.]+)", path.get("d"))]
             for path in paths if path.get(key)]
            for key in ("stroke-opacity", "stroke-dasharray")]


def test_the_plot_has_the_readings_under_the_fit():
    columns, curves = histograms(with_outliers().to_csv(index=False))
    assert len(columns) == 8
    for xs, curve in zip(columns[:4], curves):
        assert min(curve) <= min(xs) < max(xs) <= max(curve)
    assert max(columns[4]) > max(curves[4]) + 100


def test_the_plot_of_many_or_of_equal_readings():
    many = "age,level,conductance\n" + "".join(
        f"{age},{level},{level + 10}\n" * 2
        for age in range(9) for level in range(40))
    assert [len(xs) for xs in histograms(many)[0]] == [1] * 6 * 16
    assert "6 of 9 ages and 16 of 40" in Path("fit.svg").read_text()
    assert len(histograms("target,conductance\n" + "4,5\n6,5\n" * 2)[0]) == 2


@pytest.mark.parametrize("text, message", [
    ("0,9\n0,11\n", "no line has the header level or target, conductance or"),
    ("level,current\n0,9\n", "line 1: the column conductance is missing"),
    ("level,resistance_V\n0,9\n", "line 1: 'V' is no unit for resistance"),
    ("level,conductance\n", "no readings follow"),
    (SMALL + "2,50\n", "line 6: no other reading has its level and its age"),
    (SMALL + ",50\n", "line 6: level has no value"),
    (SMALL + "1,\n", "line 6: conductance has no value"),
    (SMALL + "2,1e308\n2,-1e308\n", "line 6: the readings of its level are"),
    (SMALL + "2,10\n2,10\n", "line 6: the target 10 at age 0 is on line 2"),
    ("level,conductance\n0,9\n0,11\n", "line 2: a range takes at least two"),
    ("level,resistance\n0,0\n", "line 2: resistance '0' is no resistance"),
    ("level,resistance\n0,-5\n", "line 2: resistance '-5' is no resistance"),
    ("age,level,conductance\n" + "0,0,1\n0,1,5\n9,2,7\n" * 2,
     "line 4: its level has no readings at the first age"),
    ("age,level,conductance\n" + "0,0,1\n0,1,5\n9,0,1\n" * 2,
     "line 4: a gap in the grid; age 9 lacks the target 5"),
])
def test_bad_readings_get_their_cause(text, message):
    assert message in refusal("readings", text)


def test_a_frames_fault_has_its_row():
    frame = wafer(50)
    frame.loc[30, "resistance_kOhm"] = np.nan
    with pytest.raises(ValueError, match="^readings: row 30: resistance 'nan"):
        dpe.cell_from_readings(frame)
    frame = wafer(50).astype({"level": float})
    frame.loc[[3, 4], "level"] = np.nan
    for holed in frame, frame.convert_dtypes(), frame.astype(object):
        with pytest.raises(ValueError, match="row 3: level"):
            dpe.cell_from_readings(holed)
    for readings in [1, 2], {}, {"level": [0], "conductance": [1, 2]}:
        with pytest.raises(dpe.ArgumentError, match="columns"):
            dpe.cell_from_readings(readings)
    with pytest.raises(dpe.Error, match="absent.csv: No such file"):
        dpe.cell_from_readings("absent.csv")


def test_limits():
    # Had any of it been read, its NULs would have been the cause.
    with open("huge.csv", "wb") as file:
        file.truncate((256 << 20) + 1)
    assert dpectl("cells", "--from-readings", "huge.csv").said == [
        "dpectl: huge.csv: it may have at most 256 MiB"]
    assert "at most 10000000 lines" in refusal("readings", "\n" * 10_000_001)
    assert "line 65538: there are over 65536 pairs" in refusal(
        "readings", "age,level,conductance\n" + "".join(
            f"{age},0,1\n" for age in range(65537)))


def test_standard_input_and_usage():
    run = subprocess.run(["dpectl", "cells", "--from-readings", "-"],
                         input=SMALL, text=True, capture_output=True)
    assert run.stdout.splitlines()[1].startswith("0,10,10,1.414")
    assert dpectl("cells", "pcm", "--from-readings", "r.csv").status == 2
    assert "--from-readings" in refusal("cell", SMALL)
