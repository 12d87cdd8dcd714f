"""A classifier of pictures that scores the feedback. It never meets EEG, the decoder or what that draws.

Beside the categories it has the answer "none", which it learns from blends, noise and washed-out pictures.
"""

import functools
import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from torch import Tensor, nn
from torch.nn import functional

from twin.learn.feedback.autoencoder import Pictures
from twin.learn.store import cached
from twin.learn.training import Schedule, apply_in_batches, train

SIDE = 24
SCHEDULE = Schedule(400, 48, 5e-3)
_RECIPE = 1  # raise it with any change to the training that the settings do not show

Judge = Callable[[Pictures], NDArray[np.float64]]
"""From thumbnails to (pictures, categories + 1) probabilities. The last column is "none"."""


def thumbnail(picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.asarray(Image.fromarray(picture).resize((SIDE, SIDE), Image.Resampling.BOX))


def make_judge(pictures: Pictures, labels: NDArray[np.intp], schedule: Schedule = SCHEDULE) -> Judge:
    from scipy.special import softmax

    small = np.stack([thumbnail(picture) for picture in pictures])
    build = functools.partial(_Network, int(labels.max()) + 2)

    def make() -> _Network:
        draw = functools.partial(_draw, _softened(small), labels)
        return train(build, _loss, draw, schedule, 1, what="Training the judge")

    digest = hashlib.sha256(small.tobytes() + labels.tobytes()).hexdigest()
    network = cached("feedback-judge", (_RECIPE, schedule, digest), build, make)
    return lambda thumbnails: softmax(apply_in_batches(network, thumbnails).astype(np.float64), axis=1)


class _Network(nn.Module):
    def __init__(self, answers: int) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            *(nn.Conv2d(3, 16, 4, 2, 1), nn.ReLU()),
            *(nn.Conv2d(16, 32, 4, 2, 1), nn.ReLU()),
            *(nn.Flatten(), nn.Linear(32 * (SIDE // 4) ** 2, 64), nn.ReLU(), nn.Linear(64, answers)),
        )

    def forward(self, thumbnails: Tensor) -> Tensor:
        return self.layers(thumbnails.permute(0, 3, 1, 2) / 64 - 2)


def _softened(thumbnails: Pictures) -> NDArray[np.float32]:
    """(blurs, pictures, ...). A person still knows a blurred face for one."""
    from scipy.ndimage import gaussian_filter

    return np.stack([gaussian_filter(thumbnails.astype(np.float32), (0, s, s, 0)) for s in (0, 0.6, 1.2)])


def _draw(
    pictures: NDArray[np.float32], labels: NDArray[np.intp], rng: np.random.Generator, count: int
) -> tuple[NDArray[Any], ...]:
    """A picture counts as its category while it is three quarters of a blend, and as none near one half."""
    kinds, blurs = labels.max() + 1, rng.integers(len(pictures), size=count)
    own, others = rng.integers(len(labels), size=(2, count))
    while (alike := labels[own] == labels[others]).any():
        others[alike] = rng.integers(len(labels), size=alike.sum())
    spoilt, blank = rng.random((2, count)) < [[0.45], [0.25]]
    plain = rng.uniform(0, 255, (count, 1, 1, 3)) * 0.3 + rng.uniform(0, 180, (count, 1, 1, 1))
    noise = rng.standard_normal(pictures[0, own].shape, np.float32) * rng.choice([0, 0, 50], (count, 1, 1, 1))
    added = np.where(blank[:, None, None, None], plain + noise, pictures[blurs, others])
    share = np.where(spoilt, rng.uniform(0.4, 0.6, count), rng.uniform(-0.1, 0.25, count).clip(0))
    share = np.where(spoilt & blank, rng.uniform(0.75, 1, count), share)[:, None, None, None]
    return (1 - share) * pictures[blurs, own] + share * added, np.where(spoilt, kinds, labels[own])


def _loss(network: _Network, thumbnails: Tensor, answers: Tensor) -> Tensor:
    return functional.cross_entropy(network(thumbnails), answers.long())
