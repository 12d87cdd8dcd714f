"""The two sizes of the experiment, and the checks that come before any light."""

import dataclasses
from pathlib import Path
from typing import NamedTuple

import numpy as np

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.choices import check_choice
from twin.inputs.numbers import whole_number
from twin.inputs.progress import steps
from twin.learn import Scale
from twin.protocols.feedback.clips import CLIP_S, Library, Part, read_files
from twin.protocols.feedback.listening import electrodes
from twin.protocols.feedback.recording import FEWEST_CLIPS
from twin.rig import Rig
from twin.stimuli import Image

MOST_CLIPS = 1000
WIDTH_DEG = 20.0
_GRADED_EACH = 3  # generated clips of a category; most of them count as moving stripes


class Size(NamedTuple):
    side: int
    fps: float
    components: int
    updates_hz: float
    break_s: float


SIZES = {"quick": Size(64, 6.0, 16, 3.0, 60.0), "paper": Size(192, 30.0, 48, 10.0, 300.0)}


def open_library(
    rig: Rig, scale: Scale, folder: Path | None, width_deg: float, seed: int, parts: int
) -> Library:
    """The clips for an experiment of so many parts, once the rig has agreed to show them."""
    check_choice("scale", scale, Scale)
    electrodes(rig)
    size, seed = SIZES[scale], whole_number("clip_seed", seed, 0, limits.SEED)
    library = Library(size.side, min(size.fps, rig.light_rate), width_deg, seed, parts=parts)
    rig.check(Image(np.zeros((library.side, library.side)), 1, width_deg=width_deg))
    if folder is None:
        titles = {
            name: [f"Generated clip {place + 1} of {name!r}" for place in range(_GRADED_EACH)]
            for name in library.names
        }
    else:
        files = read_files(Path(folder), library.side, library.fps, parts)
        for warning in files.warnings:
            rig.warn(f"{folder}: {warning}")
        library = dataclasses.replace(library, files=files.frames)
        titles = {name: [f"{folder}: {path}" for path in own] for name, own in files.paths.items()}
    _check_clips(rig, library, titles)
    return library


def _check_clips(rig: Rig, library: Library, titles: dict[str, list[str]]) -> None:
    """A clip that the flash gate refuses must not end the session halfway."""
    for name in steps(library.names, "Checking the clips"):
        for place, title in enumerate(titles[name]):
            clip = library.clip(Part(place % library.parts), name, place // library.parts)
            try:
                rig.check(library.video(dataclasses.replace(clip, seconds=CLIP_S[1])))
            except InputError as error:
                raise InputError(f"{title}: {error}") from None


def checked_clips(key: str, count: int, categories: int) -> int:
    """One more than the fewest for each category leaves room for the smaller share of the shapes."""
    return whole_number(key, count, (FEWEST_CLIPS + 1) * categories, MOST_CLIPS)
