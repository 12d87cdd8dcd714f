"""Shows people the picture that is decoded from their rhythms (Rashkov et al., section 4)."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from twin import learn
from twin.errors import InputError
from twin.inputs.numbers import number, whole_number
from twin.learn import Scale
from twin.protocols.common.trials import check_session
from twin.protocols.feedback.clips import TURN_S, Library, Part
from twin.protocols.feedback.features import STEP_S, components_of
from twin.protocols.feedback.pairs import best_three
from twin.protocols.feedback.setup import MOST_CLIPS, SIZES, WIDTH_DEG, checked_clips, open_library
from twin.protocols.feedback.survey import record_twice, survey
from twin.results import Artefact, Result
from twin.rig import Rig

if TYPE_CHECKING:
    from twin.protocols.feedback.loop import Episode
    from twin.protocols.feedback.model import ImageModel, PersonModel

_PAPER_CLIPS_EACH = 25
_TRUSTED_JUDGE = 0.9


def native_feedback(
    rig: Rig,
    *,
    clips: int | None = None,
    categories: tuple[str, ...] | None = None,
    feedback_clips: int = 60,
    imagery_rounds: int = 4,
    imagery_s: float = 12.0,
    memory_s: float = 2.0,
    updates_hz: float | None = None,
    folder: Path | None = None,
    scale: Scale = "quick",
    decoder: Path | None = None,
    mapper: Path | None = None,
    vgg_file: Path | None = None,
    vgg_hub: str | None = None,
    decoder_steps: int | None = None,
    mapper_steps: int | None = None,
    by_spectra: bool = True,
    break_s: float | None = None,
    width_deg: float = WIDTH_DEG,
    clip_seed: int = 0,
) -> Result:
    """Calibrate as video-categories does, and train on the best three categories. Then decode new clips as
    they are watched, and last let the participant steer the picture by imagery.
    """
    library = open_library(rig, scale, folder, width_deg, clip_seed, parts=len(Part))
    size, feedback_clips = SIZES[scale], whole_number("feedback_clips", feedback_clips, 1, MOST_CLIPS)
    rounds, imagery_s = (
        whole_number("imagery_rounds", imagery_rounds, 0, 100),
        number("imagery_s", imagery_s, 4, 600),
    )
    length = 1 + round(number("memory_s", memory_s, 0, 20) / STEP_S)
    updates_hz = number(
        "updates_hz", size.updates_hz if updates_hz is None else updates_hz, 1, rig.light_rate
    )
    break_s = number("break_s", size.break_s if break_s is None else break_s, 0, 3600)
    decoder_steps, mapper_steps = _steps("decoder_steps", decoder_steps), _steps("mapper_steps", mapper_steps)
    _check_sources(decoder, mapper, vgg_file, vgg_hub)
    learn.check_ready(scale)
    from twin.protocols.feedback import model, phases, teaching
    from twin.protocols.feedback.loop import Loop

    vgg = teaching.read_vgg(vgg_file, vgg_hub)
    images = None if decoder is None else model.ImageModel.read(decoder)
    fixed = _fixed_categories(library, categories, images)
    pool = fixed or library.for_feedback
    clips = checked_clips("clips", _PAPER_CLIPS_EACH * len(pool) if clips is None else clips, len(pool))
    shown = feedback_clips + (2 * clips if mapper is None else 0)
    _check_length(shown, 2 * rounds * len(fixed or pool[:3]), imagery_s, break_s)
    if images is not None and mapper is not None:
        person = model.PersonModel.read(mapper, images, rig)
    else:
        recordings = record_twice(rig, library, clips, pool, break_s)
        components = components_of(recordings[0], size.components, by_spectra)
        names = fixed or best_three(survey(recordings, pool, components).pairs)
        images = images or teaching.train_images(rig, library, names, scale, decoder_steps, vgg)
        person = teaching.train_person(rig, recordings, components, images, length, scale, mapper_steps)

    names, loop = person.images.categories, Loop(rig, person, updates_hz, library.width_deg)
    watched = phases.watch(rig, loop, library, library.playlist(Part.FEEDBACK, feedback_clips, names))
    imagined = {}
    if rounds:
        phases.remind(rig, loop, library, names)
        cues = phases.shuffled_cues(names, rounds, np.random.default_rng(library.seed))
        imagined["unaided_imagery"] = phases.imagine(rig, loop, cues, imagery_s, show=False)
        imagined["imagery"] = phases.imagine(rig, loop, cues, imagery_s, show=True)
    return _result(library, person, watched, imagined)


def _steps(key: str, steps: int | None) -> int | None:
    return None if steps is None else whole_number(key, steps, 1, 10_000_000)


def _check_length(clips: int, cues: int, cue_s: float, break_s: float) -> None:
    check_session(clips + cues, (clips * TURN_S + cues * cue_s + break_s) / (clips + cues))


def _check_sources(
    decoder: Path | None, mapper: Path | None, vgg_file: Path | None, vgg_hub: str | None
) -> None:
    if mapper is not None and decoder is None:
        raise InputError("mapper needs the decoder that it was trained with. Set params.decoder too.")
    if sum(source is not None for source in (decoder, vgg_file, vgg_hub)) > 1:
        raise InputError("Give only one of decoder, vgg_file and vgg_hub: each brings an encoder of its own.")


def _fixed_categories(
    library: Library, given: tuple[str, ...] | None, images: "ImageModel | None"
) -> tuple[str, ...] | None:
    """Those that the user or a saved decoder has settled, so that there is nothing to pick."""
    names = None if given is None else library.named("categories", given)
    if names is not None and not 2 <= len(names) <= 4:
        raise InputError(f"categories must name two to four different ones, not {len(names)}.")
    if images is None:
        return names
    drawn = set(images.categories)
    if not drawn <= set(library.names) or (names is not None and set(names) != drawn):
        raise InputError(
            f"decoder: it draws {', '.join(images.categories)}, and this run has "
            f"{', '.join(names or library.names)}. Give the folder and categories that it was trained with."
        )
    if (side := images.network.shape.side) != library.side:
        raise InputError(f"decoder: it draws {side} pixels a side, not {library.side}. Give its own scale.")
    return images.categories


def _result(
    library: Library, person: "PersonModel", watched: "list[Episode]", imagined: "dict[str, list[Episode]]"
) -> Result:
    from twin.learn.feedback.judge import make_judge, thumbnail
    from twin.protocols.feedback import showcase, teaching, verdicts

    names = person.images.categories
    judge = make_judge(*teaching.stills(library, Part.TEST, names))
    scored = {
        phase: verdicts.judged(own, names, judge) for phase, own in {"watching": watched, **imagined}.items()
    }
    unseen, labels = teaching.stills(library, Part.FEEDBACK, names, clips_each=5)
    metrics: dict[str, Any] = verdicts.watching_metrics(scored["watching"])
    metrics |= {f"{phase}_accuracy": verdicts.accuracy(scored[phase]) for phase in imagined}
    metrics["judge_accuracy"] = float(
        np.mean(judge(np.stack(list(map(thumbnail, unseen)))).argmax(axis=1) == labels)
    )
    caption = "Left, the clip on the screen. Right, the picture decoded at that moment, which was not shown."
    artefacts: dict[str, Artefact] = {
        "watching": showcase.film(watched, library, person, caption),
        "moments": showcase.last_moments(watched, person),
        "clusters": showcase.clusters(watched, person),
    }
    if imagined:
        caption = "Left, what was to be imagined, which was not shown. Right, the picture on the screen."
        artefacts["imagery"] = showcase.film(imagined["imagery"], library, person, caption)
    artefacts["confusions"] = showcase.confusions(dict(scored), names)
    artefacts |= {"decoder": person.images.weights(), "mapper": person.weights()}
    notes = _notes(len(names), metrics["judge_accuracy"])
    return Result({**metrics, "categories": ", ".join(names)}, artefacts, notes)


def _notes(categories: int, judge_accuracy: float) -> list[str]:
    notes = [f"Guessing would give an accuracy of {1 / categories:.2f}. The pictures are model-labelled."]
    if judge_accuracy < _TRUSTED_JUDGE:
        notes.append(
            f"The judge knows only {judge_accuracy:.0%} of real frames, so the metrics say little about the "
            "feedback. Give more files, or categories that differ more in colour and layout."
        )
    return notes
