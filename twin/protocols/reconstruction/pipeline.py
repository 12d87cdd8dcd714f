"""The two stages and their pipes, from one person's epochs to pictures."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from twin.learn.eeg_encoders import Encoder
from twin.learn.image_features import unit_length
from twin.learn.reconstruction.captions import Captioner
from twin.learn.reconstruction.diffusion import Diffusion, directions, train_diffusion
from twin.learn.reconstruction.generator import Generator, Pictures, Values
from twin.learn.reconstruction.models import SDXL
from twin.learn.reconstruction.sdxl import Sdxl
from twin.learn.reconstruction.small import Small
from twin.learn.training_state import Checkpoints, Keep
from twin.protocols.reconstruction.settings import Settings
from twin.protocols.seen import PictureSet, Responses, learn_targets

_RIDGE_S = 0.5  # later samples add more noise than signal
_LATENT_CONTRAST = 0.9  # of the training latents' spread


class Decoded(NamedTuple):
    """All that is read from the EEG of the test pictures."""

    embeddings: Values
    latents: Values | None
    prior: Diffusion


class Drawn(NamedTuple):
    """`pictures` by pipe, each adding to those before. The last is the reconstruction."""

    pictures: dict[str, Pictures]
    captions: list[str]


@dataclass(frozen=True, eq=False)
class Pipeline:
    """It reads only the training part of `pictures`. `targets` are their embeddings, of length 1."""

    settings: Settings
    pictures: PictureSet
    targets: Values
    generator: Generator
    captioner: Captioner | None
    store: Checkpoints

    def decode(self, person: Responses) -> Decoded:
        early = person.between(0, _RIDGE_S)
        read = early if self.settings.encoder == "ridge" else person
        encoder = self._encoder(read)
        prior = train_diffusion(
            self.targets,
            encoder(read.training.mean(axis=1), 0),
            self.pictures.validation,
            self.settings.scale,
            self.settings.seed,
            what="Training the prior",
            keep=Keep(self.store, "prior"),
        )
        latents = self._latents(early) if self.settings.low_level else None
        return Decoded(encoder(read.test, 0), latents, prior)

    def draw(self, decoded: Decoded) -> Drawn:
        seed, prior, draw = self.settings.seed, decoded.prior, self.generator.draw
        direct = prior.centre + prior.spread * directions(decoded.embeddings, prior.condition_centre)
        refined = prior.sample(decoded.embeddings, seed, guidance=self.settings.guidance)
        pictures = {} if decoded.latents is None else {"low_level": self.generator.decode(decoded.latents)}
        pictures |= {"one_stage": draw(direct, seed), "two_stage": draw(refined, seed)}
        if decoded.latents is not None:
            pictures["with_low_level"] = draw(refined, seed, decoded.latents)
        captions = self.captioner.describe(refined) if self.captioner else []
        if captions:
            pictures["with_captions"] = draw(refined, seed, decoded.latents, captions)
        return Drawn(pictures, captions)

    def ceiling(self, pictures: Pictures, embeddings: Values) -> Pictures:
        """What the generator would draw if the EEG were decoded without error."""
        start = self.generator.encode(pictures) if self.settings.low_level else None
        return self.generator.draw(embeddings, self.settings.seed, start)

    def _encoder(self, person: Responses) -> Encoder:
        settings = self.settings
        return learn_targets(
            [person],
            self.pictures,
            self.targets,
            model=settings.encoder,
            scale=settings.scale,
            mse_weight=settings.mse_weight,
            steps=settings.steps,
            seed=settings.seed,
            keep=Keep(self.store, "encoder"),
        )

    def _latents(self, person: Responses) -> Values:
        """Regression shrinks a weak estimate to the mean picture, so each is given back a usual contrast."""
        latents = self.generator.encode(self.pictures.training)
        flat = latents.reshape(len(latents), -1)
        encoder = learn_targets([person], self.pictures, flat, model="ridge")
        departures = directions(encoder(person.test, 0), encoder.centre)
        contrast = np.float32(_LATENT_CONTRAST * np.sqrt(flat.var(axis=0).mean()))
        return (flat.mean(axis=0) + contrast * departures).reshape(-1, *latents.shape[1:])


def prepared(settings: Settings, pictures: PictureSet, embeddings: Values, store: Checkpoints) -> Pipeline:
    """Loads and trains all that needs no EEG, from the training pictures' embeddings at their own length."""
    generator = _generator(settings)
    generator.fit(pictures.training, embeddings, Keep(store, "generator"))
    captioner = None if settings.captions is None else Captioner(settings.captions)
    if captioner:
        captioner.fit(pictures.training, embeddings, settings.seed, Keep(store, "captions"))
    return Pipeline(settings, pictures, unit_length(embeddings), generator, captioner, store)


def _generator(settings: Settings) -> Generator:
    if settings.generator == "small":
        return Small(settings.scale, settings.strength, settings.seed)
    sampling = SDXL[settings.generator]
    sampling = replace(sampling, model=settings.generator_model or sampling.model)
    return Sdxl(sampling, settings.adapter, settings.strength)
