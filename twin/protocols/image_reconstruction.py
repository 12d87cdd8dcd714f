"""Pictures drawn from the EEG of seeing them, through a diffusion prior and a generator (Li et al., 2024)."""

from pathlib import Path

import numpy as np

from twin import learn
from twin.errors import InputError
from twin.learn import Scale
from twin.learn.eeg_encoders import Model
from twin.learn.image_features import CLIP, DINO, embed
from twin.learn.reconstruction.models import ADAPTER, JUDGE
from twin.protocols.reconstruction.settings import GeneratorName, Settings
from twin.protocols.seen import (
    Design,
    check_presentation,
    choose_pictures,
    from_things,
    model_called,
    record_people,
)
from twin.recordings.things import things_subjects
from twin.results import Result
from twin.rig import Rig

_PICTURE_PX = {"quick": 48, "paper": 224}
_QUICK_MODEL_PX = 56


def image_reconstruction(
    rig: Rig,
    *,
    pictures: Path | None = None,
    things: Path | None = None,
    things_subject: str | None = None,
    scale: Scale = "quick",
    encoder: Model | None = None,
    image_model: str | None = None,
    guidance: float = 4.0,
    guidance_scales: tuple[float, ...] = (0.0, 1.0, 4.0, 10.0),
    generator: GeneratorName = "small",
    generator_model: str | None = None,
    adapter: str = ADAPTER,
    low_level: bool = True,
    strength: float = 0.5,
    captions: str | None = None,
    judge: str = JUDGE,
    training_pictures: int | None = None,
    test_pictures: int = 200,
    training_repeats: int = 4,
    test_repeats: int = 80,
    sequence: int = 20,
    on_s: float = 0.1,
    period_s: float = 0.2,
    width_deg: float = 7.0,
    picture_px: int | None = None,
    mse_weight: float = 0.9,
    steps: int | None = None,
    order_seed: int = 0,
) -> Result:
    """Show pictures in rapid series, and draw those of unseen categories from their EEG.

    With `things`, the epochs come from one subject's files and nothing is shown.
    """
    learn.check_ready(scale)
    settings = Settings(
        scale=scale,
        encoder=encoder or ("ridge" if scale == "quick" else "atm-s"),
        mse_weight=mse_weight,
        steps=steps,
        image_model=image_model or (DINO if (scale, generator) == ("quick", "small") else CLIP),
        guidance=guidance,
        guidance_scales=guidance_scales,
        generator=generator,
        generator_model=generator_model,
        adapter=adapter,
        low_level=low_level,
        strength=strength,
        captions=captions,
        judge=judge,
        seed=order_seed,
    )
    design = Design(training_repeats, test_repeats, sequence, on_s, period_s, width_deg, order_seed)
    size, notes = _PICTURE_PX[scale] if picture_px is None else picture_px, []
    if things_subject and things is None:
        raise InputError("things_subject: is given without things. Give the folder that holds it too.")

    if things is None:
        shown = choose_pictures(
            pictures,
            size=size,
            test=test_pictures,
            training=training_pictures,
            seed=order_seed,
            warn=rig.warn,
        )
        check_presentation(rig, shown, design)
    else:
        subject = things_subject or things_subjects(things)[0].name
        shown, people = from_things(things, pictures, subjects=[subject], size=size)
        notes.append(f"The epochs are from the files of {subject}, and not from the twin or the rig.")

    from twin.learn.reconstruction.judge import Judge
    from twin.protocols.reconstruction.guidance import guidance_effect
    from twin.protocols.reconstruction.outcome import outcome
    from twin.protocols.reconstruction.pipeline import prepared

    # Before the session, so that a model that cannot be had costs nobody their time.
    with model_called("judge"):
        jury = Judge(judge)
    model_px = _QUICK_MODEL_PX if image_model is None and settings.image_model == DINO else None
    with model_called("image_model"):
        truth = embed(shown.test, settings.image_model, size=model_px)
    pipeline = prepared(
        settings, shown, embed(shown.training, settings.image_model, size=model_px, unit=False), rig
    )
    if things is None:
        people = record_people(rig, shown, design)

    decoded = pipeline.decode(people[0])
    order = np.random.default_rng(order_seed).permutation(len(shown.test))
    scored = outcome(pipeline, pipeline.draw(decoded), pipeline.ceiling(shown.test, truth), jury, order)
    guided = guidance_effect(pipeline, decoded, truth, int(order[0]))
    task = {} if people[0].target_task is None else {"target_task": people[0].target_task}
    return Result(
        {**scored.metrics, **task},
        {**scored.artefacts, **guided.artefacts},
        [str(shown), *scored.notes, *notes],
        from_files=things is not None,
    )
