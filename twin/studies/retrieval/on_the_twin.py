"""Retrieval of a set of photographs, by each encoder, across people, blindfolded and from MEG."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from twin.learn.eeg_encoders import Model
from twin.protocols.retrieval import geometry, retraining
from twin.protocols.retrieval.scores import Ranks, ranks_of
from twin.protocols.retrieval.summary import joined
from twin.protocols.retrieval.targets import targets_of
from twin.protocols.retrieval.task import Task
from twin.protocols.seen import (
    THINGS_CHANNELS,
    Design,
    Responses,
    choose_pictures,
    learn_targets,
    record_people,
)
from twin.results import Result
from twin.virtual import virtual_rig

SEEDS, PEOPLE = (0, 1, 2), (1, 2, 3, 4, 5)
DESIGN = Design(sequence=100)
ENCODERS: tuple[Model, ...] = ("ridge", *retraining.ABLATION)
MAIN: tuple[Model, ...] = ("atm-s", "ridge")
_EEG, _MEG = {"eeg": {"channels": list(THINGS_CHANNELS)}}, {"meg": dict[str, Any]()}


@dataclass(frozen=True)
class Findings:
    training_pictures: int
    ranks: dict[tuple[str, Model], list[Ranks]] = field(default_factory=lambda: defaultdict(list))
    """By setting and encoder, with one for each seed or person."""
    analyses: list[Result] = field(default_factory=list)
    """One for each seed, on `reference`."""


def measure(source: Path, announce: Callable[[str], object]) -> Findings:
    tasks = [_task(source, seed) for seed in SEEDS]
    found = Findings(len(tasks[0].pictures.training))
    for task in tasks:
        announce(f"reference, seed {task.seed}")
        _reference(found, task, _recorded("reference", task, task.seed))
        announce(f"blindfolded, seed {task.seed}")
        _within(found, "blindfolded", task, _recorded("blindfolded", task, task.seed))
    announce("MEG")
    _within(found, "meg", tasks[0], _recorded("reference", tasks[0], tasks[0].seed, _MEG))
    announce("sampled people")
    _group(found, tasks[0], [_recorded(f"sample:{person}", tasks[0], person) for person in PEOPLE])
    return found


def _task(source: Path, seed: int) -> Task:
    pictures = choose_pictures(source, seed=seed)
    return Task(pictures, targets_of(pictures), seed=seed)


def _recorded(subject: str, task: Task, seed: int, sensors: Mapping[str, Any] = _EEG) -> Responses:
    with virtual_rig(subject, seed=seed, devices={"screen": {}, **sensors}) as rig:
        return record_people(rig, task.pictures, replace(DESIGN, seed=seed))[0]


def _within(
    found: Findings, setting: str, task: Task, person: Responses, models: Sequence[Model] = MAIN
) -> None:
    for model in models:
        found.ranks[setting, model].append(replace(task, model=model).within(person, setting).retrieval)


def _reference(found: Findings, task: Task, person: Responses) -> None:
    outcome, linear = task.within(person, "reference"), replace(task, model="ridge")
    found.ranks["reference", task.model].append(outcome.retrieval)
    if outcome.classification is not None:
        found.ranks["categories", task.model].append(outcome.classification)
    _within(found, "reference", task, person, [model for model in ENCODERS if model != task.model])
    _within(found, "output", replace(task, targets=targets_of(task.pictures, layer="output")), person)
    found.analyses.append(
        joined(
            retraining.time_windows(linear, person),
            retraining.scalp_regions(linear, person),
            geometry.similarity(task, outcome),
            geometry.concepts(task, outcome),
        )
    )


def _group(found: Findings, task: Task, people: Sequence[Responses]) -> None:
    for place, person in enumerate(people):
        _within(found, "within", task, person)
        for model in MAIN:
            found.ranks["across", model].append(replace(task, model=model).across(people, place).retrieval)
    for model in MAIN:
        encoder = learn_targets(people, task.pictures, task.targets.training, model=model, seed=task.seed)
        found.ranks["joint", model] = [
            ranks_of(encoder.similarity(encoder(person.test, place), task.targets.test))
            for place, person in enumerate(people)
        ]
