"""The default generator, which learns from the training pictures in seconds on a CPU.

A diffusion makes a sketch from the embedding: coarse maps of colour and of edges. Patches of the training
pictures that lie nearest to both then grow it to 48 pixels. Its latents are sketches.
"""

from collections.abc import Sequence

import numpy as np
import torch

from twin.inputs.progress import steps
from twin.learn import Scale
from twin.learn.image_features import unit_length
from twin.learn.reconstruction.diffusion import train_diffusion
from twin.learn.reconstruction.generator import Pictures, Values, as_pictures, as_planes
from twin.learn.reconstruction.patches import COLOURS, SIDES, grown, sketched
from twin.learn.training import Keep, tensor, threads

_DONORS = 8
_SKETCH_COUNTS = 0.5  # in the choice of donors, against the embedding
_TEMPERATURE = 0.2  # noise in a sketch would be grown into detail that nothing calls for
_VALIDATED_EVERY, _BATCH = 10, 256


class Small:
    def __init__(self, scale: Scale, strength: float, seed: int) -> None:
        self._scale, self._strength, self._seed = scale, strength, seed

    def fit(self, pictures: Pictures, embeddings: Values, keep: Keep | None = None) -> None:
        self._pictures, units = pictures, unit_length(embeddings)
        sketches = self.encode(pictures).reshape(len(pictures), -1)
        self._sketcher = train_diffusion(
            sketches,
            units,
            np.arange(len(pictures)) % _VALIDATED_EVERY == 0,
            self._scale,
            self._seed,
            what="Training the generator",
            keep=keep,
        )
        self._donors = self._described(units, sketches)

    def encode(self, pictures: Pictures) -> Values:
        starts = range(0, len(pictures), _BATCH)
        return torch.cat([sketched(as_planes(pictures[n : n + _BATCH], SIDES[-1])) for n in starts]).numpy()

    def decode(self, latents: Values) -> Pictures:
        return as_pictures(tensor(latents[:, :COLOURS]), self._pictures.shape[1])

    def draw(
        self, embeddings: Values, seed: int, start: Values | None = None, prompts: Sequence[str] = ()
    ) -> Pictures:
        """It reads no prompts."""
        flat = None if start is None else start.reshape(len(start), -1)
        sketches = self._sketcher.sample(
            embeddings, seed, temperature=_TEMPERATURE, start=flat, strength=self._strength
        )
        maps = tensor(sketches).reshape(len(sketches), -1, SIDES[0], SIDES[0])
        likeness = self._described(embeddings, sketches) @ self._donors.T
        donors = np.argsort(-likeness, axis=1)[:, :_DONORS]
        with threads(one=True):
            planes = [
                grown(maps[n], as_planes(self._pictures[donors[n]], SIDES[-1]))
                for n in steps(range(len(donors)), "Drawing pictures")
            ]
        return as_pictures(torch.stack(planes), self._pictures.shape[1])

    def _described(self, embeddings: Values, sketches: Values) -> Values:
        meanings = unit_length(embeddings - self._sketcher.condition_centre)
        return np.hstack([meanings, _SKETCH_COUNTS**0.5 * unit_length(sketches - self._sketcher.centre)])
