# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A cell's table from raw readings, by the reader that dpectl uses."""
from __future__ import annotations

import csv
import ctypes
import math
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from . import _libdpe as c
from . import _notices
from ._errors import Error, from_errno, refusal
from ._libdpe import check, lib

OUTLIER_SIGMAS = 4
_FIGURES = ["age", "target", "mean", "sigma", "read_sigma"]
# struct dpe_cell_point
_POINT = np.dtype([*((name, np.float64) for name in _FIGURES),
                   ("readings", np.uint64), ("outliers", np.uint64)])
_ROWS_AT_ONCE = 65536


@dataclass(frozen=True, eq=False)
class CellFit:
    """The Gaussians that fit some readings; see dpe.cell_from_readings().

    table is a structured array with a row for each age and target, in seconds
    and microsiemens, which pandas.DataFrame() takes. Its columns are those of
    a cell's table, and then readings and outliers.
    """

    table: NDArray[Any]

    @property
    def readings(self) -> int:
        """How many there are."""
        return int(self.table["readings"].sum())

    @property
    def outliers(self) -> int:
        """Readings over 4 deviations from their mean. The model lacks them."""
        return int(self.table["outliers"].sum())

    @property
    def expected_outliers(self) -> float:
        """How many of those Gaussian readings would have."""
        return self.readings * math.erfc(OUTLIER_SIGMAS / math.sqrt(2))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as dpectl prints it, for the device option cell."""
        rows = [",".join(f"{value:.15g}" for value in row)
                for row in self.table[_FIGURES].tolist()]
        Path(path).write_text("\n".join([",".join(_FIGURES), *rows, ""]))


def _fit(path: str | os.PathLike[str]) -> CellFit:
    points = ctypes.c_void_p()
    try:
        count = check(lib.dpe_cell_fit(c.c_string(path), ctypes.byref(points)))
        data = ctypes.string_at(points, count * _POINT.itemsize)
    finally:
        c.libc.free(points)
    return CellFit(np.frombuffer(data, _POINT).copy())


def _columns(frame: Any) -> list[tuple[str, NDArray[Any]]]:
    if hasattr(frame, "items"):
        pairs = list(frame.items())
    elif isinstance(frame, np.ndarray) and frame.dtype.names:
        pairs = [(name, frame[name]) for name in frame.dtype.names]
    elif hasattr(frame, "columns"):
        pairs = [(name, frame[name]) for name in frame.columns]
    else:
        raise refusal("readings are a path, a DataFrame or a dict of columns, "
                      f"not {type(frame).__name__}")
    index: Any = getattr(frame, "index", None)
    pairs += [(name, index.get_level_values(name))
              for name in getattr(index, "names", ())
              if name is not None and name not in dict(pairs)]
    columns = []
    for name, column in pairs:
        values = np.asarray(column)
        # pandas reads a row of units as the second part of each name.
        parts = name if isinstance(name, tuple) else (name,)
        words = [str(part) for part in parts
                 if not str(part).startswith("Unnamed:")]
        if values.dtype.kind == "m":
            values = values / np.timedelta64(1, "s")
            words = [re.split(r"[ _(\[]", "".join(words[:1]))[0], "(s)"]
        columns.append((" ".join(words), values))
    shapes = {values.shape for _, values in columns}
    if len(shapes) != 1 or len(shapes.pop()) != 1:
        raise refusal("the readings need columns, all of one length")
    return columns


def _plain(values: NDArray[Any]) -> list[Any]:
    """Each on one line, so that a line's number gives its row."""
    if values.dtype.kind in "iuf":
        return list(values.tolist())
    return [" ".join(str(value).split()) for value in values]


def _write(columns: list[tuple[str, NDArray[Any]]], file: IO[str]) -> None:
    # In quotes, a label cannot open a comment.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(" ".join(name.split()) for name, _ in columns)
    for first in range(0, len(columns[0][1]), _ROWS_AT_ONCE):
        writer.writerows(zip(*(_plain(values[first:first + _ROWS_AT_ONCE])
                               for _, values in columns)))
    file.flush()


def cell_from_readings(readings: Any) -> CellFit:
    """Fit a cell's table, as dpectl cells --from-readings does.

    readings is a DataFrame, a dict of columns, a structured array or the path
    of a file. It has a row for each reading, with the columns level or target,
    conductance or resistance, and optionally age. Their names may carry units,
    as "resistance (kOhm)" does. Outliers give a DataWarning. Messages count
    rows from 0.
    """
    if isinstance(readings, (str, os.PathLike)):
        return _fit(readings)
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", newline="",
                                     errors="replace") as file:
        def reword(message: str) -> str:
            message = message.replace(file.name, "readings")
            return re.sub(r"\bline (\d+)", lambda line: (
                "header" if line[1] == "1" else f"row {int(line[1]) - 2}"),
                message)

        _write(_columns(readings), file)
        try:
            with _notices.reworded(reword):
                return _fit(file.name)
        except Error as error:
            raise from_errno(error.errno or 0, reword(str(error))) from None
