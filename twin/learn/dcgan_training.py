"""Trains the VEP Booster's generator, once: it owes nothing to a participant, so it is cached."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from twin.inputs.progress import steps
from twin.learn import Scale
from twin.learn.adversarial import play_round, unconvincing
from twin.learn.dcgan import DISCRIMINATOR_WIDTHS, GENERATOR_WIDTHS, Discriminator, Generator
from twin.learn.dcgan_patterns import LATENTS, Greys, by_kind, training_set
from twin.learn.dcgan_surrogate import eeg_loss
from twin.learn.store import cached
from twin.learn.training import Keep, Schedule, device, tensor, threads, train
from twin.learn.training_state import TrainingState

_RATE = 2e-4


@dataclass(frozen=True)
class Recipe:
    """Adversarial steps at a steady rate, after a head start by regression if there is one."""

    steps: int
    batch: int
    generator_rate: float = _RATE
    head_start: Schedule | None = None


RECIPES = {
    # So young a discriminator teaches little, and at the full rate it would undo the head start.
    "quick": Recipe(120, 16, 2e-5, Schedule(1400, 20, 1e-2)),
    "paper": Recipe(30_000, 64),  # 10,000 epochs of three batches
}
_KEPT_EVERY = 600  # the paper's 200 epochs
_BARS = (2, 4, 8, 16, 32)
_KINDS = 4
_VERSION = 1  # raise it with any change to the training that the settings do not show


def pattern_generator(
    scale: Scale = "quick", eeg_weight: float = 0.05, keep: Keep | None = None
) -> Generator:
    """`eeg_weight` is the λ of Eq. 7."""
    settings = (_VERSION, GENERATOR_WIDTHS[scale], DISCRIMINATOR_WIDTHS[scale], RECIPES[scale], eeg_weight)
    build = functools.partial(Generator, GENERATOR_WIDTHS[scale])
    return cached("dcgan", settings, build, lambda: trained(scale, RECIPES[scale], eeg_weight, keep))


def trained(scale: Scale, recipe: Recipe, eeg_weight: float, keep: Keep | None = None) -> Generator:
    place = device()
    with torch.random.fork_rng(devices=[place] if place.type == "cuda" else []), threads(scale == "quick"):
        torch.manual_seed(0)
        widths = GENERATOR_WIDTHS[scale]
        generator = _head_start(widths, recipe.head_start) if recipe.head_start else Generator(widths)
        discriminator = Discriminator(DISCRIMINATOR_WIDTHS[scale])
        _contest(generator.to(place), discriminator.to(place), recipe, eeg_weight, keep)
    return generator.cpu().eval()


def generator_loss(discriminator: Discriminator, real: Tensor, drawn: Tensor, eeg_weight: float) -> Tensor:
    """Eq. 7, with the usual non-saturating form of the GAN's term."""
    return unconvincing(discriminator, real, drawn) + eeg_weight * eeg_loss(real, drawn)


def _contest(
    generator: Generator, discriminator: Discriminator, recipe: Recipe, eeg_weight: float, keep: Keep | None
) -> None:
    # After a head start, small batches would only disturb the statistics that it has settled.
    generator.train(recipe.head_start is None)
    both, place = nn.ModuleList([generator, discriminator]), device()
    groups: list[dict[str, object]] = [
        {"params": generator.parameters(), "lr": recipe.generator_rate},
        {"params": discriminator.parameters()},
    ]
    optimiser = torch.optim.Adam(groups, _RATE, betas=(0.5, 0.999))
    steady = torch.optim.lr_scheduler.ConstantLR(optimiser, factor=1.0)
    state = TrainingState(both, optimiser, steady, np.random.default_rng(0), repr((recipe, eeg_weight)))
    pictures = _coloured(tensor(training_set(), place))
    loss = functools.partial(generator_loss, eeg_weight=eeg_weight)
    for step in steps(range(state.resume(keep) + 1, recipe.steps + 1), "Training the generator"):
        real = pictures[state.generator.choice(len(pictures), recipe.batch, replace=False).tolist()]
        latents = tensor(state.generator.standard_normal((recipe.batch, LATENTS)), place)
        play_round(optimiser, generator, discriminator, real, latents, loss)
        if step % _KEPT_EVERY == 0:
            state.save(keep, step)


def _head_start(widths: tuple[int, ...], schedule: Schedule) -> Generator:
    """The contest alone takes thousands of epochs to reach a stripe. This gets there by showing the answer.

    The greatest of the first four latents names the kind of picture, and the fifth its fineness or grey.
    """

    def build() -> Generator:
        generator = Generator(widths)
        first = next(generator.parameters()).data
        first[:_KINDS] *= 10
        first[_KINDS] *= 30
        first[_KINDS + 1 :] = 0
        return generator

    draw = functools.partial(_lesson, by_kind(_BARS))
    return train(build, _mismatch, draw, schedule, seed=0, what="Preparing the generator")


def _lesson(pictures: Greys, rng: np.random.Generator, count: int) -> tuple[NDArray[np.float64], Greys]:
    """Every picture in turn, so that the statistics of a batch hold still."""
    from scipy.special import ndtri

    kind, level = np.divmod(np.arange(count) % math.prod(pictures.shape[:2]), pictures.shape[1])
    latents, rows = np.zeros((count, LATENTS)), np.arange(count)
    votes = rng.standard_normal((count, _KINDS))
    winner = votes.argmax(axis=1)
    # The border between two pictures is left untaught: it costs most to learn, and blends come of it.
    votes[rows, winner], votes[rows, kind] = votes[rows, kind], votes[rows, winner] + 0.2
    latents[:, :_KINDS] = votes
    latents[:, _KINDS] = ndtri((level + rng.uniform(0.1, 0.9, count)) / pictures.shape[1])
    return latents, pictures[kind, level]


def _mismatch(generator: Generator, latents: Tensor, greys: Tensor) -> Tensor:
    return (generator(latents) - _coloured(greys)).square().mean()


def _coloured(greys: Tensor) -> Tensor:
    return (2 * greys - 1)[:, None].expand(-1, 3, -1, -1)
