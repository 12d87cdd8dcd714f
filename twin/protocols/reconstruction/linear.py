"""Ridge regression from early EEG, less what its own past predicts.

Ongoing rhythms dwarf the response to a picture, and each has a scalp pattern of its own. Whitening the
channels leaves them in. A vector autoregression, fitted to the noise of the training epochs, takes them out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.learn.eeg_encoders import train_encoder
from twin.learn.eeg_encoders.examples import Array, pooled
from twin.protocols.seen import Responses

_UNTIL_S, _FS, _LAGS = 0.48, 62.5, 3
_MOST_PICTURES, _BLOCK, _SHRINKAGE = 2000, 256, 1e-3


class Estimates(NamedTuple):
    """A row for each training picture and each test picture."""

    training: Array
    test: Array


def innovations(person: Responses) -> Estimates:
    """What is new in each sample of a picture's mean epoch, whitened: (pictures, channels x samples)."""
    early, pooling = person.between(0, _UNTIL_S), max(1, round(person.fs / _FS))
    whitening = _whitening(pooled(early.training[:: -(-len(early.training) // _MOST_PICTURES)], pooling))
    starts = range(0, len(early.training), _BLOCK)
    means = np.concatenate([early.training[n : n + _BLOCK].mean(axis=1) for n in starts]), early.test
    return Estimates(
        *((whitening @ _with_past(pooled(part, pooling))).reshape(len(part), -1) for part in means)
    )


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


def _with_past(epochs: Array) -> Array:
    """Each sample's channels, after those of the samples before it."""
    length = epochs.shape[-1] - _LAGS
    return np.concatenate([epochs[..., lag : lag + length] for lag in range(_LAGS + 1)], axis=-2)
