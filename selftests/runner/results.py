# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Judge what a suite printed. Only a test that ran and passed counts."""
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional
from xml.etree import ElementTree

PLAN = re.compile(r"^1\.\.(\d+)", re.MULTILINE)
VERDICT = re.compile(r"^(ok|not ok) \d+\b(?: -)? *(.*)", re.MULTILINE)
EXCUSE = re.compile(r"# *(skip|todo|xfail|xpass)", re.IGNORECASE)


@dataclass
class Result:
    name: str
    output: str
    passed: int = 0
    failures: list[str] = field(default_factory=list)
    seconds: float = 0
    cpu_seconds: float = 0

    def check_end(self, status: Optional[int]) -> None:
        """A status of None means that the suite never ended."""
        if status is None:
            self.failures.append("did not end")
        elif status and not self.failures:
            self.failures.append(f"ended with status {status}")
        elif not self.passed and not self.failures:
            self.failures.append("ran no test")


def from_tap(name: str, output: str, status: Optional[int]) -> Result:
    result = Result(name, output)
    for verdict, test in VERDICT.findall(output):
        if verdict == "ok" and not EXCUSE.search(test):
            result.passed += 1
        else:
            result.failures.append(test)
    # cmocka prints a plan for each group.
    planned = sum(map(int, PLAN.findall(output)))
    ran = result.passed + len(result.failures)
    if ran != planned and status is not None:
        result.failures.append(f"ran {ran} of {planned} tests, and ended with "
                               f"status {status}")
    result.check_end(status)
    return result


def from_junit(name: str, output: str, status: Optional[int],
               report: Path) -> Result:
    result = Result(name, output)
    try:
        cases = list(ElementTree.parse(report).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        cases = []
    for case in cases:
        faults = [child.tag for child in case
                  if child.tag in ("error", "failure", "skipped")]
        if faults:
            result.failures.append(f"{case.get('name')} ({faults[0]})")
        else:
            result.passed += 1
    result.check_end(status)
    return result
