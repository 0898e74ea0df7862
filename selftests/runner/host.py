# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A suite that runs on the host: cmocka, bats or pytest."""
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .job import TOP, Settings, execute
from .results import Result, from_junit, from_tap

# Not dpectl's own 1, which a test of bad input would take for success.
SANITIZER_STATUS = 99


@dataclass
class Suite:
    path: Path
    settings: Settings

    def command(self, junit: Path) -> list[str]:
        path = str(self.path.resolve())
        if self.path.suffix == ".py":
            return ["/usr/bin/python3", "-m", "pytest", "-q", "-p",
                    "no:cacheprovider", f"--junitxml={junit}", path]
        return ["bats", "--tap", path] if self.path.suffix else [path]

    def run(self) -> list[Result]:
        name = f"{self.path.parent.name}/{self.path.name}"
        with tempfile.TemporaryDirectory(prefix="dpe-test.") as directory:
            junit = Path(directory, "junit.xml")
            environment = self.settings.environment()
            # A report in a file is found even where a pipe hides the status.
            environment["ASAN_OPTIONS"] = environment["UBSAN_OPTIONS"] = (
                f"exitcode={SANITIZER_STATUS}:log_path='{directory}/report'")
            environment["TSAN_OPTIONS"] = (
                environment["ASAN_OPTIONS"] + ":die_after_fork=0")
            output, status, *times = execute(self.command(junit), environment,
                                             TOP, self.settings.timeout)
            if self.path.suffix == ".py":
                result = from_junit(name, output, status, junit)
            else:
                result = from_tap(name, output, status)
            result.seconds, result.cpu_seconds = times
            for report in Path(directory).glob("report.*"):
                result.output += report.read_text(errors="replace")
                result.failures.append("a sanitizer made a report")
        return [result]
