"""Works out what is seen in each distinct picture, once."""

import functools
import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import jax
import numpy as np

from twin.brain.subject import Subject
from twin.brain.vision.front_end import Maps, Tuning, maps_of, tuning_of
from twin.brain.vision.objects import Meaning, Pooling, meaning_of, pooling_of
from twin.brain.vision.retina import Placement, RetinalImage, Singles, project

_BATCH = 8
_KEPT = 4096  # pictures, at 18 kB each
Row = TypeVar("Row")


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
        self._subject, self._focus_deg = subject, float(subject.focus_deg)
        self._seen: OrderedDict[Hashable, Percept] = OrderedDict()

    @functools.cached_property
    def _fixed(self) -> tuple[Tuning, Pooling]:
        return jax.device_put((tuning_of(self._subject), pooling_of(self._subject)))

    def see(self, views: Sequence[View]) -> list[Percept]:
        keys = [(_digest(view.pixels), view.pixels.shape, view.background, view.place) for view in views]
        new = {key: view for key, view in zip(keys, views, strict=True) if key not in self._seen}
        images = [
            project(view.light(), view.background, view.place, self._focus_deg) for view in new.values()
        ]
        found = in_batches(_analysed, self._fixed, [image for image, _ in images])
        for key, (maps, meaning), (_, excess) in zip(new, found, images, strict=True):
            self._seen[key] = Percept(key, maps, meaning, excess)
        for key in keys:
            self._seen.move_to_end(key)
        percepts = [self._seen[key] for key in keys]
        while len(self._seen) > _KEPT:
            self._seen.popitem(last=False)
        return percepts


def in_batches(function: Callable[[Any, Any], Row], fixed: Any, rows: Sequence[Any]) -> list[Row]:
    """Calls a function that is mapped over its second argument, always on the same shape."""
    results: list[Row] = []
    for start in range(0, len(rows), _BATCH):
        batch = list(rows[start : start + _BATCH])
        padded = batch + batch[-1:] * (_BATCH - len(batch))
        leaves, tree = jax.tree.flatten(
            function(fixed, jax.tree.map(lambda *parts: np.array(parts), *padded))
        )
        leaves = [np.asarray(leaf) for leaf in leaves]
        results += [tree.unflatten([leaf[row].copy() for leaf in leaves]) for row in range(len(batch))]
    return results


@jax.jit
def _analysed(fixed: tuple[Tuning, Pooling], images: RetinalImage) -> tuple[Maps, Meaning]:
    maps = jax.vmap(maps_of, (None, 0))(fixed[0], images)
    return maps, jax.vmap(meaning_of, (None, 0))(fixed[1], maps)


def _digest(pixels: np.ndarray) -> bytes:
    return hashlib.sha1(np.ascontiguousarray(pixels).data, usedforsecurity=False).digest()
