# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Small random models that multiply in their own ways."""
import copy
import pickle
import re
import runpy
import sys
from pathlib import Path

import pytest
import timm
import torch
import transformers as hf
from timm.models import nfnet
from torch_rig import assert_whole, reference

import dpe.torch

PCM = "sim:cell=pcm,threads=1"
TOKENS = torch.tensor([[5, 9, 2, 40, 17], [3, 3, 30, 8, 11]])
SIZE = dict(vocab_size=50, hidden_size=32, num_hidden_layers=2,
            num_attention_heads=4, bos_token_id=0, eos_token_id=1,
            pad_token_id=1)
LLAMA = dict(SIZE, intermediate_size=48, num_key_value_heads=2)
LANGUAGE = {
    "GPT-2": lambda: hf.GPT2Config(**SIZE),
    "Falcon": lambda: hf.FalconConfig(**SIZE),
    "Llama": lambda: hf.LlamaConfig(**LLAMA),
    **{f"Mixtral with {how}": lambda how=how: hf.MixtralConfig(
        **LLAMA, num_local_experts=4, experts_implementation=how)
       for how in ("eager", "grouped_mm", "batched_mm")},
}


def language_model(name):
    return hf.AutoModelForCausalLM.from_config(LANGUAGE[name]()).eval()


def generate(net, **options):
    return net.generate(TOKENS, attention_mask=torch.ones_like(TOKENS),
                        min_new_tokens=4, max_new_tokens=4, **options)


@pytest.mark.parametrize("name", LANGUAGE)
def test_language_models(name):
    model = language_model(name)
    net = assert_whole(model, PCM, TOKENS, use_cache=False)
    with torch.inference_mode():
        for options in {}, {"num_beams": 2}:
            assert torch.equal(generate(net, **options),
                               generate(reference(model), **options))
    report = dpe.torch.report(net)
    assert report.share == 1
    assert all(re.search("embed|wte|wpe", each) for each in report.digital)


def test_experts_take_tiles_once_however_they_are_run():
    tiles = set()
    for name in filter(lambda name: "Mixtral" in name, LANGUAGE):
        net = dpe.torch.convert(language_model(name), "sim:")
        for _ in range(3):
            net(torch.randint(50, (4, 16)))
        tiles.add(dpe.torch.report(net).total.tiles)
    assert len(tiles) == 1


def test_a_cache_of_fixed_size_is_no_weight():
    net = dpe.torch.convert(language_model("Llama"), "sim:")
    generate(net, cache_implementation="static", disable_compile=True)
    assert dpe.torch.report(net).share == 1


def test_a_network_is_still_a_transformers_model(tmp_path):
    model = language_model("GPT-2")
    net = dpe.torch.convert(model, "sim:")
    outputs = net(TOKENS, output_hidden_states=True)
    assert len(outputs.hidden_states) == 3
    for twin in copy.deepcopy(net), pickle.loads(pickle.dumps(
            dpe.torch.convert(model, "sim:"))):
        assert torch.equal(twin(TOKENS).logits, outputs.logits)
    net.save_pretrained(tmp_path)
    loaded = hf.AutoModelForCausalLM.from_pretrained(tmp_path)
    assert loaded.config.architectures == ["GPT2LMHeadModel"]
    assert torch.equal(loaded(TOKENS).logits, model(TOKENS).logits)


def test_a_compiled_forward_does_not_hide_a_dead_chip():
    model = language_model("Llama")
    labels = model(TOKENS).logits.argmax(2)
    model.forward = torch.compile(model.forward)
    sound, dead = dpe.torch.sweep(
        model, (TOKENS, labels), ["sim:", "sim:stuck-low=1"], "analog",
        score=lambda y, labels: y.logits.argmax(2) == labels, progress=False)
    assert sound["accuracy"] > 0.8 > 0.2 > dead["accuracy"]


def small_nfnet():
    model = nfnet.NormFreeNet(nfnet.NfCfg(
        depths=(1, 1), channels=(16, 32), stem_chs=16, group_size=4,
        bottle_ratio=0.5, extra_conv=True, attn_layer="se", attn_kwargs={},
        num_features=32), num_classes=5)
    for name, parameter in model.named_parameters():
        if name.endswith("gain"):
            parameter.fill_(1)
    return model


@pytest.mark.parametrize("make", [
    small_nfnet,
    lambda: timm.models.VisionTransformer(32, 8, embed_dim=24, depth=1,
                                          num_heads=2, global_pool="map"),
    lambda: timm.models.SwinTransformerV2(32, 4, embed_dim=16, depths=(2,),
                                          num_heads=(2,), window_size=4)])
def test_vision_models(make):
    net = assert_whole(make().eval(), PCM, torch.randn(2, 3, 32, 32))
    before = dpe.torch.report(net, reset=True).total
    net.forward_head(net.forward_features(torch.randn(2, 3, 32, 32)))
    after = dpe.torch.report(net).total
    assert (after.vectors, after.tiles) == (before.vectors, before.tiles)


def test_the_example(tmp_path, monkeypatch, capsys):
    tokenizer = hf.AutoTokenizer.from_pretrained("distilbert/distilgpt2")
    tokenizer = tokenizer.train_new_from_iterator(["a small text"], 300)
    hf.GPT2LMHeadModel(hf.GPT2Config(**{
        **SIZE, "vocab_size": len(tokenizer)})).save_pretrained(tmp_path)
    tokenizer.save_pretrained(tmp_path)
    monkeypatch.setattr(sys, "argv", ["generate.py", str(tmp_path)])
    runpy.run_path(str(Path(__file__).resolve().parents[2]
                       / "tools/examples/generate.py"), run_name="__main__")
    rows = re.findall(r"^(exact|analog), [a-z ]+ ([\d.,]+) uJ a token +(.*)",
                      capsys.readouterr().out, re.MULTILINE)
    assert [row[0] for row in rows] == ["exact"] * 2 + ["analog"] * 2
    assert rows[0][2] == rows[1][2] and all(float(row[1]) for row in rows)
