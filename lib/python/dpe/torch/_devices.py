# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Opening the devices that a network was given."""
from __future__ import annotations

import os
from typing import Sequence, Union

from .._device import Device
from .._errors import ArgumentError, refusal
from ._tiles import largest

Target = Union[None, str, "os.PathLike[str]", Device]
Targets = Union[Target, Sequence[Target]]
Source = Union[str, Device]


def sources(targets: Targets) -> list[Source]:
    """Specs and devices, with each real card once."""
    found: dict[object, Source] = {}
    if targets is None or isinstance(targets, (str, os.PathLike, Device)):
        targets = [targets]
    for target in targets:
        if target is None:
            target = os.environ.get("DPE_DEVICE") or "/dev/dpe0"
        source: Source = (target if isinstance(target, Device)
                          else os.fsdecode(target))
        if not simulated(spec_of(source)):
            found.setdefault(os.path.realpath(spec_of(source)), source)
        else:
            # Each sim: spec makes a device of its own.
            found[source if isinstance(source, Device) else object()] = source
    if not found:
        raise refusal("the list of devices is empty")
    return list(found.values())


def spec_of(source: Source) -> str:
    return source.spec if isinstance(source, Device) else source


def simulated(spec: str) -> bool:
    return spec.startswith("sim:")


def option(source: Source, name: str) -> str | None:
    """What a sim: spec sets the option to. A later value wins."""
    spec = spec_of(source)
    items = spec[len("sim:"):].split(",") if simulated(spec) else []
    return dict(item.partition("=")[::2] for item in items).get(name)


def lacks(source: Source, name: str) -> bool:
    """Whether it is a sim: spec that leaves the option open."""
    return (isinstance(source, str) and simulated(source)
            and option(source, name) is None)


def with_option(spec: str, name: str, value: int) -> str:
    return f"{spec}{'' if spec.endswith((':', ',')) else ','}{name}={value}"


def open_sized(spec: str, tiles: int) -> Device:
    """A valid sim: spec with so many tiles, or as many as it can have."""
    def opens(count: int) -> bool:
        try:
            Device(with_option(spec, "tiles", count)).close()
        except ArgumentError:
            return False
        return True

    return Device(with_option(spec, "tiles", largest(tiles, opens) or 1))
