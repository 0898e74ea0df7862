# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A dispatch mode that several threads may be in at once."""
from __future__ import annotations

import threading
from collections import deque
from typing import Any

from torch.utils._python_dispatch import TorchDispatchMode

_lock = threading.Lock()
_saved_flags: dict[str, Any] = {}


class ThreadSafeMode(TorchDispatchMode):
    """PyTorch 2 keeps "in a mode" in globals, which each mode saves in deques.

    Threads that leave in another order than they came would leave those set,
    and torch.compile() would then compile nothing ever again. So all of these
    modes share their deques, and the last to leave restores the first flags.
    """

    def __init__(self) -> None:
        super().__init__()
        for name, value in list(vars(self).items()):
            if isinstance(value, deque):
                setattr(self, name, _saved_flags.setdefault(name, value))

    def __enter__(self) -> Any:
        with _lock:
            return getattr(super(), "__enter__")()

    def __exit__(self, *error: Any) -> None:
        with _lock:
            getattr(super(), "__exit__")(*error)
