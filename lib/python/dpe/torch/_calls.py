# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Running the methods of a converted module with its products caught."""
from __future__ import annotations

import threading
from contextlib import ExitStack
from functools import partial
from typing import Any, Callable

from torch import nn
from torch.jit._fuser import optimized_execution

from ._dispatch import Call
from ._origins import tensors_in
from ._state import State, state_of
from ._stock import run_forward
from ._tensors import packed_weights
from ._tracing import refuse_stand_ins, trace, tracing
from ._warnings import DigitalWarning

NOTHING_RAN = ("no product of this forward pass ran on the array, so its "
               "result is the CPU's; see dpe.torch.report(net)")


class _Thread(threading.local):
    call: Call | None = None


_thread = _Thread()


def _count_packed(call: Call, module: nn.Module, state: State, args: Any,
                  result: Any) -> None:
    """The operators of a quantized layer do not show its weights."""
    kind = type(module).__name__
    weights = {} if "Embedding" in kind else packed_weights(module)
    for name, weight in weights.items():
        places = next(tensors_in(args if "Transpose" in kind else result))
        width = places.shape[1 if weight.dim() > 2 else -1]
        call.note_digital(state, name,
                          places.numel() // max(width, 1) * weight.numel())


def _inner(call: Call, module: nn.Module, state: State,
           method: Callable[..., Any], whole: bool, args: Any,
           kwargs: Any) -> Any:
    call.unseen.append((module, state))
    call.running.append(state)
    before = call.products
    if whole and not state.name:
        state.pool.calls += 1
    try:
        if not whole:
            return method(*args, **kwargs)
        result = run_forward(module, method, args, kwargs)
        _count_packed(call, module, state, args, result)
    finally:
        call.running.pop()
    if (not state.name and call.products == before
            and all(each.numel() for each in tensors_in(args))):
        state.pool.warn_once("nothing", DigitalWarning(NOTHING_RAN))
    return result


def run(module: nn.Module, method: Callable[..., Any], whole: bool, args: Any,
        kwargs: Any) -> Any:
    """Call a bound method of a module. whole says that it is its forward."""
    state, call = state_of(module), _thread.call
    if state is None:
        return method(*args, **kwargs)
    if call is not None:
        return _inner(call, module, state, method, whole, args, kwargs)
    refuse_stand_ins(args, kwargs, module._parameters)
    if tracing():
        return trace(partial(run, module, method, whole), args, kwargs)

    call = Call()
    call.origins.add_inputs((args, kwargs))
    state.pool.calls += 1
    with ExitStack() as stack:
        stack.callback(setattr, _thread, "call", None)
        _thread.call = call
        # TorchScript's optimizer would fuse products out of sight.
        stack.enter_context(optimized_execution(False))
        stack.enter_context(call)
        result = _inner(call, module, state, method, whole, args, kwargs)
    if call.products and not state.name:
        state.pool.end_pass()
    state.pool.warn_of_digital(call.digital)
    return result
