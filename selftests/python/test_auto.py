# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""code="auto", the ADC's setting, and the causes given for failures."""
import subprocess
import warnings

import dpe
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")
RANDOM = np.random.default_rng(1)
W = RANDOM.integers(-128, 128, (256, 48))
X = RANDOM.integers(0, 256, (300, 256)) * (RANDOM.random((300, 256)) < 0.5)


def run(options, **upload):
    """The matrix, after an exact product by the array alone."""
    matrix = dpe.open("sim:threads=1," + options).upload(W, **upload)
    assert (matrix.multiply(X, strict=True) == X @ W).all()
    return matrix


def auto(options, **upload):
    return run(options, code="auto", inputs=X, **upload)


def energy(matrix, table=None):
    return matrix.report.cost(table).energy_j


def setting(matrix):
    info = matrix.info
    return dict(code=matrix.code, cell_levels=info.cell_levels,
                adc_bits=info.adc_bits, adc_step=info.adc_step)


@pytest.mark.parametrize("cell, saving", [
    ("pcm", 2.5), ("rram-wan", 2), ("rram-cmo", 1.5), ("sonos", 2)])
def test_it_saves_energy_on_measured_cells(cell, saving):
    assert energy(run(f"cell={cell}")) > saving * energy(auto(f"cell={cell}"))


def test_it_knows_no_kind_of_cell(tmp_path):
    table = tmp_path / "mine.csv"
    table.write_bytes(subprocess.check_output(["dpectl", "cells", "pcm"]))
    assert setting(auto(f"cell={table}")) == setting(auto("cell=pcm"))


def test_each_goal_wins_by_its_own_measure():
    thrifty = auto("cell=rram-wan")
    brief = auto("cell=rram-wan", optimize="reads")
    assert energy(thrifty) < energy(brief)
    assert brief.report.reads < thrifty.report.reads


def test_it_goes_by_the_users_figures():
    table = {"adc_pj": 0.001, "registers_pj": 10000}
    ours, usual = auto("cell=rram-wan", table=table), auto("cell=rram-wan")
    # It chooses for the long run, when recovery has learnt what to check.
    assert (X @ ours == X @ usual).all()
    assert energy(ours, table) < 0.9 * energy(usual, table)


def test_trials_count_towards_the_upload():
    device = dpe.open("sim:cell=pcm")
    chosen = device.upload(W, code="auto")
    for name in "cell_writes", "conversions":
        assert getattr(chosen.counters, name) == getattr(device.counters, name)
    assert not chosen.counters.vectors
    assert device.info.free_tiles == device.info.tiles - chosen.info.blocks
    named = device.upload(W, **setting(chosen))
    assert chosen.cost().upload_energy_j > 2 * named.cost().upload_energy_j


@pytest.mark.parametrize("given", [
    {"cell_levels": 4}, {"adc_bits": 7}, {"adc_step": 0.75}])
def test_what_is_given_stays(given):
    assert given.items() <= setting(auto("cell=rram-wan", **given)).items()


def test_a_fixed_adc_leaves_the_code_and_the_levels():
    matrix = auto("cell=sonos,adc-ranging=off")
    assert (matrix.info.adc_bits, matrix.info.adc_step) == (9, 1)
    assert energy(matrix) < energy(run("cell=sonos"))


@pytest.mark.parametrize("options", ["l1-errors=2", "hamming-errors=2"])
def test_errors_in_every_read_get_a_code_that_corrects_them(options):
    assert auto(options).report.corrected == len(X)


def test_it_takes_a_layout_that_fits():
    assert auto("cell=sonos").info.blocks > 4
    assert auto("cell=sonos,tiles=4").info.blocks == 4
    device = dpe.open("sim:tiles=3")
    with pytest.raises(dpe.NoSpaceError):
        device.upload(W, code="auto")
    assert device.info.free_tiles == 3


@pytest.mark.parametrize("weights", [[[0]], [[1, -1]], [[-32768], [32767]]])
def test_tiny_matrices_and_blank_inputs(weights):
    matrix = dpe.open("sim:cell=pcm").upload(
        weights, code="auto", inputs=np.zeros((2, len(weights)), int))
    x = np.arange(3, 3 + len(weights))
    assert (x @ matrix == x @ weights).all()


@pytest.mark.parametrize("options, words", [
    (dict(optimize="reads"), "needs code='auto'"),
    (dict(code="auto", optimize="speed"), "not 'energy' or 'reads'"),
    (dict(code="auto", inputs=X[:, :9]), "shapes do not match"),
    (dict(code="auto", encoded=True), "has its code already"),
    (dict(adc_bits=0), "adc_bits"), (dict(adc_step="wide"), "adc_step"),
    (dict(adc_step=float("nan")), "adc_step")])
def test_mistakes(options, words):
    with pytest.raises(dpe.ArgumentError, match=words):
        dpe.open("sim:").upload(W, **options)


def test_an_unchecked_product_warns_of_clipping_once():
    matrix = run("", code="none", adc_bits=5)
    assert (matrix.report.adc_bits, matrix.report.clipped) == (5, 0)
    with pytest.warns(dpe.ClippedWarning, match="5 bits"):
        matrix.multiply(X, recover=False, verify=False)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        matrix.multiply(X, recover=False, verify=False)
    assert matrix.report.clipped


def test_raw_samples():
    matrix = dpe.open("sim:").upload([[1, 3], [2, 3]], code="none",
                                     adc_bits=3, adc_step=0.5)
    assert matrix.read_samples([[1, 0], [1, 1]]).tolist() == [[2, 6], [6, 7]]
    for inputs in [1, 2], [1]:
        with pytest.raises(dpe.ArgumentError):
            matrix.read_samples(inputs)


@pytest.mark.parametrize("options, cause, remedy", [
    ("cell=rram-milo,wire-ohms=1", "wires.*rows=64,cols=64",
     ("rows=64,cols=64", {})),
    ("l1-errors=3", "a stronger code", ("", {"code": "auto"}))])
def test_the_remedy_for_a_failure_works(options, cause, remedy):
    with pytest.raises(dpe.FailedVectorsError, match=f"Likely.*{cause}"):
        dpe.open(f"sim:{options}").upload(W).multiply(X[:20])
    run(f"{options},{remedy[0]}".rstrip(","), **remedy[1])
