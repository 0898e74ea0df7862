# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The host's side of dpe-vm."""

USAGE = 2
TIMED_OUT = 124
FAILED = 125


class Failure(Exception):
    """Ends dpe-vm with a message and an exit status."""

    def __init__(self, message: str, status: int = FAILED) -> None:
        super().__init__(message)
        self.status = status
