# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Running independent jobs, here or on an executor."""
from __future__ import annotations

from concurrent.futures import Executor, as_completed
from contextlib import contextmanager
from typing import Any, Callable, Iterator, Sequence, TypeVar

import torch

from ._devices import Source, lacks, with_option

_Result = TypeVar("_Result")


@contextmanager
def one_thread() -> Iterator[None]:
    """PyTorch's sums then round alike everywhere, and workers share cores.

    It also keeps a forked worker away from its parent's OpenMP threads.
    """
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def for_workers(devices: list[Source],
                executor: Executor | None) -> list[Source]:
    """An executor's workers have the cores between them."""
    return [with_option(device, "threads", 1)
            if executor and isinstance(device, str)
            and lacks(device, "threads") else device for device in devices]


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError("the executor must be a concurrent.futures.Executor; "
                        "for Dask, pass client.get_executor()")


def run_all(function: Callable[..., _Result], jobs: Sequence[Sequence[Any]],
            executor: Executor | None,
            done: Callable[[int], object]) -> list[_Result]:
    """Call the function with the arguments of each job."""
    if executor is None:
        results = []
        for job in jobs:
            results.append(function(*job))
            done(1)
        return results
    futures = [executor.submit(function, *job) for job in jobs]
    try:
        for future in as_completed(futures):
            future.result()
            done(1)
    finally:
        for future in futures:
            future.cancel()
    return [future.result() for future in futures]
