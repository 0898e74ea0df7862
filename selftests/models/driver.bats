# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# dpe-vm: --device tiles=2048,l1-errors=1

@test "a block of distilgpt2 runs through /dev/dpe0" {
	PYTHONPATH=$PYTHONPATH:$BATS_TEST_DIRNAME:$BATS_TEST_DIRNAME/../pytorch \
		/usr/bin/python3 - "$DPE_BUILD/gpt2-block.npz" >&3 <<'END'
import sys
from pathlib import Path

import gpt2_block
import torch
from torch_rig import error, reference

import dpe.torch

torch.set_num_threads(1)
torch.set_grad_enabled(False)
block, x, y = gpt2_block.load(sys.argv[1])
assert error(block(x), y) < 1e-4, "this is not the block of transformers"

net = dpe.torch.convert(block, "/dev/dpe0", age=3600, progress=False)
output, report = net(x), dpe.torch.report(net)
total = report.total
assert torch.equal(output, reference(block)(x)) and error(output, y) < 0.05
assert report.share == 1 and not report.digital and not total.assisted
assert total.corrected_reads == total.reads == int(
    Path("/sys/class/dpe/dpe0/counters/reads").read_text())
print(f"# share {report.share}, exact equals reference, {total.tiles} tiles, "
      f"{total.reads} reads, {error(output, y):.3f} from float")
END
	[ "$(cat /sys/class/dpe/dpe0/free_tiles)" = 2048 ]
}
