# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Multiply two vectors by a matrix with NumPy arrays.

    python3 multiply.py sim:l1-errors=2
"""

import sys

import numpy as np

import dpe

weights = np.array([[1, -2], [3, 4], [-5, 6]], dtype=np.int8)
inputs = np.array([[1, 2, 3], [-7, 0, 9]], dtype=np.int8)

device = dpe.open(sys.argv[1] if len(sys.argv) > 1 else None)
matrix = device.upload(weights)
for row in inputs @ matrix:
    print(*row)
