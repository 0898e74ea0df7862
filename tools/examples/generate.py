# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""distilgpt2, or the model named, writes a sentence on phase-change memory."""
import sys

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer  # type: ignore

import dpe.torch

NAME = sys.argv[1] if len(sys.argv) > 1 else "distilbert/distilgpt2"
tokenizer = AutoTokenizer.from_pretrained(NAME)
model = AutoModelForCausalLM.from_pretrained(NAME)
prompt = tokenizer("The best way to learn is", return_tensors="pt")
# Another text shows which channels are large.
sample = tokenizer("A crossbar multiplies a vector by a matrix in one step, "
                   "but its cells are noisy, and some of them are broken.",
                   return_tensors="pt")
NEW = 10


def write(net: torch.nn.Module) -> str:
    tokens = getattr(net, "generate")(
        **prompt, min_new_tokens=NEW, max_new_tokens=NEW, do_sample=False,
        pad_token_id=tokenizer.eos_token_id)
    return repr(tokenizer.decode(tokens[0]))


print(f"{'float':40}{write(model)}")
for mode in "exact", "analog":
    for label, age in ("fresh", 0), ("a day old", 86400):
        net = dpe.torch.convert(model, "sim:cell=pcm", mode=mode, age=age,
                                calibration=sample)
        text, total = write(net), dpe.torch.report(net).total
        # The array has read the prompt, and each new token but the last.
        each = total.energy_j / (prompt.input_ids.numel() + NEW - 1)
        print(f"{mode + ', ' + label:18}{each * 1e6:9.1f} uJ a token  {text}")
        del net
