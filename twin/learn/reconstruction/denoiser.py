"""The network of a diffusion over vectors: a U-Net of dense layers, on top of a Gaussian fitted beforehand.

A few hundred examples do not teach a network even to pass its input through. So the Gaussian, whose mean
is linear in the condition, denoises as well as it can, and the U-Net learns what is left.
"""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn

_RIDGE = 1.0  # over the mean eigenvalue of the conditions
_LEAST_VARIANCE = 1e-4
_OCTAVES = 6


class _Level(nn.Module):
    def __init__(self, before: int, after: int, context: int) -> None:
        super().__init__()
        self.hint = nn.Linear(context, before)
        self.step = nn.Sequential(nn.Linear(before, after), nn.LayerNorm(after), nn.SiLU(), nn.Dropout(0.1))

    def forward(self, values: Tensor, context: Tensor) -> Tensor:
        return self.step(values + self.hint(context))


class _UNet(nn.Module):
    def __init__(self, dimensions: int, conditions: int, widths: Sequence[int]) -> None:
        super().__init__()
        self.context = nn.Sequential(nn.Linear(conditions + 2 * _OCTAVES, widths[0]), nn.SiLU())
        self.enter, self.leave = nn.Linear(dimensions, widths[0]), nn.Linear(widths[0], dimensions)
        self.down = nn.ModuleList(_Level(*pair, widths[0]) for pair in pairwise(widths))
        self.up = nn.ModuleList(_Level(*pair, widths[0]) for pair in pairwise(widths[::-1]))
        nn.init.zeros_(self.leave.weight)
        nn.init.zeros_(self.leave.bias)

    def forward(self, noisy: Tensor, signal_share: Tensor, conditions: Tensor) -> Tensor:
        angles = signal_share.sqrt().acos() * 2.0 ** torch.arange(_OCTAVES, device=noisy.device)
        context = self.context(torch.cat([conditions, angles.sin(), angles.cos()], dim=1))
        values, skips = self.enter(noisy), []
        for level in self.down:
            skips.append(values)
            values = level(values, context)
        for level in self.up:
            values = level(values, context) + skips.pop()
        return self.leave(values)


class Denoiser(nn.Module):
    """Built from centred `clean` vectors and their `conditions`. A condition of zeros stands for none."""

    axes: Tensor
    slopes: Tensor
    variances: Tensor

    def __init__(self, clean: Tensor, conditions: Tensor, widths: Sequence[int]) -> None:
        super().__init__()
        gram = conditions.T @ conditions
        penalty = (_RIDGE * gram.diag().mean()).clamp(min=1e-6) * torch.eye(len(gram))
        slopes = torch.linalg.solve(gram + penalty, conditions.T @ clean)
        axes = torch.linalg.eigh(clean.T @ clean).eigenvectors
        spreads = [(part @ axes).square().mean(dim=0) for part in (clean, clean - conditions @ slopes)]
        self.register_buffer("axes", axes)
        self.register_buffer("slopes", slopes @ axes)
        self.register_buffer("variances", torch.stack(spreads) + _LEAST_VARIANCE)
        self.unet = _UNet(clean.shape[1], conditions.shape[1], widths)

    def forward(self, noisy: Tensor, signal_share: Tensor, conditions: Tensor) -> Tensor:
        """The clean vectors. `signal_share`, (n, 1), is the scheduler's cumulative alpha."""
        mean, variance = conditions @ self.slopes, self.variances[conditions.any(dim=1).long()]
        noisy_variance = signal_share * variance + 1 - signal_share
        surprise = noisy @ self.axes - signal_share.sqrt() * mean
        expected = mean + signal_share.sqrt() * variance / noisy_variance * surprise
        doubt = (variance * (1 - signal_share) / noisy_variance).sqrt()
        return (expected + doubt * self.unet(expected, signal_share, conditions)) @ self.axes.T
