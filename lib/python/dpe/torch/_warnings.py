# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What dpe.torch warns of, at the line of the user's that led to it."""
from __future__ import annotations

import inspect
import warnings
from typing import Sequence

from .._network import some_of

from .._errors import AssistedWarning, ClippedWarning


class DigitalWarning(UserWarning):
    """Some weights are used on the CPU; report(net).digital lists them."""


class LayoutWarning(UserWarning):
    """Lack of tiles forced a layout that may need many more reads."""


class RoundingWarning(UserWarning):
    """Rounding ruins a layer's input, or tune() could not meet its error."""


def warn(warning: Warning) -> None:
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get(
            "__name__", "").partition(".")[0] in ("dpe", "torch"):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def on_the_cpu(names: Sequence[str], why: str = "") -> DigitalWarning:
    return DigitalWarning(f"these weights stay on the CPU{why}: "
                          f"{some_of(names)}; see dpe.torch.report(net)")


def without_room(names: Sequence[str]) -> DigitalWarning:
    return on_the_cpu(names, ", as the devices have no room for them")


def cramped(names: Sequence[str]) -> LayoutWarning:
    return LayoutWarning(
        f"too few tiles are free to try fewer cell levels for {some_of(names)}"
        ", which may cost several times the reads; add tiles or devices, or "
        "set cell_levels")


def trouble(where: str, count: int, protected: bool) -> Warning:
    if protected:
        return AssistedWarning(
            f"{where}: {count} vectors used a worn block, so the host did "
            "much of their product, not the crossbar; the counter 'assisted' "
            "has them all, and strict=True fails them")
    return RuntimeWarning(
        f"{where}: {count} vectors met a shorted column and gave zeros, as "
        "nothing protects them; the counter 'failed' has them all")


def clipping(where: str, count: int) -> ClippedWarning:
    return ClippedWarning(
        f"{where}: {count} samples were clipped at the ADC's full scale, and "
        "nothing checks the results; give it more bits or a wider step. The "
        "counter 'clipped' has them all")
