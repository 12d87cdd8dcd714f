"""One person's epochs, whitened by the noise in their training data (Guggenmos et al., 2018)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.base import Floats

Epochs = NDArray[np.float32]
_SHRINKAGE = 0.01  # a common reference or a flat channel leaves the covariance singular
_MOST_PICTURES = 1000  # that the covariance is taken from
_BLOCK = 64


@dataclass(frozen=True, eq=False)
class Responses:
    """`training` is (pictures, repetitions, channels, samples), from picture onset, in units of the noise.

    `test` is (pictures, channels, samples): the mean of each test picture's repetitions.
    """

    training: Epochs
    test: Epochs
    channels: tuple[str, ...]
    fs: float
    colouring: Floats | None = None
    """The matrix that undoes the whitening. None for data that came whitened."""
    target_task: float | None = None
    """The share of sequences after which the person was right about the target."""

    @property
    def seconds(self) -> float:
        return self.test.shape[-1] / self.fs

    def between(self, start_s: float, stop_s: float) -> "Responses":
        window = slice(round(start_s * self.fs), round(stop_s * self.fs))
        return replace(self, training=self.training[..., window], test=self.test[..., window])

    def at(self, rows: Sequence[int]) -> "Responses":
        """As if only these channels had been recorded: whitening would have mixed the others into them."""
        recorded = (np.eye(len(self.channels)) if self.colouring is None else self.colouring)[list(rows)]
        colouring = _root(recorded @ recorded.T)
        mixing = np.linalg.solve(colouring, recorded).astype(np.float32)
        names = tuple(self.channels[row] for row in rows)
        training, test = mixing @ self.training, mixing @ self.test
        return replace(self, training=training, test=test, channels=names, colouring=colouring)


def whitened(training: Epochs, test: Epochs, channels: Sequence[str], fs: float) -> Responses:
    """The arrays are changed in place, as they may fill much of the memory."""
    colouring = _root(_noise_covariance(training))
    whitening = np.linalg.inv(colouring).astype(np.float32)
    for epochs in (training, test):
        for start in range(0, len(epochs), _BLOCK):
            epochs[start : start + _BLOCK] = whitening @ epochs[start : start + _BLOCK]
    return Responses(training, test, tuple(channels), fs, colouring)


def _noise_covariance(training: Epochs) -> Floats:
    """Of what differs between a picture's repetitions or, with only one, from the mean response."""
    sample = training[:: max(1, len(training) // _MOST_PICTURES)]
    _, repetitions, channels, samples = sample.shape
    common, total = sample[:, 0].mean(axis=0, dtype=np.float64), np.zeros((channels, channels))
    for epochs in sample:
        noise = epochs - (epochs.mean(axis=0, dtype=np.float64) if repetitions > 1 else common)
        total += np.tensordot(noise, noise, ([0, 2], [0, 2]))
    covariance = total / (len(sample) * max(1, repetitions - 1) * samples)
    usual = np.median(np.diag(covariance)) or np.diag(covariance).max() or 1.0
    return (1 - _SHRINKAGE) * covariance + _SHRINKAGE * usual * np.eye(channels)


def _root(covariance: Floats) -> Floats:
    """The symmetric root, whose inverse keeps each channel as like itself as whitening can."""
    variances, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(variances)) @ axes.T
