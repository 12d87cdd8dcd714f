"""Top-k accuracy among any number of candidates, for pictures and for their categories."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.learn.eeg_encoders.examples import Array
from twin.learn.image_features import unit_length
from twin.stimuli.base import Floats

WAYS, TOPS = (2, 4, 10, 200), (1, 5)


@dataclass(frozen=True, eq=False)
class Ranks:
    """For each test picture, how many of the other `candidates` fitted its EEG at least as well as it did."""

    ahead: NDArray[np.intp]
    candidates: int

    def top(self, k: int, ways: int | None = None) -> float:
        """Among all candidates; or among `ways`, as the exact mean over every draw of distractors."""
        if ways is None:
            return float(np.mean(self.ahead < k))
        from scipy.stats import hypergeom

        ahead, counts = np.unique(self.ahead, return_counts=True)
        return float(np.average(hypergeom.cdf(k - 1, self.candidates - 1, ahead, ways - 1), weights=counts))

    @property
    def ways(self) -> list[int]:
        return [ways for ways in WAYS if ways <= self.candidates]


def ranks_of(similarity: Floats | Array, right: NDArray[np.intp] | None = None) -> Ranks:
    """`right` is each row's own column: by default the diagonal. A tie, or NaN, counts against it."""
    rows = np.arange(len(similarity))
    own = similarity[rows, rows if right is None else right, None]
    return Ranks(np.sum(~(similarity < own), axis=1) - 1, similarity.shape[1])


def pooled(people: Sequence[Ranks]) -> Ranks:
    return Ranks(np.concatenate([ranks.ahead for ranks in people]), people[0].candidates)


def by_texts(embeddings: Array, texts: Array, categories: NDArray[np.intp]) -> Ranks:
    """Each side is taken about its own mean, since CLIP keeps texts and pictures in separate cones."""
    return ranks_of(unit_length(embeddings) @ unit_length(texts - texts.mean(axis=0)).T, categories)


def by_prototypes(embeddings: Array, examples: Array, categories: NDArray[np.intp]) -> Ranks | None:
    """`examples` begin with the test pictures. A prototype never holds the picture that is being classified.

    None if that leaves some category without a prototype.
    """
    if np.bincount(categories).min() < 2:
        return None
    sums = np.eye(categories.max() + 1, dtype=np.float32)[categories].T @ examples
    rows, unit = np.arange(len(embeddings)), unit_length(embeddings)
    similarity, own = unit @ unit_length(sums).T, categories[rows]
    similarity[rows, own] = np.sum(unit * unit_length(sums[own] - examples[rows]), axis=1)
    return ranks_of(similarity, own)
