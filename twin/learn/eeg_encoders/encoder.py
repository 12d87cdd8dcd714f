"""Trains any of the encoders against any targets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.learn import Scale
from twin.learn.eeg_encoders.examples import Array, Examples, Fitted
from twin.learn.eeg_encoders.reduction import fit_reduction
from twin.learn.eeg_encoders.ridge import fit_ridge
from twin.learn.image_features import unit_length

if TYPE_CHECKING:
    from twin.learn.eeg_encoders.networks import Parts
    from twin.learn.training import Keep

Model = Literal["atm-s", "atm-e", "nice", "eegnet", "attention", "mlp", "ridge"]
_LEAST_GAIN = 1e-3


@dataclass(frozen=True, eq=False)
class Encoder:
    """Call it on epochs, (n, channels, samples), for estimates of their targets, (n, d).

    `subject` is a person's place among those trained on. None stands for a stranger, and takes the shared
    token. An encoder of one person has only their token.
    """

    predict: Callable[[Array, int | None], Array]
    gain: float
    centre: Array
    """The mean training target."""
    weights: Mapping[str, NDArray[Any]]

    def __call__(self, epochs: Array, subject: int | None = None) -> Array:
        return self.centre + np.float32(self.gain) * self.predict(epochs, subject)

    def similarity(self, embeddings: Array, candidates: Array) -> Array:
        """Cosines, (embeddings, candidates), about the centre: what all targets share tells none apart."""
        return unit_length(embeddings - self.centre) @ unit_length(candidates - self.centre).T


def train_encoder(
    people: Sequence[Array],
    targets: NDArray[Any],
    validation: NDArray[np.bool_],
    *,
    model: "Model | Parts" = "atm-s",
    scale: Scale = "quick",
    mse_weight: float = 0.0,
    steps: int | None = None,
    seed: int = 0,
    keep: "Keep | None" = None,
) -> Encoder:
    """`people` are whitened epochs, (pictures, repetitions, channels, samples); `targets`, (pictures, d).

    The loss is `mse_weight` of the mean squared error and the rest of CLIP's contrastive loss. Pictures
    marked in `validation` are not trained on: they choose the checkpoint or the ridge, and the output's gain.
    Ridge, and any network at the quick scale, gets the epochs through a `Reduction`.
    """
    check_choice("scale", scale, Scale)
    mse_weight = number("mse_weight", mse_weight, 0, 1)
    steps = None if steps is None else whole_number("steps", steps, 4, 10_000_000)
    targets, validation = np.asarray(targets, np.float32), np.asarray(validation, bool)
    _check_shapes(people, targets, validation)
    centre = targets[~validation].mean(axis=0)
    spread = float((targets[~validation] - centre).std()) or 1.0
    examples = Examples(
        people, (targets - centre) / spread, np.flatnonzero(~validation), np.flatnonzero(validation)
    )
    if isinstance(model, str):
        check_choice("encoder", model, Model)

    def fit(examples: Examples) -> Fitted:
        if model == "ridge":
            return fit_ridge(examples, mse_weight)
        from twin.learn.eeg_encoders.fitting import fit_network

        return fit_network(examples, model, scale, mse_weight, steps, seed, keep)

    predict, weights = (
        _after_reduction(fit, examples) if scale == "quick" or model == "ridge" else fit(examples)
    )
    return Encoder(predict, spread * _gain(predict, examples), centre, weights)


def _after_reduction(fit: Callable[[Examples], Fitted], examples: Examples) -> Fitted:
    reduction = fit_reduction(examples.people, examples.training)
    predict, weights = fit(replace(examples, people=[reduction(epochs) for epochs in examples.people]))
    filters = {"reduction.spatial": reduction.spatial, "reduction.temporal": reduction.temporal}
    return lambda epochs, subject: predict(reduction(epochs), subject), weights | filters


def _gain(predict: Callable[[Array, int | None], Array], examples: Examples) -> float:
    """By least squares, since a contrastive loss leaves the length of an embedding free."""
    rows = examples.validation
    found = np.stack(
        [predict(examples.means(person, rows), person) for person in range(len(examples.people))]
    )
    return max(_LEAST_GAIN, float(np.sum(found * examples.targets[rows]) / (np.sum(found**2) or 1.0)))


def _check_shapes(people: Sequence[Array], targets: Array, validation: NDArray[np.bool_]) -> None:
    shapes = {(len(epochs), *epochs.shape[2:]) for epochs in people}
    if len(shapes) != 1 or people[0].ndim != 4 or targets.ndim != 2 or len(targets) != len(people[0]):
        raise InputError(
            f"An encoder needs (pictures, repetitions, channels, samples) alike for each person, and targets "
            f"(pictures, d), not {[epochs.shape for epochs in people[:4]]} and {targets.shape}."
        )
    if validation.shape != (len(targets),) or validation.all() or not validation.any():
        raise InputError("validation must mark some of the pictures, but not all.")
