"""The two sizes of the experiment, and the checks that come before any light."""

from pathlib import Path
from typing import NamedTuple

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.choices import check_choice
from twin.inputs.numbers import whole_number
from twin.learn import Scale
from twin.protocols.feedback.clips import Library, Part, read_files
from twin.protocols.feedback.listening import electrodes
from twin.protocols.feedback.recording import FEWEST_CLIPS
from twin.rig import Rig

MOST_CLIPS = 1000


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
    fps, files = min(size.fps, rig.light_rate), None
    if folder is not None:
        files, skipped = read_files(Path(folder), size.side, fps, parts)
        if skipped:
            rig.warn(f"{folder}: {len(skipped)} files or folders were passed over, such as {skipped[0]}.")
    library = Library(size.side, fps, width_deg, seed, files, parts)
    rig.check(library.video(library.clip(Part.TRAINING, library.names[0], 0)))
    for name, own in (files or {}).items():  # a file that flashes must not end the session halfway
        for place in range(len(own)):
            try:
                rig.check(library.video(library.clip(Part(place % parts), name, place // parts)))
            except InputError as error:
                raise InputError(f"{folder}: file {place + 1} of {name!r}: {error}") from None
    return library


def checked_clips(key: str, count: int, categories: int) -> int:
    """One more than the fewest for each category leaves room for the smaller share of the shapes."""
    return whole_number(key, count, (FEWEST_CLIPS + 1) * categories, MOST_CLIPS)
