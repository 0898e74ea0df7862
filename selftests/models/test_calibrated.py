# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Calibration keeps a trained language model's perplexity."""
import math
from pathlib import Path
from pydoc_data.topics import topics

import pytest
import torch
import transformers
from torch_rig import reference

NAME = "openai-community/gpt2"
LENGTH = 256


def passages(tokenizer, text, count):
    tokens = tokenizer(" ".join(text.split()), verbose=False).input_ids
    return list(torch.tensor(tokens[:count * LENGTH]).view(count, 1, LENGTH))


def perplexity(net, texts):
    return math.exp(sum(net(text, labels=text).loss for text in texts)
                    / len(texts))


def test_gpt2_at_8_bits():
    model = transformers.AutoModelForCausalLM.from_pretrained(NAME)
    tokenizer = transformers.AutoTokenizer.from_pretrained(NAME)
    licence = Path("/usr/share/common-licenses/GPL-3").read_text()
    manual = passages(tokenizer, topics["execmodel"] + topics["objects"]
                      + topics["types"], 8)
    in_float = perplexity(model, manual)
    plain = perplexity(reference(model), manual)
    calibrated = perplexity(reference(
        model, calibration=passages(tokenizer, licence, 4)), manual)
    print(f"GPT-2: perplexity {in_float:.2f} in float, {plain:.2f} at 8 bits, "
          f"{calibrated:.2f} with calibration")
    assert calibrated == pytest.approx(in_float, rel=0.02)
    assert plain != pytest.approx(in_float, rel=0.02)
