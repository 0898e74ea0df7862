# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Progress bars."""
from __future__ import annotations

import warnings
from contextlib import contextmanager
from typing import Any, Callable, Iterator


@contextmanager
def progress_bar(shown: bool, total: int | None, delay: float = 0,
                 **options: Any) -> Iterator[Callable[[int], object]]:
    """Yield a function that takes the steps done since its last call.

    A bar with a delay appears only if the work takes so many seconds.
    """
    try:
        if shown:
            from tqdm.auto import tqdm  # type: ignore
    except ImportError:
        shown = False
        if not delay:
            warnings.warn("the progress bar needs tqdm, which dpe[torch] "
                          "installs")
    if not shown:
        yield lambda steps: None
        return
    with tqdm(total=total, delay=delay, **options) as bar:
        yield bar.update
