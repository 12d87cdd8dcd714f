"""The pattern whose reading would teach a belief the most."""

import numpy as np

from twin.protocols.ghost.belief import Belief
from twin.protocols.ghost.hadamard import Mask
from twin.stimuli.base import Floats

_CENTRES = 24
_AREAS = np.array([1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40, 56, 80, 128, 256])


def most_informative(belief: Belief, rng: np.random.Generator) -> Mask:
    """Of some hundreds of candidates, the one whose reading removes most of the pixels' summed variance."""
    candidates, crowd = _candidates(belief.chances, belief.size, rng), belief.crowd.astype(np.float32)
    overlaps = (candidates.astype(np.float32) @ crowd).astype(np.intp)  # (candidates, pictures)
    areas, kinds = np.unique(candidates.sum(axis=1), return_inverse=True)
    mean, sigma = (table[kinds[:, None], overlaps] for table in belief.expected(areas, belief.levels(areas)))
    readings = mean.astype(np.float32)
    readings -= readings.mean(axis=1, keepdims=True)
    covariances = readings @ crowd.T / crowd.shape[1]
    removed = np.sum(covariances**2, axis=1) / np.mean(readings**2 + sigma**2, axis=1)
    best: Mask = candidates[np.argmax(removed)]
    return best.reshape(belief.size, belief.size)


def _candidates(chances: Floats, size: int, rng: np.random.Generator) -> Mask:
    """Patches of many areas around doubtful pixels. They avoid likely pixels, which would drown the rest."""
    doubt = chances * (1 - chances) + 1e-4
    centres = rng.choice(chances.size, min(_CENTRES, chances.size), replace=False, p=doubt / doubt.sum())
    places = np.indices((size, size)).reshape(2, -1).T
    distance = np.linalg.norm(places[centres, None] - places, axis=2)
    distance += rng.random(distance.shape) + 4 * size * (chances > rng.uniform(0.1, 0.5, (len(centres), 1)))
    distance[np.arange(len(centres)), centres] = -1
    ranks = distance.argsort(axis=1).argsort(axis=1)
    return (ranks[:, None] < _AREAS[chances.size >= _AREAS, None]).reshape(-1, chances.size)
