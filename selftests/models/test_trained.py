# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Trained models, whole and exact on PCM."""
import timm
import torch
import transformers
from torch_rig import error, reference

import dpe.torch

SST_2 = "distilbert/distilbert-base-uncased-finetuned-sst-2-english"


def exact_outputs(name, model, run):
    """What run(net) gives on PCM, which is just what the reference gives."""
    net = dpe.torch.convert(model.eval(), "sim:cell=pcm,threads=1",
                            progress=False)
    outputs, report = run(net), dpe.torch.report(net)
    del net
    assert torch.equal(outputs, run(reference(model)))
    assert report.share >= 0.99 and report.total.corrected_reads
    assert not report.total.failed and not report.total.assisted
    print(f"{name}: share {report.share:.4f}, exact equals reference, "
          f"{report.total.tiles} tiles, {report.total.reads} reads")
    return outputs


def scores(net, *inputs, **options):
    """Those of each token that it generates."""
    return torch.cat(net.generate(
        *inputs, max_new_tokens=3, do_sample=False, output_logits=True,
        return_dict_in_generate=True, **options)["logits"])


def test_distilgpt2():
    name = "distilbert/distilgpt2"
    model = transformers.AutoModelForCausalLM.from_pretrained(name)
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    prompt = tokenizer("The president of the United", return_tensors="pt")
    logits = exact_outputs("distilgpt2", model,
                           lambda net: scores(net, **prompt))
    assert tokenizer.decode(logits[0].argmax()) == " States"


def test_distilbert():
    model = transformers.AutoModelForSequenceClassification.from_pretrained(
        SST_2)
    batch = transformers.AutoTokenizer.from_pretrained(SST_2)(
        ["A dull and lifeless film.", "I loved it."], padding=True,
        return_tensors="pt")
    logits = exact_outputs("DistilBERT", model,
                           lambda net: net(**batch).logits)
    assert logits.argmax(1).tolist() == [0, 1]
    assert error(logits, model(**batch).logits) < 0.1


def test_resnet_18():
    model = timm.create_model("resnet18.a1_in1k", pretrained=True)
    image = torch.nn.functional.interpolate(torch.randn(1, 3, 8, 8), 224,
                                            mode="bicubic")
    logits = exact_outputs("ResNet-18", model, lambda net: net(image))
    assert error(logits, model(image)) < 0.1


def test_whisper():
    name = "openai/whisper-tiny"
    model = transformers.WhisperForConditionalGeneration.from_pretrained(name)
    chirp = torch.sin(torch.linspace(0, 100, 32000) ** 2).numpy()
    features = transformers.AutoFeatureExtractor.from_pretrained(name)(
        chirp, sampling_rate=16000, return_tensors="pt").input_features

    def run(net):
        return scores(net, features, language="en", task="transcribe")

    assert error(exact_outputs("whisper-tiny", model, run)[0],
                 run(model)[0]) < 0.2
