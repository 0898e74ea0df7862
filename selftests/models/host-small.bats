# SPDX-License-Identifier: GPL-2.0-only OR MIT

load models

@test "small random models of each kind, and the example" {
	in_models test_small.py
}

@test "operators, calls and saved networks on the newest PyTorch" {
	in_models ../pytorch/test_{operators,calls,attention,saved}.py
}
