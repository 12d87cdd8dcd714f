"""Filters in space and time that keep what repeats with a picture.

A few hundred pictures are too few for an encoder to find that among thousands of noisy values by itself.
This is denoising source separation (de Cheveigné and Simon, 2008), by turns over channels and over samples.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.learn.eeg_encoders.examples import Array, pooled

POOLING = 5
_COMPONENTS, _TIME_COURSES, _TURNS = 16, 16, 3
_MOST_PICTURES = 3000  # of all people together
_SHRINKAGE, _LEAST_WEIGHT = 1e-3, 1e-3


@dataclass(frozen=True, eq=False)
class Reduction:
    """From (..., channels, samples) to (..., components, samples / 5), with means of about unit size."""

    spatial: Array
    temporal: Array

    def __call__(self, epochs: Array) -> Array:
        return self.spatial.T @ pooled(epochs, POOLING) @ self.temporal


def fit_reduction(people: Sequence[Array], rows: NDArray[np.intp]) -> Reduction:
    """One for all these people, from their pictures `rows`. Without repetitions it only pools."""
    rows = rows[:: math.ceil(len(rows) * len(people) / _MOST_PICTURES)]
    parts = [_means_and_noise(epochs, rows) for epochs in people]
    means, noise = (np.concatenate(part) for part in zip(*parts, strict=True))
    spatial, temporal = (np.eye(length, dtype=np.float32) for length in means.shape[1:])
    if not noise.any():
        return Reduction(spatial / (means.std() or 1.0), temporal)
    temporal = _whitening(_covariance(noise))
    for _ in range(_TURNS):
        mean_maps, noise_maps = ((part @ temporal).swapaxes(1, 2) for part in (means, noise))
        spatial = _repeating(mean_maps, noise_maps, _COMPONENTS)[0]
        filters, axes = _repeating(spatial.T @ means, spatial.T @ noise, _TIME_COURSES)
        temporal = filters @ axes.T
    return Reduction(spatial / ((spatial.T @ means @ temporal).std() or 1.0), temporal)


def _means_and_noise(epochs: Array, rows: NDArray[np.intp]) -> tuple[Array, Array]:
    """Each picture's mean less that of all, and noise that has the variance of what is left in a mean."""
    means, noise, repetitions = [], [], epochs.shape[1]
    for row in rows:
        trials = pooled(epochs[row], POOLING)
        means.append(trials.mean(axis=0))
        noise.append((trials - means[-1])[:4] / math.sqrt(max(1, repetitions - 1)))
    return means - np.mean(means, axis=0), np.concatenate(noise)


def _repeating(means: Array, noise: Array, count: int) -> tuple[Array, Array]:
    """Filters along the last axis, weighted by their signal-to-noise ratio, and their axes once whitened."""
    whitening = _whitening(_covariance(noise))
    ratios, axes = np.linalg.eigh(whitening @ _covariance(means) @ whitening)
    excess, axes = np.maximum(ratios[::-1][:count] - 1, _LEAST_WEIGHT), axes[:, ::-1][:, :count]
    return whitening @ axes * np.sqrt(excess / excess[0]), axes


def _covariance(values: Array) -> Array:
    flat = values.reshape(-1, values.shape[-1])
    return flat.T @ flat / len(flat)


def _whitening(covariance: Array) -> Array:
    variances, axes = np.linalg.eigh(covariance)
    return axes / np.sqrt(variances + _SHRINKAGE * variances.mean()) @ axes.T
