"""Trains an encoder on a session's training pictures."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from twin.errors import InputError
from twin.learn import Scale
from twin.learn.eeg_encoders import Encoder, Model, train_encoder
from twin.protocols.seen.pictures import PictureSet
from twin.protocols.seen.responses import Responses

if TYPE_CHECKING:
    from twin.learn.eeg_encoders.networks import Parts
    from twin.learn.training import Keep


def learn_targets(
    people: Sequence[Responses],
    pictures: PictureSet,
    targets: NDArray[Any],
    *,
    model: "Model | Parts" = "atm-s",
    scale: Scale = "quick",
    mse_weight: float = 0.0,
    steps: int | None = None,
    seed: int = 0,
    keep: "Keep | None" = None,
) -> Encoder:
    """One encoder from these people's epochs to `targets`, a row for each of `pictures.training`.

    `mse_weight` is 0 for retrieval, about 0.9 for generation, and 1 for plain regression, such as to latents.
    The rows of `pictures.validation` only choose the checkpoint. "ridge" takes a second, and needs no torch.
    """
    return train_encoder(
        [person.training for person in people],
        targets,
        pictures.validation,
        model=model,
        scale=scale,
        mse_weight=mse_weight,
        steps=steps,
        seed=seed,
        keep=keep,
    )


@contextlib.contextmanager
def model_called(key: str) -> Iterator[None]:
    """An error in loading a model then names the parameter that gave it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith("model: "):
            raise InputError(key + str(error).removeprefix("model")) from None
        raise
