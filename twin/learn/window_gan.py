"""Fully connected GANs that draw windows of EEG (Figueiredo et al., Figs. 4 and 5).

A comparison needs one for each class of each split, so many are trained side by side as one batched model.
They share no weight and no example.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from twin.inputs.progress import steps
from twin.learn.adversarial import play_round
from twin.learn.training import device, tensor, threads

Floats = NDArray[np.float64]
_WEIGHTS_AT_ONCE = {"cpu": 1_000_000}  # about what the cache holds
_WEIGHTS_ON_A_GPU = 200_000_000


@dataclass(frozen=True)
class Recipe:
    """`hidden` are the generator's widths. The discriminator has them in reverse."""

    latents: int
    hidden: tuple[int, ...]
    steps: int
    batch: int
    rate: float

    def generators(self, count: int, samples: int) -> nn.Sequential:
        """From (count, batch, latents) to (count, batch, samples)."""
        return _perceptrons(count, (self.latents, *self.hidden, samples))

    def discriminators(self, count: int, samples: int) -> nn.Sequential:
        """From (count, batch, samples) to the log odds that each window is real."""
        return _perceptrons(count, (samples, *reversed(self.hidden), 1))


RECIPES = {"quick": Recipe(16, (48,), 600, 16, 2e-3), "paper": Recipe(100, (256, 512, 1024), 2000, 16, 2e-4)}


def imitate(sets: Sequence[Floats], count: int, recipe: Recipe, seed: int) -> Floats:
    """Train a GAN on each set of (windows, samples), and draw from it: (sets, count, samples)."""
    place, samples = device(), sets[0].shape[1]
    weights = 2 * sum(a * b for a, b in itertools.pairwise((*recipe.hidden, samples)))
    together = max(1, _WEIGHTS_AT_ONCE.get(place.type, _WEIGHTS_ON_A_GPU) // weights)
    small = together > 1  # more threads would only spin
    with torch.random.fork_rng(devices=[place] if place.type == "cuda" else []), threads(one=small):
        torch.manual_seed(seed)
        groups = (sets[first : first + together] for first in range(0, len(sets), together))
        return np.concatenate([_imitate_together(group, count, recipe, place) for group in groups])


def _imitate_together(sets: Sequence[Floats], count: int, recipe: Recipe, place: torch.device) -> Floats:
    gans, samples = len(sets), sets[0].shape[1]
    rms = np.array([np.sqrt(np.mean(windows**2)) or 1.0 for windows in sets])
    examples = tensor(
        np.concatenate([windows / size for windows, size in zip(sets, rms, strict=True)]), place
    )
    sizes = torch.tensor([len(windows) for windows in sets], device=place)[:, None]
    firsts = sizes.cumsum(0) - sizes
    generators = recipe.generators(gans, samples).to(place)
    discriminators = recipe.discriminators(gans, samples).to(place)
    weights = [*generators.parameters(), *discriminators.parameters()]
    optimiser = torch.optim.Adam(weights, recipe.rate, betas=(0.5, 0.999), fused=True)
    for _ in steps(range(recipe.steps), "Training GANs"):
        rows = firsts + torch.randint(2**31, (gans, recipe.batch), device=place) % sizes
        latents = torch.randn(gans, recipe.batch, recipe.latents, device=place)
        play_round(optimiser, generators, discriminators, examples[rows], latents)
    with torch.no_grad():
        drawn = generators(torch.randn(gans, count, recipe.latents, device=place))
    return drawn.cpu().double().numpy() * rms[:, None, None]


class _Linears(nn.Module):
    """`count` linear layers, each initialised as torch's own."""

    def __init__(self, count: int, before: int, after: int) -> None:
        super().__init__()
        bound = before**-0.5
        self.weight = nn.Parameter(torch.empty(count, before, after).uniform_(-bound, bound))
        self.bias = nn.Parameter(torch.empty(count, 1, after).uniform_(-bound, bound))

    def forward(self, inputs: Tensor) -> Tensor:
        return torch.baddbmm(self.bias, inputs, self.weight)


def _perceptrons(count: int, widths: Sequence[int]) -> nn.Sequential:
    layers: list[nn.Module] = []
    for before, after in itertools.pairwise(widths):
        layers += [_Linears(count, before, after), nn.LeakyReLU(0.2)]
    return nn.Sequential(*layers[:-1])
