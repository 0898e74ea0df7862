# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The package's exceptions and its warnings."""
from __future__ import annotations

import errno
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

if TYPE_CHECKING:
    from ._report import Report


class Error(OSError):
    """Any failure. errno has libdpe's code for it."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class ArgumentError(Error, ValueError):
    """A value, shape, name or option that cannot be used."""


class FailedVectorsError(Error):
    """Some vectors had too many faults, or were assisted in a strict run.

    report says which. partial is the whole product, with those zeroed.
    """

    report: Report
    partial: NDArray[Any]


class NoSpaceError(Error):
    """The matrix needs more tiles than are free.

    needed_tiles counts its spares too.
    """

    needed_tiles: int
    free_tiles: int


class AssistedWarning(RuntimeWarning):
    """A product is exact, but the host stood in for worn cells."""


class ClippedWarning(RuntimeWarning):
    """An unchecked product had samples at the full scale of the ADC."""


def refusal(message: str) -> ArgumentError:
    return ArgumentError(errno.EINVAL, message)


def from_errno(code: int, message: str) -> Error:
    if code in (errno.EINVAL, errno.ERANGE, errno.EDOM, errno.E2BIG,
                errno.EILSEQ):
        return ArgumentError(code, message)
    return Error(code, message)
