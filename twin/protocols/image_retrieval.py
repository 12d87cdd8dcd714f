"""Which of many new pictures was seen, from EEG embedded beside them (Li et al., 2024)."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from twin import learn
from twin.errors import InputError
from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.learn import Scale
from twin.learn.eeg_encoders import Model
from twin.learn.image_features import Layer
from twin.protocols.retrieval import geometry, retraining
from twin.protocols.retrieval.summary import joined, summary
from twin.protocols.retrieval.targets import targets_of
from twin.protocols.retrieval.task import Outcome, Task
from twin.protocols.seen import (
    Design,
    PictureSet,
    Responses,
    check_presentation,
    choose_pictures,
    from_things,
    model_called,
    record_people,
)
from twin.results import Result
from twin.rig import Rig

Analysis = Literal["similarity", "concepts", "windows", "regions", "ablation"]
_PICTURE_PX = {"quick": 48, "paper": 224}


def image_retrieval(
    rig: Rig,
    *,
    pictures: Path | None = None,
    things: Path | None = None,
    things_subjects: tuple[str, ...] = (),
    scale: Scale = "quick",
    encoder: Model = "atm-s",
    image_model: str | None = None,
    image_layer: Layer | None = None,
    participants: int = 1,
    training_pictures: int | None = None,
    test_pictures: int = 200,
    training_repeats: int = 4,
    test_repeats: int = 80,
    sequence: int = 20,
    on_s: float = 0.1,
    period_s: float = 0.2,
    width_deg: float = 7.0,
    picture_px: int | None = None,
    mse_weight: float = 0.0,
    steps: int | None = None,
    analyses: tuple[Analysis, ...] = ("similarity", "concepts"),
    analysis_encoder: Model = "ridge",
    order_seed: int = 0,
) -> Result:
    """Show pictures in rapid series, learn to embed their EEG, and find pictures of unseen categories by it.

    With `things`, the epochs come from those files and nothing is shown. With several people, each is also
    left out in turn. `analyses` are of the first person; windows and regions train `analysis_encoder`.
    """
    _check(scale, encoder, analysis_encoder, analyses, mse_weight, steps)
    design = Design(training_repeats, test_repeats, sequence, on_s, period_s, width_deg, order_seed)
    size = _PICTURE_PX[scale] if picture_px is None else picture_px
    if things_subjects and things is None:
        raise InputError("things_subjects: is given without things. Give the folder that holds them too.")

    if things is None:
        shown = choose_pictures(
            pictures,
            size=size,
            test=test_pictures,
            training=training_pictures,
            seed=order_seed,
            warn=rig.warn,
        )
        check_presentation(rig, shown, design, participants)
    else:
        shown, people = from_things(things, pictures, subjects=things_subjects, size=size)
    # Before the session, so that a model that cannot be had costs nobody their time.
    with model_called("image_model"):
        targets = targets_of(shown, scale, image_model, image_layer)
    if things is None:
        people = record_people(rig, shown, design, participants)

    task = Task(shown, targets, encoder, scale, mse_weight, steps, order_seed, rig)
    within = [task.within(person, str(place)) for place, person in enumerate(people, 1)]
    across = [task.across(people, place) for place in range(len(people))] if len(people) > 1 else []
    parts = [summary(task, within, across), _about(shown, people, things)]
    parts += [
        _analysis(name, task, analysis_encoder, people[0], within[0]) for name in dict.fromkeys(analyses)
    ]
    return replace(joined(*parts), from_files=things is not None)


def _check(
    scale: Scale,
    encoder: Model,
    other: Model,
    analyses: tuple[Analysis, ...],
    mse_weight: float,
    steps: int | None,
) -> None:
    check_choice("encoder", encoder, Model)
    check_choice("analysis_encoder", other, Model)
    for name in analyses:
        check_choice("analyses", name, Analysis)
    number("mse_weight", mse_weight, 0, 1)
    if steps is not None:
        whole_number("steps", steps, 4, 10_000_000)
    learn.check_ready(scale)


def _analysis(name: Analysis, task: Task, cheaper: Model, person: Responses, outcome: Outcome) -> Result:
    if name == "ablation":
        return retraining.ablation(task, person, outcome.retrieval)
    if name in ("windows", "regions"):
        retrain = retraining.time_windows if name == "windows" else retraining.scalp_regions
        return retrain(replace(task, model=cheaper), person)
    return (geometry.similarity if name == "similarity" else geometry.concepts)(task, outcome)


def _about(shown: PictureSet, people: list[Responses], things: Path | None) -> Result:
    if things is not None:
        source = f"The epochs are from the files in {things.name}, and not from the twin or the rig."
        return Result({}, notes=[str(shown), source])
    right = float(np.mean([person.target_task or 0.0 for person in people]))
    return Result({"target_task": right}, notes=[str(shown)])
