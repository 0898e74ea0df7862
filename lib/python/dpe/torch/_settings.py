# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""How a layer runs, and which layers an option is meant for."""
from __future__ import annotations

from contextlib import contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from numbers import Real
from typing import Any, Iterable, Iterator, Literal, Mapping, Union

from .._device import check_adc, check_goal
from .._errors import Error, refusal
from .._libdpe import in_range
from ._scales import ByWeight, by_weight

MODES = ("exact", "reference", "unprotected", "analog")
ROUNDINGS = ("nearest", "feedback")
# The options that decide a layer's integers, and those for its device.
NUMERIC = ("weight_bits", "input_bits", "rounding", "weight_clip",
           "input_clip", "weight_scales", "channel_scales")
PHYSICAL = ("code", "cell_levels", "strict", "adc_bits", "adc_step",
            "adc_range", "optimize")
PER_LAYER = (*NUMERIC, *PHYSICAL, "errors")

Levels = Union[int, Literal["auto"]]


@dataclass(frozen=True)
class Settings:
    """The options of convert(), as they hold for one layer."""

    mode: str = "exact"
    weight_bits: int = 8
    input_bits: int = 8
    code: str = "dected"
    cell_levels: Levels = "auto"
    strict: bool = False
    adc_bits: int | None = None
    adc_step: float | None = None
    optimize: str = "energy"
    adc_range: float = 1
    rounding: str = "nearest"
    weight_clip: float = 1
    input_clip: float = 1
    weight_scales: ByWeight | None = None
    channel_scales: ByWeight | None = None
    errors: bool = False

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise refusal(f"mode={self.mode!r} is none of {', '.join(MODES)}")
        in_range("weight_bits", self.weight_bits, 2, 16)
        in_range("input_bits", self.input_bits, 2, 16)
        if self.analog and self.weight_bits > 9:
            raise refusal(f"weight_bits={self.weight_bits} is more than the 9 "
                          "that a pair of cells holds in analog mode")
        if not isinstance(self.cell_levels, str):
            in_range("cell_levels", self.cell_levels, 2, 256)
        elif self.cell_levels != "auto":
            raise refusal(f"cell_levels={self.cell_levels!r} is neither a "
                          "number nor 'auto'")
        check_adc(self.adc_bits, self.adc_step)
        check_goal(self.optimize)
        if self.rounding not in ROUNDINGS:
            raise refusal(f"rounding={self.rounding!r} is none of "
                          + ", ".join(ROUNDINGS))
        for name in "adc_range", "weight_clip", "input_clip":
            value = getattr(self, name)
            if not isinstance(value, Real) or not 1e-3 <= float(value) <= 1:
                raise refusal(f"{name}={value!r} is not from 0.001 to 1")
        for name in "weight_scales", "channel_scales":
            object.__setattr__(self, name,
                               by_weight(name, getattr(self, name)))

    @property
    def protected(self) -> bool:
        return self.mode == "exact"

    @property
    def analog(self) -> bool:
        return self.mode == "analog"

    # What the device is asked to hold. In analog mode a weight is two columns
    # of magnitudes, each of one digit.

    @property
    def stored_code(self) -> str:
        return self.code if self.protected else "none"

    @property
    def goal(self) -> str | None:
        return self.optimize if self.stored_code == "auto" else None

    @property
    def planned_code(self) -> str:
        """Tiles are counted as for the longest code that auto often takes."""
        return "dected" if self.stored_code == "auto" else self.stored_code

    @property
    def stored_bits(self) -> int:
        return self.weight_bits - self.analog

    @property
    def stored_levels(self) -> Levels:
        return 1 << self.stored_bits if self.analog else self.cell_levels

    def stored_cols(self, outputs: int) -> int:
        return 2 * outputs if self.analog else outputs

    def changed(self, options: Mapping[str, Any]) -> Settings:
        for name in options:
            if name not in PER_LAYER:
                raise refusal(f"{name!r} is none of a layer's options: "
                              + ", ".join(PER_LAYER))
        return replace(self, **options)


def matches(pattern: str, names: Iterable[str]) -> bool:
    """Whether a module of these names is, or lies in, one that is meant."""
    return any(f"{name}.".startswith(f"{pattern}.")
               or fnmatchcase(name, pattern)
               or fnmatchcase(name, f"{pattern}.*") for name in names)


def title(name: str) -> str:
    return f"layer {name!r}" if name else "the model's own layer"


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a layer's name in front of any dpe.Error."""
    try:
        yield
    except Error as error:
        error.strerror = f"{title(name)}: {error}"
        error.args = error.errno, error.strerror
        raise
