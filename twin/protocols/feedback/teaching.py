"""Trains the image decoder on the clips, and the mapper on a person's recordings of them."""

import dataclasses
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from twin.learn import Scale
from twin.learn.feedback import autoencoder, mapper
from twin.learn.feedback.models import digest_of
from twin.learn.feedback.pretrained import vgg_from_file, vgg_from_hub
from twin.learn.store import cached
from twin.learn.training import Keep, Schedule, apply_in_batches, device
from twin.protocols.feedback.canvas import Frames
from twin.protocols.feedback.clips import Library, Part
from twin.protocols.feedback.components import Components
from twin.protocols.feedback.features import STEP_S, Features, fit_features
from twin.protocols.feedback.listening import electrodes
from twin.protocols.feedback.model import ImageModel, PersonModel
from twin.protocols.feedback.recording import WINDOW_S, Indices, Recording
from twin.rig import Rig

if TYPE_CHECKING:
    from torch import Tensor

_CLIPS_EACH = 25
_RECIPE = 1  # raise it with any change to the decoder's training that the settings do not show


def stills(
    library: Library, part: Part, names: Sequence[str], clips_each: int = _CLIPS_EACH
) -> tuple[Frames, Indices]:
    """A frame of each second of the first clips of these categories, and its index in `names`."""
    frames = [[library.clip(part, name, number).stills() for number in range(clips_each)] for name in names]
    labels = np.repeat(np.arange(len(names)), [sum(map(len, own)) for own in frames])
    return np.concatenate([clip for own in frames for clip in own]), labels


def read_vgg(file: Path | None, hub: str | None) -> "dict[str, Tensor] | None":
    if file is not None:
        return vgg_from_file(Path(file))
    return None if hub is None else vgg_from_hub(hub)


def train_images(
    rig: Rig,
    library: Library,
    names: tuple[str, ...],
    scale: Scale,
    steps: int | None,
    vgg: "dict[str, Tensor] | None",
) -> ImageModel:
    """It is trained once for these pictures, and then comes from the cache."""
    pictures, labels = stills(library, Part.TRAINING, names)
    shape, schedule = autoencoder.SHAPES[scale], _lasting(autoencoder.SCHEDULES[scale], steps)
    if vgg is not None:  # at its full width, and at a rate that does not undo what it knows
        shape = dataclasses.replace(shape, encoder_thinning=1)
        schedule = dataclasses.replace(schedule, peak_rate=autoencoder.SCHEDULES["paper"].peak_rate)
    settings = _RECIPE, shape, schedule, digest_of({"pictures": pictures, "labels": labels, **(vgg or {})})
    make = functools.partial(
        autoencoder.train_autoencoder, pictures, labels, shape, schedule, vgg, Keep(rig, "decoder")
    )
    build = functools.partial(autoencoder.Autoencoder, shape)
    return ImageModel(cached("feedback-decoder", settings, build, make), names)


def train_person(
    rig: Rig,
    recordings: Sequence[Recording],
    components: Components,
    images: ImageModel,
    length: int,
    scale: Scale,
    steps: int | None,
) -> PersonModel:
    """Held-out clips pick the mapper's checkpoint. The last one draws clear pictures from noise."""
    kept, held_out = zip(*(recording.split() for recording in recordings), strict=True)
    features = fit_features(kept, images.categories, components).features
    (examples, labels), (validation, _) = (
        _examples(own, features, images, length) for own in (kept, held_out)
    )
    schedule, keep = _lasting(mapper.SCHEDULES[scale], steps), Keep(rig, "mapper")
    network = mapper.train_mapper(
        examples, validation, images.network.decoder, mapper.HIDDEN[scale], schedule, keep
    )
    few = slice(None, None, round(2 / STEP_S))  # enough to draw the clusters
    latents = examples.latents[few].astype(np.float64)
    return PersonModel(images, network, features, electrodes(rig), length, latents, labels[few])


def _examples(
    recordings: Sequence[Recording], features: Features, images: ImageModel, length: int
) -> tuple[mapper.Examples, Indices]:
    sequences, latents, labels = [], [], []
    encoder = images.network.encoder.to(device())
    for recording in recordings:
        ends = []
        for clip, onset in zip(recording.clips, recording.onsets, strict=True):
            if clip.category in images.categories:
                middles_s = np.arange(STEP_S / 2, int(clip.seconds), STEP_S)
                ends.append(onset + np.round((middles_s + WINDOW_S / 2) * recording.fs).astype(np.intp))
                latents.append(apply_in_batches(encoder, clip.stills())[middles_s.astype(int)])
                labels += [images.categories.index(clip.category)] * middles_s.size
        sequences.append(features.sequences(recording.heard, np.concatenate(ends), length))
    encoder.cpu()
    return mapper.Examples(np.concatenate(sequences), np.concatenate(latents)), np.array(labels)


def _lasting(schedule: Schedule, steps: int | None) -> Schedule:
    return schedule if steps is None else dataclasses.replace(schedule, steps=steps)
