# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Every test is seeded, and runs on one thread without gradients."""
import sys
from pathlib import Path

import pytest
import torch

sys.path.append(str(Path(__file__).resolve().parents[1] / "pytorch"))
torch.set_num_threads(1)


def pytest_configure(config):
    for rule in ("error::RuntimeWarning", "error::dpe.torch.LayoutWarning",
                 "error::dpe.torch.DigitalWarning",
                 # Embeddings are listed. The tests check the share.
                 "ignore:these weights stay on the CPU:dpe.torch."
                 "DigitalWarning"):
        config.addinivalue_line("filterwarnings", rule)


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(1)
    with torch.no_grad():
        yield
