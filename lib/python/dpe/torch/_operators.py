# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""PyTorch's operators that multiply, in terms of a few plain products.

Each function takes a Weight and its operator's arguments. It returns what the
operator would, or None to leave the operator to PyTorch.
"""
from __future__ import annotations

import itertools
from typing import Any, Callable, NamedTuple, Protocol, Sequence

import torch
from torch import Tensor

from .._errors import refusal
from ._known import spreading
from ._window import Window


class Weight(Protocol):
    """The operand of an operator that goes to the array."""

    tensor: Tensor

    def apply(self, matrix: Tensor, samples: Tensor,
              bias: Tensor | None = None, window: Window = Window(),
              groups: int = 1) -> Tensor:
        """As Product.apply(), for a matrix that is a part of the tensor."""


class Operator(NamedTuple):
    """factors are the places of the arguments that may be the weight."""

    run: Callable[..., Any]
    factors: tuple[int, ...]


def _product(weight: Weight, left: Tensor, right: Tensor, on_right: bool,
             bias: Tensor | None = None) -> Tensor:
    """left @ right, for matrices or for stacks of them."""
    if not on_right:
        return _product(weight, right.mT, left.mT, True).mT.contiguous()
    if right.dim() == 2:
        return weight.apply(right.T, left, bias)
    if len(left) != len(right):
        raise refusal(f"stacks of {len(left)} and {len(right)} matrices "
                      "cannot be multiplied")
    if len(right) == 1 or not right.stride(0):
        sums = weight.apply(right[0].T, left.flatten(0, 1))
        return sums.view(*left.shape[:2], right.shape[2])
    return torch.stack([weight.apply(matrix.T, vectors)
                        for vectors, matrix in zip(left, right)])


def _matmul(weight: Weight, left: Tensor, right: Tensor) -> Tensor:
    """mm, bmm, mv and dot."""
    sums = _product(weight, left if left.dim() > 1 else left[None],
                    right if right.dim() > 1 else right[:, None],
                    weight.tensor is right)
    return sums.view([*left.shape[:-1], *right.shape[1:][-1:]])


def _add(term: Tensor, sums: Tensor, beta: float, alpha: float) -> Tensor:
    if alpha != 1:
        sums *= alpha
    return sums.add_(term, alpha=beta) if beta else sums


def _add_matmul(weight: Weight, term: Tensor, left: Tensor, right: Tensor, *,
                beta: float = 1, alpha: float = 1) -> Tensor:
    """addmm, baddbmm and addmv."""
    if (weight.tensor is right and right.dim() == 2 and beta == alpha == 1
            and term.shape == right.shape[1:]):
        return _product(weight, left, right, True, term)
    return _add(term, _matmul(weight, left, right), beta, alpha)


def _addbmm(weight: Weight, term: Tensor, left: Tensor, right: Tensor, *,
            beta: float = 1, alpha: float = 1) -> Tensor:
    return _add(term, _matmul(weight, left, right).sum(0), beta, alpha)


def _grouped_mm(weight: Weight, vectors: Tensor, experts: Tensor,
                offs: Tensor | None = None, bias: Tensor | None = None,
                out_dtype: torch.dtype | None = None) -> Tensor | None:
    """Each expert takes the vectors up to its offset."""
    if experts.dim() != 3 or bias is not None:
        return None
    if offs is None:
        sums = _matmul(weight, vectors, experts)
    else:
        sums = vectors.new_zeros(len(vectors), experts.shape[2])
        ends = offs.tolist()
        for matrix, first, end in zip(experts, [0, *ends], ends):
            if first < end:
                sums[first:end] = weight.apply(matrix.T, vectors[first:end])
    return sums.to(out_dtype or sums.dtype)


def _trilinear(weight: Weight, first: Tensor, cube: Tensor, second: Tensor,
               *axes: Any) -> Tensor | None:
    """As Bilinear calls it. The second step has no weight."""
    if [*map(list, axes[:4])] != [[1, 3], [0], [1, 2], [2, 3]]:
        return None
    sums = weight.apply(cube.flatten(0, 1), second)
    return (sums.view(len(first), *cube.shape[:2]) * first[:, None]).sum(2)


def _overlap(taps: Tensor, window: Window, extra: Sequence[int]) -> Tensor:
    """Add up (sample, output, tap, *position), each tap at its offset."""
    spans = [(length - 1) * stride + 1
             for length, stride in zip(taps.shape[3:], window.stride)]
    size = [span + (count - 1) * gap + more for span, count, gap, more
            in zip(spans, window.kernel, window.dilation, extra)]
    if any(length <= 2 * pad for length, pad in zip(size, window.padding)):
        raise refusal(f"an input of size {tuple(taps.shape[3:])} is too small "
                      f"for its padding of {tuple(window.padding)}")
    sums = taps.new_zeros([*taps.shape[:2], *size])
    for tap, place in enumerate(itertools.product(*map(range, window.kernel))):
        sums[(..., *(
            slice(at * gap, at * gap + span, stride) for at, gap, span, stride
            in zip(place, window.dilation, spans, window.stride)
        ))] += taps[:, :, tap]
    return sums[(..., *(slice(pad, length - pad) for pad, length
                        in zip(window.padding, size)))].contiguous()


def _convolution(weight: Weight, samples: Tensor, kernels: Tensor,
                 bias: Tensor | None, stride: list[int], padding: list[int],
                 dilation: list[int], transposed: bool, extra: list[int],
                 groups: int, *backend_flags: bool) -> Tensor:
    axes = kernels.dim() - 2
    if samples.dim() != kernels.dim():
        raise refusal("its input cannot have the shape "
                      f"{tuple(samples.shape)}")
    stride, padding, dilation, extra = (
        list(each) * axes if len(each) == 1 else each
        for each in (stride, padding, dilation, extra))
    window = Window(tuple(kernels.shape[2:]), stride, dilation, padding)
    if not transposed:
        return weight.apply(kernels, samples, bias, window, groups)
    # Each input meets each tap once, and no zero is put between the inputs.
    ones = [1] * axes
    taps = weight.apply(spreading(kernels, groups), samples, None,
                        Window(ones, ones, ones, [0] * axes), groups)
    sums = _overlap(taps.view(len(taps), groups * kernels.shape[1],
                              kernels[0, 0].numel(), *taps.shape[2:]),
                    window, extra)
    return sums if bias is None else sums.add_(bias.view(-1, *ones))


OPERATORS = {
    **dict.fromkeys(["mm", "bmm", "mv", "dot"], Operator(_matmul, (1, 0))),
    **dict.fromkeys(["addmm", "baddbmm", "addmv"],
                    Operator(_add_matmul, (2, 1))),
    "addbmm": Operator(_addbmm, (2, 1)),
    # The second is what transformers has for a PyTorch without the first.
    **dict.fromkeys(["_grouped_mm", "grouped_mm_fallback"],
                    Operator(_grouped_mm, (1,))),
    "_trilinear": Operator(_trilinear, (1,)),
    **dict.fromkeys(["convolution", "_convolution"],
                    Operator(_convolution, (1,))),
}


def lstm_layer(inputs: Tensor, w_ih: Tensor, w_hh: Tensor, b_ih: Tensor,
               b_hh: Tensor, hidden: Tensor, cell: Tensor, reverse: bool,
               batch_sizes: list[int], mode: int, hidden_size: int,
               layers: int, biased: bool, *rest: Any) -> tuple[Tensor, ...]:
    """oneDNN's fused LSTM, mkldnn_rnn_layer, as PyTorch's own cells."""
    biases = (b_ih, b_hh) if biased else (None, None)
    outputs = []
    for step in inputs.flip(0) if reverse else inputs:
        hidden, cell = torch.lstm_cell(step, (hidden, cell), w_ih, w_hh,
                                       *biases)
        outputs.append(hidden)
    return (torch.stack(outputs[::-1] if reverse else outputs), hidden, cell,
            torch.empty(0, dtype=torch.uint8))
