"""The network of DNN ghost imaging: a linear layer from buckets to pixels, then DnCNN (thesis 2.2.3)."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import hadamard
from torch import Tensor, nn
from torch.nn import functional

from twin.inputs.progress import steps
from twin.learn import Scale, digits
from twin.learn.dncnn import DnCNN
from twin.learn.store import cached
from twin.learn.training import Draw, Schedule, apply, tensor, train

Simulate = Callable[[NDArray[np.bool_], np.random.Generator], ArrayLike]
"""A picture's noisy buckets, as (Hadamard patterns, columns)."""

SCHEDULES = {"quick": Schedule(500, 32, 8e-3), "paper": Schedule(20_000, 128, 1e-3, one_thread=False)}
EXAMPLES = {"quick": 1500, "paper": 60_000}
_DENOISERS = {"quick": (5, 16), "paper": (20, 64)}  # depth, channels. 20 deep is the thesis's 59 layers
_SIZE, _LOGITS_A_PIXEL = 16, 4.0
_PACE = 0.02  # of the linear layer. At the denoiser's pace it would learn the examples by heart


class BucketReader(nn.Module):
    """Gives each pixel's logit. The linear layer starts as the exact inverse, Eq. 2.4."""

    inverse: Tensor

    def __init__(self, depth: int, channels: int) -> None:
        super().__init__()
        self.register_buffer("inverse", tensor(np.linalg.inv(hadamard(_SIZE) > 0)))
        self.change = nn.Linear(_SIZE**2, _SIZE**2)
        nn.init.zeros_(self.change.weight)
        self.denoiser = DnCNN(depth, channels)

    def forward(self, buckets: Tensor) -> Tensor:
        light = self.inverse @ buckets + _PACE * self.change(buckets.flatten(1)).view_as(buckets)
        return _LOGITS_A_PIXEL * (self.denoiser(light) - 0.5)


def bucket_reader(
    simulate: Simulate, settings: object, scale: Scale = "quick"
) -> Callable[[ArrayLike], NDArray[np.float64]]:
    """From buckets to each pixel's chance of being lit. `settings` holds all that `simulate` depends on."""
    build = functools.partial(BucketReader, *_DENOISERS[scale])

    def loss(network: nn.Module, buckets: Tensor, truth: Tensor) -> Tensor:
        return functional.binary_cross_entropy_with_logits(network(buckets), truth)

    def make() -> BucketReader:
        return train(build, loss, _examples(simulate, EXAMPLES[scale]), SCHEDULES[scale], seed=0)

    key = (settings, SCHEDULES[scale], EXAMPLES[scale], _DENOISERS[scale], _PACE)
    network = cached("ghost", key, build, make)
    return functools.partial(apply, lambda buckets: network(buckets).sigmoid())


def _examples(simulate: Simulate, count: int) -> Draw:
    """Training digits, moved, and half of them on their side, so that the network learns strokes."""
    rng, source = np.random.default_rng(0), digits.training_digits()
    pictures = np.zeros((count, _SIZE, _SIZE), bool)
    buckets = np.zeros(pictures.shape, np.float32)
    for index in steps(range(count), "Simulating buckets"):
        down, right = rng.integers(-3, 4, 2).tolist()
        digit = digits.binary(source[rng.integers(len(source))], _SIZE, (down, right))
        pictures[index] = digit.T if index % 2 else digit
        buckets[index] = simulate(pictures[index], rng)

    def draw(generator: np.random.Generator, batch: int) -> tuple[ArrayLike, ArrayLike]:
        # Columns are scanned apart from each other, so they can be moved or mirrored after the event.
        columns = np.roll(np.arange(_SIZE), generator.integers(-1, 2))[:: generator.choice([-1, 1])]
        chosen = generator.integers(count, size=batch)
        return buckets[chosen][..., columns], pictures[chosen][..., columns]

    return draw
