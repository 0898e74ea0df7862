# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Finding the plan that meets an error for the least energy."""
from __future__ import annotations

import math
from concurrent.futures import Executor
from functools import partial
from numbers import Real
from statistics import mean
from typing import Any, Callable, Iterable, NamedTuple, Sequence, overload

import torch
from torch import nn

from .._cost import Table, _read_table
from .._device import Device, DeviceInfo
from .._errors import refusal
from ._allocation import Choice, Knob, Layer, allocate
from ._calibration import calibrate, channel_scales
from ._convert import check_age, convert_with, release
from ._devices import Source, Targets, lacks, simulated, sources, with_option
from ._plan import VERSION, Plan
from ._progress import progress_bar
from ._selection import ByName, Pattern, PerLayer, patterns
from ._settings import Settings
from ._state import qualified
from ._study import Specimen, Study, batches_of, outputs_of
from ._trials import Bench, Options, floats_in
from ._warnings import RoundingWarning, warn
from ._workers import check_executor, for_workers, one_thread, run_all

Judge = Callable[[Any, Any], Any]

# Plans that are run whole, for one error.
_ATTEMPTS = 10
# An error that comes this near to its limit leaves no energy to save.
_NEAR = 0.96
# Room for other samples than these, in standard errors of the squared error.
_MARGIN = 3


class _Verdict(NamedTuple):
    """bound is the error with its margin."""

    choices: list[Choice]
    error: float
    bound: float


def _relative_l2(outputs: list[Any], floats: list[Any]) -> tuple[float, float]:
    pairs = list(zip(floats_in(outputs), floats_in(floats)))
    if any(result.shape != wanted.shape for result, wanted in pairs):
        return math.inf, math.inf
    missed, whole = torch.cat([
        torch.stack([result - wanted, wanted]).double().square().reshape(
            2, *wanted.shape[:1] or [1], -1).sum(2)
        for result, wanted in pairs if wanted.numel()], 1)
    total = max(float(whole.sum()), 1e-300)
    square = float(missed.sum()) / total
    spread = float((missed - square * whole).square().sum().sqrt()) / total
    return math.sqrt(square), math.sqrt(square + _MARGIN * spread)


def _info(source: Source, analog: bool) -> DeviceInfo:
    """As analog mode would open it: with all the levels that it can use."""
    if not isinstance(source, str):
        return source.info
    if analog and lacks(source, "levels"):
        source = with_option(source, "levels", 128)
    with Device(with_option(source, "tiles", 1) if simulated(source)
                else source) as device:
        return device.info


def _layer(settings: Settings, given: Options, info: DeviceInfo,
           bits: int) -> Layer:
    """What the user has given is no knob's to change."""
    def knob(option: str, values: range, start: int, ladders: list[str],
             **alone: Any) -> Knob:
        if option in given:
            values = range(given[option], given[option] + 1)
        return Knob(option, values, min(max(start, values[0]), values[-1]),
                    [name for name in ladders if name not in given], alone)

    if settings.weight_scales:
        given = {"weight_bits": settings.weight_bits, "weight_clip": 1,
                 **given}
    inputs = knob("input_bits", range(2, 17), bits, ["input_clip"],
                  mode="reference", weight_bits=16, weight_clip=1)
    if not settings.analog:
        return Layer({"rounding": "feedback", "code": "auto", **given}, [
            knob("weight_bits", range(2, 17), bits, ["weight_clip"],
                 mode="reference", input_bits=16, input_clip=1), inputs])
    # A pair of cells costs the same whatever it holds, but its ADC does not.
    most = info.adc_bits
    return Layer({"rounding": "feedback",
                  "weight_bits": min(info.levels.bit_length(), 8), **given}, [
        knob("adc_bits", range(min(3, most) if info.adc_ranging else most,
                               most + 1), bits + 2,
             ["weight_clip"] + ["adc_range"] * info.adc_ranging,
             input_bits=8, input_clip=1), inputs])


class _Tuner:
    """Its trials serve for any number of errors."""

    def __init__(self, model: nn.Module, study: Study, named: Options,
                 bench: Callable[..., Bench], judge: Judge | None,
                 executor: Executor | None,
                 done: Callable[[int], object]) -> None:
        self._model, self._study, self._named = model, study, named
        self._judge, self._executor, self._done = judge, executor, done
        self._floats, self._specimens = study.specimens()
        if not self._specimens:
            raise refusal("no product of this model would run on the array")
        if not any(each.numel() for each in floats_in(self._floats)):
            raise refusal("the model's outputs hold no tensor of floats, so "
                          "they have no error to measure")
        self._bench = bench(study, floats_in(self._floats))
        self._mode = next(iter(study.layers.values())).settings.mode
        self._layers: dict[str, Layer] = {}

    def start(self, bits: int) -> None:
        info = _info(self._bench.devices[0], self._mode == "analog")
        for name, specimens in self._specimens.items():
            settings = self._study.layers[name].settings
            given = {option: getattr(settings, option) for option
                     in (*self._named, *self._study.given[name])
                     if getattr(settings, option) is not None}
            scales = channel_scales(specimens, settings)
            if scales:
                given.setdefault("channel_scales", scales)
            self._layers[name] = _layer(settings, given, info, bits)
        self._try_around([layer.start for layer in self._layers.values()])

    def _specimen(self, layer: str) -> Specimen:
        """Its busiest weight stands for all."""
        specimens = self._specimens[layer].values()
        most = max(specimens, key=lambda each: each.multiply_adds)
        return Specimen(most.operands, most.peaks,
                        sum(each.multiply_adds for each in specimens))

    def _try_around(self, choices: list[Choice]) -> bool:
        """Return whether anything was left to try."""
        untried = {name: asks for (name, layer), choice
                   in zip(self._layers.items(), choices)
                   if (asks := list(layer.untried(choice)))}
        answers = run_all(self._bench.answer, [
            (name, self._specimen(name), [ask for *_, ask in asks])
            for name, asks in untried.items()], self._executor, self._done)
        for asks, outcomes in zip(untried.values(), answers):
            for (knob, bits, _), outcome in zip(asks, outcomes):
                knob.tried[bits] = outcome
        return bool(untried)

    def _plan(self, choices: list[Choice]) -> Plan:
        return {"version": VERSION, "mode": self._mode,
                "exclude": [qualified(name, weight) for name, layer
                            in self._study.layers.items()
                            for weight in sorted(layer.excluded)],
                "layers": {name: layer.options(choice) for (name, layer),
                           choice in zip(self._layers.items(), choices)}}

    def _verdict(self, choices: list[Choice]) -> _Verdict:
        net = convert_with(
            self._model, self._bench.devices, age=self._bench.age,
            mode="analog" if self._mode == "analog" else "reference",
            plan=self._plan(choices)).eval()
        try:
            outputs = outputs_of(net, self._study.batches)
        finally:
            release(net)
        self._done(1)
        if self._judge is None:
            return _Verdict(choices, *_relative_l2(outputs, self._floats))
        error = mean(map(float, map(self._judge, outputs, self._floats)))
        if math.isnan(error):
            raise refusal("the function given as error= returned NaN")
        return _Verdict(choices, error, error)

    def _search(self, limit: float) -> _Verdict:
        """Look for the forecast at which the true error is just within it."""
        verdicts: list[_Verdict] = []
        aim, low, high = min(limit, 1), 0.0, math.inf
        for _ in range(_ATTEMPTS):
            while self._try_around(choices := allocate(
                    list(self._layers.values()), aim)):
                pass
            verdict = next((each for each in verdicts
                            if each.choices == choices), None
                           ) or self._verdict(choices)
            verdicts.append(verdict)
            if verdict.bound <= limit:
                best, low = verdict, aim
            else:
                high = aim
            if _NEAR * limit <= verdict.bound <= limit or low > _NEAR * high:
                break
            aim *= min(max((1 + _NEAR) / 2 * limit / max(verdict.bound, 1e-30),
                           0.25), 4)
            if not low < aim < high:
                aim = math.sqrt(low * high)
        return best if low else min(verdicts, key=lambda each: each.error)

    def plan(self, limit: float) -> Plan:
        verdict = self._search(limit)
        plan = self._plan(verdict.choices)
        found = run_all(self._bench.energy, [
            (name, self._specimen(name), options)
            for name, options in plan["layers"].items()
        ], self._executor, self._done)
        for options, (_, taken) in zip(plan["layers"].values(), found):
            options.update(taken)
        if verdict.error > limit:
            warn(RoundingWarning(
                f"max_error={limit:g} cannot be met in {self._mode} mode; the "
                f"plan is the closest, with an error of {verdict.error:.3g}"))
        return {**plan, "max_error": limit, "error": verdict.error,
                "energy_j": sum(energy for energy, _ in found)}


@overload
def tune(model: nn.Module, samples: Any, device: Targets = None, *,
         max_error: float, **options: Any) -> Plan:
    ...


@overload
def tune(model: nn.Module, samples: Any, device: Targets = None, *,
         max_error: Sequence[float], **options: Any) -> list[Plan]:
    ...


def tune(model: nn.Module, samples: Any, device: Targets = None, *,
         max_error: float | Sequence[float], mode: str = "exact",
         error: Judge | None = None, executor: Executor | None = None,
         progress: bool = True, exclude: Pattern | Iterable[Pattern] = (),
         layers: PerLayer | None = None, age: int | None = None,
         table: Table = None, calibration: Any = None,
         **options: Any) -> Plan | list[Plan]:
    """Choose each layer's options, to meet max_error for the least energy.

    Pass the result to convert() or sweep() as plan. samples is one batch or
    several, each a tensor, a tuple of arguments or a dict of them. max_error
    is the relative L2 distance of the outputs from float, or else the mean of
    error(outputs, float_outputs) over the batches. A list of them gives a list
    of plans, for far less work than a call for each.

    mode is exact or analog. Options of convert() that are given, here or in
    layers, stay as they are. It calibrates on the samples, unless calibration
    has others. If the error cannot be met, a RoundingWarning says so, and the
    plan is the closest one.
    """
    limits = (list(max_error) if isinstance(max_error, Iterable)
              else [max_error])
    if not limits or not all(isinstance(limit, Real) and 0 < limit < math.inf
                             for limit in limits):
        raise refusal(f"max_error={max_error!r} is not a positive number")
    if mode not in ("exact", "analog"):
        raise refusal(f"tune() takes mode exact or analog, not {mode!r}")
    check_executor(executor)
    _read_table(table)
    devices = for_workers(sources(device), executor)
    age = check_age(age, devices)
    how = Settings(mode).changed(options), patterns(exclude), layers or {}
    scales: ByName = {}
    if calibration is not None:
        scales = calibrate(Study(model, batches_of(calibration), *how, {}))
    study = Study(model, batches_of(samples), *how, scales)
    with one_thread(), progress_bar(progress, None, desc="tune",
                                    unit=" trials") as done:
        tuner = _Tuner(model, study, options,
                       partial(Bench, devices=devices, age=age, table=table),
                       error, executor, done)
        # Each bit halves the error, and a deep network needs a few to spare.
        tuner.start(min(round(2 - math.log2(max(limits))), 8))
        plans = [tuner.plan(float(limit)) for limit in limits]
    return plans if isinstance(max_error, Iterable) else plans[0]
