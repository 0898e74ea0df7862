# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Accuracy and cost over devices, modes, ages and seeds."""
from __future__ import annotations

import itertools
import os
import warnings
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, fields
from typing import Any, Callable, Dict, Iterable, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.utils.data import DataLoader, Dataset

from .._cost import Table, _read_table
from .._device import Device
from .._errors import Error, refusal
from .._network import Usage
from ._calls import NOTHING_RAN
from ._convert import check_age, convert_with, release
from ._devices import Source, Targets, simulated, sources, spec_of, with_option
from ._plan import UNLESS_PLANNED, read_plan
from ._progress import progress_bar
from ._report import report
from ._settings import Settings
from ._state import states
from ._study import batches_of
from ._warnings import clipping, cramped, on_the_cpu, trouble
from ._workers import check_executor, for_workers, one_thread, run_all

Row = Dict[str, Any]
Score = Callable[[Any, Tensor], Tensor]

# Settings that may follow from a row's device, and so differ between rows.
_OUTCOMES = "cell_levels", "adc_bits"


def _span(choices: Iterable[tuple[int, ...]]) -> str:
    """The range that the layers' choices cover, as "8" or "4 to 6"."""
    values = sorted(itertools.chain(*choices))
    return " to ".join(map(str, dict.fromkeys(values[:1] + values[-1:])))


def _top_1(outputs: Tensor, labels: Tensor) -> Tensor:
    guesses = outputs.argmax(1)
    if guesses.shape != labels.shape:
        raise refusal(f"outputs of shape {tuple(outputs.shape)} and labels of "
                      f"shape {tuple(labels.shape)} are not scores and "
                      "classes; pass a score function")
    return guesses == labels


@dataclass(frozen=True)
class _Trial:
    """All that a worker needs, but for the point."""

    model: nn.Module
    batches: list[tuple[Tensor, Tensor]]
    score: Score
    table: Table
    options: Mapping[str, Any]

    def _accuracy(self, net: nn.Module) -> float:
        total, count = 0.0, 0
        for inputs, labels in self.batches:
            scores = torch.as_tensor(self.score(net(inputs), labels))
            total += scores.double().sum().item()
            count += scores.numel()
        return total / count

    def run(self, devices: Sequence[Source], mode: str, age: int) -> Row:
        row: Row = dict.fromkeys(
            ["accuracy", "share", *(member.name for member in fields(Usage)),
             *_OUTCOMES, "error"])
        net = None
        try:
            with one_thread(), torch.no_grad():
                # A worker's warnings would be lost; sweep() reads the rows.
                net = convert_with(self.model, devices, mode=mode, age=age,
                                   **self.options).eval()
                accuracy = self._accuracy(net)
            found = report(net, table=self.table)
            if not found.share:
                raise refusal(NOTHING_RAN)
            row.update(
                asdict(found.total), accuracy=accuracy, share=found.share,
                **{name: _span(getattr(layer, name) for layer
                               in found.layers.values())
                   for name in _OUTCOMES},
                _digital=found.digital,
                _cramped=[name for name, layer in found.layers.items()
                          if layer.cramped])
        except Error as error:
            row["error"] = str(error)
        finally:
            if net is not None:
                release(net)
        return row


def _batches(data: Any, size: int) -> list[tuple[Tensor, Tensor]]:
    if size < 1:
        raise refusal(f"batch_size={size} is not positive")
    if isinstance(data, Dataset):
        data = DataLoader(data, size)
    elif (isinstance(data, (tuple, list)) and len(data) == 2
          and isinstance(data[0], (Tensor, np.ndarray))):
        inputs, labels = map(torch.as_tensor, data)
        if len(inputs) != len(labels):
            raise refusal(f"{len(inputs)} inputs have {len(labels)} labels")
        data = zip(torch.split(inputs, size), torch.split(labels, size))
    # A view would be pickled with all of the tensor that it is part of.
    batches = [(torch.as_tensor(inputs).detach().clone(),
                torch.as_tensor(labels).detach().clone())
               for inputs, labels in data if len(labels)]
    if not batches:
        raise refusal("the data has no sample")
    return batches


def _seeded(devices: list[Source], seed: int | None) -> list[Source]:
    """Each card of a point gets faults of its own."""
    return [with_option(device, "seed", seed + (index << 32))
            if seed is not None and isinstance(device, str)
            and simulated(device) else device
            for index, device in enumerate(devices)]


def _warn(rows: list[Row], digital: list[str]) -> None:
    """Say what the runs would have, and take their notes out of the rows."""
    digital = [*digital, *(name for row in rows
                           for name in row.pop("_digital", ()))]
    tight = [name for row in rows for name in row.pop("_cramped", ())]
    if digital:
        warnings.warn(on_the_cpu([*dict.fromkeys(digital)]), stacklevel=3)
    if tight:
        warnings.warn(cramped([*dict.fromkeys(tight)]), stacklevel=3)
    errors = [row for row in rows if row["error"]]
    if errors:
        first = errors[0]
        warnings.warn(f"{len(errors)} of {len(rows)} runs have no accuracy; "
                      f"the first is {first['mode']} on {first['device']}: "
                      f"{first['error']}", RuntimeWarning, stacklevel=3)
    for counter in "assisted", "failed":
        row = next((row for row in rows if row[counter]), None)
        if row:
            warnings.warn(trouble(row["device"], row[counter],
                                  counter == "assisted"), stacklevel=3)
    row = next((row for row in rows
                if row["clipped"] and row["mode"] != "exact"), None)
    if row:
        warnings.warn(clipping(row["device"], row["clipped"]), stacklevel=3)


def sweep(model: nn.Module, data: Any, devices: Targets | Iterable[Targets],
          modes: str | Iterable[str] = UNLESS_PLANNED,
          seeds: Iterable[int] | None = None, *,
          ages: Iterable[int] | None = None,
          executor: Executor | None = None, progress: bool = True,
          batch_size: int = 100, score: Score = _top_1, table: Table = None,
          **options: Any) -> list[Row]:
    """Run a model in eval mode for each device, mode, age and seed, in order.

    data is (inputs, labels), a Dataset, or batches such as a DataLoader's.
    Each of devices is what convert() takes, and options go to it too. seeds
    replace the seed of each sim: spec, and on other devices repeat the run.
    ages are in seconds. accuracy is the mean of all that score(outputs,
    labels) returns.

    Each row is a dict, ready for pandas.DataFrame(rows): device, mode, age,
    seed, samples, accuracy, share, the members of Usage, cell_levels,
    adc_bits, and error. A run that ends in a dpe.Error has its message there,
    and None for its figures.
    """
    if devices is None or isinstance(devices, (str, os.PathLike, Device)):
        devices = [devices]
    cards_of = [*map(sources, devices)]
    if "age" in options and ages is not None:
        raise refusal("give age= or ages=, not both")
    if isinstance(modes, str):
        modes = [read_plan(options.get("plan"), modes)[0]]
    grid = list(itertools.product(
        cards_of, modes,
        [check_age(age, itertools.chain(*cards_of)) for age in (
            [options.pop("age", None)] if ages is None else ages)],
        [None] if seeds is None else seeds))
    check_executor(executor)
    # Each run calibrates, so a generator must not be used up by the first.
    if options.get("calibration") is not None:
        options["calibration"] = batches_of(options["calibration"])

    # Mistakes are raised now, and not recorded for every run.
    trial = _Trial(model, _batches(data, batch_size), score, table, options)
    for cards, mode, _, seed in grid:
        Settings(mode)
        for card in _seeded(cards, seed):
            if isinstance(card, str) and simulated(card):
                Device(with_option(card, "tiles", 1)).close()
    _read_table(table)
    with torch.no_grad():
        net = convert_with(model, None, mode="reference", **options).eval()
        inputs, labels = trial.batches[0]
        score(net(inputs), labels)
    found = report(net)
    if not found.share:
        raise refusal("no product of this model would run on the array, so "
                      "every row would have the CPU's accuracy"
                      + (f"; {on_the_cpu(found.digital)}"
                         if found.digital else ""))

    # No device, age or seed changes the reference, so one run serves for all.
    keys = [-1 if point[1] == "reference" else index
            for index, point in enumerate(grid)]
    points = {key: (for_workers(_seeded(cards, seed), executor), mode, age)
              for key, (cards, mode, age, seed) in zip(keys, grid)}
    with one_thread(), progress_bar(progress, len(points), desc="sweep",
                                    unit="run") as done:
        results = dict(zip(points, run_all(trial.run, list(points.values()),
                                           executor, done)))
    samples = sum(len(labels) for _, labels in trial.batches)
    rows = [{"device": " ".join(map(spec_of, cards)), "mode": mode, "age": age,
             "seed": seed, "samples": samples, **results[key]}
            for key, (cards, mode, age, seed) in zip(keys, grid)]
    _warn(rows, found.digital)
    for pool in {state.pool for state in states(net).values()}:
        if "rounding" in pool.warnings:
            warnings.warn(pool.warnings["rounding"], stacklevel=2)
    return rows
