# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Choosing the modules of a model, and converting them in a copy."""
from __future__ import annotations

from typing import Any, Iterable, Mapping, TypeVar, Union

from torch import nn
from torch.jit._script import ScriptModule

from .._errors import NoSpaceError, refusal
from .._libdpe import in_range
from ._copy import unconverted_copy
from ._devices import Source, Targets, option, sources, spec_of
from ._digital import digital_weights
from ._known import essential, known_matrices
from ._layers import attach
from ._pool import Pool
from ._settings import Levels, Settings, matches
from ._state import State, plain_name, qualified, state_of, states
from ._tensors import is_matrix, packed_weights, tensors_of
from ._warnings import warn, without_room

_Model = TypeVar("_Model", bound=nn.Module)
Pattern = Union[str, type]
PerLayer = Mapping[Pattern, Mapping[str, Any]]
_Names = Mapping[nn.Module, "list[str]"]


def _select(net: nn.Module, pattern: Pattern, names: _Names) -> set[nn.Module]:
    if isinstance(pattern, str):
        found = {module for module in names if matches(pattern, names[module])}
        if not found:
            raise refusal(f"{pattern!r} is the name of no module of the "
                          "model; see its named_modules()")
        return found
    if not isinstance(pattern, type):
        raise TypeError("layers are chosen by name or by class, not by a "
                        + type(pattern).__name__)
    return {inner for module in net.modules() if isinstance(module, pattern)
            for inner in module.modules()}


def _own_weights(module: nn.Module) -> set[str]:
    return {*(plain_name(name) for name, _ in tensors_of(module)),
            *getattr(module, "parametrizations", ())}


def _exclusions(net: nn.Module, exclude: Iterable[Pattern],
                names: _Names) -> dict[nn.Module, set[str]]:
    """The weights of each module that the user leaves on the CPU."""
    left: dict[nn.Module, set[str]] = {module: set() for module in names}
    for pattern in exclude:
        weights = []
        if isinstance(pattern, str) and not any(
                matches(pattern, each) for each in names.values()):
            weights = [(module, weight) for module in names
                       for weight in _own_weights(module) if matches(pattern, [
                           qualified(name, weight) for name in names[module]])]
        for module, weight in weights or [
                (module, weight) for module in _select(net, pattern, names)
                for weight in _own_weights(module)]:
            left[module].add(weight)
    return left


def _may_multiply(module: nn.Module) -> bool:
    """Whether a weight lies in it. The tensors of PyTorch's norms are none."""
    if isinstance(module, ScriptModule):
        return False
    pytorchs = type(module).__module__.startswith("torch.nn.modules.")
    return (any(is_matrix(tensor) or not pytorchs
                for _, tensor in tensors_of(module))
            or isinstance(module, (nn.ParameterList, nn.ParameterDict))
            or bool(packed_weights(module))
            or any(isinstance(child, ScriptModule)
                   or _may_multiply(child) for child in module.children()))


def _attach(net: nn.Module, defaults: Settings, pool: Pool,
            exclude: Iterable[Pattern], layers: PerLayer) -> None:
    names: dict[nn.Module, list[str]] = {}
    for name, module in net.named_modules(remove_duplicate=False):
        names.setdefault(module, []).append(name)
    settings = dict.fromkeys(names, defaults)
    for pattern, options in layers.items():
        for module in _select(net, pattern, names):
            settings[module] = settings[module].changed(options)
    left = _exclusions(net, exclude, names)
    for module, (name, *_) in names.items():
        # A parametrization belongs to the layer whose weight it computes.
        if "parametrizations" not in name.split(".") and (
                _may_multiply(module) or module is net
                and not isinstance(net, ScriptModule)):
            attach(module, State(name, settings[module], pool, left[module]))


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
                 **options: Any) -> _Model:
    """With quiet, the network gives no warning, now or when it runs."""
    if not isinstance(model, nn.Module):
        raise TypeError("the model must be a torch.nn.Module, not a "
                        + type(model).__name__)
    defaults = Settings(**options)
    if isinstance(exclude, (str, type)):
        exclude = [exclude]
    devices = [] if defaults.mode == "reference" else sources(device)
    pool = Pool(devices, check_age(age, devices), progress)
    pool.quiet = quiet
    net = unconverted_copy(model)
    _attach(net, defaults, pool, exclude, layers or {})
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
            mode: str = Settings.mode,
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
            optimize: str = Settings.optimize) -> _Model:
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
    and adc_step set the ADC by hand.
    """
    return convert_with(
        model, device, weight_bits=weight_bits, input_bits=input_bits,
        code=code, cell_levels=cell_levels, strict=strict, mode=mode,
        exclude=exclude, layers=layers, age=age, progress=progress,
        adc_bits=adc_bits, adc_step=adc_step, optimize=optimize,
        quiet=False)


def release(net: nn.Module) -> None:
    """Free a network's tiles, though something may still refer to it."""
    for state in states(net).values():
        for product in state.slots:
            product.release()
