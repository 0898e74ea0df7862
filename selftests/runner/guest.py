# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Suites that run in dpe-vm. Those that ask for the same VM share a boot."""
import re
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .job import Ending, Settings, execute
from .results import Result, from_tap

REQUEST = re.compile(r"^\s*(?:#|//|/?\*) dpe-vm:(.*?)(?:\*/)?\s*$",
                     re.MULTILINE)
SCRIPT = Path(__file__).resolve().parent / "in-guest.sh"
BEGIN = re.compile(r"^@begin\n", re.MULTILINE)
END = re.compile(r"^@end (\d+) (\d+)\n", re.MULTILINE)
SLOWDOWN = {"debug": 4}

Options = tuple[str, ...]


@dataclass
class Boot:
    kernel: str
    options: Options
    suites: list[Path]
    settings: Settings

    def name(self, suite: str) -> str:
        return f"{self.kernel}/{suite} {shlex.join(self.options)}".strip()

    def boot(self, command: list[str]) -> Ending:
        timeout = self.settings.timeout * SLOWDOWN.get(self.kernel, 1)
        argv = [str(self.settings.build / "bin/dpe-vm"), "--kernel",
                self.kernel, "--timeout", str(timeout),
                *self.options, "--", *command]
        with tempfile.TemporaryDirectory(prefix="dpe-test.") as directory:
            return execute(argv, self.settings.environment(), Path(directory),
                           None)

    def run(self) -> list[Result]:
        paths = [str(suite.resolve()) for suite in self.suites]
        if not paths:
            return [Result(self.name("guest"), "", 0, ["ran no test"])]
        if "--no-share" in self.options:
            ending = self.boot(paths)
            results = [from_tap(self.name(self.suites[0].name), ending.output,
                                ending.status)]
        else:
            variables = map("=".join, self.settings.variables().items())
            ending = self.boot(["env", *variables, "sh", str(SCRIPT), *paths])
            results = self.split(ending)

        # The first suite pays for the boot. Only the host can tell processor
        # time, and only for the whole guest, so that is shared out by time.
        results[0].seconds = ending.seconds - sum(
            result.seconds for result in results[1:])
        for result in results:
            result.cpu_seconds = (ending.cpu_seconds * result.seconds /
                                  (ending.seconds or 1))
        return results

    def split(self, ending: Ending) -> list[Result]:
        parts = BEGIN.split(ending.output)[1:] + [""] * len(self.suites)
        results = []
        for suite, part in zip(self.suites, parts):
            end = END.search(part)
            results.append(from_tap(self.name(suite.name), part,
                                    int(end[1]) if end else None))
            results[-1].seconds = int(end[2]) if end else 0
        if ending.status:
            results.append(Result(
                self.name("dpe-vm"), END.split(ending.output)[-1], 0,
                [f"the guest failed, with status {ending.status}"]))
        return results


def requests(suite: Path, sources: Path, kernel: str) -> list[Options]:
    """The VMs that the suite's "dpe-vm:" comments ask for on this kernel."""
    source = suite
    if not suite.suffix:
        source = sources / f"{suite.name}.c"
    if not source.exists():
        source = sources / re.sub(r"[-_]32\.c$", ".c", source.name)
    found = []
    for line in REQUEST.findall(source.read_text()) or [""]:
        only = re.search(r"--kernel[ =](\S+)", line)
        if not only:
            found.append(tuple(shlex.split(line)))
        elif only[1] == kernel:
            found.append(tuple(shlex.split(line.replace(only[0], ""))))
    return found


def boots(kernel: str, suites: list[Path], sources: Path, settings: Settings,
          required: bool) -> list[Boot]:
    """If guest tests are required and there are none, that is a failure."""
    shared: dict[Options, list[Path]] = {}
    alone = []
    for suite in sorted(suites, key=lambda path: path.name):
        for options in requests(suite, sources, kernel):
            if "--no-share" in options:
                alone.append((options, [suite]))
            else:
                shared.setdefault(options, []).append(suite)
    groups = sorted(shared.items(), key=lambda group: -len(group[1])) + alone
    if required and not groups:
        groups = [((), [])]
    return [Boot(kernel, options, paths, settings)
            for options, paths in groups]
