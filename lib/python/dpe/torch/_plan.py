# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A plan: the options of each layer, in a dict that JSON can hold."""
from __future__ import annotations

from typing import Any, Dict, Mapping

from .._errors import refusal
from ._selection import ByName
from ._settings import MODES, PHYSICAL

Plan = Dict[str, Any]
VERSION = 1


class _Default(str):
    """Equal to the string, but known not to be the caller's choice."""


UNLESS_PLANNED: str = _Default("exact")


def _is_plan(plan: Any) -> bool:
    layers, left = plan.get("layers"), plan.get("exclude", [])
    return (plan.get("mode") in MODES and isinstance(layers, Mapping)
            and all(isinstance(each, Mapping) for each in layers.values())
            and isinstance(left, list)
            and all(isinstance(name, str) for name in left))


def read_plan(plan: Any, mode: str) -> tuple[str, ByName, list[str]]:
    """Return the mode, each layer's options, and the weights to exclude."""
    if plan is None:
        return str(mode), {}, []
    if isinstance(plan, Mapping) and plan.get("version", VERSION) != VERSION:
        raise refusal(f"the plan has version {plan['version']!r}, and this "
                      f"dpe reads version {VERSION}")
    if not isinstance(plan, Mapping) or not _is_plan(plan):
        raise refusal("a plan is a dict with a mode and layers, as tune() "
                      "returns it; read a file with json.load() first")
    if isinstance(mode, _Default):
        mode = plan["mode"]
    # Another mode takes the same integers, and sets the device in its own way.
    dropped = () if mode == plan["mode"] else PHYSICAL
    return mode, {name: {option: value for option, value in options.items()
                         if option not in dropped}
                  for name, options in plan["layers"].items()
                  }, plan.get("exclude", [])
