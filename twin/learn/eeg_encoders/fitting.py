"""Trains one of the networks on one person or on several."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from torch import Tensor

from twin.learn import Scale
from twin.learn.eeg_encoders.examples import Array, Examples, Fitted, misranking
from twin.learn.eeg_encoders.networks import MODELS, SIZES, Mapper, Parts
from twin.learn.training import Keep, Schedule, apply_in_batches, train

SCHEDULES = {
    "quick": Schedule(200, 64, 4e-3, weight_decay=0.1, checks=8),
    "paper": Schedule(0, 1024, 3e-4, one_thread=False, weight_decay=0.01, checks=40),
}
_PAPER_EPOCHS = 40
_SHARED_TOKEN, _SHARED_SHARE = 0, 0.25
_MOST_VALIDATED = 1000


def fit_network(
    examples: Examples,
    model: str | Parts,
    scale: Scale,
    mse_weight: float,
    steps: int | None,
    seed: int,
    keep: Keep | None,
) -> Fitted:
    parts, size = MODELS[model] if isinstance(model, str) else model, SIZES[scale]
    people, (channels, samples) = len(examples.people), examples.people[0].shape[2:]

    def loss(network: Mapper, epochs: Tensor, targets: Tensor, tokens: Tensor) -> Tensor:
        return network.loss(network(epochs, tokens), targets, mse_weight)

    network = train(
        functools.partial(Mapper, parts, size, channels, samples, people, examples.targets.shape[1]),
        loss,
        functools.partial(_draw, examples, scale == "quick"),
        _schedule(examples, scale, steps),
        seed,
        what=f"Training {model if isinstance(model, str) else 'the encoder'}",
        validate=_validator(examples, mse_weight),
        keep=keep,
    )

    def predict(epochs: Array, subject: int | None) -> Array:
        token = 1 if people == 1 else _SHARED_TOKEN if subject is None else subject + 1
        return apply_in_batches(network, epochs, np.full(len(epochs), token))

    return predict, {name: value.numpy() for name, value in network.state_dict().items()}


def _schedule(examples: Examples, scale: Scale, steps: int | None) -> Schedule:
    schedule = SCHEDULES[scale]
    trials = len(examples.training) * sum(epochs.shape[1] for epochs in examples.people)
    batch = max(2, min(schedule.batch, len(examples.training)))
    return replace(
        schedule, batch=batch, steps=steps or schedule.steps or _PAPER_EPOCHS * math.ceil(trials / batch)
    )


def _draw(
    examples: Examples, blend: bool, rng: np.random.Generator, count: int
) -> tuple[Array, Array, Array]:
    """Single trials, as in the paper; or with `blend`, randomly weighted means of a picture's trials.

    Those get fresh noise as large as a reduced epoch, which acts on a network as the penalty does on ridge.
    """
    rows = rng.choice(examples.training, count, replace=count > len(examples.training))
    who = rng.integers(len(examples.people), size=count)
    epochs = np.empty((count, *examples.people[0].shape[2:]), np.float32)
    for index, (person, row) in enumerate(zip(who, rows, strict=True)):
        trials = examples.people[person][row]
        if blend:
            shares = rng.dirichlet(np.ones(len(trials))).astype(np.float32)
            epochs[index] = (shares @ trials.reshape(len(trials), -1)).reshape(trials.shape[1:])
        else:
            epochs[index] = trials[rng.integers(len(trials))]
    if blend:
        epochs += rng.standard_normal(epochs.shape, np.float32)
    shared = (rng.uniform(size=count) < _SHARED_SHARE) & (len(examples.people) > 1)
    return epochs, examples.targets[rows], np.where(shared, _SHARED_TOKEN, who + 1)


def _validator(examples: Examples, mse_weight: float) -> Callable[[Mapper], float]:
    rows = examples.validation[:: math.ceil(len(examples.validation) / _MOST_VALIDATED)]
    means, targets = (
        [examples.means(person, rows) for person in range(len(examples.people))],
        examples.targets[rows],
    )

    def error(found: Array) -> float:
        if mse_weight < 1:
            return misranking(found, targets)
        return -float(np.sum(found * targets) / (np.linalg.norm(found) or 1.0))  # as the gain is fitted later

    def validate(network: Mapper) -> float:
        found = (
            apply_in_batches(network, epochs, np.full(len(rows), n)) for n, epochs in enumerate(means, 1)
        )
        return float(np.mean([error(embeddings) for embeddings in found]))

    return validate
