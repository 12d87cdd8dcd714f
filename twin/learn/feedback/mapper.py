"""The EEG feature mapper: an LSTM with attention, from features to the decoder's latents (section 4.2)."""

import copy
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import mse_loss

from twin.learn.feedback.autoencoder import Decoder
from twin.learn.training import Keep, Schedule, apply_in_batches, device, train

HIDDEN = {"quick": 32, "paper": 128}
SCHEDULES = {
    "quick": Schedule(200, 96, 5e-3, weight_decay=0.05, checks=25),
    "paper": Schedule(600, 128, 2e-3, one_thread=False, weight_decay=0.05, checks=25),
}
_DRAWN = 3  # of each batch are also compared as pictures, which costs far more
_NOISE, _SHIFT, _LOST = 0.5, 0.7, 0.05


class Mapper(nn.Module):
    def __init__(self, features: int, hidden: int, latents: int) -> None:
        super().__init__()
        self.cells = nn.LSTM(features, hidden, batch_first=True)
        self.attention = nn.Sequential(nn.Linear(hidden, hidden), nn.Tanh(), nn.Linear(hidden, 1))
        self.head = nn.Sequential(nn.Linear(hidden, hidden), nn.Tanh(), nn.Linear(hidden, latents))

    def forward(self, sequences: Tensor) -> Tensor:
        """From (examples, windows, features), oldest first, to (examples, latents)."""
        states, _ = self.cells(sequences)
        return self.head((self.attention(states).softmax(dim=1) * states).sum(dim=1))


@dataclass(frozen=True, eq=False)
class Examples:
    """Sequences of features, and the latent of the frame on the screen in the middle of each last window."""

    sequences: NDArray[np.float64]
    latents: NDArray[np.float32]

    def draw(self, rng: np.random.Generator, count: int) -> tuple[NDArray[Any], ...]:
        """With noise, a shift as between recordings, and lost windows, so that doubt is learnt too."""
        chosen = rng.integers(len(self.latents), size=count)
        batch, (_, windows, features) = self.sequences[chosen], self.sequences.shape
        batch = batch + rng.normal(0, _NOISE, batch.shape) + rng.normal(0, _SHIFT, (count, 1, features))
        lost = rng.random((count, windows, 1)) < _LOST
        lost |= rng.random((count, 1, 1)) < _LOST
        return np.where(lost, 0, batch), self.latents[chosen]


def train_mapper(
    examples: Examples,
    validation: Examples,
    decoder: Decoder,
    hidden: int,
    schedule: Schedule,
    keep: Keep | None = None,
) -> Mapper:
    def validate(mapper: Mapper) -> float:
        return float(np.mean((apply_in_batches(mapper, validation.sequences) - validation.latents) ** 2))

    build = functools.partial(Mapper, examples.sequences.shape[2], hidden, examples.latents.shape[1])
    loss = functools.partial(_loss, copy.deepcopy(decoder).requires_grad_(False).to(device()))
    return train(
        build, loss, examples.draw, schedule, 0, what="Training the mapper", validate=validate, keep=keep
    )


def _loss(decoder: Decoder, mapper: Mapper, sequences: Tensor, latents: Tensor) -> Tensor:
    """Squared errors, so that doubt gives a blend. Under their roots, the likeliest cluster takes all."""
    mapped = mapper(sequences)
    with torch.no_grad():
        wanted = decoder(latents[:_DRAWN])
    return mse_loss(mapped, latents) + mse_loss(decoder(mapped[:_DRAWN]), wanted)
