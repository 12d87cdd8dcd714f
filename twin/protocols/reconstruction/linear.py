"""Ridge regression from early EEG, less what its own past predicts.

Ongoing rhythms dwarf the response to a picture, and each has a scalp pattern of its own. Whitening the
channels leaves them in. A vector autoregression, fitted to the noise of the training epochs, takes them out.
What is left is weighted by how well it repeats when a picture is shown again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.learn.eeg_encoders import train_encoder
from twin.learn.eeg_encoders.examples import Array, pooled
from twin.protocols.seen import Responses

_UNTIL_S, _FS, _LAGS, _SKIPPED = 0.48, 62.5, 6, 3
_LEAST_SIGNAL = 1e-3  # over the noise, in variance
_MOST_PICTURES, _BLOCK, _SHRINKAGE = 2000, 256, 1e-3


class Estimates(NamedTuple):
    """A row for each training picture and each test picture."""

    training: Array
    test: Array


def innovations(person: Responses) -> Estimates:
    """What is new and repeatable in a picture's mean epoch: (pictures, channels x samples)."""
    early, pooling = person.between(0, _UNTIL_S), max(1, round(person.fs / _FS))
    sample = pooled(early.training[:: -(-len(early.training) // _MOST_PICTURES)], pooling)
    whitening = _whitening(sample)
    in_space, in_time = _filters(np.array([whitening @ _with_past(epochs) for epochs in sample]))

    def features(means: Array) -> Array:
        return (in_space @ whitening @ _with_past(pooled(means, pooling)) @ in_time.T).reshape(len(means), -1)

    starts = range(0, len(early.training), _BLOCK)
    training = [features(early.training[n : n + _BLOCK].mean(axis=1)) for n in starts]
    return Estimates(np.concatenate(training), features(early.test))


def regressed(features: Estimates, targets: Array, validation: NDArray[np.bool_]) -> Estimates:
    # As channels of one sample, which the encoder cannot pool any further.
    training, test = features.training[..., None], features.test[..., None]
    encoder = train_encoder([training[:, None]], targets, validation, model="ridge")
    return Estimates(encoder(training), encoder(test))


def _whitening(training: Array) -> Array:
    """(channels, channels x (lags + 1)): the rows for the present in the inverse Cholesky factor."""
    _, repetitions, channels, _ = training.shape
    noise = training - training.mean(axis=1 if repetitions > 1 else 0, keepdims=True)
    covariance = np.zeros((channels * (_LAGS + 1),) * 2)
    for lagged in map(_with_past, noise):
        covariance += np.tensordot(lagged, lagged, ([0, 2], [0, 2]))
    covariance /= np.trace(covariance) / len(covariance) or 1.0
    factor = np.linalg.cholesky(covariance + _SHRINKAGE * np.eye(len(covariance)))
    return np.linalg.inv(factor)[-channels:].astype(np.float32)


def _filters(training: Array) -> tuple[Array, Array]:
    """Across channels and across samples. Without repetitions, they change nothing."""
    _, repetitions, channels, samples = training.shape
    if repetitions == 1:
        return np.eye(channels, dtype=np.float32), np.eye(samples, dtype=np.float32)
    in_space = _repeatable(training)
    return in_space, _repeatable((in_space @ training).swapaxes(2, 3))


def _repeatable(training: Array) -> Array:
    """Mixes the rows of an epoch into components of equal noise, each scaled by its signal's size."""
    from scipy.linalg import eigh

    repetitions, rows = training.shape[1:3]
    means = training.mean(axis=1)
    noise, means = training - means[:, None], means - means.mean(axis=0)
    within = np.tensordot(noise, noise, ([0, 1, 3], [0, 1, 3])) / (repetitions * (repetitions - 1))
    total, usual = np.tensordot(means, means, ([0, 2], [0, 2])), np.trace(within) / rows or 1.0
    ratios, axes = eigh(total / usual, within / usual + _SHRINKAGE * np.eye(rows))
    return (axes * np.sqrt(np.maximum(ratios - 1, _LEAST_SIGNAL))).T.astype(np.float32)


def _with_past(epochs: Array) -> Array:
    """Each sample's channels, after those of the samples before it. The first few have too little past."""
    padded = np.pad(epochs, [(0, 0)] * (epochs.ndim - 1) + [(_LAGS - _SKIPPED, 0)])
    length = epochs.shape[-1] - _SKIPPED
    return np.concatenate([padded[..., lag : lag + length] for lag in range(_LAGS + 1)], axis=-2)
