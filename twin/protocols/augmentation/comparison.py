"""One person's accuracy as training windows are replaced by a GAN's, by a twin's, or by nothing."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.protocols.augmentation.folds import Fold, split
from twin.protocols.augmentation.plan import PERCENTS, Plan, replaced
from twin.protocols.augmentation.sources import from_gans, from_twins
from twin.protocols.augmentation.windows import WINDOW_S, Windows, amplitudes
from twin.protocols.common.spectra import amplitude_spectrum
from twin.stimuli.base import Floats

ARMS = {"gan": "GAN", "twin": "Fitted twin", "left_out": "Left out"}
_FEWEST_DRAWN = 48

Features = Mapping[float, Floats]
"""By class, (windows, frequencies)."""


class Comparison(NamedTuple):
    accuracy: Floats  # (folds, tasks, arms, percents), each a mean over the fold's repeats
    saved_s: Floats  # (tasks, percents)
    spectra: Floats  # (real then GAN then twin, classes, bins): the mean amplitude


def compare(windows: Windows, plan: Plan, person: int = 0) -> Comparison:
    rng = np.random.default_rng([plan.seed, person])
    folds, seed = split(windows, plan, rng), int(rng.integers(2**31))
    largest = max(side.training.size for fold in folds for side in fold.values())
    count = max(_FEWEST_DRAWN, replaced(largest, PERCENTS[-1]))
    drawn = np.stack(
        [source(windows, folds, count, plan, seed) for source in (from_gans, from_twins)], axis=1
    )
    real, synthetic = amplitudes(windows.filtered, plan.flickers), amplitudes(drawn, plan.flickers)
    accuracy = [
        np.mean([_repeat(real, own, fold, plan, rng) for _ in repeats], axis=0)
        for fold, own, repeats in zip(
            folds, synthetic, np.array_split(range(plan.repeats), plan.folds), strict=True
        )
    ]
    return Comparison(np.array(accuracy), _saved_s(folds, plan), _spectra(windows, drawn))


def _repeat(real: Floats, synthetic: Floats, fold: Fold, plan: Plan, rng: np.random.Generator) -> Floats:
    """(tasks, arms, percents). Every arm loses the same windows."""
    test = {hertz: real[side.test] for hertz, side in fold.items()}
    going = {hertz: rng.permutation(side.spare) for hertz, side in fold.items()}
    pools = [dict(zip(fold, source, strict=True)) for source in rng.permutation(synthetic, axis=2)]
    pools.append(dict.fromkeys(fold, real[:0]))

    def scores(pool: Features, percent: int) -> list[float]:
        training = {}
        for hertz, side in fold.items():
            count = replaced(side.training.size, percent)
            kept = np.setdiff1d(side.training, going[hertz][:count])
            training[hertz] = np.concatenate([real[kept], pool[hertz][:count]])
        return [_accuracy(training, test, task, plan.flickers) for task in plan.tasks]

    all_real = scores(pools[-1], 0)
    by_arm = [[all_real, *(scores(pool, percent) for percent in PERCENTS[1:])] for pool in pools]
    return np.moveaxis(np.array(by_arm), -1, 0)


def _accuracy(training: Features, test: Features, task: Sequence[float], flickers: Sequence[float]) -> float:
    """LDA on the task's own frequencies. Classes weigh alike, so chance is one in their number."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    def stacked(features: Features) -> tuple[Floats, np.ndarray]:
        labels = np.repeat(np.arange(len(task)), [len(features[hertz]) for hertz in task])
        return np.concatenate([features[hertz] for hertz in task])[:, np.isin(flickers, task)], labels

    lda = LinearDiscriminantAnalysis(priors=np.full(len(task), 1 / len(task))).fit(*stacked(training))
    features, labels = stacked(test)
    return float(np.mean(np.bincount(labels, lda.predict(features) == labels) / np.bincount(labels)))


def _saved_s(folds: Sequence[Fold], plan: Plan) -> Floats:
    def windows(task: Sequence[float], percent: int) -> float:
        return sum(replaced(fold[c].training.size, percent) for fold in folds for c in task) / len(folds)

    return WINDOW_S * np.array([[windows(task, percent) for percent in PERCENTS] for task in plan.tasks])


def _spectra(windows: Windows, drawn: Floats) -> Floats:
    real = [
        amplitude_spectrum(windows.filtered[windows.hertz == c], 1)[1].mean(axis=0) for c in windows.classes
    ]
    return np.concatenate([[real], amplitude_spectrum(drawn, 1)[1].mean(axis=(0, 3))])
