# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""age= and ages=: every cell is that old, whenever it was written."""
import copy
import pickle

import pytest
import torch
from torch import nn
from torch_rig import Calls, assert_exact, small_cnn

import dpe
import dpe.torch
from dpe.torch import convert

# At this age, cells with this drift keep half of their conductance.
SPEC, AGE = "sim:drift=0.1,levels=128", 1023
X = torch.ones(1, 6)


def three_ways(m, x):
    """The first is uploaded by convert(), and the others as they are met."""
    return torch.stack([x @ m.fc.weight.T, x @ m.table, x @ m.stack[0]])


def ones():
    model = Calls(three_ways)
    for tensor in model.state_dict().values():
        tensor.fill_(1)
    return model


def assert_halved(net):
    for _ in range(2):
        assert torch.allclose(net(X), torch.tensor(3.0), rtol=0.02)


@pytest.mark.parametrize("device", [
    lambda: SPEC, lambda: f"{SPEC},tiles=3", lambda: dpe.open(SPEC)])
def test_early_late_changed_and_copied_weights_have_one_age(device):
    net = convert(ones(), device(), mode="analog", age=AGE)
    assert_halved(net)
    writes = dpe.torch.report(net).total.cell_writes
    assert_halved(net)
    assert dpe.torch.report(net).total.cell_writes == writes
    net.table[0], net.table[1] = 0, 2
    assert_halved(net)
    for twin in copy.deepcopy(net), pickle.loads(pickle.dumps(net)):
        assert_halved(twin)
    assert_halved(net)


def test_exact_mode_is_exact_at_any_age():
    x = torch.randn(2, 3, 8, 8)
    fresh, old = (assert_exact(small_cnn(), "sim:cell=pcm", x, age=age).total
                  for age in (0, 86400))
    assert old.reads > fresh.reads


def test_drift_without_an_age_warns():
    with pytest.warns(UserWarning, match="drift= has no effect .* age="):
        convert(ones(), SPEC)


def test_a_sweep_over_ages():
    def sweep(**options):
        return dpe.torch.sweep(ones(), (X, X), SPEC, ["analog", "reference"],
                               score=lambda y, _: y, progress=False, **options)

    rows = sweep(ages=[0, AGE])
    assert [(row["age"], round(row["accuracy"])) for row in rows] == [
        (0, 6), (AGE, 3), (0, 6), (AGE, 6)]
    assert sweep(age=AGE) == rows[1::2]
    with pytest.raises(dpe.ArgumentError, match="not both"):
        sweep(age=1, ages=[1])


@pytest.mark.parametrize("age, kind", [(-1, ValueError), (0.5, TypeError)])
def test_bad_ages(age, kind):
    with pytest.raises(kind):
        convert(nn.Linear(2, 2), "sim:", age=age)
