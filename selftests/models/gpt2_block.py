# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A block of distilgpt2 for a guest that lacks transformers.

As a program, save its weights, and its input and output for a sentence.
"""
from __future__ import annotations

import importlib
import sys

import numpy as np
import torch
import torch.nn.functional as F
from torch import Tensor, nn

WIDTH, HEADS = 768, 12


class Dense(nn.Module):
    """Nothing tells convert() what this does with its weight."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.empty(inputs, outputs))
        self.bias = nn.Parameter(torch.empty(outputs))

    def forward(self, x: Tensor) -> Tensor:
        return torch.addmm(self.bias, x, self.weight)


class Block(nn.Module):
    """It takes (position, feature), and has the names of GPT-2's own."""

    def __init__(self) -> None:
        super().__init__()
        self.ln_1, self.ln_2 = nn.LayerNorm(WIDTH), nn.LayerNorm(WIDTH)
        self.attn = nn.ModuleDict({"c_attn": Dense(WIDTH, 3 * WIDTH),
                                   "c_proj": Dense(WIDTH, WIDTH)})
        self.mlp = nn.ModuleDict({"c_fc": Dense(WIDTH, 4 * WIDTH),
                                  "c_proj": Dense(4 * WIDTH, WIDTH)})

    def forward(self, x: Tensor) -> Tensor:
        query, key, value = self.attn["c_attn"](self.ln_1(x)).view(
            len(x), 3, HEADS, -1).permute(1, 2, 0, 3)
        future = torch.full((len(x), len(x)), -torch.inf).triu(1)
        scores = query @ key.mT / key.shape[-1] ** 0.5 + future
        heads = (scores.softmax(-1) @ value).transpose(0, 1).flatten(1)
        x = x + self.attn["c_proj"](heads)
        hidden = F.gelu(self.mlp["c_fc"](self.ln_2(x)), approximate="tanh")
        return x.add(self.mlp["c_proj"](hidden))


def load(path: str) -> tuple[Block, Tensor, Tensor]:
    tensors = {name: torch.from_numpy(array)
               for name, array in np.load(path).items()}
    x, y, block = tensors.pop("input"), tensors.pop("output"), Block()
    block.load_state_dict(tensors)
    return block, x, y


def save(path: str) -> None:
    hf, name = importlib.import_module("transformers"), "distilbert/distilgpt2"
    model = hf.AutoModel.from_pretrained(name).requires_grad_(False)
    tokens = hf.AutoTokenizer.from_pretrained(name)("The array does the sum",
                                                    return_tensors="pt")
    x, y = model(**tokens, output_hidden_states=True).hidden_states[:2]
    np.savez(path, input=x[0], output=y[0],
             **dict(model.h[0].named_parameters()))


if __name__ == "__main__":
    save(sys.argv[1])
