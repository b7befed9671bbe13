"""Small networks with their gradients written out.

At 2 x 64 units most of an update's time would go to autograd and the optimiser's bookkeeping,
and little to arithmetic. The tests compare every gradient here with autograd's.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

_STORED = ("weights", "mean", "square")


class Adam:
    """One flat tensor of `weights`, with its `gradient` and Adam's moments."""

    def __init__(self, weights: Tensor) -> None:
        self.weights, self.steps = weights, 0
        self.gradient, self.mean, self.square = (torch.zeros_like(weights) for _ in range(3))

    def descend(self, rate: float) -> None:
        self.steps += 1
        self.mean.lerp_(self.gradient, 0.1)
        self.square.lerp_(self.gradient.square(), 0.001)
        unbias = math.sqrt(1 - 0.999**self.steps)
        spread = self.square.sqrt().add_(1e-8 * unbias)
        self.weights.addcdiv_(self.mean, spread, value=-rate * unbias / (1 - 0.9**self.steps))

    def save(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name).cpu().numpy().copy() for name in _STORED}
        return arrays | {"steps": self.steps}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.steps = saved["steps"]
        for name in _STORED:
            getattr(self, name).copy_(torch.from_numpy(saved[name]))


class Mlp(Adam):
    """`copies` ReLU networks side by side. Inputs and outputs are [copy, row, unit]."""

    def __init__(
        self, sizes: Sequence[int], rng: np.random.Generator, device: str, copies: int = 1
    ) -> None:
        pairs = list(itertools.pairwise(sizes))
        shapes = [(copies, rows, out) for into, out in pairs for rows in (into, 1)]
        limits = [into**-0.5 for into, _ in pairs for _ in range(2)]
        drawn = [rng.uniform(-a, a, math.prod(s)) for a, s in zip(limits, shapes, strict=True)]
        super().__init__(torch.tensor(np.concatenate(drawn), dtype=torch.float32, device=device))

        def layers(flat: Tensor) -> list[tuple[Tensor, Tensor]]:
            pieces = flat.split([len(part) for part in drawn])
            views = [piece.view(shape) for piece, shape in zip(pieces, shapes, strict=True)]
            return list(zip(views[::2], views[1::2], strict=True))

        self.copies = copies
        self._layers, self._gradients = layers(self.weights), layers(self.gradient)

    def trace(self, inputs: Tensor) -> list[Tensor]:
        """The values of every layer, from the inputs [row, unit] to the outputs."""
        values = [inputs.expand(self.copies, -1, -1)]
        for weight, bias in self._layers:
            if len(values) > 1:
                values[-1].relu_()
            values.append(torch.baddbmm(bias, values[-1], weight))
        return values

    def __call__(self, inputs: Tensor) -> Tensor:
        return self.trace(inputs)[-1]

    def backward(self, values: Sequence[Tensor], slope: Tensor) -> None:
        """Set `gradient`, given a trace and the loss's slope in the outputs."""
        for index in reversed(range(len(self._layers))):
            torch.bmm(values[index].mT, slope, out=self._gradients[index][0])
            torch.sum(slope, 1, keepdim=True, out=self._gradients[index][1])
            if index:
                slope = self._below(index, values, slope)

    def input_slope(self, values: Sequence[Tensor], slope: Tensor) -> Tensor:
        """The loss's slope in the inputs."""
        for index in range(len(self._layers) - 1, 0, -1):
            slope = self._below(index, values, slope)
        return torch.bmm(slope, self._layers[0][0].mT).sum(0)

    def export(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The layers of the first copy."""
        return [(w[0].cpu().numpy(), b[0, 0].cpu().numpy()) for w, b in self._layers]

    def _below(self, index: int, values: Sequence[Tensor], slope: Tensor) -> Tensor:
        return torch.bmm(slope, self._layers[index][0].mT).mul_(values[index].sign())
