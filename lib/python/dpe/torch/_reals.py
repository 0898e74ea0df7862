# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""From tensors to the real numbers that libdpe rounds."""
from __future__ import annotations

from typing import Any

import torch
from numpy.typing import NDArray


def as_reals(tensor: torch.Tensor) -> NDArray[Any]:
    """float64 stays, and the other types fit in float32."""
    kind = torch.float64 if tensor.dtype == torch.float64 else torch.float32
    array: NDArray[Any] = tensor.detach().to("cpu", kind).numpy()
    return array
