"""What an encoder learns from, arranged so that no person's epochs are copied at full size."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.learn.image_features import unit_length

Array = NDArray[np.float32]
Fitted = tuple[Callable[[Array, int | None], Array], dict[str, NDArray[Any]]]
"""What predicts from epochs and their subject, and its weights."""
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class Examples:
    """`people` holds (pictures, repetitions, channels, samples) for each. `targets` are standardised."""

    people: Sequence[Array]
    targets: Array
    training: NDArray[np.intp]
    validation: NDArray[np.intp]

    def means(self, person: int, rows: NDArray[np.intp]) -> Array:
        """Each of these pictures' mean over its repetitions."""
        blocks = np.split(rows, range(_BLOCK, len(rows), _BLOCK))
        return np.concatenate([self.people[person][block].mean(axis=1) for block in blocks])


def pooled(epochs: NDArray[Any], samples: int) -> Array:
    """Means over so many samples at a time, scaled to leave white noise its size. A remainder is dropped."""
    samples = min(samples, epochs.shape[-1])
    if samples == 1:
        return epochs
    count = epochs.shape[-1] // samples
    result = np.zeros((*epochs.shape[:-1], count), np.float32)
    for start in range(0, len(epochs), _BLOCK):
        for phase in range(samples):
            result[start : start + _BLOCK] += epochs[
                start : start + _BLOCK, ..., phase : count * samples : samples
            ]
    result *= samples**-0.5
    return result


def misranking(predicted: Array, targets: Array) -> float:
    """The share of targets that lie nearer to a prediction than its own does. Ties count half."""
    distinct, own = np.unique(targets, axis=0, return_inverse=True)
    similarity = unit_length(predicted) @ unit_length(distinct).T
    lead = similarity - similarity[np.arange(len(targets)), own.ravel(), None]
    return float(np.mean(np.sign(lead) + 1) / 2)
