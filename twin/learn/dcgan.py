"""The VEP Booster's DCGAN (Luo et al., 2024, appendix A.2): 100 normal numbers to 64 x 64 x 3 pixels."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray
from torch import nn

from twin.errors import InputError
from twin.learn.dcgan_patterns import LATENTS
from twin.learn.training import apply_in_batches, tensor
from twin.learn.weights import read_weights
from twin.results import Weights

GENERATOR_WIDTHS = {"quick": (64, 32, 16, 12), "paper": (1024, 512, 256, 128)}
DISCRIMINATOR_WIDTHS = {"quick": (8, 16, 32, 64), "paper": (64, 128, 256, 512)}


class Generator(nn.Sequential):
    """From (pictures, 100) to (pictures, 3, 64, 64) in -1..1."""

    def __init__(self, widths: Sequence[int]) -> None:
        layers: list[nn.Module] = [nn.Unflatten(1, (LATENTS, 1, 1))]
        for place, (before, after) in enumerate(itertools.pairwise([LATENTS, *widths])):
            stride, padding = (2, 1) if place else (1, 0)
            grow = nn.ConvTranspose2d(before, after, 4, stride, padding, bias=False)
            layers += [grow, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]
        super().__init__(*layers, nn.ConvTranspose2d(widths[-1], 3, 4, 2, 1, bias=False), nn.Tanh())
        self.apply(_initialise)

    def draw(self, latents: ArrayLike) -> NDArray[np.uint8]:
        """(pictures, 64, 64, 3) in sRGB."""
        drawn = apply_in_batches(self, np.asarray(latents), batch=64)
        return np.round(127.5 * (drawn.transpose(0, 2, 3, 1) + 1)).astype(np.uint8)

    def directions(self, count: int) -> NDArray[np.float64]:
        """(count, 100), orthonormal: those that move the first layer most (Shen and Zhou, 2021)."""
        weights = next(self.parameters()).detach().flatten(1).double().numpy()
        return np.linalg.eigh(weights @ weights.T).eigenvectors[:, ::-1].T[:count]

    def saved(self) -> Weights:
        arrays = {name: values.numpy() for name, values in self.state_dict().items()}
        return Weights(arrays, caption="The generator. A later run takes it as params.generator.")


class Discriminator(nn.Sequential):
    """From pictures to the log odds that they are real: the paper's sigmoid is taken in the loss."""

    def __init__(self, widths: Sequence[int]) -> None:
        layers: list[nn.Module] = []
        for place, (before, after) in enumerate(itertools.pairwise([3, *widths])):
            layers.append(nn.Conv2d(before, after, 4, 2, 1, bias=False))
            layers += [nn.BatchNorm2d(after)] if place else []
            layers.append(nn.LeakyReLU(0.2, inplace=True))
        super().__init__(*layers, nn.Conv2d(widths[-1], 1, 4, bias=False), nn.Flatten(0))
        self.apply(_initialise)


def read_generator(path: Path) -> Generator:
    """The generator.safetensors of a run folder."""
    return generator_from(read_weights(path).arrays, str(path))


def generator_from(arrays: Mapping[str, ArrayLike], source: str) -> Generator:
    shapes = {name: np.shape(values) for name, values in arrays.items()}
    for widths in GENERATOR_WIDTHS.values():
        with torch.random.fork_rng(devices=[]):
            network = Generator(widths)
        if shapes == {name: tuple(values.shape) for name, values in network.state_dict().items()}:
            if not all(np.isfinite(values).all() for values in arrays.values()):
                raise InputError(f"{source}: has weights that are not finite. Train the generator again.")
            network.load_state_dict({name: tensor(values) for name, values in arrays.items()})
            return network.eval()
    raise InputError(f"{source}: holds no generator. Give the generator.safetensors of a vep-booster run.")


def _initialise(layer: nn.Module) -> None:
    """As Radford et al. (2016)."""
    if isinstance(layer, nn.Conv2d | nn.ConvTranspose2d):
        nn.init.normal_(layer.weight, 0, 0.02)
