"""A diffusion from one embedding to any vector, with classifier-free guidance, on diffusers' schedulers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from twin.inputs.extras import require
from twin.learn import Scale
from twin.learn.image_features import unit_length
from twin.learn.reconstruction.denoiser import Denoiser
from twin.learn.reconstruction.generator import Values
from twin.learn.training import Keep, Schedule, device, tensor, threads, train

CONDITION_DROPPED = 0.1
_LEVELS = 1000
_NOISE = {"num_train_timesteps": _LEVELS, "beta_schedule": "squaredcos_cap_v2", "prediction_type": "sample"}


@dataclass(frozen=True)
class Size:
    widths: tuple[int, ...]
    schedule: Schedule
    sampling_steps: int


SIZES = {
    "quick": Size((128, 64, 32), Schedule(120, 64, 1e-3, weight_decay=0.1, checks=6), 12),
    "paper": Size((1024, 512, 256, 128, 64), Schedule(2500, 1024, 1e-3, one_thread=False, checks=25), 50),
}


@dataclass(frozen=True, eq=False)
class Diffusion:
    denoiser: Denoiser
    centre: Values
    spread: float
    condition_centre: Values
    sampling_steps: int

    def sample(
        self,
        conditions: Values,
        seed: int,
        *,
        guidance: float = 0.0,
        temperature: float = 1.0,
        start: Values | None = None,
        strength: float = 1.0,
    ) -> Values:
        """A vector for each condition, by DDIM. `guidance` is w in Eq. 4 of Li et al.: 0 is none.

        `temperature` scales the noise. A `start` is noised, and the last `strength` of the steps are taken.
        """
        scheduler = require("diffusers", "learn").DDIMScheduler(
            **_NOISE, clip_sample=False, timestep_spacing="trailing"
        )
        scheduler.set_timesteps(self.sampling_steps)
        levels, place = scheduler.timesteps, device()
        noise = np.random.default_rng(seed).normal(0, temperature, (len(conditions), len(self.centre)))
        values, given = tensor(noise, place), tensor(directions(conditions, self.condition_centre), place)
        if start is not None:
            levels = levels[-max(1, round(strength * len(levels))) :]
            values = scheduler.add_noise(
                tensor((start - self.centre) / self.spread, place), values, levels[:1]
            )
        denoiser = self.denoiser.to(place)
        with torch.no_grad(), threads(one=True):
            for level in levels:
                share = scheduler.alphas_cumprod[level].to(place).expand(len(values), 1)
                clean = denoiser(values, share, given)
                if guidance:  # noise is linear in the clean vector, so guiding either is the same
                    clean = (1 + guidance) * clean - guidance * denoiser(values, share, 0 * given)
                values = scheduler.step(clean, level, values).prev_sample
        return self.centre + np.float32(self.spread) * values.cpu().numpy()


def train_diffusion(
    vectors: Values,
    conditions: Values,
    validation: NDArray[np.bool_],
    scale: Scale,
    seed: int,
    *,
    what: str,
    keep: Keep | None = None,
) -> Diffusion:
    """Of a condition, only the direction from their mean counts. `validation` rows pick the checkpoint."""
    size, taught = SIZES[scale], np.flatnonzero(~validation)
    scheduler = require("diffusers", "learn").DDPMScheduler(**_NOISE)
    centre, condition_centre = vectors[taught].mean(axis=0), conditions[taught].mean(axis=0)
    spread = float((vectors[taught] - centre).std()) or 1.0
    clean, given = (vectors - centre) / spread, directions(conditions, condition_centre)

    def loss(denoiser: Denoiser, targets: Tensor, hints: Tensor, noise: Tensor, levels: Tensor) -> Tensor:
        noisy = scheduler.add_noise(targets, noise, levels.long())
        share = scheduler.alphas_cumprod.to(noisy.device)[levels.long(), None]
        return functional.mse_loss(denoiser(noisy, share, hints), targets)

    held = training_batch(clean, given, np.flatnonzero(validation), np.random.default_rng(seed), 512)
    denoiser = train(
        lambda: Denoiser(tensor(clean[taught]), tensor(given[taught]), size.widths),
        loss,
        lambda generator, count: training_batch(clean, given, taught, generator, count),
        size.schedule,
        seed,
        what=what,
        validate=lambda network: float(loss(network, *(tensor(part, device()) for part in held))),
        keep=keep,
    )
    return Diffusion(denoiser, centre, spread, condition_centre, size.sampling_steps)


def training_batch(
    clean: Values, conditions: Values, rows: NDArray[np.intp], generator: np.random.Generator, count: int
) -> tuple[NDArray[Any], ...]:
    """Vectors, their conditions (a tenth of them dropped), noise, and noise levels."""
    chosen, kept = generator.choice(rows, count), generator.random((count, 1)) >= CONDITION_DROPPED
    noise = generator.standard_normal((count, clean.shape[1]), np.float32)
    return clean[chosen], conditions[chosen] * kept, noise, generator.integers(_LEVELS, size=count)


def directions(embeddings: Values, centre: Values) -> Values:
    """Away from the centre, with an rms of 1. How far an encoder's output lies from it says little."""
    return unit_length(embeddings - centre) * np.float32(np.sqrt(len(centre)))
