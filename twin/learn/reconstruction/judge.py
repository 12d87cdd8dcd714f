"""Scores reconstructions with a feature network that took no part in making them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.learn.reconstruction import metrics
from twin.learn.reconstruction.generator import Pictures, Values
from twin.learn.vision_model import VisionModel

DEPTHS = ("early", "middle", "final")
_BATCH = 32


@dataclass(frozen=True)
class Verdict:
    scores: dict[str, float]
    similarities: NDArray[np.float32]
    """(depths, made, seen)"""


class Judge:
    """It reads a quarter and three quarters of the way through the network, and its pooled features.

    In a ResNet those are the first stage, the third, and what the classifier is given.
    """

    def __init__(self, model: str) -> None:
        self._model = VisionModel(model)

    def verdicts(self, made: dict[str, Pictures], seen: Pictures) -> dict[str, Verdict]:
        truth = self._features(seen)
        return {name: self._verdict(pictures, seen, truth) for name, pictures in made.items()}

    def _verdict(self, made: Pictures, seen: Pictures, truth: list[Values]) -> Verdict:
        layers = zip(self._features(made), truth, strict=True)
        similarities = np.array([metrics.correlations(*pair) for pair in layers])
        two_ways = [metrics.two_way(similarity) for similarity in similarities]
        scores = {
            "two_way": float(np.mean(two_ways)),
            **{f"two_way_{depth}": value for depth, value in zip(DEPTHS, two_ways, strict=True)},
            "pixcorr": metrics.paired_correlation(made, seen),
            "ssim": metrics.ssim(made, seen),
            "feature_distance": float(1 - np.diag(similarities[-1]).mean()),
            **{f"top{places}": metrics.top(similarities.mean(axis=0), places) for places in (1, 5)},
        }
        return Verdict(scores, similarities)

    def _features(self, pictures: Pictures) -> list[Values]:
        side, parts = int(np.clip(pictures.shape[1], 64, 224)), []
        for start in range(0, len(pictures), _BATCH):
            *hidden, pooled = self._model.layers_of(pictures[start : start + _BATCH], side)
            depth = len(hidden) - 1
            parts.append((hidden[round(depth / 4)], hidden[round(3 * depth / 4)], pooled))
        return [np.concatenate(layer) for layer in zip(*parts, strict=True)]
