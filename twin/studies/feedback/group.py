"""The scenario video-categories on people of the population, each analysed in both ways."""

from collections.abc import Callable
from typing import NamedTuple

from twin.protocols.feedback.features import components_of
from twin.protocols.feedback.pairs import Pair
from twin.protocols.feedback.setup import SIZES, WIDTH_DEG, open_library
from twin.protocols.feedback.survey import record_twice, survey
from twin.runner.execution import twin_setup
from twin.runner.loading import read_scenario


class Findings(NamedTuple):
    """For each person, every pair."""

    ica_alone: list[list[Pair]]
    by_spectra: list[list[Pair]]
    clips: int
    channels: int


def measure(people: int, announce: Callable[[str], object], clips: int | None = None) -> Findings:
    scenario, size = read_scenario("video-categories").model_copy(update={"subject": "group"}), SIZES["quick"]
    with twin_setup(scenario).open(()) as rig:
        found = Findings([], [], clips or scenario.params["clips"], len(rig.channels))
        library = open_library(rig, "quick", None, WIDTH_DEG, 0, parts=2)
        for seat in range(1, people + 1):
            announce(f"person {seat} of {people}")
            recordings = record_twice(rig, library, found.clips, None, size.break_s, seat)
            for group, by_spectra in ((found.by_spectra, True), (found.ica_alone, False)):
                components = components_of(recordings[0], size.components, by_spectra)
                group.append(survey(recordings, library.names, components).pairs)
            rig.next_participant()
    return found
