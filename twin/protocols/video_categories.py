"""Which kinds of moving picture can be told apart in a person's rhythms (Rashkov et al., sections 2-3)."""

from pathlib import Path

import numpy as np

from twin.inputs.numbers import number, whole_number
from twin.learn import Scale
from twin.protocols.common.trials import check_session
from twin.protocols.feedback import tables
from twin.protocols.feedback.clips import TURN_S
from twin.protocols.feedback.features import components_of
from twin.protocols.feedback.pairs import best_three
from twin.protocols.feedback.setup import SIZES, WIDTH_DEG, checked_clips, open_library
from twin.protocols.feedback.survey import record_twice, survey
from twin.results import Result
from twin.rig import Rig


def video_categories(
    rig: Rig,
    *,
    clips: int = 117,
    participants: int = 1,
    folder: Path | None = None,
    scale: Scale = "quick",
    by_spectra: bool = False,
    break_s: float | None = None,
    width_deg: float = WIDTH_DEG,
    clip_seed: int = 0,
) -> Result:
    """Record each participant twice over `clips` clips. The first trains a classifier for each pair of
    categories, and the second tests it.
    """
    participants = whole_number("participants", participants, 1, 100)
    library = open_library(rig, scale, folder, width_deg, clip_seed, parts=2)
    clips, size = checked_clips("clips", clips, len(library.names)), SIZES[scale]
    break_s = number("break_s", size.break_s if break_s is None else break_s, 0, 3600)
    check_session(2 * participants * clips, TURN_S + break_s / (2 * clips))

    surveys = []
    for seat in range(1, participants + 1):
        if seat > 1:
            rig.next_participant()
        recordings = record_twice(rig, library, clips, None, break_s, seat)
        components = components_of(recordings[0], size.components, by_spectra)
        surveys.append(survey(recordings, library.names, components))

    group, kinds = [one.pairs for one in surveys], [one.scored.components.kinds for one in surveys]
    rejected = {
        f"{kind}_components": float(np.mean([own.count(kind) for own in kinds]))
        for kind in ("eyes", "muscle")
    }
    return Result(
        {**tables.group_metrics(group), **rejected, "best_categories": ", ".join(best_three(group[0]))},
        {
            "results": tables.results_table(group),
            "clips": tables.examples_film(library),
            "bands": tables.scores_plot(surveys[0].scored),
            "classifiers": tables.thresholds_table(group),
        },
        ["best_accuracy is of the pairs that were picked for it, so a new recording will give less."],
    )
