"""The default generator, which learns from the training pictures in seconds on a CPU.

A diffusion sketches a thumbnail from the embedding. Patches of the training pictures that lie nearest to the
embedding then grow it to 48 pixels. Its latents are thumbnails.
"""

from collections.abc import Sequence

import numpy as np
import torch

from twin.inputs.progress import steps
from twin.learn import Scale
from twin.learn.image_features import unit_length
from twin.learn.reconstruction.diffusion import directions, train_diffusion
from twin.learn.reconstruction.generator import Pictures, Values, as_pictures, as_planes
from twin.learn.reconstruction.patches import SIDES, grown
from twin.learn.training import Keep, tensor, threads

_DONORS = 8
_TEMPERATURE = 0.2  # noise in a thumbnail would be grown into detail that nothing calls for
_VALIDATED_EVERY, _BATCH = 10, 256


class Small:
    def __init__(self, scale: Scale, strength: float, seed: int) -> None:
        self._scale, self._strength, self._seed = scale, strength, seed

    def fit(self, pictures: Pictures, embeddings: Values, keep: Keep | None = None) -> None:
        self._pictures, units = pictures, unit_length(embeddings)
        self._sketcher = train_diffusion(
            self.encode(pictures).reshape(len(pictures), -1),
            units,
            np.arange(len(pictures)) % _VALIDATED_EVERY == 0,
            self._scale,
            self._seed,
            what="Training the generator",
            keep=keep,
        )
        self._directions = directions(units, self._sketcher.condition_centre)

    def encode(self, pictures: Pictures) -> Values:
        starts = range(0, len(pictures), _BATCH)
        return torch.cat([as_planes(pictures[n : n + _BATCH], SIDES[0]) for n in starts]).numpy()

    def decode(self, latents: Values) -> Pictures:
        return as_pictures(tensor(latents), self._pictures.shape[1])

    def draw(
        self, embeddings: Values, seed: int, start: Values | None = None, prompts: Sequence[str] = ()
    ) -> Pictures:
        """It reads no prompts."""
        flat = None if start is None else start.reshape(len(start), -1)
        sketches = self._sketcher.sample(
            embeddings, seed, temperature=_TEMPERATURE, start=flat, strength=self._strength
        )
        thumbnails = tensor(sketches).reshape(-1, 3, SIDES[0], SIDES[0])
        likeness = directions(embeddings, self._sketcher.condition_centre) @ self._directions.T
        donors = np.argsort(-likeness, axis=1)[:, :_DONORS]
        with threads(one=True):
            planes = [
                grown(thumbnails[n], as_planes(self._pictures[donors[n]], SIDES[-1]))
                for n in steps(range(len(donors)), "Drawing pictures")
            ]
        return as_pictures(torch.stack(planes), self._pictures.shape[1])
