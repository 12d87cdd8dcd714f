"""Works out what is seen in each distinct picture, once."""

import functools
import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

import jax
import numpy as np

from twin.brain.subject import Subject
from twin.brain.vision.batches import Recent, in_batches
from twin.brain.vision.front_end import Maps, Tuning, maps_of, tuning_of
from twin.brain.vision.objects import Meaning, Pooling, meaning_of, pooling_of
from twin.brain.vision.retina import Placement, RetinalImage, Singles, project


class View(NamedTuple):
    """A picture before the eye. `light()` gives it as linear light, and equal `pixels` give equal light."""

    pixels: np.ndarray
    light: Callable[[], Singles]
    background: float
    place: Placement


class Percept(NamedTuple):
    key: Hashable
    maps: Maps
    meaning: Meaning
    excess_light: float  # at the point of gaze, over the picture's mean


class Eye:
    def __init__(self, subject: Subject) -> None:
        self._seen = Recent(_Analyser(subject))

    def see(self, views: Sequence[View]) -> list[Percept]:
        return self._seen.of([_key(view) for view in views], views)


class _Analyser:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._focus_deg = subject, float(subject.focus_deg)

    @functools.cached_property
    def _fixed(self) -> tuple[Tuning, Pooling]:
        return jax.device_put((tuning_of(self._subject), pooling_of(self._subject)))

    def __call__(self, views: Mapping[Hashable, View]) -> list[Percept]:
        images = [project(one.light(), one.background, one.place, self._focus_deg) for one in views.values()]
        found = in_batches(_analysed, self._fixed, [image for image, _ in images])
        parts = zip(views, found, images, strict=True)
        return [Percept(key, maps, meaning, excess) for key, (maps, meaning), (_, excess) in parts]


@jax.jit
def _analysed(fixed: tuple[Tuning, Pooling], images: RetinalImage) -> tuple[Maps, Meaning]:
    maps = jax.vmap(maps_of, (None, 0))(fixed[0], images)
    return maps, jax.vmap(meaning_of, (None, 0))(fixed[1], maps)


def _key(view: View) -> Hashable:
    digest = hashlib.sha1(np.ascontiguousarray(view.pixels).data, usedforsecurity=False).digest()
    return digest, view.pixels.shape, view.background, view.place
