"""The image decoder, and the VGG-11 encoder that it is trained with as a siamese pair (section 4.1)."""

import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from twin.learn.training import Keep, Schedule, train

Pictures = NDArray[np.uint8]
"""(pictures, side, side, 3), sRGB."""

VGG11 = ((64,), (128,), (256, 256), (512, 512), (512, 512))
DISTANCE, ANGLE, PIXEL = 1.0, 4.0, 2.0
ETA, MARGIN = 1e-3, 1.0
_DECONVOLUTIONS = (512, 256, 128, 64, 32)
_IMAGENET = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)


@dataclass(frozen=True)
class Shape:
    """`side` is a multiple of 32. The encoder and decoder have their widths divided by their `thinning`."""

    side: int
    latents: int
    encoder_thinning: int = 1
    decoder_thinning: int = 1


SHAPES = {"quick": Shape(64, 32, 16, 4), "paper": Shape(192, 128)}
SCHEDULES = {"quick": Schedule(600, 12, 2e-3), "paper": Schedule(20_000, 33, 2e-4, one_thread=False)}


class Encoder(nn.Module):
    """`features` is numbered as in the published weights of VGG-11."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        before = 3
        for block in VGG11:
            for width in (max(8, full // shape.encoder_thinning) for full in block):
                layers += [_for_relu(nn.Conv2d(before, width, 3, padding=1)), nn.ReLU()]
                before = width
            layers.append(nn.MaxPool2d(2))
        self.features = nn.Sequential(*layers)
        self.head = nn.Linear(before * (shape.side // 32) ** 2, shape.latents)

    def forward(self, pictures: Tensor) -> Tensor:
        """From (pictures, side, side, 3) in 0..255, to a sphere, where equal angles are equal distances."""
        mean, spread = pictures.new_tensor(_IMAGENET)
        latents = self.head(self.features(((pictures / 255 - mean) / spread).permute(0, 3, 1, 2)).flatten(1))
        return functional.layer_norm(latents, latents.shape[1:])


class Decoder(nn.Module):
    """A fully connected layer and five deconvolutions, to (pictures, side, side, 3) in -1..1."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        widths, self._seed_side = (
            [full // shape.decoder_thinning for full in _DECONVOLUTIONS],
            shape.side // 32,
        )
        self.expand = nn.Linear(shape.latents, widths[0] * self._seed_side**2)
        layers: list[nn.Module] = []
        for before, after in itertools.pairwise([*widths, 3]):
            layers += [nn.ReLU(), _doubling(before, after)]
        self.blocks = nn.Sequential(*layers, nn.Tanh())

    def forward(self, latents: Tensor) -> Tensor:
        seeds = self.expand(latents).unflatten(1, (self._seed_side, self._seed_side, -1))
        return self.blocks(seeds.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


class Autoencoder(nn.Module):
    def __init__(self, shape: Shape, vgg: Mapping[str, Tensor] | None = None) -> None:
        super().__init__()
        self.shape, self.encoder, self.decoder = shape, Encoder(shape), Decoder(shape)
        if vgg is not None:
            self.encoder.features.load_state_dict(vgg)


def train_autoencoder(
    pictures: Pictures,
    labels: NDArray[np.intp],
    shape: Shape,
    schedule: Schedule,
    vgg: Mapping[str, Tensor] | None = None,
    keep: Keep | None = None,
) -> Autoencoder:
    build, draw = functools.partial(Autoencoder, shape, vgg), functools.partial(_draw, pictures, labels)
    return train(build, _loss, draw, schedule, 0, what="Training the image decoder", keep=keep)


def _draw(
    pictures: Pictures, labels: NDArray[np.intp], rng: np.random.Generator, count: int
) -> tuple[NDArray[Any], ...]:
    kinds = np.unique(labels)
    chosen = np.concatenate(
        [rng.choice(np.flatnonzero(labels == kind), count // kinds.size) for kind in kinds]
    )
    return pictures[chosen], labels[chosen]


def latent_losses(one: Tensor, other: Tensor, same: Tensor) -> tuple[Tensor, Tensor]:
    """The distance and angle losses of each pair.

    t is near 0 within a category. The paper prints t and 1 - t the other way round, which would push a
    category apart and pull different ones together.
    """
    distance = (one - other).norm(dim=1) / one.shape[1]
    t = (same - torch.exp(ETA * distance)).abs()
    pull, push = (1 - t) * distance, t * torch.sigmoid(MARGIN - distance) ** 2
    return pull + push, t * functional.cosine_similarity(one, other)


def rms(difference: Tensor) -> Tensor:
    """Of each example."""
    return (difference.square().flatten(1).mean(dim=1) + 1e-12).sqrt()


def _loss(network: Autoencoder, pictures: Tensor, labels: Tensor) -> Tensor:
    """Over every pair of the batch, with equal weight on those within a category and those across two.

    The angle losses of the pairs then cancel as they should. Over a few random pairs they do not, and their
    noise drowns what tells one face from another.
    """
    latents = network.encoder(pictures)
    one, other = torch.triu_indices(len(labels), len(labels), 1, device=labels.device)
    same = labels[one] == labels[other]
    distance, angle = latent_losses(latents[one], latents[other], same.float())
    of_pairs = DISTANCE * distance + ANGLE * angle
    pixel = 2 * rms(network.decoder(latents) - (pictures / 127.5 - 1)).mean()
    return (of_pairs[same].mean() + of_pairs[~same].mean()) / 2 + PIXEL * pixel


def _for_relu(layer: nn.Conv2d) -> nn.Module:
    """He's start. With torch's own, so deep a stack without normalisation passes almost nothing on."""
    nn.init.normal_(layer.weight, std=(2 / layer.weight[0].numel()) ** 0.5)
    return layer


def _doubling(before: int, after: int) -> nn.Module:
    """It starts as bilinear upsampling and a mixing of channels, which leaves no chequered pattern."""
    layer, ramp = nn.ConvTranspose2d(before, after, 4, 2, 1), torch.tensor([0.25, 0.75, 0.75, 0.25])
    with torch.no_grad():
        layer.weight.copy_(torch.randn(before, after, 1, 1) * before**-0.5 * torch.outer(ramp, ramp))
    return layer
