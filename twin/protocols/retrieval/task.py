"""What the encoders of one run are trained toward, and how they are tested."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from twin.learn import Scale
from twin.learn.eeg_encoders import Encoder, Model
from twin.learn.eeg_encoders.examples import Array
from twin.protocols.retrieval.scores import Ranks, by_prototypes, by_texts, ranks_of
from twin.protocols.retrieval.targets import Targets
from twin.protocols.seen import PictureSet, Responses, learn_targets

if TYPE_CHECKING:
    from twin.learn.training_state import Checkpoints


class Outcome(NamedTuple):
    encoder: Encoder
    embeddings: Array
    retrieval: Ranks
    classification: Ranks | None


@dataclass(frozen=True, eq=False)
class Task:
    """With a `store`, such as the rig, each network keeps a checkpoint under the name that it is given."""

    pictures: PictureSet
    targets: Targets
    model: Model = "atm-s"
    scale: Scale = "quick"
    mse_weight: float = 0.0
    steps: int | None = None
    seed: int = 0
    store: "Checkpoints | None" = None

    def within(self, person: Responses, name: str) -> Outcome:
        return self._tested(self._trained([person], name), person)

    def across(self, people: Sequence[Responses], left_out: int) -> Outcome:
        """Trained on the others, and tested with the shared token."""
        others = [person for place, person in enumerate(people) if place != left_out]
        return self._tested(self._trained(others, f"without-{left_out + 1}"), people[left_out])

    def _trained(self, people: Sequence[Responses], name: str) -> Encoder:
        keep = None
        if self.store is not None and self.model != "ridge":
            from twin.learn.training import Keep

            keep = Keep(self.store, f"{self.model}-{name}")
        return learn_targets(
            people,
            self.pictures,
            self.targets.training,
            model=self.model,
            scale=self.scale,
            mse_weight=self.mse_weight,
            steps=self.steps,
            seed=self.seed,
            keep=keep,
        )

    def _tested(self, encoder: Encoder, person: Responses) -> Outcome:
        embeddings = encoder(person.test)
        retrieval = ranks_of(encoder.similarity(embeddings, self.targets.test))
        return Outcome(encoder, embeddings, retrieval, self._classified(embeddings, encoder.centre))

    def _classified(self, embeddings: Array, centre: Array) -> Ranks | None:
        pictures, targets = self.pictures, self.targets
        labels = np.concatenate([pictures.test_labels, pictures.spare_labels[: len(targets.spare)]])
        categories = np.unique(labels, return_inverse=True)[1]
        if targets.texts is not None:
            return by_texts(embeddings - centre, targets.texts, categories)
        examples = np.concatenate([targets.test, targets.spare])
        return by_prototypes(embeddings - centre, examples - centre, categories)
