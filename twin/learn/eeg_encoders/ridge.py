"""The linear baseline: ridge regression from each picture's mean epoch."""

import numpy as np
from numpy.typing import NDArray

from twin.learn.eeg_encoders.examples import Array, Examples, Fitted, misranking

_PENALTIES = 10.0 ** np.arange(-3, 3.1, 0.5)  # over the mean eigenvalue


def fit_ridge(examples: Examples, mse_weight: float) -> Fitted:
    """The penalty is the one with the least validation error: squared if `mse_weight` is 1, else in ranks."""
    inputs, targets = _flat(examples, examples.training)
    held_inputs, held_targets = _flat(examples, examples.validation)
    mean = inputs.mean(axis=0)
    inputs -= mean
    held_inputs -= mean
    wide = inputs.shape[1] > len(inputs)  # then the dual form has the smaller matrix
    variances, axes = np.linalg.eigh(inputs @ inputs.T if wide else inputs.T @ inputs)
    projected = axes.T @ (targets if wide else inputs.T @ targets)
    held = (held_inputs @ inputs.T if wide else held_inputs) @ axes

    def solution(penalty: float) -> Array:
        return (projected / (variances + penalty * (variances.mean() or 1.0))[:, None]).astype(np.float32)

    def error(penalty: float) -> float:
        found = held @ solution(penalty)
        return (
            float(np.mean((found - held_targets) ** 2))
            if mse_weight == 1
            else misranking(found, held_targets)
        )

    weights = axes @ solution(min(_PENALTIES, key=error))
    weights = inputs.T @ weights if wide else weights

    def predict(epochs: Array, subject: int | None) -> Array:
        return (epochs.reshape(len(epochs), -1) - mean) @ weights

    return predict, {"mean": mean, "weights": weights}


def _flat(examples: Examples, rows: NDArray[np.intp]) -> tuple[Array, Array]:
    people = range(len(examples.people))
    means = np.concatenate([examples.means(person, rows) for person in people])
    return means.reshape(len(means), -1), np.tile(examples.targets[rows], (len(people), 1))
