# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Running a model on the crossbar, with proof that the array did it."""
import pytest

import dpe.onnx


@pytest.fixture
def on_array():
    def run(model, inputs, device="sim:cell=pcm", nodes=1, **options):
        session = dpe.onnx.session(model, device, **options)
        output, = session.run(None, inputs)
        report = dpe.onnx.report(session)
        assert not report.reasons and report.share == 1
        assert len(report.layers) == nodes and not report.total.assisted
        assert all(layer.vectors for layer in report.layers.values())
        return output
    return run
