"""The embeddings of a session's pictures, toward which encoders are trained."""

import math
from typing import NamedTuple

import numpy as np

from twin.learn import Scale
from twin.learn.eeg_encoders.examples import Array
from twin.learn.image_features import CLIP, DINO, Layer, embed, embed_text
from twin.protocols.seen import PictureSet

PROMPT = "This picture is {}"
_QUICK_PX = 56
_AXES, _MOST_PICTURES = 128, 2000
_SOFTENING = 2.0  # times the mean variance of the axes


class Targets(NamedTuple):
    """Of a `PictureSet`. `texts` has a row for each test category, if they share a space with text."""

    training: Array
    test: Array
    spare: Array
    texts: Array | None
    axes: Array | None = None
    """What the model's features were multiplied by, if anything."""


def targets_of(
    pictures: PictureSet, scale: Scale = "quick", model: str | None = None, layer: Layer | None = None
) -> Targets:
    """By default, CLIP's embeddings at the paper's scale, and DINOv2's middle layer at the quick one."""
    usual = scale == "quick" and model is None
    name, size = (DINO, _QUICK_PX) if usual else (CLIP if model is None else model, None)
    layer = layer or ("middle" if usual else "output")
    training, test = (
        embed(part, name, size=size, layer=layer) for part in (pictures.training, pictures.test)
    )
    prompts = [PROMPT.format(pictures.names[n].replace("_", " ")) for n in np.unique(pictures.test_labels)]
    texts, spare = embed_text(prompts, name) if layer == "output" else None, test[:0]
    if texts is None and len(pictures.spare):
        spare = embed(pictures.spare, name, size=size, layer=layer)
    if (scale, layer) == ("paper", "output"):
        return Targets(training, test, spare, texts)
    axes = _evening_axes(training)
    return Targets(training @ axes, test @ axes, spare @ axes, None if texts is None else texts @ axes, axes)


def _evening_axes(training: Array) -> Array:
    """Principal axes, with the strongest turned down so that a few do not decide every comparison."""
    sample = training[:: math.ceil(len(training) / _MOST_PICTURES)]
    sample = sample - sample.mean(axis=0)
    variances, mixtures = np.linalg.eigh(sample @ sample.T)
    kept = np.flatnonzero(variances >= 1e-5 * variances[-1])[-_AXES:]
    variances = np.maximum(variances[kept], 1e-12)
    return sample.T @ mixtures[:, kept] / np.sqrt(variances * (variances + _SOFTENING * variances.mean()))
