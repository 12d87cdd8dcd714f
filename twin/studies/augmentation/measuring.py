"""The comparison on the six people of the exoskeleton set, and on sampled subjects."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple, get_args

from twin.protocols.augmentation.comparison import compare
from twin.protocols.augmentation.outcome import Outcome
from twin.protocols.augmentation.plan import LearnFrom, Plan
from twin.protocols.augmentation.windows import REST
from twin.protocols.gan_augmentation import gan_augmentation
from twin.studies.augmentation.offline import gather
from twin.studies.fitting import people
from twin.virtual import virtual_rig

TRIAL_S = 4.0
_CLASSES = {**people.CODES, people.REST_CODE: REST}


class Findings(NamedTuple):
    real: Mapping[LearnFrom, Outcome]
    sampled: Outcome


def measure(data: Path, subjects: int, announce: Callable[[str], object]) -> Findings:
    real = {mode: _real(data, mode, announce) for mode in get_args(LearnFrom)}
    announce(f"{subjects} sampled subjects")
    seats = [f"sample:{number}" for number in range(1, subjects + 1)]
    with virtual_rig(seats, devices={"screen": {}}) as rig:
        return Findings(real, gan_augmentation(rig, participants=subjects).data)


def _real(data: Path, learn_from: LearnFrom, announce: Callable[[str], object]) -> Outcome:
    plan, found = Plan(sorted(_CLASSES.values()), learn_from=learn_from), []
    for person, recordings in enumerate(people.read_people(data)):
        announce(f"person {person + 1}, learning from the {learn_from} windows")
        found.append(
            compare(gather(recordings, _CLASSES, people.START_S, TRIAL_S, plan).windows, plan, person)
        )
    return Outcome(plan, found)
