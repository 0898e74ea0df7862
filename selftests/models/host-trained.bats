# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Each has a process of its own, as it takes some GB.

load models

@test "distilgpt2" {
	in_models test_trained.py::test_distilgpt2
}

@test "DistilBERT for SST-2" {
	in_models test_trained.py::test_distilbert
}

@test "timm's ResNet-18" {
	in_models test_trained.py::test_resnet_18
}

@test "whisper-tiny" {
	in_models test_trained.py::test_whisper
}

@test "GPT-2's perplexity, with calibration" {
	in_models test_calibrated.py
}
