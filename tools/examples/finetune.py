# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Win back by fine-tuning what a small CNN loses at 3 bits on Fashion-MNIST.

    python3 finetune.py
"""
from __future__ import annotations

import argparse

import torch
from fashion import add_options, fit, load, small_cnn
from torch import nn

import dpe.torch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_options(parser, images=10000)
    parser.add_argument("--tuning-steps", type=int, default=300)
    options = parser.parse_args()
    training = load(options.data, "train")
    images, labels = (x[:options.images] for x in load(options.data, "t10k"))

    def show(title: str, net: nn.Module) -> None:
        with torch.no_grad():
            right = net(images).argmax(1) == labels
        print(f"{title:30}{right.double().mean():.1%}", flush=True)

    torch.manual_seed(1)
    model = fit(small_cnn(), *training, options.steps)
    show("float", model)
    # The reference has the integers of exact, and writes no cell at each step.
    net = dpe.torch.convert(model, None, mode="reference", weight_bits=3,
                            input_bits=3)
    show("3 bits", net)
    fit(net, *training, options.tuning_steps, rate=0.001)
    show("3 bits, fine-tuned, on PCM", dpe.torch.convert(
        net, "sim:cell=pcm", weight_bits=3, input_bits=3))


if __name__ == "__main__":
    main()
