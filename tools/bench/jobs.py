# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What beside.py measures. It also runs on the last release's package.

Each line of input names a job and its arguments, as a JSON list. The first use
of a line sets the job up. Each use does it once, and prints its figures.
"""
from __future__ import annotations

import json
import sys
import time
import warnings
from pathlib import Path
from typing import Any, Callable, Dict

import numpy as np

import dpe

Figures = Dict[str, float]
Job = Callable[[], Figures]


def resident(name: str = "VmRSS") -> int:
    """The bytes of a line of the process's status."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines
                       if line.startswith(name))


def upload(options: str, cols: int) -> Job:
    """The memory is right only the first time in a process."""
    weights = np.random.default_rng(1).integers(-127, 128, (768, cols), "i1")
    expected = weights[:, 0].astype(np.int32) @ weights

    def run() -> Figures:
        with dpe.open(f"sim:tiles=16384,{options}") as device:
            before, start = resident(), time.perf_counter()
            matrix = device.upload(weights)
            seconds = time.perf_counter() - start
            if not np.array_equal(weights[:, 0] @ matrix, expected):
                sys.exit("the product is wrong")
            return {"seconds": seconds, "tiles": matrix.info.blocks,
                    "bytes": (resident() - before) / weights.size}

    return run


def _classifying(convert: Callable[[Any], Any]) -> Job:
    import resnet20
    import torch

    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    model, images, labels = resnet20.load()
    net = convert(model)

    def run() -> Figures:
        start = time.perf_counter()
        scores = net(images)
        return {"seconds": (time.perf_counter() - start) / len(images),
                "right": int((scores.argmax(1) == labels).sum())}

    return run


def resnet(mode: str, options: str = "") -> Job:
    import dpe.torch

    return _classifying(lambda model: model if mode == "float" else
                        dpe.torch.convert(model, f"sim:{options}", mode=mode))


def aihwkit() -> Job:
    """Its inference tiles, set up as near to our analog mode as they go."""
    from aihwkit import inference  # type: ignore
    from aihwkit.nn.conversion import convert_to_analog  # type: ignore
    from aihwkit.simulator import configs  # type: ignore

    config = configs.TorchInferenceRPUConfig()
    config.noise_model = inference.PCMLikeNoiseModel(g_max=25.0)
    config.drift_compensation = inference.GlobalDriftCompensation()
    config.mapping.max_input_size = config.mapping.max_output_size = 128
    config.mapping.weight_scaling_omega = 1.0
    config.mapping.weight_scaling_columnwise = True
    config.forward.inp_res = config.forward.out_res = 1 / 254
    config.forward.out_noise = 0.0

    def convert(model: Any) -> Any:
        net = convert_to_analog(model, config).eval()
        net.program_analog_weights()
        return net

    return _classifying(convert)


def gpt2() -> Job:
    """Release 1.1.0 converts no Conv1D, so both get it as Linear."""
    import torch
    import transformers  # type: ignore

    import dpe.torch

    torch.set_grad_enabled(False)
    name = "openai-community/gpt2"
    model = transformers.AutoModelForCausalLM.from_pretrained(name)
    for parent in list(model.modules()):
        for child, layer in list(parent.named_children()):
            if type(layer).__name__ == "Conv1D":
                linear = torch.nn.Linear(*layer.weight.shape)
                linear.weight.copy_(layer.weight.T)
                linear.bias.copy_(layer.bias)
                setattr(parent, child, linear)
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    prompt = tokenizer("The president of the United", return_tensors="pt")

    def run() -> Figures:
        before, start = resident(), time.perf_counter()
        net = dpe.torch.convert(model, "sim:cell=pcm")
        seconds = time.perf_counter() - start
        if tokenizer.decode(net(**prompt).logits[0, -1].argmax()) != " States":
            sys.exit("the converted model is wrong")
        return {"seconds": seconds, "bytes": resident() - before}

    return run


def main() -> None:
    makers: dict[str, Callable[..., Job]] = {
        "upload": upload, "resnet": resnet, "aihwkit": aihwkit, "gpt2": gpt2}
    jobs: dict[str, Job] = {}
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        if line not in jobs:
            name, *arguments = json.loads(line)
            jobs[line] = makers[name](*arguments)
        print(json.dumps(jobs[line]()), flush=True)


if __name__ == "__main__":
    main()
