"""A classifier for each pair of categories, and the statistics of the paper's Tables 1 and 2."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.protocols.feedback.features import Features
from twin.protocols.feedback.recording import Indices, Recording
from twin.stimuli.base import Floats

ALPHA = 0.05


class Pair(NamedTuple):
    names: tuple[str, str]
    accuracy: float
    windows: int
    independent: int

    @property
    def threshold(self) -> float:
        return binomial_threshold(self.independent)

    @property
    def above_chance(self) -> bool:
        return self.accuracy >= self.threshold


def classify_pairs(
    features: Features, training: Recording, test: Recording, names: Sequence[str]
) -> list[Pair]:
    """LDA, with windows of the larger category dropped at random in both recordings."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    (known_ends, known_labels), (ends, labels) = training.windows(names), test.windows(names)
    known, unknown = features(training.heard.signal, known_ends), features(test.heard.signal, ends)
    rng, pairs = np.random.default_rng(0), []
    for one, other in itertools.combinations(range(len(names)), 2):
        taught, asked = _balanced(known_labels, (one, other), rng), _balanced(labels, (one, other), rng)
        lda = LinearDiscriminantAnalysis("lsqr", "auto").fit(known[taught], known_labels[taught])
        independent = 2 * min(test.independent(names[one]), test.independent(names[other]))
        accuracy = float(lda.score(unknown[asked], labels[asked]))
        pairs.append(Pair((names[one], names[other]), accuracy, asked.size, independent))
    return pairs


def best_three(pairs: Sequence[Pair]) -> tuple[str, ...]:
    """The categories whose three pairs are told apart best. Of two categories, both."""
    names = list(dict.fromkeys(name for pair in pairs for name in pair.names))
    return max(
        itertools.combinations(names, min(3, len(names))),
        key=lambda three: sum(pair.accuracy for pair in pairs if set(pair.names) <= set(three)),
    )


def binomial_threshold(independent: int) -> float:
    """The lowest accuracy that guessing reaches no more often than `ALPHA`."""
    from scipy.stats import binom

    return float(binom.isf(ALPHA, independent, 0.5) + 1) / independent


def wilcoxon_p(accuracies: Floats) -> float:
    """The two-sided signed-rank test against one half, by the normal approximation as in Table 2."""
    from scipy.stats import wilcoxon

    above = np.asarray(accuracies) - 0.5
    return float(wilcoxon(above, method="approx").pvalue) if above.any() else 1.0


def holm(p_values: Sequence[float]) -> Floats:
    """Holm's step-down correction."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(order.size, 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def _balanced(labels: Indices, pair: tuple[int, int], rng: np.random.Generator) -> Indices:
    places = [np.flatnonzero(labels == label) for label in pair]
    return np.concatenate([rng.permutation(own)[: min(map(len, places))] for own in places])
