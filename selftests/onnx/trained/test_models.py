# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Other people's models, unchanged."""
import os
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
from huggingface_hub import hf_hub_download
from onnxruntime import quantization
from tokenizers import Tokenizer

import dpe.onnx

FILES = Path(os.environ["DPE_BUILD"], "tests/onnx/files")
MINILM = "Xenova/all-MiniLM-L6-v2"
FAULTY = "sim:cell=pcm,stuck-low=0.001,stuck-high=0.001"
SENTENCES = ["A crossbar multiplies a vector by a matrix in one step.",
             "Some of its cells are broken.", "It rained all day in Lisbon."]


def on_the_cpu(path, inputs):
    """This option keeps sums of 8-bit products from saturating on AVX2."""
    options = onnxruntime.SessionOptions()
    options.add_session_config_entry("session.x64quantprecision", "1")
    return onnxruntime.InferenceSession(path, options).run(None, inputs)[0]


def on_both_devices(path, inputs):
    outputs = []
    for device in "sim:", FAULTY:
        session = dpe.onnx.session(path, device)
        outputs.append(session.run(None, inputs)[0])
        report = dpe.onnx.report(session)
        assert report.share >= 0.99 and not report.total.assisted
    assert report.total.corrected_reads and report.total.compensations
    assert np.array_equal(*outputs)
    return outputs[0], report


def test_minilm():
    tokenizer = Tokenizer.from_file(hf_hub_download(MINILM, "tokenizer.json"))
    tokenizer.enable_padding()
    encoded = tokenizer.encode_batch(SENTENCES)
    ids = np.array([each.ids for each in encoded])
    mask = np.array([each.attention_mask for each in encoded])
    inputs = {"input_ids": ids, "attention_mask": mask,
              "token_type_ids": 0 * ids}

    def embed(states):
        sums = (states * mask[..., np.newaxis]).sum(axis=1, dtype=float)
        return sums / np.linalg.norm(sums, axis=1, keepdims=True)

    path = hf_hub_download(MINILM, "onnx/model_quantized.onnx")
    states, report = on_both_devices(path, inputs)
    cosine = (embed(states) * embed(on_the_cpu(path, inputs))).sum(1).min()
    print(f"MiniLM: cosine {cosine:.7f}, share {report.share}, "
          f"{len(report.layers)} nodes, {report.total.tiles} tiles")
    assert cosine >= 0.999 and len(report.layers) == 36
    assert set(report.reasons.values()) == {"neither operand is a weight"}


class Batches(quantization.CalibrationDataReader):
    def __init__(self, images):
        self.left = [{"x": images}]

    def get_next(self):
        return self.left.pop() if self.left else None


@pytest.mark.parametrize("form", ["QDQ", "QOperator"])
def test_resnet_20(form, tmp_path):
    data, path = np.load(FILES / "resnet20.npz"), tmp_path / "int8.onnx"
    quantization.quantize_static(
        FILES / "resnet20.onnx", path, Batches(data["x"][:50]),
        quantization.QuantFormat[form], per_channel=True,
        activation_type=quantization.QuantType.QUInt8,
        weight_type=quantization.QuantType.QUInt8)
    inputs = {"x": data["x"]}
    scores, report = on_both_devices(path, inputs)
    theirs = on_the_cpu(path, inputs)
    cosine = ((scores * theirs).sum(1) / np.linalg.norm(scores, axis=1)
              / np.linalg.norm(theirs, axis=1)).min()
    right = (scores.argmax(1) == data["labels"]).sum()
    print(f"ResNet-20 as {form}: cosine {cosine:.7f}, share {report.share}, "
          f"{right} of {len(scores)} right")
    assert np.array_equal(scores.argmax(1), theirs.argmax(1))
    assert cosine >= 0.999 and len(report.layers) == 22 and right >= 85


@pytest.mark.parametrize("bits", [4, 8, 12])
def test_floats_are_rounded_as_by_dpe_torch(bits, on_array):
    data = np.load(FILES / "small.npz")
    output = on_array(FILES / "small.onnx", {"x": data["x"]}, nodes=4,
                      weight_bits=bits, input_bits=bits)
    np.testing.assert_array_equal(output, data[f"bits{bits}"], strict=True)
