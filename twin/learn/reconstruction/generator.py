"""Stage two: what a generator of pictures offers."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from twin.learn.training import Keep, tensor

Pictures = NDArray[np.uint8]
"""(n, height, width, 3), in sRGB."""
Values = NDArray[np.float32]


class Generator(Protocol):
    def fit(self, pictures: Pictures, embeddings: Values, keep: Keep | None = None) -> None:
        """Learn from the training pictures and their embeddings, at the length that the model gave them."""

    def encode(self, pictures: Pictures) -> Values:
        """The latents, (n, channels, rows, columns), that the low-level pipe learns to predict."""

    def decode(self, latents: Values) -> Pictures:
        """What latents show by themselves."""

    def draw(
        self, embeddings: Values, seed: int, start: Values | None = None, prompts: Sequence[str] = ()
    ) -> Pictures:
        """A picture for each estimate of a unit embedding. From `start` latents, it is image to image."""


def as_planes(pictures: Pictures, side: int) -> Tensor:
    """(n, 3, side, side), in -1..1."""
    return resized(tensor(pictures).permute(0, 3, 1, 2) / 127.5 - 1, side).clamp(-1, 1)


def as_pictures(planes: Tensor, side: int) -> Pictures:
    levels = (resized(planes.float().cpu(), side).clamp(-1, 1) + 1) * 127.5
    return levels.round().byte().permute(0, 2, 3, 1).contiguous().numpy()


def resized(planes: Tensor, side: int) -> Tensor:
    if planes.shape[-2:] == (side, side):
        return planes
    return functional.interpolate(planes, (side, side), mode="bicubic", antialias=True)
