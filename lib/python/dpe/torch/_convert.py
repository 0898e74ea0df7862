# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Converting a copy of a model."""
from __future__ import annotations

from typing import Any, Iterable, TypeVar

from torch import nn

from .._errors import NoSpaceError
from .._libdpe import in_range
from ._calibration import calibrate
from ._copy import unconverted_copy
from ._devices import Source, Targets, option, sources, spec_of
from ._digital import digital_weights
from ._known import essential, known_matrices
from ._plan import UNLESS_PLANNED, Plan, read_plan
from ._pool import Pool
from ._selection import Pattern, PerLayer, attach_all, patterns
from ._settings import Levels, Settings
from ._state import State, qualified, state_of, states
from ._study import Study, batches_of
from ._warnings import warn, without_room

_Model = TypeVar("_Model", bound=nn.Module)


def _upload_known(net: nn.Module, pool: Pool) -> list[str]:
    """Return the weights that must stay on the CPU for lack of room."""
    users: dict[int, list[State]] = {}
    optional = []
    for module in net.modules():
        state = state_of(module)
        for slot, matrix, groups in known_matrices(module) if state else ():
            if state and state.takes(slot.weight):
                tied = users.setdefault(matrix.data_ptr(), [])
                state.product(slot, matrix, groups, tied)
                # A computed weight's address says nothing once it is freed.
                if any(each.data_ptr() == matrix.data_ptr()
                       for each in module.parameters(False)):
                    tied.append(state)
                if not essential(module):
                    optional.append((state, slot.weight))
    try:
        pool.upload()
        return []
    except NoSpaceError:
        if not optional:
            raise
    for state, weight in optional:
        state.give_up(weight)
    pool.upload()
    return [qualified(state.name, weight) for state, weight in optional]


def check_age(age: int | None, devices: Iterable[Source]) -> int:
    if age is not None:
        return in_range("age", age, 0, 2**32 - 1)
    for device in devices:
        if isinstance(device, str) and (option(device, "drift") or "").strip(
                "0."):
            warn(UserWarning(f"drift= has no effect on {spec_of(device)}, as "
                             "no time passes; give age= in seconds"))
            break
    return 0


def convert_with(model: _Model, device: Targets,
                 exclude: Pattern | Iterable[Pattern] = (),
                 layers: PerLayer | None = None, age: int | None = 0,
                 progress: bool = False, quiet: bool = True,
                 mode: str = UNLESS_PLANNED, plan: Plan | None = None,
                 calibration: Any = None, **options: Any) -> _Model:
    """With quiet, the network gives no warning, now or when it runs."""
    mode, planned, left_out = read_plan(plan, mode)
    defaults = Settings(mode, **options)
    exclude, layers = [*left_out, *patterns(exclude)], layers or {}
    devices = [] if mode == "reference" else sources(device)
    pool = Pool(devices, check_age(age, devices), progress)
    pool.quiet = quiet
    if calibration is not None:
        planned = calibrate(Study(model, batches_of(calibration), defaults,
                                  exclude, layers, planned))
    net = unconverted_copy(model)
    attach_all(net, defaults, pool, exclude, layers, planned)
    try:
        left = _upload_known(net, pool)
        if left and not quiet:
            pool.named.update(left)
            warn(without_room(left))
        pool.warn_of_digital(digital_weights(net, certain=True))
    except BaseException:
        # The traceback would keep the tiles, also that of a warning.
        release(net)
        raise
    return net


def convert(model: _Model, device: Targets = None, *,
            mode: str = UNLESS_PLANNED,
            weight_bits: int = Settings.weight_bits,
            input_bits: int = Settings.input_bits,
            code: str = Settings.code,
            cell_levels: Levels = Settings.cell_levels,
            strict: bool = Settings.strict,
            exclude: Pattern | Iterable[Pattern] = (),
            layers: PerLayer | None = None,
            age: int | None = None,
            progress: bool = True,
            adc_bits: int | None = None,
            adc_step: float | None = None,
            optimize: str = Settings.optimize,
            adc_range: float = Settings.adc_range,
            rounding: str = Settings.rounding,
            weight_clip: float = Settings.weight_clip,
            input_clip: float = Settings.input_clip,
            calibration: Any = None,
            plan: Plan | None = None,
            errors: bool = False) -> _Model:
    """Return a copy that multiplies by its weights on the crossbar.

    device is a spec, a dpe.Device or a list of them. A sim: spec without
    tiles= is sized to the model. mode is one of:

    exact        the protected product; a failed vector raises
    reference    the same integers on the CPU, with no device
    unprotected  the same digits, with no code, recovery or check
    analog       approximate, with a differential pair of cells for a weight

    exclude leaves modules on the CPU, and layers gives them options of their
    own, as in {"fc": {"weight_bits": 4}}. Both take names, globs and classes,
    and reach all that lies inside a module. age is how many seconds every cell
    has drifted since it was written. progress shows a bar on a long upload.

    code="auto" chooses each layer's code, cell levels and ADC by trials, for
    the least energy, or with optimize="reads" for the fewest reads. adc_bits
    and adc_step set the ADC by hand, and adc_range narrows analog's.

    rounding="feedback" makes the errors of neighbouring weights cancel.
    weight_clip and input_clip end a range at that fraction of its peak.
    calibration takes some inputs, and moves their outlier channels into the
    weights. plan is what tune() returned, and sets the mode and the options of
    each layer. With errors, the report has each layer's distance from float.
    """
    return convert_with(
        model, device, weight_bits=weight_bits, input_bits=input_bits,
        code=code, cell_levels=cell_levels, strict=strict, mode=mode,
        exclude=exclude, layers=layers, age=age, progress=progress,
        adc_bits=adc_bits, adc_step=adc_step, optimize=optimize,
        adc_range=adc_range, rounding=rounding, weight_clip=weight_clip,
        input_clip=input_clip, calibration=calibration, plan=plan,
        errors=errors, quiet=False)


def release(net: nn.Module) -> None:
    """Free a network's tiles, though something may still refer to it."""
    for state in states(net).values():
        for product in state.slots:
            product.release()
