"""The clips of an experiment, generated or from a user's folders, and the order in which they are shown."""

import enum
import functools
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from twin.errors import InputError, suggest
from twin.inputs.folders import read_categories
from twin.protocols.feedback import drawings, textures
from twin.protocols.feedback.canvas import Frames
from twin.stimuli import Video
from twin.stimuli.base import Floats

CLIP_S, GAP_S = (6.0, 10.0), (1.0, 3.0)
TURN_S = (sum(CLIP_S) + sum(GAP_S)) / 2
"""The mean length of a clip with its gap."""
MOST_CATEGORIES = 12
GENERATED = {
    "shapes": textures.shapes,
    "waterfalls": textures.waterfalls,
    "faces": drawings.faces,
    "mechanisms": drawings.mechanisms,
    "motion": drawings.motion,
}
_SHAPES_SHARE = 17 / 25  # the paper shows fewer of them, since they tire the viewer
_MOST_FILES = 100  # of a category

Footage = Callable[[Floats], Frames]
"""The frames at these seconds from the start."""


class Part(enum.IntEnum):
    """No clip or file is in two parts of an experiment."""

    TRAINING, TEST, FEEDBACK = range(3)


@dataclass(frozen=True, eq=False)
class Clip:
    category: str
    seconds: float
    gap_s: float
    """Of black, before it."""
    footage: Footage

    def stills(self) -> Frames:
        """The frame in the middle of each whole second."""
        return self.footage(np.arange(0.5, int(self.seconds), dtype=np.float64))


@dataclass(frozen=True, eq=False)
class Library:
    """`files` holds the frames of the user's files, by category. Without it, clips are generated."""

    side: int
    fps: float
    width_deg: float
    seed: int = 0
    files: dict[str, list[Frames]] | None = None
    parts: int = len(Part)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.files or GENERATED)

    @property
    def for_feedback(self) -> tuple[str, ...]:
        """The paper leaves the abstract shapes out of its feedback. Their mean is a plain colour."""
        return self.names if self.files else self.names[1:]

    def named(self, key: str, given: Sequence[str]) -> tuple[str, ...]:
        """These categories, in any letter case, by their own names and in the library's order."""
        known = {name.casefold(): name for name in self.names}
        for name in given:
            if name.casefold() not in known:
                raise InputError(
                    f"{key}: the clips have no category {name!r:.60}. {suggest(name, self.names)}"
                )
        return tuple(name for name in self.names if name.casefold() in map(str.casefold, given))

    def playlist(self, part: Part, count: int, names: Sequence[str] | None = None) -> list[Clip]:
        """`count` clips of those categories or of all, shuffled."""
        shares = np.ones(len(names or self.names))
        if names is None and self.files is None:
            shares[0] = _SHAPES_SHARE
        counts = np.diff(np.round(count * np.cumsum([0, *shares]) / shares.sum())).astype(int)
        clips = [
            self.clip(part, name, number)
            for name, many in zip(names or self.names, counts, strict=True)
            for number in range(many)
        ]
        return [clips[place] for place in np.random.default_rng([self.seed, part]).permutation(len(clips))]

    def clip(self, part: Part, name: str, number: int) -> Clip:
        key = [self.seed, int(part), self.names.index(name), number]
        rng = np.random.default_rng([*key, 1])
        seconds, gap_s = round(rng.uniform(*CLIP_S) * self.fps) / self.fps, round(rng.uniform(*GAP_S), 1)
        if self.files is None:
            return Clip(name, seconds, gap_s, functools.partial(_generated, name, key, self.side))
        own = self.files[name][part :: self.parts]
        return Clip(name, seconds, gap_s, functools.partial(_to_and_fro, own[number % len(own)], self.fps))

    def video(self, clip: Clip) -> Video:
        times = np.arange(round(clip.seconds * self.fps)) / self.fps
        return Video(clip.footage(times), self.fps, width_deg=self.width_deg)


class Files(NamedTuple):
    """`frames` and `paths` are by category, in the same order."""

    frames: dict[str, list[Frames]]
    paths: dict[str, list[str]]
    warnings: list[str]


def read_files(folder: Path, side: int, fps: float, parts: int) -> Files:
    """Each category needs a file for each of the `parts`. A copy is left out, or it could be in two."""
    found = read_categories(folder, side, fps=fps, seconds=CLIP_S[1], per_category=_MOST_FILES)
    if not 2 <= len(found.names) <= MOST_CATEGORIES:
        raise InputError(
            f"{folder}: needs 2 to {MOST_CATEGORIES} categories and has {len(found.names)}. "
            "Give one subfolder for each."
        )
    copies = _copies(found.clips)
    files = Files({}, {}, [])
    for label, name in enumerate(found.names):
        own = [index for index in np.flatnonzero(found.labels == label).tolist() if index not in copies]
        if len(own) < parts:
            raise InputError(
                f"{folder}: {name!r} needs at least {parts} files that differ and has {len(own)}, since what "
                "is tested must not have been trained on. Add more, or cut a long video into several."
            )
        files.frames[name], files.paths[name] = [found.clips[k] for k in own], [found.files[k] for k in own]
    if skipped := found.skipped:
        files.warnings.append(f"{len(skipped)} files or folders were passed over, such as {skipped[0]}.")
    if copies:
        copy, original = (found.files[index] for index in min(copies.items()))
        files.warnings.append(
            f"{len(copies)} copies were left out, such as {copy}, which repeats {original}."
        )
    return files


def _copies(clips: Sequence[Frames]) -> dict[int, int]:
    """The index of each clip that repeats an earlier one pixel for pixel, and of that one."""
    seen: dict[bytes, int] = {}
    firsts = [seen.setdefault(hashlib.sha256(clip.tobytes()).digest(), k) for k, clip in enumerate(clips)]
    return {index: first for index, first in enumerate(firsts) if first != index}


def _generated(name: str, key: list[int], side: int, times: Floats) -> Frames:
    return GENERATED[name](np.random.default_rng(key), times, side)


def _to_and_fro(frames: Frames, fps: float, times: Floats) -> Frames:
    """A short video turns back at its end, since a cut would evoke a response of its own."""
    last = len(frames) - 1
    return frames[last - np.abs(last - np.round(times * fps).astype(int) % max(1, 2 * last))]
