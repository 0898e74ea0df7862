# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What host and guest jobs share: their environment, and a bounded process."""
import contextlib
import os
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Optional, Protocol

from .results import Result

TOP = Path(__file__).resolve().parents[2]

running: set[int] = set()


class Job(Protocol):
    def run(self) -> list[Result]:
        ...


@dataclass
class Settings:
    build: Path
    sanitize: bool
    timeout: int

    def variables(self) -> dict[str, str]:
        """Those that both host and guest tests get."""
        values = {"DPE_BUILD": str(self.build)}
        if self.sanitize:
            values["DPE_SANITIZE"] = "1"
        return values

    def environment(self) -> dict[str, str]:
        values = {name: value for name, value in os.environ.items()
                  if name not in ("DPE_DEVICE", "MAKEFLAGS", "MAKELEVEL")}
        values.update(
            self.variables(),
            PATH=f"{self.build}/bin:{os.environ['PATH']}",
            PYTHONPATH=os.pathsep.join(filter(None, [
                str(TOP / "lib/python"), os.getenv("DPE_TEST_PACKAGES")])),
            PYTHONDONTWRITEBYTECODE="1",
            DPE_LIBRARY=str(self.build / "lib/libdpe.so.1"),
            CMOCKA_MESSAGE_OUTPUT="TAP", OPENBLAS_NUM_THREADS="1")
        return values


def stop(group: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)


def stop_all() -> None:
    for group in list(running):
        stop(group)


class Ending(NamedTuple):
    """A status of None means that time ran out."""
    output: str
    status: Optional[int]
    seconds: float = 0
    cpu_seconds: float = 0


def execute(argv: list[str], environment: dict[str, str], cwd: Path,
            timeout: Optional[int]) -> Ending:
    start = time.monotonic()
    with tempfile.TemporaryFile("a+", errors="replace") as output:
        try:
            process = subprocess.Popen(
                argv, env=environment, cwd=cwd, stdin=subprocess.DEVNULL,
                stdout=output, stderr=output, start_new_session=True)
        except OSError as error:
            return Ending(str(error), 127)
        running.add(process.pid)
        # Popen.wait() would lose the time that the process has used.
        alarm = threading.Timer(timeout or 0, stop, [process.pid])
        if timeout:
            alarm.start()
        _, status, usage = os.wait4(process.pid, 0)
        alarm.cancel()
        seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        stop(process.pid)
        running.discard(process.pid)
        output.seek(0)
        late = timeout and seconds >= timeout
        return Ending(output.read(), None if late else process.returncode,
                      seconds, usage.ru_utime + usage.ru_stime)
