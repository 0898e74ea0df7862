# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Run test suites on all cores, and end with "N passed, N failed"."""
import argparse
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Iterable

from runner import guest, host
from runner.job import Job, Settings, stop_all
from runner.results import Result

SHOWN_LINES = 60


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--name", default="check",
                        help="keep logs and totals in BUILD/results/NAME")
    parser.add_argument("--after", metavar="NAME",
                        help="add the totals of that earlier run")
    parser.add_argument("--match", metavar="REGEX", default="",
                        help="run only suites whose name matches")
    parser.add_argument("--sanitize", action="store_true")
    parser.add_argument("--host", type=Path, nargs="*", default=[],
                        help="cmocka programs, *.bats and test_*.py")
    parser.add_argument("--guest", type=Path, nargs="*", default=[],
                        help="kselftest programs and *.bats")
    parser.add_argument("--guest-sources", type=Path,
                        default=Path(__file__).parent / "guest")
    parser.add_argument("--kernels", nargs="*", default=[])
    parser.add_argument("--timeout", type=int, default=900,
                        help="seconds for a host suite or a guest's boot")
    return parser.parse_args()


def plan(options: argparse.Namespace, settings: Settings) -> list[Job]:
    """Guests take longest, so they start first."""
    def chosen(paths: Iterable[Path]) -> list[Path]:
        return [path for path in paths if re.search(options.match, str(path))]

    jobs: list[Job] = []
    for kernel in options.kernels:
        jobs += guest.boots(kernel, chosen(options.guest),
                            options.guest_sources, settings,
                            required=not options.match)
    return jobs + [host.Suite(path, settings) for path in chosen(options.host)]


def report(result: Result, logs: Path) -> None:
    log = logs / (re.sub(r"[^\w.=,-]+", "_", result.name)[:200] + ".log")
    log.write_text(result.output)
    verdict = "FAIL" if result.failures else "ok"
    print(f"{verdict:4} {result.name}: {result.passed} ok"
          f" ({result.seconds:.0f} s, {result.cpu_seconds:.0f} s of CPU)")
    if result.failures:
        lines = [line for line in result.output.splitlines()
                 if not re.match(r"ok \d+ [^#]*$|# +(RUN|OK) ", line)]
        for line in lines[-SHOWN_LINES:]:
            print("     | " + line)
        print(f"     all of it is in {log}")
    sys.stdout.flush()


def run(jobs: list[Job], logs: Path) -> list[Result]:
    results = []
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        try:
            for future in as_completed([pool.submit(j.run) for j in jobs]):
                for result in future.result():
                    report(result, logs)
                    results.append(result)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            stop_all()
    return results


def main() -> int:
    options = parse()
    build = options.build.resolve()
    logs = build / "results" / options.name
    shutil.rmtree(logs, ignore_errors=True)
    logs.mkdir(parents=True)

    settings = Settings(build, options.sanitize, options.timeout)
    results = run(plan(options, settings), logs)
    passed = sum(result.passed for result in results)
    failures = [f"{result.name}: {failure}" for result in results
                for failure in result.failures]
    if not results:
        failures.append("no suite was chosen")
    for failure in failures:
        print("failed:", failure)

    failed = len(failures)
    if options.after:
        totals = (logs.parent / options.after / "totals").read_text().split()
        passed += int(totals[0])
        failed += int(totals[1])
    (logs / "totals").write_text(f"{passed} {failed}\n")
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
