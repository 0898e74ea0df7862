# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""libdpe's notices, as warnings.

A callback cannot raise, and a filter may make a warning do so. So a notice
waits until the call that caused it has returned.
"""
from __future__ import annotations

import contextlib
import ctypes
import inspect
import os
import threading
import warnings
from typing import Callable, Iterator


class DataWarning(UserWarning):
    """A cell, a table or an age is used, but may not be what was meant."""


class _Thread(threading.local):
    def __init__(self) -> None:
        self.waiting: list[str] = []
        self.reword: Callable[[str], str] = str


_thread = _Thread()


def _keep(_: object, line: bytes) -> None:
    _thread.waiting.append(_thread.reword(line.decode(errors="replace")))


HANDLER = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p)(_keep)


def _user_level() -> int:
    """The stacklevel, from our caller, of the first frame outside dpe."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    return level


def deliver() -> None:
    """Warn of what this thread's latest call gave notice of."""
    lines, _thread.waiting = _thread.waiting, []
    for line in lines:
        warnings.warn(line, DataWarning, stacklevel=_user_level())


@contextlib.contextmanager
def reworded(reword: Callable[[str], str]) -> Iterator[None]:
    _thread.reword = reword
    try:
        yield
    finally:
        _thread.reword = str
