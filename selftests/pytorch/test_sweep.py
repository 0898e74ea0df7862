# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""sweep(): its rows, and the same rows from any executor."""
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas
import pytest
import torch
from distributed import Client, LocalCluster
from torch.utils.data import DataLoader, TensorDataset
from torch_rig import small_cnn

import dpe
import dpe.torch
from dpe.torch import MODES, convert, report

DEVICES = ["sim:cell=pcm", ["sim:program-sigma=0.02,tiles=7"] * 2]


@pytest.fixture(scope="module")
def task():
    torch.manual_seed(1)
    model, x = small_cnn(), torch.randn(30, 3, 8, 8)
    model[5].bias.data.zero_()
    return model, (x, model(x).argmax(1))


def sweep(*args, **options):
    return dpe.torch.sweep(*args, **{"progress": False, **options})


@pytest.fixture(scope="module")
def serial(task):
    return sweep(*task, DEVICES, MODES, [1, 2], batch_size=16)


def test_rows_are_in_order_and_suit_pandas(serial):
    frame = pandas.DataFrame(serial)
    assert list(frame["mode"][:8]) == [mode for mode in MODES for _ in "12"]
    assert list(frame.seed) == [1, 2] * 8 and set(frame.samples) == {30}
    assert list(frame.device[::8]) == [DEVICES[0], " ".join(DEVICES[1])]
    assert frame.error.isna().all() and frame.reads.dtype.kind == "i"
    by_mode = frame.groupby("mode")
    accuracy, energy = by_mode.accuracy.mean(), by_mode.energy_j.min()
    assert accuracy.exact == accuracy.reference > max(accuracy.analog, 0.9)
    assert energy.reference == 0 < energy.unprotected < energy.exact


def test_a_row_is_what_convert_and_report_give(task, serial):
    model, (x, labels) = task
    net = convert(model, "sim:cell=pcm,seed=2", mode="analog")
    right = torch.cat([net(part).argmax(1) for part in x.split(16)]) == labels
    assert serial[7] == {
        "device": "sim:cell=pcm", "mode": "analog", "seed": 2, "samples": 30,
        "age": 0, "share": 1.0, "cell_levels": "128", "adc_bits": "8",
        "accuracy": right.sum().item() / 30, **vars(report(net).total),
        "error": None}
    assert serial[0]["reads"] != serial[1]["reads"]


def test_dask_gives_the_same_rows(task, serial, tmp_path):
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1",
                      dashboard_address=None, local_directory=tmp_path
                      ) as cluster, Client(cluster) as client:
        rows = sweep(*task, DEVICES, MODES, [1, 2], batch_size=16,
                     executor=client.get_executor())
        counts = client.run(
            lambda dask_worker: dask_worker.state.executed_count)
        with pytest.raises(TypeError, match=r"pass client.get_executor\(\)"):
            sweep(*task, DEVICES, executor=client)
    assert rows == serial
    assert len(counts) == 2 and all(counts.values())


@pytest.mark.parametrize("make", [
    lambda: ThreadPoolExecutor(2),
    lambda: ProcessPoolExecutor(2, multiprocessing.get_context("fork"))])
def test_other_executors_give_the_same_rows(task, serial, make):
    torch.set_num_threads(2)
    try:
        task[0](task[1][0])
        with make() as executor:
            assert serial == sweep(*task, DEVICES, MODES, [1, 2],
                                   batch_size=16, executor=executor)
        assert torch.get_num_threads() == 2
    finally:
        torch.set_num_threads(1)


def test_every_form_of_data(task):
    model, (x, labels) = task
    dataset = TensorDataset(x, labels)
    rows = [sweep(model, data, "sim:", batch_size=15) for data in (
        (x, labels), (x.numpy(), labels.numpy()), dataset,
        DataLoader(dataset, 15), list(DataLoader(dataset, 15)),
        iter(DataLoader(dataset, 15)))]
    assert all(row == rows[0] for row in rows) and rows[0][0]["seed"] is None


def test_options_and_a_score_of_ones_own(task):
    model, (x, _) = task
    errors = [sweep(model, (x, model(x)), "sim:", weight_bits=bits,
                    score=lambda y, target: (y - target).abs())[0]["accuracy"]
              for bits in (3, 8)]
    assert errors[0] > 10 * errors[1] > 0


def test_runs_that_fail_are_rows_and_leave_no_tile_held(task):
    hopeless = dpe.open("sim:hamming-errors=20")
    with pytest.warns(RuntimeWarning, match="2 of 3 runs have no accuracy"):
        rows = sweep(*task, [hopeless, "sim:tiles=2", "sim:"], batch_size=1)
    assert "vectors failed" in rows[0]["error"]
    assert "needs 8 tiles" in rows[1]["error"]
    assert [row["accuracy"] is None for row in rows] == [True, True, False]
    assert list(rows[0]) == list(rows[2]) and not hopeless.info.matrices


def test_each_warning_comes_once(task):
    with pytest.warns(Warning) as caught:
        rows = sweep(*task, "sim:stuck-low=1", seeds=[1, 2], exclude="0")
    assert [w.category for w in caught] == [dpe.torch.DigitalWarning,
                                            dpe.AssistedWarning]
    assert all(row["assisted"] for row in rows)


@pytest.mark.parametrize("options, message", [
    ({"devices": ["sim:", "sim:cell=cheese"]}, "cheese"),
    ({"modes": ["exact", "quick"]}, "mode='quick'"),
    ({"exclude": "*"}, "no product of this model would run on the array"),
    ({"ages": [-1]}, "age=-1"),
    ({"seeds": [-1]}, "seed"), ({"exclude": "fc"}, "no module"),
    ({"table": {"gold_pj": 1}}, "gold_pj"), ({"data": []}, "no sample"),
    ({"data": (torch.ones(3, 3, 8, 8), torch.ones(2))}, "3 inputs have 2"),
    ({"data": (torch.ones(3, 3, 8, 8), torch.ones(3, 1))}, "score function")])
def test_mistakes_are_raised_before_any_run(task, options, message):
    with pytest.raises(dpe.Error, match=message):
        sweep(**{"model": task[0], "data": task[1], "devices": "sim:",
                 **options})


def test_the_progress_bar(task, capsys, monkeypatch):
    dpe.torch.sweep(*task, "sim:", seeds=range(3))
    assert "3/3" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.warns(UserWarning, match="needs tqdm"):
        assert dpe.torch.sweep(*task, "sim:")[0]["reads"]


def test_workers_get_one_thread_each(task, monkeypatch):
    opened, open_device = [], dpe.Device.__init__

    def record(device, spec):
        opened.append(spec)
        open_device(device, spec)

    monkeypatch.setattr(dpe.Device, "__init__", record)
    with ThreadPoolExecutor(1) as pool:
        rows = sweep(*task, ["sim:seed=5", "sim:seed=6,threads=3"],
                     executor=pool)
    assert [row["device"] for row in rows] == ["sim:seed=5",
                                               "sim:seed=6,threads=3"]
    assert any("seed=5,threads=1" in spec for spec in opened)
    assert not any("threads=3,threads=1" in spec for spec in opened)
